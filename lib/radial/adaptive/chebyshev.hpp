#pragma once

#include <array>

#include "kernels/radial/table.hpp"

// Polynomials on [-1, 1] with `potential_terms` terms.
namespace stripwise::detail {

using Terms = std::array<double, potential_terms>;

/// Where they are sampled: -cos(jπ/12), which ascend from -1 to 1.
inline constexpr Terms chebyshev_nodes{-1,
                                       -0.96592582628906829,
                                       -0.86602540378443865,
                                       -0.70710678118654752,
                                       -0.5,
                                       -0.25881904510252076,
                                       0,
                                       0.25881904510252076,
                                       0.5,
                                       0.70710678118654752,
                                       0.86602540378443865,
                                       0.96592582628906829,
                                       1};

/// A sum of Chebyshev's polynomials.
struct ChebyshevSeries {
    static ChebyshevSeries through(const Terms& values_at_nodes);

    double operator()(double t) const {
        double next = 0, after = 0;
        for (std::size_t k = potential_terms - 1; k > 0; --k) {
            const double sum = 2 * t * next + (terms[k] - after);
            after = next;
            next = sum;
        }
        return t * next + (terms[0] - after);
    }

    ChebyshevSeries derivative() const;
    Terms powers() const;

    /// A bound, unless the nodes missed something, on its distance from the function that was
    /// sampled. The last terms tell it. The factor is what a jump between any two nodes needs.
    double error() const;

    Terms terms;
};

/// Of any polynomial with terms by powers.
template <std::size_t size>
double value_of(const std::array<double, size>& powers, double t) {
    double sum = 0;
    for (std::size_t n = size; n-- > 0;) sum = sum * t + powers[n];
    return sum;
}

/// p(centre + scale·t), from and to terms by powers.
Terms substituted(Terms powers, double centre, double scale);

}  // namespace stripwise::detail
