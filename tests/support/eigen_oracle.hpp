#pragma once

#include <span>

#include "symmetric_matrices.hpp"

// Truth for the eigenproblem, from Sturm counts and products in extended precision.
namespace stripwise::testing {

/// Each diagonal entry is first raised by `lift` times its magnitude.
template <class T>
std::size_t true_count_below(const Symmetric<T>& m, long double shift, long double lift = 0) {
    std::size_t count = 0;
    long double q = 1;
    for (std::size_t i = 0; i < m.size(); ++i) {
        const long double e = i == 0 ? 0 : m.e[i - 1];
        q = m.d[i] + lift * std::abs(m.d[i]) - shift - e * e / q;
        if (q == 0) q = 0x1p-8000L;
        count += q < 0;
    }
    return count;
}

/// Whether lower <= eigenvalue k <= upper.
template <class T>
bool encloses(const Symmetric<T>& m, std::size_t k, long double lower, long double upper) {
    return true_count_below(m, lower) <= k &&
           true_count_below(m, upper + 0x1p-4000L + std::abs(upper) * 0x1p-63L) > k;
}

/// Whether a count keeps its promise.
template <class T>
bool is_valid_count(const Symmetric<T>& m, double shift, std::size_t count) {
    return true_count_below(m, shift - 8 * m.unit()) <= count &&
           count <= true_count_below(m, shift + 8 * m.unit());
}

/// The largest error in eps·‖T‖ of the eigenvalues from index `first` on, rounded up to a
/// sixteenth. Anything above 16, and any wrong order, gives infinity.
template <class T>
double worst_error(const Symmetric<T>& m, const std::vector<T>& values, std::size_t first = 0) {
    if (!std::is_sorted(values.begin(), values.end())) return HUGE_VAL;
    const long double unit = m.unit();
    double worst = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
        while (!encloses(m, first + k, values[k] - worst * unit, values[k] + worst * unit)) {
            worst += 1.0 / 16;
            if (worst > 16) return HUGE_VAL;
        }
    }
    return worst;
}

/// The largest ‖T·z - λ·z‖₂, in n·eps·‖T‖.
template <class T>
double worst_residual(const Symmetric<T>& m, const Eigenpairs<T>& pairs) {
    const std::size_t n = m.size();
    long double worst = 0;
    for (std::size_t k = 0; k < pairs.values.size(); ++k) {
        const std::span<const T> z = std::span(pairs.vectors).subspan(k * m.size(), m.size());
        long double sum = 0;
        for (std::size_t i = 0; i < n; ++i) {
            long double row = (static_cast<long double>(m.d[i]) - pairs.values[k]) * z[i];
            if (i > 0) row += static_cast<long double>(m.e[i - 1]) * z[i - 1];
            if (i + 1 < n) row += static_cast<long double>(m.e[i]) * z[i + 1];
            sum += row * row;
        }
        if (!(sum <= worst)) worst = std::isnan(sum) ? HUGE_VALL : sum;
    }
    return worst == 0 ? 0 : static_cast<double>(std::sqrt(worst) / (m.unit() * n));
}

/// ‖ZᵀZ - I‖₂ in n·eps, which bounds every inner product. The power method needs O(n²) a step.
template <class T>
double loss_of_orthogonality(const Eigenpairs<T>& pairs) {
    const std::size_t count = pairs.values.size();
    if (count == 0) return 0;
    const std::size_t n = pairs.vectors.size() / count;
    std::vector<double> x = Random(3).vector(count), y(n);
    double length = 0;
    for (int step = 0; step < 6; ++step) {
        std::fill(y.begin(), y.end(), 0.0);
        for (std::size_t k = 0; k < count; ++k) {
            for (std::size_t i = 0; i < n; ++i) y[i] += pairs.vectors[k * n + i] * x[k];
        }
        length = 0;
        for (std::size_t k = 0; k < count; ++k) {
            double product = 0;
            for (std::size_t i = 0; i < n; ++i) product += pairs.vectors[k * n + i] * y[i];
            x[k] = product - x[k];
            length = std::hypot(length, x[k]);
        }
        if (length == 0) break;
        for (double& entry : x) entry /= length;
    }
    return length / (static_cast<double>(n) * detail::epsilon<T>);
}

}  // namespace stripwise::testing
