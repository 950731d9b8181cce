#include "radial/adaptive/outline.hpp"

#include "radial/adaptive/origin.hpp"
#include "support/checks.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// A dip may be the tail of a well between the samples. Many dips are noise or ripples, and are
/// left alone unless they might reach the energy.
bool may_hide_well(const Piece& piece, double top) {
    const int dips = piece.dips + piece.joint_dips;
    if (dips == 0 || piece.typical.least < top || piece.is_origin) return false;
    const bool is_unresolved =
        piece.error > piece.all.span() / 64 && piece.all.span() > 256 * eps * piece.all.size();
    return is_unresolved && (dips == 1 || piece.low - piece.error < top);
}

/// The error that rounding in v, in the centrifugal term and in their argument can explain.
double noise_of(const Piece& piece, const Sampler& sampler, double kinetic, bool is_best_effort) {
    const double of_value =
        (piece.typical.size() + kinetic) * (is_best_effort ? 0x1p-36 : 64 * eps);
    if (piece.is_origin) return of_value * piece.last;
    // The typical range leaves out a centrifugal term that attracts.
    const double attraction = std::max(0.0, -sampler.centrifugal(piece.first));
    return of_value + 256 * eps * attraction +
           64 * eps * std::max(-piece.first, piece.last) * piece.typical.span() / piece.width();
}

[[noreturn]] void reject_far(Point point) {
    reject("v(", point.x,
           ") is NaN; expected a number. If its formula overflows, give it a finite end");
}

}  // namespace

Reach Outline::aim(const Goal& goal, double guess) const {
    double ceiling = sampler_.tallest() / 4;
    if (threshold() < ceiling) {
        const double edge = threshold() - 256 * eps * std::abs(threshold());
        const double depth = kinetic_at(pieces(), edge);
        if (depth == 0) return {.top = edge, .is_at_continuum = true};
        ceiling = edge - goal.closeness * depth;
    }
    Reach reach{energy_with_phase(pieces(), goal.levels, std::min(ceiling, goal.highest), guess)};
    reach.is_at_continuum = reach.top == ceiling;
    const double gap = threshold() - reach.top;
    reach.kinetic = kinetic_at(pieces(), reach.top);
    if (reach.kinetic == 0) {
        const double width = lowest_of(pieces()).width();
        reach.kinetic = 1 / (width * width);
    }
    // Loose tolerances save little, and must not make or lose a level that is barely bound.
    reach.asked = goal.tolerance.at(reach.top, reach.kinetic);
    reach.tolerance = std::max(std::min({reach.asked, 1e-5 * reach.kinetic, gap / 16}),
                               eps * reach.kinetic / 256);
    return reach;
}

double Outline::weight(const Piece& piece, const Reach& reach) const {
    const Potential& potential = sampler_.potential();
    const double wave_number = std::sqrt(reach.kinetic);
    double share = std::min(1.0, 32 * wave_number * piece.width());
    if (potential.first_wall == Wall::zero_value) {
        const double distance = wave_number * (piece.last - potential.first);
        if (distance < 1)
            share *= potential.l < 0 && potential.first == 0 ? distance : distance * distance;
    }
    if (potential.last_wall == Wall::zero_value) {
        const double distance = wave_number * (potential.last - piece.first);
        if (distance < 1) share *= distance * distance;
    }
    return piece.depth > 1 ? share * std::exp(1.5 * (1 - piece.depth)) : share;
}

bool Outline::needs_halving(const Piece& piece, const Reach& reach, double widest,
                            bool is_best_effort) const {
    if (may_hide_well(piece, reach.top)) return true;
    if (reach.kinetic == 0) return piece.low < reach.top && piece.dips + piece.joint_dips > 0;
    if (!is_live(piece)) return false;
    const double width = piece.width();
    if (width > widest) return true;
    if (piece.is_origin) {
        if (!is_tame_origin(piece, sampler_.potential().l, reach.top)) return true;
    } else if (width * width * (piece.all.most - reach.top) > 64 ||
               width * width * piece.error > 0.25) {
        return true;
    }
    if (piece.is_stalled && piece.error <= noise_of(piece, sampler_, reach.kinetic, is_best_effort))
        return false;
    const double error = piece.is_origin ? 4 * piece.error / width : piece.error;
    if (error <= reach.tolerance) return false;
    // In a barrier, the lower bound on V must not make a well of its own.
    return error * weight(piece, reach) > reach.tolerance ||
           (piece.depth > 1 && error > (piece.low - reach.top) / 16 &&
            width * width * error > 1e-3);
}

