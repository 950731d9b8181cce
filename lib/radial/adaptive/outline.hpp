#pragma once

#include <string>
#include <utility>

#include "radial/adaptive/phase.hpp"
#include "radial/adaptive/scouting.hpp"

namespace stripwise::detail {

/// The most cells at a time. Each holds less than one level.
inline constexpr std::size_t most_cells = 1 << 19;

/// How large an error may be. A size of 0 asks for what double precision allows.
struct Tolerance {
    enum class Of { one, energy, kinetic };

    double size = 0;
    Of unit = Of::one;

    double at(double energy, double kinetic) const {
        return size * (unit == Of::one ? 1 : unit == Of::energy ? std::abs(energy) : kinetic);
    }
};

/// Which energies an outline is to serve, and how well.
struct Goal {
    double levels = HUGE_VAL;   ///< Up to this phase,
    double highest = HUGE_VAL;  ///< or this energy,
    /// or this share of the well's depth below the continuum, whichever comes first.
    double closeness = 1.0 / 64;
    Tolerance tolerance{};  ///< For V, where the wave functions are large.
};

/// What a goal came to.
struct Reach {
    double top = 0;      ///< The highest energy.
    double kinetic = 0;  ///< A typical E - V there. It is 0 if V is nowhere below the continuum.
    double asked = 0, tolerance = 0;  ///< For V: the goal's, and the one that was used.
    bool is_at_continuum = false;
};

/// The potential as polynomial pieces, which are halved where a goal needs it.
class Outline {
public:
    explicit Outline(const Potential& potential) : sampler_(potential), terrain_(sampler_) {}

    /// Leaves the pieces marked for the top energy.
    Reach refine(const Goal& goal);

    /// Samples densely at every scale, if it has not done so yet. Returns whether that has found a
    /// well. If not, the pieces are as they were.
    bool comb() { return !std::exchange(is_combed_, true) && terrain_.comb(sampler_); }

    const std::list<Piece>& pieces() const { return terrain_.pieces; }
    const Sampler& sampler() const { return sampler_; }

    /// Where the continuum starts, or infinity.
    double threshold() const {
        return std::min(terrain_.horizons[0].limit, terrain_.horizons[1].limit);
    }

    /// Whether finitely many levels are bound. Throws if a NaN hides the answer.
    bool has_last_level() const;

    /// Throws if a level's wave function reaches a NaN that was met far away.
    void check_known(double energy) const;

    /// Why refining can do no better, for an error message.
    std::string obstacle(const Reach& reach) const;

private:
    Reach aim(const Goal& goal, double guess) const;
    /// How much of a piece's error shows in an energy, at most 1.
    double weight(const Piece& piece, const Reach& reach) const;
    bool needs_halving(const Piece& piece, const Reach& reach, double widest,
                       bool is_best_effort) const;
    template <class Test>
    bool halve_where(const Test& test);
    /// Samples between the nodes, for narrow features. Returns whether it found any.
    bool audit(double top);
    void check_ends() const;

    Sampler sampler_;
    Terrain terrain_;
    bool is_combed_ = false;
};

}  // namespace stripwise::detail
