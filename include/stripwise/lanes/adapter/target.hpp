#pragma once

#include "stripwise/lanes/compiler.hpp"

// The instruction set that this file is being compiled for. All code that uses lanes lives in the
// namespace stripwise::detail::STRIPWISE_TARGET, so no two instruction sets share a symbol.
//
// The library's build names the set. In a caller's file it follows from the compiler's flags, and
// there STRIPWISE_TARGET_AVX512 and STRIPWISE_TARGET_AVX2 say only how wide the registers are.
#if !defined(STRIPWISE_TARGET)
#define STRIPWISE_IN_CALLER

#if defined(STRIPWISE_TARGET_SCALAR)
// Tests ask for no lanes in this way.
#elif defined(__AVX512F__)
#define STRIPWISE_TARGET_AVX512
#elif defined(__AVX__)
#define STRIPWISE_TARGET_AVX2
#elif defined(__SSE2__)
#define STRIPWISE_TARGET_SSE2
#elif defined(__aarch64__) && defined(__ARM_NEON)
#define STRIPWISE_TARGET_NEON
#else
#define STRIPWISE_TARGET_SCALAR
#endif

#if defined(STRIPWISE_TARGET_SCALAR)
#define STRIPWISE_TARGET caller_scalar
#elif defined(__AVX512VL__) && defined(__AVX512DQ__) && defined(__AVX512BW__)
#define STRIPWISE_TARGET caller_avx512vl
#elif defined(__AVX512F__)
#define STRIPWISE_TARGET caller_avx512f
#elif defined(__AVX2__) && defined(__FMA__)
#define STRIPWISE_TARGET caller_avx2_fma
#elif defined(__AVX2__)
#define STRIPWISE_TARGET caller_avx2
#elif defined(__AVX__) && defined(__FMA__)
#define STRIPWISE_TARGET caller_avx_fma
#elif defined(__AVX__)
#define STRIPWISE_TARGET caller_avx
#elif defined(__SSE3__)
#define STRIPWISE_TARGET caller_sse3
#else
#define STRIPWISE_TARGET caller
#endif

#endif

namespace stripwise::detail::STRIPWISE_TARGET {

/// Whether fma() and its kin round once.
#if defined(STRIPWISE_TARGET_SCALAR) || defined(STRIPWISE_TARGET_SSE2) || \
    (defined(STRIPWISE_TARGET_AVX2) && !defined(__FMA__))
inline constexpr bool fused_multiply_add = false;
#else
inline constexpr bool fused_multiply_add = true;
#endif

}  // namespace stripwise::detail::STRIPWISE_TARGET
