#pragma once

#include "kernels/radial/bases.hpp"
#include "kernels/rescale.hpp"

// Matching of cells, with an energy in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::radial {

struct Shots {
    V energy, value, slope;
    Bits<double> zeros = Bits<double>::all(0);
    Exponents<double> exponents{};
};

/// `size` with the sign of x.
STRIPWISE_INLINE V signed_as(V x, V size) {
    using B = Bits<double>;
    return (B::of(size) ^ (B::of(x) & B::all(B::sign_mask))).as_pack();
}

/// A higher V raises u'/u. So does a rounding error at its worst, or else it lowers it.
STRIPWISE_INLINE void lean(const CellTransfer& cell, double side, V z, const Shots& before,
                           V& value, V& slope) {
    const V rounding = (abs(z) + 1.0) * (side * 0x1p-52);
    const V of_value = fma(abs(before.slope), V(cell.width), abs(before.value) + abs(value));
    const V of_slope = fma(abs(before.value), (abs(z) + cell.spread) * (4 / cell.width),
                           abs(before.slope) + abs(slope));
    const V leaning = value - signed_as(slope, rounding * of_value);
    slope = slope + signed_as(value, rounding * of_slope);
    value = leaning;
}

template <std::size_t registers>
STRIPWISE_INLINE void cross(const CellTransfer& cell, ShotSide side, Shots (&shots)[registers]) {
    const double shift = side == ShotSide::middle  ? 0
                         : side == ShotSide::upper ? cell.above
                                                   : -cell.below;
    constexpr double limit = 1.125 * largest_z;
    V z[registers], entries[registers][4];
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        const V height = (V(cell.level) - shots[g].energy) + shift;
        z[g] = min(max(height * cell.h_squared, V(-limit)), V(limit));
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < 4; ++k) entries[g][k] = cell.terms[transfer_terms - 1][k];
    }
    STRIPWISE_UNROLL
    for (std::size_t power = transfer_terms - 1; power > 0; --power) {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < 4 * registers; ++i) {
            V& entry = entries[i % registers][i / registers];
            entry = fma(entry, z[i % registers], V(cell.terms[power - 1][i / registers]));
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        Shots& own = shots[g];
        V value = fma(entries[g][0], own.value, entries[g][1] * own.slope);
        V slope = fma(entries[g][2], own.value, entries[g][3] * own.slope);
        if (side != ShotSide::middle) lean(cell, static_cast<int>(side), z[g], own, value, slope);
        own.zeros = own.zeros + (sign_bit(value) ^ sign_bit(own.value));
        own.value = value;
        own.slope = slope;
    }
}

template <std::size_t registers>
void shoot_some(const CellTransfer* transfers, std::size_t count, ShotSide side, Shot* given,
                std::size_t used) {
    Shots shots[registers];
    for (std::size_t g = 0; g < registers; ++g) {
        const auto gather = [&](double Shot::*field) STRIPWISE_INLINE_LAMBDA {
            return lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
                return given[lesser(g * V::width + lane, used - 1)].*field;
            });
        };
        shots[g] = {gather(&Shot::energy), gather(&Shot::value), gather(&Shot::slope)};
    }
    for (std::size_t c = 0; c < count; ++c) {
        cross(transfers[c], side, shots);
        if (c % 8 != 7) continue;
        STRIPWISE_UNROLL
        for (Shots& own : shots) {
            const V factor = own.exponents.take(max_magnitude(own.value, own.slope));
            own.value = own.value * factor;
            own.slope = own.slope * factor;
        }
    }
    double values[registers * V::width], slopes[registers * V::width];
    std::int64_t zeros[registers * V::width], exponents[registers * V::width];
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        shots[g].value.store(values + g * V::width);
        shots[g].slope.store(slopes + g * V::width);
        shots[g].zeros.store(zeros + g * V::width);
        shots[g].exponents.sum.store(exponents + g * V::width);
    }
    for (std::size_t k = 0; k < used; ++k)
        given[k] = {given[k].energy, values[k], slopes[k], zeros[k], exponents[k]};
}

inline void shoot(const CellTransfer* transfers, std::size_t count, ShotSide side, Shot* shots,
                  std::size_t shot_count) {
    for (std::size_t first = 0; first < shot_count; first += 2 * V::width) {
        const std::size_t used = lesser(2 * V::width, shot_count - first);
        (used > V::width ? shoot_some<2> : shoot_some<1>)(transfers, count, side, shots + first,
                                                          used);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::radial
