#include "recurrence/serial.hpp"

#include "recurrence/range_flags.hpp"
#include "support/scaled.hpp"

namespace stripwise::detail {
namespace {

/// The plain loop as it would run if exponents had no bounds. The kernel takes the steps in which
/// the last values can share an exponent, and unbounded_step the rest.
template <class T>
class RescaledLoop {
public:
    RescaledLoop(LoopState<T>& state, std::size_t order) : state_(state), order_(order) {}

    void take(Steps<T>& steps, std::size_t count) {
        undriven_ = doubtful_ = 0;
        while (count > 0) {
            std::size_t done = 0;
            if (!is_apart_ && doubtful_ == 0 && steps_with_factor(steps, 1) == 1)
                done = run_by_flag(steps, std::min(count, longest_run));
            if (!is_apart_ && done == 0) done = run_by_values(steps, std::min(count, serial_chunk));
            if (done == 0) step_apart(steps, done = std::min(count, serial_chunk));
            count -= done;
            doubtful_ -= std::min(doubtful_, done);
            if (count > 0) skip(steps, done);
        }
    }

    void finish() {
        if (is_apart_) state_ = with_one_exponent(apart_, order_);
    }

private:
    using Real = RealOf<T>;
    /// Beyond this exponent, the factor for the driving term is out of range.
    static constexpr std::int64_t widest = std::numeric_limits<Real>::max_exponent - 2;
    /// The most steps between two looks at the underflow flag.
    static constexpr std::size_t longest_run = 4096;

    /// Runs until a chunk overflows or would drop its driving term, and returns the steps done. If
    /// anything has underflowed, it takes them back and marks them as doubtful.
    std::size_t run_by_flag(Steps<T> steps, std::size_t count) {
        const LoopState<T> before = state_;
        take_range_flags();
        std::size_t done = 0;
        for (std::size_t run = 0; done < count; done += run) {
            skip(steps, run);
            if (!is_finite_state()) {
                T last{};
                done += loop_(steps, count - done, state_.values, {&last, 0}, 1);
                break;
            }
            if (!normalise()) break;
            const std::size_t rows = steps_with_factor(steps, count - done);
            run = loop_(steps, rows, state_.values, {},
                        steps.driving.data != nullptr ? driving_factor() : 1);
            undriven_ -= std::min(undriven_, run);
            if (run == 0) break;
        }
        if (done == 0 || !take_range_flags().underflow) return done;
        state_ = before;
        doubtful_ = done;
        undriven_ = 0;
        return 0;
    }

    /// Runs one chunk, which stands if each of its values dwarfs what may have been lost. Returns
    /// the steps done, which are all or none.
    STRIPWISE_NOINLINE std::size_t run_by_values(const Steps<T>& steps, std::size_t count) {
        const bool is_normalised = normalise(),
                   drops_term = steps_with_factor(steps, count) < count;
        undriven_ -= std::min(undriven_, count);
        if (!is_normalised) return 0;
        const LoopState<T> before = state_;
        T values[serial_chunk];
        if (!drops_term) take_range_flags();
        loop_(steps, count, state_.values, {values, 1}, driving_factor());
        // A term that is dropped may be as large as the largest number.
        const double dropped =
            drops_term ? times_power_of_two(1 / double{epsilon<T>},
                                            std::max(widest + 4 - state_.exponent, -widest))
                       : 0;
        const double least = std::max<double>(least_exact<T>, dropped);
        std::size_t small = 0;
        for (std::size_t i = 0; i < count; ++i) small += magnitude(values[i]) < least ? 1 : 0;
        if (is_finite_state() && (small == 0 || (!drops_term && !take_range_flags().underflow)))
            return count;
        state_ = before;
        return 0;
    }

    STRIPWISE_INLINE bool is_finite_state() const {
        bool finite = true;
        for (std::size_t j = 0; j < order_; ++j) finite = finite && is_finite(state_.values[j]);
        return finite;
    }

    Real driving_factor() const {
        return std::abs(state_.exponent) <= widest ? times_power_of_two(Real{1}, -state_.exponent)
                                                   : 0;
    }

    /// For how many of the next steps driving_factor() is right. A factor of 0 is right only where
    /// the driving term is zero.
    std::size_t steps_with_factor(const Steps<T>& steps, std::size_t count) {
        const Strided<const T> c = steps.driving;
        if (c.data == nullptr || std::abs(state_.exponent) <= widest || !is_finite_state())
            return count;
        while (undriven_ < count && c.data[static_cast<std::ptrdiff_t>(undriven_) * c.step] == T{0})
            ++undriven_;
        return std::min(undriven_, count);
    }

