#include "recurrence/serial.hpp"

#include "support/scaled.hpp"

namespace stripwise::detail {
namespace {

/// Brings the state's size near 1. A driven state is never scaled up, lest its term overflow.
template <class T>
void normalise(LoopState<T>& state, std::size_t order, bool driven) {
    double size = 0;
    for (std::size_t j = 0; j < order; ++j)
        size = std::max<double>(size, magnitude(state.values[j]));
    std::int64_t change = size == 0 ? -state.exponent : binary_exponent(size);
    if (driven) change = std::max(change, -state.exponent);
    for (std::size_t j = 0; j < order; ++j)
        state.values[j] = times_power_of_two(state.values[j], -change);
    state.exponent += change;
}

/// Steps in which every number keeps its own exponent, for coefficients of extreme size.
template <class T>
void step_carefully(const Steps<T>& steps, std::size_t count, LoopState<T>& state) {
    const std::size_t order = steps.order;
    Scaled<T> values[highest_order];
    for (std::size_t j = 0; j < order; ++j) values[j] = scaled(state.values[j], state.exponent);
    for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(count); ++i) {
        const auto at = [&](Strided<const T> c) { return scaled(c.data[i * c.step]); };
        Scaled<T> sum = steps.driving.data != nullptr ? at(steps.driving) : Scaled<T>{};
        for (std::size_t j = 0; j < order; ++j)
            sum = sum + at(steps.terms[order - 1 - j]) * values[j];
        std::copy(values + 1, values + order, values);
        values[order - 1] = sum;
    }
    const auto* largest = std::max_element(values, values + order, [](auto a, auto b) {
        return std::pair(a.mantissa != T{0}, a.exponent) <
               std::pair(b.mantissa != T{0}, b.exponent);
    });
    state.exponent = largest->exponent;
    for (std::size_t j = 0; j < order; ++j) {
        state.values[j] =
            times_power_of_two(values[j].mantissa, values[j].exponent - state.exponent);
    }
}

/// Goes on from where the kernel's loop first stopped.
template <class T>
STRIPWISE_NOINLINE void run_with_rescaling(Steps<T>& steps, std::size_t done, std::size_t count,
                                           LoopState<T>& state) {
    using Real = RealOf<T>;
    const RecurrenceKernels<T>& table = kernels<RecurrenceKernels<T>>();
    const bool driven = steps.driving.data != nullptr;
    while (done < count) {
        skip(steps, done);
        count -= done;
        if (!std::all_of(state.values, state.values + steps.order, is_finite<T>)) {
            T last{};
            table.loop(steps, count, state.values, {&last, 0}, 1);
            return;
        }
        normalise(state, steps.order, driven);
        // A factor below the normal range would drop a driving term that may still matter.
        constexpr std::int64_t widest = std::numeric_limits<Real>::max_exponent - 2;
        const bool drops_term =
            driven && state.exponent > widest && state.exponent < 3 * widest / 2 + 60;
        done = drops_term ? 0
                          : table.loop(steps, count, state.values, {},
                                       times_power_of_two(Real{1}, driven ? -state.exponent : 0));
        if (done == 0) step_carefully(steps, done = std::min(count, serial_chunk), state);
    }
}

/// A tracked step as a strip of its own, whose terms keep their exponents apart.
template <class W>
STRIPWISE_NOINLINE void track_extreme_step(W a, W b, W c, AffineState<W, 2>& state) {
    TrackedTransfer<W> step;
    step.bases[0].values = {0, b};
    step.bases[1].values = {1, a};
    step.driven.values = {0, c};
    for (AffineState<W, 2>* column : {&step.bases[0], &step.bases[1], &step.driven}) {
        column->normalise();
        column->add_errors(2, {0, epsilon<W> * magnitude(column->values[1])}, column->exponent);
    }
    state.set_slope(0);
    state.normalise();
    // Matching skips this if the bases have no exponents, but tiny terms need it all the same.
    affine::align(step, 2, false, state);
    for (auto& basis : step.bases) basis.exponent = 0;
    apply(step, true, state);
}

template <class T>
Wide<T> term_at(Strided<const T> c, std::size_t row) {
    return c.data != nullptr ? c.data[static_cast<std::ptrdiff_t>(row) * c.step] : T{0};
}

template <class T>
STRIPWISE_INLINE void write_newest(const PairState<T>& state, Strided<T> x, std::size_t row) {
    x.data[static_cast<std::ptrdiff_t>(row) * x.step] = static_cast<T>(
        times_power_of_two(state.slope * state.values[0] + state.values[1], state.exponent));
}

/// Tracks steps from `row` on, for as long as they and the state are of ordinary size, and returns
/// the row that it has reached.
template <class T>
std::size_t track_ordinary_steps(const Steps<T>& steps, std::size_t row, std::size_t count,
                                 PairState<T>& outer, Strided<T> x, ErrorBudget* budget) {
    using W = Wide<T>;
    constexpr double unit = epsilon<W> / 2;
    if (std::abs(outer.exponent) > 1000 && steps.driving.data != nullptr) return row;
    const double scale =
        times_power_of_two(1.0, -std::clamp<std::int64_t>(outer.exponent, -1000, 1000));
    PairState<T> state = outer;
    double peak = 0, worst = 0;
    while (row < count) {
        const W a = term_at(steps.terms[0], row), b = term_at(steps.terms[1], row),
                c = term_at(steps.driving, row) * scale;
        const double gain = magnitude(a) + magnitude(b);
        if (!(gain > 0x1p-100 && gain + magnitude(c) < 0x1p100)) break;
        const double slope = slope_near(a, b);
        state.set_slope(slope);
        const W matrix[2][2] = {{slope, 1}, {slope * (a - slope) + b, a - slope}};
        const double terms = magnitude(matrix[1][0]) * magnitude(state.values[0]) +
                             magnitude(matrix[1][1]) * magnitude(state.values[1]) + magnitude(c);
        state.transform(2, [&](std::size_t i, std::size_t j) { return matrix[i][j]; });
        state.values[1] += c;
        const double size = std::max(magnitude(state.values[0]), magnitude(state.values[1]));
        state.add_errors(2, {unit * slope * size, unit * terms}, state.exponent);
        if (x.data != nullptr) write_newest(state, x, row);
        ++row;
        const double variance = std::max(state.variance(0), state.variance(1));
        peak = std::max(peak, size);
        worst = std::max(worst, variance);
        const double squares = size * size + variance;
        if (squares > 0x1p200 || (squares < 0x1p-200 && size != 0)) break;
    }
    if (budget != nullptr) budget->note(peak, std::sqrt(worst), state.exponent);
    outer = state;
    return row;
}

}  // namespace

