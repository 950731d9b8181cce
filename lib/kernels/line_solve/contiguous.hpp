#pragma once

#include "kernels/line_solve/ring.hpp"

// Contiguous real lines that share their factors, such as the columns of one system. Their
// substitution is so light that a window would double its cost. So they go one register at a time,
// and are transposed in registers. The two halves hide each other's latency.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// The passes over one register of lines. line(s) points to the line in lane s.
template <class T>
class ContiguousLines {
public:
    using V = Pack<T>;

    /// The rows that are taken from each end at a time: whole tiles, and enough to repay the loop.
    static constexpr std::size_t block = tile_rows<T> < 4 ? 4 : tile_rows<T>;

    /// The matrix and its factors must be contiguous. `values` has room for a register of each row.
    STRIPWISE_INLINE ContiguousLines(const LineMatrices<T>& m, const LineFactors<const T>& factors,
                                     V* values)
        : lower_(m.lower.data),
          upper_(m.upper.data),
          inverses_(factors.inverses.data),
          ratios_(factors.ratios.data),
          values_(values),
          last_(m.rows - (m.is_ring ? 2 : 1)),
          middle_((last_ + 1) / 2),
          blocked_((last_ - middle_) / block * block),
          first_lower_(m.is_ring ? lower_[0] : 0),
          last_upper_(m.is_ring ? upper_[last_] : 0) {}

    /// Forward substitution from the boundary value, which solves the middle row too. Returns the
    /// sum of the squares of the y. With a null `line`, the rhs is in the workspace. Otherwise the
    /// lines have a block of rows or more, and as many bytes as it reads are prefetched from
    /// `next`.
    template <class LineAt>
    STRIPWISE_INLINE V inwards(V boundary, const LineAt& line, std::uintptr_t next) const {
        constexpr bool reads = !std::is_null_pointer_v<LineAt>;
        V top = boundary, bottom = boundary, squares[2] = {0, 0};
        const auto take = [&](V& y, V& sum, std::size_t i, V behind,
                              V rhs) STRIPWISE_INLINE_LAMBDA {
            const V inverse = inverses_[i];
            values_[i] = y = Step<V>{inverse, behind * inverse, {}, {}}.y(rhs, y);
            sum = fma(y, y, sum);
        };
        if constexpr (reads) {
            for_each_central_block([&](std::size_t i)
                                       STRIPWISE_INLINE_LAMBDA { load(line, i, values_ + i); });
        }
        for (std::size_t i = 0; i < blocked_; i += block) {
            const std::size_t j = last_ + 1 - block - i;
            V above[block], below[block];
            if constexpr (reads) {
                if (next != 0) prefetch_blocks(next, i);
                prefetch_along(line, i, j, look_ahead);
                load(line, i, above);
                load(line, j, below);
            }
            unroll<block>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                constexpr std::size_t back = block - 1 - k;
                take(top, squares[0], i + k, k == 0 ? lower(i) : lower_[i + k],
                     reads ? above[k] : values_[i + k]);
                take(bottom, squares[1], j + back, k == 0 ? upper(j + back) : upper_[j + back],
                     reads ? below[back] : values_[j + back]);
            });
        }
        if (next != 0) prefetch_blocks(next, blocked_);
        for (std::size_t i = blocked_; i < middle_; ++i) {
            const std::size_t j = last_ - i;
            take(top, squares[0], i, lower(i), values_[i]);
            if (j > middle_) take(bottom, squares[1], j, upper(j), values_[j]);
        }
        take(top, squares[0], middle_, lower(middle_), values_[middle_]);
        values_[middle_] = top = fnma(V(upper(middle_) * inverses_[middle_]), bottom, top);
        return fma(top, top, squares[0] + squares[1]);
    }

    /// Back substitution, which writes the lines. With a null `line`, the unknowns replace the y.
    template <class LineAt>
    STRIPWISE_INLINE void outwards(const LineAt& line) const {
        constexpr bool writes = !std::is_null_pointer_v<LineAt>;
        V top = values_[middle_], bottom = top;
        const auto take = [&](V& x, std::size_t i) STRIPWISE_INLINE_LAMBDA {
            return x = fnma(V(ratios_[i]), x, values_[i]);
        };
        for (std::size_t i = middle_; i-- > blocked_;) {
            values_[i] = take(top, i);
            if (last_ - i > middle_) values_[last_ - i] = take(bottom, last_ - i);
        }
        if constexpr (writes) {
            for_each_central_block([&](std::size_t i)
                                       STRIPWISE_INLINE_LAMBDA { store(line, i, values_ + i); });
        }
        for (std::size_t i = blocked_; i > 0;) {
            i -= block;
            const std::size_t j = last_ + 1 - block - i;
            V above[block], below[block];
            if constexpr (writes) prefetch_along(line, i, j, -look_ahead);
            unroll<block>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                constexpr std::size_t back = block - 1 - k;
                (writes ? above[back] : values_[i + back]) = take(top, i + back);
                (writes ? below[k] : values_[j + k]) = take(bottom, j + k);
            });
            if constexpr (writes) {
                store(line, i, above);
                store(line, j, below);
            }
        }
    }

    /// The border of rings whose right-hand sides are in the workspace.
    STRIPWISE_INLINE V border(const T* weights) const {
        V sums[4] = {0, 0, 0, 0};
        std::size_t i = 0;
        for (; i + 4 <= last_ + 2; i += 4) {
            unroll<4>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                sums[k] = fma(V(weights[i + k]), values_[i + k], sums[k]);
            });
        }
        for (; i < last_ + 2; ++i) sums[0] = fma(V(weights[i]), values_[i], sums[0]);
        return (sums[0] + sums[1] + (sums[2] + sums[3])) * V(1 / weight_scale<T>);
    }

