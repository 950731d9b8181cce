#pragma once

#include "kernels/line_solve/checkpoints.hpp"
#include "kernels/line_solve/contiguous.hpp"
#include "kernels/line_solve/elimination.hpp"

// The kernels without pivoting, put together from their passes. table.hpp has their contracts.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// Eliminates under the cheap test if it can, and otherwise under the exact one. Returns false if
/// all lines have failed. `is_dominant` stays set only if the panel has passed the cheap test.
template <Keeps keeps, class T, class Value>
STRIPWISE_INLINE bool eliminate(const PanelWork<T, Value>& work, const LineSides<Value>& sides,
                                bool& is_dominant) {
    if constexpr (!is_complex<Value>) {
        if (is_dominant &&
            Elimination<keeps, T, T, DominanceTest<T>>(work, sides, {}).from_both_ends())
            return true;
    }
    is_dominant = false;
    return Elimination<keeps, T, Value, ExactTest<T>>(work, sides, ExactTest<T>()).from_both_ends();
}

/// The lanes of a register of rings that are not singular, after an ExactTest. Dominance must count
/// here too, or a ring's method would depend on the other lines of its panel.
template <class T, class Value>
STRIPWISE_INLINE Mask<RealOf<T>> is_nonsingular(const PanelWork<T, Value>& work, std::ptrdiff_t s,
                                                const RingRegister<T, Value>& rings,
                                                Lanes<T> pivot) {
    const Mask<RealOf<T>> by_bound = rings.is_nonsingular(pivot, work.errors[1][s]);
    if constexpr (!is_complex<T>) {
        if (!all(by_bound))
            return by_bound |
                   (dominant_rings(work.matrices, work.count, s) & rings.can_divide(pivot));
    }
    return by_bound;
}

/// Solves eliminated rings in the workspace. One that may be singular gets NaNs.
template <class T, class Value>
STRIPWISE_NOINLINE void substitute_rings(const PanelWork<T, Value>& work,
                                         const LastRows<T, Value>& last,
                                         const LineSides<Value>& sides, bool is_dominant) {
    using Size = Pack<RealOf<T>>;
    work.for_each_register([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        const RingRegister<T, Value> rings(work, s, last.row(s));
        const auto [pivot, rhs] = rings.reduce(last.rhs(s));
        Lanes<Value> border = rhs * reciprocal(pivot);
        if (!is_dominant)
            border = border -
                     select(is_nonsingular(work, s, rings, pivot), Size(0), Size(not_a_number<T>));
        rings.substitute_from(border);
    });
    substitute_back<WorkspaceRows<T>>(work, work.own_ratios(), sides);
}

template <class T, class Value>
STRIPWISE_NOINLINE bool solve_rings(const PanelWork<T, Value>& work, const LineSides<Value>& sides,
                                    bool& is_dominant, LineMask& refused) {
    if (!eliminate<Keeps::scaled_rhs>(work, sides, is_dominant)) return work.mark_all(refused);
    const LastRows<T, Value> last(work, sides.rhs);
    if constexpr (!is_complex<Value>) {
        DominanceTest<T> test;
        work.for_each_register([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
            test.take(s, last.row(s), last.row(s).diagonal, {}, {});
        });
        if (is_dominant && !test.go_on())
            return solve_rings(work, sides, is_dominant = false, refused);
    }
    substitute_rings(work, last, sides, is_dominant);
    return finish_rings(work, last, sides, refused);
}

/// Copies short real open lines to the rooms of their readers, which then read them in place.
/// Otherwise each half would transpose a whole tile, most of it in vain.
template <class T>
STRIPWISE_INLINE void gather_whole(const PanelWork<T, T>& work, LineMatrices<T>& m,
                                   Strided2D<const T>& rhs) {
    const auto gather = [&](Strided2D<const T>& lines, PanelRows<T> room, std::size_t first,
                            std::size_t last) STRIPWISE_INLINE_LAMBDA {
        if (is_in_lane_order(lines)) return;
        // A reader keeps the first row of its room for a row of zeros.
        const PanelRows<T> copy = room.from_row(1);
        to_lane_order<T>(lines.from_row(first), last - first, {work.count, work.pitch},
                         copy.from_row(first).registers());
        lines = {copy.data, copy.pitch, 1};
    };
    constexpr auto room_rows = std::ptrdiff_t{PanelReader<T>::room_rows};
    gather(m.lower, work.matrix_room, 1, work.n);
    gather(m.diagonal, work.matrix_room.from_row(room_rows), 0, work.n);
    gather(m.upper, work.matrix_room.from_row(2 * room_rows), 0, work.n - 1);
    gather(rhs, work.rhs_room, 0, work.n);
}

template <class T, class Value>
bool solve_lines(const LineMatrices<T>& given, const LineSides<Value>& given_sides,
                 bool& is_dominant, LineMask& refused, void* workspace) {
    LineMatrices<T> matrices = given;
    LineSides<Value> sides = given_sides;
    const PanelWork<T, Value> work(matrices, sides.count, workspace);
    if (matrices.is_ring) return solve_rings(work, sides, is_dominant, refused);
    if constexpr (!is_complex<Value>) {
        if (work.n <= window_rows<T>) gather_whole(work, matrices, sides.rhs);
    }
    if (!eliminate<Keeps::solution>(work, sides, is_dominant)) return work.mark_all(refused);
    return finish_open<WorkspaceRows<T>>(work, work.own_ratios(), sides, is_dominant, refused);
}

