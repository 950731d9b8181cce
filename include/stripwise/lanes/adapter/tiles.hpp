#pragma once

#include "stripwise/lanes/adapter/complex.hpp"
#include "stripwise/lanes/adapter/transpose.hpp"

// A tile is a few consecutive rows of as many strips as there are lanes. In the caller's arrays a
// strip is contiguous; in a tile a row is, with strip s in lane s.
namespace stripwise::detail::STRIPWISE_TARGET {

template <class T>
inline constexpr std::size_t tile_rows =
    (transposed_rows<RealOf<T>> + parts_of<T> - 1) / parts_of<T>;

/// The real type of the entries that strip(s) points to.
template <class StripAt>
using StripReal = RealOf<std::remove_cvref_t<decltype(*std::declval<StripAt>()(0))>>;

/// rows[i], lane s = strip(s)[i], for i < tile_rows<T>. The strips may have less precision than T.
template <class T, class StripAt>
STRIPWISE_INLINE void load_tile(const StripAt& strip, Lanes<T>* rows) {
    if constexpr (is_complex<T>) {
        using Real = RealOf<T>;
        Pack<Real> parts[2 * tile_rows<T>];
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < 2 * tile_rows<T>; i += transposed_rows<Real>) {
            load_transposed(
                [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
                    return reinterpret_cast<const StripReal<StripAt>*>(strip(s)) + i;
                },
                parts + i);
        }
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < tile_rows<T>; ++i) rows[i] = {parts[2 * i], parts[2 * i + 1]};
    } else {
        load_transposed(strip, rows);
    }
}

/// The inverse of load_tile.
template <class T, class StripAt>
STRIPWISE_INLINE void store_tile(const StripAt& strip, const Lanes<T>* rows) {
    using Real = RealOf<T>;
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
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < tile_rows<T> * parts_of<T>; i += transposed_rows<Real>) {
        store_transposed(
            [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
                return reinterpret_cast<StripReal<StripAt>*>(strip(s)) + i;
            },
            parts + i);
    }
}

/// The two above, for strips that start `stride` apart.
template <class T>
STRIPWISE_INLINE void load_tile(const T* first, std::ptrdiff_t stride, Lanes<T>* rows) {
    load_tile<T>([=](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return first + s * stride; },
                 rows);
}
template <class T>
STRIPWISE_INLINE void store_tile(T* first, std::ptrdiff_t stride, const Lanes<T>* rows) {
    store_tile<T>([=](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return first + s * stride; },
                  rows);
}

/// Calls put(i, row) for i < rows, where lane s of `row` is first[s · stride + i] as a double.
/// `rows` must be a multiple of the number of lanes.
template <class Real, class Put>
STRIPWISE_INLINE void for_each_row_as_double(const Real* first, std::size_t stride,
                                             std::size_t rows, const Put& put) {
    constexpr bool widens = sizeof(Real) < sizeof(double);
    constexpr std::size_t count = widens ? Pack<double>::width : tile_rows<double>;
    for (std::size_t row = 0; row < rows; row += count) {
        Pack<double> tile[count];
        if constexpr (widens) {
            STRIPWISE_UNROLL
            for (std::size_t s = 0; s < count; ++s)
                tile[s] = load_as_double(first + s * stride + row);
            transpose(tile);
        } else {
            load_tile(first + row, static_cast<std::ptrdiff_t>(stride), tile);
        }
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < count; ++i) put(row + i, tile[i]);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
