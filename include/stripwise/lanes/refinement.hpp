#pragma once

#include "stripwise/lanes/compensated.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// The compensated pass over a bundle whose errors cannot be predicted. It runs each strip from its
// matched start, in about twice the working precision. Where it ends shows the error of matching,
// which the walk then corrects. CompensatedRun, in passes.hpp, has its inputs and results.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// One register of strips in the compensated pass.
template <class T, std::size_t order, bool driven>
struct CompensatedStrips {
    using Real = RealOf<T>;
    using V = Pack<Real>;

    CompensatedRun<T>* run;
    std::size_t at, written = 0;  ///< The first strip, and the steps that have their exponents.
    bool writes;
    Lanes<T> high[order], low[order];
    TileWriter<T> writer;
    LaneScale<Real> scale;
    V driving_factor, peak = 0, peak_at_checkpoints, recent_peak = 0;

    STRIPWISE_INLINE void start(const BundleSteps& bundle, std::size_t strip,
                                CompensatedRun<T>& own_run) {
        run = &own_run;
        at = strip;
        writes = run->x.data != nullptr;
        writer.start(bundle, at, run->x.data, run->x.stride < 0);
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
        recent_peak = max_magnitude(recent_peak, high[0]);
        writer.put(row, high[order - 1] + rounded(low[order - 1]), writes);
    }

    STRIPWISE_INLINE void checkpoint(std::size_t done) {
        // The floor keeps the products from raising the underflow flag.
        const V floor = select(scale.unit < V(1), V(1 / safe_size<T>), V(0));
        peak = max(peak, max(recent_peak, floor) * scale.unit);
        peak_at_checkpoints = max(peak_at_checkpoints, max_magnitude(floor, high[0]) * scale.unit);
        recent_peak = Real{0};
        if (run->x_exponents.data != nullptr) write_exponents(done);
        const V size = max_magnitude(magnitude(high[0]), high[order - 1]);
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
        peak.store(run->peak + at);
        peak_at_checkpoints.store(run->peak_at_checkpoints + at);
    }

private:
    STRIPWISE_INLINE void write_exponents(std::size_t done) {
        std::make_signed_t<typename Bits<Real>::Word> sums[lane_count<T>];
        scale.exponents.sum.store(sums);
        STRIPWISE_UNROLL_BY(1)
        for (std::size_t lane = 0; lane < lane_count<T>; ++lane) {
            const std::int64_t exponent = run->start_exponents[at + lane] + sums[lane];
            const Strided<std::int64_t> to = run->x_exponents.from((at + lane) * writer.length);
            const std::size_t first = written;
            for (std::size_t row = first; row < done; ++row) to[row] = exponent;
        }
        written = done;
    }
};

/// StripPasses::compensated.
template <class Reader, class T = typename Reader::Number>
static STRIPWISE_FLATTEN void run_compensated(const BundleSteps& bundle,
                                              const BundleBases<T>& bases, CompensatedRun<T>& run) {
    STRIPWISE_UNROLL_BY(1)
    for (std::size_t at = 0; at < bundle.strips; at += lane_count<T>) {
        Reader reader[1];
        CompensatedStrips<T, Reader::order, Reader::driven> strips[1];
        reader[0].start(bundle, at, 0);
        strips[0].start(bundle, at, run);
        iterate_in_lockstep(reader, strips, bundle.strip_length, bases.checkpoint_steps);
        strips[0].finish();
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
