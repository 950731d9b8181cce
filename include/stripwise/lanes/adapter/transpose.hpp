#pragma once

#include <concepts>

#include "stripwise/lanes/adapter/pack.hpp"

// Shuffles and transposes of registers. xsimd has no transpose before 13.1, and no fast one for
// AVX-512 before 14.3. The compiler picks the instructions for these shuffles on every instruction
// set.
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
#if defined(STRIPWISE_TARGET_EMULATED512)
    return Pack<T>::wrap(backend::shuffle<Pattern>(a.raw, b.raw));
#else
    return shuffle_lanes<Pattern>(a, b, std::make_index_sequence<Pack<T>::width>{});
#endif
}

#if defined(STRIPWISE_TARGET_AVX512)
template <class T>
STRIPWISE_INLINE Pack<T> load_halves(const T* lower, const T* upper) {
    const __m512d low =
        _mm512_castpd256_pd512(_mm256_loadu_pd(reinterpret_cast<const double*>(lower)));
    const __m256d high = _mm256_loadu_pd(reinterpret_cast<const double*>(upper));
    return Pack<T>::wrap(backend::Register<T>(_mm512_insertf64x4(low, high, 1)));
}
template <class T>
STRIPWISE_INLINE void store_halves(T* lower, T* upper, Pack<T> pack) {
    _mm256_storeu_pd(reinterpret_cast<double*>(lower), _mm512_castpd512_pd256(__m512d(pack.raw)));
    _mm256_storeu_pd(reinterpret_cast<double*>(upper),
                     _mm512_extractf64x4_pd(__m512d(pack.raw), 1));
}
#elif defined(STRIPWISE_TARGET_AVX2)
template <class T>
STRIPWISE_INLINE Pack<T> load_halves(const T* lower, const T* upper) {
    return Pack<T>::wrap(backend::Register<T>(_mm256_loadu2_m128d(
        reinterpret_cast<const double*>(upper), reinterpret_cast<const double*>(lower))));
}
template <class T>
STRIPWISE_INLINE void store_halves(T* lower, T* upper, Pack<T> pack) {
    _mm256_storeu2_m128d(reinterpret_cast<double*>(upper), reinterpret_cast<double*>(lower),
                         __m256d(pack.raw));
}
#elif defined(STRIPWISE_TARGET_EMULATED512)
template <class T>
STRIPWISE_INLINE Pack<T> load_halves(const T* lower, const T* upper) {
    return Pack<T>::wrap(backend::load(lower, upper));
}
template <class T>
STRIPWISE_INLINE void store_halves(T* lower, T* upper, Pack<T> pack) {
    backend::store(lower, upper, pack.raw);
}
#endif

/// load_halves for floats that become doubles.
template <std::same_as<double> T>
STRIPWISE_INLINE Pack<T> load_halves(const float* lower, const float* upper) {
#if defined(STRIPWISE_TARGET_AVX512)
    return Pack<T>::wrap(_mm512_cvtps_pd(_mm256_loadu2_m128(upper, lower)));
#elif defined(STRIPWISE_TARGET_AVX2)
    const __m128i both = _mm_unpacklo_epi64(_mm_loadu_si64(lower), _mm_loadu_si64(upper));
    return Pack<T>::wrap(_mm256_cvtps_pd(_mm_castsi128_ps(both)));
#else
    constexpr std::size_t half = Pack<T>::width / 2;
    return lanes_from<T>([=](std::size_t s) STRIPWISE_INLINE_LAMBDA {
        return s < half ? lower[s] : upper[s - half];
    });
#endif
}

