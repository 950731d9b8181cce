#pragma once

#include "kernels/solve/step.hpp"

// Elimination one row after another. It is a kernel so that it rounds as the lanes do.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// Reads rows from a copy of their description, which the compiler can keep in registers.
template <class T>
struct RowReader {
    const T *lower, *diagonal, *upper, *rhs;
    std::size_t last;
    const Rows<T>& rows;

    STRIPWISE_INLINE RowReader(const Rows<T>& from, const T* sides)
        : lower(from.lower),
          diagonal(from.diagonal),
          upper(from.upper),
          rhs(sides),
          last(from.count - 1),
          rows(from) {}

    STRIPWISE_INLINE Row<Single<T>> operator[](std::size_t i) const {
        return {load_single(i == 0 ? &rows.first_lower : lower + i - 1), load_single(diagonal + i),
                load_single(i == last ? &rows.last_upper : upper + i), load_single(rhs + i)};
    }
};

/// Turns the sides in x into the solution. Any NaN or infinity reaches the first unknown.
template <class T>
[[gnu::noinline]] RealOf<T> ascend(const Rows<T>& rows, const T* ratios, bool grows,
                                   const Side<T>& side, T* x) {
    const RowReader<T> read(rows, side.rhs);
    Ascent<Single<T>> ascent{load_single(&side.after)};
    std::size_t i = rows.count;
    for (const std::size_t plain_to = grows ? i - 1 : 0; i > plain_to;) {
        --i;
        store_single(x + i, ascent.take(load_single(ratios + i), load_single(x + i)));
    }
    while (i-- > 0)
        store_single(x + i, ascent.take(load_single(ratios + i), load_single(x + i), read[i + 1]));
    return add_fault(One<RealOf<T>>(0), ascent.next).raw;
}

template <class T>
Gauges<RealOf<T>> eliminate(const Rows<T>& rows, const Noise<RealOf<T>>* noise, T* ratios,
                            T* inverses, const Side<T>& side, T* x) {
    const RowReader<T> read(rows, x != nullptr ? side.rhs : rows.diagonal);
    Descent<T, Single<T>> descent;
    Single<T> value = load_single(&side.before);
    for (std::size_t i = 0; i <= read.last; ++i) {
        const Row<Single<T>> row = read[i];
        const auto step = noise == nullptr ? descent.take(row) : descent.take(row, noise[i]);
        store_single(ratios + i, step.ratio);
        if (inverses != nullptr) store_single(inverses + i, step.inverse);
        if (x != nullptr) store_single(x + i, value = step.side(row.rhs, value));
    }
    const bool grows = descent.least.raw < least_share;
    const auto& bounds = descent.noise;
    return {descent.fault().raw + (x != nullptr ? ascend(rows, ratios, grows, side, x) : 0),
            bounds.last.raw, bounds.largest.raw, bounds.total.raw, grows};
}

template <class T>
RealOf<T> substitute(const Rows<T>& rows, const T* ratios, const T* inverses, bool grows,
                     const Side<T>& side, T* x) {
    const RowReader<T> read(rows, side.rhs);
    Single<T> value = load_single(&side.before);
    for (std::size_t i = 0; i <= read.last; ++i) {
        const Row<Single<T>> row = read[i];
        const Single<T> inverse = load_single(inverses + i);
        const Step<Single<T>> step{inverse, row.lower * inverse, {}, {}};
        store_single(x + i, value = step.side(row.rhs, value));
    }
    return ascend(rows, ratios, grows, side, x);
}

template <class T>
Residuals<RealOf<T>> measure(const Rows<T>& rows, const Side<T>& side, const T* x, T* residual) {
    using Size = One<RealOf<T>>;
    const RowReader<T> read(rows, side.rhs);
    Size componentwise = 0, row_wise = 0, solution = 0, fault = 0;
    for (std::size_t i = 0; i <= read.last; ++i) {
        const Single<T> own = load_single(x + i);
        const RowResidual<T, Single<T>> row(read[i], load_single(i == 0 ? &side.before : x + i - 1),
                                            own,
                                            load_single(i == read.last ? &side.after : x + i + 1));
        componentwise = max(magnitude(row.miss) / row.local, componentwise);
        row_wise = max(magnitude(row.miss) / row.row_sum, row_wise);
        solution = max_magnitude(solution, own);
        fault = add_fault(add_fault(fault, row.miss), row.local);
        if (residual != nullptr) store_single(residual + i, row.miss * reciprocal(row.scale));
    }
    return {componentwise.raw, row_wise.raw, solution.raw, fault.raw};
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
