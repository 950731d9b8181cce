#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

#include "bindings/lapack/blocks.hpp"
#include "support/scaled.hpp"

// The QR algorithm without square roots (Pal, Walker and Kahan). It works in place, and computes in
// double whatever the type that it stores.
namespace stripwise::detail::lapack {

/// One step on an unreduced matrix, given its squared off-diagonals.
template <class T>
void qr_step(std::span<T> d, std::span<T> squares) {
    const std::size_t last = squares.size();
    // Wilkinson's shift: the eigenvalue of the last two rows that is nearer their corner.
    const double half_gap = (double{d[last - 1]} - d[last]) / 2;
    const double radius = std::sqrt(half_gap * half_gap + squares[last - 1]);
    const double offset = squares[last - 1] / (half_gap + std::copysign(radius, half_gap));
    const double shift = d[last] - offset;
    if (last == 1) {
        d[0] = static_cast<T>(d[0] + offset);
        d[1] = static_cast<T>(shift);
        squares[0] = 0;
        return;
    }
    double cos2 = 1, sin2 = 0, corner = d[0] - shift, pivot2 = corner * corner;
    for (std::size_t i = 0; i < last; ++i) {
        const double length2 = pivot2 + squares[i], zero_pivot_value = cos2 * squares[i];
        if (i > 0) squares[i - 1] = static_cast<T>(sin2 * length2);
        cos2 = pivot2 / length2;
        sin2 = squares[i] / length2;
        const double next_corner = cos2 * (d[i + 1] - shift) - sin2 * corner;
        d[i] = static_cast<T>(corner + (d[i + 1] - next_corner));
        corner = next_corner;
        // A subnormal cosine has too few digits to divide by.
        const bool is_zero_pivot = cos2 < std::numeric_limits<double>::min();
        pivot2 = is_zero_pivot ? zero_pivot_value : corner * corner / cos2;
    }
    squares[last - 1] = static_cast<T>(sin2 * pivot2);
    d[last] = static_cast<T>(corner + shift);
}

/// A graded matrix keeps its small eigenvalues only if the steps run from its large end. Returns
/// whether the matrix was turned round.
template <class T>
bool put_large_end_first(std::span<T> d, std::span<T> e) {
    if (std::pair(std::abs(d.front()), std::abs(e.front())) >=
        std::pair(std::abs(d.back()), std::abs(e.back())))
        return false;
    std::reverse(d.begin(), d.end());
    std::reverse(e.begin(), e.end());
    return true;
}

/// Replaces d by the eigenvalues, in no order, and destroys e. Returns whether it converged.
template <class T>
bool eigenvalues_by_qr(std::span<T> d, std::span<T> e) {
    put_large_end_first(d, e);
    // As large as squares allow, which leaves small entries the most room.
    const std::int64_t exponent =
        std::numeric_limits<T>::max_exponent / 2 - 6 - binary_exponent(largest_entry<T>(d, e));
    for (T& entry : d) entry = times_power_of_two(entry, exponent);
    for (T& entry : e)
        entry = times_power_of_two(entry, exponent) * times_power_of_two(entry, exponent);

    const auto has_converged = [&](std::size_t i) {
        constexpr double tiny = double{epsilon<T>} * epsilon<T> / 4;
        return e[i] <= tiny * std::abs(double{d[i]} * d[i + 1]) + std::numeric_limits<T>::min();
    };
    std::size_t steps_left = 30 * d.size();
    for (std::size_t last = e.size(); last > 0;) {
        std::size_t first = last;
        while (first > 0 && !has_converged(first - 1)) --first;
        if (first == last) {
            --last;
            continue;
        }
        if (steps_left-- == 0) return false;
        if (first > 0) e[first - 1] = 0;
        qr_step(d.subspan(first, last + 1 - first), e.subspan(first, last - first));
    }
    for (T& entry : d) entry = times_power_of_two(entry, -exponent);
    return true;
}

}  // namespace stripwise::detail::lapack
