#pragma once

#include "simd/pack.hpp"

// xsimd has no transpose before 13.1, and no fast one for AVX-512 before 14.3. The compiler picks
// the instructions for these shuffles on every instruction set.
namespace stripwise::detail::STRIPWISE_TARGET {

template <class Pattern, class T, std::size_t... lane>
STRIPWISE_INLINE Pack<T> shuffle_lanes(Pack<T> a, Pack<T> b, std::index_sequence<lane...> /*all*/) {
    if constexpr (Pack<T>::width == 1) {
        return Pattern::source(0, 1) == 0 ? a : b;
    } else {
        return Pack<T>::wrap(
            __builtin_shufflevector(a.raw, b.raw, Pattern::source(lane, Pack<T>::width)...));
    }
}

/// Lane i of the result is lane Pattern::source(i, width) of a followed by b.
template <class Pattern, class T>
STRIPWISE_INLINE Pack<T> shuffle(Pack<T> a, Pack<T> b) {
    return shuffle_lanes<Pattern>(a, b, std::make_index_sequence<Pack<T>::width>{});
}

/// Within every `span` lanes, interleaves the lower or upper halves of a and b, `run` at a time.
template <std::size_t span, std::size_t run, bool upper>
struct Interleave {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        const std::size_t piece = lane % span / run;
        return piece % 2 * width + lane / span * span + (upper ? span / 2 : 0) + piece / 2 * run +
               lane % run;
    }
};

template <std::size_t span, std::size_t run, std::size_t distance, class T>
STRIPWISE_INLINE void interleave_rows(Pack<T>* rows) {
    STRIPWISE_UNROLL
    for (std::size_t pair = 0; pair < Pack<T>::width / 2; ++pair) {
        const std::size_t i = pair / distance * 2 * distance + pair % distance;
        const Pack<T> a = rows[i], b = rows[i + distance];
        rows[i] = shuffle<Interleave<span, run, false>>(a, b);
        rows[i + distance] = shuffle<Interleave<span, run, true>>(a, b);
    }
}

/// Transposes the square of Pack<T>::width packs at `rows`.
template <class T>
STRIPWISE_INLINE void transpose(Pack<T>* rows) {
    constexpr std::size_t width = Pack<T>::width;
    // Shuffles within 128 bits are the cheapest, so those squares are turned whole.
    if constexpr (width > 1 && sizeof(T) == sizeof(float)) {
        interleave_rows<4, 1, 2>(rows);
        interleave_rows<4, 1, 1>(rows);
    } else if constexpr (width > 1) {
        interleave_rows<2, 1, 1>(rows);
        if constexpr (width > 2) interleave_rows<4, 2, 2>(rows);
    }
    if constexpr (width > 4) interleave_rows<8, 4, 4>(rows);
    if constexpr (width > 8) interleave_rows<16, 8, 8>(rows);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
