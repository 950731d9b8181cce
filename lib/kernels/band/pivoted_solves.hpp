#pragma once

#include "kernels/band/pivoting.hpp"

// The substitutions that follow an elimination with pivots.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// Replaces y by x in `count` columns, for any number of ratios in a row. y(i, c) is at
/// columns[c][i·pitch].
template <std::size_t pitch, std::size_t count, class Number, class Factor, class Stored>
STRIPWISE_INLINE void substitute_wide(const Factor* ratios, std::size_t reach, std::size_t rows,
                                      Stored* const (&columns)[count],
                                      SolutionSizes<Number> (&sizes)[count]) {
    Number latest[count]{};
    for (std::size_t i = rows; i-- > 0;) {
        const Factor* own = ratios + i * reach;
        const std::size_t terms = lesser(reach, rows - 1 - i);
        Number sums[count];
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            sums[c] = read<Number>(columns[c] + i * pitch);
        });
        STRIPWISE_UNROLL_BY(2)
        for (std::size_t j = terms; j > 1; --j) {
            const auto ratio = read<Number>(own + j - 1);
            unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
                sums[c] = fnma(ratio, read<Number>(columns[c] + (i + j) * pitch), sums[c]);
            });
        }
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            latest[c] = terms > 0 ? fnma(read<Number>(own), latest[c], sums[c]) : sums[c];
            write(columns[c] + i * pitch, latest[c]);
            sizes[c].take(latest[c]);
            sizes[c].take_last(latest[c]);
            sizes[c].probe_squares = add_square(sizes[c].probe_squares, latest[c]);
        });
    }
}

/// Replaces right-hand sides, scaled as their rows are, by y in steps `first` to `last` - 1. The
/// `count` columns lie side by side. `fixed` is factors.below, or 0.
template <std::size_t fixed, std::size_t count, class Number, class Factor, class Stored>
STRIPWISE_NOINLINE void substitute_with_swaps(const PivotedFactors<const Factor>& given,
                                              std::size_t first, std::size_t last, Stored* values) {
    const PivotedFactors<const Factor> factors = given;
    for (std::size_t i = first; i < last; ++i) {
        const Factor* multipliers = factors.multipliers + i * (factors.below + 1);
        Stored* const own = values + i * count;
        Stored* const chosen = own + std::size_t{factors.swaps[i]} * count;
        Number pivot[count];
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            pivot[c] = read<Number>(chosen + c);
            write(chosen + c, read<Number>(own + c));
            write(own + c, pivot[c] * read<Number>(multipliers));
        });
        for_each_index<fixed>(lesser(factors.below, factors.count - 1 - i),
                              [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
                                  const auto multiplier = read<Number>(multipliers + k + 1);
                                  Stored* const row = own + (k + 1) * count;
                                  unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
                                      write(row + c,
                                            fnma(multiplier, pivot[c], read<Number>(row + c)));
                                  });
                              });
    }
}

/// Replaces y by x from stored factors, for `count` columns that lie side by side. `fixed` is both
/// half-widths, or 0.
template <std::size_t fixed, std::size_t count, class Number, class Factor, class Stored>
STRIPWISE_NOINLINE void substitute_after_swaps(const PivotedFactors<const Factor>& factors,
                                               Stored* y, SolutionSizes<Number> (&result)[count]) {
    SolutionSizes<Number> sizes[count];
    if constexpr (fixed > 0) {
        substitute_backward<2 * fixed>(factors.ratios, factors.count, y, sizes);
    } else {
        Stored* columns[count];
        for (std::size_t c = 0; c < count; ++c) columns[c] = y + c;
        substitute_wide<count>(factors.ratios, factors.below + factors.above, factors.count,
                               columns, sizes);
    }
    unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA { result[c] = sizes[c]; });
}

template <class T, std::size_t fixed>
STRIPWISE_NOINLINE BandReport solve_pivoted_at(const BandRows<T>& band, Strided2D<const T> rhs,
                                               const Wide<T>* probe,
                                               const PivotedFactors<Wide<T>>& given,
                                               Solutions<Wide<T>> solutions, void* workspace) {
    using Number = Scalar<Wide<T>>;
    const PivotedFactors<Wide<T>> factors = given;
    const EliminationReport report =
        PivotedElimination<T, fixed>(band, rhs, probe, workspace).run(factors, solutions);
    if constexpr (fixed > 0) {
        return {report,
                substitute_back<2 * fixed, Number>(factors.ratios, band.count, solutions, false)
                    .report(0)};
    } else {
        SolutionSizes<Number> sizes[2];
        substitute_wide<1>(factors.ratios, band.below + band.above, band.count,
                           {solutions.x, solutions.probe}, sizes);
        return {report, {sizes[0].report(0).peak, sizes[1].report(0).probe_squares}};
    }
}

template <class T>
BandReport solve_pivoted(const BandRows<T>& band, Strided2D<const T> rhs, const Wide<T>* probe,
                         const PivotedFactors<Wide<T>>& factors, Solutions<Wide<T>> solutions,
                         void* workspace) {
    return with_equal_widths(band.below, band.above, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        return solve_pivoted_at<T, fixed>(band, rhs, probe, factors, solutions, workspace);
    });
}

template <class T>
std::size_t pivoted_workspace(std::size_t below, std::size_t above) {
    return PivotedElimination<T, 0>::workspace(below, above);
}

template <class T>
double substitute_pivoted(const PivotedFactors<const Wide<T>>& factors, Strided2D<const T> rhs,
                          Wide<T>* x) {
    using Number = Scalar<Wide<T>>;
    for (std::size_t i = 0; i < factors.count; ++i)
        write(x + i, read<Number>(rhs.at(i)) * RealScalar<double>(factors.scales[i]));
    SolutionSizes<Number> sizes[1];
    with_equal_widths(factors.below, factors.above, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        substitute_with_swaps<fixed, 1, Number>(factors, 0, factors.count, x);
        substitute_after_swaps<fixed>(factors, x, sizes);
    });
    return sizes[0].report(0).peak;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
