#pragma once

#include <algorithm>
#include <cstddef>

#include "kernels/block.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {

/// Rows cut into blocks of nearly equal size, and a tail shorter than strips · multiple that is
/// left for a serial loop. The cut does not depend on the number of threads.
class Cut {
public:
    Cut(std::size_t rows, StripShape shape) : shape_(shape) {
        // A unit is `multiple` rows of every strip.
        const std::size_t units = rows / (shape.strips * shape.multiple);
        if (units == 0) return;
        blocks_ = divide_up(units, shape.longest / shape.multiple);
        units_per_block_ = units / blocks_;
        longer_blocks_ = units % blocks_;
    }

    std::size_t blocks() const { return blocks_; }
    std::size_t strips_per_block() const { return shape_.strips; }
    std::size_t tail_begin() const { return block(blocks_).first_row; }

    Block block(std::size_t index) const {
        const std::size_t units_before = index * units_per_block_ + std::min(index, longer_blocks_);
        const std::size_t units = units_per_block_ + (index < longer_blocks_ ? 1 : 0);
        return {units_before * shape_.strips * shape_.multiple, units * shape_.multiple};
    }

private:
    StripShape shape_;
    std::size_t blocks_ = 0;
    std::size_t units_per_block_ = 0;
    std::size_t longer_blocks_ = 0;
};

/// A kernel's shape with shorter strips, unless `longest` is 0.
inline StripShape with_longest(StripShape shape, std::size_t longest) {
    return {shape.strips, shape.multiple, longest == 0 ? shape.longest : longest};
}

/// Where one strip of a block lies in plain or in packed arrays.
inline Stretch strip_of(Block block, std::size_t strips, std::size_t strip, bool packed) {
    if (packed) return {block.first_row + strip, block.strip_length, strips};
    return {block.first_row + strip * block.strip_length, block.strip_length};
}

}  // namespace stripwise::detail
