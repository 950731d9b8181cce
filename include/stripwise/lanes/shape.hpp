#pragma once

#include <cstddef>

// A bundle is a row of equal strips that lie end to end and run in lockstep, one to a lane.
namespace stripwise::detail {

/// The most strips in a bundle on any instruction set: two registers of 64 bytes.
template <class T>
inline constexpr std::size_t most_strips = 128 / sizeof(T);

/// The bundles that a kernel can run.
struct StripShape {
    std::size_t strips;    ///< How many strips make a bundle.
    std::size_t multiple;  ///< A strip's length is a multiple of this.
    std::size_t longest;   ///< The greatest length, which is itself such a multiple.
};

}  // namespace stripwise::detail
