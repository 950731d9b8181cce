#include "radial/adaptive/phase.hpp"

#include <numbers>

namespace stripwise::detail {

namespace {

struct Passage {
    double wave_number, angle;
};

/// V is taken as a straight line across its range, which must begin below the energy.
Passage passage_of(const Piece& piece, double energy) {
    const ValueRange& range = piece.typical;
    const double fast = std::sqrt(energy - range.least),
                 slow = std::sqrt(std::max(0.0, energy - range.most));
    const double mean = 2 * (fast * fast + fast * slow + slow * slow) / (3 * (fast + slow));
    const double share = range.most > energy ? (energy - range.least) / range.span() : 1;
    return {mean, piece.width() * share * mean};
}

}  // namespace

const Piece& lowest_of(const std::list<Piece>& pieces) {
    return *std::ranges::min_element(pieces, {}, [](const Piece& p) { return p.typical.least; });
}

double phase_at(const std::list<Piece>& pieces, double energy) {
    double angle = 0;
    for (const Piece& piece : pieces)
        angle += piece.typical.least < energy ? passage_of(piece, energy).angle : 0;
    return angle / std::numbers::pi;
}

// The mean is geometric, or a singularity would rule it.
double kinetic_at(const std::list<Piece>& pieces, double energy) {
    double total = 0, weighted = 0;
    for (const Piece& piece : pieces) {
        if (!(piece.typical.least < energy)) continue;
        const auto [wave_number, angle] = passage_of(piece, energy);
        total += angle;
        weighted += angle * std::log(wave_number);
    }
    return total > 0 ? std::exp(2 * weighted / total) * std::min(1.0, total * total) : 0;
}

double energy_with_phase(const std::list<Piece>& pieces, double levels, double ceiling,
                         double guess) {
    const double most = 1.03 * levels + 0.5;
    if (guess < ceiling) {
        const double found = phase_at(pieces, guess);
        if (found >= levels && found <= most) return guess;
    }
    if (!(phase_at(pieces, ceiling) > levels)) return ceiling;

    const Piece& lowest = lowest_of(pieces);
    const double base = lowest.typical.least;
    double lower = base, upper = ceiling;
    // Climb from the bottom, since the ceiling may be out of all proportion. Then bisect.
    for (double reach = 1 / (lowest.width() * lowest.width());;) {
        const double middle = lower + (upper - lower) / 2;
        if (!(middle > lower && middle < upper)) return upper;
        const double trial = std::min(base + reach, middle), found = phase_at(pieces, trial);
        if (found >= levels && found <= most) return trial;
        (found < levels ? lower : upper) = trial;
        reach *= found < levels  ? std::clamp(levels / found, 2.0, 64.0)
                 : lower == base ? 1.0 / 16
                                 : 1;
        reach = std::min(reach, 4 * (ceiling - base));
    }
}

void mark_depths(std::list<Piece>& pieces, double energy) {
    Piece* previous = nullptr;
    for (Piece& piece : pieces) {
        piece.low = piece.bottom;
        const bool is_dip = piece.rises[0] > 0 && (piece.is_first_open ||
                                                   (previous != nullptr && previous->rises[1] > 0));
        piece.joint_dips = is_dip ? 1 : 0;
        if (is_dip) piece.low = std::min(piece.low, piece.all.least - piece.rises[0]);
        const auto dip_at_last = [](Piece& own) {
            ++own.joint_dips;
            own.low = std::min(own.low, own.all.least - own.rises[1]);
        };
        if (is_dip && !piece.is_first_open) dip_at_last(*previous);
        if (piece.is_last_open && piece.rises[1] > 0) dip_at_last(piece);
        previous = &piece;
    }
    const Piece* lowest = &lowest_of(pieces);
    double decay = HUGE_VAL;
    const auto cross = [&](Piece& piece) {
        const bool is_allowed = piece.low < energy || &piece == lowest;
        piece.depth = is_allowed ? 0 : std::min(piece.depth, decay);
        if (is_allowed) decay = 0;
        if (is_allowed || decay > deepest) return;
        // An atom becomes one cell, however tall it is.
        const double across = piece.width() * std::sqrt(piece.low - energy);
        decay += piece.is_atom() ? std::min(across, 2.0) : across;
    };
    for (Piece& piece : pieces) {
        piece.depth = HUGE_VAL;
        cross(piece);
    }
    decay = HUGE_VAL;
    for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece) cross(*piece);
}

}  // namespace stripwise::detail
