#pragma once

#include <span>

#include "support/buffer.hpp"
#include "support/checks.hpp"
#include "support/function_view.hpp"
#include "support/scaled.hpp"

// An estimate of a condition number in the 1-norm, from a few solves. The method is Hager's, with
// Higham's last test vector (ACM TOMS 14, 1988).
namespace stripwise::detail {

/// The 1-norm of a matrix, from its entries in any order.
class MatrixNorm {
public:
    explicit MatrixNorm(std::size_t n) : sums_(large_vector<double>(unnamed_array, n)) {}

    template <class T>
    void add(std::size_t column, T entry) {
        sums_[column] += std::abs(Wide<T>(entry) * shrinkage);
    }

    std::size_t size() const { return sums_.size(); }
    Scaled<double> value() const {
        return scaled(std::ranges::max(sums_), -binary_exponent(shrinkage));
    }

private:
    static constexpr double shrinkage = 0x1p-10;  ///< It keeps sums of huge entries finite.

    std::vector<double> sums_;
};

/// solve(x, transposes) replaces x by A⁻¹x or by A⁻ᵀx, and throws NumericalFailure if that
/// overflows. The matrix must have a row.
///
/// ‖A⁻¹v‖₁ is convex in v, so over ‖v‖₁ = 1 it is largest at a unit vector. Its gradient, which is
/// one transposed solve, points to the next unit vector to try.
template <class T>
double estimate_condition(const MatrixNorm& norm,
                          FunctionView<void(std::span<T>, bool)> solve) try {
    using Real = RealOf<T>;
    constexpr int most_climbs = 4;
    const std::size_t n = norm.size();
    const auto count = static_cast<double>(n);
    // Right-hand sides are as large as the matrix, so that a solution is as large as its condition.
    const Scaled<double> size = norm.value();
    const std::int64_t exponent =
        std::clamp<std::int64_t>(size.exponent, std::numeric_limits<Real>::min_exponent,
                                 std::numeric_limits<Real>::max_exponent - 3);
    const Real unit = times_power_of_two(Real{1}, exponent);
    Buffer<T> x(n);
    const auto norm_of_solution = [&] {
        solve(x.span(), false);
        double sum = 0;
        for (const T entry : x.span()) sum += std::abs(Wide<T>(entry));
        return sum;
    };
    std::fill_n(x.data(), n, unit);
    double best = norm_of_solution() / count;
    std::size_t tried = n;
    for (int step = 0; step < most_climbs && n > 1; ++step) {
        for (T& entry : x.span())
            entry =
                entry == T{0}
                    ? T{unit}
                    : static_cast<T>(conjugate(Wide<T>(entry)) / std::abs(Wide<T>(entry))) * unit;
        solve(x.span(), true);
        const auto steepest = static_cast<std::size_t>(
            std::ranges::max_element(x.span(), {}, [](T entry) { return std::abs(entry); }) -
            x.span().begin());
        if (tried < n && std::abs(x[steepest]) <= std::abs(x[tried])) break;
        std::fill_n(x.data(), n, T{});
        x[tried = steepest] = unit;
        const double found = norm_of_solution();
        if (found <= best && step > 0) break;
        best = std::max(best, found);
    }
    if (n > 1) {
        // An oscillating vector catches the matrices on which that climb stops early.
        for (std::size_t i = 0; i < n; ++i)
            x[i] = static_cast<Real>((i % 2 == 0 ? 1 : -1) *
                                     (1 + static_cast<double>(i) / (count - 1))) *
                   unit;
        best = std::max(best, norm_of_solution() / (1.5 * count));
    }
    return times_power_of_two(best * size.mantissa, size.exponent - exponent);
} catch (const NumericalFailure&) {
    return builtin::infinity;
}

}  // namespace stripwise::detail
