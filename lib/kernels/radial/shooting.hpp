#pragma once

#include "kernels/radial/transfers.hpp"
#include "stripwise/lanes/rescale.hpp"

// CellKernels::shoot: the product of the cells' transfer matrices, with an energy in each lane. It
// is the paper's matching step, with cells for strips.
namespace stripwise::detail::STRIPWISE_TARGET::radial {

/// One register of ShootingStates.
struct States {
    V energy, value, slope;
    Bits<double> nodes = Bits<double>::all(0);
    Exponents<double> exponents{};
};

/// `size` with the sign of x.
STRIPWISE_INLINE V signed_as(V x, V size) {
    using B = Bits<double>;
    return (B::of(size) ^ (B::of(x) & B::all(B::sign_mask))).as_pack();
}

/// Moves the state that leaves a cell by a bound on the rounding errors of crossing it. If `side`
/// is +1, the move raises u'/u as a higher V would. If it is -1, the move lowers u'/u. The bound is
/// the sizes of the terms times (1+|z|)·eps. It is fitted to the test "random wells keep their
/// bounds" in tests/radial/converged_test.cpp, which prints the largest ratio of a level's error to
/// its bound.
STRIPWISE_INLINE void add_rounding_bound(const CellTransfer& transfer, double side, V z,
                                         const States& before, V& value, V& slope) {
    const V rounding = (abs(z) + 1.0) * (side * 0x1p-52);
    const V of_value = fma(abs(before.slope), V(transfer.width), abs(before.value) + abs(value));
    const V of_slope = fma(abs(before.value), (abs(z) + transfer.w_norm) * (4 / transfer.width),
                           abs(before.slope) + abs(slope));
    const V moved = value - signed_as(slope, rounding * of_value);
    slope = slope + signed_as(value, rounding * of_slope);
    value = moved;
}

/// Evaluates the transfer matrix at each lane's z by Horner's rule, applies it, and counts a node
/// where u changes sign.
template <std::size_t registers>
STRIPWISE_INLINE void cross_cell(const Cell& cell, const CellTransfer& transfer, Envelope envelope,
                                 States (&states)[registers]) {
    const double shift = envelope == Envelope::interpolant ? 0
                         : envelope == Envelope::upper     ? cell.error_above
                                                           : -cell.error_below;
    // z is clamped to where the truncated series are accurate. The extra eighth serves energies
    // just outside those that the cells were made for. Only an envelope in a tiny cell at a jump or
    // a singularity goes further.
    constexpr double limit = 1.125 * largest_z;
    V z[registers], entries[registers][4];
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        const V height = (V(cell.v_centre) - states[g].energy) + shift;
        z[g] = min(max(height * (cell.half_width * cell.half_width), V(-limit)), V(limit));
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < 4; ++k) entries[g][k] = transfer.terms[transfer_terms - 1][k];
    }
    STRIPWISE_UNROLL
    for (std::size_t power = transfer_terms - 1; power > 0; --power) {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < 4 * registers; ++i) {
            V& entry = entries[i % registers][i / registers];
            entry = fma(entry, z[i % registers], V(transfer.terms[power - 1][i / registers]));
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        States& own = states[g];
        V value = fma(entries[g][0], own.value, entries[g][1] * own.slope);
        V slope = fma(entries[g][2], own.value, entries[g][3] * own.slope);
        if (envelope != Envelope::interpolant)
            add_rounding_bound(transfer, static_cast<int>(envelope), z[g], own, value, slope);
        own.nodes = own.nodes + (sign_bit(value) ^ sign_bit(own.value));
        own.value = value;
        own.slope = slope;
    }
}

/// CellKernels::shoot for `used` states, which must fit in the lanes of `registers` registers.
/// Spare lanes repeat the last state.
template <std::size_t registers>
void shoot_registers(const Cell* cells, const CellTransfer* transfers, std::size_t count,
                     Envelope envelope, ShootingState* given, std::size_t used) {
    States states[registers];
    for (std::size_t g = 0; g < registers; ++g) {
        const auto gather = [&](double ShootingState::*field) STRIPWISE_INLINE_LAMBDA {
            return lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
                return given[lesser(g * V::width + lane, used - 1)].*field;
            });
        };
        states[g] = {gather(&ShootingState::energy), gather(&ShootingState::value),
                     gather(&ShootingState::slope)};
    }
    for (std::size_t c = 0; c < count; ++c) {
        cross_cell(cells[c], transfers[c], envelope, states);
        if (c % 8 != 7) continue;  // rescale after every eighth cell
        STRIPWISE_UNROLL
        for (States& own : states) {
            const V factor = own.exponents.take(max_magnitude(own.value, own.slope));
            own.value = own.value * factor;
            own.slope = own.slope * factor;
        }
    }
    double values[registers * V::width], slopes[registers * V::width];
    std::int64_t nodes[registers * V::width], exponents[registers * V::width];
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < registers; ++g) {
        states[g].value.store(values + g * V::width);
        states[g].slope.store(slopes + g * V::width);
        states[g].nodes.store(nodes + g * V::width);
        states[g].exponents.sum.store(exponents + g * V::width);
    }
    for (std::size_t k = 0; k < used; ++k)
        given[k] = {given[k].energy, values[k], slopes[k], nodes[k], exponents[k]};
}

inline void shoot(const Cell* cells, const CellTransfer* transfers, std::size_t count,
                  Envelope envelope, ShootingState* states, std::size_t state_count) {
    for (std::size_t first = 0; first < state_count; first += 2 * V::width) {
        const std::size_t used = lesser(2 * V::width, state_count - first);
        const auto run = used > V::width ? shoot_registers<2> : shoot_registers<1>;
        run(cells, transfers, count, envelope, states + first, used);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::radial
