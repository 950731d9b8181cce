#pragma once

#include <complex>
#include <cstddef>
#include <limits>

#include "stripwise/lanes/compiler.hpp"

// The element types.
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

/// T in double precision. A recurrence's matching works in it, whatever the caller's type.
template <class T>
using Wide = std::conditional_t<is_complex<T>, std::complex<double>, double>;

/// a·b by the schoolbook formula. std::complex's own product calls a slow routine to recover
/// infinities.
template <class T>
STRIPWISE_INLINE T product(T a, T b) {
    if constexpr (is_complex<T>) {
        return {a.real() * b.real() - a.imag() * b.imag(),
                a.real() * b.imag() + a.imag() * b.real()};
    } else {
        return a * b;
    }
}

/// a·b + c. Registers fuse it if they can, and plain numbers do not.
template <class Number>
STRIPWISE_INLINE Number multiply_add(Number a, Number b, Number c) {
    if constexpr (std::is_floating_point_v<RealOf<Number>>) {
        return product(a, b) + c;
    } else {
        return fma(a, b, c);
    }
}

}  // namespace stripwise::detail
