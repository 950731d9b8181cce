#include "radial/adaptive/ray.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "radial/adaptive/sampler.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

constexpr double rung_ratio = 16;

/// Just under Sampler::shortest. The factor keeps the rungs off round numbers, at which a formula
/// may divide zero by zero.
constexpr double first_rung = std::numbers::sqrt2 * 0x1p-134;

/// Picks a ray's unit among the distances d of its samples.
///
/// A wave function of size d has an energy of about V(d) + 1/d², so the least of these marks the
/// ground state. If none is below the limit of v, the well is weak, and its range is where
/// (limit - v)·d² is largest.
class UnitChoice {
public:
    UnitChoice(const Ray& ray, const Sampler& sampler, double limit)
        : ray_(ray), sampler_(sampler), limit_(limit), energy_(limit) {}

    void consider(Point point) {
        if (!(point.v < limit_ && point.v > -HUGE_VAL)) return;
        const double distance = ray_.distance_of(point.x), square = distance * distance;
        const double energy = point.v + std::max(0.0, sampler_.centrifugal(point.x)) + 1 / square;
        const double strength = (limit_ - point.v) * square;
        // A mere trace counts only as the tail of a well further out, not of one at the start.
        if (strength < 0x1p-44 && point.v >= ray_.rungs.front().v) return;
        if (energy_ < limit_ ? energy <= energy_ : energy < limit_ || strength > strength_) {
            energy_ = std::min(energy_, energy);
            strength_ = strength;
            unit_ = distance;
        }
    }

    /// 0 if no sample was below the limit.
    double unit() const { return unit_; }

private:
    const Ray& ray_;
    const Sampler& sampler_;
    double limit_, energy_, strength_ = 0, unit_ = 0;
};

/// Of v towards the end of an infinite ray, less its rounding.
double limit_of(const Ray& ray) {
    if (ray.rungs.empty()) return -HUGE_VAL;
    const double v = ray.rungs.back().v;
    return std::isfinite(v) ? v - 256 * epsilon<double> * std::abs(v) : v;
}

UnitChoice choice_among(std::span<const Point> samples, UnitChoice choice) {
    for (const Point& point : samples) choice.consider(point);
    return choice;
}

bool has_no_value(Point point) { return !(point.v > -HUGE_VAL); }

/// Far out a formula may overflow. Ends the ladder within a factor of √2 of the place.
void cut_at_overflow(Ray& ray, Sampler& sampler) {
    std::vector<Point>& rungs = ray.rungs;
    // NaNs before the last finite rung, or before any value at all, are not of this kind.
    auto last = rungs.end();
    while (last != rungs.begin() && !std::isfinite(last[-1].v)) --last;
    if (last == rungs.begin()) last = std::ranges::find_if_not(rungs, has_no_value);
    last = std::find_if(last, rungs.end(), has_no_value);
    if (last == rungs.end()) return;
    rungs.erase(last, rungs.end());
    for (const double ratio : {4.0, 2.0, std::numbers::sqrt2}) {
        const Point point = sampler.probe(ray.at(ratio * ray.distance_of(rungs.back().x)));
        if (!has_no_value(point)) rungs.push_back(point);
    }
    ray.safe_distance = ray.distance_of(rungs.back().x);
}

/// A formula such as 1/(1 - exp(-r)) divides by zero below 2⁻⁵³ of its scale, and is noise for some
/// way above that. Those rungs go. A hard core is infinite too, but its well is close by.
void cut_noisy_core(Ray& ray, const Sampler& sampler) {
    std::vector<Point>& rungs = ray.rungs;
    const auto finite = std::ranges::find_if(rungs, [](Point p) { return std::isfinite(p.v); });
    if (finite == rungs.begin() || rungs.end() - finite <= 3) return;
    const std::span<const Point> trusted(finite + 3, rungs.end());
    const double unit =
        ray.is_infinite() ? choice_among(trusted, {ray, sampler, limit_of(ray)}).unit() : ray.unit;
    if (unit < 0x1p36 * ray.distance_of(finite->x)) return;
    ray.nearest = ray.distance_of(trusted.front().x);
    rungs.erase(rungs.begin(), finite + 3);
}

