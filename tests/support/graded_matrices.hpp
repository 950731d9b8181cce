#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <vector>

#include "eigen_oracle.hpp"

// Matrices whose rows differ greatly in size, and the truth about their small eigenpairs.
namespace stripwise::testing {

/// -u'' + v·u by second differences, on n inner points of [0, length].
template <class Potential>
Symmetric<> schrodinger(const std::string& name, std::size_t n, double length, Potential v) {
    const double h = length / static_cast<double>(n + 1), t = 1 / (h * h);
    return generate(
        name, n, [&](double i) { return 2 * t + v((i + 1) * h); }, constant(-t));
}

/// With power 6 and 200 rows, the two bound levels are lennard_jones_levels.
inline Symmetric<> steep_wall(std::size_t n, double power = 6) {
    return schrodinger("wall", n, 10, [&](double x) {
        return 400 * (std::pow(x, -2 * power) - std::pow(x, -power));
    });
}
inline constexpr double lennard_jones_levels[2] = {-54.883638839517, -9.069366148096};

/// Two equal wells, parted by a wall of this height. Their levels come in close or equal pairs.
inline Symmetric<> twin_wells(std::size_t n, double height) {
    return schrodinger("twin wells", n, 10,
                       [&](double x) { return std::abs(x - 5) < 0.6 ? height : -20.0; });
}

/// Hydrogen's s states on a logarithmic grid, from 10^-decades to 60.
inline Symmetric<> logarithmic_grid(std::size_t n, double decades) {
    const double h = (decades * std::numbers::ln10 + std::log(60)) / static_cast<double>(n);
    const auto r = [&](double i) { return 60 * std::exp(h * (i - static_cast<double>(n))); };
    return generate(
        "logarithmic grid", n,
        [&](double i) { return (2 / (h * h) + 0.25) / (r(i) * r(i)) - 2 / r(i); },
        [&](double i) { return -1 / (h * h * r(i) * r(i + 1)); });
}

/// Rows of any size and sign, in any order.
inline Symmetric<> jumbled(std::size_t n, double decades, std::uint64_t seed) {
    Random random(seed);
    std::vector<double> roots = random.vector(n, -decades / 2, 0);
    for (double& root : roots) root = std::pow(10, root);
    const auto root = [&](double i) { return roots[static_cast<std::size_t>(i)]; };
    return generate(
        "jumbled", n, [&](double i) { return std::copysign(root(i) * root(i), random.uniform()); },
        [&](double i) { return 0.4 * random.uniform() * root(i) * root(i + 1); });
}

/// Copies of a jumbled cell, so that the eigenvalues of every size come in clusters.
inline Symmetric<> repeated_cell(std::size_t n, std::size_t cell_rows, double decades,
                                 std::uint64_t seed) {
    const Symmetric<> cell = jumbled(cell_rows, decades, seed);
    const double link = 0.3 * std::sqrt(std::abs(cell.d.front() * cell.d.back()));
    const auto place = [&](double i) { return static_cast<std::size_t>(i) % cell_rows; };
    return generate(
        "repeated cell", n, [&](double i) { return cell.d[place(i)]; },
        [&](double i) { return place(i) + 1 < cell_rows ? cell.e[place(i)] : link; });
}

/// Two Laplacians with no coupling, the second times `factor`.
inline Symmetric<> uncoupled_laplacians(std::size_t rows_each, double factor) {
    const auto size = [&](double i) { return i < static_cast<double>(rows_each) ? 1 : factor; };
    return generate(
        "uncoupled", 2 * rows_each, [&](double i) { return 2 * size(i); },
        [&](double i) { return i + 1 == static_cast<double>(rows_each) ? 0 : -size(i); });
}

inline Symmetric<> upside_down(Symmetric<> m) {
    std::reverse(m.d.begin(), m.d.end());
    std::reverse(m.e.begin(), m.e.end());
    return m;
}

/// The largest row of each is about 10^decades times the smallest.
inline std::vector<Symmetric<>> graded_families(std::size_t n, double decades) {
    const double span = std::pow(10, decades), points = static_cast<double>(n + 1);
    const auto mirrored_wall = [&](double x) {
        return -span * std::pow(std::abs(x - 5) / 5, 2 * decades);
    };
    std::vector<Symmetric<>> all{
        schrodinger("wall", n, 10,
                    [&](double x) { return span * std::pow(span, 0.5 / points - x / 2) - 9; }),
        schrodinger("pits", n, 10, mirrored_wall),
        twin_wells(n, span),
        logarithmic_grid(n, decades / 2),
        graded(n, decades),
        upside_down(graded(n, decades)),
        jumbled(n, decades, n)};
    if (n >= 2) all.push_back(uncoupled_laplacians(n / 2, 1 / span));
    return all;
}

/// The manual's rule. With few rows, a family may not meet it.
template <class T>
bool is_graded(const Symmetric<T>& m) {
    const long double small = m.norm() / 128;
    for (std::size_t i = 0; i < m.size(); ++i) {
        const long double before = i > 0 ? m.e[i - 1] : 0, after = i < m.e.size() ? m.e[i] : 0;
        if (std::abs(m.d[i]) + std::abs(before) + std::abs(after) < small) return true;
    }
    return false;
}

/// Whether the values from index `first` on are as accurate as the entries determine: each is
/// within `relative`·eps·|λ| of that eigenvalue of a matrix whose diagonal differs by 32 eps of
/// each entry. For these families that change also covers a few roundings of each coupling. A
/// matrix that is not graded has only the promise against its norm.
template <class T>
bool are_determined(const Symmetric<T>& m, const std::vector<T>& values, std::size_t first = 0,
                    long double relative = 1024) {
    constexpr long double eps = detail::epsilon<T>;
    const long double floor = is_graded(m) ? 0x1p-4000L : 8 * m.unit();
    for (std::size_t k = 0; k < values.size(); ++k) {
        const long double error = relative * eps * std::abs(values[k]) + floor;
        if (!(std::isfinite(values[k]) &&
              true_count_below(m, values[k] - error, 32 * eps) <= first + k &&
              true_count_below(m, values[k] + error, -32 * eps) > first + k))
            return false;
    }
    return std::ranges::is_sorted(values);
}

/// The largest ‖T·z - λ·z‖₂ in n·eps·s, where s = ‖|T|·|z|‖₂. Unlike a residual against the norm,
/// it is small only if a small eigenvalue has its own vector. A row whose diagonal entry is beyond
/// s is weighted by √(s/|d|), as a residual there means little for the vector.
template <class T>
double worst_graded_residual(const Symmetric<T>& m, const Eigenpairs<T>& pairs) {
    const std::size_t n = m.size();
    long double worst = 0;
    for (std::size_t k = 0; k < pairs.values.size(); ++k) {
        const T* z = &pairs.vectors[k * n];
        std::vector<long double> rows(n);
        long double size = 0, residual = 0;
        for (std::size_t i = 0; i < n; ++i) {
            const long double own = 1.0L * m.d[i] * z[i],
                              above = i > 0 ? 1.0L * m.e[i - 1] * z[i - 1] : 0,
                              below = i + 1 < n ? 1.0L * m.e[i] * z[i + 1] : 0,
                              terms = std::abs(above) + std::abs(own) + std::abs(below);
            rows[i] = above + own + below - 1.0L * pairs.values[k] * z[i];
            size += terms * terms;
        }
        size = std::sqrt(size);
        for (std::size_t i = 0; i < n && size != 0; ++i)
            residual += rows[i] * rows[i] / (size * std::max<long double>(size, std::abs(m.d[i])));
        if (!(residual <= worst)) worst = std::isnan(residual) ? HUGE_VALL : residual;
    }
    return static_cast<double>(std::sqrt(worst) / (1.0L * detail::epsilon<T> * n));
}

}  // namespace stripwise::testing
