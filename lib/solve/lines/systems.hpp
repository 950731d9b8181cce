#pragma once

#include "kernels/line_solve/table.hpp"
#include "lines/one_line.hpp"
#include "lines/walk.hpp"
#include "solve/errors.hpp"

// A tridiagonal matrix for each line of a grid, and stored factors of them.
namespace stripwise::detail {

template <class T, class Value>
const LineSolveKernels<T, Value>& line_kernels() {
    return kernels<LineSolveKernels<T, Value>>();
}

/// Row i of each array belongs to row i of the matrix. Only for rings need lower's first row and
/// upper's last exist.
template <class T>
struct LineSystems {
    LineGrid grid;
    Lines<const T> lower, diagonal, upper;
    bool is_ring = false;

    bool is_shared() const {
        return lower.is_shared() && diagonal.is_shared() && upper.is_shared();
    }

    LineMatrices<T> from(const LineWalk& walk, const LineIndex& index) const {
        return {walk.from(lower, index), walk.from(diagonal, index), walk.from(upper, index),
                grid.rows, is_ring};
    }
};

/// The same matrix for every line of a grid.
template <class T>
LineSystems<T> shared_systems(const LineGrid& grid, const Rows<T>& rows) {
    const Lines<const T> diagonal{rows.diagonal, 1, {}};
    if (rows.count == 1) return {grid, diagonal, diagonal, diagonal};
    return {grid, Lines<const T>{rows.lower, 1, {}}.from_row(-1), diagonal, {rows.upper, 1, {}}};
}

/// One line's matrix, in contiguous arrays.
template <class T>
class ContiguousSystem {
public:
    ContiguousSystem(const LineSystems<T>& all, const LineIndex& index)
        : lower_(all.lower.from_row(1).from(index), all.grid.rows - 1),
          diagonal_(all.diagonal.from(index), all.grid.rows),
          upper_(all.upper.from(index), all.grid.rows - 1),
          system_{{lower_.data(), diagonal_.data(), upper_.data(), all.grid.rows,
                   all.is_ring ? *all.lower.from(index).data : T{},
                   all.is_ring ? *all.upper.from(index).at(all.grid.rows - 1) : T{}}} {}

    const System<T>& system() const { return system_; }

private:
    ContiguousLine<T> lower_, diagonal_, upper_;
    System<T> system_;
};

/// What is known of some LineSystems before a solve. The factors are as in LineFactors.
template <class T>
struct KnownFactors {
    Lines<const T> inverses{}, ratios{}, weights{};  ///< Null if the lanes cannot use any.
    RealOf<T> gain = 0;
    /// Any other order than two_sided is for one open matrix that all lines share.
    SerialOrder order = SerialOrder::two_sided;
    /// For a matrix that all lines share: whether it is known to be nonsingular, or why it fails.
    bool is_nonsingular = false;
    SolveFailure failure = SolveFailure::none;

    LineFactors<const T> from(const LineWalk& walk, const LineIndex& index) const {
        return {walk.from(inverses, index), walk.from(ratios, index), walk.from(weights, index),
                gain, order == SerialOrder::with_pivoting};
    }
};

/// Serial factors that all lines share. `gain` is as in LineFactors.
template <class T>
KnownFactors<T> shared_factors(const SerialFactors<T>& factors, double gain) {
    const double most = std::numeric_limits<RealOf<T>>::max();
    return {{factors.inverses, 1, {}},
            {factors.ratios, 1, {}},
            {},
            static_cast<RealOf<T>>(std::min(gain, most)),
            factors.order,
            true};
}

}  // namespace stripwise::detail
