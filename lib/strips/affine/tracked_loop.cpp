// The tracked loop: a serial loop of order 2 in which each step is matched as a strip of its own.
#include "strips/affine/double_root.hpp"
#include "strips/affine/serial.hpp"
#include "strips/affine/tracked_transfer.hpp"

namespace stripwise::detail::affine {
namespace {

template <class T>
STRIPWISE_INLINE void write_newest(const TrackedState<Wide<T>, 2>& state, Strided<T> x,
                                   std::size_t row) {
    if (x.data == nullptr) return;
    const Wide<T> newest = state.root * state.values[0] + state.values[1];
    x[row] = static_cast<T>(times_power_of_two(newest, state.exponent));
}

/// Takes steps from `row` on without touching the exponent, and returns the row that it reached. It
/// stops before a step whose coefficients are beyond 2^±100, and after one that takes the state
/// beyond that. So no product, and no square in the covariance, can overflow. It takes no driven
/// step if the exponent is beyond ±1000.
template <class T>
std::size_t track_moderate_steps(const Steps<T>& steps, std::size_t row, std::size_t count,
                                 TrackedState<Wide<T>, 2>& outer, Strided<T> x,
                                 ErrorBudget* budget) {
    using W = Wide<T>;
    constexpr double unit_roundoff = eps / 2;
    if (steps.driven && std::abs(outer.exponent) > 1000) return row;
    const double scale = steps.driven ? power_of_two(-outer.exponent) : 0;
    TrackedState<W, 2> state = outer;  // a local copy can stay in registers
    double peak = 0, worst_variance = 0;
    while (row < count) {
        const W a = steps.arrays[0][row], b = steps.arrays[1][row], c = steps.arrays[2][row];
        const double gain = magnitude(a) + magnitude(b), driving = magnitude(c * scale);
        if (!(gain > 0x1p-100 && gain + driving < 0x1p100)) break;
        const double s = double_root_near(a, b);
        state.set_root(s);
        // The step of stripwise/lanes/forms.hpp: δ ← p·y + q·δ + c, where this p is its -p(s).
        const W p = s * (a - s) + b, q = a - s;
        const double terms = magnitude(p) * magnitude(state.values[0]) +
                             magnitude(q) * magnitude(state.values[1]) + driving;
        const bool has_terms =
            (p != W{0} && !state.is_zero(0)) || (q != W{0} && !state.is_zero(1)) || c != W{0};
        const StripSolutions<W, 2> step{{{s, p}, {1, q}}, {0, c * scale}};
        match(step, true, state.values.data());
        state.covariance.propagate(step);
        if (has_terms) state.allow_for_underflow(1);
        // The sum s·y + δ rounds only in difference form.
        const double size = std::max(magnitude(state.values[0]), magnitude(state.values[1]));
        state.add_errors({unit_roundoff * s * size, unit_roundoff * terms}, state.exponent);
        write_newest(state, x, row++);
        const double variance = std::max(state.variance(0), state.variance(1));
        peak = std::max(peak, size);
        worst_variance = std::max(worst_variance, variance);
        const double squares = size * size + variance;
        if (squares > 0x1p200 || (squares < 0x1p-200 && size != 0)) break;
    }
    if (budget != nullptr) budget->note(peak, std::sqrt(worst_variance), state.exponent);
    outer = state;
    return row;
}

/// Takes one step of any size, as a transfer in which each coefficient has its own exponent.
template <class W>
STRIPWISE_NOINLINE void track_extreme_step(W a, W b, W c, TrackedState<W, 2>& state) {
    TrackedTransfer<W> step;
    step.bases[0].values = {0, b};
    step.bases[1].values = {1, a};
    step.particular.values = {0, c};
    for (TrackedState<W, 2>* column : {&step.bases[0], &step.bases[1], &step.particular}) {
        column->normalise();
        column->add_errors({0, eps * magnitude(column->values[1])}, column->exponent);
    }
    apply_transfer(step, state);
}

}  // namespace

template <class T>
void tracked_loop(const Description<T>& r, std::size_t count, TrackedState<Wide<T>, 2>& state,
                  Strided<T> x, ErrorBudget* budget) {
    for_each_segment(r, count, [&](const Steps<T>& steps, std::size_t first, std::size_t length) {
        for (std::size_t row = 0, next = 0; row < length; row = next) {
            next = track_moderate_steps(steps, row, length, state, x.from(first), budget);
            state.keep_in_range();
            if (next > row) continue;
            track_extreme_step<Wide<T>>(steps.arrays[0][row], steps.arrays[1][row],
                                        steps.arrays[2][row], state);
            if (budget != nullptr) budget->note(state.size(), state.error(), state.exponent);
            write_newest(state, x, first + next++);
        }
        return true;
    });
}

#define STRIPWISE_INSTANTIATE(T)                                                              \
    template void tracked_loop(const Description<T>&, std::size_t, TrackedState<Wide<T>, 2>&, \
                               Strided<T>, ErrorBudget*);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail::affine
