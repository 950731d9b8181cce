#pragma once

#include "strips/affine/error_budget.hpp"
#include "strips/affine/loop_state.hpp"
#include "strips/affine/underflow_loss.hpp"

// The guard of the walk. Matching can cancel where the plain loop does not, and strips can overflow
// or underflow where it does not. So the guard follows a solution from strip to strip, adds up its
// errors, and says whether the result may stand. matcher.hpp takes it across a bundle.
namespace stripwise::detail::affine {

/// How the true state passes from strip to strip.
enum class Matching {
    scalar,        ///< The paper's step, for one strip after another (matching.hpp).
    in_registers,  ///< A prefix scan where it applies (one_scale.hpp), and else the scalar step.
};

/// Which values of a solution the caller will get, and so which errors count.
enum class Goal {
    last_values,
    /// A column of a transfer. Later steps may amplify any of its values, so each must keep digits.
    transfer,
    /// The last value alone, to a small relative error. No underflow is allowed.
    determinant,
    all_values,
    /// All values with exponents. At each joint the error must be small beside the values there.
    scaled_values,
    /// All values of one part of a longer recurrence, whose last values are judged elsewhere.
    piece,
};

/// One solution at a joint, and what is known of its errors so far.
template <class T, std::size_t order>
struct Guard {
    STRIPWISE_INLINE Guard(const ErrorBudget& own_budget, Goal own_goal, bool is_driven)
        : budget(own_budget), goal(own_goal), driven(is_driven) {}

    TrackedState<Wide<T>, order> state;
    ErrorBudget budget;
    Goal goal;
    bool driven;

    STRIPWISE_INLINE bool wants_all_values() const { return goal >= Goal::all_values; }

    /// Records the state in the budget, and its error if the caller will get its values.
    STRIPWISE_INLINE void note() {
        budget.note(state.size(), wants_all_values() ? state.error() : 0, state.exponent);
        if (goal == Goal::scaled_values)
            budget.require(budget.is_relative(state.error(), state.size()));
    }

    /// Whether the solution passes up to this state. Plain extraction has no exponents, and its
    /// values may exceed the peak that was seen. So a chosen factor of 256 is kept free below
    /// overflow.
    STRIPWISE_INLINE bool passes() const {
        const bool must_fit = goal == Goal::all_values || goal == Goal::piece;
        return budget.admits(state) &&
               (!must_fit || budget.peak() < double{std::numeric_limits<RealOf<T>>::max()} / 256);
    }

    /// The further test of the last state. A homogeneous solution must have kept its digits.
    STRIPWISE_INLINE bool passes_last() const {
        if (goal == Goal::determinant) {
            // In difference form the last value is root·y + δ.
            const double error = std::sqrt(state.variance(order - 1)) +
                                 std::abs(state.root) * std::sqrt(state.variance(0));
            return budget.is_relative(
                error, magnitude(state.root * state.values[0] + state.values.back()));
        }
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            if (goal != Goal::transfer) break;
            // The slack is chosen, so that a value seldom fails by being small by chance. A driven
            // solution that has faded below the range has no digits to keep.
            const double error = std::sqrt(state.variance(i)), size = magnitude(state.values[i]);
            if (size != 0 && !budget.is_relative(error, 0x1p16 * size) &&
                !(driven && times_power_of_two(error, state.exponent) <= least_exact<T>))
                return false;
        }
        return goal == Goal::piece || driven || budget.keeps_digits(state);
    }
};

/// Records the error within the strip that the guard's state is about to enter, times `factor`. The
/// error of each value grows as its basis does. Adding their squares ignores that they are
/// correlated. Values with exponents may grow too far for that to be known. They have the test at
/// the joints.
template <class T, std::size_t order>
void note_within(const BundleBases<T>& bases, std::size_t strip, double factor,
                 Guard<T, order>& guard) {
    if (guard.goal == Goal::scaled_values && bases.exponents[strip] > 0) return;
    // The square of a peak may overflow, so the largest error is taken out first.
    std::array<double, order> errors;
    for (std::size_t j = 0; j < order; ++j) {
        const double own = std::sqrt(guard.state.variance(j));
        errors[j] = own == 0 ? 0 : own * bases.peaks[j][strip];
    }
    const double largest = size_of(errors);
    double squares = 0;
    for (const double error : errors) squares += largest == 0 ? 0 : std::norm(error / largest);
    guard.budget.note(0, factor * largest * std::sqrt(squares), guard.state.exponent);
}

}  // namespace stripwise::detail::affine
