#pragma once

#include <optional>

#include "radial/adaptive/origin.hpp"
#include "radial/adaptive/outline.hpp"

namespace stripwise::detail {

/// The live pieces of an outline, cut into cells for the energies from `floor` to `top`. Where a
/// wave function has died out the cells stop, or skip the middle of a barrier.
struct Window {
    /// If the reach has no kinetic energy, there are no cells.
    Window(const Outline& outline, const Reach& reach);

    /// Before the first of `cells`.
    Shot start(double energy, ShotSide side) const;

    double floor, top;
    double kinetic;
    double unit;  ///< Of length.
    std::optional<OriginCell> origin;
    std::vector<Cell> cells;
    Wall first_wall = Wall::zero_value, last_wall = Wall::zero_value;
};

}  // namespace stripwise::detail
