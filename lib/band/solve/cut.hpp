#pragma once

#include "kernels/band/rows.hpp"

namespace stripwise::detail {

/// Where the strips of a band lie: a head of `width` rows, then bundles of strips, then a tail of
/// at least `width` rows. The last `width` rows of each strip are its joint, and the head counts as
/// a joint too. The joints and the tail are the rows of the reduced system. Only the head and the
/// tail can reach outside the matrix, or round a ring.
class BandCut {
public:
    /// Strips are as even as can be, and have at most `longest` rows. If they would have fewer than
    /// 2·width, there are no bundles.
    BandCut(std::size_t rows, std::size_t width, std::size_t strips, std::size_t longest)
        : rows_(rows),
          width_(width),
          strips_(strips),
          steps_(rows < 2 * width * (strips + 1) ? 0 : (rows - 2 * width) / strips),
          bundles_(divide_up(steps_, std::max(longest, 4 * width))) {}

    std::size_t bundles() const { return bundles_; }
    Bundle bundle(std::size_t k) const {
        const std::size_t first = start_of_share(steps_, k, bundles_);
        return {width_ + first * strips_, start_of_share(steps_, k + 1, bundles_) - first};
    }

    std::size_t tail_row() const { return width_ + steps_ * strips_; }

    /// In the reduced system: where the joint before a strip of bundle k starts, where the tail
    /// does, and the number of rows.
    std::size_t joint_before(std::size_t k, std::size_t strip = 0) const {
        return (k * strips_ + strip) * width_;
    }
    std::size_t reduced_tail() const { return joint_before(bundles_) + width_; }
    std::size_t reduced_rows() const { return reduced_tail() + rows_ - tail_row(); }

private:
    std::size_t rows_, width_, strips_, steps_, bundles_;
};

}  // namespace stripwise::detail
