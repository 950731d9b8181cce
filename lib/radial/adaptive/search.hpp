#pragma once

#include "radial/adaptive/window.hpp"

namespace stripwise::detail {

/// Consecutive levels that one window holds.
struct LevelRun {
    Window window;
    std::vector<double> energies, errors;
};

/// In ascending order. It throws unless every error is within the tolerance.
std::vector<LevelRun> find_converged(const Potential& potential, const Levels& levels,
                                     const Options& options);

}  // namespace stripwise::detail
