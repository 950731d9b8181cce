#pragma once

#include "radial/adaptive/window.hpp"

namespace stripwise::detail {

using CellSeries = std::array<double, series_terms>;

/// A function on a window, as a power series in each cell.
struct CellFunction {
    std::array<double, origin_terms> at_origin{};
    std::vector<CellSeries> in_cells;
};

/// The solutions at one energy that satisfy the first wall and the last. Each is reliable only as
/// far as it grows, so a wave function takes one up to a joint where it is large, and then the
/// other.
class TwoSidedSolution {
public:
    TwoSidedSolution(const Window& window, double energy);

    /// Green's function G(x, x), or Σ u(x)²/(E' - E) over all levels, at the start of a cell.
    double green(std::size_t cell) const;

    /// Both solutions, joined with a size of 1 at the start of a cell. The first lobe is positive.
    CellFunction joined_at(std::size_t cell) const;

private:
    const Window& window_;
    double energy_;
    std::vector<std::array<CellSeries, 2>> bases_;  ///< (1, 0) and (0, 1) in a cell's middle.
    std::vector<Shot> forward_, backward_;          ///< At the start of each cell, and at the end.
};

}  // namespace stripwise::detail
