#pragma once

#include "kernels/eigen/qr.hpp"
#include "kernels/rescale.hpp"
#include "kernels/single.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::eigen {

template <class T>
MatrixExtent measure(const MatrixRows<T>& rows, std::size_t n, double last_coupling) {
    const V scale = rows.scale;
    V lower = builtin::infinity, upper = -lower, least = lower, norm = 0.0, fault = 0.0;
    const auto include = [&](V d, V before, V after) STRIPWISE_INLINE_LAMBDA {
        const V centre = d * scale, radius = abs(before * scale) + abs(after * scale);
        const V sum = abs(centre) + radius;
        lower = min(lower, centre - radius);
        upper = max(upper, centre + radius);
        norm = max(norm, sum);
        fault = fault + sum * 0.0;  // max may drop a NaN; this keeps it
    };
    include(rows.d[0], rows.first_coupling, n == 1 ? last_coupling : rows.e[0]);
    std::size_t i = 1;
    for (; i + V::width < n; i += V::width) {
        const V before = load_as_double(rows.e + i - 1);
        include(load_as_double(rows.d + i), before, load_as_double(rows.e + i));
        least = min(least, abs(before));
    }
    for (; i < n; ++i) {
        const V before = rows.e[i - 1];
        include(rows.d[i], before, i + 1 == n ? last_coupling : rows.e[i]);
        least = min(least, abs(before));
    }
    return {lane_min(lower), lane_max(upper), lane_max(norm) + lane_sum(fault),
            lane_min(least) * rows.scale};
}

inline constexpr std::size_t quotient_registers = 4;

template <class T>
void quotients(const MatrixRows<T>& rows, std::size_t n, const double* shifts, std::size_t count,
               QuotientEnd* ends) {
    constexpr std::size_t batch = quotient_registers * V::width;
    for (std::size_t done = 0; done < count; done += batch) {
        double numbers[batch];
        for (std::size_t k = 0; k < batch; ++k) numbers[k] = shifts[lesser(done + k, count - 1)];
        V shift[quotient_registers], q[quotient_registers], product[quotient_registers];
        Bits<double> negatives[quotient_registers];
        Exponents<double> exponents[quotient_registers];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < quotient_registers; ++r) {
            shift[r] = V::load(numbers + r * V::width);
            q[r] = product[r] = 1.0;
            negatives[r] = Bits<double>::all(0);
        }
        for (std::size_t i = 0; i < n; ++i) {
            // Adding 0 turns a diagonal entry of -0 into +0, which does not count as negative.
            const V d = rows.scale * rows.d[i] + 0.0;
            const double coupling = i == 0 ? 0 : builtin::abs(rows.scale * rows.e[i - 1]);
            const V e = i == 0 || coupling > 0x1p-1022 ? coupling : 0x1p-1022;
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < quotient_registers; ++r) {
                // e·(e/q), because e² may underflow. A zero q makes the next one infinite, and
                // the one after that right again.
                q[r] = fnma(e, e / q[r], d - shift[r]);
                negatives[r] = negatives[r] + sign_bit(q[r]);
                product[r] = product[r] * q[r];
                product[r] = product[r] * exponents[r].take(product[r]);
            }
        }
        std::int64_t counts[batch], powers[batch];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < quotient_registers; ++r) {
            product[r].store(numbers + r * V::width);
            negatives[r].store(counts + r * V::width);
            exponents[r].sum.store(powers + r * V::width);
        }
        for (std::size_t k = 0; k < lesser(batch, count - done); ++k) {
            ends[done + k] = {counts[k], numbers[k], powers[k]};
        }
    }
}

template <class T>
Scaled<double> determinant(const T* d, const T* e, std::size_t n, double shift) {
    using Number = One<double>;
    constexpr std::int64_t step = 200;
    constexpr double wide = 0x1p200, widest = wide * wide;
    double previous = 0, lead = 1;
    std::int64_t exponent = 0;
    STRIPWISE_UNROLL_BY(2)
    for (std::size_t i = 0; i < n; ++i) {
        const double coupling = i == 0 ? 0 : e[i - 1], centre = d[i] - shift;
        const double lost = coupling * coupling * previous;
        const double next = fms(Number(centre), Number(lead), Number(lost)).raw,
                     size = builtin::abs(next);
        // A result within these bounds dwarfs any term that has underflowed.
        const bool is_ordinary = size < wide && size > 1 / wide;
        if (STRIPWISE_RARELY(!is_ordinary)) {
            const bool is_true_zero =
                next == 0 && (builtin::abs(lost) > 1 / widest ||
                              ((centre == 0 || lead == 0) && (coupling == 0 || previous == 0)));
            if (!is_true_zero && !(size < widest && size > 1 / widest))
                return {builtin::not_a_number};
            const double factor = is_true_zero ? 1 : size > 1 ? 1 / wide : wide;
            exponent += is_true_zero ? 0 : size > 1 ? step : -step;
            previous = lead * factor;
            lead = next * factor;
            continue;
        }
        previous = lead;
        lead = next;
    }
    return {lead, exponent};
}

template <class T>
inline constexpr MatrixKernels<T> matrix_table{
    measure<T>,          quotients<T>, quotient_registers* V::width,
    spectra_in_lanes<T>, qr_lanes,     determinant<T>};

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