template <class Reader, class T, class Value>
STRIPWISE_INLINE bool substitute_panel(const PanelWork<T, Value>& work,
                                       const LineFactors<const T>& factors,
                                       const LineSides<Value>& sides, LineMask& refused) {
    const bool is_ring = work.matrices.is_ring;
    PanelPrefetcher prefetcher(work.n, work.count, sides.next_panel), none(0, 0, 0);
    prefetcher.add(sides.rhs);
    if (is_ring) {
        weigh_borders<Reader>(work, factors.weights, sides.rhs, prefetcher);
    } else {
        work.clear_boundaries(work.values);
    }
    if constexpr (!is_complex<Value> && std::is_same_v<Reader, SharedRows<T>>) {
        const bool is_side_by_side = sides.rhs.lane_stride == 1 && sides.x.lane_stride == 1;
        if (!is_ring && is_side_by_side && substitute_by_checkpoints(work, factors, sides))
            return false;
    }
    Pack<RealOf<T>> squares = 0;
    for (const bool upwards : {false, true})
        squares = squares + substitute_inwards<Reader>(work, work.half(upwards), factors.inverses,
                                                       sides.rhs, is_ring ? none : prefetcher);
    if (is_ring) {
        substitute_back<Reader>(work, factors.ratios, sides);
        return finish_rings(work, LastRows<T, Value>(work, sides.rhs), sides, refused);
    }
    const bool stay_finite = !is_complex<Value> && cannot_overflow(squares, factors.gain);
    return finish_open<Reader>(work, factors.ratios, sides, stay_finite, refused);
}

template <class T, class Value>
bool goes_by_register(const LineMatrices<T>& m, const LineFactors<const T>& factors,
                      const LineSides<Value>& sides) {
    return !is_complex<Value> && (lane_count<T>) > 1 && factors.inverses.lane_stride == 0 &&
           factors.inverses.row_stride == 1 && m.lower.row_stride == 1 && m.upper.row_stride == 1 &&
           sides.rhs.row_stride == 1 && (sides.x.data == nullptr || sides.x.row_stride == 1);
}

template <class T, class Value>
bool substitute_lines(const LineMatrices<T>& m, const LineFactors<const T>& factors,
                      const LineSides<Value>& sides, LineMask& refused, void* workspace) {
    if constexpr (!is_complex<Value> && (lane_count<T>) > 1) {
        if (goes_by_register(m, factors, sides))
            return substitute_contiguous(m, factors, sides, refused, workspace);
    }
    const bool is_shared = factors.inverses.lane_stride == 0;
    const PanelWork<T, Value> work(m, sides.count, workspace);
    return is_shared ? substitute_panel<SharedRows<T>>(work, factors, sides, refused)
                     : substitute_panel<PanelReader<T>>(work, factors, sides, refused);
}

template <class T>
bool factor_lines(const LineMatrices<T>& matrices, std::size_t count, LineFactors<T>& factors,
                  void* workspace) {
    using Size = Pack<RealOf<T>>;
    const PanelWork<T, T> work(matrices, count, workspace);
    const LineSides<T> none{matrices.diagonal, {}, count};
    const auto write = [&](const Strided2D<T>& to, PanelRows<T> from, std::size_t rows)
                           STRIPWISE_INLINE_LAMBDA {
                               from_lane_order<T>(to, rows, {count, work.pitch}, from.registers());
                           };
    const auto inner = static_cast<std::ptrdiff_t>(work.inner);
    const bool goes_on =
        Elimination<Keeps::inverses, T, T, ExactTest<T>>(work, none, ExactTest<T>())
            .from_both_ends();
    // A line that has failed keeps a NaN in its middle row. Its other factors become zeros, which
    // cost no time and do not count for the gain.
    Size gain = 1;
    bool fails = false;
    work.for_each_register([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        const Size fault =
            goes_on ? flag_non_finite(Size(0), work.values[work.middle][s]) : not_a_number<T>;
        const auto passes = equal(fault, fault);
        fails |= !all(passes);
        for (std::ptrdiff_t i = 0; i < inner && !all(passes); ++i) {
            work.ratios[i].store(s, select(passes, work.ratios[i][s], Lanes<T>{}));
            work.values[i].store(
                s, select(passes, work.values[i][s], from_real<T>(i == work.middle ? fault : 0)));
        }
        for (const std::ptrdiff_t away : {-1, 1}) {
            Size bound = 1;
            for (std::ptrdiff_t i = work.middle + away; i >= 0 && i < inner && !is_complex<T>;
                 i += away) {
                bound = min(fma(magnitude(work.ratios[i][s]), bound, Size(1)),
                            std::numeric_limits<RealOf<T>>::max());
                gain = max(gain, bound);
            }
        }
    });
    factors.gain = lane_max(gain);
    write(factors.inverses, work.values, work.inner);
    write(factors.ratios, work.ratios, work.inner);
    if (!matrices.is_ring) return fails;

    const LastRows<T, T> last(work, matrices.diagonal);
    work.for_each_register([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        const RingRegister<T, T> rings(work, s, last.row(s));
        const Lanes<T> pivot = rings.reduce({}).pivot;
        const auto passes = is_nonsingular(work, s, rings, pivot);
        fails |= !all(passes);
        rings.make_weights(reciprocal(pivot) *
                           select(passes, Size(weight_scale<T>), Size(not_a_number<T>)));
    });
    write(factors.weights, work.values, work.n);
    return fails;
}

template <class T>
void copy_lines(const Strided2D<const T>& from, const Strided2D<T>& to, std::size_t rows,
                std::size_t count, void* workspace) {
    auto* const room = static_cast<Lanes<T>*>(workspace);
    for (std::size_t first = 0; first < rows; first += window_rows<T>) {
        const std::size_t taken = lesser(window_rows<T>, rows - first);
        to_lane_order<T>(from.from_row(first), taken, panel_of<T>(count), room);
        from_lane_order<T>(to.from_row(first), taken, panel_of<T>(count), room);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