Ray ray_from(double start, double end, Sampler& sampler) {
    Ray ray{start, end, std::max(first_rung, 0x1p-44 * std::abs(start))};
    double first = ray.nearest, last = Sampler::longest;
    if (!ray.is_infinite()) {
        ray.unit = ray.distance_of(end);
        // Away from 0, a feature much finer than the pieces is narrow for its place.
        first = std::max(first, std::abs(start));
        last = ray.unit / least_pieces;
    }
    for (double distance = first; distance < last; distance *= rung_ratio)
        ray.rungs.push_back(sampler.probe(ray.at(distance)));
    if (ray.is_infinite()) {
        ray.rungs.push_back(sampler.probe(ray.at(last)));
        cut_at_overflow(ray, sampler);
    }
    cut_noisy_core(ray, sampler);
    std::erase_if(ray.rungs, has_no_value);
    return ray;
}

/// Looks between the rungs, which lie `ratio` apart, until the best is known to a factor of 2.
void settle_unit(Ray& ray, UnitChoice choice, double ratio, Sampler& sampler) {
    ray.has_well = choice.unit() > 0;
    while (ray.has_well && ratio > 3) {
        ratio = std::sqrt(ratio);
        for (const double distance : {choice.unit() / ratio, choice.unit() * ratio}) {
            if (distance >= ray.nearest && distance <= ray.safe_distance)
                choice.consider(sampler.probe(ray.at(distance)));
        }
    }
    ray.unit = choice.unit();
}

/// For when no rung is in a well. Halves the gaps at every scale until a sample is.
void look_between_rungs(std::span<Ray> rays, double limit, Sampler& sampler) {
    for (double ratio = rung_ratio; ratio > finest_ratio * std::sqrt(finest_ratio) &&
                                    std::ranges::none_of(rays, &Ray::has_well);
         ratio = std::sqrt(ratio)) {
        for (Ray& ray : rays) {
            UnitChoice choice(ray, sampler, limit);
            const double last = std::min(ray.safe_distance, Sampler::longest);
            for (double distance = ray.nearest * std::sqrt(ratio); distance < last;
                 distance *= ratio)
                choice.consider(sampler.probe(ray.at(distance)));
            settle_unit(ray, choice, std::sqrt(ratio), sampler);
        }
    }
}

}  // namespace

std::vector<Ray> find_rays(Sampler& sampler) {
    const std::vector<double> marks = sampler.landmarks();
    std::vector<Ray> rays;
    if (std::isinf(sampler.potential().first))
        rays.push_back(ray_from(marks.front(), -HUGE_VAL, sampler));
    for (std::size_t k = 1; k < marks.size(); ++k) {
        rays.push_back(marks[k] > 0 ? ray_from(marks[k - 1], marks[k], sampler)
                                    : ray_from(marks[k], marks[k - 1], sampler));
    }
    if (std::isinf(sampler.potential().last))
        rays.push_back(ray_from(marks.back(), HUGE_VAL, sampler));

    // A level must lie below the limits at both ends.
    double limit = HUGE_VAL;
    for (const Ray& ray : rays) limit = ray.is_infinite() ? std::min(limit, limit_of(ray)) : limit;
    for (Ray& ray : rays) {
        if (ray.is_infinite())
            settle_unit(ray, choice_among(ray.rungs, {ray, sampler, limit}), rung_ratio, sampler);
    }
    if (marks.size() == 1 && limit > -HUGE_VAL) look_between_rungs(rays, limit, sampler);

    double unit = marks.size() > 1 ? marks.back() - marks.front() : HUGE_VAL;
    for (const Ray& ray : rays) unit = ray.has_well ? std::min(unit, ray.unit) : unit;
    // No sample at any scale is in a well, so any unit gives the same answer: no level.
    if (std::isinf(unit)) unit = 1;
    sampler.set_unit(std::max(unit, Sampler::shortest));
    for (Ray& ray : rays) {
        if (ray.is_infinite() && !ray.has_well)
            ray.unit = std::min(std::max(unit, 0x1p20 * ray.nearest), ray.safe_distance);
    }
    return rays;
}

}  // namespace stripwise::detail
