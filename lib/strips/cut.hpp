#pragma once

#include <algorithm>
#include <cstddef>

#include "support/numbers.hpp"

namespace stripwise::detail {

/// What a kernel asks of its strips.
struct StripShape {
    std::size_t strips;    ///< How many run in lockstep.
    std::size_t multiple;  ///< Their length is a multiple of this.
    std::size_t longest;   ///< And at most this, itself such a multiple.
};

/// Equal strips that lie end to end and run in lockstep. A block is the unit of a thread's work.
struct Block {
    std::size_t first_row;
    std::size_t strip_length;
};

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

}  // namespace stripwise::detail