private:
    /// From this length on, a register of lines outgrows the second-level cache.
    static constexpr std::size_t long_rows = (1 << 20) / sizeof(V);
    static constexpr std::ptrdiff_t look_ahead = 16 * cache_line;

    STRIPWISE_INLINE T lower(std::size_t i) const { return i == 0 ? first_lower_ : lower_[i]; }
    STRIPWISE_INLINE T upper(std::size_t i) const { return i == last_ ? last_upper_ : upper_[i]; }

    /// The rows between the blocks of the two halves pass through the workspace, as one block or
    /// two. Those may reach into a half's own blocks, whose turn comes later and puts them right.
    template <class Move>
    STRIPWISE_INLINE void for_each_central_block(const Move& move) const {
        const std::size_t end = last_ + 1 - blocked_;
        for (std::size_t i = blocked_; i < end; i += block) move(lesser(i, end - block));
    }

    /// Prefetches as much as a block from each end reads, `done` rows from those ends.
    static STRIPWISE_INLINE void prefetch_blocks(std::uintptr_t next, std::size_t done) {
        unroll<2 * block * sizeof(V) / cache_line>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            prefetch_for_later(next + 2 * done * sizeof(V) + k * cache_line);
        });
    }

    /// Long lines come from memory in more streams than the hardware's prefetchers can follow. This
    /// prefetches `bytes` further in than rows i and j of each line, once for each cache line.
    template <class LineAt>
    STRIPWISE_INLINE void prefetch_along(const LineAt& line, std::size_t i, std::size_t j,
                                         std::ptrdiff_t bytes) const {
        if (!STRIPWISE_RARELY(last_ >= long_rows) || i * sizeof(T) % cache_line != 0) return;
        for (std::ptrdiff_t s = 0; s < std::ptrdiff_t{lane_count<T>}; ++s) {
            prefetch_for_later(address_of(line(s) + i) + bytes);
            prefetch_for_later(address_of(line(s) + j) - bytes);
        }
    }

    template <class LineAt>
    static STRIPWISE_INLINE void load(const LineAt& line, std::size_t first, V* rows) {
        unroll<block / tile_rows<T>>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            V tile[tile_rows<T>];
            load_tile<T>([&](std::ptrdiff_t s)
                             STRIPWISE_INLINE_LAMBDA { return line(s) + first + k * tile_rows<T>; },
                         tile);
            unroll<tile_rows<T>>([&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
                rows[k * tile_rows<T> + i] = tile[i];
            });
        });
    }
    template <class LineAt>
    static STRIPWISE_INLINE void store(const LineAt& line, std::size_t first, const V* rows) {
        unroll<block / tile_rows<T>>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            store_tile<T>(
                [&](std::ptrdiff_t s)
                    STRIPWISE_INLINE_LAMBDA { return line(s) + first + k * tile_rows<T>; },
                rows + k * tile_rows<T>);
        });
    }

    const T *lower_, *upper_, *inverses_, *ratios_;
    V* values_;
    std::size_t last_, middle_;
    std::size_t blocked_;  ///< The rows of each half that make up whole blocks.
    T first_lower_, last_upper_;
};

