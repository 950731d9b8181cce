#pragma once

#include "kernels/eigen/serial_counts.hpp"
#include "stripwise/lanes/rescale.hpp"

// Sturm counts in quotient form, q ← d - shift - e²/q, with a shift in each lane. The q are the
// pivots of T - shift·I = LDLᵀ, and one is negative for each eigenvalue below the shift. The count
// is exact for a matrix within a few roundings of each entry, however tiny the couplings are. So it
// keeps the small eigenvalues of any graded matrix, at the price of a division for each row.
//
// e² is never formed, as it may underflow. A zero q needs no guard in IEEE arithmetic: the next q
// is infinite with the right sign, and the one after that is finite again.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

/// Adding 0 turns -0 into +0, whose sign bit does not count as negative.
template <class T>
STRIPWISE_INLINE double diagonal(const MatrixRows<T>& rows, std::size_t i) {
    return rows.scale * rows.d[i] + 0.0;
}

template <class T>
STRIPWISE_INLINE double coupling_above(const MatrixRows<T>& rows, std::size_t i) {
    return rows.scale * (i == 0 ? rows.first_coupling : rows.e[i - 1]);
}

/// Sweeps the rows for `registers` registers of shifts, and fills as many probes. `terms` is 3 for
/// the determinant with two derivatives, and 1 for counts alone.
///
/// The derivatives are carried as u = h·q'/q and v = h²·q''/q, with h = |shift| to keep them in
/// range. The determinant is the product of the quotients, so its logarithm has the derivatives
/// Σu/h and Σ(v - u²)/h².
template <std::size_t registers, std::size_t terms, class T>
STRIPWISE_INLINE void probe(QuotientRows<T> rows, const V* shifts, Probe* probes) {
    struct Sequence {
        V inverse = 0.0, u = 0.0, v = 0.0, h, first_sum = 0.0, second_sum = 0.0;
        Bits<double> negatives = Bits<double>::all(0);
    } sequences[registers];
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < registers; ++r) sequences[r].h = max(abs(shifts[r]), V(0x1p-1000));
    for (std::size_t i = 0; i < rows.n; ++i) {
        const V d = diagonal(rows.entries, i);
        const double e = coupling_above(rows.entries, i);
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < registers; ++r) {
            Sequence& s = sequences[r];
            // A zero coupling starts a new block. After a zero q it would give 0·∞.
            if (STRIPWISE_RARELY(e == 0)) s.inverse = s.u = s.v = 0.0;
            const V ratio = s.inverse * e, q = fnma(V(e), ratio, d - shifts[r]);
            s.negatives = s.negatives + sign_bit(q);
            s.inverse = V(1) / q;
            if constexpr (terms > 1) {
                const V taken = ratio * e;
                s.v = fnma(s.u + s.u, s.u, s.v) * taken * s.inverse;
                s.u = fms(taken, s.u, s.h) * s.inverse;
                s.first_sum = s.first_sum + s.u;
                s.second_sum = s.second_sum + fnma(s.u, s.u, s.v);
            }
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < registers; ++r) {
        const Sequence& s = sequences[r];
        probes[r].count = as_number(s.negatives);
        if constexpr (terms > 1) {
            probes[r].terms[0] = s.h;
            probes[r].terms[1] = s.first_sum;
            probes[r].terms[2] = fma(s.first_sum, s.first_sum, s.second_sum) / (s.h + s.h);
        }
    }
}

inline constexpr std::size_t quotient_registers = 2, quotient_lanes = quotient_registers * V::width;

template <class T>
void advance_quotients(QuotientRows<T> rows, const double* shifts, std::size_t count,
                       QuotientState* states) {
    for (std::size_t done = 0; done < count; done += quotient_lanes) {
        V shift[quotient_registers], q[quotient_registers], product[quotient_registers];
        Bits<double> negatives[quotient_registers];
        Exponents<double> exponents[quotient_registers];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < quotient_registers; ++r) {
            const auto at = [&](std::size_t lane) {
                return lesser(done + r * V::width + lane, count - 1);
            };
            shift[r] = lanes_from<double>([&](std::size_t lane) { return shifts[at(lane)]; });
            q[r] = lanes_from<double>([&](std::size_t lane) { return states[at(lane)].quotient; });
            product[r] =
                lanes_from<double>([&](std::size_t lane) { return states[at(lane)].mantissa; });
            negatives[r] = Bits<double>::all(0);
        }
        for (std::size_t i = 0; i < rows.n; ++i) {
            const V d = diagonal(rows.entries, i);
            const double e = coupling_above(rows.entries, i);
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < quotient_registers; ++r) {
                if (STRIPWISE_RARELY(e == 0)) q[r] = 1.0;
                q[r] = fnma(V(e), V(e) / q[r], d - shift[r]);
                negatives[r] = negatives[r] + sign_bit(q[r]);
                product[r] = product[r] * q[r];
                product[r] = product[r] * exponents[r].take(product[r]);
            }
        }
        double lasts[quotient_lanes], mantissas[quotient_lanes];
        std::int64_t counts[quotient_lanes], powers[quotient_lanes];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < quotient_registers; ++r) {
            q[r].store(lasts + r * V::width);
            product[r].store(mantissas + r * V::width);
            negatives[r].store(counts + r * V::width);
            exponents[r].sum.store(powers + r * V::width);
        }
        for (std::size_t k = 0; k < lesser(quotient_lanes, count - done); ++k) {
            QuotientState& state = states[done + k];
            state = {lasts[k], state.negatives + counts[k], mantissas[k],
                     state.exponent + powers[k]};
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
