#pragma once

#include "kernels/band/numbers.hpp"

// Forward and back substitution of fixed width, without pivots.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// The latest values of a substitution, in registers. values[0] is the newest.
template <std::size_t width, class Number>
struct Latest {
    Number values[width]{};

    /// Returns the next value, start - Σ coefficients[j]·values[j]. The newest term comes last, so
    /// that a row waits for the one before by a single multiply-add.
    template <class Coefficient>
    STRIPWISE_INLINE Number advance(Number start, const Coefficient* coefficients) {
        unroll<width>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            const std::size_t j = width - 1 - k;
            start = fnma(read<Number>(coefficients + j), values[j], start);
        });
        push(start);
        return start;
    }

    STRIPWISE_INLINE void push(Number value) {
        unroll<width - 1>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            values[width - 1 - k] = values[width - 2 - k];
        });
        values[0] = value;
    }
};

/// A SolutionReport in each lane.
template <class Number>
struct SolutionSizes {
    using Size = SizeOf<Number>;

    Size peak = 0.0, fault = 0.0, probe_squares = 0.0;

    STRIPWISE_INLINE void take(Number x) { peak = max_magnitude(peak, x); }
    /// A value that is not finite spoils all that a substitution finds after it, so only the last
    /// needs this test.
    STRIPWISE_INLINE void take_last(Number x) { fault = flag_non_finite(fault, x); }

    STRIPWISE_INLINE SolutionReport report(std::size_t lane) const {
        return {lane_of(peak, lane) + lane_of(fault, lane), lane_of(probe_squares, lane)};
    }
};

/// Replaces y by x in `rows` rows, for the right-hand side and for the probe. With `has_next`, the
/// unknowns of the `width` rows after them are in the arrays, and otherwise they are zeros.
template <std::size_t width, class Number, class Stored>
STRIPWISE_NOINLINE SolutionSizes<Number> substitute_back(const Stored* ratios, std::size_t rows,
                                                         Solutions<Stored> solutions,
                                                         bool has_next) {
    Latest<width, Number> x, probe;
    unroll<width>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
        if (!has_next) return;
        x.values[j] = read<Number>(solutions.x + rows + j);
        probe.values[j] = read<Number>(solutions.probe + rows + j);
    });
    SolutionSizes<Number> sizes;
    for (std::size_t i = rows; i-- > 0;) {
        x.advance(read<Number>(solutions.x + i), ratios + i * width);
        probe.advance(read<Number>(solutions.probe + i), ratios + i * width);
        write(solutions.x + i, x.values[0]);
        write(solutions.probe + i, probe.values[0]);
        sizes.take(x.values[0]);
        sizes.probe_squares = add_square(sizes.probe_squares, probe.values[0]);
    }
    sizes.take_last(x.values[0]);
    return sizes;
}

/// Finds y in `rows` rows from stored factors, for `count` columns that lie side by side in rhs and
/// in y. `latest` carries on from one call to the next.
template <std::size_t width, std::size_t count, class Number, class Factor, class Entry,
          class Stored>
STRIPWISE_INLINE void substitute_forward(const Factor* multipliers, std::size_t rows,
                                         const Entry* rhs, std::ptrdiff_t rhs_stride, Stored* y,
                                         Latest<width, Number> (&latest)[count]) {
    STRIPWISE_UNROLL_BY(4)
    for (std::size_t i = 0; i < rows; ++i) {
        const Factor* own = multipliers + i * (width + 1);
        Number found[count];
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            const Number given = read<Number>(rhs + offset_of(i, rhs_stride) + c);
            found[c] = latest[c].advance(given * read<Number>(own + width), own);
        });
        unroll<count>([&](std::size_t c)
                          STRIPWISE_INLINE_LAMBDA { write(y + i * count + c, found[c]); });
    }
}

/// Replaces y by x from stored factors, for `count` columns that lie side by side.
template <std::size_t width, std::size_t count, class Number, class Factor, class Stored>
STRIPWISE_INLINE void substitute_backward(const Factor* ratios, std::size_t rows, Stored* y,
                                          SolutionSizes<Number> (&sizes)[count]) {
    Latest<width, Number> latest[count];
    STRIPWISE_UNROLL_BY(4)
    for (std::size_t i = rows; i > 0; --i) {
        Stored* own = y + (i - 1) * count;
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            sizes[c].take(latest[c].advance(read<Number>(own + c), ratios + (i - 1) * width));
        });
        unroll<count>([&](std::size_t c)
                          STRIPWISE_INLINE_LAMBDA { write(own + c, latest[c].values[0]); });
    }
    unroll<count>([&](std::size_t c)
                      STRIPWISE_INLINE_LAMBDA { sizes[c].take_last(latest[c].values[0]); });
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
