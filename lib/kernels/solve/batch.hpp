#pragma once

#include "kernels/solve/staging.hpp"
#include "kernels/solve/step.hpp"

// Whole systems, one to a lane.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// A chunk of rows of every system, with zeros for what lies outside the matrices.
template <class T>
struct StagedChunk {
    LaneRow<T> lower[chunk_rows], diagonal[chunk_rows], upper[chunk_rows], rhs[chunk_rows];

    /// The rows from `first` on, which is at least 1.
    STRIPWISE_INLINE void read(const SystemBlock<T>& systems, std::size_t first,
                               std::size_t count) {
        read_padded(systems.lower, first - 1, systems.rows - 1, count, lower);
        read_all_but_lower(systems, first, count);
    }

    STRIPWISE_INLINE void read_all_but_lower(const SystemBlock<T>& systems, std::size_t first,
                                             std::size_t count) {
        read_padded(systems.diagonal, first, systems.rows, count, diagonal);
        read_padded(systems.upper, first, systems.rows - 1, count, upper);
        read_padded(systems.rhs, first, systems.rows, count, rhs);
    }

    STRIPWISE_INLINE Row<Lanes<T>> row(std::size_t i, std::size_t g) const {
        return {lower[i][g], diagonal[i][g], upper[i][g], rhs[i][g]};
    }

private:
    [[gnu::noinline]] static void read_padded(Table2D<const T> from, std::size_t first,
                                              std::size_t length, std::size_t count,
                                              LaneRow<T>* to) {
        const std::size_t rows = first < length ? lesser(chunk_rows, length - first) : 0;
        if (rows > 0) stage<T>(from, first, rows, count, to);
        if (rows < chunk_rows) __builtin_memset(static_cast<void*>(to + rows), 0, sizeof *to);
    }
};

template <class T>
std::uint32_t solve_in_lanes(const SystemBlock<T>& systems, std::size_t count, Table2D<T> x,
                             T* workspace) {
    using Number = Lanes<T>;
    const std::size_t n = systems.rows;
    auto *ratios = reinterpret_cast<LaneRow<T>*>(workspace), *sides = ratios + n;
    StagedChunk<T> chunk;
    Descent<T, Number> descents[groups<T>];
    LaneRow<T> side = {};
    const auto descend = [&](std::size_t i, std::size_t in_chunk) STRIPWISE_INLINE_LAMBDA {
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < groups<T>; ++g) {
            const Step<Number> step = descents[g].take(chunk.row(in_chunk, g));
            ratios[i][g] = step.ratio;
            sides[i][g] = side[g] = step.side(chunk.rhs[in_chunk][g], side[g]);
        }
    };
    chunk.read_all_but_lower(systems, 0, count);
    for (Number& lower : chunk.lower[0]) lower = Number{};
    descend(0, 0);
    for (std::size_t first = 1; first < n; first += chunk_rows) {
        chunk.read(systems, first, count);
        prefetch_ahead(x, first - 1);
        for (std::size_t i = first; i < lesser(first + chunk_rows, n); ++i) descend(i, i - first);
    }

    const bool grows = any(min(descents[0].least, descents[groups<T> - 1].least) < least_share);
    Ascent<Number> ascents[groups<T>] = {};
    for (std::size_t last = n; last > 0;) {
        const std::size_t first = (last - 1) / chunk_rows * chunk_rows;
        if (grows) chunk.read(systems, first + 1, count);
        for (std::size_t i = last; i-- > first;) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                sides[i][g] = grows && i + 1 < n ? ascents[g].take(ratios[i][g], sides[i][g],
                                                                   chunk.row(i - first, g))
                                                 : ascents[g].take(ratios[i][g], sides[i][g]);
            }
        }
        unstage<T>(x, first, last - first, count, sides + first);
        last = first;
    }
    std::uint32_t doubtful = 0;
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < groups<T>; ++g) {
        const auto noise = add_fault(descents[g].noise.largest + descents[g].fault(), sides[0][g]);
        doubtful |= lane_bits(!(noise < harmless_noise)) << g * lane_count<T>;
    }
    return doubtful;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
