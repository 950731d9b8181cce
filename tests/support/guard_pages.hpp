#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

// Memory that borders on a page which may be neither read nor written, so that an overrun ends the
// program with or without a sanitizer.
namespace stripwise::testing {

/// The end of an array that touches its guard page. The other has one within a page.
enum class GuardedEnd { front, back };

/// The start is a multiple of `alignment`, which is at most a page. Null if there is no memory.
void* allocate_guarded(std::size_t bytes, std::size_t alignment, GuardedEnd end) noexcept;

/// False, and no effect, if `data` is not from allocate_guarded.
bool release_guarded(void* data) noexcept;

/// An array of plain values, as a caller would hand it to the library.
template <class T>
class GuardedArray {
public:
    explicit GuardedArray(std::size_t size, T value = T{}, GuardedEnd end = GuardedEnd::back)
        : data_(static_cast<T*>(allocate_guarded(size * sizeof(T), alignof(T), end))), size_(size) {
        std::fill_n(data_, size, value);
    }
    explicit GuardedArray(std::span<const T> values, GuardedEnd end = GuardedEnd::back)
        : GuardedArray(values.size(), T{}, end) {
        std::copy(values.begin(), values.end(), data_);
    }
    ~GuardedArray() { release_guarded(data_); }
    GuardedArray(const GuardedArray&) = delete;
    GuardedArray& operator=(const GuardedArray&) = delete;

    std::size_t size() const { return size_; }
    T* data() { return data_; }
    const T* data() const { return data_; }
    T* begin() { return data_; }
    const T* begin() const { return data_; }
    T* end() { return data_ + size_; }
    const T* end() const { return data_ + size_; }
    T& operator[](std::size_t i) { return data_[i]; }
    const T& operator[](std::size_t i) const { return data_[i]; }

private:
    T* data_;
    std::size_t size_;
};

}  // namespace stripwise::testing
