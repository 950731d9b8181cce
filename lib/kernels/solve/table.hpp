#pragma once

#include <cstddef>

#include "kernels/block.hpp"
#include "support/numbers.hpp"

// The contract of the linear solver's kernels.
//
// A strip's rows involve four unknowns at its joints, numbered 0 to 3: the one before the strip,
// its first, its last, and the one after it. Reducing a strip eliminates the rest, and leaves two
// equations in those four. Once matching has found them, finishing the strip finds the rest.
namespace stripwise::detail {

/// Entry i of strip or system s is data[i · row_step + s · strip_step].
template <class T>
struct Table2D {
    T* data;
    std::size_t row_step, strip_step;
};

/// Row i is lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1] = rhs[i].
template <class T>
struct SystemBlock {
    Table2D<const T> lower, diagonal, upper, rhs;
    std::size_t rows;  ///< At least 2, and at most the shape's longest.
};

enum class Elimination {
    /// Without pivots. The report's `growth` tells whether that was safe.
    direct,
    /// The same from kept factors, which gives only the equations' right-hand sides.
    kept,
    /// With partial pivoting. The report's `residual` tells whether that was enough.
    pivoted,
};

/// The largest of each over a block. A measure that a pass does not take is zero.
struct BlockReport {
    double fault = 0;   ///< NaN if anything was not finite.
    double growth = 0;  ///< Direct: of the ratios and of the bases.
    /// Of what the factors do to an arbitrary right-hand side. Direct: to one over its pivots.
    double amplification = 0;
    double norm = 0;      ///< Pivoted: of the absolute row sums.
    double source = 0;    ///< Pivoted: of the right-hand side.
    double solution = 0;  ///< Of x. When reducing, of x with the joints held at zero.
    double residual = 0;  ///< Pivoted finish.
};

/// [equation][unknown, or 4 for the right-hand side][strip].
template <class T>
using BlockEquations = T[2][5][most_strips<T>];
/// [unknown][strip].
template <class T>
using BlockJoints = T[4][most_strips<T>];

/// Kept factors take this many numbers for each row.
inline constexpr std::size_t kept_per_row = 3;

/// What eliminating a whole system found.
template <class Real>
struct SystemReport {
    Real norm, least_pivot, source, solution;
    Real fault;  ///< NaN if an entry or the solution is not finite.
};

/// Whole systems need this many numbers of workspace for each row and lane.
inline constexpr std::size_t workspace_per_row = 4;

template <class T>
struct SolveKernels {
    StripShape shape;
    std::size_t longest_pivoted;

    /// `factors` is in lane order. Direct elimination fills it unless it is null.
    BlockReport (*reduce)(const SystemBlock<T>& block, Elimination elimination, T* factors,
                          BlockEquations<T>& equations);
    /// x may be the right-hand side, or null for the report alone.
    BlockReport (*finish)(const SystemBlock<T>& block, Elimination elimination, const T* factors,
                          const BlockJoints<T>& joints, Table2D<T> x);

    /// Up to shape.strips whole systems of any size, one to a lane, with partial pivoting. Here
    /// lower[i] belongs to row i + 1. The workspace starts on a cache line.
    void (*solve_in_lanes)(const SystemBlock<T>& systems, std::size_t count, Table2D<T> x,
                           T* workspace, SystemReport<RealOf<T>>* reports);
    /// The same arithmetic for one contiguous system. Its solution ends at the workspace's front.
    SystemReport<RealOf<T>> (*solve_serially)(const SystemBlock<T>& system, T* workspace);

    /// Σ x[i]·y[i], with no conjugate.
    void (*dot)(const T* x, const T* y, std::size_t n, T* sum);
};

}  // namespace stripwise::detail
