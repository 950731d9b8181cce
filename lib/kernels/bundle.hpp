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

/// The entries of several strips, or lines of a batch, in the caller's memory. Entry i of the one
/// that goes to lane s is data[i · row_stride + s · lane_stride].
template <class T>
struct Strided2D {
    T* data;
    std::size_t row_stride, lane_stride;
};

/// Consecutive rows of a problem, for a serial loop. Row i of them is at first + i · stride in the
/// arrays. The stride is 1, but in packed arrays, where it is the number of strips in a bundle.
struct SerialRows {
    std::size_t first;
    std::size_t rows;
    std::size_t stride = 1;
};

}  // namespace stripwise::detail
