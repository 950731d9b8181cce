#pragma once

#include <span>
#include <utility>

#include "radial/adaptive/chebyshev.hpp"
#include "radial/adaptive/sampler.hpp"

namespace stripwise::detail {

/// v is sampled just inside an open end, where it may jump or be singular.
struct Extent {
    double first, last;
    bool is_first_open = false, is_last_open = false;

    double width() const { return last - first; }
};

using Points = std::array<Point, potential_terms>;

struct ValueRange {
    double least = HUGE_VAL, most = -HUGE_VAL;

    void include(double value) { *this = {std::min(least, value), std::max(most, value)}; }
    double span() const { return most - least; }
    double size() const { return std::max(-least, most); }
};

/// A stretch of the line with a polynomial through samples of V, the potential with its centrifugal
/// term. A piece at the origin has one through r·v instead, which is smooth for Coulomb's law.
struct Piece : Extent {
    /// `inherited` are earlier samples, which the polynomial must fit too if they lie in the piece.
    Piece(const Extent& extent, const Points& samples, const Sampler& sampler,
          std::span<const Point> inherited = {});
    static Piece at_origin(const Extent& extent, Sampler& sampler,
                           std::span<const Point> inherited = {});

    /// Too narrow to halve.
    bool is_atom() const;
    std::pair<Piece, Piece> halves(Sampler& sampler) const;
    /// Whether neither part would be an atom.
    bool can_be_cut_at(double x) const;
    std::pair<Piece, Piece> cut_at(Point joint, Sampler& sampler) const;

    /// How far a sample lies below the least that the piece allows there. Negative if it does not.
    double depth_of(Point point, const Sampler& sampler) const;

    /// Makes sure that samples are at most `spacing` apart. Returns whether the error has grown
    /// much.
    bool audit(double spacing, Sampler& sampler);

    /// r·v by powers of r/last, for a piece at the origin.
    Terms origin_powers() const;

    Points points;
    ChebyshevSeries series;
    double error;
    Point witness;  ///< The earlier sample that fits worst, lest halving lose a narrow feature.
    ValueRange all, typical;  ///< The second is semiclassical, and without open ends.
    double bottom;            ///< How low V may go between the samples.
    int dips = 0;             ///< Its local minima.
    /// How far V rises over the next two nodes from each end, or 0 if it falls first.
    std::array<double, 2> rises;
    /// For a singularity at an open end: how much of ∫V is left after a halving, and the mean of V
    /// that may then lie nearer to the end than any sample.
    double persistence = 0, hidden = 0;
    bool is_origin = false;
    bool is_stalled = false;  ///< Halving did little for it and for its twin, as with noise.

    // For the energy in hand.
    int joint_dips = 0;  ///< Local minima at its ends.
    double low = 0;      ///< `bottom`, allowing for those.
    double depth = 0;    ///< By how many factors of e a wave function has decayed on getting here.

private:
    Piece(const Extent& extent, const Sampler& sampler)
        : Extent(extent), narrowest_(sampler.narrowest()) {}
    /// Takes the worst of the samples as the witness, if it is outside the error.
    void check(std::span<const Point> samples, const Sampler& sampler);
    void describe(const Sampler& sampler);

    double narrowest_;
    double widest_gap_ = 0.13 * width();  ///< Between samples.
};

/// Where a piece is sampled.
Terms nodes_of(const Extent& extent);

/// Samples a piece, but for any node that is among the `known`, such as a joint with a neighbour.
template <class Sample>
Points sample_nodes(const Extent& extent, std::span<const Point> known, const Sample& sample) {
    const Terms nodes = nodes_of(extent);
    Points points;
    for (std::size_t j = 0; j < potential_terms; ++j) {
        const auto found = std::ranges::find(known, nodes[j], &Point::x);
        points[j] = found != known.end() ? *found : sample(nodes[j]);
    }
    return points;
}

}  // namespace stripwise::detail
