#pragma once

#include <algorithm>
#include <array>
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

    /// The largest |Ax - b|ᵢ / (‖row i‖₁·‖x‖∞ + |bᵢ|), in eps. It is at least the normwise error.
    double backward_error(std::span<const T> x, std::span<const T> b) const {
        long double norm = 0;
        for (const T value : x) norm = std::max(norm, std::abs(Long(value)));
        return worst_residual(x, b, [&](T) { return norm; });
    }

    /// The largest |Ax - b|ᵢ / (|A||x| + |b|)ᵢ, in eps. Underflow counts as the least normal x.
    double componentwise_error(std::span<const T> x, std::span<const T> b) const {
        return worst_residual(x, b, [](T value) {
            return std::abs(Long(value)) + std::numeric_limits<detail::RealOf<T>>::min();
        });
    }

    /// A·x, rounded once.
    std::vector<T> times(const std::vector<T>& x) const {
        std::vector<T> b(size());
        for (std::size_t i = 0; i < size(); ++i) {
            Long sum = 0;
            for (const auto& [entry, column] : row(i)) sum += entry * Long(x[column]);
            b[i] = static_cast<T>(sum);
        }
        return b;
    }

private:
    using Long = std::conditional_t<detail::is_complex<T>, std::complex<long double>, long double>;

    /// Each entry with its column.
    std::array<std::pair<Long, std::size_t>, 3> row(std::size_t i) const {
        const std::size_t last = size() - 1;
        return {{{i == 0 ? top_right : lower[i - 1], i == 0 ? last : i - 1},
                 {diagonal[i], i},
                 {i == last ? bottom_left : upper[i], i == last ? 0 : i + 1}}};
    }

    /// Computed in extended precision.
    template <class Weight>
    double worst_residual(std::span<const T> x, std::span<const T> b, const Weight& weight) const {
        long double worst = 0;
        for (std::size_t i = 0; i < size(); ++i) {
            Long miss = b[i];
            long double scale = std::abs(miss);
            for (const auto& [entry, column] : row(i)) {
                miss -= entry * Long(x[column]);
                scale += std::abs(entry) * weight(x[column]);
            }
            const long double size = std::abs(miss);
            if (!std::isfinite(size)) return HUGE_VAL;
            if (size > 0) worst = std::max(worst, size / scale);
        }
        return static_cast<double>(worst / detail::epsilon<T>);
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
    if (m.size() == 0) return m;
    m.top_right *= factor(0, m.size() - 1);
    m.bottom_left *= factor(m.size() - 1, 0);
    return m;
}

/// One array of a batch from each system's own.
template <class T, class Get>
std::vector<T> joined(std::size_t count, Storage storage, const Get& get) {
    std::vector<T> all;
    for (std::size_t s = 0; s < count; ++s) {
        const std::vector<T> own = get(s);
        all.resize(own.size() * count);
        for (std::size_t i = 0; i < own.size(); ++i)
            all[storage == Storage::contiguous ? s * own.size() + i : i * count + s] = own[i];
    }
    return all;
}

/// Unlike ==, this takes a NaN for equal to itself.
template <class T>
bool same_bits(const std::vector<T>& a, const std::vector<T>& b) {
    return std::ranges::equal(std::as_bytes(std::span(a)), std::as_bytes(std::span(b)));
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
