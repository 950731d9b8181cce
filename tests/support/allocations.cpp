#include "allocations.hpp"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <new>

namespace {

std::atomic<std::size_t> held{0};
std::atomic<std::size_t> peak{0};

void* allocate(std::size_t bytes, std::size_t alignment) noexcept {
    void* data = nullptr;
    if (posix_memalign(&data, std::max(alignment, alignof(std::max_align_t)), bytes) != 0) {
        return nullptr;
    }
    const std::size_t now = held += malloc_usable_size(data);
    if (now > peak) peak = now;
    return data;
}

void* allocate_or_throw(std::size_t bytes, std::size_t alignment) {
    void* data = allocate(bytes, alignment);
    if (data == nullptr) throw std::bad_alloc();
    return data;
}

void release(void* data) noexcept {
    held -= malloc_usable_size(data);
    std::free(data);
}

}  // namespace

void* operator new(std::size_t bytes) { return allocate_or_throw(bytes, 1); }
void* operator new(std::size_t bytes, const std::nothrow_t&) noexcept { return allocate(bytes, 1); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
    return allocate_or_throw(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* data) noexcept { release(data); }
void operator delete(void* data, std::size_t) noexcept { release(data); }
void operator delete(void* data, std::align_val_t) noexcept { release(data); }
void operator delete(void* data, std::size_t, std::align_val_t) noexcept { release(data); }

namespace stripwise::testing {

AllocationMeter::AllocationMeter() : held_at_start_(held) { peak = held_at_start_; }

std::size_t AllocationMeter::peak_bytes() const { return peak - held_at_start_; }

}  // namespace stripwise::testing
