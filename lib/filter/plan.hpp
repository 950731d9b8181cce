#pragma once

#include <algorithm>
#include <bit>

#include "kernels/filter/table.hpp"
#include "simd/tuning.hpp"

// Which method filters a signal, or several channels. No method fails on the samples, so there is
// no fallback: each deals with silence, NaN and infinity itself.
namespace stripwise::detail {

enum class FilterMethod {
    /// The serial loop in transposed direct form II (kernels/filter/loop.hpp). It serves short
    /// signals, and cascades that strips do not suit.
    loop,
    /// Gibbs's strips (kernels/filter/walk.hpp). Zero-state responses and matching give the state
    /// that enters each strip, and then the strips run in lockstep. That adds two multiply-adds to
    /// the five of each step, but it fills all lanes. The last samples, which fill no bundle, take
    /// the loop.
    strips,
};

/// What the plans need to know of a cascade. It is found once, when the Filter is made.
struct CascadeTraits {
    std::size_t sections;
    std::size_t lanes, strips;  ///< In a register and in a bundle, for the type of the samples.
    /// False if a register has one lane, if a pole has a magnitude of 1.001 or more (the transfer
    /// matrices would grow with the strips), if the sections cancel (rounding.hpp), or if a table
    /// overflows.
    bool suits_strips;
    bool corrects_joints;  ///< Whether some section must correct its joints (rounding.hpp).
};

struct SignalPlan {
    FilterMethod method;
    std::size_t shortest_bundle;  ///< For strips: fewer samples than this are left to the loop.
};

/// The plan for one signal of n samples, which may be one of several interleaved channels.
constexpr SignalPlan plan_signal(const CascadeTraits& cascade, std::size_t n, bool is_interleaved,
                                 const FilterTuning& tuning) {
    // The loop overlaps the work of its sections, but each section's matching waits for the section
    // before. So a long cascade gains nothing from the shortest bundle. Correcting the joints
    // counts as a second matching.
    const std::size_t matchings = cascade.sections * (cascade.corrects_joints ? 2 : 1);
    std::size_t shortest =
        shortest_filter_bundle * (matchings < tuning.long_cascade_sections ? 1 : 2);
    // Interleaved samples are moved into lane order one by one.
    if (is_interleaved)
        shortest =
            std::max(shortest, std::bit_ceil(tuning.interleaved_strip_samples) * cascade.strips);
    return {cascade.suits_strips && n >= shortest ? FilterMethod::strips : FilterMethod::loop,
            shortest};
}

/// Several signals of one length.
struct ChannelsShape {
    std::size_t samples;
    std::size_t count;    ///< How many could share a panel: see LineWalk.
    bool is_interleaved;  ///< Whether the samples of a channel are not contiguous.
};

struct ChannelsPlan {
    /// Whether the channels run the serial loop with one in each lane
    /// (kernels/filter/channels.hpp). That needs no matching, but it wastes the spare lanes, and
    /// contiguous channels must be transposed.
    bool in_lanes;
    SignalPlan alone;  ///< Otherwise each channel runs by itself.
};

constexpr ChannelsPlan plan_channels(const CascadeTraits& cascade, const ChannelsShape& channels,
                                     const FilterTuning& tuning) {
    const std::size_t n = channels.samples, count = channels.count, lanes = cascade.lanes;
    const SignalPlan alone = plan_signal(cascade, n, channels.is_interleaved, tuning);
    // The fewest channels that are worth the lanes. Strips are a harder rival than the loop, once
    // they are long. Interleaved channels must then fill over half a register, and contiguous ones
    // two.
    std::size_t least = tuning.lane_channels;
    if (cascade.suits_strips && n >= tuning.few_channels_strip_samples * cascade.strips) {
        // Lanes read many contiguous channels side by side. That is slow once they outgrow the
        // cache. It is also slow if they lie a multiple of 4 KiB apart, since all of them then
        // compete for one set of the cache.
        if (!channels.is_interleaved && (n >= tuning.many_channels_samples || n % 1024 == 0))
            return {false, alone};
        least = channels.is_interleaved ? lanes / 2 + 1 : 2 * lanes;
    }
    return {count >= least, alone};
}

}  // namespace stripwise::detail
