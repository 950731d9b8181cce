#pragma once

#include <cmath>
#include <vector>

#include "radial/adaptive/sampler.hpp"

// The problem's own unit of length, found from samples of v at every scale.
namespace stripwise::detail {

/// So many pieces at least cover a finite interval, and wherever a wave function lives.
inline constexpr int least_pieces = 32;

/// The closest that a search for wells puts its samples, as a ratio of distances: 2^(1/512).
inline constexpr double finest_ratio = 1.0013547198921082;

/// The stretch that leads away from 0, from a landmark to the next or to an infinite end.
struct Ray {
    double start, end;
    /// The least distance from the start at which v is looked at.
    double nearest;
    /// On a finite ray, its length. On an infinite one, about the distance of its lowest level, or
    /// another ray's unit if it has no well.
    double unit = 0;
    bool has_well = false;
    /// A coarse ladder of samples, by ascending distance. Each is a number or +infinity.
    std::vector<Point> rungs{};
    /// The distance of the last rung if v overflows beyond it, or else infinity.
    double safe_distance = HUGE_VAL;

    bool is_infinite() const { return std::isinf(end); }
    double at(double distance) const { return end > start ? start + distance : start - distance; }
    double distance_of(double x) const { return std::abs(x - start); }
};

/// The rays that make up the domain, in ascending order. It sets the sampler's unit too.
std::vector<Ray> find_rays(Sampler& sampler);

}  // namespace stripwise::detail
