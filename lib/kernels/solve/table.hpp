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

/// Kernels move this many rows at a time.
inline constexpr std::size_t chunk_rows = 8;

constexpr std::size_t padded_rows(std::size_t rows) {
    return divide_up(rows, chunk_rows) * chunk_rows;
}

inline constexpr std::size_t longest_pivoted = 120;

/// Row i is lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1] = rhs[i].
template <class T>
struct SystemBlock {
    Table2D<const T> lower, diagonal, upper, rhs;
    /// For strips: from 2 to the shape's longest. Their tables are alike, have a row step of 1, and
    /// hold harmless rows up to padded_rows(rows).
    std::size_t rows;
};

/// What a block of direct strips comes to, taken as one strip.
template <class T>
struct DirectEnds {
    /// Its first and its last unknown, each as [0] - [1]·(x before) - [2]·(x after).
    T combinations[2][3];
    /// If the block separates: how many of its first rows x before affects, and how many of its
    /// last rows x after does. Otherwise both are 0.
    std::size_t left_rows, right_rows;
};

/// One pass over a block without pivots. The report's `growth` tells whether that was safe.
template <class T>
struct DirectPass {
    T* factors = nullptr;  ///< In lane order. Written, unless they are reused.
    bool reuses_factors = false;
    DirectEnds<T>* ends = nullptr;  ///< Output, with the report.
    /// Output for a block that separates, a strip long: the weights of x before in its first rows
    /// and of x after in its last.
    T* end_bases = nullptr;
    const T* outside = nullptr;  ///< x before and x after.
    /// Output, which may be the right-hand side. Without `outside`, only a block that separates
    /// writes it, and takes both for zero.
    T* x = nullptr;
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

/// Kept factors take this many numbers for each padded row.
inline constexpr std::size_t kept_per_row = 3;

/// What eliminating a whole system found.
template <class Real>
struct SystemReport {
    Real norm, amplification;  ///< As in BlockReport.
    Real fault;                ///< NaN if an entry or the solution is not finite.
};

/// Whole systems need this many numbers of workspace for each row and lane.
inline constexpr std::size_t workspace_per_row = 4;

template <class T>
struct SolveKernels {
    StripShape shape;

    /// A strip step of 0 means a block of one strip.
    BlockReport (*direct)(const SystemBlock<T>& block, const DirectPass<T>& pass);

    /// With partial pivoting. The second report's `residual` tells whether that was enough.
    BlockReport (*reduce_pivoted)(const SystemBlock<T>& block, BlockEquations<T>& equations);
    /// x may be the right-hand side, or null for the report alone.
    BlockReport (*finish_pivoted)(const SystemBlock<T>& block, const BlockJoints<T>& joints, T* x);

    /// Up to shape.strips whole systems of any size, one to a lane, with partial pivoting. Here
    /// lower[i] belongs to row i + 1. The workspace starts on a cache line.
    void (*solve_in_lanes)(const SystemBlock<T>& systems, std::size_t count, Table2D<T> x,
                           T* workspace, SystemReport<RealOf<T>>* reports);
    /// The same arithmetic for one contiguous system. Its solution ends at the workspace's front.
    SystemReport<RealOf<T>> (*solve_serially)(const SystemBlock<T>& system, T* workspace);

    /// x -= *factor·basis, rounded as `direct` does it.
    void (*subtract_multiple)(const T* factor, const T* basis, T* x, std::size_t n);
    /// Σ x[i]·y[i], with no conjugate.
    void (*dot)(const T* x, const T* y, std::size_t n, T* sum);
};

}  // namespace stripwise::detail
