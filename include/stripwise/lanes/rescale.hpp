#pragma once

#include "stripwise/lanes/adapter/bits.hpp"

// Exact rescaling, which keeps a growing or decaying sequence within the floating-point range.
namespace stripwise::detail::STRIPWISE_TARGET {

/// The powers of two taken out of each lane of a sequence: true value = mantissa · 2^exponent.
template <class Real>
struct Exponents {
    Bits<Real> sum = Bits<Real>::all(0);

    /// Adds the exponent of `size` to the sum, and returns the power of two that brings `size` into
    /// [1, 2). The caller must multiply the sequence by that. `size` must be below 2^1023, or 2^127
    /// in float. A zero or subnormal size gets the largest finite power of two.
    STRIPWISE_INLINE Pack<Real> take(Pack<Real> size) {
        using B = Bits<Real>;
        const B field = B::of(size) & B::all(B::exponent_mask);
        sum = sum + (field >> B::mantissa_bits) - B::all(B::exponent_bias);
        return inverse_power_of_two(size);
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET
