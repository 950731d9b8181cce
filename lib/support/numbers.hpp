#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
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
inline constexpr double eps = epsilon<double>;

/// Matching is in double whatever the caller's type.
template <class T>
using Wide = std::conditional_t<is_complex<T>, std::complex<double>, double>;

/// A number between -1 and 1, for vectors that need only be unlike any structure in a matrix.
constexpr double next_random(std::uint64_t& seed) {
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return static_cast<double>(static_cast<std::int64_t>(seed)) * 0x1p-63;
}

constexpr std::size_t divide_up(std::size_t n, std::size_t divisor) {
    return (n + divisor - 1) / divisor;
}

}  // namespace stripwise::detail

/// Applies a macro to each element type, for explicit instantiations.
#define STRIPWISE_FOR_EACH_NUMBER(apply) \
    apply(float) apply(double) apply(std::complex<float>) apply(std::complex<double>)
