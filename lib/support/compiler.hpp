#pragma once

#include <cstdint>

#include "stripwise/lanes/compiler.hpp"

// What only the library itself asks of a compiler: the floating-point control word, and 128-bit
// products. The rest is in the header above, which formulas need too.
namespace stripwise::detail::builtin {

#if defined(__x86_64__) || defined(_M_X64)
#define STRIPWISE_HAS_CONTROL_WORD
#if defined(__GNUC__) || defined(__clang__)
/// SSE's control and status register. Unlike the intrinsics, these stop the compiler from moving
/// loads and stores across them, and with those the arithmetic that the register is to govern.
STRIPWISE_INLINE void read_control_word(std::uint32_t& word) {
    asm volatile("stmxcsr %0" : "=m"(word) : : "memory");
}
STRIPWISE_INLINE void write_control_word(const std::uint32_t& word) {
    asm volatile("ldmxcsr %0" : : "m"(word) : "memory");
}
#else
STRIPWISE_INLINE void read_control_word(std::uint32_t& word) { word = _mm_getcsr(); }
STRIPWISE_INLINE void write_control_word(const std::uint32_t& word) { _mm_setcsr(word); }
#endif
#endif

/// A 128-bit unsigned integer.
struct DoubleWord {
    std::uint64_t high, low;
};

STRIPWISE_INLINE constexpr DoubleWord full_product(std::uint64_t a, std::uint64_t b) {
#if defined(__SIZEOF_INT128__)
    __extension__ const auto product = static_cast<unsigned __int128>(a) * b;
    return {static_cast<std::uint64_t>(product >> 64), static_cast<std::uint64_t>(product)};
#else
    constexpr std::uint64_t half = 0xffff'ffff;
    const std::uint64_t first = (a >> 32) * (b & half) + ((a & half) * (b & half) >> 32);
    const std::uint64_t second = (a & half) * (b >> 32) + (first & half);
    return {(a >> 32) * (b >> 32) + (first >> 32) + (second >> 32), a * b};
#endif
}

}  // namespace stripwise::detail::builtin
