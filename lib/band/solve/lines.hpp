#pragma once

#include "band/solve/factors.hpp"
#include "solve/lines/solver.hpp"

// A band system on each line of a grid, which the lines of an array and many columns come to.
namespace stripwise::detail {

/// The lines' matrices: one that they share, with its factors, or else their own.
template <class T>
struct BandSystems {
    LineGrid grid;
    const FactoredBand<T>* shared;
    const BandLines<T>* own;
};

/// With statuses, it solves every line that it can, and leaves the x of each other as it was.
/// Without them, a failure leaves all of rhs as it was, and so does an exception. The grid must
/// have a row and a line. It throws only for lack of memory.
template <class T, class Value>
LineOutcome solve_lines(const BandSystems<T>& systems, const LineValues<Value>& values,
                        const LineRequest& request);

}  // namespace stripwise::detail
