#include "radial/adaptive/piece.hpp"

#include <functional>

#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

constexpr std::size_t last_node = potential_terms - 1, middle_node = last_node / 2;

/// A formula such as 1/(1 - exp(-r)) is noise near r = 0. So the nodes at the origin start at this
/// share of the piece, and nearer samples count only as much as u² does there.
constexpr double origin_inset = 0x1p-8;

double rounding_of_place(const Extent& extent) {
    return epsilon<double> * std::max(std::abs(extent.first), std::abs(extent.last));
}

bool is_atom_of(const Extent& extent, double narrowest) {
    return extent.width() <= std::max(8 * rounding_of_place(extent), narrowest);
}

/// Samples are taken at rounded places. Far from 0 that would look like noise in a steep V.
void move_to_nodes(const Extent& extent, const Points& points, const ChebyshevSeries& series,
                   Terms& values) {
    const ChebyshevSeries slope = series.derivative();
    const double half = extent.width() / 2;
    for (std::size_t j = 0; j <= last_node; ++j) {
        const double miss = (points[j].x - extent.first) / half - (1 + chebyshev_nodes[j]);
        values[j] -= miss * slope(chebyshev_nodes[j]);
    }
}

/// `end` is the node at an open end that the two share. ∫|x|^-p falls by 2^(p-1) with each halving,
/// and the rest is a geometric series.
void follow_singularity(const Piece& parent, Piece& child, std::size_t end) {
    // In a wider piece the nearest sample makes the error large enough.
    if (child.width() > 0x1p30 * rounding_of_place(child)) return;
    const auto rise = [&](const Piece& piece) {
        return piece.points[middle_node].v - piece.points[last_node - end].v;
    };
    const bool is_measurable = child.width() > 0x1p16 * rounding_of_place(child);
    child.persistence = is_measurable ? rise(child) / rise(parent) / 2 : parent.persistence;
    const double nearest = child.points[end].v - child.points[middle_node].v;
    if (child.persistence > 0.6 && (!is_measurable || nearest / rise(child) > 16))
        child.hidden = 2 * rise(child) / std::max(1 - child.persistence, 1e-6);
    else
        child.persistence = 0;
}

}  // namespace

Terms nodes_of(const Extent& extent) {
    const double half = extent.width() / 2;
    Terms nodes;
    for (std::size_t j = 0; j <= last_node; ++j)
        nodes[j] = extent.first + half * (1 + chebyshev_nodes[j]);
    const auto inset = [&](double end) {
        return std::min(half, epsilon<double> * std::max(2 * std::abs(end), half));
    };
    nodes[last_node] = extent.last;
    if (extent.is_first_open) {
        for (double& node : nodes) node = std::max(node, extent.first + inset(extent.first));
    }
    if (extent.is_last_open) {
        for (double& node : nodes) node = std::min(node, extent.last - inset(extent.last));
    }
    return nodes;
}

Piece::Piece(const Extent& extent, const Points& samples, const Sampler& sampler,
             std::span<const Point> inherited)
    : Extent(extent),
      points(samples),
      witness(samples[middle_node]),
      narrowest_(sampler.narrowest()) {
    Terms values;
    for (std::size_t j = 0; j <= last_node; ++j) values[j] = sampler.effective(points[j]);
    series = ChebyshevSeries::through(values);
    error = series.error();
    const double rounding = rounding_of_place(extent) / width();
    const double noise = rounding * (std::abs(series.terms[1]) + 4 * std::abs(series.terms[2]));
    if (rounding < 0x1p-16 && error < 1024 * noise &&
        noise > epsilon<double> * std::abs(series.terms[0])) {
        move_to_nodes(extent, points, series, values);
        series = ChebyshevSeries::through(values);
        error = series.error();
    }
    check(inherited, sampler);
    describe(sampler);
    error += epsilon<double> * all.size();
}

void Piece::check(std::span<const Point> samples, const Sampler& sampler) {
    const double scale = 2 / width();
    for (const Point& point : samples) {
        if (!(point.x > first && point.x < last)) continue;
        const double miss =
            2 * std::abs(sampler.effective(point) - series((point.x - first) * scale - 1));
        if (miss <= error) continue;
        error = miss;
        witness = point;
    }
}

bool Piece::audit(double spacing, Sampler& sampler) {
    if (is_origin || is_atom() || widest_gap_ <= spacing) return false;
    const double count = std::ceil(width() / spacing), before = error;
    widest_gap_ = width() / count;
    std::array<Point, 16> samples;
    for (double done = 0; done < count;) {
        std::size_t used = 0;
        for (; used < samples.size() && done < count; ++used, ++done)
            samples[used] = sampler(first + (done + 0.5) * widest_gap_);
        check(std::span(samples).first(used), sampler);
    }
    if (error > before) describe(sampler);
    return error > 4 * before;
}

