#pragma once

#include <atomic>

#include "solve/serial/serial.hpp"

// A solve in place must not fail after it has written. With finite factors, only an overflow or a
// right-hand side that is not finite can make it fail. A bound rules out both in less time than a
// dry run.
namespace stripwise::detail {

/// Bounds on the numbers in a substitution without pivoting, but for rounding.
struct Amplification {
    double forward;   ///< On |y| / max|rhs|.
    double backward;  ///< On |x| / max|y|.
};

/// Runs the substitution on absolute values, each half in its own direction.
template <class T>
Amplification amplification_of(const SerialFactors<T>& factors) {
    const Rows<T>& rows = factors.rows;
    const std::size_t n = rows.count;
    const std::size_t middle = factors.order == SerialOrder::two_sided ? n / 2 : n - 1;
    const auto size = [](T value) { return static_cast<double>(std::abs(value)); };
    // In the middle row, y has a term from each half.
    double forward = 0, backward = 1;
    for (const bool is_top : {true, false}) {
        const std::size_t length = is_top ? middle : n - 1 - middle;
        const auto row = [&](std::size_t k) { return is_top ? k : n - 1 - k; };
        double y = 0, largest_y = 0, x = 1;
        for (std::size_t k = 0; k <= length; ++k) {
            const T behind = k == 0 ? T{} : is_top ? rows.lower[k - 1] : rows.upper[row(k)];
            const double inverse = size(factors.inverses[row(k)]);
            y = inverse + inverse * size(behind) * y;
            largest_y = std::max(largest_y, y);
            if (k > 0) x = 1 + size(factors.ratios[row(length - k)]) * x;
            backward = std::max(backward, x);
        }
        forward += largest_y;
    }
    return {forward, backward};
}

/// amplification_of() some factors, found when it is first needed. Threads that need it at once all
/// find the same.
class CachedAmplification {
public:
    template <class T>
    Amplification of(const SerialFactors<T>& factors) {
        if (backward_.load(std::memory_order_acquire) == 0) {
            const Amplification found = amplification_of(factors);
            forward_.store(found.forward, std::memory_order_relaxed);
            backward_.store(found.backward, std::memory_order_release);
        }
        return {forward_.load(std::memory_order_relaxed),
                backward_.load(std::memory_order_relaxed)};
    }

private:
    std::atomic<double> forward_ = 0, backward_ = 0;
};

/// Whether `count` entries of rhs are finite, and small enough for factors with this amplification.
/// Their 2-norm stands for the largest, because a sum keeps a NaN.
template <class T, class Value>
bool cannot_overflow(Amplification amplification, const Value* rhs, std::size_t count) {
    using Real = RealOf<T>;
    const auto* parts = reinterpret_cast<const Real*>(rhs);
    Real squares = 0;
    solve_kernels<Real>().dot(parts, parts, count * parts_of<Value>, &squares);
    const double largest = std::sqrt(double{squares} + std::numeric_limits<Real>::min());
    constexpr double room_for_rounding = 0x1p-20;
    return amplification.forward * amplification.backward * largest <
           room_for_rounding * std::numeric_limits<Real>::max();
}

}  // namespace stripwise::detail
