#pragma once

#include <bit>

#include "kernels/filter/row.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"

// Transposes of strips whose length is a small power of two, known at compile time. Strips that are
// shorter than a tile are moved by perfect shuffles, of which log₂(length) make a transpose.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// Reads one register of consecutive strips: lane s of to[i].*half becomes x[s·length + i].
template <std::size_t length, class T>
STRIPWISE_INLINE void load_strips(const T* x, Row<T> (&to)[length], Pack<T> Row<T>::*half) {
    using V = Pack<T>;
    V rows[length];
    if constexpr (length >= tile_rows<T>) {
        unroll<length / tile_rows<T>>([&](auto tile) STRIPWISE_INLINE_LAMBDA {
            load_tile(x + tile * tile_rows<T>, length, rows + tile * tile_rows<T>);
        });
    } else {
        unroll<length>([&](auto i)
                           STRIPWISE_INLINE_LAMBDA { rows[i] = V::load(x + i * V::width); });
        unroll<std::countr_zero(length)>([&](auto /*round*/) STRIPWISE_INLINE_LAMBDA {
            V old[length];
            unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA { old[i] = rows[i]; });
            unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA {
                constexpr std::size_t pair = 2 * i % length;
                rows[i] = shuffle<EveryOther<2 * i / length>>(old[pair], old[pair + 1]);
            });
        });
    }
    unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA { to[i].*half = rows[i]; });
}

/// Writes one register of consecutive strips: y[s·length + i] becomes lane s of from[i].*half.
template <std::size_t length, class T>
STRIPWISE_INLINE void store_strips(T* y, const Row<T> (&from)[length], Pack<T> Row<T>::*half) {
    using V = Pack<T>;
    V rows[length];
    unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA { rows[i] = from[i].*half; });
    if constexpr (length >= tile_rows<T>) {
        unroll<length / tile_rows<T>>([&](auto tile) STRIPWISE_INLINE_LAMBDA {
            store_tile(y + tile * tile_rows<T>, length, rows + tile * tile_rows<T>);
        });
    } else {
        unroll<std::countr_zero(length)>([&](auto /*round*/) STRIPWISE_INLINE_LAMBDA {
            V old[length];
            unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA { old[i] = rows[i]; });
            unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA {
                rows[i] = shuffle<Alternate<i % 2>>(old[i / 2], old[(length + i) / 2]);
            });
        });
        unroll<length>([&](auto i) STRIPWISE_INLINE_LAMBDA { rows[i].store(y + i * V::width); });
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
