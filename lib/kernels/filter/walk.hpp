#pragma once

#include "kernels/filter/loop.hpp"
#include "kernels/filter/non_finite.hpp"
#include "kernels/filter/short_strips.hpp"
#include "kernels/lines/lane_order.hpp"

// The walk over one signal by strips. The signal is cut into bundles whose sizes are powers of two.
// Each is moved into lane order once, and goes through all sections while it is in the first-level
// cache.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// Sets a state within the deadband to zero, if the section's input in this bundle is all zeros.
template <class T>
STRIPWISE_NOINLINE void end_limit_cycle(const Section<T>& section, const Row<T>* rows,
                                        std::size_t length, T* state) {
    if (!may_cycle<RealScalar<T>>(section, 1, state)) return;
    Pack<T> loudest = T{0};
    for (std::size_t i = 0; i < length; ++i)
        loudest = max_magnitude(loudest, max_magnitude(rows[i].low, rows[i].high));
    if (all(equal(loudest, T{0}))) state[0] = state[1] = 0;
}

/// Filters a bundle in lane order, in place, and advances the state of each section across it.
template <class T>
STRIPWISE_INLINE void run_bundle(const Cascade<T>& cascade, std::size_t halvings, Row<T>* rows,
                                 T* state, NextBundle next) {
    const std::size_t length = longest_filter_strip >> halvings;
    // The last section has no successor. It sums with its own weights, and the sums are dropped.
    const auto weights = [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        return cascade.tables[lesser(k, cascade.size - 1)].weights +
               (longest_filter_strip - length);
    };
    ZeroStateSums<T> sums = sum_rows(rows, length, weights(0));
    for (std::size_t k = 0; k < cascade.size; ++k, state += 2, next = {}) {
        const SectionRun<T> run{
            cascade.sections[k], cascade.tables[k], weights(k + 1), rows, halvings, next};
        if (!(builtin::abs(state[0]) >= least_normal<T>)) [[unlikely]] {
            // A NaN in a state stays for ever, and fills the output and all later sections' states.
            if (const T first = state[0]; is_nan(first)) {
                for (std::size_t i = 0; i < length; ++i) rows[i] = first;
                for (std::size_t i = 0; i < 2 * (cascade.size - k); ++i) state[i] = first;
                return;
            }
            end_limit_cycle(run.section, rows, length, state);
        }
        States<T> states = match(run.tables, halvings, sums, state);
        const Pack<T> zero = T{0};
        if (all(equal(flag_non_finite(flag_non_finite(zero, states.second.low), states.second.high),
                      zero))) {
            sums = run_section(run, states);
            Row<T> last{states.first.high, states.second.high};
            state[0] = last[Pack<T>::width - 1];
            state[1] = last[strips<T> - 1];
        } else {
            sums = run_with_restarts(run, states, state);
        }
    }
}

/// Filters one bundle of few, contiguous samples. With the size known, the moves to and from lane
/// order take no loop or call, whose cost would rival the filter's.
template <std::size_t samples, class T>
STRIPWISE_NOINLINE void run_short_bundle(const Cascade<T>& cascade, const T* x, T* y, T* state) {
    constexpr std::size_t length = samples / strips<T>;
    Row<T> rows[length];
    load_strips(x, rows, &Row<T>::low);
    load_strips(x + samples / 2, rows, &Row<T>::high);
    run_bundle(cascade, std::countr_zero(longest_filter_strip / length), rows, state, {});
    store_strips(y, rows, &Row<T>::low);
    store_strips(y + samples / 2, rows, &Row<T>::high);
}

/// Filters one bundle of any size, whose samples are `stride` apart.
template <class T>
STRIPWISE_NOINLINE void run_long_bundle(const Cascade<T>& cascade, std::size_t halvings, const T* x,
                                        T* y, std::ptrdiff_t stride, T* state, bool prefetches) {
    const std::size_t length = longest_filter_strip >> halvings, bytes = length * sizeof(Row<T>);
    Row<T> rows[longest_filter_strip];
    auto* const registers = reinterpret_cast<Pack<T>*>(rows);
    const std::ptrdiff_t apart = static_cast<std::ptrdiff_t>(length) * stride;
    to_lane_order<T>({x, stride, apart}, length, {strips<T>, 2}, registers);
    run_bundle(
        cascade, halvings, rows, state,
        prefetches ? NextBundle{address_of(x) + bytes, address_of(y) + bytes} : NextBundle{});
    from_lane_order<T>({y, stride, apart}, length, {strips<T>, 2}, registers);
}

/// FilterKernels::run_strips.
template <class T>
void run_strips(const Cascade<T>& cascade, const T* x, T* y, std::ptrdiff_t stride, std::size_t n,
                T* state, std::size_t shortest) {
    std::size_t done = 0;
    if constexpr (Pack<T>::width > 1) {
        // Contiguous bundles below this size have 8 rows or fewer, and go to run_short_bundle.
        constexpr std::size_t least_long = lesser(16 * strips<T>, 4 * shortest_filter_bundle);
        const std::size_t least = stride == 1 && shortest < least_long ? least_long : shortest;
        // Up to 128 KiB, a signal is likely to be in the cache, and prefetching would waste time.
        const bool prefetches = stride == 1 && n > (1 << 17) / sizeof(T);
        for (std::size_t halvings = 0; n - done >= least; ++halvings) {
            const std::size_t samples = (longest_filter_strip >> halvings) * strips<T>;
            for (; n - done >= samples; done += samples)
                run_long_bundle(cascade, halvings, sample_at(x, done, stride),
                                sample_at(y, done, stride), stride, state, prefetches);
        }
        // Samples that are not contiguous have fewer than `shortest` left, and skip these.
        unroll<std::countr_zero(least_long / shortest_filter_bundle)>(
            [&](auto halvings) STRIPWISE_INLINE_LAMBDA {
                constexpr std::size_t samples = least_long / 2 >> halvings;
                if (n - done < samples || samples < shortest) return;
                run_short_bundle<samples>(cascade, x + done, y + done, state);
                done += samples;
            });
    }
    if (done < n)
        run_loop(cascade, sample_at(x, done, stride), sample_at(y, done, stride), stride, n - done,
                 state);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
