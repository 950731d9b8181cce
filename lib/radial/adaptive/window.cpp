#include "radial/adaptive/window.hpp"

#include "support/checks.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// How many cells keep z in range, not rounded up.
double cells_for(const Piece& piece, double floor, double top) {
    if (piece.is_atom() || piece.is_origin) return 1;
    const double height = std::max(top - piece.all.least, piece.all.most - floor) + piece.error;
    return std::max(1.0, piece.width() / 2 * std::sqrt(height / largest_z));
}

/// As far as doubles the number of cells, and no further than the bottom of V.
double window_depth(const Outline& outline, const Reach& reach) {
    double cells = 0, length = 0, least = reach.top;
    for (const Piece& piece : outline.pieces()) {
        if (!is_live(piece)) continue;
        cells += cells_for(piece, reach.top, reach.top);
        length += piece.width();
        least = std::min(least, piece.typical.least);
    }
    const double half_width = length / std::min(4 * cells + 64, 0.5 * most_cells);
    return std::min(largest_z / (half_width * half_width), reach.top - least + reach.kinetic / 32);
}

/// Whether w is tame in every one of so many equal cells. It is at its worst in the outer ones.
bool is_tame(const Terms& powers, double half_width, double cells) {
    const double centre = 1 - 1 / cells, edge = centre + tame_radius / cells;
    double at_edge = 0, at_centre = 0;
    for (std::size_t j = potential_terms - 1; j > 0; --j) {
        at_edge = (at_edge + std::abs(powers[j])) * edge;
        at_centre = (at_centre + std::abs(powers[j])) * centre;
    }
    return (at_edge - at_centre) * half_width * half_width <= tame_sum * cells * cells;
}

[[noreturn]] void fail_to_cut(const Outline& outline, const Reach& reach) {
    if (outline.sampler().is_spent()) fail("no level could be found: ", outline.obstacle(reach));
    fail("energies up to ", reach.top, " need more than ", most_cells,
         " cells: too many levels lie below");
}

[[noreturn]] void fail_at_singularity(double place) {
    fail("v falls too steeply near ", place,
         " for its levels to be found. At r = 0, give a term in 1/r² as l");
}

/// Nothing is known of V in it but its range.
Cell atom_cell(const Piece& piece, double floor, double top) {
    const double depth = std::max(0.0, top - piece.all.least), half_width = piece.width() / 2;
    if (depth * half_width * half_width > 0.01) fail_at_singularity(piece.first);
    // A wall is opaque after a few factors of e, and the rest of it can go.
    const double narrowed =
        std::min(half_width, std::sqrt(largest_z / std::abs(piece.all.least - floor)));
    return {piece.first,      narrowed, piece.all.least, 8 * std::min(piece.all.span(), depth),
            piece.all.span(), {}};
}

Cell with_hidden(const Piece& piece, Cell cell) {
    (piece.hidden < 0 ? cell.below : cell.above) += std::abs(piece.hidden);
    return cell;
}

void append_cells(const Piece& piece, const Terms& powers, std::size_t count,
                  std::vector<Cell>& cells) {
    const auto parts = static_cast<double>(count);
    const double half_width = piece.width() / 2 / parts;
    for (std::size_t k = 0; k < count; ++k) {
        const auto before = static_cast<double>(2 * k);
        const Terms own =
            count == 1 ? powers : substituted(powers, (before + 1 - parts) / parts, 1 / parts);
        Cell& cell = cells.emplace_back(with_hidden(
            piece,
            {piece.first + before * half_width, half_width, own[0], piece.error, piece.error, {}}));
        for (std::size_t j = 1; j < potential_terms; ++j)
            cell.w[j] = own[j] * (half_width * half_width);
    }
}

}  // namespace

Window::Window(const Outline& outline, const Reach& reach)
    : floor(reach.top), top(reach.top), kinetic(reach.kinetic), unit(1 / std::sqrt(reach.kinetic)) {
    if (kinetic == 0) return;
    const Potential& potential = outline.sampler().potential();
    const Piece &first = outline.pieces().front(), &last = outline.pieces().back();
    if (is_live(first)) first_wall = potential.first_wall;
    if (is_live(last)) last_wall = potential.last_wall;
    double depth = window_depth(outline, reach);
    if (first.is_origin && is_live(first)) {
        if (!is_tame_origin(first, potential.l, top))
            outline.sampler().is_spent() ? fail_to_cut(outline, reach) : fail_at_singularity(0);
        origin.emplace(first, potential.l, top);
        depth = std::min(depth, origin->most_depth());
    }
    floor = top - std::max(depth, 4 * epsilon<double> * std::abs(top));

    cells.reserve(4 * least_pieces);
    for (const Piece& piece : outline.pieces()) {
        if (!is_live(piece) || piece.is_origin) continue;
        if (piece.hidden * piece.width() * piece.width() < -0.04) fail_at_singularity(piece.first);
        if (piece.is_atom()) {
            cells.push_back(with_hidden(piece, atom_cell(piece, floor, top)));
            continue;
        }
        const Terms powers = piece.series.powers();
        const auto room = static_cast<double>(most_cells) - static_cast<double>(cells.size());
        double count = std::ceil(cells_for(piece, floor, top));
        while (count <= room && !is_tame(powers, piece.width() / 2, count))
            count = std::ceil(1.25 * count);
        if (!(count <= room)) fail_to_cut(outline, reach);
        append_cells(piece, powers, static_cast<std::size_t>(count), cells);
    }
}

Shot Window::start(double energy, ShotSide side) const {
    if (origin) return origin->start(energy, unit, side);
    return first_wall == Wall::zero_value ? Shot{energy, 0, 1} : Shot{energy, 1, 0};
}

}  // namespace stripwise::detail
