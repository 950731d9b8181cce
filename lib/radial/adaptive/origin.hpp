#pragma once

#include "radial/adaptive/piece.hpp"

// The first cell of a radial problem. There u is s^(l+1) times a power series in s = r/radius
// (Frobenius's method), whatever l is and with a Coulomb term.
namespace stripwise::detail {

inline constexpr std::size_t origin_terms = 56;

/// Whether the series converges quickly, and u has no zero in the piece at energies up to `top`.
bool is_tame_origin(const Piece& piece, double l, double top);

class OriginCell {
public:
    OriginCell(const Piece& piece, double l, double top);

    double radius() const { return radius_; }
    double exponent() const { return l_ + 1; }

    /// How far below the top the energies may go.
    double most_depth() const { return 4 * largest_z / (radius_ * radius_); }

    /// At the cell's outer end.
    Shot start(double energy, double unit, ShotSide side) const;

    std::array<double, origin_terms> series(double energy) const;

private:
    double radius_, l_, top_, error_;
    Terms coupling_;  ///< radius·r·(v - top), by powers of s.
    /// u and du/ds at s = 1, by powers of radius²·(top - E).
    std::array<double, transfer_terms> value_{}, slope_{};
};

}  // namespace stripwise::detail
