#pragma once

#include <list>

#include "radial/adaptive/piece.hpp"

// The semiclassical estimates that decide which energies and which pieces matter. Counts check
// them.
namespace stripwise::detail {

const Piece& lowest_of(const std::list<Piece>& pieces);

/// ∫√(E - V)/π, about the number of levels below E.
double phase_at(const std::list<Piece>& pieces, double energy);

/// A typical E - V, or 0 if V is nowhere below E. In a well too weak to turn the phase, it is about
/// the energy that binds a level.
double kinetic_at(const std::list<Piece>& pieces, double energy);

/// An energy whose phase is a little more than `levels`, or `ceiling` if that is lower.
double energy_with_phase(const std::list<Piece>& pieces, double levels, double ceiling,
                         double guess);

/// A wave function is taken to end where it has decayed by this many factors of e.
inline constexpr double deepest = 24;

inline bool is_live(const Piece& piece) { return piece.depth < deepest; }

/// Sets each piece's `low`, and its `depth` from the nearest place where V may be below the energy.
void mark_depths(std::list<Piece>& pieces, double energy);

}  // namespace stripwise::detail