Piece Piece::at_origin(const Extent& extent, Sampler& sampler, std::span<const Point> inherited) {
    Piece piece(extent, sampler);
    piece.is_origin = true;
    const Extent sampled{origin_inset * extent.last, extent.last, false, extent.is_last_open};
    const Terms nodes = nodes_of(sampled);
    Terms values;
    double size = 0;
    for (std::size_t j = 0; j <= last_node; ++j) {
        piece.points[j] = sampler(nodes[j]);
        values[j] = nodes[j] * piece.points[j].v;
        size = std::max(size, std::abs(values[j]));
    }
    piece.series = ChebyshevSeries::through(values);
    piece.error = piece.series.error();
    piece.witness = piece.points[middle_node];

    const auto check = [&](Point point) {
        const double fitted = piece.series(2 * (point.x - sampled.first) / sampled.width() - 1);
        const double share = std::min(1.0, 16 * point.x / extent.last);
        const double miss = 2 * std::abs(point.x * point.v - fitted) *
                            std::pow(share, std::min(2.0, 2 * sampler.potential().l + 2));
        if (miss <= piece.error) return;
        piece.error = miss;
        piece.witness = point;
    };
    for (const Point& point : inherited) {
        if (point.x < extent.last) check(point);
    }
    double nearest = HUGE_VAL;
    for (int power = 12; power <= 44; power += 4) {
        const Point point = sampler.unchecked(std::ldexp(extent.last, -power));
        if (!(point.v > -sampler.tallest()) || (point.v == sampler.tallest() && power > 32)) break;
        check(point);
        nearest = std::min(nearest, sampler.effective(point));
    }
    piece.describe(sampler);
    piece.bottom = std::min(piece.bottom, nearest);
    piece.error += epsilon<double> * size;
    return piece;
}

void Piece::describe(const Sampler& sampler) {
    dips = 0;
    Terms values;
    for (std::size_t j = 0; j <= last_node; ++j) values[j] = sampler.effective(points[j]);
    for (std::size_t j = is_first_open ? 1 : 0; j <= last_node - (is_last_open ? 1 : 0); ++j)
        typical.include(sampler.semiclassical(points[j]));
    for (const double value : values) all.include(value);
    if (sampler.effective(witness) < all.least) ++dips;
    all.include(sampler.effective(witness));
    bottom = all.least;

    const auto rise = [&](std::size_t from, std::size_t to) {
        const double change = values[to] - values[from];
        return std::abs(change) > 16 * epsilon<double> * std::abs(values[from]) ? change : 0;
    };
    double fall = 0;
    for (std::size_t j = 0; j < last_node; ++j) {
        const double change = rise(j, j + 1);
        if (change > 0 && fall > 0) {
            ++dips;
            bottom = std::min(bottom, values[j] - std::max(change, fall));
        }
        if (change != 0) fall = -change;
    }
    rises = {rise(0, 1) < 0 ? 0 : std::max(rise(0, 1), rise(0, 2)),
             rise(last_node, last_node - 1) < 0
                 ? 0
                 : std::max(rise(last_node, last_node - 1), rise(last_node, last_node - 2))};
}

bool Piece::is_atom() const { return is_atom_of(*this, narrowest_); }

bool Piece::can_be_cut_at(double x) const {
    return !is_atom_of({first, x}, narrowest_) && !is_atom_of({x, last}, narrowest_);
}

double Piece::depth_of(Point point, const Sampler& sampler) const {
    const double rounding = 256 * epsilon<double> * std::abs(point.v);
    if (is_origin) {
        const double inset = origin_inset * last;
        const double fitted = series(2 * (point.x - inset) / (last - inset) - 1);
        return (fitted - error) / point.x - point.v - rounding;
    }
    const double fitted = series(2 * (point.x - first) / width() - 1);
    return std::max(fitted - error, bottom) - sampler.effective(point) - rounding;
}

std::pair<Piece, Piece> Piece::cut_at(Point joint, Sampler& sampler) const {
    std::array<Point, potential_terms + 1> inherited;
    std::copy(points.begin(), points.end(), inherited.begin());
    inherited.back() = witness;
    const auto part = [&](const Extent& extent, Point at_first, Point at_last) {
        return Piece(extent, sample_nodes(extent, std::array{at_first, at_last}, std::ref(sampler)),
                     sampler, inherited);
    };
    const Extent left{first, joint.x, is_first_open, false},
        right{joint.x, last, false, is_last_open};
    return {is_origin ? at_origin(left, sampler, inherited) : part(left, points[0], joint),
            part(right, joint, points[last_node])};
}

std::pair<Piece, Piece> Piece::halves(Sampler& sampler) const {
    std::pair both = cut_at(is_origin ? sampler(last / 2) : points[middle_node], sampler);
    if (is_origin) {
        both.first.is_stalled = both.first.error > error / 16;
    } else {
        both.first.is_stalled = both.second.is_stalled =
            std::min(both.first.error, both.second.error) > error / 16;
    }
    if (is_first_open && !is_origin) follow_singularity(*this, both.first, 0);
    if (is_last_open) follow_singularity(*this, both.second, last_node);
    return both;
}

Terms Piece::origin_powers() const {
    return substituted(series.powers(), -(1 + origin_inset) / (1 - origin_inset),
                       2 / (1 - origin_inset));
}

}  // namespace stripwise::detail
