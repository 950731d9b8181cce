#pragma once

#include "bindings/c/boundary.hpp"
#include "lines/grid.hpp"
#include "lines/views.hpp"
#include "support/buffer.hpp"

// The statuses of the lines of an array become C's outcomes.
namespace stripwise::detail::c {

inline std::vector<SolveStatus> statuses_for(const ViewLayout& array, std::size_t axis) {
    return large_vector<SolveStatus>("the outcomes", grid_of(array, axis).count());
}

/// Writes the outcomes, and then throws if any line has failed.
inline void report_outcomes(const std::vector<SolveStatus>& statuses, int* outcomes) {
    std::size_t failures = 0;
    for (const SolveStatus status : statuses) {
        *outcomes++ = static_cast<int>(status);
        failures += status == SolveStatus::solved ? 0 : 1;
    }
    if (failures > 0) fail(failures, " of ", statuses.size(), " lines failed; see their outcomes");
}

}  // namespace stripwise::detail::c
