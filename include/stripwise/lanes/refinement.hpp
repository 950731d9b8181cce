#pragma once

#include "stripwise/lanes/compensated.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// The compensated pass over a bundle whose errors cannot be predicted. It runs each strip from its
// matched start, in about twice the working precision. Where it ends shows the error of matching,
// which the walk then corrects. CompensatedRun, in passes.hpp, has its inputs and results.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// std::fill_n, a register at a time. GCC does not vectorise the plain loop at -O2.
STRIPWISE_INLINE void fill_words(std::int64_t* words, std::size_t count, std::int64_t value) {
    constexpr std::size_t width = Pack<double>::width;
    const auto values = Bits<double>::all(static_cast<std::uint64_t>(value));
    std::size_t i = 0;
    for (; i + width <= count; i += width) values.store(words + i);
    for (; i < count; ++i) words[i] = value;
}

/// One register of strips in the compensated pass. Only for `all_values` can it write, and does it
/// look for the peak between the checkpoints.
template <class T, std::size_t order, bool driven, bool all_values>
struct CompensatedStrips {
    using Real = RealOf<T>;
    using V = Pack<Real>;

    CompensatedRun<T>* run;
    std::size_t at, written;  ///< The first strip, and the steps that have their exponents.
    bool writes;
    Lanes<T> high[order], low[order];
    TileWriter<T> writer;
    LaneScale<Real> scale;
    V driving_factor, peak, peak_at_checkpoints, recent_peak;

    STRIPWISE_INLINE void start(const BundleSteps& bundle, std::size_t strip,
                                CompensatedRun<T>& own_run) {
        run = &own_run;
        at = strip;
        written = 0;
        writes = all_values && run->x.data != nullptr;
        scale.start();
        peak = recent_peak = Real{0};
        if constexpr (all_values) writer.start(bundle, at, run->x.data, run->x.stride < 0);
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            high[i] = load_parts<T>(run->high[i], at);
            low[i] = load_parts<T>(run->low[i], at);
        }
        driving_factor = V::load(run->driving_factors + at);
        peak_at_checkpoints = magnitude(high[0]);
    }

    STRIPWISE_INLINE void advance(std::size_t row, Lanes<T>* terms) {
        if constexpr (driven) terms[order] = rounded(terms[order] * driving_factor);
        compensated_step<Real, order, driven>(terms, high, low);
        if constexpr (all_values) {
            recent_peak = raised_to(recent_peak, high[0]);
            writer.put(row, high[order - 1] + rounded(low[order - 1]), writes);
        }
    }

    STRIPWISE_INLINE void checkpoint(std::size_t done) {
        if (!writes) {
            // The floor keeps the products from raising the underflow flag.
            const V floor = select(scale.unit < V(1), V(1 / safe_size<T>), V(0));
            if (all_values) peak = max(peak, max(recent_peak, floor) * scale.unit);
            peak_at_checkpoints = max(peak_at_checkpoints, raised_to(floor, high[0]) * scale.unit);
            recent_peak = Real{0};
        }
        if (writes) {
            // Near underflow the errors are no longer exact, and the low parts would only add
            // noise.
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i)
                low[i] =
                    select(magnitude(high[i]) < V(least_exact<T>), from_real<T>(Real{0}), low[i]);
        }
        if (writes && run->x_exponents.data != nullptr) write_exponents(done);
        V size = raised_to(magnitude(high[0]), high[order - 1]);
        if constexpr (driven) size = select(is_zero(driving_factor), size, V(1));
        if (!run->rescales || !needs_rescaling(size)) return;
        const V factor = scale.take(select(is_zero(size), V(1), size));
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            high[i] = high[i] * factor;
            low[i] = low[i] * factor;
        }
    }

    STRIPWISE_INLINE void finish() {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            store_parts<T>(run->high[i], at, high[i]);
            store_parts<T>(run->low[i], at, low[i]);
        }
        scale.exponent_values().store(run->exponents + at);
        max(peak, peak_at_checkpoints).store(run->peak + at);
        peak_at_checkpoints.store(run->peak_at_checkpoints + at);
    }

private:
    STRIPWISE_INLINE void write_exponents(std::size_t done) {
        std::make_signed_t<typename Bits<Real>::Word> sums[lane_count<T>];
        scale.exponents.store(sums);
        STRIPWISE_UNROLL_BY(1)
        for (std::size_t lane = 0; lane < lane_count<T>; ++lane) {
            const std::int64_t exponent = run->start_exponents[at + lane] + sums[lane];
            const Strided<std::int64_t> to = run->x_exponents.from((at + lane) * writer.length);
            fill_words(&to[to.stride < 0 ? done - 1 : written], done - written, exponent);
        }
        written = done;
    }
};

template <class Reader, bool all_values, class T = typename Reader::Number>
static STRIPWISE_NOINLINE STRIPWISE_FLATTEN void compensate_strips(const BundleSteps& bundle,
                                                                   const BundleBases<T>& bases,
                                                                   CompensatedRun<T>& run) {
    constexpr std::size_t registers = rerun_registers<T>;
    STRIPWISE_UNROLL_BY(1)
    for (std::size_t first = 0; first < bundle.strips; first += registers * lane_count<T>) {
        Reader readers[registers];
        CompensatedStrips<T, Reader::order, Reader::driven, all_values> strips[registers];
        unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA {
            readers[g].start(bundle, first + g * lane_count<T>, 0);
            strips[g].start(bundle, first + g * lane_count<T>, run);
        });
        iterate_in_lockstep(readers, strips, bundle.strip_length, bases.checkpoint_steps);
        unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA { strips[g].finish(); });
    }
}

/// StripPasses::compensated. Reader serves the short form, and General the long form. That may be
/// void if it will not be wanted.
template <class Reader, class General, class T = typename Reader::Number>
static void run_compensated(const BundleSteps& bundle, const BundleBases<T>& bases,
                            CompensatedRun<T>& run) {
    if (!run.all_values) return compensate_strips<Reader, false>(bundle, bases, run);
    if constexpr (!std::is_void_v<General>) compensate_strips<General, true>(bundle, bases, run);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
