#include "lines/walk.hpp"

#include <algorithm>

namespace stripwise::detail {

LineWalk::LineWalk(const LineGrid& grid, std::initializer_list<LineStrides> arrays,
                   std::size_t lanes)
    : rows_(grid.rows),
      count_(grid.count()),
      extents_(grid.extents),
      axes_{0, 1, 2},
      leading_(*arrays.begin()) {
    if (count_ == extents_[0]) {
        run_ = count_;
        return;
    }
    // An axis on which the first array does not move comes last.
    const auto distance = [&](std::size_t axis) {
        return leading_[axis] == 0 ? SIZE_MAX : distance_of(leading_[axis]);
    };
    LineIndex by_stride = axes_;
    std::ranges::sort(by_stride, {}, [&](std::size_t axis) {
        return std::tuple(extents_[axis] == 1, distance(axis), axis);
    });
    const auto continues = [&](std::size_t faster, std::size_t slower) {
        return std::ranges::all_of(arrays, [&](const LineStrides& strides) {
            // Unsigned, since a product that wraps round must do no harm.
            return static_cast<std::size_t>(strides[slower]) ==
                   static_cast<std::size_t>(strides[faster]) * extents_[faster];
        });
    };
    for (std::size_t first = 0; first < other_axes && run_ < lanes; ++first) {
        LineIndex order = by_stride;
        std::rotate(order.begin(), order.begin() + static_cast<std::ptrdiff_t>(first), order.end());
        std::size_t run = extents_[order[0]], next = 1;
        for (; next < other_axes && continues(order[next - 1], order[next]); ++next)
            run *= extents_[order[next]];
        if (run <= run_) continue;
        run_ = run;
        axes_ = order;
        next_run_ = next == other_axes || leading_[order[0]] == 0
                        ? 0
                        : leading_[order[next]] / leading_[order[0]];
    }
}

}  // namespace stripwise::detail
