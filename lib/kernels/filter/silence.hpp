#pragma once

#include "kernels/filter/step.hpp"

// Silence. When the input stops, a section's state decays into the subnormal numbers. There
// rounding can keep it from ever reaching zero. That is a limit cycle, and each of its steps is
// slow on many CPUs. The set of states that rounding alone can sustain is the section's deadband. A
// state within it is set to zero, if the samples that come next are all zeros.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// Fewer zeros than this do not count as silence. The state is then left alone.
inline constexpr std::size_t shortest_silence = 8;

template <class T>
inline constexpr T least_normal = std::numeric_limits<T>::min();

/// In which lanes the state is within the deadband, and not zero. The early returns avoid
/// arithmetic with the subnormal limits, unless some lane's state is subnormal itself.
template <class T, class Number>
STRIPWISE_INLINE auto in_deadband(const Section<T>& s, Number first, Number second) {
    using Condition = decltype(first < second);
    const Condition is_tiny = abs(first) < Number(least_normal<T>);
    if (!any(is_tiny)) [[likely]]
        return is_tiny;
    const Condition is_moving = Number(T{0}) < max_magnitude(first, second);
    if (!any(is_tiny & is_moving)) return Condition(is_tiny & is_moving);
    const Condition is_low = abs(first) < Number(s.deadband[0]),
                    is_flat = abs(fma(Number(s.a1 / -2), first, second)) < Number(s.deadband[1]);
    return Condition(is_moving & is_low & is_flat);
}

/// Whether the state of any channel is within the deadband, and not zero.
template <class Number, class T>
STRIPWISE_INLINE bool may_cycle(const Section<T>& section, std::size_t channels, const T* state) {
    for (std::size_t c = 0; c < channels; c += sizeof(Number) / sizeof(T)) {
        if (any(in_deadband(section, load_number<Number>(state + c),
                            load_number<Number>(state + channels + c))))
            return true;
    }
    return false;
}

/// Sets the state to zero for each channel that is within the deadband and whose samples are zeros.
template <class Number, class T>
STRIPWISE_NOINLINE void end_limit_cycles(const Section<T>& section, const Samples<T>& samples,
                                         T* state) {
    const Number zero = T{0};
    for (std::size_t c = 0; c < samples.channels; c += sizeof(Number) / sizeof(T)) {
        T *const firsts = state + c, *const seconds = firsts + samples.channels;
        const Number first = load_number<Number>(firsts), second = load_number<Number>(seconds);
        Number loudest = zero;
        for (std::size_t i = 0; i < samples.rows; ++i)
            loudest = max_magnitude(
                loudest, load_number<Number>(sample_at(samples.x + c, i, samples.x_stride)));
        const auto is_within = in_deadband(section, first, second),
                   is_silent = equal(loudest, zero);
        store_number(firsts, select(is_within & is_silent, zero, first));
        store_number(seconds, select(is_within & is_silent, zero, second));
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
