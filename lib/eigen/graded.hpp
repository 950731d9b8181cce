#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "eigen/matrix_scale.hpp"
#include "eigen/short_matrix.hpp"
#include "strips/threads.hpp"

// The search for eigenvalues that are far smaller than the norm. MatrixScale::small_bound says
// which those are. Everything here is in scaled units.
namespace stripwise::detail {

/// With the unit eigenvector z, rounding the entries moves an eigenvalue by about eps·|z|ᵀ|T||z|.
/// That product is at least the result.
template <class T>
double least_diagonal(const T* d, std::size_t n) {
    double least = HUGE_VAL;
    for (std::size_t i = 0; i < n; ++i) least = std::min<double>(least, std::abs(d[i]));
    return least;
}

/// The least absolute row sum.
inline double least_row(PaddedMatrix t) {
    double least = HUGE_VAL;
    for (std::size_t i = 0; i < t.n; ++i)
        least = std::min(least, std::abs(t.e[i]) + std::abs(t.d[i]) + std::abs(t.e[i + 1]));
    return least;
}

/// The residual of z over s = |z|ᵀ|T||z|, as the vectors of other eigenvalues of that size see it.
/// Their entry i is at most √(s/|dᵢ|), so that is the weight of a large row.
inline double weighted_residual(PaddedMatrix t, double value, const double* z, double s) {
    double sum = 0;
    for (std::size_t i = 0; i < t.n; ++i) {
        const double above = i > 0 ? t.e[i] * z[i - 1] : 0,
                     below = i + 1 < t.n ? t.e[i + 1] * z[i + 1] : 0,
                     row = (t.d[i] - value) * z[i] + above + below;
        sum += row / s * (row / std::max(s, std::abs(t.d[i])));
    }
    return std::sqrt(sum);
}

/// The positions in ascending `values` of those whose magnitude is below `bound`.
inline Indices positions_below(std::span<const double> values, double bound) {
    if (bound == 0) return {0, 0};
    const auto first = std::ranges::upper_bound(values, -bound);
    return {first - values.begin(), std::lower_bound(first, values.end(), bound) - values.begin()};
}

/// As find_roots(), for a MatrixScale::relative_search. If `guess_error` is not 0, `values` comes
/// with guesses that are proved to be that near.
///
/// A serial count without divisions is as exact as one in quotient form, and faster, but it raises
/// couplings to a floor. The caller says whether that would change any.
template <class T>
void find_relatively(const MatrixRows<T>& rows, std::size_t n, bool needs_quotients,
                     const RootSearch& search, double guess_error, std::span<double> values,
                     std::span<Enclosure> enclosures, int threads) {
    constexpr std::size_t values_per_task = 512;
    const ShortMatrix copy(rows.d, rows.e, needs_quotients ? 0 : n, rows.scale);
    for_each_task(divide_up(values.size(), values_per_task), threads, [&](std::size_t task) {
        const std::size_t done = task * values_per_task;
        const LaneSearch part{.lower = search.lower.shift,
                              .upper = search.upper.shift,
                              .first = search.first + done,
                              .count = std::min(values_per_task, values.size() - done),
                              .final_width = search.absolute_tolerance,
                              .relative_width = search.relative_tolerance,
                              .guess_error = guess_error};
        Enclosure* const own = enclosures.empty() ? nullptr : &enclosures[done];
        if (needs_quotients) {
            kernels<MatrixKernels<T>>().search_by_quotients(rows, n, part, &values[done], own);
        } else {
            kernels<ShortKernels>().relative_search(copy.rows(), part, &values[done], own);
        }
    });
    make_ascending(values, enclosures);
}

}  // namespace stripwise::detail
