#pragma once

#include "kernels/filter/table.hpp"
#include "stripwise/lanes/adapter/complex.hpp"

// One number for each strip of a bundle, with the arithmetic of a single number.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// A step waits for two multiply-adds in turn, so a bundle has two registers to fill that time.
template <class T>
inline constexpr std::size_t strips = 2 * Pack<T>::width;

/// Local rows are not declared const, since GCC 12 would then keep a copy of each in memory.
template <class T>
struct Row {
    Pack<T> low, high;  ///< The first half of the strips, and the second.

    Row() = default;
    STRIPWISE_INLINE Row(T value) : low(value), high(value) {}
    STRIPWISE_INLINE Row(Pack<T> first, Pack<T> second) : low(first), high(second) {}
    // For AVX2, GCC's own copies go through memory in pieces of 16 bytes, which halves the speed.
    STRIPWISE_INLINE Row(const Row& other) : low(other.low), high(other.high) {}
    STRIPWISE_INLINE Row& operator=(const Row& other) {
        low = other.low;
        high = other.high;
        return *this;
    }
    static STRIPWISE_INLINE Row load(const T* from) {
        return {Pack<T>::load(from), Pack<T>::load(from + Pack<T>::width)};
    }

    STRIPWISE_INLINE T operator[](std::size_t strip) const {
        T value;
        builtin::copy_bytes(
            &value, reinterpret_cast<const unsigned char*>(this) + strip * sizeof(T), sizeof(T));
        return value;
    }

    friend STRIPWISE_INLINE Row operator+(Row a, Row b) { return {a.low + b.low, a.high + b.high}; }
    friend STRIPWISE_INLINE Row operator-(Row a, Row b) { return {a.low - b.low, a.high - b.high}; }
    friend STRIPWISE_INLINE Row operator*(Row a, Row b) { return {a.low * b.low, a.high * b.high}; }
    friend STRIPWISE_INLINE Row fma(Row a, Row b, Row c) {
        return {fma(a.low, b.low, c.low), fma(a.high, b.high, c.high)};
    }
};

/// The shuffle that takes each lane from `distance` lanes earlier, in a pair of registers.
template <std::size_t distance>
struct Earlier {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        return width + lane - distance;
    }
};

/// Gives strip s the number of strip s - distance, and the first strips zero.
template <std::size_t distance, class T>
STRIPWISE_INLINE Row<T> shifted(Row<T> row) {
    return {shuffle<Earlier<distance>>(Pack<T>(0), row.low),
            shuffle<Earlier<distance>>(row.low, row.high)};
}

/// Takes the strips before strip `first` from `early`, and the others from `late`.
template <class T>
STRIPWISE_INLINE Row<T> spliced(Row<T> early, std::size_t first, Row<T> late) {
    const Pack<T> lanes =
        lanes_from<T>([](std::size_t lane) STRIPWISE_INLINE_LAMBDA { return lane; });
    const auto bound = static_cast<T>(first);
    return {select(lanes >= bound, late.low, early.low),
            first <= Pack<T>::width
                ? late.high
                : select(lanes >= bound - T{Pack<T>::width}, late.high, early.high)};
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
