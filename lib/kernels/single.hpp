#pragma once

#include "kernels/lanes.hpp"

// Single<T> is one real or complex number with the operations of Lanes<T>, so that a serial loop
// shares its step with the lockstep one and rounds alike.
namespace stripwise::detail::STRIPWISE_TARGET {

template <class Real>
struct One {
    Real raw;

    One() = default;
    STRIPWISE_INLINE One(Real value) : raw(value) {}

    friend STRIPWISE_INLINE One operator+(One a, One b) { return a.raw + b.raw; }
    friend STRIPWISE_INLINE One operator-(One a, One b) { return a.raw - b.raw; }
    friend STRIPWISE_INLINE One operator*(One a, One b) { return a.raw * b.raw; }
    friend STRIPWISE_INLINE One operator-(One a) { return -a.raw; }
    friend STRIPWISE_INLINE One fma(One a, One b, One c) {
        if constexpr (!fused_multiply_add) {
            return a * b + c;
        } else {
            return builtin::fma(a.raw, b.raw, c.raw);
        }
    }
    friend STRIPWISE_INLINE One fnma(One a, One b, One c) { return fma(-a, b, c); }
    friend STRIPWISE_INLINE One fms(One a, One b, One c) { return fma(a, b, -c); }
    friend STRIPWISE_INLINE bool equal(One a, One b) { return a.raw == b.raw; }
    friend STRIPWISE_INLINE One operator/(One a, One b) { return a.raw / b.raw; }
    friend STRIPWISE_INLINE bool operator<(One a, One b) { return a.raw < b.raw; }
    friend STRIPWISE_INLINE One select(bool condition, One a, One b) { return condition ? a : b; }
    friend STRIPWISE_INLINE One abs(One a) { return builtin::abs(a.raw); }
    friend STRIPWISE_INLINE One min(One a, One b) { return a.raw < b.raw ? a.raw : b.raw; }
    friend STRIPWISE_INLINE One max(One a, One b) { return a.raw > b.raw ? a.raw : b.raw; }
    friend STRIPWISE_INLINE One max_magnitude(One a, One b) { return max(abs(a), abs(b)); }
    friend STRIPWISE_INLINE One inverse_power_of_two(One a) {
        Real lanes[Pack<Real>::width];
        inverse_power_of_two(Pack<Real>(a.raw)).store(lanes);
        return lanes[0];
    }
};

STRIPWISE_INLINE bool any(bool condition) { return condition; }

template <class T>
using Single = std::conditional_t<is_complex<T>, Complex<One<RealOf<T>>>, One<RealOf<T>>>;

template <class T>
STRIPWISE_INLINE Single<T> load_single(const T* source) {
    const auto* parts = reinterpret_cast<const RealOf<T>*>(source);
    if constexpr (is_complex<T>) {
        return {parts[0], parts[1]};
    } else {
        return parts[0];
    }
}

template <class T>
STRIPWISE_INLINE void store_single(T* target, Single<T> value) {
    auto* parts = reinterpret_cast<RealOf<T>*>(target);
    if constexpr (is_complex<T>) {
        parts[0] = value.re.raw;
        parts[1] = value.im.raw;
    } else {
        parts[0] = value.raw;
    }
}

/// The sum of the parts' absolute values, which keeps a NaN.
template <class Real>
STRIPWISE_INLINE Real absolute_sum(One<Real> x) {
    return abs(x).raw;
}
template <class Real>
STRIPWISE_INLINE Real absolute_sum(Complex<One<Real>> z) {
    return absolute_sum(z.re) + absolute_sum(z.im);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
