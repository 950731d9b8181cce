#pragma once

#include <array>
#include <cmath>
#include <complex>

#include "kernels/filter/table.hpp"

namespace stripwise::detail {

/// The first is no smaller than the second.
template <class T>
std::array<std::complex<double>, 2> poles_of(const Section<T>& s) {
    const double middle = s.a1 / -2.0, discriminant = middle * middle - s.a2,
                 root = std::sqrt(std::abs(discriminant));
    const std::complex<double> half =
        discriminant < 0 ? std::complex<double>(0, root) : std::copysign(root, middle);
    return {middle + half, middle - half};
}

}  // namespace stripwise::detail
