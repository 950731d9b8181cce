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

/// load_tile for kernels that compute in double whatever the caller's type.
template <class Real>
STRIPWISE_INLINE void load_tile_as_double(const Real* first, std::size_t stride,
                                          Pack<double>* rows) {
    STRIPWISE_UNROLL
    for (std::size_t s = 0; s < Pack<double>::width; ++s) {
        rows[s] = load_as_double(first + s * stride);
    }
    transpose(rows);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
