#pragma once

#include "simd/bits.hpp"
#include "simd/pack.hpp"
#include "support/numbers.hpp"

// Lanes<T> holds one real or complex T per lane, so that a kernel is written once for both.
namespace stripwise::detail::STRIPWISE_TARGET {

/// Complex numbers with their parts in separate registers.
template <class Real>
struct ComplexPack {
    static constexpr std::size_t width = Pack<Real>::width;

    Pack<Real> re, im;

    ComplexPack() = default;
    STRIPWISE_INLINE ComplexPack(Real real) : re(real), im(Real{0}) {}
    STRIPWISE_INLINE ComplexPack(Pack<Real> real, Pack<Real> imag) : re(real), im(imag) {}

    /// In lane order: `width` real parts, then `width` imaginary parts.
    static STRIPWISE_INLINE ComplexPack load(const Real* source) {
        return {Pack<Real>::load(source), Pack<Real>::load(source + width)};
    }
    STRIPWISE_INLINE void store(Real* target) const {
        re.store(target);
        im.store(target + width);
    }

    friend STRIPWISE_INLINE ComplexPack operator+(ComplexPack a, ComplexPack b) {
        return {a.re + b.re, a.im + b.im};
    }
    friend STRIPWISE_INLINE ComplexPack operator-(ComplexPack a, ComplexPack b) {
        return {a.re - b.re, a.im - b.im};
    }
    friend STRIPWISE_INLINE ComplexPack operator-(ComplexPack a) { return {-a.re, -a.im}; }
    friend STRIPWISE_INLINE ComplexPack operator*(ComplexPack a, Pack<Real> factor) {
        return {a.re * factor, a.im * factor};
    }
    friend STRIPWISE_INLINE ComplexPack operator*(ComplexPack a, ComplexPack b) {
        return {fnma(a.im, b.im, a.re * b.re), fma(a.im, b.re, a.re * b.im)};
    }
    friend STRIPWISE_INLINE ComplexPack fma(ComplexPack a, ComplexPack b, ComplexPack c) {
        return {fnma(a.im, b.im, fma(a.re, b.re, c.re)), fma(a.im, b.re, fma(a.re, b.im, c.im))};
    }
    friend STRIPWISE_INLINE ComplexPack fnma(ComplexPack a, ComplexPack b, ComplexPack c) {
        return {fma(a.im, b.im, fnma(a.re, b.re, c.re)), fnma(a.im, b.re, fnma(a.re, b.im, c.im))};
    }
    friend STRIPWISE_INLINE ComplexPack select(Mask<Real> mask, ComplexPack a, ComplexPack b) {
        return {select(mask, a.re, b.re), select(mask, a.im, b.im)};
    }
};

template <class T>
using Lanes = std::conditional_t<is_complex<T>, ComplexPack<RealOf<T>>, Pack<RealOf<T>>>;

/// The larger of the parts' absolute values: within √2 of the modulus, and cannot overflow.
template <class Real>
STRIPWISE_INLINE Pack<Real> magnitude(Pack<Real> x) {
    return abs(x);
}
template <class Real>
STRIPWISE_INLINE Pack<Real> magnitude(ComplexPack<Real> z) {
    return max_magnitude(z.re, z.im);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
