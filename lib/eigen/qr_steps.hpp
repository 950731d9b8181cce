#pragma once

#include <span>

#include "eigen/two_rows.hpp"
#include "support/compiler.hpp"

// The QR algorithm with its rotations, in place on a matrix of norm near 1. Each is passed on as
// rotate(i, cosine, sine), for rows i and i + 1.
namespace stripwise::detail {

/// Chases a bulge down an unreduced matrix, with Wilkinson's shift.
template <class T, class Rotate>
void chase_bulge(T* d, T* e, std::size_t first, std::size_t last, const Rotate& rotate) {
    const TwoRows corner(d[last - 1], d[last], e[last - 1]);
    if (last == first + 1) {
        d[first] = static_cast<T>(corner.top);
        d[last] = static_cast<T>(corner.bottom);
        e[first] = 0;
        return rotate(first, corner.cosine(), -corner.tangent * corner.cosine());
    }
    double diagonal = d[first], coupling = e[first];
    double pivot = diagonal - corner.bottom, bulge = coupling;
    for (std::size_t i = first; i < last; ++i) {
        const double length = std::sqrt(pivot * pivot + bulge * bulge);
        const double cosine = length > 0x1p-500 ? pivot / length : 1,
                     sine = length > 0x1p-500 ? bulge / length : 0;
        if (i > first) e[i - 1] = static_cast<T>(length);
        const double turn = sine * (d[i + 1] - diagonal) + 2 * cosine * coupling;
        d[i] = static_cast<T>(diagonal + sine * turn);
        diagonal = d[i + 1] - sine * turn;
        pivot = cosine * turn - coupling;
        if (i + 1 < last) {
            bulge = sine * e[i + 1];
            coupling = cosine * e[i + 1];
        }
        rotate(i, cosine, sine);
    }
    d[last] = static_cast<T>(diagonal);
    e[last - 1] = static_cast<T>(pivot);
}

/// Leaves the eigenvalues in d, in no order. is_negligible(i) is about e[i]. Returns whether it
/// converged.
template <class T, class IsNegligible, class Rotate>
bool diagonalise(std::span<T> d, std::span<T> e, const IsNegligible& is_negligible,
                 const Rotate& rotate) {
    std::size_t steps_left = 30 * d.size();
    for (std::size_t last = e.size(); last > 0 && steps_left > 0;) {
        std::size_t first = last;
        while (first > 0 && !is_negligible(first - 1)) --first;
        if (first > 0) e[first - 1] = 0;
        if (first == last) {
            --last;
        } else {
            chase_bulge(d.data(), e.data(), first, last, rotate);
            --steps_left;
        }
    }
    return steps_left > 0;
}

/// Turns two vectors as that step turned their rows.
template <class T>
void rotate_pair(T* STRIPWISE_RESTRICT p, T* STRIPWISE_RESTRICT q, std::size_t length, T cosine,
                 T sine) {
    for (std::size_t i = 0; i < length; ++i) {
        const T x = p[i], y = q[i];
        p[i] = cosine * x + sine * y;
        q[i] = cosine * y - sine * x;
    }
}

}  // namespace stripwise::detail