template <class Test>
bool Outline::halve_where(const Test& test) {
    bool has_halved = false;
    std::list<Piece>& all = terrain_.pieces;
    for (auto piece = all.begin(); piece != all.end() && !sampler_.is_spent(); ++piece) {
        if (piece->is_atom() || !test(*piece)) continue;
        const auto [left, right] = piece->halves(sampler_);
        all.insert(piece, left);
        *piece = right;
        has_halved = true;
    }
    return has_halved;
}

Reach Outline::refine(const Goal& goal) {
    for (Reach reach{.top = HUGE_VAL};;) {
        reach = aim(goal, reach.top);
        mark_depths(terrain_.pieces, reach.top);
        double length = 0;
        for (const Piece& piece : pieces()) length += is_live(piece) ? piece.width() : 0;
        const double widest = length / (least_pieces - 1);
        if (halve_where([&](const Piece& piece) {
                return needs_halving(piece, reach, widest, goal.tolerance.size == 0);
            }))
            continue;
        if (reach.kinetic == 0) return reach;
        if (goal.levels == HUGE_VAL && phase_at(pieces(), reach.top) > 0.5 * most_cells)
            reject("over ", most_cells / 2,
                   " levels lie below the interval's end, or infinitely many");
        check_ends();
        if (!audit(reach.top)) return reach;
    }
}

bool Outline::audit(double top) {
    // Where the wave functions oscillate, and where they have fallen by less than 10⁵.
    const auto zone_of = [&](const Piece& piece) {
        return piece.all.least < top ? 0 : piece.depth < deepest / 2 ? 1 : 2;
    };
    std::array<double, 3> lengths{};
    for (const Piece& piece : pieces()) lengths[zone_of(piece)] += piece.width();
    lengths[1] = std::max(lengths[0], lengths[1]);
    bool has_found = false;
    for (Piece& piece : terrain_.pieces) {
        if (zone_of(piece) == 2 || sampler_.is_spent()) continue;
        has_found = piece.audit(lengths[zone_of(piece)] / 512, sampler_) || has_found;
    }
    return has_found;
}

void Outline::check_ends() const {
    for (std::size_t end = 0; end < 2; ++end) {
        const Horizon& horizon = terrain_.horizons[end];
        if (!horizon.is_infinite || !is_live(end == 0 ? pieces().front() : pieces().back()))
            continue;
        if (horizon.failure) reject_far(*horizon.failure);
        fail("v neither rises nor comes to rest towards ", end == 0 ? "-" : "",
             "infinity, so it may have no bound states; give it a finite end");
    }
}

bool Outline::has_last_level() const {
    return std::ranges::none_of(terrain_.horizons, [&](const Horizon& horizon) {
        if (horizon.limit > threshold()) return false;
        if (horizon.failure && horizon.settled_length == 0) reject_far(*horizon.failure);
        return horizon.binds_without_end;
    });
}

void Outline::check_known(double energy) const {
    for (const Horizon& horizon : terrain_.horizons) {
        if (horizon.failure && horizon.settled_length > 0 &&
            std::sqrt(horizon.limit - energy) * horizon.settled_length < deepest / 2)
            reject_far(*horizon.failure);
    }
}

std::string Outline::obstacle(const Reach& reach) const {
    const auto harm = [&](const Piece& piece) {
        const double error = piece.is_origin ? piece.error / piece.width() : piece.error;
        return is_live(piece) ? error * weight(piece, reach) : 0;
    };
    const Piece& worst = *std::ranges::max_element(pieces(), {}, harm);
    const std::string place = MessagePart(worst.first + worst.width() / 2).text();
    if (sampler_.is_spent())
        return "v is too wavy, rough or noisy for " + std::to_string(Sampler::budget) +
               " samples, most of all near " + place;
    if (worst.width() < 0x1p-44 * std::max(-worst.first, worst.last) || worst.is_atom())
        return "v has a jump or a singularity near " + place + ". It is best as a break, and at 0";
    return "rounding in v and in the energy allows no better";
}

}  // namespace stripwise::detail
