#pragma once

#include "kernels/band/numbers.hpp"

// Forward and back substitution of fixed width, without pivots.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// The latest values of a substitution, in registers. values[0] is the newest.
template <std::size_t width, class Number>
struct Latest {
    Number values[width]{};

    /// Returns the next value, start - Σ coefficients[j]·(the value j + 1 before it). The newest
    /// term comes last, so that a row waits for the one before by a single multiply-add. `turn` is
    /// from in_turns.
    template <class Coefficient, std::size_t turn>
    STRIPWISE_INLINE Number advance(Number start, const Coefficient* coefficients,
                                    std::integral_constant<std::size_t, turn> /*turn*/) {
        unroll<width>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            const std::size_t j = width - 1 - k;
            start = fnma(read<Number>(coefficients + j), values[(j + width - turn) % width], start);
        });
        if constexpr (turn < width) {
            values[width - 1 - turn] = start;
        } else {
            push(start);
        }
        return start;
    }

    STRIPWISE_INLINE void push(Number value) {
        unroll<width - 1>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            values[width - 1 - k] = values[width - 2 - k];
        });
        values[0] = value;
    }
};

/// Calls take(i, turn) for i < rows. In a round of `width` turns, each new value of a Latest
/// replaces its oldest, so that none need move to another register. The rows that are left over
/// have the turn `width`, in which they do move.
template <std::size_t width, class Take>
STRIPWISE_INLINE void in_turns(std::size_t rows, const Take& take) {
    std::size_t i = 0;
    for (; i + width <= rows; i += width)
        unroll<width>([&](auto turn) STRIPWISE_INLINE_LAMBDA { take(i + turn, turn); });
    for (; i < rows; ++i) take(i, std::integral_constant<std::size_t, width>{});
}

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
    in_turns<width>(rows, [&](std::size_t k, auto turn) STRIPWISE_INLINE_LAMBDA {
        const std::size_t i = rows - 1 - k;
        const Number own_x = x.advance(read<Number>(solutions.x + i), ratios + i * width, turn);
        const Number own_probe =
            probe.advance(read<Number>(solutions.probe + i), ratios + i * width, turn);
        write(solutions.x + i, own_x);
        write(solutions.probe + i, own_probe);
        sizes.take(own_x);
        sizes.probe_squares = add_square(sizes.probe_squares, own_probe);
    });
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
    in_turns<width>(rows, [&](std::size_t i, auto turn) STRIPWISE_INLINE_LAMBDA {
        const Factor* own = multipliers + i * (width + 1);
        Number found[count];
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            const Number given = read<Number>(rhs + offset_of(i, rhs_stride) + c);
            found[c] = latest[c].advance(given * read<Number>(own + width), own, turn);
        });
        unroll<count>([&](std::size_t c)
                          STRIPWISE_INLINE_LAMBDA { write(y + i * count + c, found[c]); });
    });
}

/// Replaces y by x from stored factors, for `count` columns that lie side by side.
template <std::size_t width, std::size_t count, class Number, class Factor, class Stored>
STRIPWISE_INLINE void substitute_backward(const Factor* ratios, std::size_t rows, Stored* y,
                                          SolutionSizes<Number> (&sizes)[count]) {
    Latest<width, Number> latest[count];
    in_turns<width>(rows, [&](std::size_t k, auto turn) STRIPWISE_INLINE_LAMBDA {
        const std::size_t i = rows - 1 - k;
        Number found[count];
        unroll<count>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
            found[c] = latest[c].advance(read<Number>(y + i * count + c), ratios + i * width, turn);
            sizes[c].take(found[c]);
        });
        unroll<count>([&](std::size_t c)
                          STRIPWISE_INLINE_LAMBDA { write(y + i * count + c, found[c]); });
    });
    unroll<count>([&](std::size_t c)
                      STRIPWISE_INLINE_LAMBDA { sizes[c].take_last(latest[c].values[0]); });
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
