#pragma once

#include "stripwise/lanes/strip_lanes.hpp"

// What the first pass records at its checkpoints, for the error estimate, and its rescaling.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// The record of the bases in one register of strips. Their size is the largest magnitude in their
/// states. In difference form a difference counts divided by the rate, and the basis that starts
/// from a unit difference counts times the rate.
template <class T, std::size_t order, bool differences>
struct Checkpoints {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    using States = Lanes<T>[order][order];

    LaneScale<Real> scale;
    bool is_rescaled;
    V rate, inverse_rate, growth;
    V kept;  ///< 0 where all bases have become exactly zero, and else 1.
    /// On the scale of the rescaled bases: their size at the latest checkpoint, and their least.
    V size, least;
    V peaks[order];  ///< As in BundleBases.

    STRIPWISE_INLINE void start(const BundleBases<T>& bases, std::size_t at) {
        scale.start();
        is_rescaled = false;
        rate = inverse_rate = growth = kept = size = least = Real{1};
        if constexpr (differences) {
            rate = V::load(bases.rates + at);
            inverse_rate = V(1) / rate;
        }
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) peaks[j] = Real(j == 0);
    }

    /// Notes the sizes of the bases, and rescales them if they need it.
    STRIPWISE_INLINE void note(States& bases) {
        size = size_of(bases);
        growth = max(growth, size / least);
        least = min(least, size);
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            // Any floor far below 1 will do. It keeps the product from raising the underflow flag.
            const V seen = raised_to(V(1 / safe_size<T>), bases[j][0]);
            peaks[j] = max(peaks[j], seen * scale.unit);
        }
        if (STRIPWISE_RARELY(needs_rescaling(size))) rescale(bases);
    }

private:
    STRIPWISE_INLINE V size_of(const States& bases) const {
        if constexpr (differences) {
            return raised_to(
                raised_to(magnitude(bases[0][0]), bases[1][1]),
                max(magnitude(bases[0][1]) * inverse_rate, magnitude(bases[1][0]) * rate));
        }
        V largest = magnitude(bases[0][0]);
        STRIPWISE_UNROLL
        for (std::size_t k = 1; k < order * order; ++k)
            largest = raised_to(largest, bases[k / order][k % order]);
        return largest;
    }

    /// Brings the size of the bases near 1. Bases that are all zero would no longer show how later
    /// steps amplify a rounding, so they start again from a tiny state, which `kept` then discards.
    STRIPWISE_INLINE void rescale(States& bases) {
        is_rescaled = true;
        const V tiny = least_exact<Real>;
        const auto are_zero = is_zero(size);
        kept = select(are_zero, V(0), kept);
        Lanes<T>& newest = bases[order - 1][order - 1];
        newest = newest + from_real<T>(select(are_zero, tiny, V(0)));
        const V factor = scale.take(size);
        size = select(are_zero, tiny, size) * factor;
        // `least` is held at `tiny` or above. If it underflowed, the walk would find the underflow
        // flag raised, and blame the bases.
        least = min(max(least, tiny * max(inverse_power_of_two(factor), V(1))) * factor, size);
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < order * order; ++k)
            bases[k / order][k % order] = bases[k / order][k % order] * factor;
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
