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
    /// The range of lengths that are looked at.
    static constexpr double shortest = 1e-40, longest = 1e40;
    static constexpr std::size_t budget = 1 << 20;

    explicit Sampler(const Potential& potential);

    const Potential& potential() const { return potential_; }

    /// The finite ends, the breaks, and 0 if it lies between the ends, in ascending order.
    std::vector<double> landmarks() const;

    /// Whether u starts as r^(l+1) from r = 0.
    bool has_origin() const {
        return potential_.first == 0 && potential_.first_wall == Wall::zero_value;
    }

    /// Takes the problem's unit of length, on which the next two depend.
    void set_unit(double unit) {
        tallest_ = 1e100 / (unit * unit);
        narrowest_ = 1e-90 * unit;
    }
    /// Larger values, such as an infinite wall, count as this.
    double tallest() const { return tallest_; }
    /// No piece this narrow is halved.
    double narrowest() const { return narrowest_; }

    /// v as it comes, outside the budget.
    Point probe(double x) {
        if (x < held_[0].x || x > held_[1].x) return {x, held_[x < held_[0].x ? 0 : 1].v};
        is_in_v_ = true;
        const double v = potential_.v(x);
        is_in_v_ = false;
        return {x, v};
    }

    /// It may be NaN.
    Point unchecked(double x) {
        ++samples_;
        return {x, std::clamp(probe(x).v, -tallest_, tallest_)};
    }

    Point operator()(double x) {
        const Point point = unchecked(x);
        return point.v > -tallest_ ? point : beside(point);
    }

    double centrifugal(double x) const { return barrier_ == 0 ? 0 : barrier_ / (x * x); }

    /// With the centrifugal term.
    double effective(Point point) const {
        if (barrier_ == 0) return point.v;
        return std::min(point.v + centrifugal(point.x), tallest_);
    }

    /// For estimates of the phase. An attractive centrifugal term binds nothing, but would seem to.
    double semiclassical(Point point) const { return barrier_ < 0 ? point.v : effective(point); }

    /// Takes v as constant beyond a point, towards the first end (0) or the last (1).
    void hold(std::size_t end, Point point) { held_[end] = point; }

    bool is_spent() const { return samples_ >= budget; }

    /// Whether the last call of v ended in an exception.
    bool has_thrown() const { return is_in_v_; }

private:
    /// For a sample that is NaN or too low. One that has hit a singularity exactly takes the value
    /// at a double just above, as if it had just missed. Any other throws.
    Point beside(Point point);

    const Potential& potential_;
    double barrier_, tallest_ = HUGE_VAL, narrowest_ = 0;
    std::array<Point, 2> held_{{{-HUGE_VAL, 0}, {HUGE_VAL, 0}}};
    std::size_t samples_ = 0;
    bool is_in_v_ = false;
};

}  // namespace stripwise::detail
