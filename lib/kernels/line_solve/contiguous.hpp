#pragma once

#include "kernels/line_solve/ring.hpp"

// Contiguous real lines that share their factors, such as the columns of one system. Their
// substitution is so light that a window would double its cost. So they go one register at a time,
// and are transposed in registers. The two halves hide each other's latency.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

template <class T>
class ContiguousLines {
public:
    using V = Pack<T>;

    /// The factors must be contiguous.
    STRIPWISE_INLINE ContiguousLines(const LineMatrices<T>& m, const LineFactors<const T>& factors,
                                     const PanelWork<T, T>& work)
        : lower_(m.lower.data),
          upper_(m.upper.data),
          inverses_(factors.inverses.data),
          ratios_(factors.ratios.data),
          values_(work.values.registers()),
          last_(work.inner - 1),
          middle_(work.inner / 2),
          is_ring_(m.is_ring) {}

    /// How many rows at each end make up whole tiles. The others pass through the workspace.
    STRIPWISE_INLINE std::size_t tiled_rows() const { return (last_ - middle_) / tile * tile; }

    /// Forward substitution from the boundary value, which solves the middle row too. The first
    /// `tiled` rows at each end are read from line(s), and the others from the workspace. Returns
    /// the sum of the squares of the y. It prefetches `bytes` bytes from `next` for each tile.
    template <class LineAt>
    STRIPWISE_INLINE V inwards(V boundary, std::size_t tiled, const LineAt& line,
                               std::uintptr_t next, std::size_t bytes) const {
        V top = boundary, bottom = boundary, squares[2] = {0, 0};
        const auto take = [&](V& y, V& sum, std::size_t i, T behind,
                              V rhs) STRIPWISE_INLINE_LAMBDA {
            const V inverse = inverses_[i];
            values_[i] = y = Step<V>{inverse, V(behind) * inverse, {}, {}}.y(rhs, y);
            sum = fma(y, y, sum);
        };
        const T first_lower = is_ring_ ? lower_[0] : 0, last_upper = is_ring_ ? upper_[last_] : 0;
        const auto lower = [&](std::size_t i)
                               STRIPWISE_INLINE_LAMBDA { return i == 0 ? first_lower : lower_[i]; };
        const auto upper = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
            return i == last_ ? last_upper : upper_[i];
        };
        for (std::size_t i = 0; i < tiled; i += tile, next += bytes) {
            const std::size_t j = last_ + 1 - tile - i;
            V above[tile], below[tile];
            prefetch_bytes(next, bytes);
            load_tile<T>([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return line(s) + i; },
                         above);
            load_tile<T>([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return line(s) + j; },
                         below);
            unroll<tile>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                constexpr std::size_t back = tile - 1 - k;
                take(top, squares[0], i + k, k == 0 ? lower(i) : lower_[i + k], above[k]);
                take(bottom, squares[1], j + back, k == 0 ? upper(j + back) : upper_[j + back],
                     below[back]);
            });
        }
        for (std::size_t i = tiled; i < middle_; ++i) {
            const std::size_t j = last_ - i;
            take(top, squares[0], i, lower(i), values_[i]);
            if (j > middle_) take(bottom, squares[1], j, upper(j), values_[j]);
        }
        take(top, squares[0], middle_, lower(middle_), values_[middle_]);
        values_[middle_] = top = fnma(V(upper(middle_) * inverses_[middle_]), bottom, top);
        return fma(top, top, squares[0] + squares[1]);
    }

    /// Back substitution. The last `tiled` rows at each end go to line(s), and the others replace
    /// their y.
    template <class LineAt>
    STRIPWISE_INLINE void outwards(std::size_t tiled, const LineAt& line) const {
        V top = values_[middle_], bottom = top;
        const auto take = [&](V& x, std::size_t i) STRIPWISE_INLINE_LAMBDA {
            return x = fnma(V(ratios_[i]), x, values_[i]);
        };
        for (std::size_t i = middle_; i-- > tiled;) {
            values_[i] = take(top, i);
            if (last_ - i > middle_) values_[last_ - i] = take(bottom, last_ - i);
        }
        for (std::size_t i = tiled; i > 0;) {
            i -= tile;
            const std::size_t j = last_ + 1 - tile - i;
            V above[tile], below[tile];
            unroll<tile>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                above[tile - 1 - k] = take(top, i + tile - 1 - k);
                below[k] = take(bottom, j + k);
            });
            store_tile<T>([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return line(s) + i; },
                          above);
            store_tile<T>([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return line(s) + j; },
                          below);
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
    static constexpr std::size_t tile = tile_rows<T>;

    const T *lower_, *upper_, *inverses_, *ratios_;
    V* values_;
    std::size_t last_, middle_;
    bool is_ring_;
};

