#pragma once

#include <cstddef>
#include <cstdint>

namespace stripwise::testing {

inline constexpr std::size_t promised_stack = 64 << 10;

// Sanitizers enlarge frames, and object to a look below the stack pointer.
#if defined(__has_feature)
inline constexpr bool can_measure_stack =  // NOLINTNEXTLINE(misc-redundant-expression)
    !__has_feature(address_sanitizer) && !__has_feature(thread_sanitizer);
#elif defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr bool can_measure_stack = false;
#else
inline constexpr bool can_measure_stack = true;
#endif

/// Paints the free stack of this thread, to see later how far calls have reached into it.
class PaintedStack {
public:
    [[gnu::noinline]] PaintedStack() {
        volatile std::uint64_t area[words];
        for (volatile std::uint64_t& word : area) word = paint;
        bottom_ = reinterpret_cast<std::uintptr_t>(&area[0]);
    }

    std::size_t bytes_used() const {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): the array is gone, and only its place is left
        const auto* area = reinterpret_cast<const volatile std::uint64_t*>(bottom_);
        std::size_t untouched = 0;
        while (untouched < words && area[untouched] == paint) ++untouched;
        return (words - untouched) * sizeof paint;
    }

private:
    static constexpr std::uint64_t paint = 0x5aa5'c33c'9669'f00f;
    static constexpr std::size_t words = 4 * promised_stack / sizeof paint;

    std::uintptr_t bottom_;
};

}  // namespace stripwise::testing
