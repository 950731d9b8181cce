#pragma once

#include "stripwise/lanes/adapter/complex.hpp"
#include "stripwise/lanes/rescale.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// The exponents of the lines in one register. Nothing here guards against overflow or underflow:
/// the driver learns of them from the floating-point flags.
template <class T>
class LineScale {
public:
    /// Brings the size of each lane's state near 1.
    STRIPWISE_INLINE void rescale(Lanes<T>& oldest, Lanes<T>& newest, bool is_driven) {
        constexpr Real least = std::numeric_limits<Real>::min();
        const Lanes<T> values[2] = {oldest, newest};
        const V size = max_magnitude(magnitude(oldest), newest);
        const V factor =
            exponents_.take(select(size > V(0), min(max(size, V(least)), V(1 / least)), V(1)));
        oldest = values[0] * factor;
        newest = values[1] * factor;
        if (is_driven) driving_factor_ = driving_factor_ * factor;
    }

    /// A driving term on the scale of the state.
    STRIPWISE_INLINE Lanes<T> scaled(Lanes<T> driving) const { return driving * driving_factor_; }

    STRIPWISE_INLINE void write(std::int64_t* exponents) const {
        std::make_signed_t<typename Bits<Real>::Word> sums[lane_count<T>];
        exponents_.sum.store(sums);
        for (std::size_t lane = 0; lane < lane_count<T>; ++lane) exponents[lane] = sums[lane];
    }

private:
    using Real = RealOf<T>;
    using V = Pack<Real>;

    Exponents<Real> exponents_;
    V driving_factor_ = Real{1};
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
