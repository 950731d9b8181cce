#include "radial/adaptive/sampler.hpp"

#include "support/checks.hpp"

namespace stripwise::detail {

Sampler::Sampler(const Potential& potential)
    : potential_(potential), barrier_(potential.l * (potential.l + 1)) {
    const auto& [v, first, last, breaks, l, first_wall, last_wall] = potential;
    if (!v) reject("potential.v is an empty function");
    if (!(first < last))
        reject("the potential goes from ", first, " to ", last, "; expected first < last");
    for (const double end : {first, last}) {
        if (std::isfinite(end) && std::abs(end) > longest)
            reject("the potential has an end at ", end,
                   "; expected infinity, or at most 1e40 in size");
    }
    if (last - first < shortest)
        reject("the potential is ", last - first, " long; expected at least 1e-40");
    for (std::size_t k = 0; k < breaks.size(); ++k) {
        if (!(breaks[k] >= first && breaks[k] <= last && std::abs(breaks[k]) <= longest))
            reject("potential.breaks[", k, "] is ", breaks[k], "; expected a finite place from ",
                   first, " to ", last);
    }
    if (!(l >= -0.5 && std::isfinite(barrier_)))
        reject("potential.l is ", l, "; expected a finite number, -1/2 or more");
    if (l != 0 && first < 0)
        reject("potential.l is ", l, " and potential.first is ", first,
               "; expected a radius, 0 or more");
    if (l != 0 && first == 0 && !has_origin())
        reject("potential.first_wall is zero_slope at r = 0; expected zero_value, as l is ", l);
}

std::vector<double> Sampler::landmarks() const {
    std::vector<double> places = potential_.breaks;
    places.insert(places.end(), {potential_.first, potential_.last});
    if (potential_.first < 0 && potential_.last > 0) places.push_back(0);
    std::erase_if(places, [](double x) { return std::isinf(x); });
    std::sort(places.begin(), places.end());
    places.erase(std::unique(places.begin(), places.end()), places.end());
    return places;
}

Point Sampler::beside(Point point) {
    if (std::isnan(point.v)) reject("v(", point.x, ") is NaN; expected a number");
    // A formula that scales its argument may give several doubles the same value.
    const std::vector<double> marks = landmarks();
    double next = point.x;
    for (int step = 0; step < 4; ++step) {
        next = std::nextafter(next, HUGE_VAL);
        if (std::ranges::binary_search(marks, next)) break;
        const double v = unchecked(next).v;
        if (std::abs(v) < 0x1p-60 * tallest_) return {point.x, v};
    }
    reject("v(", point.x, ") falls too steeply, to ", point.v,
           " or less. A term in 1/r needs a wall of zero value, and one in 1/r² must be given as "
           "l. A weaker singularity needs a break");
}

}  // namespace stripwise::detail
