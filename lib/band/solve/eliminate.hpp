#pragma once

#include <cstring>

#include "band/solve/trust.hpp"
#include "lines/workspace.hpp"

// The two serial eliminations of an open band, with the arrays that their kernels need.
namespace stripwise::detail {

/// A workspace that takes less of the stack than a PanelWorkspace, since the singularity test may
/// run while it is in use.
using BandWorkspace = Workspace<16 * 1024>;

/// How many numbers the ratios of a matrix take.
template <class T>
std::size_t room_for_ratios(const BandRows<T>& rows, bool pivots) {
    return pivots ? saturating_product(rows.count + most_band_lanes, rows.below + rows.above) +
                        most_band_lanes
                  : (rows.count + most_fixed_width) * rows.width();
}

/// Where an elimination writes its factors. All but `ratios` are null if they are not to be kept.
/// Their sizes are in kernels/band/table.hpp.
template <class Number>
struct FactorArrays {
    Number *ratios = nullptr, *multipliers = nullptr;
    decltype(PivotedFactors<Number>::swaps) swaps = nullptr;
    decltype(PivotedFactors<Number>::scales) scales = nullptr;

    /// The ratios without pivots start after the rows of zeros that the kernel puts before them.
    PlainFactors<Number> plain(std::size_t width) const {
        return {ratios + most_fixed_width * width, multipliers};
    }

    template <class T>
    PivotedFactors<Number> pivoted(const BandRows<T>& rows) const {
        return {rows.count, rows.below, rows.above, ratios, multipliers, swaps, scales};
    }
};

/// Solves for rhs and for a probe, and returns use(report, solutions). The solutions last only as
/// long as that call. `probe` may be null, and must be unless it `pivots`.
template <class T, class Use>
auto eliminate(const BandRows<T>& rows, bool pivots, Strided2D<const T> rhs, const Wide<T>* probe,
               FactorArrays<Wide<T>> factors, const Use& use) {
    using Number = Wide<T>;
    const BandKernels<T>& table = band_kernels<T>();
    const std::size_t column = rows.count + most_fixed_width;
    const std::size_t own = pivots
                                ? saturating_product(
                                      table.pivoted_workspace(rows.below, rows.above), table.lanes)
                                : 0,
                      ratios = factors.ratios == nullptr ? room_for_ratios(rows, pivots) : 0;
    BandWorkspace workspace(saturating_product(own + 2 * column + ratios, sizeof(Number)), 1);
    return workspace.lend(0, [&](void* room) {
        Number* const x = static_cast<Number*>(room) + own + most_fixed_width;
        const Solutions<Number> solutions{x, x + column};
        if (factors.ratios == nullptr) factors.ratios = solutions.probe + rows.count;
        const BandReport report =
            pivots ? table.solve_pivoted(rows, rhs, probe, factors.pivoted(rows), solutions, room)
                   : table.solve_plain(rows, rhs, factors.plain(rows.width()), solutions);
        return use(report, solutions);
    });
}

/// Rounds a solution to the caller's type.
template <class T>
void write_solution(const Wide<T>* solution, std::size_t n, Strided2D<T> x) {
    if (std::is_same_v<T, Wide<T>> && x.row_stride == 1) {
        std::memcpy(static_cast<void*>(x.data), solution, n * sizeof(T));
        return;
    }
    for (std::size_t i = 0; i < n; ++i) *x.at(i) = static_cast<T>(solution[i]);
}

}  // namespace stripwise::detail
