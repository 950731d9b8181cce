#pragma once

#include "support/recurrences.hpp"

namespace stripwise::bench {

template <class T>
T multiply_add(T a, T x, T sum) {
    if constexpr (detail::is_complex<T>) {
        return {std::fma(-a.imag(), x.imag(), std::fma(a.real(), x.real(), sum.real())),
                std::fma(a.imag(), x.real(), std::fma(a.real(), x.imag(), sum.imag()))};
    } else {
        return std::fma(a, x, sum);
    }
}

/// The best scalar loop: a step waits for one multiply-add of the step before.
template <std::size_t order, bool driven, bool writes, class T>
[[gnu::noinline]] T plain_loop(const testing::Sequence<T>& s, T* __restrict x) {
    const T* terms[order];
    T state[order];
    for (std::size_t j = 0; j < order; ++j) {
        terms[j] = s.terms[order - 1 - j].data();
        state[j] = s.start[j];
    }
    const T* c = s.c.data();
    const std::size_t n = s.size();
    const auto step = [&](std::size_t i) {
        T sum = driven ? multiply_add(terms[0][i], state[0], c[i]) : terms[0][i] * state[0];
#pragma GCC unroll 8
        for (std::size_t j = 1; j < order; ++j) {
            sum = multiply_add(terms[j][i], state[j], sum);
            state[j - 1] = state[j];
        }
        state[order - 1] = sum;
        if (writes) x[i + order] = sum;
    };
    // `order` steps at a time, or GCC puts moves between them, which nearly doubles their latency.
    std::size_t i = 0;
    for (; i + order <= n; i += order) {
#pragma GCC unroll 8
        for (std::size_t j = 0; j < order; ++j) step(i + j);
    }
    for (; i < n; ++i) step(i);
    return state[0] + state[order - 1];
}

}  // namespace stripwise::bench
