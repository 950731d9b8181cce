#pragma once

#include <cmath>
#include <complex>
#include <cstddef>
#include <span>

#include "kernels/recurrence/table.hpp"
#include "simd/kernel_table.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {

/// A bound on what one of these steps multiplies the size of a state by: the sum of the terms'
/// largest moduli. The arrays have a step of ±1.
template <class T>
double largest_gain(const Steps<T>& steps, std::size_t count) {
    double gain = 0;
    for (const auto [data, step] : std::span(steps.terms, steps.order)) {
        gain += kernels<RecurrenceKernels<T>>().largest_modulus(
            step < 0 ? data - (count - 1) : data, step == 0 ? 1 : count);
    }
    return gain;
}

/// Whether k steps with that gain can never multiply an error by more than k + 1. What underflows
/// in them then stays negligible, as no solution can rise again from a dip. That is so if the gain
/// is at most 1, or at order 2 if the terms are constant and no root is outside the unit circle.
template <class T>
bool is_damped(const Steps<T>& steps, double gain) {
    if (gain <= 1) return true;
    if (steps.order != 2 || steps.terms[0].step != 0 || steps.terms[1].step != 0) return false;
    const std::complex<double> half = Wide<T>(*steps.terms[0].data) / 2.0,
                               gap = std::sqrt(half * half + Wide<T>(*steps.terms[1].data));
    return std::norm(half + gap) <= 1 && std::norm(half - gap) <= 1;
}

}  // namespace stripwise::detail
