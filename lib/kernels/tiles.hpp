#pragma once

#include "kernels/lanes.hpp"
#include "simd/transpose.hpp"

// A tile is a few consecutive rows of as many strips as there are lanes. In the caller's arrays a
// strip is contiguous; in a tile a row is, with strip s in lane s.
namespace stripwise::detail::STRIPWISE_TARGET {

template <class T>
inline constexpr std::size_t tile_rows =
    is_complex<T>&& Lanes<T>::width > 1 ? Lanes<T>::width / 2 : Lanes<T>::width;

/// rows[i], lane s = first[s · stride + i], for i < tile_rows<T>.
template <class T>
STRIPWISE_INLINE void load_tile(const T* first, std::ptrdiff_t stride, Lanes<T>* rows) {
    using Real = RealOf<T>;
    constexpr std::size_t width = Pack<Real>::width;
    Pack<Real> parts[tile_rows<T> * parts_of<T>];
    STRIPWISE_UNROLL
    for (std::size_t s = 0; s < width; ++s) {
        parts[s] = Pack<Real>::load(
            reinterpret_cast<const Real*>(first + static_cast<std::ptrdiff_t>(s) * stride));
    }
    if constexpr (is_complex<T> && width == 1) parts[1] = reinterpret_cast<const Real*>(first)[1];
    transpose(parts);
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < tile_rows<T>; ++i) {
        if constexpr (is_complex<T>) {
            rows[i] = {parts[2 * i], parts[2 * i + 1]};
        } else {
            rows[i] = parts[i];
        }
    }
}

/// The inverse of load_tile.
template <class T>
STRIPWISE_INLINE void store_tile(T* first, std::ptrdiff_t stride, const Lanes<T>* rows) {
    using Real = RealOf<T>;
    constexpr std::size_t width = Pack<Real>::width;
    Pack<Real> parts[tile_rows<T> * parts_of<T>];
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < tile_rows<T>; ++i) {
        if constexpr (is_complex<T>) {
            parts[2 * i] = rows[i].re;
            parts[2 * i + 1] = rows[i].im;
        } else {
            parts[i] = rows[i];
        }
    }
    transpose(parts);
    STRIPWISE_UNROLL
    for (std::size_t s = 0; s < width; ++s) {
        parts[s].store(reinterpret_cast<Real*>(first + static_cast<std::ptrdiff_t>(s) * stride));
    }
    if constexpr (is_complex<T> && width == 1) parts[1].store(reinterpret_cast<Real*>(first) + 1);
}

/// Asks for the cache lines a little ahead of a tile. Hardware prefetchers follow fewer streams
/// than a block has strips.
template <class T>
STRIPWISE_INLINE void prefetch_tile(const T* first, std::ptrdiff_t stride, std::size_t strips,
                                    std::ptrdiff_t bytes_ahead) {
    STRIPWISE_UNROLL
    for (std::size_t s = 0; s < strips; ++s) {
        const auto address =
            reinterpret_cast<std::uintptr_t>(first + static_cast<std::ptrdiff_t>(s) * stride);
        // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie past the array, unlike a pointer
        __builtin_prefetch(reinterpret_cast<const void*>(address + bytes_ahead));
    }
}

/// Calls put(i, row i) for `rows` rows of a register of strips, in double whatever the caller's
/// type. `rows` is a multiple of the lanes.
template <class Real, class Put>
STRIPWISE_INLINE void stage_column(const Real* first, std::size_t stride, std::size_t rows,
                                   const Put& put) {
    constexpr std::size_t width = Pack<double>::width;
    for (std::size_t row = 0; row < rows; row += width) {
        Pack<double> tile[width];
        if (row * sizeof(Real) % 64 == 0) {
            prefetch_tile(first + row, static_cast<std::ptrdiff_t>(stride), width, 256);
        }
        STRIPWISE_UNROLL
        for (std::size_t s = 0; s < width; ++s) tile[s] = load_as_double(first + s * stride + row);
        transpose(tile);
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < width; ++i) put(row + i, tile[i]);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
