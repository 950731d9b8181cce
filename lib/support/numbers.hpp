#pragma once

#include <complex>
#include <cstddef>
#include <limits>

namespace stripwise::detail {

template <class T>
struct NumberTraits {
    using Real = T;
};
template <class T>
struct NumberTraits<std::complex<T>> {
    using Real = T;
};

template <class T>
using RealOf = typename NumberTraits<T>::Real;

/// How many reals make one T.
template <class T>
inline constexpr std::size_t parts_of = std::is_same_v<T, RealOf<T>> ? 1 : 2;

template <class T>
inline constexpr bool is_complex = parts_of<T> == 2;

template <class T>
inline constexpr RealOf<T> epsilon = std::numeric_limits<RealOf<T>>::epsilon();

constexpr std::size_t divide_up(std::size_t n, std::size_t divisor) {
    return (n + divisor - 1) / divisor;
}

}  // namespace stripwise::detail

/// Applies a macro to each element type, for explicit instantiations.
#define STRIPWISE_FOR_EACH_NUMBER(apply) \
    apply(float) apply(double) apply(std::complex<float>) apply(std::complex<double>)
