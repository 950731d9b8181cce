#pragma once

#include <cstddef>

#include "stripwise/lanes/shape.hpp"
#include "support/numbers.hpp"

// How drivers describe rows to kernels.
namespace stripwise::detail {

/// Equal strips that lie end to end and run in lockstep, one to a lane. A bundle is also the unit
/// of a thread's work.
struct Bundle {
    std::size_t first_row;
    std::size_t strip_length;
};

/// The size of a stride. Unlike std::abs, it is defined for the most negative one.
STRIPWISE_INLINE std::size_t distance_of(std::ptrdiff_t stride) {
    return stride < 0 ? -static_cast<std::size_t>(stride) : static_cast<std::size_t>(stride);
}

/// index·stride. The product is unsigned, since in a loop GCC turns only that into a running sum.
STRIPWISE_INLINE std::ptrdiff_t offset_of(std::size_t index, std::ptrdiff_t stride) {
    return static_cast<std::ptrdiff_t>(index * static_cast<std::size_t>(stride));
}

/// The entries of several strips, or lines of an array, in the caller's memory. Entry i of the one
/// that goes to lane s is data[i · row_stride + s · lane_stride].
template <class T>
struct Strided2D {
    T* data;
    std::ptrdiff_t row_stride, lane_stride;

    STRIPWISE_INLINE T* at(std::size_t row, std::size_t lane = 0) const {
        return data + (offset_of(row, row_stride) + offset_of(lane, lane_stride));
    }
    STRIPWISE_INLINE Strided2D from_row(std::size_t first) const {
        return {at(first), row_stride, lane_stride};
    }
    STRIPWISE_INLINE Strided2D from_lane(std::size_t first) const {
        return {at(0, first), row_stride, lane_stride};
    }
    /// Rows `first`, `first` - 1, and so on.
    STRIPWISE_INLINE Strided2D upwards_from(std::size_t first) const {
        return {at(first), -row_stride, lane_stride};
    }
    STRIPWISE_INLINE operator Strided2D<const T>() const requires(!std::is_const_v<T>) {
        return {data, row_stride, lane_stride};
    }
};

/// Consecutive rows of a problem, for a serial loop. Row i of them is at first + i · stride in the
/// arrays. The stride is 1, but in packed arrays, where it is the number of strips in a bundle.
struct SerialRows {
    std::size_t first;
    std::size_t rows;
    std::size_t stride = 1;
};

}  // namespace stripwise::detail
