#pragma once

#include <list>
#include <optional>
#include <vector>

#include "radial/adaptive/piece.hpp"
#include "radial/adaptive/ray.hpp"

namespace stripwise::detail {

/// What lies towards one end.
struct Horizon {
    bool is_infinite = false;
    double limit = HUGE_VAL;         ///< Of V. Only levels below it are bound.
    bool binds_without_end = false;  ///< V is below its limit by more than 1/(4x²).
    /// A formula may overflow far away, where nothing depends on it. This is the first such NaN.
    std::optional<Point> failure{};
    double settled_length = 0;  ///< For how far before the failure V was constant.
};

/// The first pieces, in order. Towards an infinite end they grow geometrically from a ray's unit.
class Terrain {
public:
    explicit Terrain(Sampler& sampler);

    /// Samples densely at every scale, and cuts the pieces at the wells that they had missed.
    /// Returns whether there were any.
    bool comb(Sampler& sampler);

    std::list<Piece> pieces;
    std::array<Horizon, 2> horizons;

private:
    /// Towards an infinite end they reach 2⁷⁰ times its unit or its entry of `far_wells`.
    void lay_pieces(Sampler& sampler, std::array<double, 2> far_wells);

    std::vector<Ray> rays_;
};

}  // namespace stripwise::detail
