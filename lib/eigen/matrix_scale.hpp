#pragma once

#include <cstddef>
#include <functional>

#include "kernels/eigen/table.hpp"
#include "roots/root_finder.hpp"
#include "stripwise/eigen.hpp"

// The power of two that brings a matrix to norm 1, and the error budget in those units.
//
// In eps·‖T‖, a serial count is exact for a matrix within 1.75 of T, and the floor under |e| adds
// 0.25. The joint check adds 2 for its shifts and 1.75 for its slack. A root is at most 2 from
// the shifts that prove it. That makes 7.75 of the 8 that are promised.
namespace stripwise::detail {

struct MatrixScale {
    double factor;        ///< The power of two.
    MatrixExtent extent;  ///< Of the scaled matrix.

    /// eps·‖T‖, scaled.
    double unit() const;
    /// How far a checked count may be from its shift, scaled.
    double uncertainty() const { return 6 * unit(); }
    /// A scaled |e| up to this may be taken for zero.
    double negligible() const { return unit() / 8; }
    CheckRule check_rule() const;

    /// How far rounding may have moved Gershgorin's bounds.
    double reach() const { return 2 * epsilon<double> * extent.norm; }
    /// Whether a scaled shift is so far out that its count needs no sweep.
    bool is_below_all(double shift) const { return shift <= extent.lower - reach(); }
    bool is_above_all(double shift) const { return shift > extent.upper + reach(); }

    /// A checked count at a scaled shift, for a matrix of n rows.
    std::size_t count_below(const Counter& counter, std::size_t n, double shift,
                            int threads) const {
        return is_below_all(shift)   ? 0
               : is_above_all(shift) ? n
                                     : counter.count_below(shift, threads);
    }

    /// The search for some eigenvalues of n, to a tolerance in the caller's units. `precision` is
    /// the epsilon of the caller's type.
    RootSearch search(std::size_t n, Indices indices, double precision, double tolerance) const;
};

/// Chooses the scale, given a pass that measures the matrix times any factor. The norm is NaN if
/// an entry is not finite.
MatrixScale choose_scale(const std::function<MatrixExtent(double factor)>& measure);

/// For n >= 1. Throws if an entry is not finite.
template <class T>
MatrixScale scale_of(const SymmetricTridiagonal<T>& t, int threads = 1);

/// The bounds of two sets of rows together.
MatrixExtent merge(const MatrixExtent& a, const MatrixExtent& b);

}  // namespace stripwise::detail
