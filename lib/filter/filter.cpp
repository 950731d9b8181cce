// The public calls for filters: each checks its arguments, makes a plan, and runs it.
#include "stripwise/filter.hpp"

#include "filter/prepared.hpp"
#include "lines/views.hpp"
#include "simd/tuning.hpp"
#include "support/access.hpp"
#include "support/checks.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// The sections of SciPy's `sos` array, each divided by its a0.
template <class T>
std::vector<Biquad> checked_biquads(std::span<const T> sos) {
    if (sos.empty() || sos.size() % 6 != 0)
        reject("sos has ", sos.size(), " entries; expected 6 for each of one or more sections");
    check_finite("sos", sos);
    std::vector<Biquad> biquads(sos.size() / 6);
    for (std::size_t k = 0; k < biquads.size(); ++k) {
        const T a0 = sos[6 * k + 3];
        if (a0 == 0)
            reject("sos[", 6 * k + 3, "], the a0 of section ", k, ", is 0; expected a divisor");
        const auto divided = [&](std::size_t i) {
            const T quotient = sos[6 * k + i] / a0;
            if (!std::isfinite(quotient))
                reject("sos[", 6 * k + i, "] overflows when divided by the a0 of section ", k);
            return quotient;
        };
        biquads[k] = {divided(0), divided(1), divided(2), divided(4), divided(5)};
    }
    return biquads;
}

template <class T>
STRIPWISE_INLINE void check_signals(std::span<const T> x, std::span<T> y, const Options& options) {
    check_options(options);
    check_length("y", y.size(), x.size());
    if (y.data() != x.data() && overlap(y, x))
        reject("y overlaps x; expected the same array or separate ones");
}

template <class T>
STRIPWISE_INLINE void check_state(std::span<T> state, std::size_t size, std::span<const T> x,
                                  std::span<T> y) {
    check_length("state", state.size(), size);
    check_apart("state", state, "x", x);
    check_apart("state", state, "y", y);
}

}  // namespace

template <Real T>
struct Filter<T>::Data {
    explicit Data(std::span<const T> sos) : prepared(checked_biquads(sos)) {}

    STRIPWISE_INLINE void run(std::span<const T> x, std::span<T> y, T* state) const {
        prepared.run(plan_signal(prepared.traits(), x.size(), false, crossovers), x.data(),
                     y.data(), x.size(), state);
    }

    void run(std::span<const T> x, std::span<T> y, Channels channels, T* state, int threads) const {
        if (channels.count == 0 ? !x.empty() : x.size() % channels.count != 0)
            reject("x has ", x.size(), " entries; expected the same number for each of ",
                   channels.count, " channels");
        if (x.empty()) return;
        prepared.run(channel_lines(x.data(), y.data(), x.size() / channels.count, channels, state),
                     threads);
    }

    PreparedFilter<T> prepared;
    FilterTuning crossovers = tuning().filter;
};

template <Real T>
Filter<T>::Filter(std::span<const T> sos) try {
    const QuietArithmetic quiet;
    data_ = std::make_shared<const Data>(sos);
}
STRIPWISE_NAME_SHORTAGE("a filter")

template <Real T>
std::size_t Filter<T>::sections() const {
    return data_->prepared.traits().sections;
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, const Options& options) {
    const QuietArithmetic quiet;
    check_signals<T>(x, y, options);
    Access::data(f).run(x, y, nullptr);
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, State<T> state, const Options& options) {
    const QuietArithmetic quiet;
    check_signals<T>(x, y, options);
    check_state<T>(state, 2 * Access::data(f).prepared.traits().sections, x, y);
    Access::data(f).run(x, y, state.data());
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, Channels channels,
            const Options& options) {
    const QuietArithmetic quiet;
    check_signals<T>(x, y, options);
    Access::data(f).run(x, y, channels, nullptr, options.threads);
}

template <class T>
void filter(const Filter<T>& f, Input<T> x, Output<T> y, Channels channels, State<T> state,
            const Options& options) {
    const QuietArithmetic quiet;
    check_signals<T>(x, y, options);
    check_shape({2 * f.sections(), channels.count}, "channels with states");
    check_state<T>(state, 2 * f.sections() * channels.count, x, y);
    Access::data(f).run(x, y, channels, state.data(), options.threads);
}

template <class T>
void detail::filter_lines(const Filter<T>& f, const ArrayView<const T>& x, const ArrayView<T>& y,
                          std::size_t axis, const ArrayView<T>* state, const Options& options) {
    const QuietArithmetic quiet;
    check_options(options);
    const NamedView input("x", x), output("y", y);
    check_axis(input, axis);
    check_extents(output, x.layout());
    check_output(output, &input, {});
    ChannelLines<T> lines{grid_of(x.layout(), axis), lines_of(x, axis), lines_of(y, axis), {}, 0};
    if (state != nullptr) {
        const NamedView states("state", *state);
        check_extents(states, with_extent(x.layout(), axis, 2 * f.sections()));
        check_output(states, nullptr, {input, output});
        lines.states = lines_of(*state, axis);
        lines.section_stride = 2 * lines.states.row_stride;
    }
    if (!output.is_empty()) Access::data(f).prepared.run(lines, options.threads);
}

#define STRIPWISE_INSTANTIATE(T)                                                              \
    template void detail::filter_lines(const Filter<T>&, const ArrayView<const T>&,           \
                                       const ArrayView<T>&, std::size_t, const ArrayView<T>*, \
                                       const Options&);                                       \
    template class Filter<T>;                                                                 \
    template void filter(const Filter<T>&, Input<T>, Output<T>, const Options&);              \
    template void filter(const Filter<T>&, Input<T>, Output<T>, State<T>, const Options&);    \
    template void filter(const Filter<T>&, Input<T>, Output<T>, Channels, const Options&);    \
    template void filter(const Filter<T>&, Input<T>, Output<T>, Channels, State<T>, const Options&);
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
