#pragma once

#include <vector>

#include "solve/joint_cut.hpp"
#include "solve/system.hpp"

namespace stripwise::detail {

/// Values that replace the strips' own in some consecutive rows.
template <class T>
struct Patch {
    std::size_t first_row;
    Buffer<T> values;
};

/// A solution by strips, as the values at its joints.
template <class T>
struct JointValues {
    const System<T>& system;
    const JointCut& cut;
    Side<T> side;
    const T* values;
    RealOf<T> norm;  ///< As in Finish.

    /// Whether a joint's row meets its bound between these two unknowns.
    bool holds(std::size_t joint, T before, T after) const;
};

/// Mends the joints that missed, given in ascending order, by solving a window across each one
/// serially. A window widens until the joints at its edges hold. Returns nothing if one would have
/// to cross to another peer or round a ring, or if a serial solve of everything would be quicker.
template <class T>
std::optional<std::vector<Patch<T>>> mend(const JointValues<T>& joints,
                                          std::span<const std::size_t> misses);

}  // namespace stripwise::detail
