#pragma once

#include "kernels/solve/from_top.hpp"

// The Thomas algorithm from both ends towards the middle row, which gives a twisted factorization.
// The two halves are independent and hide each other's latency, so it takes about half the time of
// elimination from the top. It cannot pivot, and stops as soon as a pivot grows.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// `count` columns, with one cursor that comes from the top and one that comes from the bottom.
template <class T, std::size_t count>
struct Halves {
    ColumnCursors<T, count> top, bottom;
    std::size_t last, middle;

    STRIPWISE_INLINE Halves(const Column<T>* columns, std::size_t rows)
        : top(columns), bottom(columns), last(rows - 1), middle(rows / 2) {
        unroll<count>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            bottom.values[k] = load_scalar(&columns[k].outer.after);
        });
    }

    /// Solves the middle row, whose factors are `step`, and substitutes back to both ends. Returns
    /// the fault.
    STRIPWISE_INLINE RealOf<T> meet(const Step<Scalar<T>>& step, const T* ratios) {
        unroll<count>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            top.values[k] = bottom.values[k] =
                step.middle_unknown(top.rhs(k, middle), top.values[k], bottom.values[k]);
            store_scalar(top.x(k, middle), top.values[k]);
        });
        const auto substitute_back = [&](ColumnCursors<T, count>& half,
                                         std::size_t i) STRIPWISE_INLINE_LAMBDA {
            unroll<count>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
                half.values[k] =
                    fnma(load_scalar(ratios + i), half.values[k], load_scalar(top.x(k, i)));
                store_scalar(top.x(k, i), half.values[k]);
            });
        };
        for (std::size_t away = 1; middle + away <= last; ++away) {
            substitute_back(top, middle - away);
            substitute_back(bottom, middle + away);
        }
        if (last % 2 != 0) substitute_back(top, 0);
        RealScalar<RealOf<T>> fault = 0;
        unroll<count>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            fault = flag_non_finite(flag_non_finite(fault, top.values[k]), bottom.values[k]);
        });
        return fault.raw;
    }
};

/// Eliminates, and solves `count` columns. With no columns it stores the inverse pivots instead. If
/// it reports growth, nothing else that it wrote or returned means anything.
template <class T, std::size_t count>
STRIPWISE_INLINE PivotReport<RealOf<T>> eliminate_two_sided(const Rows<T>& rows, T* ratios,
                                                            T* inverses, const Column<T>* columns) {
    using Number = Scalar<T>;
    const RowReader<T> read(rows);
    Halves<T, count> halves(columns, rows.count);
    ForwardElimination<T, Number> down, up;
    const auto take = [&](ForwardElimination<T, Number>& forward, ColumnCursors<T, count>& half,
                          std::size_t i, const Row<Number>& row) STRIPWISE_INLINE_LAMBDA {
        const Step<Number> step = forward.take(row);
        store_scalar(ratios + i, step.ratio);
        if constexpr (count == 0) store_scalar(inverses + i, step.inverse);
        half.substitute_forward(i, step);
        return !(real_part(step.update) < least_update);
    };
    for (std::size_t i = 0; i < halves.middle; ++i) {
        const std::size_t j = read.last - i;
        if (!take(down, halves.top, i, read.above_last(i)) ||
            (j > halves.middle && !take(up, halves.bottom, j, mirrored(read.below_first(j)))))
            return {.grows = true};
    }

    const Row<Number> row = read[halves.middle];
    const MiddleRow<T, Number> middle(row, down.ratio, up.ratio, down.error.last, up.error.last);
    if (middle.grows) return {.grows = true};
    if constexpr (count == 0) store_scalar(inverses + halves.middle, middle.step.inverse);
    PivotReport<RealOf<T>> report;
    report.fault = (down.fault() + up.fault() + middle.fault).raw;
    report.largest_error = max(max(down.error.largest, up.error.largest), middle.error).raw;
    if constexpr (count > 0) report.fault += halves.meet(middle.step, ratios);
    return report;
}

template <class T>
PivotReport<RealOf<T>> factor_two_sided(const Rows<T>& rows, T* ratios, T* inverses) {
    return eliminate_two_sided<T, 0>(rows, ratios, inverses, nullptr);
}

template <class T, std::size_t count>
PivotReport<RealOf<T>> solve_two_sided(const Rows<T>& rows, T* ratios, const Column<T>* columns) {
    return eliminate_two_sided<T, count>(rows, ratios, nullptr, columns);
}

template <class T, std::size_t count>
RealOf<T> substitute(const SerialFactors<T>& factors, const Column<T>* columns) {
    if (factors.order != SerialOrder::two_sided)
        return substitute_from_top<T, count>(factors, columns);
    const RowReader<T> read(factors.rows);
    const T* inverses = factors.inverses;
    Halves<T, count> halves(columns, factors.rows.count);
    const auto take = [&](ColumnCursors<T, count>& half, std::size_t i, Scalar<T> behind)
                          STRIPWISE_INLINE_LAMBDA {
                              const Scalar<T> inverse = load_scalar(inverses + i);
                              half.substitute_forward(i, {inverse, behind * inverse, {}, {}});
                          };
    // The first and the last row are taken apart, so that the loop has no tests.
    if (halves.middle > 0) take(halves.top, 0, read[0].lower);
    if (read.last > halves.middle) take(halves.bottom, read.last, read[read.last].upper);
    std::size_t i = 1;
    for (; read.last > halves.middle + i; ++i) {
        take(halves.top, i, load_scalar(read.lower + i - 1));
        take(halves.bottom, read.last - i, load_scalar(read.upper + read.last - i));
    }
    if (i < halves.middle) take(halves.top, i, load_scalar(read.lower + i - 1));
    const Row<Scalar<T>> row = read[halves.middle];
    const Scalar<T> inverse = load_scalar(inverses + halves.middle);
    return halves.meet({inverse, row.lower * inverse, row.upper * inverse, {}}, factors.ratios);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
