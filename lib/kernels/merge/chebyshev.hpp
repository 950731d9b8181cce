#pragma once

#include "kernels/merge/table.hpp"
#include "stripwise/lanes/adapter/bits.hpp"

// The tables for interpolation at Chebyshev points of the first kind, made at compile time.
namespace stripwise::detail::STRIPWISE_TARGET::merge {

using V = Pack<double>;

inline constexpr std::size_t terms = multipole_terms;

struct Chebyshev {
    double points[terms];       ///< On the interval from 0 to 1, descending.
    double barycentric[terms];  ///< Their weights in the barycentric formula.
    /// [i][k] is what the value at point i adds to the coefficient of T_k in the interpolant.
    double series_from_values[terms][terms];
    /// Its transpose, which turns moments Σ charge·T_k into equivalent charges at the points.
    double charges_from_moments[terms][terms];

    constexpr Chebyshev() {
        for (std::size_t i = 0; i < terms; ++i) {
            points[i] = static_cast<double>((1 + cosine(2 * i + 1)) / 2);
            barycentric[i] =
                static_cast<double>(cosine(2 * i + 1 + 3 * terms)) * (i % 2 == 0 ? 1 : -1);
            for (std::size_t k = 0; k < terms; ++k) {
                series_from_values[i][k] = charges_from_moments[k][i] =
                    static_cast<double>(cosine(k * (2 * i + 1)) * (k == 0 ? 1 : 2) / terms);
            }
        }
    }

    /// cos(π·steps / (2·terms)), by its Taylor series in the first quadrant.
    static constexpr long double cosine(std::size_t steps) {
        steps %= 4 * terms;
        if (steps > 2 * terms) steps = 4 * terms - steps;
        if (steps > terms) return -cosine(2 * terms - steps);
        const long double angle = 3.14159265358979323846264338L * steps / (2 * terms);
        long double sum = 1;
        for (int k = 26; k > 0; k -= 2) sum = 1 - sum * angle * angle / (k * (k - 1));
        return sum;
    }
};

inline constexpr Chebyshev chebyshev;

}  // namespace stripwise::detail::STRIPWISE_TARGET::merge
