#pragma once

#include "band/matrix.hpp"
#include "band/solve/plan.hpp"
#include "solve/errors.hpp"

// One solve that keeps no factors: it tries the planned method, and then its fallbacks.
namespace stripwise::detail {

/// One right-hand side and its solution. x is rhs itself, or apart from all inputs.
template <class T>
struct BandColumn {
    Strided2D<const T> rhs;
    Strided2D<T> x;
    /// Whether a solve that fails must leave x as it was, even if that is not rhs.
    bool keeps_x = false;

    /// Whether x may be written before the solution is known to stand.
    bool may_write_early() const { return !keeps_x && x.data != rhs.data && x.row_stride == 1; }
};

struct BandOutcome {
    BandMethod method;  ///< The one that produced the solution, or the last one tried.
    SolveFailure failure = SolveFailure::none;
};

/// Starts with `method`, which must suit the widths. It throws only for lack of memory.
template <class T>
BandOutcome solve_once(BandMethod method, const BandMatrix<T>& matrix, const BandColumn<T>& column,
                       int threads);

/// Returns solve(the column in folded order), whose x it then unfolds if that has not failed.
template <class T, class Solve>
BandOutcome solve_folded(const BandColumn<T>& column, std::size_t n, const Solve& solve) {
    InlineVector<T, most_rows_inline> values(n);
    for (std::size_t i = 0; i < n; ++i) values[folded_index(i, n)] = *column.rhs.at(i);
    const BandOutcome outcome = solve(BandColumn<T>{{values.data(), 1, 0}, {values.data(), 1, 0}});
    for (std::size_t i = 0; i < n && outcome.failure == SolveFailure::none; ++i)
        *column.x.at(i) = values[folded_index(i, n)];
    return outcome;
}

}  // namespace stripwise::detail
