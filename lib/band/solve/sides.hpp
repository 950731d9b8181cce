#pragma once

#include "band/solve/lines.hpp"
#include "lines/batch.hpp"
#include "lines/views.hpp"
#include "solve/lines/failures.hpp"

// What the public calls for bands share: the checks of their right-hand sides, and their errors.
namespace stripwise::detail {

[[noreturn]] inline void report_band_failure(SolveFailure failure) {
    if (failure == SolveFailure::singular || failure == SolveFailure::maybe_singular)
        fail("the matrix is singular: its determinant is zero");
    report_numerical_failure(SolveFailure::overflow);
}

/// The extents of x for which a band has a matrix on each line, or of one line if it has just one.
template <class T>
ViewLayout extents_of(const AnyBand<T>& band) {
    const ViewLayout& ab = band.ab().layout();
    ViewLayout extents{ab.rank - 1, {}, {}};
    std::copy_n(ab.extents.begin() + 1, extents.rank, extents.extents.begin());
    return extents;
}

/// The size of a band that must be a single matrix.
template <class T>
std::size_t size_of_one(const AnyBand<T>& band) {
    if (band.ab().rank() != 2)
        reject("ab has rank ", band.ab().rank(), "; expected 2, for one matrix");
    return band.ab().extent(1);
}

/// The right-hand sides and solutions of one call, after their checks.
template <class Value>
struct Sides {
    LineGrid grid;
    LineValues<Value> values;
    std::size_t rank = 1, axis = 0;
    bool are_columns = false;

    bool is_empty() const { return grid.rows == 0 || grid.count() == 0; }

    std::string place_of(const LineIndex& index, bool counts_as_fortran) const {
        if (!are_columns) return place_of_line(index, rank, axis, counts_as_fortran);
        return "column " + std::to_string(index[0] + (counts_as_fortran ? 1 : 0));
    }
};

/// Without `columns`, rhs and x are exactly one column.
template <class Value>
Sides<Value> checked_sides(std::size_t n, std::span<const Value> rhs, std::span<Value> x,
                           std::optional<Columns> columns = {}) {
    columns ? check_columns("rhs", rhs.size(), n, *columns) : check_length("rhs", rhs.size(), n);
    columns ? check_columns("x", x.size(), n, *columns) : check_length("x", x.size(), n);
    check_same_or_apart(rhs, x);
    const std::size_t count = columns ? columns->count : 1;
    const LineStrides strides{count > 1 ? static_cast<std::ptrdiff_t>(columns->leading_dimension)
                                        : 0};
    return {{n, {count, 1, 1}},
            {{rhs.data(), 1, strides}, {x.data(), 1, strides}},
            1,
            0,
            columns.has_value()};
}

/// `extents` is as from extents_of. x must not overlap `inputs`.
template <class Value>
Sides<Value> checked_sides(const ViewLayout& extents, const ArrayView<const Value>& rhs,
                           const ArrayView<Value>& x, std::size_t axis,
                           std::initializer_list<NamedView> inputs) {
    const NamedView sides("rhs", rhs), solutions("x", x);
    check_axis(sides, axis);
    check_suits_coefficients(sides, extents, axis);
    check_extents(solutions, sides.layout);
    check_output(solutions, &sides, inputs);
    return {grid_of(x.layout(), axis), {lines_of(rhs, axis), lines_of(x, axis)}, x.rank(), axis};
}

/// Throws for the first line that failed. check_matrix(index) must throw if its matrix is not
/// finite.
template <class Value>
[[noreturn]] void report_first_failure(const LineOutcome& outcome, const Sides<Value>& sides,
                                       bool counts_as_fortran,
                                       FunctionView<void(const LineIndex&)> check_matrix) try {
    check_matrix(outcome.first);
    check_line_is_finite("rhs", sides.values.rhs.from(outcome.first), 0, sides.grid.rows, 0,
                         counts_as_fortran);
    report_band_failure(outcome.failure);
} catch (...) {
    const std::string place = sides.place_of(outcome.first, counts_as_fortran);
    if (place.empty()) throw;
    rethrow_in(place);
}

}  // namespace stripwise::detail
