#pragma once

#include <span>

#include "radial/adaptive/search.hpp"

namespace stripwise::detail {

/// The normalised wave function of level k of a run, at some points.
std::vector<double> state_function(const LevelRun& run, std::size_t k,
                                   std::span<const double> points);

}  // namespace stripwise::detail
