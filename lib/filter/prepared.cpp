#include "filter/prepared.hpp"

#include <bit>

#include "filter/rounding.hpp"
#include "filter/tables.hpp"
#include "lines/walk.hpp"

namespace stripwise::detail {
namespace {

template <class T>
Section<T> section_of(const Biquad& s) {
    const auto exact = [](double coefficient) { return static_cast<T>(coefficient); };
    Section<T> section{exact(s.b0), exact(s.b1), exact(s.b2), exact(s.a1), exact(s.a2), {}};
    // With a subnormal numerator, all of the response to a signal of size 1 could be in the
    // deadband (kernels/filter/silence.hpp). So such a section gets none.
    if (std::fpclassify(exact(s.largest_b())) == FP_SUBNORMAL) return section;
    // The bits of k times the least subnormal number are the integer k, up to the least normal
    // number, where k is 1/eps. Arithmetic would be slow there.
    using Bits = std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint64_t>;
    const std::array<double, 2> units = deadband_in_units(s);
    for (std::size_t i = 0; i < 2; ++i)
        section.deadband[i] =
            std::bit_cast<T>(static_cast<Bits>(std::min(units[i], 1.0 / epsilon<T>)));
    return section;
}

}  // namespace

template <class T>
PreparedFilter<T>::PreparedFilter(std::span<const Biquad> biquads)
    : traits_{biquads.size(), kernels_.lanes, kernels_.strips, false, false} {
    for (const Biquad& biquad : biquads) sections_.push_back(section_of<T>(biquad));
    cascade_ = {sections_.data(), nullptr, biquads.size()};
    const auto is_nearly_stable = [](const Biquad& biquad) { return biquad.radius() < 1.001; };
    if (kernels_.lanes == 1 || !std::ranges::all_of(biquads, is_nearly_stable) ||
        sections_cancel(biquads))
        return;
    const std::vector<std::size_t> corrected_rows = rows_to_correct(biquads);
    tables_ = Buffer<SectionTables<T>>(biquads.size());
    for (std::size_t k = 0; k < biquads.size(); ++k) {
        if (!make_tables(biquads[k], kernels_.strips, tables_[k])) return;
        tables_[k].corrected_rows = corrected_rows[k];
        traits_.corrects_joints |= corrected_rows[k] > 0;
    }
    cascade_.tables = tables_.data();
    traits_.suits_strips = true;
}

template <class T>
void PreparedFilter<T>::run(const ChannelLines<T>& lines, int threads,
                            std::optional<ChannelsPlan> given) const {
    const std::size_t n = lines.grid.rows, lanes = kernels_.lanes;
    const LineWalk walk(lines.grid, {lines.y.strides, lines.x.strides, lines.states.strides},
                        lanes);
    const ChannelsPlan plan =
        given ? *given
              : plan_channels(traits_, {n, walk.run(), lines.y.row_stride != 1 && n > 1},
                              tuning().filter);
    // Channels that lie side by side stream best in wide rows, so each thread takes one panel.
    const std::size_t width = walk.is_side_by_side() && threads == 1 ? walk.run()
                              : walk.is_side_by_side()
                                  ? lanes * std::max<std::size_t>(walk.run() / lanes / threads, 1)
                                  : kernels_.channels_in_group;
    const Panels panels(walk, plan.in_lanes ? width : 1, plan.in_lanes ? lanes : 1, sizeof(T));

    // States are copied to the stack, so a long cascade takes several passes over the samples, each
    // for some of its sections.
    const auto run_panel = [&](const LinePanel& panel) {
        Strided2D<const T> from = walk.from(lines.x, panel.index);
        const Strided2D<T> to = walk.from(lines.y, panel.index);
        ChannelStates<T> states{walk.from(lines.states, panel.index), lines.section_stride};
        for (std::size_t done = 0; done < cascade_.size; done += most_sections_in_lanes) {
            const Cascade<T> part{cascade_.sections + done,
                                  traits_.suits_strips ? cascade_.tables + done : nullptr,
                                  std::min(most_sections_in_lanes, cascade_.size - done)};
            if (done > 0 && states.first.data != nullptr)
                states.first = states.of(most_sections_in_lanes);
            plan.in_lanes ? kernels_.run_lanes(part, from, to, n, panel.count, states)
                          : run_alone(plan.alone, part, from, to, n, states);
            from = to;
        }
    };
    panels.share(threads, [&](std::size_t, std::size_t first, std::size_t last) {
        for (; first < last; ++first) run_panel(panels[first]);
    });
}

template <class T>
void PreparedFilter<T>::run_alone(SignalPlan plan, const Cascade<T>& cascade, Strided2D<const T> x,
                                  Strided2D<T> y, std::size_t n,
                                  const ChannelStates<T>& states) const {
    // The kernels take one stride for both, so a signal with another is filtered in place in y.
    if (x.row_stride != y.row_stride) {
        for (std::size_t i = 0; i < n; ++i) *y.at(i) = *x.at(i);
        x = y;
    }
    const bool keeps = states.first.data != nullptr;
    T own[2 * most_sections_in_lanes];
    for (std::size_t i = 0; i < 2 * cascade.size; ++i)
        own[i] = keeps ? *states.of(i / 2).at(i % 2) : 0;
    run_kernel(plan, cascade, x.data, y.data, y.row_stride, n, own);
    for (std::size_t i = 0; i < 2 * cascade.size && keeps; ++i)
        *states.of(i / 2).at(i % 2) = own[i];
}

template class PreparedFilter<float>;
template class PreparedFilter<double>;

}  // namespace stripwise::detail
