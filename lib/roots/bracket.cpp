#include "roots/bracket.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace stripwise::detail {
namespace {

/// The point whose distances to the two ends have the ratio `odds`, measured from the nearer end.
double at_odds(const Sample& from, const Sample& to, double odds) {
    const double span = to.shift - from.shift;
    return odds <= 1 ? from.shift + span * (odds / (1 + odds)) : to.shift - span / (1 + odds);
}

/// The determinant varies exponentially across a bracket, which stalls the paper's false position.
/// So fit |shift - root|^m · exp(α + β·shift) to the two ends and the outer sample. The true
/// logarithm is concave, so the fit lands past the root and the bracket closes from both sides.
std::optional<double> fit_root(const Bracket& bracket) {
    const Sample& outer = bracket.outer;
    const bool outer_is_below = outer.shift < bracket.lower.shift;
    const Sample& middle = outer_is_below ? bracket.lower : bracket.upper;
    const Sample& far = outer_is_below ? bracket.upper : bracket.lower;
    const double share = (middle.shift - outer.shift) / (far.shift - outer.shift);
    const double rest = 1 - share;
    const double dip =
        (rest * (middle.log_size - outer.log_size) + share * (middle.log_size - far.log_size)) /
        static_cast<double>(bracket.roots());
    if (!std::isfinite(dip) || !(share > 0 && rest > 0)) return std::nullopt;

    // With odds = |root - middle| / |far - root| = share·e^t, the fit is
    // share·t - rest·ln(1 + e^-t) = goal. That is concave, so Newton's method climbs to it.
    const double goal = dip - rest * std::log(rest) - share * std::log(share);
    double t = goal > 0 ? goal / share : goal;
    if (std::abs(goal) < 0.5 && share < 0.25)
        t = std::max(t, -std::log(std::abs(goal) + 4 * share));
    for (int round = 0; round < 20 && std::abs(t) < 700; ++round) {
        const double inverse = std::exp(-t);
        const double step = (goal - share * t + rest * std::log1p(inverse)) /
                            (share + rest * inverse / (1 + inverse));
        t += step;
        // Newton leaves about step² of the distance to the end. Take what the fit itself merits.
        if (std::abs(step) < 1e-3 * std::min(1.0, 1e3 * std::exp(-std::abs(t) / 2)) + 1e-7) break;
    }
    return at_odds(middle, far, share * std::exp(t));
}

/// The determinant's guess at the roots, where it is worth having.
std::optional<double> guess_from_sizes(const Bracket& bracket, const RootSearch& search) {
    if (bracket.roots() == 1 && std::isinf(bracket.lower.log_size)) return bracket.lower.shift;
    // Roots that stay together are a cluster, and act as one multiple root.
    const bool acts_as_one = bracket.roots() == 1 || bracket.whole_steps >= 2;
    if (!acts_as_one || bracket.misses > 2 || bracket.width() > search.widest_fit ||
        std::isnan(bracket.outer.log_size)) {
        return std::nullopt;
    }
    const auto root = fit_root(bracket);
    if (!root || bracket.misses < 2) return root;
    // The fit keeps falling short: go from its end to the geometric mean of its step and the width.
    const bool near_lower = *root - bracket.lower.shift < bracket.upper.shift - *root;
    const double end = near_lower ? bracket.lower.shift : bracket.upper.shift;
    const double step = std::max(std::abs(*root - end), tolerance_near(end, search));
    return end + (near_lower ? 0.5 : -0.5) * std::sqrt(step) * std::sqrt(bracket.width());
}

/// Where a few wanted roots among very many would end if the roots were evenly spread.
std::optional<double> guess_from_counts(const Bracket& bracket, const RootSearch& search) {
    const auto wanted = static_cast<double>(wanted_roots(bracket, search));
    const auto roots = static_cast<double>(bracket.roots());
    if (bracket.uneven_steps > 0 || roots < 16 * (wanted + 1)) {
        return std::nullopt;
    }
    const auto before =
        static_cast<double>(std::max(search.first, bracket.lower.count) - bracket.lower.count);
    const double padding = 1.25 + wanted / 4;
    const double position = 2 * before < roots ? before + wanted + padding : before - padding;
    return bracket.lower.shift + bracket.width() * (position / roots);
}

/// The point `fraction` of the way through the bracket: by exponent if its ends differ widely.
double partway(const Bracket& bracket, const RootSearch& search, double fraction) {
    const double lower = bracket.lower.shift, upper = bracket.upper.shift;
    const double small = std::min(std::abs(lower), std::abs(upper)) + search.absolute_tolerance;
    const double large = std::max(std::abs(lower), std::abs(upper));
    if (search.graded && bracket.whole_steps >= 4) {
        if (lower < 0 && upper > 0 && fraction == 0.5) return 0;
        if (!(lower < 0 && upper > 0) && large > 16 * small) {
            return std::copysign(std::pow(small, 1 - fraction) * std::pow(large, fraction),
                                 lower + upper);
        }
    }
    return lower + bracket.width() * fraction;
}

}  // namespace

std::size_t wanted_roots(const Bracket& bracket, const RootSearch& search) {
    const std::size_t first = std::max(bracket.lower.count, search.first);
    const std::size_t last = std::min(bracket.upper.count, search.last);
    return last > first ? last - first : 0;
}

