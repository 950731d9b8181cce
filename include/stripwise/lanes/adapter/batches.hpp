#pragma once

#include "stripwise/lanes/adapter/complex.hpp"

// What a caller's formula computes with: xsimd's batches, or plain numbers where there are no
// lanes.
namespace stripwise::detail::STRIPWISE_TARGET {

template <class T>
using Batch = backend::Batch<T>;

template <class Real>
STRIPWISE_INLINE Batch<Real> to_batch(Pack<Real> x) {
    return x.batch();
}
template <class Real>
STRIPWISE_INLINE Batch<std::complex<Real>> to_batch(Complex<Pack<Real>> z) {
    return Batch<std::complex<Real>>(z.re.batch(), z.im.batch());
}

/// Whether a formula in T may give this as a coefficient: a number or a batch, and real if T is.
template <class T, class Given>
inline constexpr bool is_coefficient = std::is_arithmetic_v<Given> ||
                                       std::is_same_v<Given, Batch<RealOf<T>>> ||
                                       std::is_same_v<Given, Batch<T>> ||
                                       (is_complex<T> && is_complex<Given>);

template <class T, class Given>
STRIPWISE_INLINE Lanes<T> to_lanes(const Given& x) {
    using Real = RealOf<T>;
    if constexpr (std::is_arithmetic_v<Given>) {
        return from_real<T>(static_cast<Real>(x));
    } else if constexpr (std::is_same_v<Given, Batch<Real>>) {
        return from_real<T>(Pack<Real>::wrap(x));
    } else {
        return {to_lanes<Real>(x.real()), to_lanes<Real>(x.imag())};
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET

#if !defined(STRIPWISE_TARGET_SCALAR)
// C++ lets a real number meet a complex one, but xsimd does not let a real batch. With these, a
// formula such as `energy - v` means the same on both. They must be in xsimd's namespace to be
// found.
namespace xsimd {

#define STRIPWISE_MIXED(op)                                                                      \
    template <std::floating_point Real, class Arch>                                              \
    STRIPWISE_INLINE auto operator op(const batch<Real, Arch>& x, const std::complex<Real>& z) { \
        return batch<std::complex<Real>, Arch>(x) op batch<std::complex<Real>, Arch>(z);         \
    }                                                                                            \
    template <std::floating_point Real, class Arch>                                              \
    STRIPWISE_INLINE auto operator op(const std::complex<Real>& z, const batch<Real, Arch>& x) { \
        return batch<std::complex<Real>, Arch>(z) op batch<std::complex<Real>, Arch>(x);         \
    }
STRIPWISE_MIXED(+)
STRIPWISE_MIXED(-)
STRIPWISE_MIXED(*)
STRIPWISE_MIXED(/)
#undef STRIPWISE_MIXED

}  // namespace xsimd
#endif
