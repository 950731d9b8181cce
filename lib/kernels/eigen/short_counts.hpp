#pragma once

#include "kernels/eigen/table.hpp"
#include "kernels/single.hpp"

// Serial Sturm sequences over a short matrix, one to a lane, with nothing to set up. They round as
// the strip engine's do.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

using V = Pack<double>;

/// A scaled matrix: its diagonal, and the square of the coupling above each row. An Entry is a
/// double, or a V for a different matrix in each lane.
template <class Entry>
struct SquaredRows {
    const Entry *d, *squares;
    std::size_t n;
};

inline constexpr double least_square = least_coupling * least_coupling;

/// The determinant at a shift, times some power of two.
struct Probe {
    V count;                   ///< Of the eigenvalues below the shift.
    V value, slope, curvature;  ///< The last two are its first derivative, and half its second.
};

template <std::size_t registers, bool with_derivatives, class Entry>
STRIPWISE_INLINE void probe(SquaredRows<Entry> rows, const V* shifts, Probe* probes) {
    // A step shrinks a sequence by 2^-114 at the very worst, so a period stays above underflow.
    constexpr std::size_t period = 16;
    constexpr double headroom = 0x1p840;
    constexpr std::size_t terms = with_derivatives ? 3 : 1;
    const V integers = 0x1p52;  // whose last bit is 1

    V previous[registers][terms], lead[registers][terms];
    Bits<double> changes[registers];
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < registers; ++r) {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < terms; ++k) previous[r][k] = lead[r][k] = 0.0;
        lead[r][0] = headroom;
        changes[r] = Bits<double>::of(integers);
    }
    const auto step = [&](std::size_t i, auto& older, auto& newer) STRIPWISE_INLINE_LAMBDA {
        const V d = rows.d[i], square = rows.squares[i];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < registers; ++r) {
            const V centre = d - shifts[r];
            STRIPWISE_UNROLL
            for (std::size_t k = 1; k < terms; ++k)
                older[r][k] = fms(centre, newer[r][k], fma(square, older[r][k], newer[r][k - 1]));
            older[r][0] = fms(centre, newer[r][0], square * older[r][0]);
        }
    };
    std::size_t i = rows.n % 2;
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < registers && i == 1; ++r) {
        previous[r][0] = headroom;
        lead[r][0] = (V(rows.d[0]) - shifts[r]) * headroom;
        if constexpr (with_derivatives) lead[r][1] = -headroom;
    }
    for (std::size_t last = 0;;) {
        for (last = lesser(i + period, rows.n); i < last; i += 2) {
            V first[registers];
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < registers; ++r) first[r] = previous[r][0];
            step(i, previous, lead);
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < registers; ++r)
                changes[r] = changes[r] + turns_negative(first[r], lead[r][0], previous[r][0]);
            step(i + 1, lead, previous);
        }
        if (last == rows.n) break;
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
        // Two changes make a turn to negative, unless the sequence ends there.
        const Bits<double> turns = changes[r] - Bits<double>::of(integers) +
                                   turns_negative(previous[r][0], lead[r][0], lead[r][0]);
        const Bits<double> count = turns + turns - sign_bit(lead[r][0]);
        probes[r].count = (Bits<double>::of(integers) + count).as_pack() - integers;
        probes[r].value = lead[r][0];
        if constexpr (with_derivatives) {
            probes[r].slope = lead[r][1];
            probes[r].curvature = lead[r][2];
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
