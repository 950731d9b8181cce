#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <limits>

#include "stripwise/lanes/lockstep.hpp"
#include "support/scaled.hpp"

// A state with a running error estimate, and with an exponent so that nothing overflows. It is in
// double, real or complex, which is the type W.
//
// A recurrence is linear, so the error of a state is a sum: each earlier rounding, carried forward
// by the steps since. Let e be what one rounding has become, had it been as large as it can be. A
// tracked state carries the error covariance P = Σ e·eᴴ over all roundings so far. A strip whose
// bases end as the columns of Y turns P into Y·P·Yᴴ, and its own roundings then add to the
// diagonal. error_budget.hpp tests the result.
namespace stripwise::detail::affine {

/// The largest magnitude of entry(0) ... entry(count - 1), or NaN if any of them is NaN.
template <std::size_t count, class Entry>
STRIPWISE_INLINE double largest_of(const Entry& entry) {
    double most = 0, sum = 0;
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < count; ++i) {
        const double parts = is_complex<decltype(entry(0))>
                                 ? std::real(entry(i)) + std::imag(entry(i))
                                 : std::real(entry(i));
        most = i == 0 ? magnitude(entry(i)) : std::max(most, magnitude(entry(i)));
        sum = i == 0 ? parts : sum + parts;
    }
    return STRIPWISE_RARELY(std::isnan(sum)) ? sum : most;
}

/// The same, but it may pass over a NaN.
template <class W, std::size_t order>
STRIPWISE_INLINE double size_of(const std::array<W, order>& values) {
    double most = magnitude(values[0]);
    STRIPWISE_UNROLL
    for (std::size_t i = 1; i < order; ++i) most = std::max(most, magnitude(values[i]));
    return most;
}

/// Takes values from the difference form of one root to that of another, which is less by `change`.
/// See stripwise/lanes/forms.hpp.
template <class W, std::size_t order>
STRIPWISE_INLINE void change_root(std::array<W, order>& values, double change) {
    if constexpr (order == 2) values[1] += change * values[0];
}

template <class W, std::size_t order>
struct Covariance {
    W entries[order][order]{};

    STRIPWISE_INLINE double variance(std::size_t i) const {
        return std::abs(std::real(entries[i][i]));
    }
    STRIPWISE_INLINE void add(std::size_t i, double variance) { entries[i][i] += variance; }

    /// P ← Y·P·Yᴴ, where column j of Y is ends.bases[j].
    STRIPWISE_INLINE void propagate(const StripSolutions<W, order>& ends) {
        // Row k of P·Yᴴ is the conjugate of Y times column k of P, which is the conjugate of row k.
        W y_times_p[order][order];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < order; ++k) {
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order; ++j) y_times_p[k][j] = entries[j][k];
            match(ends, false, y_times_p[k]);
        }
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < order; ++k) {
            W column[order];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order; ++j) column[j] = conjugate(y_times_p[j][k]);
            match(ends, false, column);
            entries[k][k] = std::real(column[k]);  // an imaginary part is rounding, and could grow
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < k; ++i) {
                entries[i][k] = column[i];
                entries[k][i] = conjugate(column[i]);
            }
        }
    }

    /// As change_root does for the values.
    STRIPWISE_INLINE void change_root(double change) {
        if constexpr (order == 2) {
            auto& p = entries;
            p[1][1] += change * (p[0][1] + p[1][0] + change * p[0][0]);
            p[0][1] += change * p[0][0];
            p[1][0] += change * p[0][0];
        }
    }

    /// Multiplies the errors by 2^power.
    STRIPWISE_INLINE void scale(std::int64_t power) {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < order * order; ++k)
            entries[k / order][k % order] =
                times_power_of_two(entries[k / order][k % order], 2 * power);
    }
};

/// The last values of a solution, oldest first, as values·2^exponent.
template <class W, std::size_t order>
struct TrackedState {
    using Sizes = std::array<double, order>;

