#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "random.hpp"
#include "stripwise/solve.hpp"

namespace stripwise::testing {

/// A matrix with its own arrays.
template <class T>
struct Banded {
    std::string name;
    std::vector<T> lower, diagonal, upper;
    T top_right{}, bottom_left{};

    std::size_t size() const { return diagonal.size(); }
    Tridiagonal<T> view() const {
        return Tridiagonal(lower, diagonal, upper).with_corners(top_right, bottom_left);
    }
    Banded transposed() const { return {name, upper, diagonal, lower, bottom_left, top_right}; }

    /// ‖Ax - b‖∞ / (‖A‖∞·‖x‖∞ + ‖b‖∞) in eps, computed in extended precision.
    double backward_error(std::span<const T> x, std::span<const T> b) const {
        using Long =
            std::conditional_t<detail::is_complex<T>, std::complex<long double>, long double>;
        const std::size_t n = size();
        long double residual = 0, norm = 0, solution = 0, source = 0;
        for (std::size_t i = 0; i < n; ++i) {
            const Long l = i == 0 ? top_right : lower[i - 1], d = diagonal[i],
                       u = i + 1 == n ? bottom_left : upper[i];
            const long double miss = std::abs(l * Long(x[(i + n - 1) % n]) + d * Long(x[i]) +
                                              u * Long(x[(i + 1) % n]) - Long(b[i]));
            if (!std::isfinite(miss)) return HUGE_VAL;
            residual = std::max(residual, miss);
            norm = std::max(norm, std::abs(l) + std::abs(d) + std::abs(u));
            solution = std::max(solution, std::abs(Long(x[i])));
            source = std::max(source, std::abs(Long(b[i])));
        }
        return residual == 0 ? 0
                             : static_cast<double>(residual / (norm * solution + source) /
                                                   detail::epsilon<T>);
    }
};

template <class T>
Banded<T> toeplitz(std::string name, std::size_t n, double lower, double diagonal, double upper) {
    const auto filled = [](std::size_t size, double value) {
        return std::vector<T>(size, static_cast<detail::RealOf<T>>(value));
    };
    const std::size_t off = n == 0 ? 0 : n - 1;
    return {std::move(name), filled(off, lower), filled(n, diagonal), filled(off, upper)};
}

template <class T>
Banded<T> random_banded(std::size_t n, std::uint64_t seed = 1) {
    Random random(seed);
    const std::size_t off = n == 0 ? 0 : n - 1;
    return {"random", random.vector<T>(off), random.vector<T>(n), random.vector<T>(off)};
}

template <class T>
Banded<T> dominant(std::size_t n, std::uint64_t seed = 1) {
    Banded<T> m = random_banded<T>(n, seed);
    m.name = "dominant";
    for (T& entry : m.diagonal) entry += std::copysign(detail::RealOf<T>{3}, std::real(entry));
    return m;
}

/// Entry (i, j) times row(i)·column(j).
template <class T>
Banded<T> scaled_by(Banded<T> m, const std::vector<double>& row,
                    const std::vector<double>& column) {
    const auto factor = [&](std::size_t i, std::size_t j) {
        return static_cast<detail::RealOf<T>>(row[i] * column[j]);
    };
    m.name = "scaled " + m.name;
    for (std::size_t i = 0; i < m.size(); ++i) m.diagonal[i] *= factor(i, i);
    for (std::size_t i = 0; i + 1 < m.size(); ++i) {
        m.lower[i] *= factor(i + 1, i);
        m.upper[i] *= factor(i, i + 1);
    }
    return m;
}

/// Nonsingular matrices whose solutions stay in range.
template <class T>
std::vector<Banded<T>> banded_families(std::size_t n) {
    std::vector<Banded<T>> all{dominant<T>(n, n),
                               random_banded<T>(n, n),
                               toeplitz<T>("Poisson", n, -1, 2, -1),
                               toeplitz<T>("Helmholtz", n, 1, -1.5, 1),
                               toeplitz<T>("long waves", n, 1, -1.9993, 1),
                               toeplitz<T>("convection", n, -6, 2, 4),
                               toeplitz<T>("strong convection", n, -1001, 2, 999),
                               toeplitz<T>("upwind", n, -11, 12, -1),
                               toeplitz<T>("running sum", n, 0, 1, -1)};
    if (n % 2 == 0) {
        all.push_back(toeplitz<T>("zero diagonal", n, 1, 0, -1));
        all.push_back(toeplitz<T>("tiny diagonal in pairs", n, -1, 1e-16, -1));
        for (std::size_t i = 1; i + 1 < n; i += 2) all.back().lower[i] = all.back().upper[i] = 0;
    }
    Random random(n);
    all.push_back(random_banded<T>(n, n + 1));
    all.back().name = "zero off-diagonals";
    for (std::size_t i = 0; i + 1 < n; i += 1 + random.below(20))
        (i % 2 == 0 ? all.back().lower : all.back().upper)[i] = 0;

    const double extreme = sizeof(detail::RealOf<T>) == sizeof(float) ? 1e25 : 1e200;
    const std::vector<double> ones(n, 1);
    std::vector<double> mixed(n);
    for (double& factor : mixed) factor = std::pow(extreme, random.uniform(-0.5, 0.5));
    for (const std::size_t k : {0, 1}) {
        all.push_back(scaled_by(all[k], std::vector(n, extreme), ones));
        all.push_back(scaled_by(all[k], std::vector(n, 1 / extreme), ones));
        all.push_back(scaled_by(all[k], mixed, ones));
        all.push_back(scaled_by(all[k], ones, mixed));
    }
    return all;
}

}  // namespace stripwise::testing
