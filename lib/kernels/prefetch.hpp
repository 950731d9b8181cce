#pragma once

#include <cstdint>

#include "stripwise/lanes/adapter/target.hpp"

// Software prefetches. Addresses are integers here because, unlike pointers, they may lie past the
// end of an array.
namespace stripwise::detail::STRIPWISE_TARGET {

inline constexpr std::size_t cache_line = 64;

/// More than this, prefetched from each of a few arrays, would leave the second-level cache before
/// its turn. Lines that are so long are left to the hardware's prefetchers.
inline constexpr std::size_t most_prefetched_bytes = 256 << 10;

STRIPWISE_INLINE std::uintptr_t address_of(const void* data) {
    return reinterpret_cast<std::uintptr_t>(data);
}

// NOLINTBEGIN(performance-no-int-to-ptr)
STRIPWISE_INLINE void prefetch(std::uintptr_t address) {
    STRIPWISE_PREFETCH(reinterpret_cast<const void*>(address), 3);
}

/// Asks for the second-level cache only, so as to evict nothing that a kernel is working on.
STRIPWISE_INLINE void prefetch_for_later(std::uintptr_t address) {
    STRIPWISE_PREFETCH(reinterpret_cast<const void*>(address), 2);
}
// NOLINTEND(performance-no-int-to-ptr)

STRIPWISE_INLINE void prefetch_bytes(std::uintptr_t start, std::size_t bytes) {
    for (std::size_t offset = 0; offset < bytes; offset += cache_line)
        prefetch_for_later(start + offset);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
