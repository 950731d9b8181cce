#pragma once

#include "kernels/lines/lane_order.hpp"
#include "kernels/recurrence/table.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// Recurrences on contiguous real lines. A step is so light that a window would double its cost, so
// these are transposed in registers.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// The lines that run_tiles takes at a time.
template <class T>
inline constexpr std::size_t tiled_lines = rerun_registers<T>* lane_count<T>;

/// Takes the first `steps` steps, a multiple of tile_rows, of the tiled_lines lines from `first`
/// on. Each array's row stride is 0, or else -1 if they run `backward` and 1 if not. Value j of the
/// state in register g is states[j·pitch + g].
template <class T, std::size_t order, bool backward>
STRIPWISE_NOINLINE void run_tiles(const LineGroup<T>& group, std::size_t first, std::size_t steps,
                                  Lanes<T>* states, std::size_t pitch) {
    constexpr std::size_t rows = tile_rows<T>, registers = rerun_registers<T>,
                          bytes = rows * registers * sizeof(Lanes<T>);
    Lanes<T> state[registers][order], constants[order + 1][registers];
    Strided2D<const T> arrays[order + 1];
    unroll<registers * order>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        state[k / order][k % order] = states[k % order * pitch + k / order];
    });
    for (std::size_t j = 0; j <= order; ++j) {
        arrays[j] = group.arrays[j].from_lane(first);
        if (arrays[j].row_stride == 0)
            to_lane_order<T>(arrays[j], 1, {tiled_lines<T>, registers}, constants[j]);
    }
    const Strided2D<T> x = group.x.data == nullptr ? group.x : group.x.from_lane(first);

    // The next lines are prefetched in the order of memory, as if they lay end to end.
    std::uintptr_t next[order + 2];
    std::size_t prefetched = 0;
    const auto prefetch_after = [&](const Strided2D<const T>& lines) STRIPWISE_INLINE_LAMBDA {
        if (group.prefetches && steps / rows * bytes <= most_prefetched_bytes &&
            lines.row_stride != 0 && lines.lane_stride != 0)
            next[prefetched++] = address_of(lines.at(backward ? group.steps - 1 : 0)) +
                                 lines.lane_stride * tiled_lines<T> * sizeof(T);
    };
    for (std::size_t j = 0; j <= order; ++j) prefetch_after(arrays[j]);
    if (x.data != nullptr) prefetch_after(x);

    for (std::size_t done = 0; done < steps; done += rows) {
        const auto lowest = static_cast<std::ptrdiff_t>(backward ? 1 - rows - done : done);
        for (std::size_t j = 0; j < prefetched; ++j) {
            unroll<divide_up(bytes, cache_line)>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
                prefetch_for_later(next[j] + done / rows * bytes + k * cache_line);
            });
        }
        unroll<registers>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
            Lanes<T> tiles[order + 1][rows];
            unroll<order + 1>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
                if (arrays[j].row_stride != 0)
                    return load_tile(arrays[j].at(0, g * lane_count<T>) + lowest,
                                     arrays[j].lane_stride, tiles[j]);
                STRIPWISE_UNROLL
                for (Lanes<T>& term : tiles[j]) term = constants[j][g];
            });
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < rows; ++k) {
                const std::size_t i = backward ? rows - 1 - k : k;
                const Lanes<T> terms[3] = {tiles[0][i], tiles[1][i], tiles[order][i]};
                step<order, true>(terms, state[g]);
                tiles[order][i] = state[g][order - 1];
            }
            if (x.data != nullptr)
                store_tile(x.at(0, g * lane_count<T>) + lowest, x.lane_stride, tiles[order]);
        });
    }
    unroll<registers * order>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        states[k % order * pitch + k / order] = state[k / order][k % order];
    });
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
