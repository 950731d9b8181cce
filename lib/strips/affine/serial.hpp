#pragma once

#include "strips/affine/error_budget.hpp"
#include "strips/affine/loop_state.hpp"
#include "strips/affine/range_flags.hpp"
#include "strips/affine/segments.hpp"

// The serial loops. They run the head of a cut, recurrences that are not worth cutting, and those
// that the guard has rejected. Each takes the first `count` steps of r, and writes the new value of
// step i to x[i]. If r is packed, `count` must be its size or that of its head.
namespace stripwise::detail::affine {

/// The plain loop's long form. It starts from `state`, and leaves the last values there.
template <class T>
STRIPWISE_INLINE void plain_loop(const Description<T>& r, std::size_t count, T* state,
                                 Strided<T> x) {
    const auto kernel = recurrence_kernels<T>().loops.plain[r.order() - 1];
    for_each_segment(r, count, [&](const Steps<T>& steps, std::size_t first, std::size_t length) {
        kernel(steps, 0, length, state, x.from(first));
        return true;
    });
}

/// The plain loop's short form: advances `state`, and returns true. It leaves `state` as it was and
/// returns false if anything overflows or underflows on the way, or if r is driven and `state` has
/// an exponent.
template <class T>
STRIPWISE_INLINE bool plain_loop_in_range(const Description<T>& r, std::size_t count,
                                          LoopState<T>& state) {
    // The plain loop knows no exponent, so its driving term would be on the wrong scale.
    if (r.driven() && state.exponent != 0) return false;
    // Looking at the flags takes as long as a few steps, so this many make it negligible.
    constexpr std::size_t steps_per_look = 512;
    const auto kernel = recurrence_kernels<T>().loops.plain[r.order() - 1];
    const auto run = [&](const Steps<T>& steps, std::size_t, std::size_t length)
                         STRIPWISE_INLINE_LAMBDA {
                             take_range_flags();
                             T unused;
                             for (std::size_t first = 0; first < length; first += steps_per_look) {
                                 kernel(steps, first, std::min(first + steps_per_look, length),
                                        state.values, {&unused, 0});
                                 if (take_range_flags().any()) return false;
                             }
                             return true;
                         };
    const LoopState<T> start = state;
    if (!for_each_segment(r, count, run)) {
        state = start;
        return false;
    }
    if (state.exponent != 0 || !need_no_exponent<T>(state.values, r.order()))
        state = as_result<T>(state.values, r.order(), state.exponent, r.driven());
    return true;
}

/// The rescaled loop, which has the bits that the plain loop would have if exponents had no bounds.
/// With a null x it is the short form, and advances `state`. Otherwise it only reads `state`, and
/// the new value of step i is x[i]·2^exponents[i].
template <class T>
void rescaled_loop(const Description<T>& r, std::size_t count, LoopState<T>& state,
                   Strided<T> x = {}, Strided<std::int64_t> exponents = {});

/// The short form by the plain loop, or by the rescaled loop if that leaves the range of T.
template <class T>
void last_by_loop(const Description<T>& r, std::size_t count, LoopState<T>& state) {
    if (!plain_loop_in_range(r, count, state)) rescaled_loop(r, count, state);
}

/// The short form in about twice the working precision, up to highest_refined_order. The values are
/// `state` plus `low`. Returns false, and leaves them useless, where plain_loop_in_range would
/// fail.
template <class T>
bool compensated_loop(const Description<T>& r, std::size_t count, LoopState<T>& state, T* low) {
    if (r.driven() && state.exponent != 0) return false;
    const auto kernel = recurrence_kernels<T>().loops.compensated[r.order() - 1];
    return for_each_segment(r, count, [&](const Steps<T>& steps, std::size_t, std::size_t length) {
        take_range_flags();
        kernel(steps, length, state.values, low);
        return !take_range_flags().any();
    });
}

/// The tracked loop, at order 2: in double, in difference form near a double root, and with each
/// step's rounding added to the state's errors. It writes nothing if x is null. Unless `budget` is
/// null, it records every value and its error there.
template <class T>
void tracked_loop(const Description<T>& r, std::size_t count, TrackedState<Wide<T>, 2>& state,
                  Strided<T> x = {}, ErrorBudget* budget = nullptr);

}  // namespace stripwise::detail::affine
