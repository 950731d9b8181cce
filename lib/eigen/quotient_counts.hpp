#pragma once

#include <cmath>
#include <numbers>
#include <span>

#include "kernels/eigen/table.hpp"
#include "roots/counter.hpp"
#include "strips/threads.hpp"

// Counts in quotient form, which are exact for a matrix within a few roundings of each entry.
namespace stripwise::detail {

/// Takes the sequence of each scaled shift through n more rows.
template <class T>
void advance_quotients(const MatrixRows<T>& rows, std::size_t n, std::span<const double> shifts,
                       std::span<QuotientState> states, int threads) {
    if (n == 0) return;
    const MatrixKernels<T>& table = kernels<MatrixKernels<T>>();
    const std::size_t batch = table.shifts_in_lanes * divide_up(10'000, n);
    for_each_task(divide_up(shifts.size(), batch), threads, [&](std::size_t task) {
        const std::size_t first = task * batch;
        table.advance_quotients(rows, n, &shifts[first], std::min(batch, shifts.size() - first),
                                &states[first]);
    });
}

template <class T>
std::size_t count_by_quotients(const MatrixRows<T>& rows, std::size_t n, double shift) {
    QuotientState state;
    advance_quotients(rows, n, {&shift, 1}, {&state, 1}, 1);
    return static_cast<std::size_t>(state.negatives);
}

/// Sets the counts and the size from the state after the last row.
inline void read_sample(const QuotientState& end, Sample& sample) {
    sample.count = sample.most = static_cast<std::size_t>(end.negatives);
    if (!std::isnormal(end.mantissa)) return;
    sample.log_size =
        std::log(std::abs(end.mantissa)) + std::numbers::ln2 * static_cast<double>(end.exponent);
}

}  // namespace stripwise::detail
