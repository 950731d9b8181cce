#pragma once

#include <algorithm>

#include "kernels/solve/table.hpp"
#include "simd/kernel_table.hpp"
#include "stripwise/solve.hpp"
#include "support/buffer.hpp"
#include "support/inline_vector.hpp"
#include "support/scaled.hpp"

// Views and owners of the rows of a tridiagonal matrix, and the bounds that a solution must meet.
namespace stripwise::detail {

template <class T>
const SolveKernels<T>& solve_kernels() {
    return kernels<SolveKernels<T>>();
}

template <class T>
Rows<T> rows_of(const Tridiagonal<T>& m) {
    return {m.lower().data(), m.diagonal().data(), m.upper().data(),
            m.size(),         m.top_right(),       m.bottom_left()};
}

/// A view of three arrays that have an entry for each of n rows.
template <class T>
Rows<T> rows_of(const T* lower, const T* diagonal, const T* upper, std::size_t n) {
    return n == 0 ? Rows<T>{} : Rows<T>{lower + 1, diagonal, upper, n, lower[0], upper[n - 1]};
}

/// A computed matrix, whose arrays have an entry for each row.
template <class T>
struct RowArrays {
    explicit RowArrays(std::size_t n = 0) : lower(n), diagonal(n), upper(n) {}
    Rows<T> rows() const {
        return rows_of(lower.data(), diagonal.data(), upper.data(), diagonal.size());
    }

    Buffer<T> lower, diagonal, upper;
};

/// Up to this many bytes for each array, a Factorization holds its arrays within itself, so that it
/// takes one small allocation.
inline constexpr std::size_t factorization_inline_bytes = 96;

/// A copy of some rows, in one array.
template <class T>
struct MatrixCopy {
    explicit MatrixCopy(const Rows<T>& from) : entries(3 * from.count), rows(from) {
        const std::size_t n = from.count, off_diagonal = n == 0 ? 0 : n - 1;
        rows.lower = std::copy_n(from.diagonal, n, entries.data());
        rows.upper = std::copy_n(from.lower, off_diagonal, entries.data() + n);
        std::copy_n(from.upper, off_diagonal, entries.data() + n + off_diagonal);
        rows.diagonal = entries.data();
    }
    MatrixCopy(const MatrixCopy&) = delete;

    InlineVector<T, 3 * factorization_inline_bytes / sizeof(T)> entries;
    Rows<T> rows;
};

/// Refuses a job whose arrays might each fit in memory but cannot all, before it fills the first.
template <class T>
void check_room_for_rows(const char* what, std::size_t rows, std::size_t numbers_for_each) {
    if (rows > most_rows_inline)
        check_fits_in_memory(
            what, static_cast<double>(rows) * static_cast<double>(numbers_for_each * sizeof(T)));
}

/// Which of the bounds on the residual a solution meets. kernels/solve/rows.hpp defines them.
struct BoundsMet {
    bool row_wise, componentwise;
    bool tolerable;  ///< Row-wise, and componentwise to within tolerated_residual.
};

/// `norm` is a lower bound on ‖x‖∞.
template <class T>
BoundsMet bounds_met(const Residuals<RealOf<T>>& found, RealOf<T> norm) {
    const bool componentwise = found.fault == 0 && found.componentwise <= accepted_residual<T>;
    const bool row_wise =
        componentwise || (found.fault == 0 && found.row_wise / accepted_residual<T> <= norm);
    return {row_wise, componentwise, row_wise && found.componentwise <= tolerated_residual<T>};
}

/// Whether the first `count` rows are weakly diagonally dominant, give or take a few roundings.
template <class T>
bool is_dominant_by_rows(const Rows<T>& rows, std::size_t count = SIZE_MAX) {
    for (std::size_t i = 0; i < std::min(count, rows.count); ++i) {
        const RealOf<T> others = std::abs(rows.lower_at(i)) + std::abs(rows.upper_at(i));
        if (!(std::abs(rows.diagonal[i]) >= others * (1 - 8 * epsilon<T>))) return false;
    }
    return true;
}

/// Whether no entry underflows when it is divided by the largest of its row.
template <class T>
bool are_rows_in_range(const Rows<T>& rows) {
    constexpr RealOf<T> range = 1 / std::numeric_limits<RealOf<T>>::min();
    for (std::size_t i = 0; i < rows.count; ++i) {
        const RealOf<T> sizes[] = {magnitude(rows.lower_at(i)), magnitude(rows.diagonal[i]),
                                   magnitude(rows.upper_at(i))};
        const RealOf<T> largest = std::max({sizes[0], sizes[1], sizes[2]});
        for (const RealOf<T> size : sizes) {
            if (size > 0 && size * range < largest) return false;
        }
    }
    return true;
}

/// As is_dominant_by_rows, for the first `count` columns. It ignores corners, and entries in rows
/// other than these.
template <class T>
bool is_dominant_by_columns(const Rows<T>& rows, std::size_t count = SIZE_MAX) {
    return is_dominant_by_rows<T>({rows.upper, rows.diagonal, rows.lower, rows.count, 0, 0}, count);
}

}  // namespace stripwise::detail
