#pragma once

#include "kernels/eigen/short_counts.hpp"

// Eigenvalues of a short matrix, each in a lane with its own bracket. Only counts move a bracket,
// so the guesses decide how soon it closes, and nothing else.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

inline constexpr std::size_t tile_registers = 4, tile_lanes = tile_registers * V::width;

inline constexpr double lane_numbers[32] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                            11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                            22, 23, 24, 25, 26, 27, 28, 29, 30, 31};

/// Ascending points for every lane of a tile.
struct Grid {
    double points[tile_lanes];
};

/// Off the simple fractions, on which eigenvalues like to lie.
inline constexpr Grid even_grid = [] {
    Grid grid{};
    for (std::size_t k = 0; k < tile_lanes; ++k) grid.points[k] = (lane_numbers[k] + 0.9382) / (tile_lanes + 1);
    return grid;
}();

/// In geometric steps between 1 and about 10^-14, or the negatives of those.
template <bool positive>
inline constexpr Grid geometric_grid = [] {
    Grid grid{};
    double size = 1;
    for (std::size_t k = 0; k < tile_lanes; ++k) {
        for (std::size_t step = 0; step < 32 / tile_lanes; ++step) size *= 0.37;
        grid.points[positive ? tile_lanes - 1 - k : k] = positive ? size : -size;
    }
    return grid;
}();

/// A shift, and how many eigenvalues lie below it.
template <class Number>
struct End {
    Number shift, count;
};

/// A register of eigenvalues on their way.
struct Brackets {
    V index;
    End<V> lower, upper;
    V next, value;
    V last_step, gallop;

    STRIPWISE_INLINE Mask<double> is_open(double width) const {
        return upper.shift - lower.shift > width;
    }

    /// Moves an end to the probe at `next`, and chooses the one after it.
    ///
    /// With s₁ and s₂ the sums of 1/(λ - x) and of its square, m roots that lie close together are
    /// √(m/s₂) away, up to a third-order error. The sign of s₁ tells on which side.
    STRIPWISE_INLINE void take(const Probe& seen, double final_width, bool bisects) {
        const auto open = is_open(final_width);
        const auto rises = seen.count <= index;
        const auto move = [&](End<V>& end, Mask<double> moves) STRIPWISE_INLINE_LAMBDA {
            end = {select(moves, next, end.shift), select(moves, seen.count, end.count)};
        };
        move(lower, open & rises);
        move(upper, open & !rises);
        const V direction = select(rises, V(1), V(-1)), width = upper.shift - lower.shift;
        const V roots = upper.count - lower.count;
        const V to_pass = select(rises, index + 1.0 - lower.count, upper.count - index);

        const V scale = inverse_power_of_two(max_magnitude(seen.value, seen.slope));
        const V p = seen.value * scale, slope = seen.slope * scale;
        const V squares = fnma(p + p, seen.curvature * scale, slope * slope);  // p²·s₂
        const V step = sqrt(roots * squares) * (abs(p) / squares);
        const auto is_ahead = p * slope * direction <= 0.0;

        const auto fits = is_ahead & (step < min(width + final_width, max(last_step, V(final_width))));
        // Otherwise go halfway. But just past some roots of a cluster, the others are near too.
        const V stride = max(step, V(final_width * 0.25)) * gallop * to_pass;
        const V half = width * 0.5;
        const auto gallops = stride < half;
        V chosen = select(fits, step, select(gallops, stride, half));
        value = select(open, select(step < width, fma(direction, step, next), fma(direction, width * select(fits, V(1), V(0.5)), next)), value);
        last_step = select(fits, step, width + width);
        gallop = select((!fits) & gallops, gallop * gallop, V(4.0));

        // A probe this far from an end closes the bracket, if the root lies between.
        const V margin = min(half, V(final_width * 0.75));
        chosen = bisects ? half : min(max(chosen, margin), width - margin);
        next = fma(direction, chosen, next);
    }
};

/// Up to tile_lanes eigenvalues with consecutive indices.
class Tile {
public:
    STRIPWISE_INLINE Tile(SquaredRows<double> rows, std::size_t first, std::size_t count, double final_width)
        : rows_(rows), first_(first), count_(count), final_width_(final_width) {}

