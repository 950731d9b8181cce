#pragma once

#include <atomic>
#include <mutex>

#include "solve/lines/solver.hpp"

// How the solvers of many lines, tridiagonal or banded, count and name the lines that fail.
namespace stripwise::detail {

/// Where a line's status lies.
inline std::size_t number_of_line(const LineGrid& grid, const LineIndex& index,
                                  bool counts_as_fortran) {
    std::size_t number = 0;
    for (std::size_t k = 0; k < other_axes; ++k) {
        const std::size_t axis = counts_as_fortran ? other_axes - 1 - k : k;
        number = number * grid.extents[axis] + index[axis];
    }
    return number;
}

/// A line of an array of this rank, as in "line (3, :, 7)". It is empty for rank 1.
inline std::string place_of_line(const LineIndex& index, std::size_t rank, std::size_t axis,
                                 bool counts_as_fortran) {
    std::string place;
    for (std::size_t k = 0; k < rank && rank > 1; ++k) {
        place += k == 0 ? "line (" : ", ";
        place += k == axis
                     ? ":"
                     : std::to_string(index[k < axis ? k : k - 1] + (counts_as_fortran ? 1 : 0));
    }
    return rank > 1 ? place + ")" : place;
}

/// The statuses of a public call, if it has any.
using Statuses = std::optional<std::span<SolveStatus>>;

/// Checks a call's statuses, and sets them all to `solved`.
inline LineRequest checked_request(const LineGrid& grid, Statuses statuses, bool counts_as_fortran,
                                   const Options& options) {
    if (statuses) {
        check_length("statuses", statuses->size(), grid.count());
        std::ranges::fill(*statuses, SolveStatus::solved);
    }
    return {options.threads, statuses.value_or(std::span<SolveStatus>{}), counts_as_fortran, true};
}

inline SolveStatus status_of(SolveFailure failure) {
    if (failure == SolveFailure::not_finite) return SolveStatus::not_finite;
    return failure == SolveFailure::overflow ? SolveStatus::overflow : SolveStatus::singular;
}

/// The failures of one call, which its threads report.
class LineFailures {
public:
    LineFailures(const LineGrid& grid, const LineRequest& request)
        : grid_(grid), request_(request) {}

    void add(const LineIndex& index, SolveFailure failure) {
        const std::size_t number = number_of(index);
        if (!request_.statuses.empty()) request_.statuses[number] = status_of(failure);
        const std::lock_guard lock(mutex_);
        if (outcome_.failed++ > 0 && number > number_of(outcome_.first)) return;
        outcome_.first = index;
        outcome_.failure = failure;
    }
    void count_alone() { ++alone_; }

    LineOutcome outcome() const {
        return {outcome_.failed, alone_, outcome_.first, outcome_.failure};
    }

private:
    std::size_t number_of(const LineIndex& index) const {
        return number_of_line(grid_, index, request_.counts_as_fortran);
    }

    const LineGrid& grid_;
    const LineRequest& request_;
    std::mutex mutex_;
    LineOutcome outcome_;
    std::atomic<std::size_t> alone_ = 0;
};

/// Throws for the first of rows `first` to `last` - 1 that is not finite. The caller's index of row
/// i is i - `shift`.
template <class T>
void check_line_is_finite(const char* name, Strided2D<const T> line, std::size_t first,
                          std::size_t last, std::size_t shift, bool counts_as_fortran) {
    for (std::size_t i = first; i < last; ++i) {
        const T entry = *line.at(i);
        if (is_finite(entry)) continue;
        reject(name, counts_as_fortran ? "(" : "[", i - shift + (counts_as_fortran ? 1 : 0),
               counts_as_fortran ? ")" : "]", " is ", non_finite_part(entry),
               "; expected a finite number");
    }
}

}  // namespace stripwise::detail
