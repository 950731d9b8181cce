#pragma once

#include "solve/system.hpp"

// A solve in place must not fail after it has written. With sound factors only an overflow or a
// right-hand side that is not finite can make it, and a bound rules out both in less time than a
// dry run.
namespace stripwise::detail {

/// No number in a substitution exceeds this times the largest entry of the right-hand side, but for
/// rounding. Each half of an elimination is taken in its own direction.
template <class T>
double growth_of(const SerialFactors<T>& factors) {
    const Rows<T>& rows = factors.rows;
    const std::size_t n = rows.count;
    const std::size_t middle = factors.order == Elimination::to_middle ? n / 2 : n - 1;
    const auto size = [](T value) { return static_cast<double>(std::abs(value)); };
    // The middle row feels both halves, and each unknown sums the sides between it and the middle.
    double sides = 0, sums = 1;
    for (const bool is_top : {true, false}) {
        const std::size_t length = is_top ? middle : n - 1 - middle;
        const auto row = [&](std::size_t k) { return is_top ? k : n - 1 - k; };
        double side = 0, largest_side = 0, sum = 1;
        for (std::size_t k = 0; k <= length; ++k) {
            const T behind = k == 0 ? T{} : is_top ? rows.lower[k - 1] : rows.upper[row(k)];
            const double inverse = size(factors.inverses[row(k)]);
            side = inverse + inverse * size(behind) * side;
            largest_side = std::max(largest_side, side);
            if (k > 0) sum = 1 + size(factors.ratios[row(length - k)]) * sum;
            sums = std::max(sums, sum);
        }
        sides += largest_side;
    }
    return sides * sums;
}

template <class T, class Value>
bool cannot_overflow(double growth, const Value* rhs, std::size_t count) {
    using Real = RealOf<T>;
    const auto* parts = reinterpret_cast<const Real*>(rhs);
    Real squares = 0;
    solve_kernels<Real>().dot(parts, parts, count * parts_of<Value>, &squares);
    const double largest = std::sqrt(double{squares} + std::numeric_limits<Real>::min());
    constexpr double room_for_rounding = 0x1p-20;
    return growth * largest < room_for_rounding * std::numeric_limits<Real>::max();
}

}  // namespace stripwise::detail
