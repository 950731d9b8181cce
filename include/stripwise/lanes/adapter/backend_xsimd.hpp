#pragma once

#include "stripwise/lanes/adapter/target.hpp"

// xsimd builds wide operations from narrow ones, so the AVX-512 object could emit its own copy of
// an SSE2 function. In the library, a namespace per instruction set keeps such copies apart.
#if !defined(STRIPWISE_IN_CALLER)
#define STRIPWISE_JOIN_TOKENS(a, b) a##b
#define STRIPWISE_JOIN(a, b) STRIPWISE_JOIN_TOKENS(a, b)
#define xsimd STRIPWISE_JOIN(stripwise_xsimd_, STRIPWISE_TARGET)
#endif

// GCC 12 takes the deliberately undefined operands in its own AVX-512 intrinsics for mistakes.
#pragma GCC diagnostic push
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <xsimd/xsimd.hpp>
#pragma GCC diagnostic pop

// The registers and primitive operations behind Pack, on every vector instruction set.
namespace stripwise::detail::STRIPWISE_TARGET::backend {

#if defined(STRIPWISE_IN_CALLER) && !defined(STRIPWISE_TARGET_NEON)
using Arch = xsimd::default_arch;
#elif defined(STRIPWISE_TARGET_AVX512)
using Arch = xsimd::avx512bw;
#elif defined(STRIPWISE_TARGET_AVX2)
using Arch = xsimd::fma3<xsimd::avx2>;
#elif defined(STRIPWISE_TARGET_SSE2)
using Arch = xsimd::sse2;
#else
using Arch = xsimd::neon64;
#endif

template <class T>
using Batch = xsimd::batch<T, Arch>;
#if defined(STRIPWISE_TARGET_AVX512)
/// A batch whose comparisons, unlike those of AVX-512, do not convert to integers.
template <class T>
using NarrowBatch = xsimd::batch<T, xsimd::sse2>;
#endif
template <class T>
using Register = typename Batch<T>::register_type;
template <class T>
using Condition = xsimd::batch_bool<T, Arch>;

template <class T>
inline constexpr std::size_t width = Batch<T>::size;

template <class T>
STRIPWISE_INLINE Register<T> broadcast(T value) {
    return Batch<T>(value);
}
template <class T>
STRIPWISE_INLINE Register<T> load(const T* source) {
    return Batch<T>::load_unaligned(source);
}
template <class T>
STRIPWISE_INLINE void store(T* target, Batch<T> value) {
    value.store_unaligned(target);
}

using xsimd::abs;
using xsimd::all;
using xsimd::any;
using xsimd::max;
using xsimd::min;
using xsimd::select;

#if defined(STRIPWISE_TARGET_NEON)
// xsimd 8 only approximates this on NEON.
STRIPWISE_INLINE Register<float> sqrt(Batch<float> x) { return vsqrtq_f32(x); }
STRIPWISE_INLINE Register<double> sqrt(Batch<double> x) { return vsqrtq_f64(x); }
#else
using xsimd::sqrt;
#endif

template <class T>
STRIPWISE_INLINE Condition<T> negation(Condition<T> condition) {
    return ~condition;
}

// xsimd 8 does not fuse on AVX-512, and fuses only some signs on NEON. The compiler folds the
// negations of fms and fnma into this one operation.
template <class T>
STRIPWISE_INLINE Register<T> fma(Register<T> a, Register<T> b, Register<T> c) {
#if defined(STRIPWISE_TARGET_AVX512)
    if constexpr (sizeof(T) == sizeof(double)) {
        return _mm512_fmadd_pd(a, b, c);
    } else {
        return _mm512_fmadd_ps(a, b, c);
    }
#elif defined(STRIPWISE_TARGET_AVX2) && defined(__FMA__)
    if constexpr (sizeof(T) == sizeof(double)) {
        return _mm256_fmadd_pd(a, b, c);
    } else {
        return _mm256_fmadd_ps(a, b, c);
    }
#elif defined(STRIPWISE_TARGET_NEON)
    if constexpr (sizeof(T) == sizeof(double)) {
        return vfmaq_f64(c, a, b);
    } else {
        return vfmaq_f32(c, a, b);
    }
#else
    return a * b + c;
#endif
}

template <class T>
STRIPWISE_INLINE Register<T> rounded(Register<T> x) {
#if defined(STRIPWISE_IN_CALLER) && defined(STRIPWISE_TARGET_NEON)
    asm("" : "+w"(x));
#elif defined(STRIPWISE_IN_CALLER)
    asm("" : "+v"(x));
#endif
    return x;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::backend
