#pragma once

#include "strips/affine/tracked_state.hpp"

// The test that decides whether a matched result may stand. docs/accuracy.md states it too.
//
// By the Cauchy-Schwarz inequality, the sum of n errors is at most √n times the root of the sum of
// their squares, and that root is TrackedState::error(). The bound is reached only if all roundings
// are as large as they can be and of one sign. It would reject even Chebyshev's recurrence, so the
// test takes a sixth of it, but at least twice the root:
//
//     max(2, √s, √n / 6)·error ≤ tolerance·max|x|.
//
// The sixth is fitted to tests/recurrence/fuzz_test.cpp, which makes this an estimate, not a bound.
// The √s is for the s strips of a bundle: if their steps are equal, their errors do have one sign.
namespace stripwise::detail::affine {

/// Keeps the largest value and the largest error seen on a walk, and applies the test to them.
class ErrorBudget {
public:
    STRIPWISE_INLINE ErrorBudget(std::size_t steps, double tolerance, std::size_t strips = 0)
        : tolerance_(tolerance),
          factor_(std::sqrt(std::max(1.0 / 36 * static_cast<double>(steps),
                                     static_cast<double>(std::max<std::size_t>(strips, 4))))) {}

    /// The tolerance of the public promise, (n + 8)·eps.
    template <class T>
    static STRIPWISE_INLINE ErrorBudget promised(std::size_t steps, std::size_t strips = 0) {
        return {steps, (static_cast<double>(steps) + 8) * epsilon<T>, strips};
    }

    /// Records that max|x| is at least size·2^exponent, and that a value which the caller will get
    /// has the error error·2^exponent.
    STRIPWISE_INLINE void note(double size, double error, std::int64_t exponent) {
        can_pass_ = can_pass_ && std::isfinite(size / 2 + error);
        if (STRIPWISE_RARELY(exponent != exponent_)) return note_rescaled(size, error, exponent);
        peak_ = std::max(peak_, size);
        worst_ = std::max(worst_, error);
    }

    /// Whether an error passes the test with `size` in place of max|x|.
    STRIPWISE_INLINE bool is_relative(double error, double size) const {
        return factor_ * error <= tolerance_ * size;
    }
    /// Makes all later tests fail unless this holds.
    STRIPWISE_INLINE void require(bool condition) { can_pass_ = can_pass_ && condition; }

    /// The largest size recorded.
    STRIPWISE_INLINE double peak() const { return times_power_of_two(peak_, exponent_); }

    /// Whether the recorded errors and the error of this state pass the test.
    template <class W, std::size_t order>
    STRIPWISE_INLINE bool admits(const TrackedState<W, order>& state) const {
        ErrorBudget all = *this;
        all.note(state.size(), state.error(), state.exponent);
        return all.can_pass_ && is_relative(all.worst_, all.peak_);
    }

    /// Whether a last state passes the test with its own size in place of max|x|. That is not
    /// promised, but it keeps the digits of a solution that has decayed far below its peak. This
    /// test is looser by a chosen factor of 16 to 1,024: the most that keeps ten bits.
    template <class W, std::size_t order>
    STRIPWISE_INLINE bool keeps_digits(const TrackedState<W, order>& state) const {
        const double slack = std::min(std::max(0x1p-10 / tolerance_, 16.0), 1024.0);
        return is_relative(state.error(), slack * state.size());
    }

private:
    STRIPWISE_INLINE void note_rescaled(double size, double error, std::int64_t exponent) {
        if (size == 0 && error == 0) return;
        if (exponent > exponent_ || (peak_ == 0 && worst_ == 0)) {
            std::swap(size, peak_);
            std::swap(error, worst_);
            std::swap(exponent, exponent_);
        }
        peak_ = std::max(peak_, size * saturated_power_of_two(exponent - exponent_));
        if (error != 0) worst_ = std::max(worst_, times_power_of_two(error, exponent - exponent_));
    }

    double tolerance_, factor_;
    double peak_ = 0, worst_ = 0;  ///< In units of 2^exponent_.
    std::int64_t exponent_ = 0;
    bool can_pass_ = true;
};

}  // namespace stripwise::detail::affine
