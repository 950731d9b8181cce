#pragma once

#include "kernels/scalar.hpp"
#include "kernels/solve/table.hpp"

// One row's step of elimination, of back substitution and of the residual. Each is written once,
// for lanes and for single numbers, so that both round alike. rows.hpp defines ratio and y.
//
// Forward elimination never interchanges rows: row i always becomes x[i] + ratio·x[i+1] = y. An
// interchange would only rescale that equation. What partial pivoting really decides is whether
// x[i] is computed from that equation or from the original row i + 1. That choice is made here
// during back substitution, when the unknowns show which of the two cancels less, so no scaling of
// rows or columns can mislead it. docs/accuracy.md has the error bound.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// The real type of a number's magnitude: a pack for lanes, and one real for a single number.
template <class Number>
using SizeOf = decltype(magnitude(Number{}));

template <class Number>
struct Row {
    Number lower, diagonal, upper, rhs;
};

/// The factors of one row: 1/pivot, lower/pivot and upper/pivot.
template <class Number>
struct Step {
    Number inverse, multiplier, ratio;
    /// lower·(the ratio before) / pivot: what elimination subtracted from the diagonal entry,
    /// relative to the pivot. The previous pivot's relative error is passed on by this factor.
    Number update;

    /// A Value is a Number, or the complex type of a real one.
    template <class Value>
    STRIPWISE_INLINE Value y(Value rhs, Value y_before) const {
        return fnma(multiplier, y_before, rhs * inverse);
    }
    /// The unknown of the row in which eliminations from both ends meet, from the y of the rows
    /// beside it.
    template <class Value>
    STRIPWISE_INLINE Value middle_unknown(Value rhs, Value y_above, Value y_below) const {
        return fnma(ratio, y_below, y(rhs, y_above));
    }
};

template <class Number>
STRIPWISE_INLINE Step<Number> step_with(Number pivot, const Row<Number>& row, Number ratio_before) {
    const Number inverse = reciprocal(pivot), multiplier = row.lower * inverse;
    return {inverse, multiplier, row.upper * inverse, multiplier * ratio_before};
}

/// An upper bound on |x| without a square root. For a complex number it is (1 + |x|²)/2, which is
/// tight near 1, so that a product of many such bounds does not drift upwards.
template <class Part>
STRIPWISE_INLINE Part modulus_bound(Part x) {
    return abs(x);
}
template <class Part>
STRIPWISE_INLINE Part modulus_bound(Complex<Part> z) {
    return fma(fma(z.re, z.re, z.im * z.im), Part(0.5), Part(0.5));
}

/// A pivot grows if the real part of its update u is below this limit. The term subtracted from the
/// diagonal entry is u/(1 + u) times that entry. So a real pivot grows if it has the opposite sign
/// to that entry, or is over 2.22 times as large. Without growth, the term is under 1.23 times as
/// large as the entry. In a matrix that is dominant by rows or by columns, or definite,
/// Re u >= -1/2.
inline constexpr float least_update = -0.55F;

/// A bound on the relative rounding error that one step adds to its ratio.
template <class T>
inline constexpr RealOf<T> step_error = (is_complex<T> ? 5 : 2) * epsilon<T>;

/// A running error bound: on the latest pivot's relative error, the largest so far, and their sum.
template <class T, class Size>
struct PivotError {
    Size last = 0, largest = 0, total = 0;

    /// Moves on by one row. A relative error δ <= 1/2 in a pivot is one of at most δ·(1 + 2δ) in
    /// its inverse, and reaches the next pivot times |update|. `coupling` is the relative error of
    /// the entries in the update, and `own` is the error that this row adds.
    STRIPWISE_INLINE void take(Size update, Size coupling = 0, Size own = step_error<T>) {
        last = fma(update, fma(last, fma(last, Size(2), Size(1)), coupling), own);
        largest = max(largest, last);
        total = total + last;
    }
};

