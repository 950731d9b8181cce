#pragma once

#include "band/matrix.hpp"
#include "kernels/band/table.hpp"
#include "simd/kernel_table.hpp"

// When a band solution may stand. docs/accuracy.md derives the bounds.
namespace stripwise::detail {

template <class T>
const BandKernels<T>& band_kernels() {
    return kernels<BandKernels<T>>();
}

/// What an elimination's report says of the solutions that its factors give.
enum class Trust {
    none,      ///< The factors are of no use.
    measured,  ///< Each solution's residual must be measured.
    proved,    ///< Each solution that is in range keeps the promise.
};

/// A product of a row and a solution that is below this could lose digits to underflow.
inline constexpr double least_product = 0x1p-960;

/// Whether all entries were finite, no pivot was zero, and none can have overflowed or underflowed.
inline bool is_in_range(const EliminationReport& report) {
    return report.total < 0x1p1000 && report.least_row >= least_product;
}

inline Trust trust_in_pivoting(const EliminationReport& report) {
    return is_in_range(report) ? Trust::measured : Trust::none;
}

/// Without pivots, the residual is at most (1.25·(below + above) + 2.5)·eps·|L||U||x|, with the
/// eps of double.
template <class T>
Trust trust_in_plain(const EliminationReport& report, const BandMatrix<T>& matrix) {
    if (!is_in_range(report) || !(report.growth <= most_growth)) return Trust::none;
    const double roundings =
        1.25 * static_cast<double>(matrix.rows.below + matrix.rows.above) + 2.5;
    const double promised = 10 * static_cast<double>(matrix.diagonals) * epsilon<T>;
    return report.growth * roundings * eps <= promised ? Trust::proved : Trust::measured;
}

/// Whether a solution with this peak fits in T, and is not so small that it lost digits on the way.
template <class T>
bool is_in_range(double peak, const EliminationReport& report) {
    return peak <= std::numeric_limits<RealOf<T>>::max() &&
           (peak == 0 || peak * std::min(1.0, report.least_row) >= least_product);
}

/// The bounds for a measured residual. The row-wise one is 4/10 of the promise, which leaves room
/// for the rounding errors of the measurement, and for the sizes that stand in for complex moduli.
/// The componentwise one is not promised. It finds the answers that badly scaled columns have
/// spoilt, which the row-wise one would let pass. It grows with n, as the worst row of a random
/// matrix does.
template <class T>
ResidualBounds bounds_for(const BandMatrix<T>& matrix) {
    const double row_wise = 4 * static_cast<double>(matrix.diagonals) * epsilon<T>;
    return {row_wise,
            std::max(row_wise, eps * std::max(4096.0, static_cast<double>(matrix.size())))};
}

/// Whether the solution of an open band may stand.
template <class T>
bool may_stand(Trust trust, const EliminationReport& report, const BandMatrix<T>& matrix,
               Strided2D<const T> rhs, const Wide<T>* x, double peak) {
    if (trust == Trust::none || !is_in_range<T>(peak, report)) return false;
    return trust == Trust::proved || band_kernels<T>()
                                             .measure(matrix.rows, 0, matrix.size(), rhs, x, peak,
                                                      bounds_for(matrix), nullptr)
                                             .either() == 0;
}

}  // namespace stripwise::detail
