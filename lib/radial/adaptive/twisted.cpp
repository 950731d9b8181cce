#include "radial/adaptive/twisted.hpp"

namespace stripwise::detail {
namespace {

using Bases = std::array<CellSeries, 2>;

Bases bases_of(const Cell& cell, double energy) {
    const double z = cell.half_width * cell.half_width * (cell.level - energy);
    Bases bases{{{1, 0}, {0, 1}}};
    for (std::size_t n = 2; n < series_terms; ++n) {
        for (CellSeries& terms : bases) {
            double sum = 0;
            for (std::size_t j = std::min(n - 2, potential_terms - 1); j > 0; --j)
                sum += cell.w[j] * terms[n - 2 - j];
            terms[n] = (sum + z * terms[n - 2]) / static_cast<double>(n * (n - 1));
        }
    }
    return bases;
}

double slope_of(const CellSeries& series, double t) {
    double sum = 0;
    for (std::size_t n = series_terms - 1; n > 0; --n)
        sum = sum * t + static_cast<double>(n) * series[n];
    return sum;
}

/// The shares of the bases in the solution that is `shot` at t. Their Wronskian is 1.
std::array<double, 2> shares_of(const Bases& bases, double t, const Shot& shot,
                                double half_in_units) {
    const double slope = shot.slope * half_in_units;
    return {shot.value * slope_of(bases[1], t) - slope * value_of(bases[1], t),
            slope * value_of(bases[0], t) - shot.value * slope_of(bases[0], t)};
}

/// From the end at t to the other.
Shot across(const Bases& bases, double t, const Shot& shot, double half_in_units) {
    const auto [first, second] = shares_of(bases, t, shot, half_in_units);
    const double value = first * value_of(bases[0], -t) + second * value_of(bases[1], -t);
    const double slope =
        (first * slope_of(bases[0], -t) + second * slope_of(bases[1], -t)) / half_in_units;
    const int power = std::ilogb(std::max(std::abs(value), std::abs(slope)));
    return {shot.energy, std::ldexp(value, -power), std::ldexp(slope, -power), 0,
            shot.exponent + power};
}

/// What turns `shot` into its share of a solution that is 1 at `joint`.
double factor_for(const Shot& shot, const Shot& joint) {
    return std::ldexp(1 / joint.value, static_cast<int>(shot.exponent - joint.exponent));
}

}  // namespace

TwoSidedSolution::TwoSidedSolution(const Window& window, double energy)
    : window_(window),
      energy_(energy),
      forward_{window.start(energy, ShotSide::middle)},
      backward_(window.cells.size() + 1) {
    for (const Cell& cell : window.cells) {
        bases_.push_back(bases_of(cell, energy));
        forward_.push_back(
            across(bases_.back(), -1, forward_.back(), cell.half_width / window.unit));
    }
    backward_.back() =
        window.last_wall == Wall::zero_value ? Shot{energy, 0, -1} : Shot{energy, 1, 0};
    for (std::size_t c = bases_.size(); c-- > 0;)
        backward_[c] =
            across(bases_[c], 1, backward_[c + 1], window.cells[c].half_width / window.unit);
}

double TwoSidedSolution::green(std::size_t cell) const {
    const Shot &left = forward_[cell], &right = backward_[cell];
    // At a level the Wronskian is only rounding, and must not decide between the joints.
    const double first = left.slope * right.value, second = left.value * right.slope;
    const double rounding = 0x1p-53 * (std::abs(left.slope) + std::abs(left.value)) *
                            (std::abs(right.slope) + std::abs(right.value));
    return window_.unit * left.value * right.value /
           std::copysign(std::max(std::abs(first - second), rounding), first - second);
}

CellFunction TwoSidedSolution::joined_at(std::size_t cell) const {
    CellFunction function{{}, std::vector<CellSeries>(bases_.size())};
    const double sign = std::copysign(1.0, forward_[cell].value);
    if (window_.origin) {
        function.at_origin = window_.origin->series(energy_);
        for (double& term : function.at_origin)
            term *= sign * factor_for(forward_[0], forward_[cell]);
    }
    for (std::size_t c = 0; c < bases_.size(); ++c) {
        const bool is_before = c < cell;
        const Shot& shot = is_before ? forward_[c] : backward_[c + 1];
        const double scale = sign * factor_for(shot, is_before ? forward_[cell] : backward_[cell]);
        const auto [first, second] = shares_of(bases_[c], is_before ? -1 : 1, shot,
                                               window_.cells[c].half_width / window_.unit);
        for (std::size_t n = 0; n < series_terms; ++n)
            function.in_cells[c][n] = scale * (first * bases_[c][0][n] + second * bases_[c][1][n]);
    }
    return function;
}

}  // namespace stripwise::detail
