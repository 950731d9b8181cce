#pragma once

#include "strips/affine/description.hpp"
#include "strips/affine/loop_state.hpp"

namespace stripwise::detail::affine {

/// Takes step `row` with an exponent for every number, so that nothing overflows or underflows. It
/// rounds as the kernels do. `arrays` are as in Steps, for the order state.size().
template <class T>
STRIPWISE_NOINLINE void take_exact_step(const Strided<const T>* arrays, std::size_t row,
                                        std::span<Scaled<T>> state) {
    const std::size_t order = state.size();
    Scaled<T> sum = scaled(arrays[order][row]);
    for (std::size_t j = 0; j < order; ++j) {
        Scaled<T> term = scaled(arrays[order - 1 - j][row]);
        const Scaled<T> value = state[j];
        if (is_finite_and_nonzero(term.mantissa) && is_finite_and_nonzero(value.mantissa)) {
            // The smaller of the product and the sum is brought to the exponent of the larger.
            const std::int64_t own = term.exponent + value.exponent,
                               top = sum.mantissa == T{0} ? own : std::max(own, sum.exponent);
            term.mantissa = times_power_of_two(term.mantissa, own - top);
            sum = {times_power_of_two(sum.mantissa, sum.exponent - top), top};
        }
        recurrence_kernels<T>().loops.add_product(term.mantissa, value.mantissa, sum.mantissa);
        sum = scaled(sum.mantissa, sum.exponent);
    }
    std::shift_left(state.begin(), state.end(), 1);
    state.back() = sum;
}

}  // namespace stripwise::detail::affine
