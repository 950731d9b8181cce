#pragma once

#include "kernels/eigen/quotients.hpp"
#include "kernels/eigen/short_counts.hpp"

// Eigenvalues, each in a lane with its own bracket. Only counts move a bracket, so the guesses
// decide how soon it closes, and nothing else. The Rows are SquaredRows or QuotientRows.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

/// A tile is the eigenvalues that are found together.
inline constexpr std::size_t tile_registers = 4, tile_lanes = tile_registers * V::width;

/// Ascending numbers, one for each lane of a tile.
struct Grid {
    double points[tile_lanes];

    template <class Point>
    constexpr explicit Grid(const Point& point) {
        for (std::size_t k = 0; k < tile_lanes; ++k) points[k] = point(static_cast<double>(k));
    }
};

/// Steps from 1 down to about 10^-14 in a tile.
constexpr double geometric_point(double steps) {
    return steps > 0 ? 0.37 * geometric_point(steps - tile_lanes / 32.0) : 1;
}

inline constexpr Grid lane_numbers([](double k) { return k; });
/// Off the simple fractions, on which eigenvalues like to lie.
inline constexpr Grid even_grid([](double k) { return (k + 0.9382) / (tile_lanes + 1); });
inline constexpr Grid above_zero([](double k) { return geometric_point(tile_lanes - k); });
inline constexpr Grid below_zero([](double k) { return -geometric_point(k + 1); });

/// Whether the final width of a bracket follows the size of its eigenvalue.
enum class Width { fixed, relative };

/// Counts are carried as doubles.
STRIPWISE_INLINE std::size_t as_index(double count) {
    return static_cast<std::size_t>(static_cast<std::int64_t>(count));
}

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

    static constexpr double first_gallop = 4;

    STRIPWISE_INLINE void start() {
        const V width = upper.shift - lower.shift;
        value = next =
            fma(width, (index + 0.5 - lower.count) / (upper.count - lower.count), lower.shift);
        last_step = width + width;
        gallop = first_gallop;
    }

    template <Width kind>
    STRIPWISE_INLINE V final_width_for(const LaneSearch& search) const {
        if constexpr (kind == Width::fixed) return search.final_width;
        return fma(min(abs(lower.shift), abs(upper.shift)), V(search.relative_width),
                   V(search.final_width));
    }

    STRIPWISE_INLINE Mask<double> is_open(V final_width) const {
        return upper.shift - lower.shift > final_width;
    }

    /// Moves an end to the probe at `next`, and chooses the one after it.
    ///
    /// Let s₁ and s₂ be the sums of 1/(λ - x) and of its square. Then m roots that lie together are
    /// √(m/s₂) away, but for an error of third order, and the sign of s₁ tells on which side.
    STRIPWISE_INLINE void take(const Probe& seen, V final_width, bool bisects) {
        const auto open = is_open(final_width), rises = seen.count <= index;
        const auto move = [&](End<V>& end, Mask<double> moves) STRIPWISE_INLINE_LAMBDA {
            end = {select(moves, next, end.shift), select(moves, seen.count, end.count)};
        };
        move(lower, open & rises);
        move(upper, open & !rises);
        const V direction = select(rises, V(1), V(-1));
        const V width = upper.shift - lower.shift, half = width * 0.5;

        const V scale = inverse_power_of_two(max_magnitude(seen.terms[0], seen.terms[1]));
        const V p = seen.terms[0] * scale, slope = seen.terms[1] * scale;
        const V squares = fnma(p + p, seen.terms[2] * scale, slope * slope);  // p²·s₂
        const V step = sqrt((upper.count - lower.count) * squares) * (abs(p) / squares);
        const auto fits = (p * slope * direction <= 0.0) &
                          (step < min(width + final_width, max(last_step, final_width)));
        value =
            select(open, fma(direction, select(fits | (step < width), step, half), next), value);
        last_step = select(fits, step, width + width);

        // Otherwise go halfway. But just past some roots of a cluster, the others are near too.
        const V to_pass = select(rises, index + 1.0 - lower.count, upper.count - index);
        const V stride = max(step, final_width * 0.25) * gallop * to_pass;
        const auto gallops = stride < half;
        gallop = select(gallops & !fits, gallop * gallop, V(first_gallop));
        const V chosen = select(fits, step, select(gallops, stride, half));

        // A probe this far from an end closes the bracket, if the root lies between.
        const V margin = min(half, final_width * 0.75);
        next = fma(direction, bisects ? half : min(max(chosen, margin), width - margin), next);
    }
};

