#pragma once

#include "stripwise/lanes/adapter/transpose.hpp"

// The shuffles of a prefix scan across the lanes of a register, by Sklansky's method.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// A scan takes log₂(lanes) rounds.
template <class Real>
inline constexpr std::size_t scan_rounds = (Pack<Real>::width > 1) + (Pack<Real>::width > 2) +
                                           (Pack<Real>::width > 4) + (Pack<Real>::width > 8);

/// For one round. In each block of 2^(round + 1) lanes, the later half takes the last lane of the
/// earlier half, and the earlier half takes the second register. The later lanes are the upper ones
/// unless `backward`.
template <std::size_t round, bool backward = false>
struct EarlierHalf {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        constexpr std::size_t half = std::size_t{1} << round;
        if (((lane & half) != 0) == backward) return width + lane;
        return backward ? lane / half * half + half : lane / half * half - 1;
    }
};

/// Each lane takes the one before it, and the first takes the second register.
struct LaneBefore {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        return lane > 0 ? lane - 1 : width;
    }
};

/// All lanes take the last.
template <bool backward = false>
struct LastLane {
    static constexpr std::size_t source(std::size_t /*lane*/, std::size_t width) {
        return backward ? 0 : width - 1;
    }
};

template <std::size_t round>
struct OtherHalf {
    static constexpr std::size_t source(std::size_t lane, std::size_t /*width*/) {
        return lane ^ std::size_t{1} << round;
    }
};

/// As lane_max, but in log₂(lanes) steps.
template <class Real>
STRIPWISE_INLINE Real largest_lane(Pack<Real> x) {
    unroll<scan_rounds<Real>>(
        [&](auto round) STRIPWISE_INLINE_LAMBDA { x = max(x, shuffle<OtherHalf<round>>(x, x)); });
    return first_lane(x);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
