#pragma once

#include "kernels/lane_order.hpp"
#include "kernels/recurrence/table.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// The lines of a batch, one to a lane. There are no strips here, and nothing to match.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Advances a full group of contiguous lines by as many whole tiles as they have, transposing in
/// registers with no panel in between. Returns the number of steps taken.
template <class T, std::size_t order, bool backward>
STRIPWISE_INLINE std::size_t run_tiles(const LineGroup<T>& group, Lanes<T> (*state)[order]) {
    constexpr std::size_t rows = tile_rows<T>,
                          bytes = rows * sizeof(Lanes<T>[lockstep_registers<T>]);
    const std::size_t steps = group.steps, x_stride = group.x.lane_stride;
    for (std::size_t done = 0; done + rows <= steps; done += rows) {
        const std::size_t first = backward ? steps - done - rows : done;
        for (std::size_t j = 0; j < group.next_arrays; ++j) {
            // Unrolled, since so short a loop is slow if its code straddles a cache line.
            STRIPWISE_UNROLL
            for (std::size_t at = 0; at < bytes; at += cache_line)
                prefetch_for_later(group.next[j] + done / rows * bytes + at);
        }
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
            Lanes<T> tiles[order + 1][rows];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j <= order; ++j) {
                const Strided2D<const T>& array = group.arrays[j];
                if (array.row_stride != 0) {
                    load_tile(array.data + g * lane_count<T> * steps + first,
                              static_cast<std::ptrdiff_t>(steps), tiles[j]);
                } else {
                    STRIPWISE_UNROLL
                    for (Lanes<T>& term : tiles[j]) term = in_all_lanes<T>(load_scalar(array.data));
                }
            }
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < rows; ++k) {
                const std::size_t i = backward ? rows - 1 - k : k;
                const Lanes<T> terms[3] = {tiles[0][i], tiles[1][i], tiles[order][i]};
                step<order, true>(terms, state[g]);
                tiles[order][i] = state[g][order - 1];
            }
            if (group.writes_all)
                store_tile(
                    group.x.data + g * lane_count<T> * x_stride + first + (backward ? 0 : order),
                    static_cast<std::ptrdiff_t>(x_stride), tiles[order]);
        }
    }
    return steps - steps % rows;
}

/// The exponents of the lines in one register. Nothing here guards against overflow or underflow:
/// the driver learns of them from the floating-point flags.
template <class T>
class LineScale {
public:
    /// Brings the size of each lane's state near 1, and the next `count` driving terms to the scale
    /// of that state. Those terms are in a panel, so they lie lockstep_registers<T> registers
    /// apart.
    STRIPWISE_NOINLINE void rescale(Lanes<T>* values, std::size_t order, Lanes<T>* driving,
                                    std::size_t count) {
        constexpr Real least = std::numeric_limits<Real>::min();
        const V size = max_magnitude(magnitude(values[0]), values[order - 1]);
        const V factor =
            exponents_.take(select(size > V(0), min(max(size, V(least)), V(1 / least)), V(1)));
        for (std::size_t j = 0; j < order; ++j) values[j] = values[j] * factor;
        if (count > 0) driving_factor_ = driving_factor_ * factor;
        for (std::size_t i = 0; i < count; ++i)
            driving[i * lockstep_registers<T>] =
                driving[i * lockstep_registers<T>] * driving_factor_;
    }

    STRIPWISE_INLINE void write(std::int64_t* exponents) const {
        std::make_signed_t<typename Bits<Real>::Word> sums[lane_count<T>];
        exponents_.sum.store(sums);
        for (std::size_t lane = 0; lane < lane_count<T>; ++lane) exponents[lane] = sums[lane];
    }

private:
    using Real = RealOf<T>;
    using V = Pack<Real>;

    Exponents<Real> exponents_;
    V driving_factor_ = Real{1};
};

