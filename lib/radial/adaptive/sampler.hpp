#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "stripwise/radial.hpp"

namespace stripwise::detail {

/// A sample of v, which is without the centrifugal term.
struct Point {
    double x, v;
};

/// The caller's potential, checked, with a count of its samples.
class Sampler {
public:
    /// Larger values, such as an infinite wall, count as this.
    static constexpr double tallest = 1e100;
    static constexpr std::size_t budget = 1 << 20;

    explicit Sampler(const Potential& potential);

    const Potential& potential() const { return potential_; }

    /// The finite ends, the breaks, and 0 if it lies between the ends, in ascending order.
    std::vector<double> landmarks() const;

    /// Whether u starts as r^(l+1) from r = 0.
    bool has_origin() const {
        return potential_.first == 0 && potential_.first_wall == Wall::zero_value;
    }

    /// It may be NaN.
    Point unchecked(double x) {
        if (x < held_[0].x || x > held_[1].x) return {x, held_[x < held_[0].x ? 0 : 1].v};
        ++samples_;
        return {x, std::clamp(potential_.v(x), -tallest, tallest)};
    }

    Point operator()(double x) {
        const Point point = unchecked(x);
        if (!(point.v > -tallest)) reject_sample(point);
        return point;
    }

    /// With the centrifugal term.
    double effective(Point point) const {
        if (barrier_ == 0) return point.v;
        return std::min(point.v + barrier_ / (point.x * point.x), tallest);
    }

    /// For estimates of the phase. An attractive centrifugal term binds nothing, but would seem to.
    double semiclassical(Point point) const { return barrier_ < 0 ? point.v : effective(point); }

    /// Takes v as constant beyond a point, towards the first end (0) or the last (1).
    void hold(std::size_t end, Point point) { held_[end] = point; }

    bool is_spent() const { return samples_ >= budget; }

private:
    [[noreturn]] static void reject_sample(Point point);

    const Potential& potential_;
    double barrier_;
    std::array<Point, 2> held_{{{-HUGE_VAL, 0}, {HUGE_VAL, 0}}};
    std::size_t samples_ = 0;
};

}  // namespace stripwise::detail
