#pragma once

#include "kernels/recurrence/basis.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// What the first pass sees at its samples, for one register of strips. It stays in memory, so that
/// the sequences can live in registers. All orders and forms share its rare steps.
template <class T>
struct Samples {
    using Real = RealOf<T>;
    using V = Pack<Real>;

    std::size_t order;
    LaneScale<Real> scale;
    V pace = 1, inverse_pace = 1, size = 1, least = 1, rise = 1, faded = 0;
    V reach[highest_order], driven_reach[2] = {0, 0};
    V recent_reach[highest_order];  ///< Since the last rescaling, and on its scale.

    STRIPWISE_NOINLINE void start(std::size_t own_order, const StripForms<T>& forms,
                                  std::size_t at) {
        order = own_order;
        if (forms.any_slope) {
            pace = V::load(forms.paces + at);
            inverse_pace = V(1) / pace;
        }
        for (std::size_t j = 0; j < order; ++j) reach[j] = recent_reach[j] = Real(j == 0);
    }

    /// Bases that have vanished go on from a faint size, so that the samples still show how the
    /// later steps amplify a rounding.
    STRIPWISE_NOINLINE void rescale(Lanes<T>* bases) {
        settle_reach();
        const V floor = least_exact<Real>;
        const auto fades = equal(size, V(0));
        faded = select(fades, V(1), faded);
        Lanes<T>& corner = bases[order * order - 1];
        corner = select(fades, from_real<T>(floor), corner);
        const V factor = scale.take(size);
        size = select(fades, floor, size) * factor;
        // It stays at the floor or above, so that no product here raises the underflow flag.
        least = min(max(least, floor * max(inverse_power_of_two(factor), V(1))) * factor, size);
        for (std::size_t k = 0; k < order * order; ++k) bases[k] = bases[k] * factor;
    }

    STRIPWISE_NOINLINE void write_bases(const Lanes<T>* bases, BlockEnds<T>& ends, std::size_t at) {
        settle_reach();
        for (std::size_t j = 0; j < order; ++j) {
            reach[j].store(ends.reach[j] + at);
            for (std::size_t i = 0; i < order; ++i) store_parts<T>(ends.bases[j][i], at, *bases++);
        }
        scale.exponent_values().store(ends.exponents + at);
        faded.store(ends.faded + at);
        (size * scale.unit).store(ends.size + at);
        rise.store(ends.rise + at);
    }

private:
    STRIPWISE_INLINE void settle_reach() {
        for (std::size_t j = 0; j < order; ++j) {
            reach[j] = max(reach[j], recent_reach[j] * scale.unit);
            recent_reach[j] = Real{0};
        }
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
