#pragma once

#include "kernels/recurrence/table.hpp"
#include "kernels/rescale.hpp"
#include "kernels/tiles.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

template <class T>
inline constexpr StripShape shape{groups<T> * lane_count<T>, 8, 2016};

/// Each order adds a basis, and from some order on that costs more than the lanes gain.
template <class T>
inline constexpr std::size_t highest_lockstep_order = lane_count<T> == 1   ? 0
                                                      : lane_count<T> == 2 ? 2
                                                      : lane_count<T> == 4 ? 3
                                                      : lane_count<T> == 8 ? 5
                                                                           : highest_order;

/// Rows between looks at the size of the bases. A step may grow them by 2^24 in double and 2^6 in
/// float; if they overflow all the same, the driver runs the plain loop.
template <class T>
inline constexpr std::size_t rescale_period = sizeof(RealOf<T>) == sizeof(float) ? 16 : 32;

template <class T>
STRIPWISE_INLINE Pack<RealOf<T>> size_of(const Lanes<T>* state, std::size_t order) {
    Pack<RealOf<T>> size = magnitude(state[0]);
    STRIPWISE_UNROLL
    for (std::size_t j = 1; j < order; ++j) size = max_magnitude(size, state[j]);
    return size;
}

template <class Real>
STRIPWISE_INLINE bool leaves_safe_sizes(Pack<Real> least, Pack<Real> largest) {
    return any((least < 1 / safe_size<Real>) | (largest > safe_size<Real>));
}

/// What has been taken out of a register of bases.
template <class T>
struct BasisScale {
    using Real = RealOf<T>;
    using V = Pack<Real>;

    Exponents<Real> exponents;
    V faded = Real{0};

    /// A basis this small may be zero, or may have underflowed. It goes on at this size, so that
    /// matching can tell whether it would matter.
    static constexpr Real faint = std::numeric_limits<Real>::min() / epsilon<Real>;

    STRIPWISE_INLINE void rescale(Lanes<T>* state, std::size_t order) {
        constexpr Real largest = 1 / std::numeric_limits<Real>::min();
        const V size = size_of<T>(state, order);
        const auto fades = size < faint;
        faded = select(fades, V(1), faded);
        state[order - 1] = select(fades, from_real<T>(faint), state[order - 1]);
        const V factor = exponents.take(min(max(size, V(faint)), V(largest)));
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) state[j] = state[j] * factor;
    }

    /// The exponents as numbers. Adding them to a power of two's mantissa converts them.
    STRIPWISE_INLINE V exponent_values() const {
        const V offset = Real{1.5} / epsilon<Real>;
        return (Bits<Real>::of(offset) + exponents.sum).as_pack() - offset;
    }
};

template <class T>
STRIPWISE_INLINE void store_end(BlockEnds<T>& ends, std::size_t sequence, std::size_t component,
                                std::size_t group, Lanes<T> value) {
    auto& parts = ends.values[sequence][component];
    if constexpr (is_complex<T>) {
        value.re.store(parts[0] + group * lane_count<T>);
        value.im.store(parts[1] + group * lane_count<T>);
    } else {
        value.store(parts[0] + group * lane_count<T>);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
