#pragma once

#if defined(__FMA__)
#include <immintrin.h>
#endif

#include <cstdint>

#include "stripwise/lanes/adapter/target.hpp"

// The registers and primitive operations behind Pack, with the lane counts and the fused arithmetic
// of AVX-512, for tests on a CPU that lacks it. A register is two of the compiler's 256-bit
// vectors: GCC would keep one of 512 bits in memory, and compare it lane by lane.
namespace stripwise::detail::STRIPWISE_TARGET::backend {

template <class T>
inline constexpr std::size_t width = 64 / sizeof(T);

template <class T>
struct Halves;

template <class T>
using Register = Halves<T>;
template <class T>
using Batch = Halves<T>;
template <class T>
using Condition = Halves<std::conditional_t<sizeof(T) == 8, std::int64_t, std::int32_t>>;

/// Lanes of numbers, or of the integers that are their bits or their truth values.
template <class T>
struct alignas(64) Halves {
    typedef T Half __attribute__((vector_size(32)));

    Half lower, upper;

#define STRIPWISE_BY_HALVES(Result, op)                              \
    friend STRIPWISE_INLINE Result operator op(Halves a, Halves b) { \
        using Part = typename Result::Half;                          \
        return {Part(a.lower op b.lower), Part(a.upper op b.upper)}; \
    }
    STRIPWISE_BY_HALVES(Halves, +)
    STRIPWISE_BY_HALVES(Halves, -)
    STRIPWISE_BY_HALVES(Halves, *)
    STRIPWISE_BY_HALVES(Halves, /)
    STRIPWISE_BY_HALVES(Halves, &)
    STRIPWISE_BY_HALVES(Halves, |)
    STRIPWISE_BY_HALVES(Halves, ^)
    STRIPWISE_BY_HALVES(Condition<T>, <)
    STRIPWISE_BY_HALVES(Condition<T>, <=)
    STRIPWISE_BY_HALVES(Condition<T>, ==)
#undef STRIPWISE_BY_HALVES

    STRIPWISE_INLINE Halves operator-() const { return {-lower, -upper}; }
    STRIPWISE_INLINE Halves operator~() const { return {~lower, ~upper}; }
    STRIPWISE_INLINE Halves operator+(T each) const { return {lower + each, upper + each}; }
    STRIPWISE_INLINE Halves operator>>(int by) const { return {lower >> by, upper >> by}; }
    STRIPWISE_INLINE Halves operator<<(int by) const { return {lower << by, upper << by}; }
};

template <class T>
STRIPWISE_INLINE Halves<T> broadcast(T value) {
    const auto half = value - typename Halves<T>::Half{};  // keeps the sign of a zero
    return {half, half};
}
template <class T>
STRIPWISE_INLINE Halves<T> load(const T* lower, const T* upper) {
    typename Halves<T>::Half first, second;
    builtin::copy_bytes(&first, lower, sizeof first);
    builtin::copy_bytes(&second, upper, sizeof second);
    return {first, second};
}
template <class T>
STRIPWISE_INLINE Halves<T> load(const T* source) {
    return load(source, source + width<T> / 2);
}
template <class T>
STRIPWISE_INLINE void store(T* lower, T* upper, Halves<T> value) {
    const auto first = value.lower, second = value.upper;
    builtin::copy_bytes(lower, &first, sizeof first);
    builtin::copy_bytes(upper, &second, sizeof second);
}
template <class T>
STRIPWISE_INLINE void store(T* target, Halves<T> value) {
    store(target, target + width<T> / 2, value);
}

/// The half of shuffle()'s result that starts at lane `first`. It gathers candidates from a and
/// from b, and then picks one of the two in each lane.
template <class Pattern, std::size_t first, class T, std::size_t... lane>
STRIPWISE_INLINE auto shuffled_half(Halves<T> a, Halves<T> b,
                                    std::index_sequence<lane...> /*all*/) {
    constexpr std::size_t size = width<T>;
    return __builtin_shufflevector(
        __builtin_shufflevector(a.lower, a.upper, Pattern::source(first + lane, size) % size...),
        __builtin_shufflevector(b.lower, b.upper, Pattern::source(first + lane, size) % size...),
        (Pattern::source(first + lane, size) / size * size / 2 + lane)...);
}
template <class Pattern, class T>
STRIPWISE_INLINE Halves<T> shuffle(Halves<T> a, Halves<T> b) {
    constexpr std::make_index_sequence<width<T> / 2> lanes;
    return {shuffled_half<Pattern, 0>(a, b, lanes),
            shuffled_half<Pattern, width<T> / 2>(a, b, lanes)};
}

template <class T>
STRIPWISE_INLINE Halves<T> select(Condition<T> mask, Halves<T> a, Halves<T> b) {
    return {mask.lower ? a.lower : b.lower, mask.upper ? a.upper : b.upper};
}
template <class T>
STRIPWISE_INLINE Halves<T> max(Halves<T> a, Halves<T> b) {
    return select(b < a, a, b);
}
template <class T>
STRIPWISE_INLINE Halves<T> min(Halves<T> a, Halves<T> b) {
    return select(a < b, a, b);
}
template <class T>
STRIPWISE_INLINE Halves<T> abs(Halves<T> x) {
    using Words = typename Condition<T>::Half;
    using Half = typename Halves<T>::Half;
    const Words all_but_sign = ~Words(broadcast(-T{0}).lower);
    return {Half(Words(x.lower) & all_but_sign), Half(Words(x.upper) & all_but_sign)};
}
template <class T>
STRIPWISE_INLINE Halves<T> sqrt(Halves<T> x) {
    for (std::size_t lane = 0; lane < width<T> / 2; ++lane) {
        x.lower[lane] = builtin::sqrt(x.lower[lane]);
        x.upper[lane] = builtin::sqrt(x.upper[lane]);
    }
    return x;
}

template <class T>
STRIPWISE_INLINE Condition<T> negation(Condition<T> mask) {
    return ~mask;
}
template <class Word>
STRIPWISE_INLINE bool any(Halves<Word> mask) {
    const auto either = Halves<std::int64_t>::Half(mask.lower | mask.upper);
    return (either[0] | either[1] | either[2] | either[3]) != 0;
}
template <class Word>
STRIPWISE_INLINE bool all(Halves<Word> mask) {
    return !any(~mask);
}

template <class Half>
STRIPWISE_INLINE Half fma_of_half(Half a, Half b, Half c) {
#if defined(__FMA__)
    if constexpr (sizeof a[0] == sizeof(double)) {
        return _mm256_fmadd_pd(a, b, c);
    } else {
        return _mm256_fmadd_ps(a, b, c);
    }
#else
    for (std::size_t lane = 0; lane < sizeof a / sizeof a[0]; ++lane)
        c[lane] = builtin::fma(a[lane], b[lane], c[lane]);
    return c;
#endif
}
template <class T>
STRIPWISE_INLINE Halves<T> fma(Halves<T> a, Halves<T> b, Halves<T> c) {
    return {fma_of_half(a.lower, b.lower, c.lower), fma_of_half(a.upper, b.upper, c.upper)};
}
template <class T>
STRIPWISE_INLINE Halves<T> rounded(Halves<T> x) {
    return x;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::backend
