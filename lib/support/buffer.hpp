#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "support/system.hpp"

namespace stripwise::detail {

/// Throws OutOfMemory if `bytes` is more than the machine or the container has.
void check_fits_in_memory(const char* what, double bytes);

/// Throws OutOfMemory for a request that the system has refused.
[[noreturn]] void report_refusal(const char* what, double bytes);

/// A vector of zeros, on large pages if it is large.
template <class T>
std::vector<T> large_vector(const char* what, std::size_t size) {
    const double bytes = static_cast<double>(size) * sizeof(T);
    check_fits_in_memory(what, bytes);
    std::vector<T> vector;
    try {
        vector.reserve(size);
    } catch (const std::bad_alloc&) {
        report_refusal(what, bytes);
    }
    prefer_large_pages(vector.data(), size * sizeof(T));
    vector.resize(size);
    return vector;
}

void* allocate_aligned(std::size_t count, std::size_t element_bytes);
void free_aligned(void* data);

/// An uninitialised array of plain values that starts on a cache line.
template <class T>
class Buffer {
public:
    Buffer() = default;
    explicit Buffer(std::size_t size)
        : data_(static_cast<T*>(allocate_aligned(size, sizeof(T)))), size_(size) {}
    explicit Buffer(std::span<const T> values) : Buffer(values.size()) {
        std::copy(values.begin(), values.end(), data());
    }

    std::size_t size() const { return size_; }
    T* data() { return data_.get(); }
    const T* data() const { return data_.get(); }
    std::span<T> span() { return {data(), size_}; }
    std::span<const T> span() const { return {data(), size_}; }
    T& operator[](std::size_t i) { return data()[i]; }
    const T& operator[](std::size_t i) const { return data()[i]; }

private:
    struct Free {
        void operator()(T* data) const { free_aligned(static_cast<void*>(data)); }
    };
    std::unique_ptr<T, Free> data_;
    std::size_t size_ = 0;
};

}  // namespace stripwise::detail
