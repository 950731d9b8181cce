#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/bundle.hpp"
#include "kernels/solve/rows.hpp"

// The contracts of the tridiagonal kernels, in three groups: serial elimination, the partition
// method, and checks. rows.hpp defines ratio, fault, growth,
// tiny, and the two bounds on the residual. Every workspace is counted in numbers of type T.
//
// In the partition method, the last row of a strip is its *joint*, and the others are its *inner*
// rows. The *reduced system* is the Schur complement on the joints. A *spike* is the response of
// the inner unknowns to a unit value at the joint on one side.
namespace stripwise::detail {

/// Elimination one row after another. Where an entry is an array of two, [0] takes one column and
/// [1] takes a pair of columns, in little more time.
template <class T>
struct SerialKernels {
    using Real = RealOf<T>;

    /// Eliminates from the top, and writes a ratio and an inverse pivot for each row. `errors` has
    /// an entry for each row, or is null if the entries are exact.
    PivotReport<Real> (*factor_from_top)(const Rows<T>& rows, const RowError<Real>* errors,
                                         T* ratios, T* inverses);
    /// Eliminates exact rows from both ends. It writes an inverse pivot for each row, and a ratio
    /// for each but the middle one. It gives no total_error. If it reports growth it has stopped,
    /// and its output means nothing.
    PivotReport<Real> (*factor_two_sided)(const Rows<T>& rows, T* ratios, T* inverses);

    /// Eliminates from the top, substitutes back with pivoting if a pivot grew, and writes each
    /// column's x, which is apart from its rhs. `ratios` is workspace, one number for each row. The
    /// result has the bits that a strip of these rows gets in a lane.
    PivotReport<Real> (*solve_from_top[2])(const Rows<T>& rows, T* ratios,
                                           const Column<T>* columns);
    /// Eliminates from both ends, and writes each column's x. `ratios` is workspace, one number for
    /// each row. If it reports growth it has stopped, and x means nothing.
    PivotReport<Real> (*solve_two_sided[2])(const Rows<T>& rows, T* ratios,
                                            const Column<T>* columns);

    /// Solves with stored factors, writes each column's x, and returns the fault. x may be rhs
    /// itself, unless the factors' order is with_pivoting.
    Real (*substitute[2])(const SerialFactors<T>& factors, const Column<T>* columns);
    /// For factors whose order is with_pivoting: replaces the right-hand side x[i·step] by the
    /// solution, with the bits that `substitute` gives. Returns the fault.
    Real (*substitute_in_place)(const SerialFactors<T>& factors, T* x, std::size_t step,
                                T* workspace);
    std::size_t (*in_place_workspace)(std::size_t rows);
};

/// The rows of one bundle, whose strips lie end to end. Each array starts at the bundle's first
/// row, so row i is lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1] = rhs[i].
template <class T>
struct BundleRows {
    const T *lower, *diagonal, *upper, *rhs;
    std::size_t strip_length;
};

/// The first unknown of a bundle, as
///
///     own + before·(the joint before the bundle) + after·(the bundle's first joint).
///
/// `before` and `after` are the first entries of the first strip's two spikes.
template <class T>
struct FirstUnknown {
    T own, before, after;
    RealOf<T> error;  ///< A bound on the relative error of `before`.
};

/// Where a kernel writes the reduced system's rows for one bundle's joints. The last row still
/// lacks the term of the next bundle's first unknown, which the driver adds from that one's `top`.
template <class T>
struct ReducedRows {
    T* rhs;  ///< If null, nothing is written. reduce_pivoted does not allow that.
    FirstUnknown<T>* top;
    /// If these are null, only the right-hand side and `top` are written.
    T *lower, *diagonal, *upper;
    RowError<RealOf<T>>* errors;
};

/// The sizes of the arrays that hold a bundle of Thomas strips between its two passes. Each array
/// must start on a cache line.
struct ThomasStripSizes {
    std::size_t factors;       ///< The factors that one solve needs.
    std::size_t kept_factors;  ///< The factors with the inverse pivots, for later solves too.
    std::size_t scaled_rhs;    ///< The right-hand side, divided by the pivots.
};

/// What the second pass over a bundle reads and writes.
template <class T>
struct BundleSolution {
    const T* joints;  ///< The values of the joint before the bundle, and then of its own joints.
    /// A lower bound on ‖x‖∞, for the row-wise bound on the joints' residuals. If it is 0, they
    /// must meet the componentwise bound.
    RealOf<T> norm;
    T* x;  ///< The bundle's unknowns. It may be the right-hand side, or null to check only.
};

/// The outcome of the second pass over a bundle.
template <class T>
struct JointChecks {
    /// A bit for each joint whose residual is too large. The last joint is left to the driver,
    /// because its row needs the next bundle's first unknown.
    std::uint32_t misses;
    bool is_finite;
    T first, before_last;  ///< The bundle's first unknown, and the one before its last joint.
};

/// The two passes of the partition method over one bundle: see solve/partition/partition.hpp.
template <class T>
struct PartitionKernels {
    using Real = RealOf<T>;

