#pragma once

#include <array>

#include "kernels/bundle.hpp"
#include "stripwise/array_view.hpp"

// The lines of arrays that share their extents. Every batch, set of columns or set of channels is
// described in this way. A line is named by its indices on the three other axes.
namespace stripwise::detail {

inline constexpr std::size_t other_axes = most_axes - 1;

using LineIndex = std::array<std::size_t, other_axes>;
using LineStrides = std::array<std::ptrdiff_t, other_axes>;

struct LineGrid {
    std::size_t rows;   ///< In each line.
    LineIndex extents;  ///< Of the other axes, in their order, and then 1 for those it lacks.

    std::size_t count() const { return extents[0] * extents[1] * extents[2]; }
};

/// Where the lines of one array lie. Entry is const for an input.
template <class Entry>
struct Lines {
    Entry* data;  ///< Null for an output that is not wanted.
    std::ptrdiff_t row_stride;
    LineStrides strides;  ///< 0 on each axis of extent 1.

    bool is_shared() const { return (strides[0] | strides[1] | strides[2]) == 0; }

    /// One line, or some that follow it along an axis.
    Strided2D<Entry> from(const LineIndex& index, std::size_t along = 0) const {
        std::ptrdiff_t offset = 0;
        for (std::size_t k = 0; k < other_axes && data != nullptr; ++k)
            offset += static_cast<std::ptrdiff_t>(index[k]) * strides[k];
        return {data + offset, row_stride, strides[along]};
    }

    /// The lines with row `first` as their row 0. That row need not exist, if it is never read.
    Lines from_row(std::ptrdiff_t first) const {
        return {data == nullptr ? nullptr : data + first * row_stride, row_stride, strides};
    }
    /// The first `rows` rows, at least one, in the opposite order.
    Lines reversed(std::size_t rows) const {
        return {from_row(static_cast<std::ptrdiff_t>(rows) - 1).data, -row_stride, strides};
    }

    operator Lines<const Entry>() const requires(!std::is_const_v<Entry>) {
        return {data, row_stride, strides};
    }
};

/// The lines along an axis of a view with this layout.
inline LineGrid grid_of(const ViewLayout& view, std::size_t axis) {
    LineGrid grid{view.extents[axis], {1, 1, 1}};
    for (std::size_t k = 0; k + 1 < view.rank; ++k)
        grid.extents[k] = view.extents[k < axis ? k : k + 1];
    return grid;
}

/// All lines share a view of rank 1, whatever the axis.
template <class Entry>
Lines<Entry> lines_of(const ArrayView<Entry>& view, std::size_t axis) {
    const ViewLayout& layout = view.layout();
    const std::size_t own_axis = layout.rank == 1 ? 0 : axis;
    // On an axis of extent 1 a stride means nothing, and may be any number.
    const auto stride = [&](std::size_t k) {
        return layout.extents[k] > 1 ? layout.strides[k] : 0;
    };
    Lines<Entry> lines{view.data(), stride(own_axis), {}};
    for (std::size_t k = 0; k + 1 < layout.rank; ++k)
        lines.strides[k] = stride(k < axis ? k : k + 1);
    return lines;
}

}  // namespace stripwise::detail
