#pragma once

#include <cmath>
#include <complex>
#include <cstdint>

namespace stripwise::testing {

/// IEEE binary128, for the oracles.
#if defined(__x86_64__) || defined(__i386__)
using Quad = __float128;
#else
using Quad = long double;
#endif

/// A real or complex number in binary128.
struct Exact {
    Quad re = 0, im = 0;

    Exact() = default;
    Exact(Quad real, Quad imag) : re(real), im(imag) {}
    template <class T>
    Exact(T number) : re(std::real(number)), im(std::imag(number)) {}

    friend Exact operator+(Exact a, Exact b) { return {a.re + b.re, a.im + b.im}; }
    friend Exact operator-(Exact a, Exact b) { return {a.re - b.re, a.im - b.im}; }
    friend Exact operator*(Exact a, Exact b) {
        if (a.im == 0 && b.im == 0) return {a.re * b.re, 0};
        return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
    }

    long double modulus() const {
        const auto real = static_cast<long double>(re);
        return im == 0 ? std::abs(real) : std::hypot(real, static_cast<long double>(im));
    }

    Exact times_power_of_two(std::int64_t exponent) const {
        return *this * Exact(Quad{std::ldexp(1.0L, static_cast<int>(exponent))}, 0);
    }
};

}  // namespace stripwise::testing
