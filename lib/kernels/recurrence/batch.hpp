#pragma once

#include "kernels/recurrence/reader.hpp"

// Whole recurrences, one to a lane. Each rounds as the plain loop does.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// The whole tiles of full registers of contiguous recurrences, with no stop in between. Returns
/// how many steps those are.
template <class T, std::size_t order, bool backward>
STRIPWISE_INLINE std::size_t run_tiles(const MemberTables<T>& job, Lanes<T> (*state)[order]) {
    constexpr std::size_t rows = tile_rows<T>, bytes = rows * sizeof(Lanes<T>[groups<T>]);
    const std::size_t steps = job.steps, x_stride = job.x.strip_step;
    for (std::size_t done = 0; done + rows <= steps; done += rows) {
        const std::size_t first = backward ? steps - done - rows : done;
        for (std::size_t j = 0; j < job.next_arrays; ++j)
            prefetch_bytes(job.next[j] + done / rows * bytes, bytes);
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < groups<T>; ++g) {
            Lanes<T> tiles[order + 1][rows];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j <= order; ++j) {
                const Table2D<const T>& array = job.arrays[j];
                if (array.row_step != 0) {
                    load_tile(array.data + g * lane_count<T> * steps + first,
                              static_cast<std::ptrdiff_t>(steps), tiles[j]);
                } else {
                    STRIPWISE_UNROLL
                    for (Lanes<T>& term : tiles[j]) term = in_all_lanes<T>(load_single(array.data));
                }
            }
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < rows; ++k) {
                const std::size_t i = backward ? rows - 1 - k : k;
                const Lanes<T> terms[3] = {tiles[0][i], tiles[1][i], tiles[order][i]};
                step<order, true>(terms, state[g]);
                tiles[order][i] = state[g][order - 1];
            }
            if (job.writes_all)
                store_tile(
                    job.x.data + g * lane_count<T> * x_stride + first + (backward ? 0 : order),
                    static_cast<std::ptrdiff_t>(x_stride), tiles[order]);
        }
    }
    return steps - steps % rows;
}

template <class T, std::size_t order>
void run_members(const MemberTables<T>& job) {
    constexpr std::size_t chunk = 32, registers = groups<T>;
    const Panel<T> panel{job.count, registers};
    // The new values take the place of the driving term.
    Lanes<T> rows[order + 1][chunk][registers], state[registers][order];
    const auto fill = [&](Lanes<T>(&to)[chunk][registers], Lanes<T> value) STRIPWISE_INLINE_LAMBDA {
        for (std::size_t i = 0; i < lesser(chunk, job.steps + order); ++i) {
            for (Lanes<T>& entry : to[i]) entry = value;
        }
    };
    for (std::size_t j = 0; j <= order && job.count < registers * lane_count<T>; ++j)
        fill(rows[j], {});
    stage<T>(job.starts, 0, order, panel, rows[0][0]);
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < registers * order; ++k)
        state[k / order][k % order] = rows[0][k % order][k / order];
    const auto write_state = [&](const Table2D<T>& to, std::size_t first,
                                 bool reverses) STRIPWISE_INLINE_LAMBDA {
        Lanes<T> values[order][registers];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < registers * order; ++k)
            values[reverses ? order - 1 - k % order : k % order][k / order] =
                state[k / order][k % order];
        unstage<T>({to.data + first * to.row_step, to.row_step, to.strip_step}, order, panel, 0,
                   values[0]);
    };
    if (job.writes_all) write_state(job.x, job.backward ? job.steps : 0, job.backward);

    std::size_t tiled = 0;
    if constexpr (!is_complex<T> && lane_count < T >> 1) {
        if (job.count == registers * lane_count<T> && job.x.row_step == 1)
            tiled = job.backward ? run_tiles<T, order, true>(job, state)
                                 : run_tiles<T, order, false>(job, state);
    }
    for (std::size_t done = tiled, count = 0; done < job.steps; done += count) {
        count = lesser(chunk, job.steps - done);
        const std::size_t first = job.backward ? job.steps - done - count : done;
        for (std::size_t j = 0; j <= order; ++j) {
            const Table2D<const T>& array = job.arrays[j];
            if (array.row_step != 0) {
                stage<T>(array, first, count, panel, rows[j][0]);
            } else if (done == tiled || j == order) {
                fill(rows[j], in_all_lanes<T>(load_single(array.data)));
            }
        }
        for (std::size_t k = 0; k < count; ++k) {
            const std::size_t i = job.backward ? count - 1 - k : k;
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < registers; ++g) {
                const Lanes<T> terms[3] = {rows[0][i][g], rows[1][i][g], rows[order][i][g]};
                step<order, true>(terms, state[g]);
                rows[order][i][g] = state[g][order - 1];
            }
        }
        const std::size_t place = job.backward ? first : first + order;
        if (job.writes_all)
            unstage<T>({job.x.data + place * job.x.row_step, job.x.row_step, job.x.strip_step},
                       count, panel, 0, rows[order][0]);
    }
    if (!job.writes_all) write_state(job.x, 0, false);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
