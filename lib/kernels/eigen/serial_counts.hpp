#pragma once

#include "kernels/eigen/table.hpp"
#include "stripwise/lanes/adapter/bits.hpp"

// Sturm counts by the division-free recurrence on the leading minors of T - shift·I,
//     p[i] = (d[i] - shift)·p[i-1] - e[i-1]²·p[i-2],
// with a shift in each lane. The minors change sign once for each eigenvalue below the shift. A
// step rounds as in kernels/sturm/, so the error budget in eigen/matrix_scale.hpp covers both.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

using V = Pack<double>;

/// What one sweep tells about the shift in each lane.
struct Probe {
    V count;  ///< Of the eigenvalues below the shift.
    /// The determinant, its derivative by the shift, and half its second derivative. All three are
    /// multiplied by one unknown factor.
    V terms[3];
};

/// Converts integers below 2^52 to double, which not every instruction set can do in one step.
STRIPWISE_INLINE V as_number(Bits<double> count) {
    const V integers = 0x1p52;  // whose last bit stands for 1
    return (Bits<double>::of(integers) + count).as_pack() - integers;
}

/// Sweeps the rows for `registers` registers of shifts, and fills as many probes. `terms` is 3 for
/// the determinant with two derivatives, and 1 for counts alone.
template <std::size_t registers, std::size_t terms, class Entry>
STRIPWISE_INLINE void probe(SquaredRows<Entry> rows, const V* shifts, Probe* probes) {
    // The minors are rescaled to about `headroom` every `period` rows. With e² >= square_floor, a
    // step shrinks the pair by at most 2^-114, and 840 - 16·114 > -1022, so none underflows.
    constexpr std::size_t period = 16;
    constexpr double headroom = 0x1p840;

    // The loop takes two rows at a time. If n is odd, the starting values include row 0.
    std::size_t i = rows.n % 2;
    V previous[registers][terms], lead[registers][terms];
    Bits<double> turns[registers];  // how often the minors went from positive to negative
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < registers; ++r) {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < terms; ++k) previous[r][k] = lead[r][k] = 0.0;
        lead[r][0] = headroom;
        turns[r] = Bits<double>::all(0);
        if (i == 0) continue;
        previous[r][0] = headroom;
        lead[r][0] = (V(rows.d[0]) - shifts[r]) * headroom;
        if constexpr (terms > 1) lead[r][1] = -headroom;
    }
    const auto step = [&](std::size_t row, std::size_t r, V* older,
                          const V* newer) STRIPWISE_INLINE_LAMBDA {
        const V centre = V(rows.d[row]) - shifts[r], square = rows.squares[row];
        STRIPWISE_UNROLL
        for (std::size_t k = 1; k < terms; ++k)
            older[k] = fms(centre, newer[k], fma(square, older[k], newer[k - 1]));
        older[0] = fms(centre, newer[0], square * older[0]);
    };
    for (;;) {
        for (const std::size_t last = lesser(i + period, rows.n); i < last; i += 2) {
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < registers; ++r) {
                const V first = previous[r][0];
                step(i, r, previous[r], lead[r]);
                turns[r] = turns[r] + turns_negative(first, lead[r][0], previous[r][0]);
            }
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < registers; ++r) step(i + 1, r, lead[r], previous[r]);
        }
        if (i == rows.n) break;
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < registers; ++r) {
            const V factor = inverse_power_of_two(max_magnitude(previous[r][0], lead[r][0]));
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < terms; ++k) {
                previous[r][k] = previous[r][k] * factor * headroom;
                lead[r][k] = lead[r][k] * factor * headroom;
            }
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < registers; ++r) {
        // A zero determinant is an eigenvalue at the shift, not below it, so it changes no sign.
        const V last = select(equal(lead[r][0], V(0)), previous[r][0], lead[r][0]);
        const Bits<double> all = turns[r] + turns_negative(previous[r][0], last, last);
        // Each turn to negative is followed by a turn back, unless the last minor is negative.
        probes[r].count = as_number(all + all - sign_bit(last));
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < terms; ++k) probes[r].terms[k] = lead[r][k];
    }
}

inline std::size_t count_below(SquaredRows<double> rows, double shift) {
    const V shifts = shift;
    Probe seen;
    probe<1, 1>(rows, &shifts, &seen);
    double counts[V::width];
    seen.count.store(counts);
    return static_cast<std::size_t>(static_cast<std::int64_t>(counts[0]));
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
