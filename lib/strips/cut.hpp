#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>

#include "kernels/bundle.hpp"
#include "support/numbers.hpp"

// The first step of Gibbs's method: the division of a problem's rows into strips.
//
// The paper gives each processor one long strip. Here a processor is a SIMD lane, so strips come in
// bundles that fill the lanes, and are short enough for a bundle to stay in the cache:
//
//     | strip 0 | strip 1 | ... | strip 15 | strip 0 | ... | strip 15 | ... | tail |
//     |<------------ bundle 0 ------------>|<------- bundle 1 ------->|
//
// The walks of recurrences and Sturm sequences move the bundles to the end, and so run the
// left-over rows first. There those rows are called the head.
namespace stripwise::detail {

/// Bundles of the longest strips that the shape allows, then up to two bundles of shorter strips,
/// then a tail of under shape.strips · shape.multiple rows for a serial loop. The cut does not
/// depend on the number of threads, and so neither do the results.
class Cut {
public:
    Cut(std::size_t rows, StripShape shape) : shape_(shape) {
        // Both are powers of two, and a shift is far quicker than a division.
        std::size_t rest = rows >> std::countr_zero(shape.strips) & ~(shape.multiple - 1);
        if (rest >= shape.longest) {
            full_bundles_ = rest / shape.longest;
            rest %= shape.longest;
        }
        // Strips that lie nearly a multiple of 128 rows apart map to the same few cache sets, and
        // run up to five times slower. So such a last bundle is split in two, of 96 rows and of the
        // rest. The 248 and the 96 are fitted.
        last_lengths_[1] = rest >= 248 && (rest + 8) % 128 <= 16 ? 96 : 0;
        last_lengths_[0] = rest - last_lengths_[1];
    }

    std::size_t bundles() const {
        return full_bundles_ + (last_lengths_[0] > 0 ? 1 : 0) + (last_lengths_[1] > 0 ? 1 : 0);
    }
    std::size_t strips_per_bundle() const { return shape_.strips; }
    std::size_t tail_begin() const {
        return (full_bundles_ * shape_.longest + last_lengths_[0] + last_lengths_[1]) *
               shape_.strips;
    }

    Bundle bundle(std::size_t index) const {
        if (index < full_bundles_) return {index * shape_.longest * shape_.strips, shape_.longest};
        const std::size_t before = index > full_bundles_ ? last_lengths_[0] : 0;
        return {(full_bundles_ * shape_.longest + before) * shape_.strips,
                last_lengths_[index - full_bundles_]};
    }

private:
    StripShape shape_;
    std::size_t full_bundles_ = 0;
    std::size_t last_lengths_[2] = {};
};

/// The shape with `longest` as its longest strip, or unchanged if that is 0. Tests use it to cut a
/// small problem into many bundles.
inline StripShape with_longest(StripShape shape, std::size_t longest) {
    return {shape.strips, shape.multiple, longest == 0 ? shape.longest : longest};
}

/// Where strip number `strip`, of a bundle of `strips`, lies in the caller's arrays or in packed
/// ones.
inline SerialRows strip_of(Bundle bundle, std::size_t strips, std::size_t strip, bool packed) {
    if (packed) return {bundle.first_row + strip, bundle.strip_length, strips};
    return {bundle.first_row + strip * bundle.strip_length, bundle.strip_length};
}

}  // namespace stripwise::detail