/// The first brackets of a tile, from counts on a grid, and on finer grids within crowded cells.
template <Width kind, class Rows>
class Cells {
    static constexpr bool is_relative = kind == Width::relative;

public:
    /// `guesses` are those of LaneSearch::guess_error.
    STRIPWISE_INLINE Cells(Rows rows, const LaneSearch& tile, End<double> lower,
                           const double* guesses)
        : rows_(rows), first_index_(tile.first) {
        End<double> upper{tile.upper, static_cast<double>(rows.n)};
        if constexpr (is_relative) {
            if (take_guesses(tile, guesses)) return;
            for (std::size_t k = 0; k < tile.count; ++k) set_cell(k, lower, upper);
        } else {
            spread(lower, upper, even_grid, lower.shift, upper.shift - lower.shift, 0, tile.count);
        }
        for (std::size_t first = 0; first < tile.count;) {
            lower = {lower_.shift[first], lower_.count[first]};
            upper = {upper_.shift[first], upper_.count[first]};
            const std::size_t last = lesser(tile.count, as_index(upper.count) - tile.first);
            const double width = upper.shift - lower.shift, near_zero = 16 * tile.final_width;
            // The eigenvalues of a graded matrix crowd towards zero. A cell must span more than
            // one step of that grid, or the grid would not narrow it.
            constexpr double span = geometric_point(1) / 2;
            const bool is_below = lower.shift < -near_zero && upper.shift > lower.shift * span,
                       is_above = upper.shift > near_zero && lower.shift < upper.shift * span &&
                                  !(is_relative && -lower.shift > upper.shift);
            // Halving would take too long to find the exponent of even one tiny eigenvalue.
            const int crowd = !is_above && !is_below ? 6 : is_relative ? 1 : 2;
            if (last - first < lesser(tile.count, crowd) || upper.count - lower.count < crowd ||
                width <= tile.final_width + tile.relative_width * builtin::abs(lower.shift)) {
                first = last;
            } else if (is_above) {
                spread(lower, upper, above_zero, 0, upper.shift, first, last);
            } else if (is_below) {
                spread(lower, upper, below_zero, 0, -lower.shift, first, last);
            } else {
                spread(lower, upper, even_grid, lower.shift, width, first, last);
            }
        }
    }

    /// Spare lanes repeat the last of `count` eigenvalues.
    STRIPWISE_INLINE void start(Brackets* brackets, std::size_t registers, std::size_t count) {
        for (std::size_t k = count; k < registers * V::width; ++k) {
            STRIPWISE_UNROLL
            for (double* ends : {lower_.shift, lower_.count, upper_.shift, upper_.count})
                ends[k] = ends[count - 1];
        }
        for (std::size_t r = 0; r < registers; ++r) {
            const std::size_t at = r * V::width;
            brackets[r].index =
                min(V::load(lane_numbers.points + at), V(static_cast<double>(count - 1))) +
                static_cast<double>(first_index_);
            brackets[r].lower = {V::load(lower_.shift + at), V::load(lower_.count + at)};
            brackets[r].upper = {V::load(upper_.shift + at), V::load(upper_.count + at)};
            brackets[r].start();
        }
    }

private:
    STRIPWISE_INLINE void set_cell(std::size_t k, End<double> lower, End<double> upper) {
        lower_.shift[k] = lower.shift;
        lower_.count[k] = lower.count;
        upper_.shift[k] = upper.shift;
        upper_.count[k] = upper.count;
    }

    /// Puts a cell round each guess. Returns false unless all have their first digit right, and
    /// lie apart: a cluster is narrowed faster by grids, which all its values share.
    STRIPWISE_INLINE bool take_guesses(const LaneSearch& tile, const double* guesses) {
        const double error = tile.guess_error;
        for (std::size_t k = 0; k < tile.count; ++k) {
            if (error == 0 || builtin::abs(guesses[k]) < 16 * error) return false;
            if (k > 0 && guesses[k] - guesses[k - 1] < error / 4) return false;
            const auto index = static_cast<double>(tile.first + k);
            set_cell(k, {guesses[k] - error, index}, {guesses[k] + error, index + 1});
        }
        return true;
    }

