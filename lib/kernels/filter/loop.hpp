#pragma once

#include "kernels/filter/silence.hpp"
#include "kernels/prefetch.hpp"

// The serial loop over a cascade: on one signal, or on one channel in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// Runs `size` sections in one fused loop, with their states in registers. Several registers of
/// channels take turns every four rows, so that one's steps fill the latency of another's, and
/// memory is read nearly in order.
template <class Number, class T, std::size_t size>
STRIPWISE_NOINLINE void run_fused(const Section<T>* given, const Samples<T>& samples, T* state) {
    constexpr std::size_t width = sizeof(Number) / sizeof(T);
    const std::size_t channels = has_lanes<Number, T> ? samples.channels : 1, rows = samples.rows,
                      turn = channels == width ? rows : 4;
    const std::ptrdiff_t x_stride = samples.x_stride,
                         y_stride = has_lanes<Number, T> ? samples.y_stride : x_stride;
    const T* const x = samples.x;
    T* const y = samples.y;
    Section<T> sections[size];  // a copy, which the stores to y cannot alias
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < size; ++k) sections[k] = given[k];
    for (std::size_t done = 0; done < rows; done += turn) {
        const std::size_t end = lesser(done + turn, rows);
        for (std::size_t c = 0; c < channels; c += width) {
            Number values[2 * size];
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < 2 * size; ++i)
                values[i] = load_number<Number>(state + i * channels + c);
            for (std::size_t i = done; i < end; ++i) {
                if constexpr (has_lanes<Number, T>) {  // the hardware cannot foresee the turns
                    prefetch(address_of(sample_at(x + c, i, x_stride)) + 8 * x_stride * sizeof(T));
                    prefetch(address_of(sample_at(y + c, i, y_stride)) + 8 * y_stride * sizeof(T));
                }
                auto value = load_number<Number>(sample_at(x + c, i, x_stride));
                unroll<size>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                    value = step(sections[k], value, values[2 * k], values[2 * k + 1]);
                });
                store_number(sample_at(y + c, i, y_stride), value);
            }
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < 2 * size; ++i)
                store_number(state + i * channels + c, values[i]);
        }
    }
}

/// The states of more sections than this would not stay in 16 registers.
inline constexpr std::size_t most_fused = 5;

/// Entry k is run_fused for k + 1 sections.
template <class Number, class T>
inline constexpr decltype(&run_fused<Number, T, 1>) fused_loops[most_fused] = {
    run_fused<Number, T, 1>, run_fused<Number, T, 2>, run_fused<Number, T, 3>,
    run_fused<Number, T, 4>, run_fused<Number, T, 5>};

/// Runs all sections on samples that fit the cache, in fused loops of nearly equal size. A section
/// that may be in a limit cycle starts a new loop, so that its input is in memory, where it can be
/// tested for silence.
template <class Number, class T>
STRIPWISE_NOINLINE void run_sections(const Cascade<T>& cascade, const Samples<T>& given, T* state) {
    // Copied field by field: one wide load would stall on the caller's separate stores.
    Samples<T> samples{given.x,        given.y,    given.x_stride,
                       given.y_stride, given.rows, given.channels};
    const Section<T>* const sections = cascade.sections;
    const std::size_t size = cascade.size, pitch = 2 * samples.channels;
    const auto is_suspect = [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        return samples.rows >= shortest_silence &&
               may_cycle<Number>(sections[k], samples.channels, state + k * pitch);
    };
    for (std::size_t k = 0, fused = 0; k < size; k += fused) {
        if (is_suspect(k)) end_limit_cycles<Number>(sections[k], samples, state + k * pitch);
        const std::size_t most = size - k <= most_fused ? size - k : size - k == 6 ? 3 : 4;
        for (fused = 1; fused < most && !is_suspect(k + fused);) ++fused;
        fused_loops<Number, T>[fused - 1](sections + k, samples, state + k * pitch);
        samples.x = samples.y;
        samples.x_stride = samples.y_stride;
    }
}

/// FilterKernels::run_loop. It takes the signal in chunks that stay in the first-level cache.
template <class T>
STRIPWISE_INLINE void run_loop(const Cascade<T>& cascade, const T* x, T* y, std::ptrdiff_t stride,
                               std::size_t n, T* state) {
    constexpr std::size_t chunk = 512;
    for (std::size_t done = 0; done < n; done += chunk)
        run_sections<RealScalar<T>>(cascade,
                                    {sample_at(x, done, stride), sample_at(y, done, stride), stride,
                                     stride, lesser(chunk, n - done), 1},
                                    state);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
