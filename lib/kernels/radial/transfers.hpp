#pragma once

#include "kernels/radial/table.hpp"
#include "stripwise/lanes/adapter/pack.hpp"

// CellKernels::find_transfers, with a cell in each lane. Two bases are expanded about the centre of
// the cell and summed at both its ends, and the transfer matrix follows from those sums.
namespace stripwise::detail::STRIPWISE_TARGET::radial {

using V = Pack<double>;

/// Powers of z in a basis. Over half a cell it converges as cosh(√z) does, whose first neglected
/// term is largest_z^11/22! < eps/1000.
inline constexpr std::size_t half_terms = 11;

/// u and du/dt at one end of the cell, by basis and by power of z. At the centre, basis 0 has (u,
/// du/dt) = (1, 0) and basis 1 has (0, 1).
struct BasesAtEnd {
    V value[2][half_terms], slope[2][half_terms];
};

/// 1/(n·(n - 1)).
struct Divisors {
    double of[series_terms]{};

    constexpr Divisors() {
        for (std::size_t n = 2; n < series_terms; ++n) of[n] = 1 / static_cast<double>(n * (n - 1));
    }
};

/// Adds w[j]·newest[-j] to `sums`, for j from `most` down to `least` and for both bases.
template <std::size_t most, std::size_t least>
STRIPWISE_INLINE void add_products(const V* w, const V (*newest)[2], V (&sums)[2]) {
    STRIPWISE_UNROLL
    for (std::size_t j = most; j >= least; --j) {
        sums[0] = fma(w[j], (*(newest - j))[0], sums[0]);
        sums[1] = fma(w[j], (*(newest - j))[1], sums[1]);
    }
}

/// Sums the bases at t = -1 and t = 1. In each, the coefficient a(p, n) of z^p·t^n is 0 for n < 2p.
/// For n ≥ 2 it obeys the recurrence
///
///     n·(n - 1)·a(p, n) = a(p - 1, n - 2) + Σ w[j]·a(p, n - 2 - j).
inline void sum_bases(const V (&w)[potential_terms], BasesAtEnd& left, BasesAtEnd& right) {
    static constexpr Divisors divisors;
    // The coefficients for this power of z and for the one before, after zeros for negative n.
    V padded[2][potential_terms + series_terms][2] = {};
    for (std::size_t power = 0; power < half_terms; ++power) {
        V(*terms)[2] = padded[power % 2] + potential_terms;
        const V(*driving)[2] = padded[1 - power % 2] + potential_terms;
        if (power == 0) terms[0][0] = terms[1][1] = 1.0;
        // The array still holds a(power - 2, n). Its entries from n = 2·power - 4 to 2·power - 1
        // are not overwritten below, and must be 0.
        for (std::size_t k = 0; k < 8 && power > 1; ++k) terms[2 * power - 4 + k / 2][k % 2] = 0.0;
        for (std::size_t n = power == 0 ? 2 : 2 * power; n < series_terms; ++n) {
            const V(*before)[2] = terms + n - 2;
            V sums[2] = {driving[n - 2][0], driving[n - 2][1]}, older[2] = {0.0, 0.0};
            // Up to n = 2·power + 8, w[7] and later ones would multiply only zeros.
            if (n > 2 * power + 8) add_products<potential_terms - 1, 7>(w, before, older);
            add_products<6, 1>(w, before, sums);
            terms[n][0] = (sums[0] + older[0]) * divisors.of[n];
            terms[n][1] = (sums[1] + older[1]) * divisors.of[n];
        }
        V sums[2][4] = {};  // by basis: Σ a over even n and over odd n, then Σ n·a over each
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

/// Writes the coefficient of z^power in the transfer matrix R·L⁻¹, row by row. R and L hold the
/// bases at the right and left ends. Their Wronskian is 1, so L⁻¹ is the adjugate of L.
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
        V w[potential_terms], w_norm = 0.0;
        for (std::size_t j = 0; j < potential_terms; ++j) {
            w[j] = lanes_from<double>([&](std::size_t lane)
                                          STRIPWISE_INLINE_LAMBDA { return cell(lane).w[j]; });
            w_norm = w_norm + abs(w[j]);
        }
        const V half = lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
                           return cell(lane).half_width;
                       }) /
                       unit;
        BasesAtEnd left, right;
        sum_bases(w, left, right);

        double terms[transfer_terms][4][V::width], w_norms[V::width];
        for (std::size_t power = 0; power < transfer_terms; ++power) {
            V entries[4];
            transfer_term(left, right, power, entries);
            // From du/dt to u' times the unit of length.
            entries[1] = entries[1] * half;
            entries[2] = entries[2] / half;
            for (std::size_t k = 0; k < 4; ++k) entries[k].store(terms[power][k]);
        }
        w_norm.store(w_norms);
        for (std::size_t lane = 0; lane < used; ++lane) {
            CellTransfer& transfer = transfers[first + lane];
            for (std::size_t power = 0; power < transfer_terms; ++power) {
                STRIPWISE_UNROLL
                for (std::size_t k = 0; k < 4; ++k)
                    transfer.terms[power][k] = terms[power][k][lane];
            }
            transfer.width = 2 * cell(lane).half_width / unit;
            transfer.w_norm = w_norms[lane];
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::radial
