#pragma once

#include "kernels/lines/panel_rows.hpp"
#include "kernels/recurrence/line_scale.hpp"
#include "kernels/recurrence/line_tiles.hpp"

// A recurrence on each line of an array, one to a lane. There are no strips here, and nothing to
// match.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Runs a group of lines, one panel after another.
template <class T, std::size_t order>
class LineScan {
public:
    STRIPWISE_INLINE explicit LineScan(const LineGroup<T>& group) : group_(group) {
        const Strided2D<T>& x = group.x;
        bool is_in_place = x.data != nullptr && is_in_lane_order<T>(x),
             is_side_by_side = is_in_place || x.data == nullptr;
        direction_ = x.data != nullptr ? x.row_stride : 0;
        for (std::size_t j = 0; j <= order; ++j) {
            const Strided2D<const T>& array = group.arrays[j];
            is_in_place &= is_in_lane_order(array);
            is_side_by_side &=
                is_in_lane_order(array) || array.lane_stride == 0 || array.row_stride == 0;
            if (direction_ == 0) direction_ = array.row_stride;
        }
        bool is_contiguous =
            has_tiles && group.exponents == nullptr && (direction_ == 1 || direction_ == -1);
        for (std::size_t j = 0; j <= order; ++j)
            is_contiguous &=
                group.arrays[j].row_stride == direction_ || group.arrays[j].row_stride == 0;
        tiled_steps_ = is_contiguous ? group.steps / tile_rows<T> * tile_rows<T> : 0;
        // Lines that need no windows leave their room to more states.
        widest_ = is_complex<T> || is_contiguous || !is_side_by_side ? narrow
                  : is_in_place                                      ? rooms * room_size / order
                                                                     : room_size;
    }

    STRIPWISE_INLINE void run() {
        for (first_ = 0; first_ < group_.count; first_ += panel_.count) {
            const std::size_t left = lesser(widest_ * lane_count<T>, group_.count - first_);
            const bool is_tiled = tiled_steps_ > 0 && left >= tiled_lines<T>;
            panel_ = panel_of<T>(is_tiled ? left / tiled_lines<T> * tiled_lines<T> : left);
            to_lane_order<T>(group_.starts.from_lane(first_), order, panel_, memory_);
            write_states(group_.copied_starts);
            if constexpr (has_tiles) {
                const auto kernel =
                    direction_ < 0 ? run_tiles<T, order, true> : run_tiles<T, order, false>;
                for (std::size_t s = 0; is_tiled && s < panel_.count; s += tiled_lines<T>)
                    kernel(group_, first_ + s, tiled_steps_, memory_ + s / lane_count<T>,
                           panel_.pitch);
            }
            const std::size_t done = is_tiled ? tiled_steps_ : 0;
            if (done < group_.steps || group_.exponents != nullptr) run_rows(done);
            write_states(group_.ends);
        }
    }

private:
    static constexpr bool has_tiles = !is_complex<T> && (lane_count<T>) > 1;
    /// The registers of a panel whose lines must be gathered, and those that a window has room for.
    static constexpr std::size_t narrow = sizeof(Lanes<T>) >= 32 ? 256 / sizeof(Lanes<T>) : 8,
                                 room_size = 16 * narrow;
    /// Each value of the state, each array and x have a room.
    static constexpr std::size_t rooms = 2 * order + 2;
    /// The most rows of a window, and so the most steps between two rescalings.
    static constexpr std::size_t longest_window = 32;

    STRIPWISE_INLINE Lanes<T>* room(std::size_t array) {
        return memory_ + (order + array) * room_size;
    }

    STRIPWISE_INLINE void write_states(const Strided2D<T>& to) const {
        if (to.data != nullptr) from_lane_order<T>(to.from_lane(first_), order, panel_, memory_);
    }

