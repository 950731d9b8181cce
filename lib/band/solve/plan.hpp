#pragma once

#include <algorithm>

#include "band/matrix.hpp"
#include "simd/tuning.hpp"

// Which method solves a band system, and what follows if it fails. A method fails unless its growth
// or a measured residual vouches for its solution: see trust.hpp. A ring that does not go by strips
// is first folded into an open band.
namespace stripwise::detail {

/// Each falls back to the next, except that the tridiagonal solver has fallbacks of its own.
enum class BandMethod {
    /// The solver of lib/solve/, for one diagonal on each side.
    tridiagonal,
    /// The partition (SPIKE) method without pivots, with a strip in each lane. It also fails if the
    /// solution decays so far that the spikes which it cuts off would matter. (partition.cpp)
    partition,
    /// Elimination without pivots, row after row. It fails if the factors grow, as those of a
    /// dominant or a definite matrix hardly do. (kernels/band/serial.hpp)
    plain,
    /// Elimination with partial pivoting, for any widths. It fails if its residual is too large, or
    /// if the entries or the solution are near the ends of the range. (kernels/band/pivoting.hpp)
    pivoting,
    /// Pivoting and iterative refinement, on a copy whose rows and columns are scaled.
    /// (rescaled.hpp)
    rescaled,
};

struct BandProblem {
    std::size_t rows, below, above;
    bool is_ring = false;
};

template <class T>
BandProblem describe(const BandMatrix<T>& matrix) {
    return {matrix.size(), matrix.rows.below, matrix.rows.above, matrix.is_ring};
}

/// The method for an open band of this half-width, if it is not cut into strips.
constexpr BandMethod plan_without_strips(std::size_t width) {
    return width <= most_fixed_width ? BandMethod::plain : BandMethod::pivoting;
}

constexpr bool suits_strips(const BandProblem& problem, const BandTuning& tuning) {
    const std::size_t width = std::max({problem.below, problem.above, std::size_t{2}});
    return width <= most_fixed_width &&
           problem.rows / width >=
               (problem.is_ring ? tuning.ring_partition_rows : tuning.partition_rows);
}

/// The first method to try for one solve. A factorization never has strips: its solves are faster
/// with serial factors, of which there are half as many to read.
constexpr BandMethod plan(const BandProblem& problem, const BandTuning& tuning) {
    if (problem.below == 1 && problem.above == 1) return BandMethod::tridiagonal;
    if (suits_strips(problem, tuning)) return BandMethod::partition;
    const std::size_t width = std::max(problem.below, problem.above) * (problem.is_ring ? 2 : 1);
    return plan_without_strips(std::min(width, problem.rows - 1));
}

/// The most rows in a strip. Longer strips have fewer joints, but their factors outgrow the cache.
inline constexpr std::size_t most_strip_rows = 3000;

/// How many of a thread's bundles keep their factors for the second pass: all, or the latest two.
/// Beyond the cache it is faster to eliminate a bundle again than to store it in new memory.
constexpr std::size_t plan_kept_bundles(std::size_t bundles, std::size_t bytes_each) {
    constexpr std::size_t most_bytes = 12 << 20;
    return bundles <= most_bytes / bytes_each ? bundles : std::min<std::size_t>(bundles, 2);
}

/// A band of up to this size is taken to be in the cache already, and is not prefetched.
inline constexpr std::size_t cached_band_bytes = 1 << 19;

struct BandColumnsProblem {
    std::size_t rows;
    std::size_t run;  ///< How many columns could share a panel: see LineWalk.
};

/// Whether columns with shared factors go one to a lane. Their workspace is 128 bytes a row, which
/// sets a limit to their length.
constexpr bool runs_in_lanes(const BandColumnsProblem& problem, const BandTuning& tuning) {
    return problem.run >= tuning.columns_in_lanes && problem.rows <= 1 << 18;
}

struct BandLinesProblem {
    BandProblem line;
    std::size_t run;     ///< How many lines could share a panel: see LineWalk.
    bool is_contiguous;  ///< Whether each line of x is.
};

/// Whether lines with matrices of their own go one to a lane, without pivots. If not, or if that
/// refuses a line, each is solved by the plan above.
constexpr bool runs_in_lanes(const BandLinesProblem& problem, const BandTuning& tuning) {
    const BandProblem& line = problem.line;
    return problem.run > 1 && !line.is_ring &&
           plan_without_strips(std::max(line.below, line.above)) == BandMethod::plain &&
           (!problem.is_contiguous || line.rows < tuning.long_batch_rows);
}

}  // namespace stripwise::detail
