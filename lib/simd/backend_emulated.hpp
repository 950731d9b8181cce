#pragma once

#if defined(__FMA__)
#include <immintrin.h>
#endif

#include <cstdint>

#include "simd/target.hpp"

// The registers and primitive operations behind Pack, with the lane counts and the fused arithmetic
// of AVX-512, for tests on a CPU that lacks it. A register is a vector type of the compiler.
namespace stripwise::detail::STRIPWISE_TARGET::backend {

template <class T>
struct Vectors {
    using Flag = std::conditional_t<sizeof(T) == 8, std::int64_t, std::int32_t>;
    typedef T Whole __attribute__((vector_size(64)));
    typedef T Half __attribute__((vector_size(32)));
    typedef Flag WholeMask __attribute__((vector_size(64)));
    typedef Flag HalfMask __attribute__((vector_size(32)));
};

template <class T>
using Register = typename Vectors<T>::Whole;
template <class T>
using Condition = typename Vectors<T>::WholeMask;

template <class T>
inline constexpr std::size_t width = sizeof(Register<T>) / sizeof(T);

/// GCC compares and selects lane by lane in a vector that is wider than the CPU's, so those
/// operations take each half by itself.
template <class Half>
struct Halves {
    Half lower, upper;

    template <class Whole>
    STRIPWISE_INLINE Whole joined() const {
        return builtin::bit_cast<Whole>(*this);
    }
};

template <class T>
struct Batch : Halves<typename Vectors<T>::Half> {
    using Parts = Halves<typename Vectors<T>::Half>;
    using Masks = Halves<typename Vectors<T>::HalfMask>;

    STRIPWISE_INLINE Batch(Register<T> whole) : Parts(builtin::bit_cast<Parts>(whole)) {}

    friend STRIPWISE_INLINE Condition<T> operator<(Batch a, Batch b) {
        return Masks{a.lower < b.lower, a.upper < b.upper}.template joined<Condition<T>>();
    }
    friend STRIPWISE_INLINE Condition<T> operator<=(Batch a, Batch b) {
        return Masks{a.lower <= b.lower, a.upper <= b.upper}.template joined<Condition<T>>();
    }
    friend STRIPWISE_INLINE Condition<T> operator==(Batch a, Batch b) {
        return Masks{a.lower == b.lower, a.upper == b.upper}.template joined<Condition<T>>();
    }
};

template <class T>
STRIPWISE_INLINE Register<T> broadcast(T value) {
    const auto half = value - typename Vectors<T>::Half{};  // keeps the sign of a zero
    return typename Batch<T>::Parts{half, half}.template joined<Register<T>>();
}
template <class T>
STRIPWISE_INLINE Register<T> load(const T* source) {
    Register<T> value;
    builtin::copy_bytes(&value, source, sizeof value);
    return value;
}
template <class T>
STRIPWISE_INLINE void store(T* target, Register<T> value) {
    builtin::copy_bytes(target, &value, sizeof value);
}

template <class T>
STRIPWISE_INLINE Register<T> select(Condition<T> condition, Batch<T> a, Batch<T> b) {
    const auto mask = builtin::bit_cast<typename Batch<T>::Masks>(condition);
    return typename Batch<T>::Parts{mask.lower ? a.lower : b.lower, mask.upper ? a.upper : b.upper}
        .template joined<Register<T>>();
}
template <class T>
STRIPWISE_INLINE Register<T> max(Batch<T> a, Batch<T> b) {
    return select(b < a, a, b);
}
template <class T>
STRIPWISE_INLINE Register<T> min(Batch<T> a, Batch<T> b) {
    return select(a < b, a, b);
}
template <class T>
STRIPWISE_INLINE Register<T> abs(Batch<T> x) {
    const auto signs = builtin::bit_cast<Condition<T>>(broadcast(-T{0}));
    return builtin::bit_cast<Register<T>>(x.template joined<Condition<T>>() & ~signs);
}
template <class T>
STRIPWISE_INLINE Register<T> sqrt(Batch<T> x) {
    auto roots = x.template joined<Register<T>>();
    for (std::size_t lane = 0; lane < width<T>; ++lane) roots[lane] = builtin::sqrt(roots[lane]);
    return roots;
}

template <class T>
STRIPWISE_INLINE Condition<T> negation(Condition<T> condition) {
    return ~condition;
}
template <class Mask>
STRIPWISE_INLINE bool any(Mask condition) {
    const auto words = builtin::bit_cast<Batch<double>::Masks>(condition);
    const auto either = words.lower | words.upper;
    return (either[0] | either[1] | either[2] | either[3]) != 0;
}
template <class Mask>
STRIPWISE_INLINE bool all(Mask condition) {
    return !any(~condition);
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
STRIPWISE_INLINE Register<T> fma(Batch<T> a, Batch<T> b, Batch<T> c) {
    return typename Batch<T>::Parts{fma_of_half(a.lower, b.lower, c.lower),
                                    fma_of_half(a.upper, b.upper, c.upper)}
        .template joined<Register<T>>();
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::backend
