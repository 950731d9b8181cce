#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

// What kernels and drivers ask of a compiler beyond C++20, but for the vector types in adapter/.
// Only the branch for GCC and Clang has been run.
//
// A kernel may not call the standard library's inline functions: see docs/architecture.md. The ones
// here are always inlined, so they are safe.

#if defined(__x86_64__) || defined(__i386__) || defined(_M_X64) || defined(_M_IX86)
#define STRIPWISE_X86
#endif

#if defined(__GNUC__) || defined(__clang__)

#define STRIPWISE_PRAGMA(text) _Pragma(#text)
#define STRIPWISE_INLINE inline __attribute__((always_inline))
#define STRIPWISE_INLINE_LAMBDA __attribute__((always_inline))
#define STRIPWISE_NOINLINE __attribute__((noinline))
#define STRIPWISE_COLD __attribute__((cold, noinline))
#define STRIPWISE_FLATTEN __attribute__((flatten))
#define STRIPWISE_UNROLL_BY(count) STRIPWISE_PRAGMA(GCC unroll count)
#define STRIPWISE_RARELY(condition) __builtin_expect(condition, 0)
#define STRIPWISE_BUILTIN(name) __builtin_##name
#define STRIPWISE_PREFETCH(address, locality) __builtin_prefetch(address, 0, locality)

#else

#include <intrin.h>
#include <math.h>
#include <string.h>

#define STRIPWISE_INLINE __forceinline
#define STRIPWISE_INLINE_LAMBDA
#define STRIPWISE_NOINLINE __declspec(noinline)
#define STRIPWISE_COLD __declspec(noinline)
#define STRIPWISE_FLATTEN
#define STRIPWISE_UNROLL_BY(count)
#define STRIPWISE_RARELY(condition) (condition)
#define STRIPWISE_BUILTIN(name) ::name
#define STRIPWISE_PREFETCH(address, locality) static_cast<void>(address)

#endif

/// No standard has it, but GCC, Clang and MSVC spell it alike.
#define STRIPWISE_RESTRICT __restrict

/// Put before a loop of constant length. Once it is unrolled, the arrays that it indexes can be
/// registers.
#define STRIPWISE_UNROLL STRIPWISE_UNROLL_BY(32)

namespace stripwise::detail::builtin {

template <class To, class From>
STRIPWISE_INLINE constexpr To bit_cast(const From& from) {
    return __builtin_bit_cast(To, from);
}

inline constexpr double infinity = __builtin_huge_val(), not_a_number = __builtin_nan("");

STRIPWISE_INLINE float abs(float x) { return STRIPWISE_BUILTIN(fabsf)(x); }
STRIPWISE_INLINE double abs(double x) { return STRIPWISE_BUILTIN(fabs)(x); }
STRIPWISE_INLINE float sqrt(float x) { return STRIPWISE_BUILTIN(sqrtf)(x); }
STRIPWISE_INLINE double sqrt(double x) { return STRIPWISE_BUILTIN(sqrt)(x); }
STRIPWISE_INLINE float fma(float a, float b, float c) { return STRIPWISE_BUILTIN(fmaf)(a, b, c); }
STRIPWISE_INLINE double fma(double a, double b, double c) {
    return STRIPWISE_BUILTIN(fma)(a, b, c);
}
STRIPWISE_INLINE double exp(double x) { return STRIPWISE_BUILTIN(exp)(x); }
STRIPWISE_INLINE bool sign_bit(double x) { return STRIPWISE_BUILTIN(signbit)(x); }

/// a > b, with no trap for a NaN.
template <class T>
STRIPWISE_INLINE bool is_greater(T a, T b) {
    return STRIPWISE_BUILTIN(isgreater)(a, b);
}

STRIPWISE_INLINE void copy_bytes(void* to, const void* from, std::size_t count) {
    STRIPWISE_BUILTIN(memcpy)(to, from, count);
}
STRIPWISE_INLINE void clear_bytes(void* to, std::size_t count) {
    STRIPWISE_BUILTIN(memset)(to, 0, count);
}

}  // namespace stripwise::detail::builtin

namespace stripwise::detail {

/// The minimum. A kernel may not call std::min: the linker keeps one copy of that for all callers,
/// and it could be the one compiled for a CPU that the program does not run on.
STRIPWISE_INLINE constexpr std::size_t lesser(std::size_t a, std::size_t b) {
    return a < b ? a : b;
}

template <class Body, std::size_t... index>
STRIPWISE_INLINE void unroll_over(Body& body, std::index_sequence<index...> /*indices*/) {
    (body(std::integral_constant<std::size_t, index>{}), ...);
}

/// Calls body(0) ... body(count - 1) with constant indices, which keeps arrays in registers.
template <std::size_t count, class Body>
STRIPWISE_INLINE void unroll(Body&& body) {
    unroll_over(body, std::make_index_sequence<count>{});
}

}  // namespace stripwise::detail
