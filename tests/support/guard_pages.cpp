#include "guard_pages.hpp"

#if defined(_WIN32)
#include <windows.h>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#endif

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>

namespace stripwise::testing {
namespace {

/// Open pages, with a closed one before and after them.
struct Mapping {
    std::byte* first_guard;
    std::size_t open_bytes;
    void* data;
};

#if defined(_WIN32)
std::size_t page_size() { return 4096; }
std::byte* map(std::size_t open_bytes) {
    auto* guard = static_cast<std::byte*>(
        VirtualAlloc(nullptr, open_bytes + 2 * page_size(), MEM_RESERVE, PAGE_NOACCESS));
    if (guard != nullptr) VirtualAlloc(guard + page_size(), open_bytes, MEM_COMMIT, PAGE_READWRITE);
    return guard;
}
void unmap(const Mapping& mapping) { VirtualFree(mapping.first_guard, 0, MEM_RELEASE); }
#else
std::size_t page_size() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }
std::byte* map(std::size_t open_bytes) {
    void* start =
        mmap(nullptr, open_bytes + 2 * page_size(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return nullptr;
    auto* guard = static_cast<std::byte*>(start);
    mprotect(guard + page_size(), open_bytes, PROT_READ | PROT_WRITE);
    return guard;
}
void unmap(const Mapping& mapping) {
    munmap(mapping.first_guard, mapping.open_bytes + 2 * page_size());
}
#endif

// A fixed table, as operator new calls this code.
std::array<Mapping, 4096> mappings;
std::atomic<std::size_t> mapping_count{0};
std::mutex mappings_mutex;

}  // namespace

void* allocate_guarded(std::size_t bytes, std::size_t alignment, GuardedEnd end) noexcept {
    const std::lock_guard lock(mappings_mutex);
    if (mapping_count == mappings.size()) return nullptr;
    const std::size_t page = page_size();
    const std::size_t open_bytes = std::max((bytes + page - 1) / page * page, page);
    std::byte* guard = map(open_bytes);
    if (guard == nullptr) return nullptr;
    const std::size_t lead =
        end == GuardedEnd::front ? 0 : (open_bytes - bytes) / alignment * alignment;
    mappings[mapping_count++] = {guard, open_bytes, guard + page + lead};
    return guard + page + lead;
}

bool release_guarded(void* data) noexcept {
    if (mapping_count == 0) return false;
    const std::lock_guard lock(mappings_mutex);
    for (std::size_t i = 0; i < mapping_count; ++i) {
        if (mappings[i].data != data) continue;
#if defined(ASAN_UNPOISON_MEMORY_REGION)  // or the library's marks would outlive these pages
        ASAN_UNPOISON_MEMORY_REGION(mappings[i].first_guard + page_size(), mappings[i].open_bytes);
#endif
        unmap(mappings[i]);
        mappings[i] = mappings[--mapping_count];
        return true;
    }
    return false;
}

}  // namespace stripwise::testing
