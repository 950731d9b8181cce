// The public calls for filters.
#include "stripwise/filter.hpp"

#include "filter/bases.hpp"
#include "filter/noise.hpp"
#include "simd/kernel_table.hpp"
#include "strips/batch.hpp"
#include "strips/threads.hpp"
#include "support/access.hpp"
#include "support/checks.hpp"
#include "support/floating_point.hpp"
#include "support/scaled.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// A call keeps the states of so many sections on its stack. More take another pass.
constexpr std::size_t sections_in_pass = 32,
                      state_bytes = 2 * sections_in_pass * channel_registers * 64;

template <class T>
Section<T> checked_section(std::span<const T> sos, std::size_t k) {
    const T* given = &sos[6 * k];
    if (given[3] == 0)
        reject("sos[", 6 * k + 3, "], the a0 of section ", k, ", is 0; expected a divisor");
    const auto divided = [&](std::size_t i) {
        const T quotient = given[i] / given[3];
        if (!is_finite(quotient))
            reject("sos[", 6 * k + i, "] overflows when divided by the a0 of section ", k);
        return quotient;
    };
    return {divided(0), divided(1), divided(2), divided(4), divided(5)};
}

/// Where the caller keeps entry i of the state of a channel.
template <class T>
struct States {
    T* data;  ///< Null for a start from rest.
    Channels channels;

    std::size_t channel_step() const { return channels.storage == Storage::interleaved ? 1 : 2; }

    T& at(std::size_t i, std::size_t channel) const {
        return data[channels.storage == Storage::interleaved
                        ? i * channels.count + channel
                        : (i / 2 * channels.count + channel) * 2 + i % 2];
    }
};

}  // namespace

template <Real T>
struct Filter<T>::Data {
    explicit Data(std::span<const T> sos) {
        if (sos.empty() || sos.size() % 6 != 0)
            reject("sos has ", sos.size(), " entries; expected 6 for each of one or more sections");
        check_finite("sos", sos);
        for (std::size_t k = 0; k < sos.size() / 6; ++k)
            sections.push_back(checked_section(sos, k));
        bases = Buffer<SectionBases<T>>(sections.size());
        bool has_strips = table.lanes > 1 && !sections_cancel<T>(sections);
        for (std::size_t k = 0; k < sections.size() && has_strips; ++k)
            has_strips = make_bases(sections[k], table.strips, bases[k]);
        if (has_strips) mark_harmful_jumps<T>(sections, bases.data());
        whole = {sections.data(), has_strips ? bases.data() : nullptr, sections.size()};
    }

    STRIPWISE_INLINE void check(std::span<const T> x, std::span<T> y,
                                const Options& options) const {
        check_options(options);
        check_length("y", y.size(), x.size());
        if (y.data() != x.data() && overlap(y, x))
            reject("y overlaps x; expected the same array or separate ones");
    }

    STRIPWISE_INLINE void check_state(std::span<const T> x, std::span<T> y, std::span<T> state,
                                      std::size_t channels) const {
        check_length("state", state.size(), 2 * whole.size * channels);
        check_apart("state", state, "x", x);
        check_apart("state", state, "y", y);
    }

    /// Filters `count` channels from `first` on: one by strips, or several in lanes.
    STRIPWISE_NOINLINE void run(Table2D<const T> x, Table2D<T> y, std::size_t n, States<T> states,
                                std::size_t first, std::size_t count) const {
        x.data += first * x.strip_step;
        y.data += first * y.strip_step;
        const std::size_t pitch = count == 1 ? 1 : divide_up(count, table.lanes) * table.lanes;
        for (std::size_t done = 0; done < whole.size; done += sections_in_pass, x.data = y.data) {
            const Cascade<T> part{whole.sections + done,
                                  whole.bases == nullptr ? nullptr : whole.bases + done,
                                  std::min(sections_in_pass, whole.size - done)};
            alignas(64) T own[state_bytes / sizeof(T)];
            std::fill_n(own, 2 * part.size * pitch, T{0});
            const auto for_each_number = [&](const auto& visit) {
                for (std::size_t i = 0; i < 2 * part.size && states.data != nullptr; ++i) {
                    T* kept = &states.at(2 * done + i, first);
                    for (std::size_t c = 0; c < count; ++c)
                        visit(own[i * pitch + c], kept[c * states.channel_step()]);
                }
            };
            for_each_number([](T& here, T kept) { here = kept; });
            count == 1 ? table.run(part, x, y, n, own)
                       : table.run_in_lanes(part, x, y, n, count, own);
            for_each_number([](T here, T& kept) { kept = here; });
        }
    }

