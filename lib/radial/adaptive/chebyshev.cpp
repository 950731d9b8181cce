#include "radial/adaptive/chebyshev.hpp"

#include <cmath>

#include "support/compiler.hpp"

namespace stripwise::detail {
namespace {

constexpr std::size_t degree = potential_terms - 1, half_degree = degree / 2;

/// What the value at node `degree - j` adds to term k. That at node j adds the same, or its
/// opposite.
constexpr auto node_weights = [] {
    std::array<std::array<double, half_degree + 1>, potential_terms> table{};
    for (std::size_t k = 0; k <= degree; ++k) {
        for (std::size_t j = 0; j <= half_degree; ++j) {
            const std::size_t angle = j * k % (2 * degree);
            const double cosine = -chebyshev_nodes[angle <= degree ? angle : 2 * degree - angle];
            table[k][j] = cosine / half_degree / (j == 0 ? 2 : 1) / (k % degree == 0 ? 2 : 1);
        }
    }
    return table;
}();

constexpr auto polynomials = [] {
    std::array<Terms, potential_terms> table{{{1}, {0, 1}}};
    for (std::size_t k = 2; k <= degree; ++k) {
        for (std::size_t j = 0; j <= k; ++j)
            table[k][j] = (j > 0 ? 2 * table[k - 1][j - 1] : 0) - table[k - 2][j];
    }
    return table;
}();

}  // namespace

ChebyshevSeries ChebyshevSeries::through(const Terms& values_at_nodes) {
    // Without the middle value, a large constant does not round into the other terms.
    const double base = values_at_nodes[half_degree];
    std::array<std::array<double, half_degree>, 2> parts{};
    for (std::size_t j = 0; j < half_degree; ++j) {
        const double left = values_at_nodes[j] - base, right = values_at_nodes[degree - j] - base;
        parts[0][j] = right + left;
        parts[1][j] = right - left;
    }
    ChebyshevSeries series{};
    for (std::size_t k = 0; k <= degree; ++k) {
        double sum = 0;
        STRIPWISE_UNROLL_BY(6)
        for (std::size_t j = 0; j < half_degree; ++j) sum += node_weights[k][j] * parts[k % 2][j];
        series.terms[k] = sum;
    }
    series.terms[0] += base;
    return series;
}

ChebyshevSeries ChebyshevSeries::derivative() const {
    ChebyshevSeries slope{};
    for (std::size_t k = degree; k > 0; --k)
        slope.terms[k - 1] =
            (k < degree ? slope.terms[k + 1] : 0) + 2 * static_cast<double>(k) * terms[k];
    slope.terms[0] /= 2;
    return slope;
}

Terms ChebyshevSeries::powers() const {
    Terms sums{};
    for (std::size_t k = potential_terms; k-- > 0;) {
        for (std::size_t j = k % 2; j <= k; j += 2) sums[j] += terms[k] * polynomials[k][j];
    }
    return sums;
}

double ChebyshevSeries::error() const {
    return 8 *
           (std::abs(terms[degree]) + std::abs(terms[degree - 1]) + std::abs(terms[degree - 2]));
}

Terms substituted(Terms powers, double centre, double scale) {
    STRIPWISE_UNROLL_BY(12)
    for (std::size_t done = 0; done < degree; ++done) {
        STRIPWISE_UNROLL_BY(12)
        for (std::size_t j = degree; j > done; --j) powers[j - 1] += centre * powers[j];
    }
    double factor = 1;
    for (double& term : powers) {
        term *= factor;
        factor *= scale;
    }
    return powers;
}

}  // namespace stripwise::detail
