#pragma once

#include <list>
#include <optional>

#include "radial/adaptive/piece.hpp"

namespace stripwise::detail {

/// So many pieces at least cover a finite interval, and wherever a wave function lives.
inline constexpr int least_pieces = 32;

/// What lies towards one end.
struct Horizon {
    bool is_infinite = false;
    double limit = HUGE_VAL;         ///< Of V. Only levels below it are bound.
    bool binds_without_end = false;  ///< V is below its limit by more than 1/(4x²).
    /// A formula may overflow far away, where nothing depends on it. This is the first such NaN.
    std::optional<Point> failure{};
    double settled_length = 0;  ///< For how far before the failure V was constant.
};

/// The first pieces, in order. Towards an infinite end they grow geometrically.
struct Terrain {
    explicit Terrain(Sampler& sampler);

    std::list<Piece> pieces;
    std::array<Horizon, 2> horizons;
};

}  // namespace stripwise::detail
