#include "bindings/python/line_blocks.hpp"

#include <algorithm>
#include <cstdlib>

#include "support/checks.hpp"

namespace stripwise::python {

LineBlocks::LineBlocks(const Layout& all) {
    std::size_t lines = 1;
    for (std::size_t axis = 1; axis < all.rank(); lines *= all.extent(axis++)) {
        if (all.extent(axis) != 1) outer_.push_back({axis, all.extent(axis), lines});
    }
    count_ = lines;
}

void LineBlocks::merge(std::span<const Layout> arrays) {
    std::size_t kept = 0;
    for (const Axis axis : outer_) {
        const auto continues = [&](const Layout& array) {
            const Axis& faster = outer_[kept - 1];
            return array.stride(axis.fastest) ==
                   array.stride(faster.fastest) * static_cast<std::ptrdiff_t>(faster.extent);
        };
        if (kept > 0 && std::ranges::all_of(arrays, continues)) {
            outer_[kept - 1].extent *= axis.extent;
        } else {
            outer_[kept++] = axis;
        }
    }
    outer_.resize(kept);
}

template <class Test>
void LineBlocks::split(const Test& is_inner) {
    if (count_ == 0) return;
    for (std::size_t k = 0, left = outer_.size(); left-- > 0;) {
        const Axis& axis = outer_[left];
        if (!is_inner(axis)) continue;
        inner_[k] = axis.fastest;
        extents_[k] = axis.extent;
        lines_apart_[k++] = axis.lines_apart;
    }
    outer_.resize(outer_.size() - std::ranges::remove_if(outer_, is_inner).size());
    count_ /= lines_in_each();
}

LineBlocks::LineBlocks(std::span<const Layout> arrays, const Layout& leader, std::size_t most_inner,
                       Merging merging)
    : LineBlocks(arrays[0]) {
    for (const Layout& array : arrays) {
        for (std::size_t axis = 1; axis < array.rank(); ++axis) {
            if (array.extent(axis) != 1)
                detail::check_length("an axis", array.extent(axis), arrays[0].extent(axis));
        }
    }
    if (merging == Merging::where_possible) merge(arrays);

    // An axis that is too short to fill a register gains little from lying close.
    constexpr std::size_t fewest_close_lines = 8;
    std::size_t closest = 0;
    for (const Axis& axis : outer_) {
        const std::ptrdiff_t distance = std::abs(leader.stride(axis.fastest));
        if (distance != 0 && axis.extent >= fewest_close_lines &&
            (closest == 0 || distance < std::abs(leader.stride(closest))))
            closest = axis.fastest;
    }
    Axes ranked;
    for (const Axis& axis : outer_) ranked.push_back(axis);
    std::ranges::sort(ranked, std::greater(), [&](const Axis& axis) {
        return std::tuple(axis.fastest == closest, axis.extent, axis.fastest);
    });
    ranked.resize(std::min(ranked.size(), most_inner));
    split([&](const Axis& axis) {
        return std::ranges::count(ranked, axis.fastest, &Axis::fastest) > 0;
    });
}

LineBlocks LineBlocks::widened_to(const Layout& wider) const {
    LineBlocks blocks(wider);
    blocks.split([&](const Axis& axis) { return std::ranges::count(inner_, axis.fastest) > 0; });
    return blocks;
}

template <class Weight>
auto LineBlocks::outer_sum(std::size_t block, const Weight& weight) const {
    using Sum = decltype(weight(Axis{}));
    Sum sum = 0;
    for (const Axis& axis : outer_) {
        sum += static_cast<Sum>(block % axis.extent) * weight(axis);
        block /= axis.extent;
    }
    return sum;
}

std::size_t LineBlocks::source_of(const LineBlocks& wider, std::size_t block) const {
    return wider.outer_sum(block, [&](const Axis& axis) -> std::size_t {
        std::size_t blocks_apart = 1;
        for (const Axis& own : outer_) {
            if (own.fastest == axis.fastest) return blocks_apart;
            blocks_apart *= own.extent;
        }
        return 0;
    });
}

std::ptrdiff_t LineBlocks::offset_of(const Layout& array, std::size_t block) const {
    return outer_sum(block, [&](const Axis& axis) { return array.stride(axis.fastest); });
}

std::size_t LineBlocks::number_of(std::size_t block, const detail::LineIndex& index) const {
    std::size_t number = outer_sum(block, [](const Axis& axis) { return axis.lines_apart; });
    for (std::size_t k = 0; k < index.size(); ++k) number += index[k] * lines_apart_[k];
    return number;
}

detail::LineIndex LineBlocks::index_of(std::size_t k) const {
    return {k / extents_[2] / extents_[1], k / extents_[2] % extents_[1], k % extents_[2]};
}

}  // namespace stripwise::python
