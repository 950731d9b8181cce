#pragma once

#include <optional>
#include <span>

#include "solve/lines/plan.hpp"
#include "solve/lines/systems.hpp"

// The solve of many lines, which the lines of an array, a batch and many columns all come to.
namespace stripwise::detail {

/// A right-hand side and a solution for each line. x is rhs itself, or apart from all inputs, or
/// null to find only which lines fail.
template <class Value>
struct LineValues {
    Lines<const Value> rhs;
    Lines<Value> x;
};

struct LineRequest {
    int threads = 1;
    /// Empty, or an entry for each line. Only those of the lines that fail are written.
    std::span<SolveStatus> statuses{};
    /// Whether lines are numbered with the first index the fastest, and not the last.
    bool counts_as_fortran = false;
    /// Whether a workspace may be allocated even for lines of up to most_rows_inline rows.
    bool may_allocate = false;
    /// For columns, whose caller has its own fallback: a line that the lanes refuse counts as
    /// failed, and keeps the others of its register from being written if there are no more.
    bool gives_up = false;
    std::optional<LineMethod> method{};  ///< In place of the plan's.
};

struct LineOutcome {
    std::size_t failed = 0;
    std::size_t alone = 0;  ///< How many lines were solved one by one.
    /// The failed line with the lowest number, and the cause.
    LineIndex first{};
    SolveFailure failure = SolveFailure::none;
};

/// Solves every line that it can, and leaves the x of each other as it was. The grid must have a
/// row and a line. `factors` may be null. It throws only for lack of memory.
template <class T, class Value>
LineOutcome solve_lines(const LineSystems<T>& systems, const KnownFactors<T>* factors,
                        const LineValues<Value>& values, const LineRequest& request);

/// How a caller names a line and its entries.
struct LineNames {
    std::string place;  ///< Such as "system 3". Empty if there is only one.
    bool counts_as_fortran = false;
    bool has_short_lower = false;  ///< Whether the caller's lower[0] belongs to row 1.
};

/// Throws for the first line that failed: InvalidArgument if one of its entries is not finite, and
/// otherwise NumericalFailure.
template <class T, class Value>
[[noreturn]] void report_line_failure(const LineOutcome& outcome, const LineSystems<T>& systems,
                                      const Lines<const Value>& rhs, const LineNames& names);

}  // namespace stripwise::detail