bool is_final(const Bracket& bracket, const RootSearch& search) {
    const double lower = bracket.lower.shift, upper = bracket.upper.shift;
    const double middle = lower + bracket.width() / 2;
    return bracket.width() <= tolerance_near(std::min(std::abs(lower), std::abs(upper)), search) ||
           middle <= lower || middle >= upper;
}

std::optional<double> settled_root(const Bracket& bracket, const RootSearch& search) {
    const double tolerance = tolerance_near(bracket.lower.shift, search);
    if (bracket.roots() > 1 || bracket.misses > 1 || bracket.width() > 0x1p22 * tolerance)
        return std::nullopt;
    const auto root = guess_from_sizes(bracket, search);
    const bool at_rest =
        root && std::min(*root - bracket.lower.shift, bracket.upper.shift - *root) < tolerance / 4;
    return at_rest ? root : std::nullopt;
}

double final_value(const Bracket& bracket) {
    const double odds = std::exp((bracket.lower.log_size - bracket.upper.log_size) /
                                 static_cast<double>(bracket.roots()));
    return at_odds(bracket.lower, bracket.upper, std::isnan(odds) ? 1 : odds);
}

void plan_probes(const Bracket& bracket, const RootSearch& search, std::span<Sample> probes) {
    const double lower = bracket.lower.shift, upper = bracket.upper.shift;
    std::size_t planned = 0;
    if (const auto root = guess_from_sizes(bracket, search)) {
        probes[planned++].shift = *root;
        // Spare lanes go to either side, at multiples of the fit's likely error.
        const double nearest = std::min(*root - lower, upper - *root);
        double offset = std::max(nearest * nearest / bracket.width() / 16,
                                 0.45 * tolerance_near(*root, search));
        offset = std::copysign(offset, bracket.outer.shift - *root);
        for (; planned < std::min<std::size_t>(probes.size(), 5); ++planned) {
            probes[planned].shift = *root + offset;
            offset *= planned % 2 == 0 ? -1.0 / 32 : -1.0;
        }
    } else if (const auto end = guess_from_counts(bracket, search)) {
        probes[planned++].shift = *end;
    }
    const auto gaps = static_cast<double>(probes.size() - planned + 1);
    for (std::size_t k = planned; k < probes.size(); ++k) {
        probes[k].shift = partway(bracket, search, static_cast<double>(k - planned + 1) / gaps);
    }

    // A probe just under a tolerance from an end closes the bracket, if the root is that near.
    const double half = bracket.width() / 2;
    const double least = lower + std::min(half, 0.75 * tolerance_near(lower, search));
    const double greatest = upper - std::min(half, 0.75 * tolerance_near(upper, search));
    for (Sample& probe : probes) probe.shift = std::min(std::max(probe.shift, least), greatest);
    if (probes.size() > 1) {
        std::sort(probes.begin(), probes.end(),
                  [](const Sample& a, const Sample& b) { return a.shift < b.shift; });
    }
}

void split(const Bracket& bracket, const RootSearch& search, std::span<Sample> probes,
           Brackets& parts) {
    // Rounding can put counts out of order. A count that is moved back into order stays valid.
    std::size_t floor = bracket.lower.count;
    for (Sample& probe : probes) {
        const std::size_t ordered = std::clamp(probe.count, floor, bracket.upper.count);
        floor = probe.count = ordered;
    }

    // Points -1 to size + 2: the outer sample, the lower end, the probes, the upper end, the outer.
    const auto last = static_cast<std::ptrdiff_t>(probes.size()) + 1;
    const auto point = [&](std::ptrdiff_t i) -> const Sample& {
        if (i < 0 || i > last) return bracket.outer;
        return i == 0 ? bracket.lower : i == last ? bracket.upper : probes[i - 1];
    };
    for (std::ptrdiff_t i = 0; i < last; ++i) {
        if (point(i).count == point(i + 1).count) continue;
        Bracket part{point(i), point(i + 1), {}};
        if (wanted_roots(part, search) == 0) continue;

        const auto distance = [](const Sample& beyond, const Sample& end, double side) {
            const double gap = side * (beyond.shift - end.shift);
            const bool usable =
                gap > 0 && beyond.count == end.count && std::isfinite(beyond.log_size);
            return usable ? gap : HUGE_VAL;
        };
        const double below = distance(point(i - 1), part.lower, -1);
        const double above = distance(point(i + 2), part.upper, 1);
        if (std::min(below, above) < HUGE_VAL) part.outer = point(below < above ? i - 1 : i + 2);

        const bool whole = part.roots() == bracket.roots();
        part.whole_steps = whole ? bracket.whole_steps + 1 : 0;
        if (part.width() > 0.51 * bracket.width() && (whole || part.roots() > 1)) {
            part.misses = bracket.misses + 1;
        } else {
            part.misses = bracket.misses > 2 ? 1 : 0;
        }
        const bool counts_misled = bracket.uneven_steps == 0 && 2 * part.roots() > bracket.roots();
        part.uneven_steps = counts_misled ? 6 : std::max(0, bracket.uneven_steps - 1);
        parts.push_back(part);
    }
}

}  // namespace stripwise::detail