    STRIPWISE_INLINE void run_one(std::span<const T> x, std::span<T> y, T* state) const {
        const Table2D<const T> from{x.data(), 1, 0};
        const Table2D<T> to{y.data(), 1, 0};
        T rest[16] = {};
        if (state == nullptr && 2 * whole.size > std::size(rest))
            return run(from, to, x.size(), {nullptr, Channels{1}}, 0, 1);
        table.run(whole, from, to, x.size(), state == nullptr ? rest : state);
    }

    /// A channel in a lane needs no first pass, but it must be moved there, and spare lanes are
    /// lost.
    void run_channels(std::span<const T> x, std::span<T> y, Channels channels, T* state,
                      int threads) const {
        if (channels.count == 0 ? !x.empty() : x.size() % channels.count != 0)
            reject("x has ", x.size(), " entries; expected the same number for each of ",
                   channels.count, " channels");
        if (x.empty()) return;
        const std::size_t n = x.size() / channels.count, lanes = table.lanes;
        const bool is_interleaved = channels.storage == Storage::interleaved;
        const std::size_t row_step = is_interleaved ? channels.count : 1,
                          strip_step = is_interleaved ? 1 : n;
        const bool has_strips = whole.bases != nullptr && n >= 16 * table.strips;
        std::size_t least = !has_strips      ? 3
                            : is_interleaved ? lanes / 2 + 1
                            : n <= 512       ? 2 * lanes
                                             : SIZE_MAX;
        std::size_t width = channels.count >= least ? channel_registers * lanes : 1;
        if (width > 1 && is_interleaved && channels.count % lanes == 0 && lanes > 1) {
            const std::size_t fitting =
                state_bytes / sizeof(T) / (2 * std::min(whole.size, sections_in_pass)) / lanes;
            width = lanes * std::clamp<std::size_t>(channels.count / lanes / threads, 1, fitting);
            least = 0;
        }
        const auto filter_some = [&](std::size_t task) {
            const std::size_t first = task * width, count = std::min(width, channels.count - first);
            const std::size_t together = count >= least ? count : 1;
            for (std::size_t c = first; c < first + count; c += together)
                run({x.data(), row_step, strip_step}, {y.data(), row_step, strip_step}, n,
                    {state, channels}, c, together);
        };
        for_each_task(divide_up(channels.count, width),
                      x.size() * whole.size < 1 << 16 ? 1 : threads, filter_some);
    }

    const FilterKernels<T>& table = kernels<FilterKernels<T>>();
    std::vector<Section<T>> sections;
    Buffer<SectionBases<T>> bases;
    Cascade<T> whole;
};

template <Real T>
Filter<T>::Filter(std::span<const T> sos) try {
    const QuietArithmetic quiet;
    data_ = std::make_shared<const Data>(sos);
}
STRIPWISE_NAME_SHORTAGE("a filter")

template <Real T>
std::size_t Filter<T>::sections() const {
    return data_->sections.size();
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, const Options& options) {
    const QuietArithmetic quiet;
    Access::data(f).check(x, y, options);
    Access::data(f).run_one(x, y, nullptr);
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, State<T> state, const Options& options) {
    const QuietArithmetic quiet;
    Access::data(f).check(x, y, options);
    Access::data(f).check_state(x, y, state, 1);
    Access::data(f).run_one(x, y, state.data());
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, Channels channels,
            const Options& options) {
    const QuietArithmetic quiet;
    Access::data(f).check(x, y, options);
    Access::data(f).run_channels(x, y, channels, nullptr, options.threads);
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, Channels channels, State<T> state,
            const Options& options) {
    const QuietArithmetic quiet;
    Access::data(f).check(x, y, options);
    check_shape({2 * f.sections(), channels.count}, "channels with states");
    Access::data(f).check_state(x, y, state, channels.count);
    Access::data(f).run_channels(x, y, channels, state.data(), options.threads);
}

#define STRIPWISE_INSTANTIATE(T)                                                           \
    template class Filter<T>;                                                              \
    template void filter(const Filter<T>&, Input<T>, Output<T>, const Options&);           \
    template void filter(const Filter<T>&, Input<T>, Output<T>, State<T>, const Options&); \
    template void filter(const Filter<T>&, Input<T>, Output<T>, Channels, const Options&); \
    template void filter(const Filter<T>&, Input<T>, Output<T>, Channels, State<T>, const Options&);
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