    std::array<W, order> values{};
    std::int64_t exponent = 0;
    double root = 0;                    ///< ±1 if the state is in that difference form, else 0.
    Covariance<W, order> covariance{};  ///< In units of 4^exponent.

    STRIPWISE_INLINE double size() const {
        return largest_of<order>([&](std::size_t i) { return values[i]; });
    }
    STRIPWISE_INLINE double variance(std::size_t i) const { return covariance.variance(i); }
    /// The running error estimate: the largest √Pᵢᵢ, in units of 2^exponent.
    STRIPWISE_INLINE double error() const {
        return std::sqrt(largest_of<order>([&](std::size_t i) { return variance(i); }));
    }

    /// Whether all values, or value i, are zero with no error.
    STRIPWISE_INLINE bool is_zero() const { return size() == 0 && error() == 0; }
    STRIPWISE_INLINE bool is_zero(std::size_t i) const {
        return values[i] == W{0} && variance(i) == 0;
    }

    /// Converts the values and P to the form of another root.
    STRIPWISE_INLINE void set_root(double next) {
        if (next == root) return;
        change_root(values, root - next);
        covariance.change_root(root - next);
        root = next;
    }

    /// Adds an independent rounding error of sizes[i]·2^at to each value i.
    STRIPWISE_INLINE void add_errors(Sizes sizes, std::int64_t at) {
        if (at != exponent) sizes = on_own_scale(sizes, at);
        STRIPWISE_UNROLL_BY(2)
        for (std::size_t i = 0; i < order; ++i) covariance.add(i, sizes[i] * sizes[i]);
    }
    /// The same error for each value.
    STRIPWISE_INLINE void add_error(double size, std::int64_t at) {
        Sizes sizes;
        sizes.fill(size);
        add_errors(sizes, at);
    }

    /// Call this when value i has been made from terms that are not all zero. The values share an
    /// exponent, so one that is far below the others may have underflowed, even to zero. It then
    /// gets an error of 2^-500, which exceeds that loss and still has a square in the normal range.
    STRIPWISE_INLINE void allow_for_underflow(std::size_t i) {
        if (STRIPWISE_RARELY(magnitude(values[i]) < 0x1p-1026)) covariance.add(i, 0x1p-1000);
    }

    /// Adds `change` to the exponent, and rescales the values and P to match.
    STRIPWISE_NOINLINE void shift_exponent(std::int64_t change) {
        bool shrinks[order];
        for (std::size_t i = 0; i < order; ++i) shrinks[i] = change > 0 && !is_zero(i);
        covariance.scale(-change);
        for (std::size_t i = 0; i < order; ++i) {
            values[i] = times_power_of_two(values[i], -change);
            if (shrinks[i]) allow_for_underflow(i);
        }
        exponent += change;
    }

    /// Brings the larger of the size and the error into [1, 2).
    STRIPWISE_NOINLINE void normalise() {
        shift_exponent(binary_exponent(std::max(size(), error())));
    }

    /// Normalises unless the state is within about 2^±20.
    STRIPWISE_INLINE void keep_in_range() {
        double squares = 0;
        STRIPWISE_UNROLL_BY(2)
        for (std::size_t i = 0; i < order; ++i) squares += std::norm(values[i]) + variance(i);
        if (squares < 0x1p-40 || squares > 0x1p40) normalise();
    }

private:
    /// Converts errors from units of 2^at. They are capped near 2^300, where they fail any test and
    /// their squares are still finite. A state that is zero takes on the exponent `at` instead.
    STRIPWISE_NOINLINE Sizes on_own_scale(Sizes sizes, std::int64_t at) {
        if (is_zero()) exponent = at;
        const std::int64_t cap = 300 - binary_exponent(size_of(sizes));
        for (double& own : sizes) own = times_power_of_two(own, std::min(at - exponent, cap));
        return sizes;
    }
};

}  // namespace stripwise::detail::affine