/// One register of lines that must be checked before they are written: rings, and open lines that
/// are very short or might overflow. It returns the bits of those that it refuses.
template <class T>
STRIPWISE_NOINLINE std::uint32_t substitute_in_workspace(const LineMatrices<T>& m,
                                                         const LineFactors<const T>& factors,
                                                         const LineSides<T>& sides,
                                                         std::uintptr_t next, void* workspace) {
    const PanelWork<T, T> work(m, sides.count, workspace);
    Pack<T>* const values = work.values.registers();
    const ContiguousLines<T> lines(m, factors, values);
    to_lane_order<T>(sides.rhs, work.n, {sides.count, 1}, values);
    if (!m.is_ring) {
        lines.inwards(T{0}, nullptr, next);
        lines.outwards(nullptr);
        LineMask refused;
        return write_if_finite(work, sides, refused) ? refused.registers[0] : 0;
    }
    const std::size_t last = work.inner;
    const Row<Pack<T>> row{*m.lower.at(last), *m.diagonal.at(last), *m.upper.at(last),
                           values[last]};
    lines.inwards(values[last] = lines.border(factors.weights.data), nullptr, next);
    lines.outwards(nullptr);
    const std::uint32_t refused = lane_bits(ring_fails(work, 0, row, row.rhs)) & work.present(0);
    if (sides.x.data != nullptr)
        from_lane_order<T>(sides.x, work.n, {sides.count, 1}, values,
                           refused != 0 ? &refused : nullptr);
    return refused;
}

/// LineSolveKernels::substitute for such lines.
template <class T>
STRIPWISE_NOINLINE bool substitute_contiguous(const LineMatrices<T>& m,
                                              const LineFactors<const T>& factors,
                                              const LineSides<T>& sides, LineMask& refused,
                                              void* workspace) {
    constexpr std::size_t width = lane_count<T>;
    const ContiguousLines<T> lines(m, factors, static_cast<Pack<T>*>(workspace));
    const bool goes_by_blocks = !m.is_ring && m.rows >= lines.block;
    const bool prefetches = sides.prefetches && m.rows * sizeof(Pack<T>) <= most_prefetched_bytes;
    std::uint32_t any_bits = 0;
    for (std::size_t s = 0; s < sides.count; s += width) {
        const std::size_t count = lesser(width, sides.count - s);
        const Strided2D<const T> rhs = sides.rhs.from_lane(s);
        const Strided2D<T> x = sides.x.data == nullptr ? sides.x : sides.x.from_lane(s);
        const std::size_t next_line = s + width < sides.count ? s + width : sides.next_panel;
        const std::uintptr_t next =
            next_line == 0 || !prefetches
                ? 0
                : address_of(sides.rhs.data) + next_line * rhs.lane_stride * sizeof(T);
        bool stay_finite = false;
        if (goes_by_blocks) {
            with_line_pointers(rhs, count, [&](const auto& line) STRIPWISE_INLINE_LAMBDA {
                stay_finite = cannot_overflow(lines.inwards(T{0}, line, next), factors.gain);
            });
        }
        if (stay_finite && x.data != nullptr)
            with_line_pointers(
                x, count, [&](const auto& line) STRIPWISE_INLINE_LAMBDA { lines.outwards(line); });
        any_bits |= refused.registers[s / width] =
            stay_finite ? 0
                        : substitute_in_workspace(m, factors, {rhs, x, count, sides.all_or_none},
                                                  next, workspace);
    }
    return any_bits != 0;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