    /// Brings the state's size near 1, unless it is ordinary as it is. Returns false, and does
    /// nothing, if that would cost one of its values some digits.
    STRIPWISE_INLINE bool normalise() {
        if (state_.exponent == 0 && are_ordinary<T>(state_.values, order_)) return true;
        const auto [least, size] = size_range(state_.values, order_);
        if (size > 1 && least < size * least_exact<T>) return false;
        const std::int64_t change = size == 0 ? -state_.exponent : binary_exponent(size);
        for (std::size_t j = 0; j < order_; ++j)
            state_.values[j] = times_power_of_two(state_.values[j], -change);
        state_.exponent += change;
        return true;
    }

    STRIPWISE_NOINLINE void step_apart(const Steps<T>& steps, std::size_t count) {
        for (std::size_t j = 0; j < order_ && !is_apart_; ++j)
            apart_[j] = scaled(state_.values[j], state_.exponent);
        for (std::size_t row = 0; row < count; ++row) {
            const Scaled<T> next = unbounded_step(steps, row, apart_);
            std::copy(apart_ + 1, apart_ + order_, apart_);
            apart_[order_ - 1] = next;
        }
        undriven_ = 0;
        const auto [lowest, highest] = exponent_range(apart_, order_);
        is_apart_ = highest - lowest > -binary_exponent(least_exact<T>);
        if (!is_apart_) state_ = with_one_exponent(apart_, order_);
    }

    const decltype(RecurrenceLoops<T>::loop) loop_ = kernels<RecurrenceKernels<T>>().loop;
    LoopState<T>& state_;
    std::size_t order_;
    /// The last values while they cannot share an exponent. `state_` is then out of date.
    Scaled<T> apart_[highest_order];
    bool is_apart_ = false;
    std::size_t doubtful_ = 0;  ///< So many of the next steps have underflowed somewhere.
    std::size_t undriven_ = 0;  ///< So many of the next steps are known to have c = 0.
};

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
        const bool has_terms = (matrix[1][0] != W{0} && !state.is_zero(0)) ||
                               (matrix[1][1] != W{0} && !state.is_zero(1)) ||
                               term_at(steps.driving, row) != W{0};
        state.transform(2, [&](std::size_t i, std::size_t j) { return matrix[i][j]; });
        state.values[1] += c;
        if (has_terms) state.allow_for_underflow(1);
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
    RescaledLoop<T> loop(state, source.order());
    for_each_stretch(source, steps, [&](Steps<T>& some, std::size_t /*first*/, std::size_t count) {
        loop.take(some, count);
    });
    loop.finish();
}

template <class T>
Scaled<T> unbounded_step(const Steps<T>& steps, std::size_t row, const Scaled<T>* values) {
    const auto add_product = kernels<RecurrenceKernels<T>>().add_product;
    const auto at = [&](Strided<const T> c) { return scaled(static_cast<T>(term_at(c, row))); };
    Scaled<T> sum = at(steps.driving);
    for (std::size_t j = 0; j < steps.order; ++j) {
        Scaled<T> term = at(steps.terms[steps.order - 1 - j]);
        const Scaled<T> value = values[j];
        if (is_finite_and_nonzero(term.mantissa) && is_finite_and_nonzero(value.mantissa)) {
            // The lesser of the product and the sum is scaled down to the other's exponent.
            const std::int64_t own = term.exponent + value.exponent,
                               top = sum.mantissa == T{0} ? own : std::max(own, sum.exponent);
            term.mantissa = times_power_of_two(term.mantissa, own - top);
            sum = {times_power_of_two(sum.mantissa, sum.exponent - top), top};
        }
        add_product(term.mantissa, value.mantissa, sum.mantissa);
        sum = scaled(sum.mantissa, sum.exponent);
    }
    return sum;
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
    template Scaled<T> unbounded_step(const Steps<T>&, std::size_t, const Scaled<T>*);  \
    template void run_tracked(const Source<T>&, std::size_t, PairState<T>&, Strided<T>, \
                              ErrorBudget*);                                            \
    template void write_serially(const Source<T>&, std::size_t, Value<T>*, Strided<T>);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
