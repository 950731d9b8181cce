#pragma once

#include "stripwise/lanes/adapter/bits.hpp"
#include "stripwise/lanes/adapter/transpose.hpp"
#include "stripwise/lanes/numbers.hpp"

// Lanes<T> holds one real or complex T per lane, so that a kernel is written once for both.
namespace stripwise::detail::STRIPWISE_TARGET {

/// Complex numbers with their parts in separate registers.
template <class Part>
struct Complex {
    Part re, im;

    friend STRIPWISE_INLINE Complex operator+(Complex a, Complex b) {
        return {a.re + b.re, a.im + b.im};
    }
    friend STRIPWISE_INLINE Complex operator-(Complex a, Complex b) {
        return {a.re - b.re, a.im - b.im};
    }
    friend STRIPWISE_INLINE Complex operator-(Complex a, Part real) { return {a.re - real, a.im}; }
    friend STRIPWISE_INLINE Complex operator-(Complex a) { return {-a.re, -a.im}; }
    friend STRIPWISE_INLINE Complex operator*(Complex a, Part real) {
        return {a.re * real, a.im * real};
    }
    friend STRIPWISE_INLINE Complex operator*(Complex a, Complex b) {
        return {fnma(a.im, b.im, a.re * b.re), fma(a.im, b.re, a.re * b.im)};
    }
    friend STRIPWISE_INLINE Complex fma(Part real, Complex b, Complex c) {
        return {fma(real, b.re, c.re), fma(real, b.im, c.im)};
    }
    friend STRIPWISE_INLINE Complex fma(Complex a, Complex b, Complex c) {
        return {fnma(a.im, b.im, fma(a.re, b.re, c.re)), fma(a.im, b.re, fma(a.re, b.im, c.im))};
    }
    friend STRIPWISE_INLINE Complex fnma(Complex a, Complex b, Complex c) { return fma(-a, b, c); }
    friend STRIPWISE_INLINE Complex fnma(Part real, Complex b, Complex c) {
        return fma(-real, b, c);
    }
    friend STRIPWISE_INLINE Complex rounded(Complex a) { return {rounded(a.re), rounded(a.im)}; }
    template <class Condition>
    friend STRIPWISE_INLINE Complex select(Condition mask, Complex a, Complex b) {
        return {select(mask, a.re, b.re), select(mask, a.im, b.im)};
    }
};

template <class T>
using Lanes = std::conditional_t<is_complex<T>, Complex<Pack<RealOf<T>>>, Pack<RealOf<T>>>;

template <class T>
inline constexpr std::size_t lane_count = Pack<RealOf<T>>::width;

/// How many Lanes<T> hold one row of a bundle. A real step must wait for the one before, so two
/// independent registers keep the multipliers busy. A complex step has enough independent work
/// alone.
template <class T>
inline constexpr std::size_t lockstep_registers = is_complex<T> ? 1 : 2;

/// Real numbers as a Lanes<T>.
template <class T>
STRIPWISE_INLINE Lanes<T> from_real(Pack<RealOf<T>> real) {
    if constexpr (is_complex<T>) {
        return {real, RealOf<T>{0}};
    } else {
        return real;
    }
}

/// |x|, or max(|re|, |im|), which is within a factor of √2 of the modulus and cannot overflow. The
/// maximum may ignore a NaN in one part, so test for zero with is_zero, and for NaN with
/// flag_non_finite.
template <class Part>
STRIPWISE_INLINE Part magnitude(Part x) {
    return abs(x);
}
template <class Part>
STRIPWISE_INLINE Part magnitude(Complex<Part> z) {
    return max_magnitude(z.re, z.im);
}

/// The lanes that are exactly zero. A lane with a NaN in either part is not.
template <class Part>
STRIPWISE_INLINE auto is_zero(Part x) {
    return equal(x, Part(0));
}
template <class Part>
STRIPWISE_INLINE auto is_zero(Complex<Part> z) {
    return is_zero(abs(z.re) + abs(z.im));
}

/// max(size, magnitude(z)).
template <class Part>
STRIPWISE_INLINE Part max_magnitude(Part size, Complex<Part> z) {
    return max_magnitude(size, magnitude(z));
}

template <class Part>
STRIPWISE_INLINE Part raised_to(Part peak, Complex<Part> z) {
    return max(peak, magnitude(z));
}

/// sum + 0·x: `sum` itself if x is finite, and NaN otherwise. A loop passes each entry through
/// this, and one test at its end shows whether any was infinite or NaN.
template <class Part>
STRIPWISE_INLINE Part flag_non_finite(Part sum, Part x) {
    return fma(x, Part(0), sum);
}
template <class Part>
STRIPWISE_INLINE Part flag_non_finite(Part sum, Complex<Part> z) {
    return flag_non_finite(flag_non_finite(sum, z.re), z.im);
}

template <class Part>
STRIPWISE_INLINE Part reciprocal(Part x) {
    return Part(1) / x;
}
template <class Part>
STRIPWISE_INLINE Complex<Part> reciprocal(Complex<Part> z) {
    const Part scale = inverse_power_of_two(magnitude(z));  // so that re² + im² stays in range
    const Complex<Part> unit = z * scale;
    const Part factor = scale / fma(unit.re, unit.re, unit.im * unit.im);
    return {unit.re * factor, -unit.im * factor};
}

template <class Part>
STRIPWISE_INLINE Part real_part(Part x) {
    return x;
}
template <class Part>
STRIPWISE_INLINE Part real_part(Complex<Part> z) {
    return z.re;
}

/// The shuffle that takes the real parts (parity 0) or the imaginary parts (1) of interleaved
/// numbers.
template <std::size_t parity>
struct EveryOther {
    static constexpr std::size_t source(std::size_t lane, std::size_t /*width*/) {
        return 2 * lane + parity;
    }
};

/// The shuffle that interleaves real and imaginary parts again, for the lower (0) or upper (1)
/// lanes.
template <std::size_t half>
struct Alternate {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        return (half * width + lane) / 2 + (half * width + lane) % 2 * width;
    }
};

/// Loads lane_count<T> consecutive numbers, one to a lane.
template <class T>
STRIPWISE_INLINE Lanes<T> load_lanes(const T* source) {
    using V = Pack<RealOf<T>>;
    const auto* parts = reinterpret_cast<const RealOf<T>*>(source);
    if constexpr (is_complex<T>) {
        const V first = V::load(parts), second = V::load(parts + V::width);
        return {shuffle<EveryOther<0>>(first, second), shuffle<EveryOther<1>>(first, second)};
    } else {
        return V::load(parts);
    }
}

template <class T>
STRIPWISE_INLINE void store_lanes(T* target, Lanes<T> value) {
    auto* parts = reinterpret_cast<RealOf<T>*>(target);
    if constexpr (is_complex<T>) {
        shuffle<Alternate<0>>(value.re, value.im).store(parts);
        shuffle<Alternate<1>>(value.re, value.im).store(parts + lane_count<T>);
    } else {
        value.store(parts);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