/// Adds a fault for a pivot within a factor of 16 of overflow. Its inverse could be subnormal or
/// zero, which would lose digits without leaving a NaN or an infinity behind.
template <class Size>
STRIPWISE_INLINE Size add_pivot_fault(Size fault, Size largest_pivot) {
    return flag_non_finite(fault, largest_pivot * Size(16));
}

/// Forward elimination, one row after another, with the running error bound and the growth test.
template <class T, class Number>
struct ForwardElimination {
    using Real = RealOf<T>;
    using Size = SizeOf<Number>;

    Number ratio{};
    PivotError<T, Size> error;
    Size least = 0;  ///< The least update.
    Size largest_pivot = 0;

    /// Eliminates a row whose entries are exact.
    STRIPWISE_INLINE Step<Number> take(const Row<Number>& row) {
        const Step<Number> step = advance(row);
        error.take(modulus_bound(step.update));
        return step;
    }

    /// Eliminates a row of a reduced system, whose entries have the given errors.
    STRIPWISE_INLINE Step<Number> take(const Row<Number>& row, RowError<Real> given) {
        const Step<Number> step = advance(row);
        const Size own = fma(magnitude(step.inverse), Size(2 * given.diagonal), step_error<T>);
        error.take(modulus_bound(step.update), given.coupling, own);
        return step;
    }

    STRIPWISE_INLINE Size fault() const {
        return add_pivot_fault(flag_non_finite(Size(0), ratio), largest_pivot);
    }

private:
    STRIPWISE_INLINE Step<Number> advance(const Row<Number>& row) {
        Number pivot = fnma(row.lower, ratio, row.diagonal);
        // The magnitude is at hand for the inverse, so it makes the quick test. It is also zero for
        // some complex NaNs, which is_zero(pivot) tells apart.
        if (STRIPWISE_RARELY(any(is_zero(magnitude(pivot))))) {
            const auto vanishes = is_zero(pivot);
            // A zero pivot is replaced by one rounding error of the diagonal entry or, if that is
            // zero too, by a minute fraction of the upper entry. Its error bound becomes 1.
            constexpr Real minute = sizeof(Real) == sizeof(float) ? 0x1p-44F : Real(0x1p-200);
            const Number stand_in = select(is_zero(row.diagonal), row.upper * Size(minute),
                                           row.diagonal * Size(epsilon<T>));
            pivot = select(vanishes, stand_in, pivot);
            error.last = select(vanishes, Size(1), error.last);
            error.largest = max(error.largest, error.last);
            error.total = error.total + error.last;
        }
        const Step<Number> step = step_with(pivot, row, ratio);
        ratio = step.ratio;
        least = min(least, real_part(step.update));
        largest_pivot = max_magnitude(largest_pivot, pivot);
        return step;
    }
};

/// A row as an elimination from the bottom sees it.
template <class Number>
STRIPWISE_INLINE Row<Number> mirrored(const Row<Number>& row) {
    return {row.upper, row.diagonal, row.lower, row.rhs};
}

template <class Number>
STRIPWISE_INLINE Number middle_pivot(const Row<Number>& row, Number ratio_above,
                                     Number ratio_below) {
    return fnma(row.upper, ratio_below, fnma(row.lower, ratio_above, row.diagonal));
}

/// The row at which the eliminations from the two ends meet. With the y of the rows above and below
/// it, its unknown is step.y(rhs, y above) - step.ratio·(y below).
template <class T, class Number>
struct MiddleRow {
    using Size = SizeOf<Number>;

    Step<Number> step;
    Size error, fault;
    decltype(Size{} < Size{}) grows;

