#include "radial/numerov.hpp"

#include <numbers>
#include <optional>

namespace stripwise::detail {
namespace {

/// (kh)² at six points to a wavelength.
constexpr double widest_turn = std::numbers::pi * std::numbers::pi / 9;

/// At an end where ψ'' does not vanish with ψ, Numerov's function y does not vanish either. That
/// happens for l = 1, and for l = 0 with v ≈ -Z/r. The series of ψ gives y there over y at the next
/// point, and this folds it into that point's height. `heights` are those of the nearest three.
double corrected_height(const std::array<double, 3>& heights, int l) {
    const auto r_times_v = [&](std::size_t i) {
        const auto r = static_cast<double>(i + 1);
        return r * heights[i] - l * (l + 1) / r;
    };
    double charge = -(3 * r_times_v(0) - 3 * r_times_v(1) + r_times_v(2));  // Z·h
    if (!(std::abs(charge) < 1)) charge = 0;                                // a hard core
    const double end_value = l == 0 ? charge / 12 / (1 - charge / 2) : -1.0 / 6 / (1 - charge / 4);
    if (end_value == 0 || heights[0] > 6) return heights[0];
    const double curvature =
        numerov_curvature(heights[0]) - end_value / numerov_denominator(heights[0]);
    return curvature / (1 + curvature / 12);
}

}  // namespace

Numerov::Numerov(const Mesh& mesh, Share share)
    : mesh_(mesh), first_row_(std::max<std::size_t>(share.first, 1) - 1) {
    const std::size_t last_point =
        std::max(std::min(share.last, mesh.points() - 1), first_row_ + 1);
    heights_ = Buffer<double>(last_point - 1 - first_row_);
    if (mesh.is_logarithmic()) weights_ = Buffer<double>(rows());
}

Numerov Numerov::sampled(const Mesh& mesh, Share share, const std::function<double(std::size_t)>& v,
                         const Peers& peers) {
    std::optional<Numerov> made;
    peers.together([&] {
        Numerov& own = made.emplace(Numerov(mesh, share));
        for (std::size_t point = share.first; point < share.last; ++point) {
            const double sample = v(point), r = mesh.radius(point);
            if (point == 0 || point + 1 == mesh.points()) {
                own.singular_ends_[point != 0] = !std::isfinite(sample);
                continue;
            }
            const std::size_t row = point - 1 - own.first_row_;
            if (!std::isfinite(sample))
                reject("v[", point, "] is ", sample, " at r = ", r,
                       "; only the two ends may be singular");
            own.heights_[row] = std::clamp(mesh.height(r, sample), -0x1p1000, 0x1p1000);
            if (mesh.is_logarithmic()) own.weights_[row] = mesh.weight(r);
        }
    });
    made->correct_ends(peers);
    made->measure(peers);
    return std::move(*made);
}

Numerov Numerov::thinned(std::size_t intervals, std::size_t stride) const {
    const Mesh mesh = mesh_.thinned(intervals, stride);
    Numerov coarse(mesh, {0, mesh.points()});
    const auto factor = static_cast<double>(stride * stride);
    for (std::size_t row = 0; row < coarse.rows(); ++row) {
        const std::size_t fine_row = (row + 1) * stride - 1;
        coarse.heights_[row] = factor * plain_height(fine_row);
        if (mesh.is_logarithmic()) coarse.weights_[row] = factor * weights_[fine_row];
    }
    coarse.singular_ends_ = {singular_ends_[0],
                             singular_ends_[1] && intervals + 1 == mesh_.points()};
    coarse.correct_ends(alone);
    coarse.measure(alone);
    return coarse;
}

double Numerov::plain_height(std::size_t row) const {
    if (first_row_ + row == 0) return plain_end_heights_[0];
    return first_row_ + row + 3 == mesh_.points() ? plain_end_heights_[1] : heights_[row];
}

void Numerov::correct_ends(const Peers& peers) {
    const std::size_t all_rows = mesh_.points() - 2;
    const auto local = [&](std::size_t end, std::size_t depth) {
        return (end == 0 ? depth : all_rows - 1 - depth) - first_row_;
    };
    for (std::size_t end = 0; end < 2; ++end) {
        // The three rows nearest the end may belong to different peers. The others add zero.
        struct Nearest {
            std::array<double, 3> heights;
            bool singular;
        } own{{}, singular_ends_[end]}, all{};
        for (std::size_t depth = 0; depth < 3; ++depth)
            own.heights[depth] = local(end, depth) < rows() ? heights_[local(end, depth)] : 0;
        for (const Nearest& part : peers.gather(own)) {
            for (std::size_t depth = 0; depth < 3; ++depth)
                all.heights[depth] += part.heights[depth];
            all.singular = all.singular || part.singular;
        }
        plain_end_heights_[end] = all.heights[0];
        const bool at_origin = end == 0 && mesh_.starts_at_origin();
        const int l = at_origin ? mesh_.l() : 0;
        if ((at_origin || all.singular) && l <= 1 && !mesh_.is_logarithmic() && all_rows >= 6 &&
            local(end, 0) < rows()) {
            heights_[local(end, 0)] = corrected_height(all.heights, l);
        }
    }
}

void Numerov::measure(const Peers& peers) {
    struct Least {
        double lowest = HUGE_VAL, highest = HUGE_VAL, inner = HUGE_VAL;
    } own;
    // The bottom of a Coulomb well says nothing of its levels, so the unit ignores the ends.
    const std::size_t all_rows = mesh_.points() - 2, margin = all_rows / 100;
    for (std::size_t row = 0; row < rows(); ++row) {
        const double inverse = 1 / weight(row), potential = heights_[row] * inverse;
        own.lowest = std::min(own.lowest, potential);
        own.highest = std::min(own.highest, potential + widest_turn * inverse);
        if (first_row_ + row >= margin && first_row_ + row < all_rows - margin)
            own.inner = std::min(own.inner, potential);
    }
    for (const Least& part : peers.gather(own)) {
        own = {std::min(own.lowest, part.lowest), std::min(own.highest, part.highest),
               std::min(own.inner, part.inner)};
    }
    if (!std::isfinite(own.highest - own.lowest))
        reject("v is too large for this grid; change the units");
    lowest_ = own.lowest;
    highest_ = own.highest;
    unit_ =
        std::abs(std::min(own.inner, highest_)) + std::pow(std::numbers::pi / mesh_.length(), 2);
}

// The summed form rounds the slope of ψ at every step, so a strip's own error is some tens of eps.
CheckRule Numerov::check_rule() const {
    constexpr double margin = 256 * epsilon<double>;
    const double lead_unit = mesh_.step() * (mesh_.is_logarithmic() ? 1 : std::sqrt(unit_));
    return {margin * unit_, margin, {margin, std::min(lead_unit, 1.0)}};
}

}  // namespace stripwise::detail
