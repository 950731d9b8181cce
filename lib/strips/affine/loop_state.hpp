#pragma once

#include <span>

#include "kernels/recurrence/table.hpp"
#include "strips/affine/tracked_state.hpp"

// A state in the caller's type, the choice of its exponent, and its conversion to and from a
// tracked state in double.
namespace stripwise::detail::affine {

/// The last values of a solution, oldest first, as values·2^exponent.
template <class T>
struct LoopState {
    T values[highest_order];
    std::int64_t exponent;
};

template <class T>
bool is_finite_and_nonzero(T x) {
    return x != T{0} && is_finite(x);
}

/// The least magnitude of those values that are not zero, and the largest of all.
template <class T>
STRIPWISE_INLINE std::pair<double, double> size_range(const T* values, std::size_t count) {
    double least = HUGE_VAL, most = 0;
    for (const T value : std::span(values, count)) {
        const double size = magnitude(value);
        most = std::max(most, size);
        if (size > 0) least = std::min(least, size);
    }
    return {least, most};
}

/// Whether a T holds these values with an exponent of 0, and with room to spare.
template <class T, class Number>
STRIPWISE_INLINE bool need_no_exponent(const Number* values, std::size_t count) {
    const auto [least, most] = size_range(values, count);
    return most <= safe_size<T> && most >= 1 / safe_size<T> && least >= least_exact<T>;
}

/// The lowest and the highest exponent of some normalised numbers, leaving out zeros and those that
/// are not finite. Both are 0 if none is left.
template <class T>
std::pair<std::int64_t, std::int64_t> exponent_range(const Scaled<T>* values, std::size_t count) {
    std::int64_t lowest = std::numeric_limits<std::int64_t>::max(), highest = -lowest;
    for (const Scaled<T>& value : std::span(values, count)) {
        if (!is_finite_and_nonzero(value.mantissa)) continue;
        lowest = std::min(lowest, value.exponent);
        highest = std::max(highest, value.exponent);
    }
    if (lowest > highest) return {0, 0};
    return {lowest, highest};
}

/// The exponent to share, given the highest: 0 if the largest number is within safe_size^±1.
template <class T>
STRIPWISE_INLINE std::int64_t usual_exponent(std::int64_t highest) {
    return std::abs(highest) <= safe_exponent<T> ? 0 : highest;
}

/// The one exponent under which normalised numbers are given as a result. It is the usual_exponent,
/// with two exceptions. It is lowered if that saves the smallest number from underflow. And a
/// `driven` solution has the scale of its driving term, so its small values keep the exponent 0 as
/// long as they are normal numbers.
template <class T>
std::int64_t shared_exponent(const Scaled<T>* values, std::size_t count, bool driven) {
    using Limits = std::numeric_limits<RealOf<T>>;
    const auto [lowest, highest] = exponent_range(values, count);
    // The least exponent that keeps all finite, and the greatest that keeps all normal.
    const std::int64_t least_finite = highest - (Limits::max_exponent - 1),
                       most_normal = lowest - (Limits::min_exponent - 1);
    std::int64_t exponent = usual_exponent<T>(highest);
    if (exponent > most_normal && least_finite < most_normal + Limits::digits)
        exponent = std::clamp<std::int64_t>(0, least_finite, std::max(least_finite, most_normal));
    return driven && exponent < 0 && most_normal >= 0 ? 0 : exponent;
}

/// Normalised numbers as a result, under their shared_exponent.
template <class T>
STRIPWISE_NOINLINE LoopState<T> with_one_exponent(const Scaled<T>* values, std::size_t count,
                                                  bool driven) {
    LoopState<T> state{{}, shared_exponent(values, count, driven)};
    for (std::size_t j = 0; j < count; ++j)
        state.values[j] =
            times_power_of_two(values[j].mantissa, values[j].exponent - state.exponent);
    return state;
}

/// values·2^exponent, rounded to T, under the exponent that with_one_exponent chooses.
template <class T, class Number>
STRIPWISE_NOINLINE LoopState<T> as_result(const Number* values, std::size_t count,
                                          std::int64_t exponent, bool driven) {
    LoopState<T> state{};
    if (exponent == 0 && need_no_exponent<T>(values, count)) {
        for (std::size_t j = 0; j < count; ++j) state.values[j] = static_cast<T>(values[j]);
        return state;
    }
    Scaled<T> normalised[highest_order];
    for (std::size_t j = 0; j < count; ++j) {
        const Scaled<Number> value = scaled(values[j], exponent);
        normalised[j] = scaled(static_cast<T>(value.mantissa), value.exponent);
    }
    return with_one_exponent(normalised, count, driven);
}

/// Sets `result` to a tracked state, in plain form and without its errors.
template <class T, std::size_t order>
STRIPWISE_INLINE void set_result(const TrackedState<Wide<T>, order>& state, LoopState<T>& result) {
    std::array values = state.values;
    if (state.root != 0) change_root(values, state.root);
    const double size = size_of(values);
    bool are_close = size >= 1 / widest_on_one_scale && size <= widest_on_one_scale;
    STRIPWISE_UNROLL
    for (std::size_t j = 0; j < order; ++j)
        are_close &= magnitude(values[j]) * safe_size<T> >= size;
    if (STRIPWISE_RARELY(!are_close)) {
        const std::array copy = values;  // so that the values themselves can stay in registers
        result = as_result<T>(copy.data(), order, state.exponent, false);
        return;
    }
    const std::int64_t exponent = usual_exponent<T>(state.exponent + binary_exponent(size));
    const double factor = power_of_two(state.exponent - exponent);
    STRIPWISE_UNROLL
    for (std::size_t j = 0; j < order; ++j) result.values[j] = static_cast<T>(values[j] * factor);
    result.exponent = exponent;
}

template <class T, std::size_t order>
LoopState<T> to_loop_state(const TrackedState<Wide<T>, order>& state) {
    LoopState<T> result{};
    set_result(state, result);
    return result;
}

/// A state of the loop as a tracked state with no errors, in range for matching.
template <std::size_t order, class T>
TrackedState<Wide<T>, order> to_tracked(const LoopState<T>& state) {
    TrackedState<Wide<T>, order> tracked;
    tracked.exponent = state.exponent;
    std::copy_n(state.values, order, tracked.values.begin());
    tracked.keep_in_range();
    return tracked;
}

}  // namespace stripwise::detail::affine
