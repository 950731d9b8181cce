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

/// The entries of several strips, or lines of an array, in the caller's memory. Entry i of the one
/// that goes to lane s is data[i · row_stride + s · lane_stride].
template <class T>
struct Strided2D {
    T* data;
    std::ptrdiff_t row_stride, lane_stride;

    STRIPWISE_INLINE T* at(std::size_t row, std::size_t lane = 0) const {
        return data + (static_cast<std::ptrdiff_t>(row) * row_stride +
                       static_cast<std::ptrdiff_t>(lane) * lane_stride);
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
