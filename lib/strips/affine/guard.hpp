#pragma once

#include "strips/affine/error_budget.hpp"
#include "strips/affine/loop_state.hpp"
#include "strips/affine/underflow_loss.hpp"

// The guard of the walk. Matching can cancel where the plain loop does not, and strips can overflow
// or underflow where it does not. So the guard follows a solution from strip to strip, adds up its
// errors, and says whether the result may stand. predicted_errors.hpp and refinement.hpp are its
// two ways across a bundle.
namespace stripwise::detail::affine {

/// Which values of a solution the caller will get, and so which errors count.
enum class Goal {
    last_values,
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
    TrackedState<Wide<T>, order> state;
    ErrorBudget budget;
    Goal goal;
    bool driven;

    bool wants_all_values() const { return goal >= Goal::all_values; }

    /// Records the state in the budget, and its error if the caller will get its values.
    STRIPWISE_INLINE void note() {
        budget.note(state.size(), wants_all_values() ? state.error() : 0, state.exponent);
        if (goal == Goal::scaled_values) budget.require(budget.is_relative(state.error(), state.size()));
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
            TrackedState plain = state;
            plain.set_root(0);
            return budget.is_relative(std::sqrt(plain.variance(order - 1)),
                                      magnitude(plain.values[order - 1]));
        }
        return goal == Goal::piece || driven || budget.keeps_digits(state);
    }
};

/// The squared error that the errors of an entering state leave within a strip. Each grows as its
/// basis does. Adding their squares ignores that they are correlated.
template <class T, std::size_t order>
STRIPWISE_INLINE double variance_within(const BundleBases<T>& bases, std::size_t strip,
                                        const Covariance<Wide<T>, order>& entering) {
    double sum = 0;
    STRIPWISE_UNROLL
    for (std::size_t j = 0; j < order; ++j) {
        const double peak = bases.peaks[j][strip];
        sum += entering.variance(j) * peak * peak;
    }
    return sum;
}

/// Records factor·√variance as an error within the strip that the guard's state is about to enter.
/// Values with exponents may grow too far for that to be known. They have the test at the joints.
template <class T, std::size_t order>
void note_within(const BundleBases<T>& bases, std::size_t strip, double factor,
                 Guard<T, order>& guard) {
    if (guard.goal == Goal::scaled_values && bases.exponents[strip] > 0) return;
    // In two steps, since the square of a peak may overflow.
    double error = 0;
    for (std::size_t j = 0; j < order; ++j) {
        const double own = std::sqrt(guard.state.variance(j));
        if (own != 0) error = std::hypot(error, own * bases.peaks[j][strip]);
    }
    guard.budget.note(0, factor * error, guard.state.exponent);
}

}  // namespace stripwise::detail::affine