    std::size_t strips;  ///< In a bundle.

    /// The first pass without pivoting, for strips whose length is a multiple of chunk_rows. It
    /// writes `factors` (with the inverse pivots if it `keeps` them), `scaled_rhs` and `reduced`,
    /// and prefetches x unless that is null. If it reports growth, the output means nothing.
    PivotReport<Real> (*factor_thomas)(const BundleRows<T>& bundle, bool keeps, T* factors,
                                       T* scaled_rhs, const T* x, const ReducedRows<T>& reduced);
    /// The first pass with kept factors. Of the bundle's arrays it reads only rhs. It writes
    /// `scaled_rhs`, and the reduced right-hand side and `top`, and prefetches x unless that is
    /// null. It reports only a fault.
    PivotReport<Real> (*reduce_thomas)(const BundleRows<T>& bundle, const T* factors, T* scaled_rhs,
                                       const T* x, const ReducedRows<T>& reduced);
    /// The second pass without pivoting. It solves each strip between its joints from what the
    /// first pass wrote, and measures the joints' residuals. It overwrites `scaled_rhs`.
    JointChecks<T> (*finish_thomas)(std::size_t strip_length, const T* factors, T* scaled_rhs,
                                    const BundleSolution<T>& solution);
    ThomasStripSizes (*thomas_sizes)(std::size_t strip_length);
    /// Reads strips + 1 consecutive rows of the reduced system, and ignores strip_length. If the
    /// off-diagonal entries of each are negligible, it writes x = rhs / diagonal and returns true.
    /// Otherwise it may have written a part of x.
    bool (*guess_joints)(const BundleRows<T>& reduced, T* x);

    /// The first pass with pivoting, for strips of at least chunk_rows rows. It writes `reduced`,
    /// and keeps no factors. It never reports growth.
    PivotReport<Real> (*reduce_pivoted)(const BundleRows<T>& bundle, T* workspace,
                                        const ReducedRows<T>& reduced);
    /// The second pass with pivoting. It eliminates each strip again, solves it between its joints,
    /// and measures the joints' residuals.
    JointChecks<T> (*finish_pivoted)(const BundleRows<T>& bundle, T* workspace,
                                     const BundleSolution<T>& solution);
    std::size_t (*pivoted_workspace)(std::size_t strip_length);
};

/// The first modulus of the singularity test. It is a prime factor of 2^32 + 1, so powers of two
/// are easy to reduce, and its square is far below 2^53, so doubles hold products exactly.
inline constexpr std::int32_t quick_modulus = 6'700'417;

/// One strip's terms of the determinant, modulo quick_modulus and below 2^24 in size. They are the
/// product of its rows' transfers [[diagonal, -lower], [upper, 0]] by columns, the product of its
/// -lower entries, and that of its -upper entries. See solve/singular/determinant.hpp.
struct StripResidues {
    std::int32_t numbers[6];
};

template <class T>
struct SolveKernels : SerialKernels<T>, PartitionKernels<T> {
    /// Measures the residual of x in each row. It also writes b - Ax, unless `residual` is null.
    Residuals<RealOf<T>> (*measure)(const Rows<T>& rows, const T* rhs, const T* x,
                                    const OuterValues<T>& outer, T* residual);

    /// Writes the residues of `residue_strips` strips, whose length is a multiple of chunk_rows. It
    /// reads no rhs. Without corners, the last two numbers of each are written as 0. This entry is
    /// null without a fused multiply-add, and with fewer than 4 lanes of double.
    void (*residues)(const BundleRows<T>& bundle, bool has_corners, StripResidues* strips);
    std::size_t residue_strips;

    /// Writes Σ x[i]·y[i], with no conjugate.
    void (*dot)(const T* x, const T* y, std::size_t n, T* sum);
};

}  // namespace stripwise::detail
