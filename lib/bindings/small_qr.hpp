#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "support/numbers.hpp"

namespace stripwise::detail {

/// The QR algorithm without square roots (Pal, Walker and Kahan), for matrices so small that it
/// beats a search. d becomes the eigenvalues, in no order. The norm must be near 1. `squares` has
/// the squared off-diagonals. Returns false if it does not converge.
inline bool eigenvalues_by_qr(std::span<double> d, std::span<double> squares) {
    constexpr double tiny = epsilon<double> * epsilon<double> / 4;
    const auto is_negligible = [&](std::size_t i) {
        return squares[i] <= tiny * (std::abs(d[i] * d[i + 1]) + 0x1p-400);
    };
    std::size_t sweeps_left = 30 * d.size();
    for (std::size_t last = d.size() - 1; last > 0;) {
        std::size_t first = last;
        while (first > 0 && !is_negligible(first - 1)) --first;
        if (first == last) {
            --last;
            continue;
        }
        if (sweeps_left-- == 0) return false;
        // Wilkinson's shift: the eigenvalue of the last two rows that is nearer their corner.
        const double half_gap = (d[last - 1] - d[last]) / 2;
        const double offset =
            squares[last - 1] /
            (half_gap +
             std::copysign(std::sqrt(half_gap * half_gap + squares[last - 1]), half_gap));
        const double shift = d[last] - offset;
        if (first + 1 == last) {
            d[first] += offset;
            d[last] = shift;
            squares[first] = 0;
            continue;
        }
        double cos2 = 1, sin2 = 0, corner = d[first] - shift, pivot2 = corner * corner;
        for (std::size_t i = first; i < last; ++i) {
            const double length2 = pivot2 + squares[i], zero_pivot_value = cos2 * squares[i];
            if (i > first) squares[i - 1] = sin2 * length2;
            cos2 = pivot2 / length2;
            sin2 = squares[i] / length2;
            const double next_corner = cos2 * (d[i + 1] - shift) - sin2 * corner;
            d[i] = corner + (d[i + 1] - next_corner);
            corner = next_corner;
            pivot2 = cos2 == 0 ? zero_pivot_value : corner * corner / cos2;
        }
        squares[last - 1] = sin2 * pivot2;
        d[last] = corner + shift;
    }
    return true;
}

}  // namespace stripwise::detail
