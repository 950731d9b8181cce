#pragma once

#include "kernels/prefetch.hpp"
#include "kernels/single.hpp"
#include "kernels/solve/table.hpp"
#include "kernels/tiles.hpp"

// Moves a few rows at a time between any layout and lane order. The eliminations wait on a
// division at every step, which leaves time for this.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

template <class T>
inline constexpr std::size_t strips = groups<T>* lane_count<T>;

/// One row of every strip.
template <class T>
using LaneRow = Lanes<T>[groups<T>];

/// The tables that whole tiles cannot serve. Spare lanes repeat the last of `count` strips.
template <class T>
[[gnu::noinline]] void gather(Table2D<const T> from, std::size_t rows, std::size_t count,
                              LaneRow<T>* to) {
    for (std::size_t i = 0; i < rows; ++i) {
        const T* row = from.data + i * from.row_step;
        if (from.strip_step == 0) {
            const Single<T> value = load_single(row);
            for (std::size_t g = 0; g < groups<T>; ++g) {
                if constexpr (is_complex<T>) {
                    to[i][g] = {value.re.raw, value.im.raw};
                } else {
                    to[i][g] = value.raw;
                }
            }
            continue;
        }
        RealOf<T> parts[strips<T> * parts_of<T>];
        if (from.strip_step != 1 || count < strips<T>) {
            for (std::size_t s = 0; s < strips<T>; ++s) {
                store_single(reinterpret_cast<T*>(parts) + s,
                             load_single(row + lesser(s, count - 1) * from.strip_step));
            }
            row = reinterpret_cast<const T*>(parts);
        }
        for (std::size_t g = 0; g < groups<T>; ++g) to[i][g] = load_lanes(row + g * lane_count<T>);
    }
}

/// Asks for the share of the next block that falls to some rows of this one. Strips are too many
/// and too short for the hardware's prefetchers.
template <std::size_t rows, class T>
STRIPWISE_INLINE void prefetch_next_block(const T* block, std::size_t strip_step,
                                          std::size_t first) {
    constexpr std::size_t row_bytes = strips<T> * sizeof(T);
    const std::uintptr_t start = address_of(block) + (strip_step + first) * row_bytes;
    STRIPWISE_UNROLL
    for (std::size_t offset = 0; offset < rows * row_bytes; offset += cache_line)
        prefetch_for_later(start + offset);
}

template <class T>
STRIPWISE_INLINE void prefetch_ahead(Table2D<T> table, std::size_t first) {
    if (table.strip_step == 0) return;
    if (table.row_step == 1)
        return prefetch_next_block<chunk_rows>(table.data, table.strip_step, first);
    for (std::size_t i = 0; i < chunk_rows; ++i) {
        const std::uintptr_t row =
            address_of(table.data) + (first + i + 2 * chunk_rows) * table.row_step * sizeof(T);
        for (std::size_t offset = 0; offset <= 128; offset += cache_line)
            prefetch_for_later(row + offset);
    }
}

/// Rows first to first + rows - 1, at most a chunk.
template <class T>
[[gnu::noinline]] void stage(Table2D<const T> from, std::size_t first, std::size_t rows,
                             std::size_t count, LaneRow<T>* to) {
    prefetch_ahead(from, first);
    from.data += first * from.row_step;
    if (from.row_step != 1 || rows < chunk_rows || count < strips<T>)
        return gather(from, rows, count, to);
    for (std::size_t g = 0; g < groups<T>; ++g) {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < chunk_rows; i += tile_rows<T>) {
            Lanes<T> tile[tile_rows<T>];
            load_tile(from.data + g * lane_count<T> * from.strip_step + i,
                      static_cast<std::ptrdiff_t>(from.strip_step), tile);
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < tile_rows<T>; ++k) to[i + k][g] = tile[k];
        }
    }
}

/// The inverse of stage. With a strip step of 0, only the first lane is written.
template <class T>
[[gnu::noinline]] void unstage(Table2D<T> to, std::size_t first, std::size_t rows,
                               std::size_t count, const LaneRow<T>* from) {
    to.data += first * to.row_step;
    if (to.strip_step == 0) count = 1;
    if (to.row_step == 1 && rows == chunk_rows && count == strips<T>) {
        for (std::size_t g = 0; g < groups<T>; ++g) {
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < chunk_rows; i += tile_rows<T>) {
                Lanes<T> tile[tile_rows<T>];
                STRIPWISE_UNROLL
                for (std::size_t k = 0; k < tile_rows<T>; ++k) tile[k] = from[i + k][g];
                store_tile(to.data + g * lane_count<T> * to.strip_step + i,
                           static_cast<std::ptrdiff_t>(to.strip_step), tile);
            }
        }
        return;
    }
    const bool whole_rows = to.strip_step == 1 && count == strips<T>;
    for (std::size_t i = 0; i < rows; ++i) {
        RealOf<T> parts[strips<T> * parts_of<T>];
        T* row = whole_rows ? to.data + i * to.row_step : reinterpret_cast<T*>(parts);
        for (std::size_t g = 0; g < groups<T>; ++g)
            store_lanes(row + g * lane_count<T>, from[i][g]);
        for (std::size_t s = 0; s < count && !whole_rows; ++s) {
            store_single(to.data + i * to.row_step + s * to.strip_step, load_single(row + s));
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
