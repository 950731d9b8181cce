#pragma once

#include "kernels/radial/table.hpp"
#include "simd/pack.hpp"

// The two bases of each cell, with a cell in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::radial {

using V = Pack<double>;

/// Half a cell needs fewer powers of z than a whole one.
inline constexpr std::size_t half_terms = 11;

/// Both bases at one end, by powers of z. They are (1, 0) and (0, 1) in the middle.
struct BasesAtEnd {
    V value[2][half_terms], slope[2][half_terms];
};

struct Divisors {
    double of[series_terms]{};

    constexpr Divisors() {
        for (std::size_t n = 2; n < series_terms; ++n) of[n] = 1 / static_cast<double>(n * (n - 1));
    }
};

/// Adds w[j] times the terms j places before `newest`, for both bases.
template <std::size_t most, std::size_t least>
STRIPWISE_INLINE void add_products(const V* w, const V (*newest)[2], V (&sums)[2]) {
    STRIPWISE_UNROLL
    for (std::size_t j = most; j >= least; --j) {
        sums[0] = fma(w[j], (*(newest - j))[0], sums[0]);
        sums[1] = fma(w[j], (*(newest - j))[1], sums[1]);
    }
}

/// The terms with one power of z drive those with the next, which begin two powers of t later.
inline void sum_bases(const V (&w)[potential_terms], BasesAtEnd& left, BasesAtEnd& right) {
    static constexpr Divisors divisors;
    // Both have zeros in front, for the terms before the first.
    V padded[2][potential_terms + series_terms][2] = {};
    for (std::size_t power = 0; power < half_terms; ++power) {
        V(*terms)[2] = padded[power % 2] + potential_terms;
        const V(*driving)[2] = padded[1 - power % 2] + potential_terms;
        if (power == 0) terms[0][0] = terms[1][1] = 1.0;
        for (std::size_t k = 0; k < 8 && power > 1; ++k) terms[2 * power - 4 + k / 2][k % 2] = 0.0;
        for (std::size_t n = power == 0 ? 2 : 2 * power; n < series_terms; ++n) {
            const V(*before)[2] = terms + n - 2;
            V sums[2] = {driving[n - 2][0], driving[n - 2][1]}, older[2] = {0.0, 0.0};
            if (n > 2 * power + 8) add_products<potential_terms - 1, 7>(w, before, older);
            add_products<6, 1>(w, before, sums);
            terms[n][0] = (sums[0] + older[0]) * divisors.of[n];
            terms[n][1] = (sums[1] + older[1]) * divisors.of[n];
        }
        V sums[2][4] = {};  // even and odd parts of the value, and of the slope
        for (std::size_t n = series_terms + 1; n > 2 * power;) {
            n -= 2;
            const V order = static_cast<double>(static_cast<int>(n));
            STRIPWISE_UNROLL
            for (std::size_t b = 0; b < 2; ++b) {
                const V even = terms[n][b], odd = n + 1 < series_terms ? terms[n + 1][b] : 0.0;
                sums[b][0] = sums[b][0] + even;
                sums[b][1] = sums[b][1] + odd;
                sums[b][2] = fma(order, even, sums[b][2]);
                sums[b][3] = fma(order + 1.0, odd, sums[b][3]);
            }
        }
        for (std::size_t b = 0; b < 2; ++b) {
            left.value[b][power] = sums[b][0] - sums[b][1];
            right.value[b][power] = sums[b][0] + sums[b][1];
            left.slope[b][power] = sums[b][3] - sums[b][2];
            right.slope[b][power] = sums[b][3] + sums[b][2];
        }
    }
}

/// One power's term of the right end's matrix times the inverse of the left end's, whose
/// determinant is 1.
STRIPWISE_INLINE void transfer_term(const BasesAtEnd& left, const BasesAtEnd& right,
                                    std::size_t power, V (&entries)[4]) {
    for (V& entry : entries) entry = 0.0;
    for (std::size_t i = power < half_terms ? 0 : power - half_terms + 1;
         i <= power && i < half_terms; ++i) {
        const std::size_t j = power - i;
        STRIPWISE_UNROLL
        for (std::size_t row = 0; row < 2; ++row) {
            const auto& end = row == 0 ? right.value : right.slope;
            V &of_value = entries[2 * row], &of_slope = entries[2 * row + 1];
            of_value = of_value + fms(end[0][i], left.slope[1][j], end[1][i] * left.slope[0][j]);
            of_slope = of_slope + fms(end[1][i], left.value[0][j], end[0][i] * left.value[1][j]);
        }
    }
}

inline void find_transfers(const Cell* cells, std::size_t count, double unit,
                           CellTransfer* transfers) {
    for (std::size_t first = 0; first < count; first += V::width) {
        const std::size_t used = lesser(V::width, count - first);
        const auto cell = [&](std::size_t lane) STRIPWISE_INLINE_LAMBDA -> const Cell& {
            return cells[first + lesser(lane, used - 1)];
        };
        V w[potential_terms], spread = 0.0;
        for (std::size_t j = 0; j < potential_terms; ++j) {
            w[j] = lanes_from<double>([&](std::size_t lane)
                                          STRIPWISE_INLINE_LAMBDA { return cell(lane).w[j]; });
            spread = spread + abs(w[j]);
        }
        const V half = lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
                           return cell(lane).half_width;
                       }) /
                       unit;
        BasesAtEnd left, right;
        sum_bases(w, left, right);

        double terms[transfer_terms][4][V::width], spreads[V::width];
        for (std::size_t power = 0; power < transfer_terms; ++power) {
            V entries[4];
            transfer_term(left, right, power, entries);
            entries[1] = entries[1] * half;
            entries[2] = entries[2] / half;
            for (std::size_t k = 0; k < 4; ++k) entries[k].store(terms[power][k]);
        }
        spread.store(spreads);
        for (std::size_t lane = 0; lane < used; ++lane) {
            const Cell& own = cell(lane);
            CellTransfer& transfer = transfers[first + lane];
            for (std::size_t power = 0; power < transfer_terms; ++power) {
                STRIPWISE_UNROLL
                for (std::size_t k = 0; k < 4; ++k)
                    transfer.terms[power][k] = terms[power][k][lane];
            }
            transfer.h_squared = own.half_width * own.half_width;
            transfer.level = own.level;
            transfer.below = own.below;
            transfer.above = own.above;
            transfer.width = 2 * own.half_width / unit;
            transfer.spread = spreads[lane];
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::radial