    /// Counts on a grid, and on finer grids within crowded cells.
    STRIPWISE_INLINE void start(End<double> lower, End<double> upper) {
        spread(lower, upper, even_grid, lower.shift, upper.shift - lower.shift, 0, count_);
        for (std::size_t first = 0; first < count_;) {
            std::size_t last = first + 1;
            while (last < count_ && ends_[0][last] == ends_[0][first]) ++last;
            lower = lower_of(first);
            upper = upper_of(first);
            const double width = upper.shift - lower.shift;
            if (width <= final_width_ || upper.count - lower.count < CROWD || last - first < lesser(count_, GG)) {
                first = last;
            } else if (upper.shift > 16 * final_width_ && lower.shift < upper.shift / 16) {
                // The eigenvalues of a graded matrix crowd towards zero.
                spread(lower, upper, geometric_grid<true>, 0, upper.shift, first, last);
            } else if (lower.shift < -16 * final_width_ && upper.shift > lower.shift / 16) {
                spread(lower, upper, geometric_grid<false>, 0, -lower.shift, first, last);
            } else {
                spread(lower, upper, even_grid, lower.shift, width, first, last);
            }
        }
        for (std::size_t k = count_; k < registers() * V::width; ++k) {
            for (auto& ends : ends_) ends[k] = ends[count_ - 1];
        }
        for (std::size_t r = 0; r < registers(); ++r) {
            const std::size_t at = r * V::width;
            Brackets& b = brackets_[r];
            b.index = min(V::load(lane_numbers + at), V(static_cast<double>(count_ - 1))) + static_cast<double>(first_);
            b.lower = {V::load(ends_[0] + at), V::load(ends_[1] + at)};
            b.upper = {V::load(ends_[2] + at), V::load(ends_[3] + at)};
            const V width = b.upper.shift - b.lower.shift;
            b.value = b.next = fma(width, (b.index + 0.5 - b.lower.count) / (b.upper.count - b.lower.count), b.lower.shift);
            b.last_step = width + width;
            b.gallop = 4.0;
        }
    }

    STRIPWISE_INLINE void close() {
        // Guesses that have not done it by then give way to bisection, which must.
        constexpr int most_guesses = 40;
        for (int round = 0, open = 1; open > 0; ++round) {
            open = 0;
            for (Brackets* b = brackets_; b < brackets_ + registers(); b += 2) {
                if (!any(b[0].is_open(final_width_) | b[1].is_open(final_width_))) continue;
                ++open; STAT(1)
                const V shifts[2] = {b[0].next, b[1].next};
                Probe seen[2];
                probe<2, true>(rows_, shifts, seen);
                STRIPWISE_UNROLL
                for (std::size_t r = 0; r < 2; ++r) b[r].take(seen[r], final_width_, round > most_guesses);
            }
        }
    }

    /// Returns the last lower end.
    STRIPWISE_INLINE End<double> write(double* values, Enclosure* enclosures) const {
        double found[4][tile_lanes];
        for (std::size_t r = 0; r < registers(); ++r) {
            const Brackets& b = brackets_[r];
            min(max(b.value, b.lower.shift), b.upper.shift).store(found[0] + r * V::width);
            b.lower.shift.store(found[1] + r * V::width);
            b.upper.shift.store(found[2] + r * V::width);
            b.lower.count.store(found[3] + r * V::width);
        }
        for (std::size_t k = 0; k < count_; ++k) {
            values[k] = found[0][k];
            if (enclosures != nullptr) enclosures[k] = {found[1][k], found[2][k]};
        }
        return {found[1][count_ - 1], found[3][count_ - 1]};
    }

private:
    STRIPWISE_INLINE std::size_t registers() const { return 2 * divide_up(count_, 2 * V::width); }

    STRIPWISE_INLINE End<double> lower_of(std::size_t k) const { return {ends_[0][k], ends_[1][k]}; }
    STRIPWISE_INLINE End<double> upper_of(std::size_t k) const { return {ends_[2][k], ends_[3][k]}; }

    /// Counts at origin + scale·grid, and gives some eigenvalues the cells that they lie in.
    [[gnu::noinline]] void spread(End<double> lower, End<double> upper, const Grid& grid, double origin, double scale, std::size_t first, std::size_t last) {
        V points[tile_registers];
        Probe seen[tile_registers];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < tile_registers; ++r) {
            const V point = fma(V::load(grid.points + r * V::width), V(scale), V(origin));
            points[r] = min(max(point, V(lower.shift)), V(upper.shift));
        }
        probe<tile_registers, false>(rows_, points, seen); STAT(0)
        double shifts[tile_lanes + 2], counts[tile_lanes + 2];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < tile_registers; ++r) {
            points[r].store(shifts + 1 + r * V::width);
            seen[r].count.store(counts + 1 + r * V::width);
        }
        shifts[0] = lower.shift, counts[0] = lower.count;
        shifts[tile_lanes + 1] = upper.shift, counts[tile_lanes + 1] = upper.count;
        for (std::size_t k = first, cell = 0; k < last; ++k) {
            while (counts[cell + 1] <= static_cast<double>(first_ + k)) ++cell;
            ends_[0][k] = shifts[cell], ends_[1][k] = counts[cell];
            ends_[2][k] = shifts[cell + 1], ends_[3][k] = counts[cell + 1];
        }
    }

    SquaredRows<double> rows_;
    double ends_[4][tile_lanes];
    std::size_t first_, count_;
    double final_width_;
    Brackets brackets_[tile_registers];
};

inline void search_in_lanes(SquaredRows<double> rows, const LaneSearch& search, double* values, Enclosure* enclosures) {
    End<double> lower{search.lower, 0};
    for (std::size_t done = 0; done < search.count; done += tile_lanes) {
        Tile tile(rows, search.first + done, lesser(tile_lanes, search.count - done), search.final_width);
        tile.start(lower, {search.upper, static_cast<double>(rows.n)});
        tile.close();
        lower = tile.write(values + done, enclosures == nullptr ? nullptr : enclosures + done);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
