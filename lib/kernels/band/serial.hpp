#pragma once

#include "kernels/band/elimination.hpp"

// One system without pivots, row after row.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// A copy of some rows that cannot be read where they lie, because they reach outside the matrix,
/// lack some diagonals, or must be conjugated.
template <class T>
class CopiedRows {
public:
    static constexpr std::size_t most_rows = 32;

    STRIPWISE_NOINLINE void fill(const BandRows<T>& band, std::size_t first, std::size_t rows,
                                 Diagonals<T>& to) {
        using Real = RealOf<T>;
        const auto width = static_cast<std::ptrdiff_t>(band.width());
        for (std::ptrdiff_t d = -width; d <= width; ++d) {
            Real* copy = parts_[d + width];
            to.diagonals[d + width] = reinterpret_cast<const T*>(copy);
            // Rows `low` to `high` - 1 have an entry on this diagonal.
            const std::size_t low = d < 0 ? distance_of(d) : 0;
            const std::size_t high = distance_of(d) > (d < 0 ? band.below : band.above)
                                         ? 0
                                         : band.count - (d < 0 ? 0 : d);
            const std::ptrdiff_t origin =
                band.level(d) * band.level_stride + band.shift(d) * band.column_stride;
            const Real sign = !band.is_hermitian ? 1 : d == 0 ? 0 : band.is_mirrored(d) ? -1 : 1;
            for (std::size_t i = first; i < first + rows; ++i, copy += parts_of<T>) {
                const Real zero[parts_of<T>]{};
                const Real* entry =
                    i < low || i >= high
                        ? zero
                        : reinterpret_cast<const Real*>(
                              band.main_diagonal + (origin + offset_of(i, band.column_stride)));
                copy[0] = entry[0];
                if constexpr (is_complex<T>) copy[1] = sign * entry[1];
            }
        }
        to.stride = 1;
    }

private:
    RealOf<T> parts_[2 * most_fixed_width + 1][most_rows * parts_of<T>];
};

template <class T>
BandReport solve_plain(const BandRows<T>& band, Strided2D<const T> rhs,
                       PlainFactors<Wide<T>> factors, Solutions<Wide<T>> solutions) {
    using Stored = Wide<T>;
    using Number = Scalar<Stored>;
    const std::size_t n = band.count, width = band.width();
    const bool is_readable = band.below == width && band.above == width && !band.is_hermitian;
    const EliminatedRows<Stored> to{factors.ratios, solutions, factors.multipliers};
    to.clear_before(width);
    Elimination<Number> elimination(first_noise(0));
    CopiedRows<T> copy;
    for (std::size_t first = 0, rows = 0; first < n; first += rows) {
        Diagonals<T> from;
        if (is_readable && first >= width && first + width < n) {
            rows = lesser(n - width - first, 1024);
            for (std::size_t k = 0; k <= 2 * width; ++k)
                from.diagonals[k] = band.at(first, static_cast<std::ptrdiff_t>(k - width));
            from.stride = band.column_stride;
        } else {
            rows = lesser(n - first, is_readable ? width : copy.most_rows);
            copy.fill(band, first, rows, from);
        }
        from.rhs = rhs.at(first);
        from.rhs_stride = rhs.row_stride;
        with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
            elimination.template take<fixed>(from, rows, to.from_row(first, width));
        });
        if (elimination.has_grown()) return {elimination.report(0), {}};
    }
    return {
        elimination.report(0), with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
            return substitute_back<fixed, Number>(factors.ratios, n, solutions, false).report(0);
        })};
}

template <class T>
double substitute_plain(PlainFactors<const Wide<T>> factors, std::size_t width, std::size_t rows,
                        Strided2D<const T> rhs, Wide<T>* x) {
    using Number = Scalar<Wide<T>>;
    return with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        Latest<fixed, Number> latest[1];
        SolutionSizes<Number> sizes[1];
        substitute_forward(factors.multipliers, rows, rhs.data, rhs.row_stride, x, latest);
        substitute_backward<fixed>(factors.ratios, rows, x, sizes);
        return sizes[0].report(0).peak;
    });
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
