#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstdint>

#include "stripwise/scaled.hpp"
#include "support/compiler.hpp"
#include "support/numbers.hpp"

// Exact scaling by powers of two, and arithmetic that keeps exponents apart from mantissas.
namespace stripwise::detail {

/// 2^exponent, for exponents from -1022 to 1023.
STRIPWISE_INLINE double power_of_two(std::int64_t exponent) {
    return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

/// floor(log2 x) of a positive number, and 0 for zero, infinity and NaN.
STRIPWISE_INLINE std::int64_t binary_exponent(double x) {
    const auto field = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(x) >> 52 & 0x7ff);
    if (STRIPWISE_RARELY(field == 0)) return x == 0 ? 0 : std::ilogb(x);
    return field == 0x7ff ? 0 : field - 1023;
}

/// |x|, or max(|re|, |im|).
template <class T>
RealOf<T> magnitude(T x) {
    if constexpr (is_complex<T>) {
        return std::max(std::abs(x.real()), std::abs(x.imag()));
    } else {
        return std::abs(x);
    }
}

template <class T>
T conjugate(T x) {
    if constexpr (is_complex<T>) return std::conj(x);
    return x;
}

template <class T>
bool is_finite(T x) {
    return std::isfinite(std::real(x)) && std::isfinite(std::imag(x));
}

/// x · 2^exponent where that power is not a normal double. Beyond ±2200, every finite nonzero x
/// overflows or vanishes. That raises its flag, on which callers rely.
template <class Real>
STRIPWISE_NOINLINE Real times_extreme_power(Real x, std::int64_t exponent) {
    return std::ldexp(x, static_cast<int>(std::clamp<std::int64_t>(exponent, -2200, 2200)));
}

/// x · 2^exponent for any exponent, rounded once.
template <class T>
T times_power_of_two(T x, std::int64_t exponent) {
    if constexpr (is_complex<T>) {
        return {times_power_of_two(x.real(), exponent), times_power_of_two(x.imag(), exponent)};
    } else if (exponent >= -1022 && exponent <= 1023) {
        return static_cast<T>(x * power_of_two(exponent));
    } else {
        return times_extreme_power(x, exponent);
    }
}

/// 2^exponent, but 0 below the normal range, and 2^1023 above it. It has no branch.
STRIPWISE_INLINE double saturated_power_of_two(std::int64_t exponent) {
    return power_of_two(std::min<std::int64_t>(std::max<std::int64_t>(exponent, -1023), 1023));
}

/// The same number with the mantissa's magnitude in [1, 2), unless it is zero or not finite.
template <class T>
Scaled<T> scaled(T mantissa, std::int64_t exponent = 0) {
    const double size = magnitude(mantissa);
    if (size == 0) return {mantissa, 0};
    const std::int64_t own = binary_exponent(size);
    return {times_power_of_two(mantissa, -own), exponent + own};
}

template <class T>
Scaled<T> operator*(Scaled<T> a, Scaled<T> b) {
    return scaled(a.mantissa * b.mantissa, a.exponent + b.exponent);
}

template <class T>
Scaled<T> operator+(Scaled<T> a, Scaled<T> b) {
    if (a.mantissa == T{0}) return b;
    if (b.mantissa == T{0}) return a;
    if (a.exponent < b.exponent) std::swap(a, b);
    return scaled(a.mantissa + times_power_of_two(b.mantissa, b.exponent - a.exponent), a.exponent);
}

template <class T>
Scaled<T> operator-(Scaled<T> a, Scaled<T> b) {
    return a + Scaled<T>{-b.mantissa, b.exponent};
}

}  // namespace stripwise::detail