/// store_halves for doubles that are rounded to floats.
STRIPWISE_INLINE void store_halves(float* lower, float* upper, Pack<double> pack) {
    constexpr std::size_t half = Pack<double>::width / 2;
    float lanes[Pack<double>::width];
    store_narrowed(lanes, pack);
    builtin::copy_bytes(lower, lanes, half * sizeof(float));
    builtin::copy_bytes(upper, lanes + half, half * sizeof(float));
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

template <std::size_t span, std::size_t run, std::size_t distance, std::size_t side, class T>
STRIPWISE_INLINE void interleave_rows(Pack<T>* rows) {
    STRIPWISE_UNROLL
    for (std::size_t pair = 0; pair < side / 2; ++pair) {
        const std::size_t i = pair / distance * 2 * distance + pair % distance;
        const Pack<T> a = rows[i], b = rows[i + distance];
        rows[i] = shuffle<Interleave<span, run, false>>(a, b);
        rows[i + distance] = shuffle<Interleave<span, run, true>>(a, b);
    }
}

/// Transposes the squares of `side` lanes by `side` rows that lie next to each other in `rows`.
template <std::size_t side, class T>
STRIPWISE_INLINE void transpose_squares(Pack<T>* rows) {
    // Shuffles within 128 bits are the cheapest, so they transpose the smallest squares.
    if constexpr (side > 1 && sizeof(T) == sizeof(float)) {
        interleave_rows<4, 1, 2, side>(rows);
        interleave_rows<4, 1, 1, side>(rows);
    } else if constexpr (side > 1) {
        interleave_rows<2, 1, 1, side>(rows);
        if constexpr (side > 2) interleave_rows<4, 2, 2, side>(rows);
    }
    if constexpr (side > 4) interleave_rows<8, 4, 4, side>(rows);
    if constexpr (side > 8) interleave_rows<16, 8, 8, side>(rows);
}

/// Transposes the square of Pack<T>::width packs at `rows`.
template <class T>
STRIPWISE_INLINE void transpose(Pack<T>* rows) {
    transpose_squares<Pack<T>::width>(rows);
}

/// How many rows load_transposed and store_transposed move. A register of over 128 bits is loaded
/// as two halves from different strips. That does the transpose's costliest shuffle for free, on
/// half the rows.
template <class T>
inline constexpr std::size_t transposed_rows = sizeof(Pack<T>) > 16 ? Pack<T>::width / 2
                                                                    : Pack<T>::width;

/// Sets lane s of rows[i] to strip(s)[i], for i < transposed_rows<T>. Strips of floats may fill
/// rows of doubles.
template <class T, class StripAt>
STRIPWISE_INLINE void load_transposed(const StripAt& strip, Pack<T>* rows) {
    constexpr auto count = static_cast<std::ptrdiff_t>(transposed_rows<T>);
    STRIPWISE_UNROLL
    for (std::ptrdiff_t s = 0; s < count; ++s) {
        if constexpr (count != Pack<T>::width) {
            rows[s] = load_halves<T>(strip(s), strip(s + count));
        } else if constexpr (sizeof(*strip(s)) < sizeof(T)) {
            rows[s] = load_as_double(strip(s));
        } else {
            rows[s] = Pack<T>::load(strip(s));
        }
    }
    transpose_squares<count>(rows);
}

/// The inverse of load_transposed. It overwrites `rows`.
template <class T, class StripAt>
STRIPWISE_INLINE void store_transposed(const StripAt& strip, Pack<T>* rows) {
    constexpr auto count = static_cast<std::ptrdiff_t>(transposed_rows<T>);
    transpose_squares<count>(rows);
    STRIPWISE_UNROLL
    for (std::ptrdiff_t s = 0; s < count; ++s) {
        if constexpr (count != Pack<T>::width) {
            store_halves(strip(s), strip(s + count), rows[s]);
        } else if constexpr (sizeof(*strip(s)) < sizeof(T)) {
            store_narrowed(strip(s), rows[s]);
        } else {
            rows[s].store(strip(s));
        }
    }
}

/// The two above, for strips that start `stride` apart.
template <class T>
STRIPWISE_INLINE void load_transposed(const T* first, std::ptrdiff_t stride, Pack<T>* rows) {
    load_transposed([=](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return first + s * stride; },
                    rows);
}
template <class T>
STRIPWISE_INLINE void store_transposed(T* first, std::ptrdiff_t stride, Pack<T>* rows) {
    store_transposed([=](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return first + s * stride; },
                     rows);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