/// RecurrenceKernels::run_lines for one order. What run_tiles cannot take goes through panels.
template <class T, std::size_t order>
void run_lines(const LineGroup<T>& group) {
    constexpr std::size_t panel_rows = 32, registers = lockstep_registers<T>;
    const Panel<T> panel{group.count, registers};
    // A panel for each array. The new values overwrite the driving terms in theirs.
    Lanes<T> rows[order + 1][panel_rows][registers], state[registers][order];
    const auto fill = [&](Lanes<T>(&to)[panel_rows][registers],
                          Lanes<T> value) STRIPWISE_INLINE_LAMBDA {
        for (std::size_t i = 0; i < lesser(panel_rows, group.steps + order); ++i) {
            for (Lanes<T>& entry : to[i]) entry = value;
        }
    };
    // Registers that hold no line get zeros for the starts and the arrays, since stale numbers
    // could raise a floating-point flag. They do get the constants.
    for (std::size_t j = 0; j <= order && group.count < registers * lane_count<T>; ++j)
        fill(rows[j], {});
    to_lane_order<T>(group.starts, 0, order, panel, rows[0][0]);
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < registers * order; ++k)
        state[k / order][k % order] = rows[0][k % order][k / order];
    const auto write_state = [&](const Strided2D<T>& to, std::size_t first,
                                 bool reverses) STRIPWISE_INLINE_LAMBDA {
        Lanes<T> values[order][registers];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < registers * order; ++k)
            values[reverses ? order - 1 - k % order : k % order][k / order] =
                state[k / order][k % order];
        from_lane_order<T>({to.data + first * to.row_stride, to.row_stride, to.lane_stride}, order,
                           panel, 0, values[0]);
    };
    if (group.writes_all) write_state(group.x, group.backward ? group.steps : 0, group.backward);

    const bool rescales = group.exponents != nullptr;
    const bool driven = group.arrays[order].row_stride != 0 ||
                        absolute_sum(load_scalar(group.arrays[order].data)) != 0;
    LineScale<T> scales[registers];
    std::size_t tiled = 0;
    if constexpr (!is_complex<T> && (lane_count<T>) > 1) {
        if (group.count == registers * lane_count<T> && group.x.row_stride == 1 && !rescales)
            tiled = group.backward ? run_tiles<T, order, true>(group, state)
                                   : run_tiles<T, order, false>(group, state);
    }
    for (std::size_t done = tiled, count = 0; done < group.steps; done += count) {
        count = lesser(panel_rows, group.steps - done);
        const std::size_t first = group.backward ? group.steps - done - count : done;
        for (std::size_t j = 0; j <= order; ++j) {
            const Strided2D<const T>& array = group.arrays[j];
            if (array.row_stride != 0) {
                to_lane_order<T>(array, first, count, panel, rows[j][0]);
            } else if (done == tiled || j == order) {
                fill(rows[j], in_all_lanes<T>(load_scalar(array.data)));
            }
        }
        if (rescales) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < registers; ++g) {
                // The call gets a copy: with its address, the state would stay in memory.
                Lanes<T> values[2] = {state[g][0], state[g][order - 1]};
                scales[g].rescale(values, order, rows[order][0] + g, driven ? count : 0);
                state[g][0] = values[0];
                state[g][order - 1] = values[order - 1];
            }
        }
        for (std::size_t k = 0; k < count; ++k) {
            const std::size_t i = group.backward ? count - 1 - k : k;
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < registers; ++g) {
                const Lanes<T> terms[3] = {rows[0][i][g], rows[1][i][g], rows[order][i][g]};
                step<order, true>(terms, state[g]);
                rows[order][i][g] = state[g][order - 1];
            }
        }
        const std::size_t place = group.backward ? first : first + order;
        if (group.writes_all)
            from_lane_order<T>({group.x.data + place * group.x.row_stride, group.x.row_stride,
                                group.x.lane_stride},
                               count, panel, 0, rows[order][0]);
    }
    if (!group.writes_all) write_state(group.x, 0, false);
    for (std::size_t g = 0; rescales && g < registers; ++g)
        scales[g].write(*group.exponents + g * lane_count<T>);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