    STRIPWISE_INLINE MiddleRow(const Row<Number>& row, Number ratio_above, Number ratio_below,
                               Size error_above, Size error_below) {
        const Number pivot = middle_pivot(row, ratio_above, ratio_below);
        // least_update lets each half subtract 1.23 times the diagonal entry, so both may take 2.5.
        const Size taken = magnitude(row.lower * ratio_above) + magnitude(row.upper * ratio_below);
        const auto vanishes = is_zero(pivot);
        grows = (Size(2.5) * magnitude(row.diagonal) < taken) | vanishes;
        step = step_with(pivot, row, ratio_above);
        const Size update_below = modulus_bound(step.ratio * ratio_below);
        PivotError<T, Size> above{error_above}, below{error_below};
        above.take(modulus_bound(step.update));
        below.take(update_below, 0, update_below * step_error<T>);
        error = above.last + below.last;
        fault = flag_non_finite(add_pivot_fault(Size(0), magnitude(pivot)), step.inverse);
    }
};

/// The least normal number of the real type within a pack or a single number.
template <class Size>
inline constexpr auto least_normal = 0;
template <template <class> class Holder, class Real>
inline constexpr Real least_normal<Holder<Real>> = std::numeric_limits<Real>::min();

/// Back substitution, one row after another.
template <class Number>
struct BackSubstitution {
    Number next, beyond{};  ///< x[i+1] and x[i+2].

    /// Returns x[i] without pivoting. That serves the last row, and every row if no pivot grew, as
    /// the overload with pivoting would then make the same choice.
    STRIPWISE_INLINE Number take(Number ratio, Number y) { return move_to(fnma(ratio, next, y)); }

    /// Returns x[i] with pivoting: from the eliminated row i, or from the original row `below`.
    /// That row is used only if its terms in x[i+1] and x[i+2], divided by its lower entry, add up
    /// in size to under half of |ratio·x[i+1]|. So the residuals left in unused equations die away.
    /// If its lower entry is zero, the comparison is false.
    STRIPWISE_INLINE Number take(Number ratio, Number y, const Row<Number>& below) {
        using Size = SizeOf<Number>;
        const Number inverse = reciprocal(below.lower);
        const Number diagonal = below.diagonal * inverse, upper = below.upper * inverse;
        const Size excess = fms(magnitude(ratio), Size(0.5), magnitude(diagonal));
        // An unknown that has underflowed is no better known than the least normal number.
        const Size known = max_magnitude(Size(least_normal<Size>), next);
        const auto swaps = magnitude(upper) * magnitude(beyond) < excess * known;
        return move_to(select(swaps, fnma(diagonal, next, fnma(upper, beyond, below.rhs * inverse)),
                              fnma(ratio, next, y)));
    }

private:
    STRIPWISE_INLINE Number move_to(Number x) {
        beyond = next;
        return next = x;
    }
};

/// One row's residual and the sizes that it is compared with. The row is first scaled by a power of
/// two to a size near 1, so that no product overflows.
template <class T, class Number>
struct RowResidual {
    using Size = SizeOf<Number>;

    Size scale, row_sum;
    Size local;      ///< |A||x| + |b|, with a subnormal x counted as the least normal number.
    Size dominance;  ///< Above 0 only if the diagonal entry outweighs the other two for certain.
    Number miss;     ///< b - Ax.

    STRIPWISE_INLINE RowResidual(const Row<Number>& row, Number before, Number own, Number after) {
        constexpr RealOf<T> least = std::numeric_limits<RealOf<T>>::min();
        const Size largest =
            max_magnitude(max_magnitude(magnitude(row.lower), row.diagonal), row.upper);
        scale = inverse_power_of_two(min(largest, Size(1 / least)));
        const Number l = row.lower * scale, d = row.diagonal * scale, u = row.upper * scale,
                     b = row.rhs * scale;
        miss = fnma(l, before, fnma(d, own, fnma(u, after, b)));
        row_sum = magnitude(l) + magnitude(d) + magnitude(u);
        constexpr RealOf<T> allowance = is_complex<T> ? RealOf<T>(1.42) : 1 + 4 * epsilon<T>;
        dominance = fnma(magnitude(l) + magnitude(u), Size(allowance), magnitude(d));
        local = fma(magnitude(l), magnitude(before),
                    fma(magnitude(d), magnitude(own),
                        fma(magnitude(u), magnitude(after), fma(row_sum, least, magnitude(b)))));
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
