#pragma once

#include <algorithm>
#include <cstddef>

#include "kernels/solve/table.hpp"
#include "simd/tuning.hpp"

// Which method solves a tridiagonal system or many columns, and what follows if it fails.
// lines/plan.hpp is for batches and the lines of an array.
//
// A *ring* is a periodic tridiagonal matrix, and an *open* matrix has no corners. A pivot *grows*
// if the term that elimination subtracts from a diagonal entry outweighs that entry, which never
// happens in a diagonally dominant or a definite matrix. kernels/solve/step.hpp has the exact test.
// A solution is *tiny* if it is so small that a grown pivot may make intermediate values underflow.
//
// A method fails unless its pivots or a measured residual vouch for its solution, to the bounds of
// docs/accuracy.md. Whenever a pivot could be zero within its running error bound, the test in
// singular/ decides whether the matrix is singular.
namespace stripwise::detail {

enum class SolveMethod {
    /// The Thomas algorithm, from both ends at once. It serves open systems that are not cut into
    /// strips. It cannot pivot, so it fails if a pivot grows. (serial/serial.hpp)
    thomas,
    /// Gaussian elimination with partial pivoting, for any open system. Unlike LAPACK's, it makes
    /// the choice of row during back substitution. (serial/serial.hpp)
    pivoting,
    /// For one solve of a short ring: an open system plus a correction for the last unknown, in one
    /// pass with no stored factors. It fails if the two cancel. (bordered/ring.hpp)
    ring,
    /// For a ring or a distributed system without strips. Each process eliminates all its rows but
    /// the last, and those last rows form a small Schur complement. The residual is measured, and
    /// the solution is refined if need be. (bordered/bordered.hpp)
    bordered,
    /// The partition (SPIKE) method, with the Thomas algorithm on a strip in each lane. It serves
    /// long systems, with the exceptions in plan(). It fails if a pivot grows in a strip, or if too
    /// many joints have large residuals. (partitioned.hpp and partition/)
    partition,
    /// The partition method with partial pivoting in each strip. It fails if too many strips are
    /// nearly singular at each strip length that it tries. (partitioned.hpp and partition/)
    pivoted_partition,
    /// Elimination of a copy in double whose rows, and then columns too, are scaled by powers of
    /// two. It serves entries whose quotients overflow or underflow. (rescaled.hpp)
    rescaled,
    /// Givens rotations on that copy. They are slow, but break down on no nonsingular matrix, not
    /// even a ring whose open part is singular. (bordered/rotations.hpp)
    rotations,
    /// The shooting method of Gibbs's paper, on the strips of the recurrence engine. It runs only
    /// on request, because it is unstable unless solutions oscillate. (marching.hpp)
    marching,
};

enum class MatrixShape {
    open,
    ring,
    distributed,  ///< Over MPI ranks, with or without corners.
};

enum class EntryType { real_float, real_double, complex };

/// What a few sampled rows suggest of the spikes, which are a strip's responses to its joints.
enum class Spikes {
    /// The rows are strongly dominant. The joints then decouple, and a solve takes one pass.
    vanish,
    /// A row has d² < 4·l·u, as in a wave equation. Serial elimination would have to pivot.
    oscillate,
    /// Neither, as in Poisson's equation.
    persist,
};

struct SolveProblem {
    std::size_t rows;  ///< On all ranks together.
    MatrixShape shape = MatrixShape::open;
    EntryType entries = EntryType::real_double;
    bool has_complex_rhs = false;  ///< For a real matrix.
    bool asks_for_marching = false;
    /// Whether this is a Factorization, whose later solves must be fast.
    bool keeps_factors = false;
    Spikes spikes = Spikes::persist;  ///< Set by describe_factorization, in factors.cpp.
};

/// The method for a system that is not cut into strips.
constexpr SolveMethod plan_without_strips(const SolveProblem& problem) {
    if (problem.shape == MatrixShape::open) return SolveMethod::thomas;
    const bool is_one_ring_solve =
        problem.shape == MatrixShape::ring && !problem.keeps_factors && problem.rows > 1;
    return is_one_ring_solve ? SolveMethod::ring : SolveMethod::bordered;
}

/// The first method to try.
constexpr SolveMethod plan(const SolveProblem& problem, const SolveTuning& tuning) {
    if (problem.asks_for_marching) return SolveMethod::marching;
    const bool is_open = problem.shape == MatrixShape::open;
    // One serial pass takes both parts of a complex right-hand side, and beats two by strips. Rings
    // and the later fallbacks solve for the two parts one after the other.
    if (is_open && problem.has_complex_rhs) return SolveMethod::thomas;
    // If spikes persist, a solve reads stored strips twice, and so it does in place. Beyond the
    // cache, serial factors are then faster.
    if (problem.keeps_factors && is_open && problem.entries != EntryType::complex) {
        const bool is_float = problem.entries == EntryType::real_float;
        const std::size_t weak_rows =
            is_float ? tuning.long_weak_float_rows : tuning.long_weak_double_rows;
        if (problem.spikes == Spikes::persist && problem.rows >= weak_rows)
            return SolveMethod::thomas;
        if (problem.rows >= tuning.long_kept_bytes / (is_float ? 4 : 8)) return SolveMethod::thomas;
    }
    const std::size_t least_rows =
        problem.keeps_factors ? tuning.kept_partition_rows : tuning.partition_rows;
    return problem.rows >= least_rows ? SolveMethod::partition : plan_without_strips(problem);
}

/// What a failure of the partition method has shown.
struct PartitionSetback {
    /// A pivot grew in a strip, or the elimination gave a value that is not finite. If not, the
    /// solution failed its checks, as when too many joints have large residuals.
    bool needs_pivoting = false;
    /// The solution may be so small that pivoted strips would lose it to underflow unnoticed.
    bool rhs_is_tiny = false;
};

/// The method to try after one has failed:
///
///     marching → the plan without it
///     partition → pivoted_partition → the method without strips
///     thomas → pivoting → rescaled
///     ring → bordered → rescaled
///
/// pivoted_partition is skipped unless a pivot grew, and in the two further cases below.
/// `rescaled` has three scalings, and follows each failure on one with `rotations`. If all fail,
/// the call throws. So does marching if growth has spoilt its solution. A Factorization keeps the
/// first method that factors the matrix, and goes on from there for any right-hand side that fails.
constexpr SolveMethod fallback(SolveMethod failed, SolveProblem problem, PartitionSetback setback,
                               const SolveTuning& tuning) {
    // Pivoted strips keep no factors, so for an open matrix kept serial factors are faster.
    const bool prefers_serial_factors = problem.keeps_factors && problem.shape == MatrixShape::open;
    switch (failed) {
        case SolveMethod::marching:
            problem.asks_for_marching = false;
            return plan(problem, tuning);
        case SolveMethod::partition:
            if (setback.needs_pivoting && !setback.rhs_is_tiny && !prefers_serial_factors)
                return SolveMethod::pivoted_partition;
            return plan_without_strips(problem);
        case SolveMethod::pivoted_partition:
            return plan_without_strips(problem);
        case SolveMethod::thomas:
            return SolveMethod::pivoting;
        case SolveMethod::ring:
            return SolveMethod::bordered;
        default:
            return SolveMethod::rescaled;
    }
}

/// How a Factorization solves for its right-hand sides. The first two use serial factors, which it
/// makes on first use if it keeps strips. They fall back to one_by_one if a solution is not finite,
/// or if a pivot grew and a solution may be so small that intermediate values underflow.
enum class ColumnMethod {
    /// A column in each lane. (columns.hpp)
    in_lanes,
    /// Two columns in one serial loop, which hide each other's latency. (columns.hpp)
    in_pairs,
    /// Each column by the Factorization's own SolveMethod, with its fallbacks. (factors.cpp)
    one_by_one,
};

struct ColumnsProblem {
    std::size_t rows, count;
    MatrixShape shape = MatrixShape::open;
    bool keeps_strips = false;
    bool has_complex_rhs = false;  ///< For a real matrix.
};

/// Lanes work on a copy of a register of columns. Beyond this many rows that would be over 16 MiB
/// on AVX-512. This limits memory, and is not a crossover.
inline constexpr std::size_t most_rows_in_lanes = 1 << 18;

constexpr ColumnMethod plan(const ColumnsProblem& problem, const SolveTuning& tuning) {
    if (problem.shape != MatrixShape::open) return ColumnMethod::one_by_one;
    if (problem.count >= tuning.columns_in_lanes && problem.rows <= most_rows_in_lanes)
        return ColumnMethod::in_lanes;
    return problem.keeps_strips && !problem.has_complex_rhs ? ColumnMethod::one_by_one
                                                            : ColumnMethod::in_pairs;
}

}  // namespace stripwise::detail
