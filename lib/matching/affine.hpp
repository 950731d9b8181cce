#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <limits>

#include "support/scaled.hpp"

// The scalar matching step of a linear recurrence, with a running estimate of its error. A strip
// here may be a lane's rows, a chunk of a stream or a whole MPI rank's rows.
namespace stripwise::detail {

/// The last values of a sequence, oldest first, times 2^exponent. Entries past the order are zero.
template <class W, std::size_t capacity>
struct AffineState {
    std::array<W, capacity> values{};
    /// An error that goes through the same steps as the values, and takes up each strip's rounding
    /// in the direction that lengthens it. So it grows if, and as fast as, real errors can.
    std::array<W, capacity> errors{};
    std::int64_t exponent = 0;
    /// At order 2, values[1] is the newest value minus slope times the one before.
    double slope = 0;

    [[gnu::always_inline]] double size() const { return largest(values); }
    [[gnu::always_inline]] double error() const { return largest(errors); }

    /// NaN if any entry is.
    [[gnu::always_inline]] static double largest(const std::array<W, capacity>& entries) {
        double most = 0, sum = 0;
#pragma GCC unroll 2
        for (const W entry : entries) {
            most = std::max(most, magnitude(entry));
            sum += std::real(entry) + std::imag(entry);
        }
        return std::isnan(sum) ? sum : most;
    }

    void set_slope(double next) {
        if constexpr (capacity > 1) {
            if (next == slope) return;
            values[1] += (slope - next) * values[0];
            errors[1] += (slope - next) * errors[0];
            slope = next;
        }
    }

    /// Multiplies the mantissas by 2^-change, and adds `change` to the exponent.
    void shift_exponent(std::int64_t change) {
        for (W& value : values) value = times_power_of_two(value, -change);
        for (W& error : errors) error = times_power_of_two(error, -change);
        exponent += change;
    }

    void normalise() { shift_exponent(binary_exponent(std::max(size(), error()))); }
};

/// Where a strip takes each unit state, and where its driving term takes the zero state.
template <class W, std::size_t capacity>
struct AffineTransfer {
    std::array<AffineState<W, capacity>, capacity> bases;
    AffineState<W, capacity> driven;
    double entry_slope = 0;  ///< The form of the unit states.
};

namespace affine {

/// `size` in the direction of `leader`, or of `second` if that is zero.
template <class W>
W along(W leader, W second, double size) {
    const W direction = leader != W{0} ? leader : second;
    if constexpr (is_complex<W>) {
        const double length = magnitude(direction);
        return length == 0 ? W{size} : direction / length * size;
    } else {
        return std::copysign(size, direction);
    }
}

/// Moves the exponents of a strip's bases into the state that weights them, relative to the largest
/// term. Returns the weight of the driven solution.
template <class W, std::size_t capacity>
double align(const AffineTransfer<W, capacity>& strip, std::size_t order, bool has_driving,
             AffineState<W, capacity>& state) {
    // A term with no weight has no say in the exponent, so that 0·∞ cannot arise.
    constexpr std::int64_t none = std::numeric_limits<std::int64_t>::min() / 2;
    std::array<std::int64_t, capacity> exponents{};
    std::int64_t top = has_driving ? strip.driven.exponent : none;
    for (std::size_t j = 0; j < order; ++j) {
        const bool weightless = state.values[j] == W{0} && state.errors[j] == W{0};
        exponents[j] = weightless ? none : state.exponent + strip.bases[j].exponent;
        top = std::max(top, exponents[j]);
    }
    const auto weight = [&](std::int64_t exponent) {
        return exponent - top < -1000 ? 0 : power_of_two(exponent - top);
    };
    for (std::size_t j = 0; j < order; ++j) {
        state.values[j] *= weight(exponents[j]);
        state.errors[j] *= weight(exponents[j]);
    }
    state.exponent = top == none ? 0 : top;
    return has_driving ? weight(strip.driven.exponent) : 0;
}

}  // namespace affine

/// Takes a state through a strip. The mantissas of both must be within 2^±300.
template <class W, std::size_t capacity>
[[gnu::always_inline]] inline void match(const AffineTransfer<W, capacity>& strip,
                                         std::size_t given_order, bool driven,
                                         AffineState<W, capacity>& state) {
    const std::size_t order = capacity == 2 ? 2 : given_order;
    state.set_slope(strip.entry_slope);
    const bool has_driving = driven && !(strip.driven.size() == 0);
    bool unscaled = !has_driving || strip.driven.exponent == state.exponent;
#pragma GCC unroll 2
    for (std::size_t j = 0; j < order; ++j) unscaled = unscaled && strip.bases[j].exponent == 0;
    const double driven_weight = unscaled ? 1 : affine::align(strip, order, has_driving, state);

    std::array<W, capacity> values{}, errors{};
#pragma GCC unroll 2
    for (std::size_t i = 0; i < order; ++i) {
        double rounding = 0;
        if (has_driving) {
            values[i] = strip.driven.values[i] * driven_weight;
            rounding = magnitude(strip.driven.errors[i]) * driven_weight;
        }
#pragma GCC unroll 2
        for (std::size_t j = 0; j < order; ++j) {
            values[i] += product(strip.bases[j].values[i], state.values[j]);
            errors[i] += product(strip.bases[j].values[i], state.errors[j]);
            rounding += magnitude(strip.bases[j].errors[i]) *
                        (magnitude(state.values[j]) + magnitude(state.errors[j]));
        }
        // Uneven weights keep the error from lying along the solution, where it would miss the
        // growth of the others.
        errors[i] += affine::along(errors[i], values[i], (i % 2 == 0 ? 1.5 : 0.625) * rounding);
    }
    state.values = values;
    state.errors = errors;
    state.slope = strip.bases[0].slope;
    const double size = std::max(state.size(), state.error());
    if (size < 0x1p-20 || size > 0x1p20) state.normalise();
}

/// One strip of order 2 followed by another.
template <class W>
AffineTransfer<W, 2> compose(AffineTransfer<W, 2> earlier, const AffineTransfer<W, 2>& later) {
    for (AffineState<W, 2>& basis : earlier.bases) match(later, 2, false, basis);
    match(later, 2, true, earlier.driven);
    return earlier;
}

/// Judges whether matched states are as good as the plain loop's: within (n + 8)·eps of the
/// largest value so far.
class ErrorBudget {
public:
    ErrorBudget(std::size_t steps, double eps) : allowed_((static_cast<double>(steps) + 8) * eps) {}

    template <class State>
    [[gnu::always_inline]] bool admits(const State& state) {
        const double size = state.size();
        peak_ = state.exponent == exponent_ ? peak_
                                            : times_power_of_two(peak_, exponent_ - state.exponent);
        exponent_ = state.exponent;
        // After a long decay only the present size can still set the bound.
        peak_ = std::max(std::min(peak_, 0x1p500), size);
        return std::isfinite(size) && state.error() <= allowed_ * peak_;
    }

    /// A homogeneous solution that has decayed far below its peak should still have its digits.
    template <class State>
    bool admits_on_its_own(const State& state) const {
        return state.error() <=
               std::min(1024 * allowed_, std::max(allowed_, 0x1p-10)) * state.size();
    }

private:
    double allowed_;
    double peak_ = 0;
    std::int64_t exponent_ = 0;
};

}  // namespace stripwise::detail
