#pragma once

#include "stripwise/lanes/checkpoints.hpp"

// The rounding errors of a strip, as the first pass predicts them from the sizes of its solutions.
// The prediction holds for two kinds of strip. Any other must be refined.
//
// A strip is *dominant* if it is homogeneous, and in no step of y⁰¹ the term b·y[i] is more than
// half of the new value y[i+2]. An error in the ratio of two neighbours then halves in each step,
// so the bases are accurate relative to their own size, however fast they grow or decay. At order 1
// every homogeneous strip is dominant.
//
// A strip is *tame* if its bases do not grow much, since growth amplifies the roundings before it.
// The limit is a factor of 6, or of 64 in a strip that forgets its start, since the errors of such
// strips do not accumulate. But there the solution may decay faster still than the bases, and fall
// below its own errors. That is harmless only if a driving term keeps it up.
//
// "Fitted" means: set so that tests/recurrence/fuzz_test.cpp finds no result that misses the
// promise. The limits above are, and that test keeps the seeds that forced a factor.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Bases that end below this size have forgotten the state that entered the strip. Fitted.
inline constexpr float forgotten = 0x1p-7F;

/// How far the later steps of a tame strip amplify its roundings, given the growth g of its bases.
/// All factors are fitted.
/// - Up to order 2 it is max(1, g/4). The rest shows when the guard takes the error through the
///   next strip.
/// - At order 2 it is 2g if the bases end parallel without having decayed. The solution then does
///   not oscillate, so its steps round alike and their errors add up.
/// - Above order 2 it is order·max(1, g/2), for what the longer sums amplify.
template <class Number, std::size_t order, class V>
STRIPWISE_INLINE V amplification(const Number (&y)[order][order], V size, V growth, V unit) {
    if constexpr (order > 2) return V(order) * max(V(1), growth * V(0.5));
    const V usual = max(V(1), growth * V(0.25));
    if constexpr (order == 2) {
        // The lanes that have forgotten get a factor of 0, so that nothing underflows in them.
        const auto remembers = size >= V(forgotten);
        const V factor = select(remembers, unit, V(0));
        const V determinant = magnitude(y[0][0] * factor * y[1][1] - y[0][1] * factor * y[1][0]);
        return select(remembers & (determinant * factor < V(forgotten)), growth + growth, usual);
    }
    return usual;
}

/// Sets what `bases` predicts for the strips from `at` on. Each step rounds numbers of the size of
/// the bases times the entering state, and the squares of `length` such errors add up.
template <class T, std::size_t order, bool differences>
STRIPWISE_INLINE void predict_bases(const Lanes<T> (&y)[order][order],
                                    const Checkpoints<T, order, differences>& record,
                                    std::size_t length, BundleBases<T>& bases, std::size_t at) {
    using V = Pack<RealOf<T>>;
    const auto steps = static_cast<RealOf<T>>(static_cast<std::ptrdiff_t>(length));
    const V unit = record.scale.unit, size = record.size * unit;
    const V rounding =
        V(epsilon<T> / 2 * builtin::sqrt(steps)) * amplification(y, size, record.growth, unit);
    const auto forgets = size < V(forgotten);
    bases.any_forgets |= any(forgets);
    bases.all_tame &= all(record.growth <= select(forgets, V(64), V(6)));
    size.store(bases.size + at);
    record.growth.store(bases.growth + at);
    rounding.store(bases.rounding + at);

    const auto set = [&](std::size_t i, std::size_t j, V error) STRIPWISE_INLINE_LAMBDA {
        (error * error).store(bases.variances[i][j] + at);
    };
    const V error = rounding * max(size, V(forgotten));
    set(0, 0, error);
    if constexpr (differences) {
        // The state is (y, δ). Over a quarter of a period, which is about 1.5/rate steps, δ turns
        // into a y of δ/rate, and y into a δ of rate·y. In a shorter strip δ is largest at an end,
        // and is the sum of two terms there. A strip in plain form has the rate 1.
        const auto turns = record.rate * V(steps) > V(1.5);
        const V from_y = max(magnitude(y[0][1]) * unit, V(0x1p-30F));
        set(0, 1, error * record.inverse_rate);
        set(1, 0, select(turns, error * record.rate, V(1.5) * rounding * from_y));
        set(1, 1, select(turns, error, V(1.5) * error));
    }
}

/// The variance that dominant strips have in place of that. A step rounds two terms, and what it
/// loses is doubled at most.
template <class T>
STRIPWISE_INLINE void predict_dominant_bases(std::size_t order, const BundleSteps& bundle,
                                             const PerStrip<T>& sizes, BundleBases<T>& bases) {
    using V = Pack<RealOf<T>>;
    const RealOf<T> rounding = epsilon<T> / 2 * static_cast<RealOf<T>>(order);
    const V variance = rounding * rounding * static_cast<RealOf<T>>(bundle.strip_length);
    for (std::size_t at = 0; at < bundle.strips; at += lane_count<T>) {
        const V size = V::load(sizes + at);
        (size * size * variance).store(bases.variances[0][0] + at);
    }
}

/// Sets what `particular` predicts for the strips from `at` on. `first` and `last` are the largest
/// magnitudes of those values in the state z of the particular solution.
template <class T, std::size_t order, bool differences>
STRIPWISE_INLINE void predict_particular(const Lanes<T> (&z)[order], Pack<RealOf<T>> first,
                                         Pack<RealOf<T>> last, const BundleBases<T>& bases,
                                         BundleParticular<T>& particular, std::size_t at) {
    using V = Pack<RealOf<T>>;
    const V rounding = V::load(bases.rounding + at);
    // The floor only keeps the product from raising the underflow flag.
    const auto error_of = [&](V size) STRIPWISE_INLINE_LAMBDA {
        return select(is_zero(size), size, rounding * max(size, V(least_exact<T> * 4)));
    };
    V size = max(first, last), last_size = size;
    if constexpr (differences) {
        const V rate = V::load(bases.rates + at);
        size = max(first, last / rate);
        last_size = select(rate < V(1), last, size);
    }
    error_of(size).store(particular.errors[0] + at);
    error_of(last_size).store(particular.errors[1] + at);

    // z = x - Y·(entering x), so max|z| ≤ (1 + Σ peaks of Y)·max|x|.
    V peaks = 1;
    STRIPWISE_UNROLL
    for (std::size_t j = 0; j < order; ++j) peaks = peaks + V::load(bases.peaks[j] + at);
    (select(first < peaks * V(least_exact<T>), V(0), first) / peaks)
        .store(particular.least_peak + at);
    particular.any_fades |= any((V::load(bases.size + at) < V(forgotten)) & is_zero(z[order - 1]));
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
