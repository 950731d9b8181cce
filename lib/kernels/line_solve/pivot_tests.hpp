#pragma once

#include "kernels/line_solve/panel.hpp"

// Two tests that let an elimination stand. Each sees every row as it is eliminated, through take(),
// and then the middle row. go_on() is false once there is no point in further rows.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// By how much a real row is diagonally dominant. Holding back 8 eps keeps rounded ratios within 1.
template <class T>
STRIPWISE_INLINE Pack<T> dominance_margin(const Row<Pack<T>>& row) {
    return fms(abs(row.diagonal), Pack<T>(1 - 8 * epsilon<T>), abs(row.lower) + abs(row.upper));
}

/// The lanes of a register of real rings in which every row is strictly diagonally dominant.
template <class T>
STRIPWISE_NOINLINE Mask<T> dominant_rings(const LineMatrices<T>& m, std::size_t count,
                                          std::size_t s) {
    Pack<T> margin = 1;
    const auto take = [&](std::ptrdiff_t, Pack<T> lower, Pack<T> diagonal,
                          Pack<T> upper) STRIPWISE_INLINE_LAMBDA {
        margin = min(margin, dominance_margin<T>({lower, diagonal, upper, {}}));
    };
    for_each_row_of_register(m.rows, count, s, take, m.lower, m.diagonal, m.upper);
    return margin > T{0};
}

/// The cheap test, for real numbers: every row of the whole panel is strictly diagonally dominant,
/// and no pivot or y is so large that its square overflows. Then no matrix is singular, no pivot
/// grows, and no |ratio| exceeds 1, so back substitution cannot overflow.
template <class T>
class DominanceTest {
public:
    using V = Pack<T>;

    template <class Work>
    STRIPWISE_INLINE void start(const Work& /*work*/, Half /*half*/) {}

    STRIPWISE_INLINE void take(std::ptrdiff_t /*s*/, const Row<V>& row, V pivot, V /*update*/,
                               V y) {
        margin_ = min(margin_, dominance_margin<T>(row));
        pivot_squares_ = fma(pivot, pivot, pivot_squares_);
        y_squares_ = fma(y, y, y_squares_);
    }

    /// Returns 0, where an ExactTest may return NaN.
    template <class Work>
    STRIPWISE_INLINE V take_middle(const Work& /*work*/, std::ptrdiff_t s, const Row<V>& row,
                                   V /*ratio_above*/, V /*ratio_below*/, V y) {
        take(s, row, row.diagonal, {}, y);
        return T{0};
    }

    STRIPWISE_INLINE bool go_on() const {
        return all((margin_ > T{0}) &
                   (pivot_squares_ + y_squares_ < std::numeric_limits<T>::max()));
    }

private:
    V margin_ = T{1}, pivot_squares_ = T{0}, y_squares_ = T{0};
};

/// The tests of serial elimination, line by line: no pivot grows, could be zero within its running
/// error bound, or is near overflow. A line that fails gets NaN for that bound.
template <class T>
class ExactTest {
public:
    using Real = RealOf<T>;
    using Size = Pack<Real>;

    /// Growth is harmless if back substitution will pivot, or if every row will be measured.
    STRIPWISE_INLINE explicit ExactTest(bool allows_growth = false)
        : allows_growth_(allows_growth),
          least_update_(allows_growth ? -std::numeric_limits<Real>::max() : least_update) {}

    template <class Work>
    STRIPWISE_INLINE void start(const Work& work, Half half) {
        errors_ = work.errors[half.upwards ? 1 : 0];
        end_ = static_cast<std::ptrdiff_t>(work.count);
        work.for_each_register([&](std::ptrdiff_t s)
                                   STRIPWISE_INLINE_LAMBDA { errors_.store(s, 0); });
    }

    template <class Value>
    STRIPWISE_INLINE void take(std::ptrdiff_t s, const Row<Lanes<T>>& /*row*/, Lanes<T> pivot,
                               Lanes<T> update, Value /*y*/) const {
        PivotError<T, Size> error{errors_[s]};
        if constexpr (is_complex<T>) {
            // Where pivots grow, updates are far from 1, and modulus_bound would be too loose.
            error.take(allows_growth_ ? sqrt(fma(update.re, update.re, update.im * update.im))
                                      : modulus_bound(update));
        } else {
            error.take(abs(update));
        }
        const Mask<Real> passes = (error.last < Real{trusted_pivot_error}) &
                                  (real_part(update) >= least_update_) &
                                  (magnitude(pivot) < std::numeric_limits<Real>::max() / 16);
        errors_.store(s, select(passes, error.last, Size(not_a_number<T>)));
    }

    /// Returns NaN for a line that has failed in any row, and 0 for the others.
    template <class Work, class Value>
    STRIPWISE_INLINE Size take_middle(const Work& work, std::ptrdiff_t s, const Row<Lanes<T>>& row,
                                      Lanes<T> ratio_above, Lanes<T> ratio_below,
                                      Value /*y*/) const {
        const MiddleRow<T, Lanes<T>> met(row, ratio_above, ratio_below, work.errors[0][s],
                                         work.errors[1][s]);
        errors_.store(s, met.error);
        const Mask<Real> is_trusted = met.error + met.fault < Real{trusted_pivot_error};
        return select(allows_growth_ ? is_trusted : is_trusted & !met.grows, Size(0),
                      Size(not_a_number<T>));
    }

    STRIPWISE_INLINE bool go_on() const {
        for (std::ptrdiff_t s = 0; s < end_; s += std::ptrdiff_t{lane_count<T>}) {
            if (any(equal(errors_[s], errors_[s]))) return true;
        }
        return false;
    }

private:
    bool allows_growth_;
    Size least_update_;
    PanelRow<Real> errors_{};
    std::ptrdiff_t end_ = 0;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
