#pragma once

#include "eigen/matrix_scale.hpp"

namespace stripwise::detail {

/// How good the eigenvalues from divide and conquer must be, in scaled units.
struct MergeGoal {
    double negligible;   ///< What a merge may drop.
    double window;       ///< How far a value may be from the counts that prove it.
    double spot_window;  ///< The same for spot checks, or 0 to prove every value.

    /// `precision` is the epsilon of the caller's type, and `tolerance` is the search's.
    MergeGoal(const MatrixScale& scale, double precision, double tolerance, bool estimates);
};

/// Whether merging all n eigenvalues is quicker than searching for `count` of them.
bool merging_is_faster(std::size_t n, std::size_t count);

/// The eigenvalues from index `first` on. The engine counts on the same matrix.
void find_by_merging(PaddedMatrix t, const SturmEngine& engine, const MergeGoal& goal,
                     std::size_t first, std::span<double> values, std::span<Enclosure> enclosures,
                     int threads);

}  // namespace stripwise::detail