template <class T>
void run_tracked(const Source<T>& source, std::size_t steps, PairState<T>& state, Strided<T> x,
                 ErrorBudget* budget) {
    for_each_stretch(source, steps, [&](Steps<T>& some, std::size_t first, std::size_t count) {
        Strided<T> target = x;
        if (x.data != nullptr) target.data += static_cast<std::ptrdiff_t>(first) * x.step;
        for (std::size_t row = 0, next = 0; row < count; row = next) {
            next = track_ordinary_steps(some, row, count, state, target, budget);
            state.keep_in_range();
            if (next > row) continue;
            track_extreme_step(term_at(some.terms[0], row), term_at(some.terms[1], row),
                               term_at(some.driving, row), state);
            if (budget != nullptr) budget->note(state.size(), state.error(), state.exponent);
            if (x.data != nullptr) write_newest(state, target, row);
            ++next;
        }
    });
}

template <class T>
void run_serially(const Source<T>& source, std::size_t steps, LoopState<T>& state) {
    const auto loop = kernels<RecurrenceKernels<T>>().loop;
    for_each_stretch(source, steps, [&](Steps<T>& some, std::size_t /*first*/, std::size_t count) {
        const std::size_t done = state.exponent == 0 ? loop(some, count, state.values, {}, 1) : 0;
        if (done < count) run_with_rescaling(some, done, count, state);
    });
}

template <class T>
void write_serially(const Source<T>& source, std::size_t steps, T* state, Strided<T> x) {
    const auto loop = kernels<RecurrenceKernels<T>>().loop;
    for_each_stretch(source, steps, [&](Steps<T>& some, std::size_t first, std::size_t count) {
        loop(some, count, state, {x.data + static_cast<std::ptrdiff_t>(first) * x.step, x.step}, 1);
    });
}

#define STRIPWISE_INSTANTIATE(T)                                                        \
    template void run_serially(const Source<T>&, std::size_t, LoopState<T>&);           \
    template void run_tracked(const Source<T>&, std::size_t, PairState<T>&, Strided<T>, \
                              ErrorBudget*);                                            \
    template void write_serially(const Source<T>&, std::size_t, Value<T>*, Strided<T>);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
