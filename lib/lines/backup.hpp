#pragma once

#include <algorithm>

#include "lines/grid.hpp"
#include "support/buffer.hpp"

// Passes over all entries of some lines in the order of memory, and a copy that can be put back.
namespace stripwise::detail {

/// The four axes of some lines, of which axis 0 runs along each line, sorted by their strides.
struct MemoryOrder {
    template <class Entry>
    MemoryOrder(const LineGrid& grid, const Lines<Entry>& lines)
        : extents{grid.rows, grid.extents[0], grid.extents[1], grid.extents[2]},
          strides{lines.row_stride, lines.strides[0], lines.strides[1], lines.strides[2]} {
        std::ranges::sort(axes, {}, [&](std::size_t k) {
            return std::pair{extents[k] > 1 ? distance_of(strides[k]) : SIZE_MAX, k};
        });
    }

    std::array<std::size_t, most_axes> extents;
    std::array<std::ptrdiff_t, most_axes> strides;
    std::array<std::size_t, most_axes> axes{0, 1, 2, 3};  ///< From the fastest to the slowest.
};

/// Calls visit(first, stride, count) for runs of entries along the fastest axis.
template <class Entry, class Visit>
void for_each_run(const LineGrid& grid, const Lines<Entry>& lines, const Visit& visit) {
    const MemoryOrder order(grid, lines);
    const auto [a, b, c, d] = order.axes;
    for (std::size_t k = 0; k < order.extents[d]; ++k) {
        for (std::size_t j = 0; j < order.extents[c]; ++j) {
            Entry* const plane =
                lines.data + offset_of(k, order.strides[d]) + offset_of(j, order.strides[c]);
            for (std::size_t i = 0; i < order.extents[b]; ++i)
                visit(plane + offset_of(i, order.strides[b]), order.strides[a], order.extents[a]);
        }
    }
}

/// A copy of some lines that a call is about to overwrite.
template <class T>
class LineBackup {
public:
    LineBackup(const LineGrid& grid, const Lines<T>& lines)
        : grid_(grid), lines_(lines), copy_(grid.rows * grid.count()) {
        T* next = copy_.data();
        for_each_run(grid, lines, [&](const T* first, std::ptrdiff_t stride, std::size_t count) {
            if (stride == 1) std::copy_n(first, count, next);
            for (std::size_t k = 0; k < count && stride != 1; ++k)
                next[k] = first[offset_of(k, stride)];
            next += count;
        });
    }

    /// Puts back each line for which is_wanted(its index) holds.
    template <class IsWanted>
    void restore(const IsWanted& is_wanted) const {
        const MemoryOrder order(grid_, lines_);
        std::array<std::ptrdiff_t, most_axes> strides{};
        std::size_t stride = 1;
        for (const std::size_t axis : order.axes) {
            strides[axis] = static_cast<std::ptrdiff_t>(stride);
            stride *= order.extents[axis];
        }
        const Lines<const T> copy{copy_.data(), strides[0], {strides[1], strides[2], strides[3]}};
        const auto [first, second, third] = grid_.extents;
        for (std::size_t k = 0; k < grid_.count(); ++k) {
            const LineIndex index{k % first, k / first % second, k / first / second % third};
            if (!is_wanted(index)) continue;
            for (std::size_t i = 0; i < grid_.rows; ++i)
                *lines_.from(index).at(i) = *copy.from(index).at(i);
        }
    }

private:
    LineGrid grid_;
    Lines<T> lines_;
    Buffer<T> copy_;
};

}  // namespace stripwise::detail
