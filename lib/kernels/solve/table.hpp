#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/block.hpp"
#include "support/numbers.hpp"

// The contract of the linear solver's kernels.
//
// The last row of each strip is its joint. Reducing a block eliminates the other rows, which leaves
// a tridiagonal system in the joints. Once that is solved, finishing the block solves each strip
// afresh between its two joints. That is as stable as a serial solve, so only the joints' own rows
// need a check.
namespace stripwise::detail {

/// Entry i of strip or system s is data[i · row_step + s · strip_step].
template <class T>
struct Table2D {
    T* data;
    std::size_t row_step, strip_step;
};

/// Kernels move this many rows at a time.
inline constexpr std::size_t chunk_rows = 8;

/// Row i is lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1] = rhs[i].
template <class T>
struct SystemBlock {
    Table2D<const T> lower, diagonal, upper, rhs;
    std::size_t rows;
};

/// How far a computed row may be from the exact one, for the test of singularity.
template <class Real>
struct Noise {
    Real diagonal;  ///< Absolute.
    Real coupling;  ///< Relative, in its lower entry times the upper entry of the row before.
};

/// What an elimination has seen.
template <class Real>
struct Gauges {
    Real fault = 0;  ///< NaN if anything was not finite.
    /// Bounds on the relative errors of the pivots: the last, the largest, and their sum.
    Real last_noise = 0, largest_noise = 0, total_noise = 0;
    /// Whether some pivot dwarfed its diagonal entry. Never so in a dominant or definite matrix.
    bool grows = false;
};

/// Pivots with less noise than this cannot be zero in exact arithmetic.
inline constexpr float harmless_noise = 0.125F;

/// At least one consecutive row, for a serial loop.
template <class T>
struct Rows {
    /// As in Tridiagonal: lower[i] belongs to row i + 1.
    const T *lower, *diagonal, *upper;
    std::size_t count;
    /// The weights of the unknowns before and after the rows.
    T first_lower, last_upper;
};

/// A right-hand side, with the unknowns before and after its rows.
template <class T>
struct Side {
    const T* rhs;
    T before{}, after{};
};

/// The largest residuals of some rows.
template <class Real>
struct Residuals {
    Real componentwise;  ///< Over |A||x| + |b|, or over the least normal x where that is more.
    Real row_wise;       ///< Over the row's absolute sum.
    Real solution;       ///< The largest |x|.
    Real fault;          ///< NaN if anything was not finite.
};

/// The largest residual, as computed, that keeps the promise of 30 eps once its own rounding and
/// the √2 of complex magnitudes are allowed for.
template <class T>
inline constexpr RealOf<T> accepted_residual = (is_complex<T> ? 16 : 26) * epsilon<T>;

/// Where only the row-wise bound is promised, a joint must still be this good componentwise. The
/// row-wise bound alone would pass anything in a matrix with badly scaled columns.
template <class T>
inline constexpr RealOf<T> tolerated_residual = 512 * epsilon<T>;

/// Rows of the joints' system, from a block's first joint on. Those of the matrix may be null.
template <class T>
struct JointRows {
    T *lower, *diagonal, *upper, *rhs;
    Noise<RealOf<T>>* noise;
};

/// A block's first unknown is own + before·(the joint before) + after·(its first joint). The last
/// row that reducing a block writes still lacks this of the next block.
template <class T>
struct BlockHead {
    T own, before, after;
    RealOf<T> noise;  ///< Relative, in `before`.
};

/// Where a block's direct elimination stays between its two passes. Both start on a cache line.
template <class T>
struct DirectStorage {
    T* factors;  ///< 2 numbers for each row and 1 for each strip, or 3 for each row if kept.
    T* sides;    ///< 1 number for each row.
};

enum class Factors { passing, to_keep, kept };

/// A pivoted block's workspace takes this many numbers for each row.
inline constexpr std::size_t pivoted_workspace = 6;

/// The second pass over a block.
template <class T>
struct Finish {
    const T* joints;  ///< The one before the block, and then its own.
    /// At most ‖x‖∞, for the row-wise bound. With 0 the joints must meet the componentwise one.
    RealOf<T> norm;
    T* x;  ///< It may be the right-hand side, or null for the verdict alone.
};

template <class T>
struct Verdict {
    /// A bit for each joint whose row misses its bound. The last joint is not checked.
    std::uint32_t misses;
    bool finite;
    T first, before_last;  ///< Of the block's unknowns.
};

/// A batch needs this many numbers of workspace for each row and lane.
inline constexpr std::size_t batch_workspace = 2;

template <class T>
struct SolveKernels {
    using Real = RealOf<T>;

    std::size_t strips;

    /// For strips whose length is a multiple of chunk_rows, and whose elimination does not grow.
    Gauges<Real> (*reduce_direct)(const SystemBlock<T>& block, Factors factors,
                                  DirectStorage<T> storage, const T* x_to_prefetch,
                                  const JointRows<T>& joints, BlockHead<T>& head);
    /// It spoils storage.sides.
    Verdict<T> (*finish_direct)(std::size_t strip_length, DirectStorage<T> storage,
                                const Finish<T>& job);
    /// If strips + 1 rows are all but uncoupled, solves each alone and returns true.
    bool (*guess_joints)(const JointRows<T>& rows, T* x);

    /// For any strips of at least 2 rows.
    Gauges<Real> (*reduce_pivoted)(const SystemBlock<T>& block, T* workspace,
                                   const JointRows<T>& joints, BlockHead<T>& head);
    Verdict<T> (*finish_pivoted)(const SystemBlock<T>& block, T* workspace, const Finish<T>& job);

    /// Writes a ratio for each row, and an inverse pivot unless `inverses` is null. Unless x is
    /// null it solves as well. `noise` is null for exact rows. x is apart from the right-hand side.
    Gauges<Real> (*eliminate)(const Rows<T>& rows, const Noise<Real>* noise, T* ratios, T* inverses,
                              const Side<T>& side, T* x);
    /// Solves with what `eliminate` wrote and saw. Returns the fault.
    Real (*substitute)(const Rows<T>& rows, const T* ratios, const T* inverses, bool grows,
                       const Side<T>& side, T* x);
    /// Also writes b - Ax, unless `residual` is null.
    Residuals<Real> (*measure)(const Rows<T>& rows, const Side<T>& side, const T* x, T* residual);

    /// The arithmetic of `eliminate` on up to `strips` systems, one to a lane. Here lower[i]
    /// belongs to row i + 1. Returns a bit for each system that has a fault or may be singular.
    std::uint32_t (*solve_in_lanes)(const SystemBlock<T>& systems, std::size_t count, Table2D<T> x,
                                    T* workspace);

    /// Σ x[i]·y[i], with no conjugate.
    void (*dot)(const T* x, const T* y, std::size_t n, T* sum);
};

}  // namespace stripwise::detail
