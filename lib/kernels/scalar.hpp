#pragma once

#include "stripwise/lanes/adapter/complex.hpp"

// Scalar<T> is one real or complex number with the operations of Lanes<T>, so that a serial loop
// shares its step with the lockstep one and rounds alike.
namespace stripwise::detail::STRIPWISE_TARGET {

template <class Real>
struct RealScalar {
    Real raw;

    RealScalar() = default;
    STRIPWISE_INLINE RealScalar(Real value) : raw(value) {}

    friend STRIPWISE_INLINE RealScalar operator+(RealScalar a, RealScalar b) {
        return a.raw + b.raw;
    }
    friend STRIPWISE_INLINE RealScalar operator-(RealScalar a, RealScalar b) {
        return a.raw - b.raw;
    }
    friend STRIPWISE_INLINE RealScalar operator*(RealScalar a, RealScalar b) {
        return a.raw * b.raw;
    }
    friend STRIPWISE_INLINE RealScalar operator-(RealScalar a) { return -a.raw; }
    friend STRIPWISE_INLINE RealScalar fma(RealScalar a, RealScalar b, RealScalar c) {
        if constexpr (!fused_multiply_add) {
            return a * b + c;
        } else {
            return builtin::fma(a.raw, b.raw, c.raw);
        }
    }
    friend STRIPWISE_INLINE RealScalar fnma(RealScalar a, RealScalar b, RealScalar c) {
        return fma(-a, b, c);
    }
    friend STRIPWISE_INLINE RealScalar fms(RealScalar a, RealScalar b, RealScalar c) {
        return fma(a, b, -c);
    }
    friend STRIPWISE_INLINE bool equal(RealScalar a, RealScalar b) { return a.raw == b.raw; }
    friend STRIPWISE_INLINE RealScalar operator/(RealScalar a, RealScalar b) {
        return a.raw / b.raw;
    }
    friend STRIPWISE_INLINE bool operator<(RealScalar a, RealScalar b) { return a.raw < b.raw; }
    friend STRIPWISE_INLINE RealScalar select(bool condition, RealScalar a, RealScalar b) {
        return condition ? a : b;
    }
    friend STRIPWISE_INLINE RealScalar rounded(RealScalar a) { return a; }
    friend STRIPWISE_INLINE RealScalar abs(RealScalar a) { return builtin::abs(a.raw); }
    friend STRIPWISE_INLINE RealScalar min(RealScalar a, RealScalar b) {
        return a.raw < b.raw ? a.raw : b.raw;
    }
    friend STRIPWISE_INLINE RealScalar max(RealScalar a, RealScalar b) {
        return a.raw > b.raw ? a.raw : b.raw;
    }
    friend STRIPWISE_INLINE RealScalar max_magnitude(RealScalar a, RealScalar b) {
        return max(abs(a), abs(b));
    }
    friend STRIPWISE_INLINE RealScalar inverse_power_of_two(RealScalar a) {
        Real lanes[Pack<Real>::width];
        inverse_power_of_two(Pack<Real>(a.raw)).store(lanes);
        return lanes[0];
    }
};

STRIPWISE_INLINE bool any(bool condition) { return condition; }

template <class T>
using Scalar =
    std::conditional_t<is_complex<T>, Complex<RealScalar<RealOf<T>>>, RealScalar<RealOf<T>>>;

template <class T>
STRIPWISE_INLINE Scalar<T> load_scalar(const T* source) {
    const auto* parts = reinterpret_cast<const RealOf<T>*>(source);
    if constexpr (is_complex<T>) {
        return {parts[0], parts[1]};
    } else {
        return parts[0];
    }
}

template <class T>
STRIPWISE_INLINE void store_scalar(T* target, Scalar<T> value) {
    auto* parts = reinterpret_cast<RealOf<T>*>(target);
    if constexpr (is_complex<T>) {
        parts[0] = value.re.raw;
        parts[1] = value.im.raw;
    } else {
        parts[0] = value.raw;
    }
}

/// |x|, or |re| + |im|. Unlike magnitude() it is NaN if either part is.
template <class Real>
STRIPWISE_INLINE Real absolute_sum(RealScalar<Real> x) {
    return abs(x).raw;
}
template <class Real>
STRIPWISE_INLINE Real absolute_sum(Complex<RealScalar<Real>> z) {
    return absolute_sum(z.re) + absolute_sum(z.im);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
