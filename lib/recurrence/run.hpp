#pragma once

#include <cstring>

#include "recurrence/describe.hpp"
#include "strips/affine/walk.hpp"
#include "support/floating_point.hpp"

// Carries out a plan, with its fallbacks. Every public class but RecurrenceBatch ends up here.
// Tests and benchmarks pass plans of their own to force a method.
namespace stripwise::detail::recurrence {

/// How to walk under a plan. If its method is not strips, all steps are in the head.
template <class T>
STRIPWISE_INLINE Walk walk_for(const Description<T>& r, const Plan& plan, int threads) {
    const bool cuts = plan.method == Method::strips;
    return {cuts ? RecurrenceCut(r, plan.longest_strip) : RecurrenceCut(r.size), plan.bases,
            plan.matching, threads};
}

/// Advances `state` over all steps, and returns the method that produced the result. Its exponent
/// is 0 if its values are of ordinary size. The plan's method must not be tracked_loop.
template <class T>
STRIPWISE_INLINE Method run_short_form(const Description<T>& r, const Plan& plan,
                                       LoopState<T>& state, int threads) {
    if (plan.method == Method::strips &&
        walk_recurrence(r, walk_for(r, plan, threads), Goal::last_values, state))
        return Method::strips;
    if (plan.method != Method::rescaled_loop && plain_loop_in_range(r, r.size, state))
        return Method::plain_loop;
    rescaled_loop(r, r.size, state);
    return Method::rescaled_loop;
}

/// Whether the driving term c lies within the x of a long form. Throws if only part of it does.
template <class T>
STRIPWISE_INLINE bool lies_within(std::span<const T> c, std::span<T> x, std::size_t order) {
    if (!overlap(x, c)) return false;
    if (c.data() < x.data() || c.data() > x.data() + order)
        reject("x overlaps part of c; expected c wholly within x, or apart from it");
    return true;
}

/// Moves array j of r to `place`, and has r follow it.
template <class T>
void move_driving_term(Description<T>& r, std::size_t j, T* place) {
    const T* c = r.memory_of(j).data();
    if (c != place) std::memmove(place, c, r.size * sizeof(T));
    r.steps.arrays[j] = directed<const T>(place, r.size, r.backward);
}

/// Throws if x has the wrong length for the long form, or overlaps an array that it must not.
/// Returns whether the driving term lies within x.
template <class T>
STRIPWISE_INLINE bool check_long_form(const Description<T>& r, std::span<T> x) {
    check_length("x", x.size(), r.size + r.order());
    for (std::size_t j = 0; j < r.order(); ++j) {
        if (!overlap(x, r.memory_of(j))) continue;
        if (r.order() > 2) reject("x overlaps terms[", j, "]; only c may be overwritten");
        reject("x overlaps ", j == 0 ? "a" : "b", "; only c may be overwritten");
    }
    return lies_within(r.memory_of(r.order()), x, r.order());
}

/// Checks x, writes the start to it, and returns where the new values go. If the driving term lies
/// within x, each c[i] first moves to the place of the value that it drives, and r follows it.
template <class T>
STRIPWISE_INLINE Strided<T> begin_long_form(Description<T>& r, const T* start, std::span<T> x) {
    const bool in_place = check_long_form(r, x);
    T* const place = x.data() + (r.backward ? 0 : r.order());
    if (in_place) move_driving_term(r, r.order(), place);
    const Strided<T> all = directed(x.data(), x.size(), r.backward);
    for (std::size_t j = 0; j < r.order(); ++j) all[j] = start[j];
    return directed(place, r.size, r.backward);
}

/// Does begin_long_form, writes the new values, and returns the method that produced them: scan,
/// strips or plain_loop. The plain loop leaves the last values in `state`.
template <class T>
STRIPWISE_INLINE Method run_long_form(Description<T>& r, Plan plan, LoopState<T>& state,
                                      std::span<T> x, int threads) {
    const Strided<T> values = begin_long_form(r, state.values, x);
    if (plan.method == Method::scan) {
        const auto scan = recurrence_kernels<T>().scan[r.backward ? 1 : 0];
        if (scan(r.steps, r.size, state.values[0], values.data)) return Method::scan;
        plan = plan_for(r, Form::all_values, {});
    }
    if (plan.method == Method::strips &&
        walk_recurrence(r, walk_for(r, plan, threads), Goal::all_values, state, {values, {}}))
        return Method::strips;
    plain_loop(r, r.size, state.values, values);
    return Method::plain_loop;
}

/// The long form with exponents. Returns the method that produced it: strips or rescaled_loop.
template <class T>
Method run_scaled_form(Description<T>& r, const Plan& plan, LoopState<T>& start,
                       std::span<T> mantissas, std::span<std::int64_t> exponents, int threads) {
    const Strided<std::int64_t> all = directed(exponents.data(), exponents.size(), r.backward);
    for (std::size_t j = 0; j < r.order(); ++j) all[j] = 0;
    const Strided<T> values = begin_long_form(r, start.values, mantissas);
    if (r.size == 0) return Method::rescaled_loop;
    const LongForm<T> x{values, all.from(r.order())};
    if (plan.method == Method::strips &&
        walk_recurrence(r, walk_for(r, plan, threads), Goal::scaled_values, start, x))
        return Method::strips;
    rescaled_loop(r, r.size, start, x.values, x.exponents);
    return Method::rescaled_loop;
}

/// Finds the transfer of a recurrence of order 2, and returns the method that produced it: strips
/// or tracked_loop.
template <class T>
Method run_transfer(const Description<T>& r, const Plan& plan, TrackedTransfer<Wide<T>>& transfer,
                    int threads) {
    const bool by_strips = walk_transfer(r, walk_for(r, plan, threads), transfer);
    return by_strips ? Method::strips : Method::tracked_loop;
}

/// A public short form: plans and runs it, and leaves the host's floating-point state as it was.
template <class T>
STRIPWISE_NOINLINE void find_last(const Description<T>& r, LoopState<T>& state,
                                  const Options& options) try {
    const QuietArithmetic quiet;
    quiet.lower_underflow_flag();
    run_short_form(r, plan_for(r, Form::last_values, options), state, options.threads);
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

/// find_last at order 2.
template <class T>
LastValues<T> find_last_pair(const Description<T>& r, const LastValues<T>& start,
                             const Options& options) {
    LoopState<T> state{{start.previous, start.last}, start.exponent};
    find_last(r, state, options);
    return {state.values[0], state.values[1], state.exponent};
}

template <class T>
STRIPWISE_INLINE bool can_scan(const Description<T>& r, std::span<T> x) {
    return r.order() == 1 && !r.any_computed && recurrence_kernels<T>().scan[0] != nullptr &&
           !overlap(x, r.memory_of(1));
}

/// A public long form: plans and runs it, and leaves the host's floating-point state as it was. It
/// takes temporaries, which it may change.
template <class T>
STRIPWISE_NOINLINE void find_all(Description<T>&& r, LoopState<T>&& start, std::span<T> x,
                                 const Options& options) try {
    const QuietArithmetic quiet;
    const Plan chosen = plan_for(r, Form::all_values, options, can_scan(r, x));
    if (chosen.method != Method::plain_loop) quiet.lower_underflow_flag();
    run_long_form(r, chosen, start, x, options.threads);
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

/// find_all with exponents.
template <class T>
STRIPWISE_NOINLINE void find_scaled(Description<T>&& r, LoopState<T>&& start,
                                    std::span<T> mantissas, std::span<std::int64_t> exponents,
                                    const Options& options) try {
    const QuietArithmetic quiet;
    const Plan chosen = plan_for(r, Form::scaled_values, options);
    check_length("mantissas", mantissas.size(), r.size + r.order());
    check_length("exponents", exponents.size(), r.size + r.order());
    if (r.overlaps(mantissas)) reject("mantissas overlaps a coefficient; expected separate arrays");
    run_scaled_form(r, chosen, start, mantissas, exponents, options.threads);
}
STRIPWISE_NAME_SHORTAGE("a recurrence")

/// Exponents up to this size can be added to each other, and to what any run adds, in 64 bits.
inline bool is_exponent_in_range(std::int64_t exponent) {
    constexpr std::int64_t largest = std::int64_t{1} << 60;
    return exponent >= -largest && exponent <= largest;
}

inline void check_start_exponent(std::int64_t exponent) {
    if (!is_exponent_in_range(exponent))
        reject("start.exponent is ", exponent, "; expected a magnitude of at most 2^60");
}

}  // namespace stripwise::detail::recurrence
