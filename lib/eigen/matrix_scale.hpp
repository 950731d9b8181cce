#pragma once

#include <cstddef>

#include "kernels/eigen/table.hpp"
#include "roots/root_finder.hpp"
#include "stripwise/eigen.hpp"
#include "support/scaled.hpp"

// The power of two that brings a matrix to norm 1, and the error budget in those units.
//
// In eps·‖T‖, a serial count is exact for a matrix within 1.75 of T, and the floor under |e| adds
// 0.25. The joint check adds 2 for its shifts and 1.75 for its slack. A root is at most 2 from
// the shifts that prove it. That makes 7.75 of the 8 that are promised.
namespace stripwise::detail {

struct MatrixScale {
    double factor;        ///< The power of two.
    MatrixExtent extent;  ///< Of the scaled matrix.

    /// eps·‖T‖, scaled. Only a zero or subnormal matrix cannot be brought to norm 1/2 or more.
    double unit() const { return epsilon<double> * std::max(extent.norm, 0.5); }
    /// How far a checked count may be from its shift, scaled.
    double uncertainty() const { return 6 * unit(); }
    /// A scaled |e| up to this may be taken for zero.
    double negligible() const { return unit() / 8; }
    CheckRule check_rule() const;

    /// Scaled eigenvalues of less magnitude than this need counts in quotient form. It is 0 unless
    /// the matrix is graded, with a row below that share of the norm.
    double small_bound(double share = small_share) const {
        return extent.least_row < share * extent.norm ? share * extent.norm : 0;
    }
    bool is_graded() const { return small_bound() > 0; }

    /// The promised error of an eigenvalue, scaled. `precision` is the epsilon of the caller's
    /// type.
    double promised_error(double precision) const { return 8 * precision * extent.norm; }
    /// Whether a tolerance, in the caller's units, is so coarse that no eigenvalue needs refining.
    bool is_met_anyway(double tolerance, double precision) const {
        return tolerance * factor >= promised_error(precision);
    }

    /// How far rounding may have moved Gershgorin's bounds.
    double reach() const { return 2 * epsilon<double> * extent.norm; }
    /// Whether a scaled shift is so far out that its count needs no sweep.
    bool is_below_all(double shift) const { return shift <= extent.lower - reach(); }
    bool is_above_all(double shift) const { return shift > extent.upper + reach(); }

    /// How many of n eigenvalues lie below a scaled shift. count(shift) makes the sweep.
    template <class Count>
    std::size_t count_below(std::size_t n, double shift, const Count& count) const {
        return is_below_all(shift) ? 0 : is_above_all(shift) ? n : count(shift);
    }

    /// The search for some eigenvalues of n, to a tolerance in the caller's units. `precision` is
    /// the epsilon of the caller's type.
    RootSearch search(std::size_t n, Indices indices, double precision, double tolerance) const;

    /// The same for counts in quotient form, to a few roundings of each eigenvalue. One below the
    /// scaled size `least` is found to a rounding of that.
    RootSearch relative_search(std::size_t n, Indices indices, double precision, double tolerance,
                               double least) const;
};

/// Chooses the scale, given a pass that measures the matrix times any factor. The norm is NaN if
/// an entry is not finite.
template <class Measure>
MatrixScale choose_scale(const Measure& measure) {
    std::int64_t trial = 0;
    MatrixExtent extent = measure(1);
    // Row sums near either end of the range overflow or lose bits, so those are measured again.
    if (!(extent.norm > 0x1p-500)) {
        trial = std::isnan(extent.norm) ? -8 : 600;
        extent = measure(power_of_two(trial));
    }
    const std::int64_t exponent =
        extent.norm == 0 ? 1022 : trial - 1 - binary_exponent(extent.norm);
    const std::int64_t usable = std::clamp<std::int64_t>(exponent, -1022, 1022);
    const double rest = power_of_two(usable - trial);
    return {power_of_two(usable),
            {extent.lower * rest, extent.upper * rest, extent.norm * rest,
             extent.least_coupling * rest, extent.least_row * rest}};
}

/// For n >= 1. Throws if an entry is not finite.
template <class T>
MatrixScale scale_of(const SymmetricTridiagonal<T>& t, int threads = 1);

/// The bounds of two sets of rows together.
MatrixExtent merge(const MatrixExtent& a, const MatrixExtent& b);

}  // namespace stripwise::detail
