#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <span>
#include <utility>

namespace stripwise::detail::lapack {

/// The eigenvalues found so far and their blocks, kept in xSTEBZ's W and IBLOCK. It never
/// allocates. Scratch arrays have room for a number a value.
template <class T, class Int>
class Findings {
public:
    Findings(T* w, Int* iblock) : w_(w), iblock_(iblock) {}

    std::span<T> values() const { return {w_, size_}; }
    std::size_t block(std::size_t k) const { return static_cast<std::size_t>(iblock_[k] - 1); }

    void clear() { size_ = 0; }

    /// Returns the places of `count` more values of a block.
    std::span<T> append(std::size_t block, std::size_t count) {
        std::fill_n(iblock_ + size_, count, static_cast<Int>(block + 1));
        size_ += count;
        return values().last(count);
    }

    /// Drops the first values that pass a test, up to `quota` of them. Returns what is left of it.
    template <class Test>
    std::size_t drop(std::size_t quota, const Test& test) {
        const std::size_t size = std::exchange(size_, 0);
        for (std::size_t k = 0; k < size; ++k) {
            if (quota > 0 && test(w_[k])) {
                --quota;
            } else {
                w_[size_] = w_[k];
                iblock_[size_++] = iblock_[k];
            }
        }
        return quota;
    }

    /// Drops the `count` values that would come first if they were sorted by `before`.
    template <class Before>
    void drop_extremes(std::size_t count, const Before& before, T* scratch) {
        if (count == 0) return;
        std::copy_n(w_, size_, scratch);
        std::nth_element(scratch, scratch + count - 1, scratch + size_, before);
        const T last = scratch[count - 1];
        const std::size_t ties = drop(count, [&](T value) { return before(value, last); });
        drop(ties, [&](T value) { return value == last; });
    }

    /// Equal values stay in the order of their blocks.
    void sort(T* scratch, Int* positions) {
        if (std::is_sorted(w_, w_ + size_)) return;
        std::iota(positions, positions + size_, Int{0});
        std::sort(positions, positions + size_,
                  [&](Int a, Int b) { return std::pair(w_[a], a) < std::pair(w_[b], b); });
        for (std::size_t k = 0; k < size_; ++k) {
            scratch[k] = w_[positions[k]];
            positions[k] = iblock_[positions[k]];
        }
        std::copy_n(scratch, size_, w_);
        std::copy_n(positions, size_, iblock_);
    }

private:
    T* w_;
    Int* iblock_;
    std::size_t size_ = 0;
};

}  // namespace stripwise::detail::lapack