/// LineSolveKernels::substitute for one register of such lines.
template <class T>
STRIPWISE_INLINE bool substitute_register(const LineMatrices<T>& m,
                                          const LineFactors<const T>& factors,
                                          const LineSides<T>& sides, LineMask& refused,
                                          void* workspace) {
    const PanelWork<T, T> work(m, sides.count, workspace);
    const ContiguousLines<T> lines(m, factors, work);
    const Panel<T> panel{sides.count, 1};
    // A ring needs all of its right-hand side for the border.
    const std::size_t tiled = m.is_ring ? 0 : lines.tiled_rows(), rest = work.n - 2 * tiled;
    Pack<T>* const centre = work.values.registers() + tiled;
    const std::uintptr_t next =
        address_of(sides.rhs.data) + sides.next_panel * sides.rhs.lane_stride * sizeof(T);
    const std::size_t bytes = sides.next_panel == 0 ? 0 : sides.rhs.lane_stride * sizeof(Pack<T>);
    const std::size_t per_tile = bytes == 0 ? 0 : 2 * tile_rows<T> * sizeof(Pack<T>);
    to_lane_order<T>(sides.rhs.from_row(tiled), rest, panel, centre);
    prefetch_bytes(next + tiled / tile_rows<T> * per_tile,
                   bytes - lesser(bytes, tiled / tile_rows<T> * per_tile));
    Pack<T> boundary = T{0}, squares;
    if (m.is_ring) centre[work.inner] = boundary = lines.border(factors.weights.data);
    with_line_pointers(sides.rhs, sides.count, [&](const auto& line) STRIPWISE_INLINE_LAMBDA {
        squares = lines.inwards(boundary, tiled, line, next, per_tile);
    });
    if (!m.is_ring && cannot_overflow(squares, factors.gain)) {
        if (sides.x.data == nullptr) return false;
        with_line_pointers(sides.x, sides.count, [&](const auto& line) STRIPWISE_INLINE_LAMBDA {
            lines.outwards(tiled, line);
        });
        from_lane_order<T>(sides.x.from_row(tiled), rest, panel, centre);
        return false;
    }
    lines.outwards(0, [](std::ptrdiff_t) STRIPWISE_INLINE_LAMBDA -> T* { return nullptr; });
    if (m.is_ring) return finish_rings(work, LastRows<T, T>(work, sides.rhs), sides, refused);
    return write_if_finite(work, sides, refused);
}

template <class T>
STRIPWISE_NOINLINE bool substitute_contiguous(const LineMatrices<T>& m,
                                              const LineFactors<const T>& factors,
                                              const LineSides<T>& sides, LineMask& refused,
                                              void* workspace) {
    constexpr std::size_t width = lane_count<T>;
    bool refuses = false;
    for (std::size_t s = 0; s < sides.count; s += width) {
        LineSides<T> own{sides.rhs.from_lane(s), sides.x, lesser(width, sides.count - s),
                         sides.all_or_none};
        if (own.x.data != nullptr) own.x = own.x.from_lane(s);
        if (sides.next_panel != 0)
            own.next_panel = s + width < sides.count ? width : sides.next_panel - s;
        LineMask mask;
        const bool refuses_here = substitute_register(m, factors, own, mask, workspace);
        refused.registers[s / width] = refuses_here ? mask.registers[0] : 0;
        refuses |= refuses_here;
    }
    return refuses;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