    /// Takes the steps from `done` on, through windows where it must.
    STRIPWISE_NOINLINE void run_rows(std::size_t done) {
        const std::size_t steps = group_.steps,
                          window = lesser(longest_window, room_size / panel_.pitch);
        const auto reader = [&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
            return PanelReader<T>({group_.arrays[j].from_lane(first_), 0, steps}, panel_.count,
                                  room(j), window);
        };
        PanelReader<T> readers[3] = {reader(0), reader(order - 1), reader(order)};
        const Strided2D<T> x = group_.x.data == nullptr ? group_.x : group_.x.from_lane(first_);
        const bool is_direct = x.data != nullptr && is_in_lane_order<T>(x);
        const PanelRows<T> staged = rows_at<T>(room(order + 1), panel_.pitch);
        LineScale<T> scales[lockstep_registers<T>];
        const auto take = [&](std::ptrdiff_t first, std::ptrdiff_t rows, PanelRows<T> a,
                              PanelRows<T> b, PanelRows<T> c) STRIPWISE_INLINE_LAMBDA {
            // A wide panel goes row by row, in the order of memory. A narrow one goes a register at
            // a time, whose state then stays in registers.
            const std::size_t turn = panel_.pitch > narrow ? 1 : window;
            for (std::ptrdiff_t i = 0, count = 0; i < rows; i += count) {
                count = lesser(turn, rows - i);
                const bool is_scaled =
                    group_.exponents != nullptr && rescale(scales, c.from_row(i), staged, count);
                take_steps(a.from_row(i), b.from_row(i), is_scaled ? staged : c.from_row(i),
                           is_direct ? PanelRows<T>{x.at(first + i), x.row_stride} : staged,
                           is_direct, count);
                if (x.data != nullptr && !is_direct)
                    from_lane_order<T>(x.from_row(first + i), count, panel_, staged.registers());
            }
            return true;
        };
        if constexpr (order == 1) {
            const auto take_one =
                [&](auto first, auto rows, auto a, auto c)
                    STRIPWISE_INLINE_LAMBDA { return take(first, rows, a, a, c); };
            for_each_stretch(done, steps, steps, take_one, readers[0], readers[2]);
        } else {
            for_each_stretch(done, steps, steps, take, readers[0], readers[1], readers[2]);
        }
        for (std::size_t g = 0; group_.exponents != nullptr && g < panel_.pitch; ++g)
            scales[g].write(*group_.exponents + g * lane_count<T>);
    }

    /// x is the caller's array, or a window, whose spare lanes must be written too.
    STRIPWISE_NOINLINE void take_steps(PanelRows<T> a, PanelRows<T> b, PanelRows<T> c,
                                       PanelRows<T> x, bool is_callers, std::ptrdiff_t rows) {
        const PanelRows<T> states = rows_at<T>(memory_, panel_.pitch);
        const auto take = [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
            Lanes<T> state[order];
            unroll<order>([&](std::ptrdiff_t j)
                              STRIPWISE_INLINE_LAMBDA { state[j] = states[j][s]; });
            std::ptrdiff_t i = 0;
            do {
                const Lanes<T> driving = c[i](s, lanes);
                const Lanes<T> terms[3] = {a[i](s, lanes), order == 1 ? driving : b[i](s, lanes),
                                           driving};
                step<order, true>(terms, state);
                is_callers ? x[i].store(s, lanes, state[order - 1])
                           : x[i].store(s, state[order - 1]);
            } while (++i < rows);
            unroll<order>([&](std::ptrdiff_t j)
                              STRIPWISE_INLINE_LAMBDA { states[j].store(s, state[j]); });
        };
        RegisterOrder<T>(panel_.count, c.pitch).for_each_register(take);
    }

    /// Rescales the states. If the lines are driven, it also writes the next driving terms on the
    /// states' scale, and returns true.
    STRIPWISE_NOINLINE bool rescale(LineScale<T>* scales, PanelRows<T> driving, PanelRows<T> scaled,
                                    std::ptrdiff_t rows) {
        const Strided2D<const T>& c = group_.arrays[order];
        const bool is_driven =
            c.row_stride != 0 || c.lane_stride != 0 || absolute_sum(load_scalar(c.data)) != 0;
        const auto take = [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
            const std::size_t g = s / lane_count<T>;
            scales[g].rescale(memory_[g], memory_[(order - 1) * panel_.pitch + g], is_driven);
            for (std::ptrdiff_t i = 0; i < rows && is_driven; ++i)
                scaled[i].store(s, scales[g].scaled(driving[i](s, lanes)));
        };
        RegisterOrder<T>(panel_.count, 0).for_each_register(take);
        return is_driven;
    }

    const LineGroup<T>& group_;
    std::ptrdiff_t direction_;  ///< The row stride of the first array that has one.
    std::size_t tiled_steps_;   ///< Those that run_tiles can take.
    std::size_t widest_;        ///< The most registers in a panel.
    std::size_t first_ = 0;     ///< The first line of the present panel.
    Panel<T> panel_;
    Lanes<T> memory_[rooms * room_size];  ///< The states in lane order, and then the windows.
};

/// RecurrenceKernels::run_lines for one order.
template <class T, std::size_t order>
void run_lines(const LineGroup<T>& group) {
    LineScan<T, order>(group).run();
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