    /// Counts at origin + scale·grid, and gives some eigenvalues the cells that they lie in.
    STRIPWISE_NOINLINE void spread(End<double> lower, End<double> upper, const Grid& grid,
                                   double origin, double scale, std::size_t first,
                                   std::size_t last) {
        V points[tile_registers];
        Probe seen[tile_registers];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < tile_registers; ++r) {
            const V point = fma(V::load(grid.points + r * V::width), V(scale), V(origin));
            points[r] = min(max(point, V(lower.shift)), V(upper.shift));
        }
        probe<tile_registers, 1>(rows_, points, seen);
        double shifts[tile_lanes + 2], counts[tile_lanes + 2];
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < tile_registers; ++r) {
            points[r].store(shifts + 1 + r * V::width);
            seen[r].count.store(counts + 1 + r * V::width);
        }
        shifts[0] = lower.shift;
        counts[0] = lower.count;
        shifts[tile_lanes + 1] = upper.shift;
        counts[tile_lanes + 1] = upper.count;
        for (std::size_t k = first, cell = 0; k < last; ++k) {
            const auto index = static_cast<double>(static_cast<std::int64_t>(first_index_ + k));
            while (counts[cell + 1] <= index) ++cell;
            set_cell(k, {shifts[cell], counts[cell]}, {shifts[cell + 1], counts[cell + 1]});
        }
    }

    Rows rows_;
    std::size_t first_index_;
    End<double[tile_lanes]> lower_, upper_;
};

/// Pairs of registers take turns, so that one's sweep hides the other's square roots.
template <Width kind, class Rows>
STRIPWISE_INLINE void close(Rows rows, Brackets* brackets, std::size_t registers,
                            const LaneSearch& search) {
    // Guesses that have not done it by then give way to bisection, which must.
    constexpr int most_guesses = 40;
    for (int round = 0, open = 1; open > 0; ++round) {
        open = 0;
        for (Brackets* pair = brackets; pair < brackets + registers; pair += 2) {
            const V widths[2] = {pair[0].final_width_for<kind>(search),
                                 pair[1].final_width_for<kind>(search)};
            if (!any(pair[0].is_open(widths[0]) | pair[1].is_open(widths[1]))) continue;
            ++open;
            const V shifts[2] = {pair[0].next, pair[1].next};
            Probe seen[2];
            probe<2, 3>(rows, shifts, seen);
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < 2; ++r)
                pair[r].take(seen[r], widths[r], round > most_guesses);
        }
    }
}

template <Width kind, class Rows>
void search_in_lanes(Rows rows, const LaneSearch& search, double* values, Enclosure* enclosures) {
    End<double> lower{search.lower, 0};
    for (std::size_t done = 0; done < search.count;) {
        LaneSearch tile = search;
        tile.first += done;
        tile.count = lesser(tile_lanes, search.count - done);
        const std::size_t registers = 2 * ((tile.count + 2 * V::width - 1) / (2 * V::width));
        Brackets brackets[tile_registers];
        Cells<kind, Rows>(rows, tile, lower, values + done).start(brackets, registers, tile.count);
        close<kind>(rows, brackets, registers, tile);

        double found[tile_lanes];
        End<double[tile_lanes]> lowers, uppers;
        for (std::size_t r = 0, at = 0; r < registers; ++r, at += V::width) {
            const Brackets& b = brackets[r];
            V value = min(max(b.value, b.lower.shift), b.upper.shift);
            // So a singular matrix gets 0, and not a number near underflow with either sign.
            if constexpr (kind == Width::relative)
                value = select(abs(value) < 0x1p-1010, V(0), value);
            value.store(found + at);
            b.lower.shift.store(lowers.shift + at);
            b.lower.count.store(lowers.count + at);
            b.upper.shift.store(uppers.shift + at);
            b.upper.count.store(uppers.count + at);
        }
        // The last bracket may hold later eigenvalues too.
        const std::size_t last = tile.count - 1;
        const std::size_t settled =
            lesser(as_index(uppers.count[last]) - tile.first, search.count - done);
        for (std::size_t k = 0; k < settled; ++k, ++done) {
            values[done] = found[lesser(k, last)];
            if (enclosures != nullptr)
                enclosures[done] = {lowers.shift[lesser(k, last)], uppers.shift[lesser(k, last)]};
        }
        lower = {lowers.shift[last], lowers.count[last]};
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
