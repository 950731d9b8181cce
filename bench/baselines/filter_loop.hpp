#pragma once

#include <cmath>
#include <cstddef>

// The transposed direct form II with fused multiply-adds, for sections whose a0 is 1.
namespace stripwise::bench {

/// All sections run on each sample, with their states in registers.
template <class T, std::size_t sections>
[[gnu::noinline]] void filter_loop(const T* __restrict sos, const T* __restrict x, T* __restrict y,
                                   std::size_t n, T* __restrict state) {
    T first[sections], second[sections];
    for (std::size_t k = 0; k < sections; ++k) {
        first[k] = state[2 * k];
        second[k] = state[2 * k + 1];
    }
    for (std::size_t i = 0; i < n; ++i) {
        T value = x[i];
#pragma GCC unroll 16
        for (std::size_t k = 0; k < sections; ++k) {
            const T *c = sos + 6 * k, in = value;
            value = std::fma(c[0], in, first[k]);
            first[k] = std::fma(-c[4], value, std::fma(c[1], in, second[k]));
            second[k] = std::fma(-c[5], value, c[2] * in);
        }
        y[i] = value;
    }
    for (std::size_t k = 0; k < sections; ++k) {
        state[2 * k] = first[k];
        state[2 * k + 1] = second[k];
    }
}

/// The same with the channels innermost, where the compiler vectorises them.
template <class T, std::size_t sections>
[[gnu::noinline]] void interleaved_filter_loop(const T* __restrict sos, const T* __restrict x,
                                               T* __restrict y, std::size_t n, std::size_t channels,
                                               T* __restrict state) {
    for (std::size_t i = 0; i < n * channels; i += channels) {
#pragma GCC ivdep
        for (std::size_t channel = 0; channel < channels; ++channel) {
            T value = x[i + channel];
#pragma GCC unroll 16
            for (std::size_t k = 0; k < sections; ++k) {
                const T *c = sos + 6 * k, in = value;
                T &first = state[2 * k * channels + channel],
                  &second = state[(2 * k + 1) * channels + channel];
                value = std::fma(c[0], in, first);
                first = std::fma(-c[4], value, std::fma(c[1], in, second));
                second = std::fma(-c[5], value, c[2] * in);
            }
            y[i + channel] = value;
        }
    }
}

}  // namespace stripwise::bench
