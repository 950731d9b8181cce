#include "allocations.hpp"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <new>

#include "guard_pages.hpp"

namespace {

std::atomic<std::size_t> held{0};
std::atomic<std::size_t> peak{0};
std::atomic<int> guarded_heaps{0};

/// Allocations are numbered, and those from first_refused to last_refused throw.
constexpr std::size_t never = SIZE_MAX;
std::atomic<std::size_t> next_number{0}, first_refused{never}, last_refused{never};

#if defined(_WIN32)
// Windows frees aligned blocks in another way, so those are left to its own operators.
void* new_block(std::size_t bytes, std::size_t /*alignment*/) { return std::malloc(bytes); }
std::size_t size_of(void* data) { return data == nullptr ? 0 : _msize(data); }
#else
void* new_block(std::size_t bytes, std::size_t alignment) {
    void* data = nullptr;
    return posix_memalign(&data, std::max(alignment, alignof(std::max_align_t)), bytes) == 0
               ? data
               : nullptr;
}
std::size_t size_of(void* data) { return malloc_usable_size(data); }
#endif

void* allocate(std::size_t bytes, std::size_t alignment) noexcept {
    using stripwise::testing::GuardedEnd;
    if (guarded_heaps > 0)
        return allocate_guarded(bytes, std::max(alignment, alignof(std::max_align_t)),
                                GuardedEnd::back);
    void* data = new_block(bytes, alignment);
    if (data == nullptr) return nullptr;
    const std::size_t now = held += size_of(data);
    if (now > peak) peak = now;
    return data;
}

void* allocate_or_throw(std::size_t bytes, std::size_t alignment) {
    const std::size_t number = next_number++;
    if (number >= first_refused && number <= last_refused) throw std::bad_alloc();
    void* data = allocate(bytes, alignment);
    if (data == nullptr) throw std::bad_alloc();
    return data;
}

void release(void* data) noexcept {
    if (stripwise::testing::release_guarded(data)) return;
    held -= size_of(data);
    std::free(data);
}

}  // namespace

void* operator new(std::size_t bytes) { return allocate_or_throw(bytes, 1); }
void* operator new(std::size_t bytes, const std::nothrow_t&) noexcept { return allocate(bytes, 1); }
void operator delete(void* data) noexcept { release(data); }
void operator delete(void* data, std::size_t) noexcept { release(data); }
#if !defined(_WIN32)
void* operator new(std::size_t bytes, std::align_val_t alignment) {
    return allocate_or_throw(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* data, std::align_val_t) noexcept { release(data); }
void operator delete(void* data, std::size_t, std::align_val_t) noexcept { release(data); }
#endif

namespace stripwise::testing {

AllocationMeter::AllocationMeter() : held_at_start_(held) { peak = held_at_start_; }

std::size_t AllocationMeter::peak_bytes() const { return peak - held_at_start_; }

MemoryShortage::MemoryShortage(std::size_t granted, Lasting lasting) {
    const std::size_t first = next_number + granted;
    last_refused = lasting == Lasting::one_allocation ? first : never;
    first_refused = first;
}

MemoryShortage::~MemoryShortage() { first_refused = never; }

bool MemoryShortage::has_struck() const { return next_number > first_refused; }

GuardedHeap::GuardedHeap() { ++guarded_heaps; }

GuardedHeap::~GuardedHeap() { --guarded_heaps; }

}  // namespace stripwise::testing
