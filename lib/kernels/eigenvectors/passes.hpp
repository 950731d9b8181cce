#pragma once

#include "kernels/dot.hpp"
#include "kernels/eigenvectors/table.hpp"
#include "stripwise/lanes/adapter/bits.hpp"

// Passes over one or two vectors, with consecutive entries in the lanes. They normalise, measure
// and orthogonalise eigenvectors.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

using V = Pack<double>;

inline double inner_product(const double* x, const double* y, std::size_t n) {
    double sum = 0;
    dot(x, y, n, &sum);
    return sum;
}

inline void add_multiple(double factor, const double* x, double* y, std::size_t n) {
    std::size_t i = 0;
    for (; i + V::width <= n; i += V::width) {
        fma(V(factor), V::load(x + i), V::load(y + i)).store(y + i);
    }
    for (; i < n; ++i) y[i] += factor * x[i];
}

inline double scale(double factor, double* x, std::size_t n) {
    V largest = 0.0;
    std::size_t i = 0;
    for (; i + V::width <= n; i += V::width) {
        const V product = V::load(x + i) * factor;
        product.store(x + i);
        largest = max_magnitude(largest, product);
    }
    for (; i < n; ++i) largest = max_magnitude(largest, V(x[i] *= factor));
    return lane_max(largest);
}

inline ResidualSizes residual_sizes(PaddedMatrix t, double shift, const double* x) {
    // Each row is multiplied by this before it is squared: (2^-960·2^450)² is still normal.
    constexpr double lift = 0x1p450;
    V residuals = 0.0, sizes = 0.0, sensitivities = 0.0;
    std::size_t i = 1;
    for (; i + V::width < t.n; i += V::width) {
        const V d = V::load(t.d + i), own = V::load(x + i);
        const V above = V::load(t.e + i) * V::load(x + i - 1),
                below = V::load(t.e + i + 1) * V::load(x + i + 1);
        const V row = fma(d - shift, own, above + below) * lift;
        const V size = (abs(d * own) + abs(above) + abs(below)) * lift;
        residuals = fma(row, row, residuals);
        sizes = fma(size, size, sizes);
        sensitivities = fma(size, abs(own), sensitivities);
    }
    ResidualSizes sums{lane_sum(residuals), lane_sum(sizes), lane_sum(sensitivities)};
    const auto add_row = [&](std::size_t k) {
        const double above = k == 0 ? 0 : t.e[k] * x[k - 1],
                     below = k + 1 == t.n ? 0 : t.e[k + 1] * x[k + 1];
        const double row = ((t.d[k] - shift) * x[k] + above + below) * lift;
        const double size =
            (builtin::abs(t.d[k] * x[k]) + builtin::abs(above) + builtin::abs(below)) * lift;
        sums.residual += row * row;
        sums.terms += size * size;
        sums.sensitivity += size * builtin::abs(x[k]);
    };
    add_row(0);
    for (; i < t.n; ++i) add_row(i);
    return {builtin::sqrt(sums.residual) / lift, builtin::sqrt(sums.terms) / lift,
            sums.sensitivity / lift};
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
