#pragma once

#include "kernels/recurrence/table.hpp"
#include "simd/target.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// One step, in lanes or on single numbers. If `driven`, terms[order] is the driving term. The
/// newest value comes in last, so a step waits for only one multiply-add of the step before.
template <std::size_t order, bool driven, class Number>
STRIPWISE_INLINE void step(const Number* terms, Number* state) {
    Number sum = driven ? fma(terms[order - 1], state[0], terms[driven ? order : 0])
                        : terms[order - 1] * state[0];
    STRIPWISE_UNROLL
    for (std::size_t j = 1; j < order; ++j) {
        sum = fma(terms[order - 1 - j], state[j], sum);
        state[j - 1] = state[j];
    }
    state[order - 1] = sum;
}

/// Calls use(order as a constant), for an order from `first` to `last`.
template <std::size_t first, std::size_t last, class Use>
STRIPWISE_INLINE auto with_order(std::size_t order, const Use& use) {
    if constexpr (first < last) {
        if (order != first) return with_order<first + 1, last>(order, use);
    }
    return use(std::integral_constant<std::size_t, first>{});
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
