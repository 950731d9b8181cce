#pragma once

#include <cstdint>
#include <limits>

#include "stripwise/lanes/adapter/pack.hpp"

// Operations on the sign and exponent bits of a Pack.
namespace stripwise::detail::STRIPWISE_TARGET {

/// The lanes of a Pack<T> as unsigned integers of the same size. Sums wrap around.
/// These use the compiler's vector types: xsimd's casts and andnot change between its versions.
template <class T>
struct Bits {
    using Word = std::conditional_t<sizeof(T) == 8, std::uint64_t, std::uint32_t>;
#if defined(STRIPWISE_TARGET_SCALAR)
    using Raw = Word;
#elif defined(STRIPWISE_TARGET_EMULATED512)
    using Raw = backend::Halves<Word>;
#else
    typedef Word Raw __attribute__((vector_size(sizeof(Pack<T>))));
#endif

    static constexpr int sign_position = 8 * sizeof(T) - 1;
    static constexpr int mantissa_bits = std::numeric_limits<T>::digits - 1;
    static constexpr int exponent_bias = std::numeric_limits<T>::max_exponent - 1;
    static constexpr Word sign_mask = Word{1} << sign_position;
    static constexpr Word exponent_mask = Word{2 * exponent_bias + 1} << mantissa_bits;

    Raw raw;

    static STRIPWISE_INLINE Bits all(Word word) { return {Raw{} + word}; }
    static STRIPWISE_INLINE Bits of(Pack<T> pack) { return {builtin::bit_cast<Raw>(pack.raw)}; }
    STRIPWISE_INLINE Pack<T> as_pack() const {
        return Pack<T>::wrap(builtin::bit_cast<backend::Register<T>>(raw));
    }

    /// The lanes as signed integers.
    STRIPWISE_INLINE void store(std::make_signed_t<Word>* target) const {
        builtin::copy_bytes(target, &raw, sizeof raw);
    }

    friend STRIPWISE_INLINE Bits operator+(Bits a, Bits b) { return {a.raw + b.raw}; }
    friend STRIPWISE_INLINE Bits operator-(Bits a, Bits b) { return {a.raw - b.raw}; }
    friend STRIPWISE_INLINE Bits operator&(Bits a, Bits b) { return {a.raw & b.raw}; }
    friend STRIPWISE_INLINE Bits operator|(Bits a, Bits b) { return {a.raw | b.raw}; }
    friend STRIPWISE_INLINE Bits operator^(Bits a, Bits b) { return {a.raw ^ b.raw}; }
    friend STRIPWISE_INLINE Bits operator~(Bits a) { return {~a.raw}; }
    friend STRIPWISE_INLINE Bits operator>>(Bits a, int places) { return {a.raw >> places}; }
    friend STRIPWISE_INLINE Bits operator<<(Bits a, int places) { return {a.raw << places}; }
};

/// 1 in the lanes whose sign bit is set, else 0.
template <class T>
STRIPWISE_INLINE Bits<T> sign_bit(Pack<T> x) {
    return Bits<T>::of(x) >> Bits<T>::sign_position;
}

/// 1 in the lanes where the sign bit turns on between a and b, or between b and c, else 0. Three
/// values in a row cannot turn negative twice, so one test serves two steps of a sequence.
template <class T>
STRIPWISE_INLINE Bits<T> turns_negative(Pack<T> a, Pack<T> b, Pack<T> c) {
    const Bits<T> first = Bits<T>::of(a), second = Bits<T>::of(b), third = Bits<T>::of(c);
#if defined(STRIPWISE_TARGET_AVX512)
    constexpr int truth_table = 0x2e;  // second ? ~first : third
    const Bits<T> turned{typename Bits<T>::Raw(_mm512_ternarylogic_epi64(
        __m512i(first.raw), __m512i(second.raw), __m512i(third.raw), truth_table))};
#else
    const Bits<T> turned = (~first & second) | (~second & third);
#endif
    return turned >> Bits<T>::sign_position;
}

/// The power of two p for which p·|x| is in [1, 2). |x| must be below 2^1023, or 2^127 in float.
/// For zero and subnormal x, the result is the largest finite power of two.
template <class T>
STRIPWISE_INLINE Pack<T> inverse_power_of_two(Pack<T> x) {
    using B = Bits<T>;
    constexpr auto largest_power = typename B::Word{2 * B::exponent_bias} << B::mantissa_bits;
    return (B::all(largest_power) - (B::of(x) & B::all(B::exponent_mask))).as_pack();
}

/// 2^k, for whole numbers k in the range of the normal exponents. The last bit of 1.5/eps is worth
/// 1, so its sum with k has k in its low bits.
template <class T>
STRIPWISE_INLINE Pack<T> power_of_two(Pack<T> k) {
    using B = Bits<T>;
    const Pack<T> offset = T{1.5} / std::numeric_limits<T>::epsilon();
    return ((B::of(k + offset) + B::all(B::exponent_bias)) << B::mantissa_bits).as_pack();
}

/// max(|a|, |b|).
template <class T>
STRIPWISE_INLINE Pack<T> max_magnitude(Pack<T> a, Pack<T> b) {
#if defined(STRIPWISE_TARGET_AVX512) && defined(__AVX512DQ__)
    constexpr int larger_without_sign = 0b1011;
    if constexpr (sizeof(T) == sizeof(double)) {
        return Pack<T>::wrap(_mm512_range_pd(a.raw, b.raw, larger_without_sign));
    } else {
        return Pack<T>::wrap(_mm512_range_ps(a.raw, b.raw, larger_without_sign));
    }
#else
    return max(abs(a), abs(b));
#endif
}

/// max(peak, |x|), for a peak that is not negative.
template <class T>
STRIPWISE_INLINE Pack<T> raised_to(Pack<T> peak, Pack<T> x) {
#if defined(STRIPWISE_TARGET_AVX512)
    return max_magnitude(peak, x);
#else
    return max(peak, abs(x));
#endif
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
