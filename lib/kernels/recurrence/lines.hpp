#pragma once

#include "kernels/lines/panel_rows.hpp"
#include "kernels/recurrence/table.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// A recurrence on each line of an array, one to a lane. There are no strips here, and nothing to
// match.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// The exponents of the lines in one register. Nothing here guards against overflow or underflow:
/// the driver learns of them from the floating-point flags.
template <class T>
class LineScale {
public:
    /// Brings the size of each lane's state near 1.
    STRIPWISE_INLINE void rescale(Lanes<T>& oldest, Lanes<T>& newest, bool is_driven) {
        constexpr Real least = std::numeric_limits<Real>::min();
        const Lanes<T> values[2] = {oldest, newest};
        const V size = max_magnitude(magnitude(oldest), newest);
        const V factor =
            exponents_.take(select(size > V(0), min(max(size, V(least)), V(1 / least)), V(1)));
        oldest = values[0] * factor;
        newest = values[1] * factor;
        if (is_driven) driving_factor_ = driving_factor_ * factor;
    }

    /// A driving term on the scale of the state.
    STRIPWISE_INLINE Lanes<T> scaled(Lanes<T> driving) const { return driving * driving_factor_; }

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

/// Runs a group of lines, one panel after another.
template <class T, std::size_t order>
class LineScan {
public:
    STRIPWISE_INLINE explicit LineScan(const LineGroup<T>& group) : group_(group) {
        bool is_wide = group.x.data == nullptr || is_in_lane_order<T>(group.x);
        direction_ = group.x.data != nullptr ? group.x.row_stride : 0;
        for (std::size_t j = 0; j <= order; ++j) {
            const Strided2D<const T>& array = group.arrays[j];
            is_wide &= is_in_lane_order(array) || array.lane_stride == 0 || array.row_stride == 0;
            if (direction_ == 0) direction_ = array.row_stride;
        }
        bool is_contiguous =
            has_tiles && group.exponents == nullptr && (direction_ == 1 || direction_ == -1);
        for (std::size_t j = 0; j <= order; ++j)
            is_contiguous &=
                group.arrays[j].row_stride == direction_ || group.arrays[j].row_stride == 0;
        tiled_ = is_contiguous && group.steps >= least_tiled_steps
                     ? group.steps / tile_rows<T> * tile_rows<T>
                     : 0;
        registers_ = tiled_ > 0 ? narrow : is_wide && !is_complex<T> ? room_size : narrow;
    }

    STRIPWISE_INLINE void run() {
        for (first_ = 0; first_ < group_.count; first_ += count_) {
            count_ = lesser(registers_ * lane_count<T>, group_.count - first_);
            const Panel<T> panel = panel_of<T>(count_);
            to_lane_order<T>(group_.starts.from_lane(first_), order, panel, states_);
            if (group_.copied_starts.data != nullptr)
                from_lane_order<T>(group_.copied_starts.from_lane(first_), order, panel, states_);
            if constexpr (has_tiles) {
                for (std::size_t g = 0; g < panel.pitch && tiled_ > 0; ++g)
                    direction_ < 0 ? run_tiles<true>(g) : run_tiles<false>(g);
            }
            if (tiled_ < group_.steps || group_.exponents != nullptr) run_rows();
            if (group_.ends.data != nullptr)
                from_lane_order<T>(group_.ends.from_lane(first_), order, panel, states_);
        }
    }

private:
    static constexpr bool has_tiles = !is_complex<T> && (lane_count<T>) > 1;
    /// On fewer steps, the rows that are left over would cost more than the tiles save.
    static constexpr std::size_t least_tiled_steps = 2 * window_rows<T>;
    /// The registers of a panel whose lines must be gathered, and those that a window has room for.
    /// A panel that needs no gathering has so many, and so windows of one row.
    static constexpr std::size_t narrow = sizeof(Lanes<T>) >= 32 ? 256 / sizeof(Lanes<T>) : 8,
                                 room_size = narrow * window_rows<T> * (sizeof(T) == 4 ? 1 : 2);

    /// Takes the steps that make whole tiles, on one register of contiguous lines. It transposes in
    /// registers, with no window in between.
    template <bool backward>
    STRIPWISE_NOINLINE void run_tiles(std::size_t g) {
        constexpr std::size_t rows = tile_rows<T>;
        constexpr std::ptrdiff_t way = backward ? -1 : 1,
                                 lowest = backward ? 1 - std::ptrdiff_t{rows} : 0;
        const std::size_t line = first_ + g * lane_count<T>,
                          count = lesser(lane_count<T>, group_.count - line),
                          pitch = panel_of<T>(count_).pitch;
        Lanes<T> state[order], constants[order + 1];
        Strided2D<const T> arrays[order + 1];
        unroll<order>([&](std::size_t j)
                          STRIPWISE_INLINE_LAMBDA { state[j] = states_[j * pitch + g]; });
        unroll<order + 1>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
            arrays[j] = group_.arrays[j].from_lane(line);
            if (arrays[j].row_stride == 0) to_lane_order<T>(arrays[j], 1, {count, 1}, rooms_[0]);
            constants[j] = rooms_[0][0];
        });
        const Strided2D<T> x = group_.x.data == nullptr ? group_.x : group_.x.from_lane(line);
        const bool prefetches = group_.prefetches && tiled_ * sizeof(Lanes<T>) <= most_prefetched_bytes;
        const auto run_with = [&](const auto& lane) STRIPWISE_INLINE_LAMBDA {
            for (std::size_t done = 0; done < tiled_; done += rows) {
                const std::ptrdiff_t at = way * static_cast<std::ptrdiff_t>(done) + lowest;
                const auto tile_of = [&](const auto& lines) STRIPWISE_INLINE_LAMBDA {
                    return [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
                        return lines.data + (at + lane(s) * lines.lane_stride);
                    };
                };
                Lanes<T> tiles[order + 1][rows];
                unroll<order + 1>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
                    if (arrays[j].row_stride != 0) {
                        if (prefetches) prefetch_next(arrays[j], done);
                        return load_tile<T>(tile_of(arrays[j]), tiles[j]);
                    }
                    unroll<rows>([&](std::size_t k)
                                     STRIPWISE_INLINE_LAMBDA { tiles[j][k] = constants[j]; });
                });
                unroll<rows>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
                    const std::size_t i = backward ? rows - 1 - k : k;
                    const Lanes<T> terms[3] = {tiles[0][i], tiles[1][i], tiles[order][i]};
                    step<order, true>(terms, state);
                    tiles[order][i] = state[order - 1];
                });
                if (x.data == nullptr) continue;
                if (prefetches) prefetch_next<T>(x, done);
                store_tile<T>(tile_of(x), tiles[order]);
            }
        };
        const auto last = static_cast<std::ptrdiff_t>(count) - 1;
        if (count == lane_count<T>) {
            run_with([](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return s; });
        } else {
            run_with([=](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return s < last ? s : last; });
        }
        unroll<order>([&](std::size_t j)
                          STRIPWISE_INLINE_LAMBDA { states_[j * pitch + g] = state[j]; });
    }

    /// Prefetches the next register's lines in the order of memory, as much as a tile reads. That
    /// assumes that they lie nearly end to end.
    template <class Entry = const T>
    STRIPWISE_INLINE void prefetch_next(const Strided2D<Entry>& lines, std::size_t done) const {
        const std::ptrdiff_t lowest =
            direction_ < 0 ? 1 - static_cast<std::ptrdiff_t>(group_.steps) : 0;
        const std::uintptr_t start =
            address_of(lines.data) +
            (lowest + lines.lane_stride * lane_count<T> + done * lane_count<T>)*sizeof(T);
        unroll<divide_up(tile_rows<T> * sizeof(Lanes<T>), cache_line)>(
            [&](std::size_t k)
                STRIPWISE_INLINE_LAMBDA { prefetch_for_later(start + k * cache_line); });
    }

    /// Takes the other steps, row by row.
    STRIPWISE_NOINLINE void run_rows() {
        const Panel<T> panel = panel_of<T>(count_);
        const std::size_t steps = group_.steps,
                          window = lesser(window_rows<T>, room_size / panel.pitch);
        const auto reader = [&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
            return PanelReader<T>({group_.arrays[j].from_lane(first_), 0, steps}, count_, rooms_[j],
                                  window);
        };
        PanelReader<T> readers[3] = {reader(0), reader(order - 1), reader(order)};
        const Strided2D<T> x = group_.x.data == nullptr ? group_.x : group_.x.from_lane(first_);
        const PanelRows<T> staged = rows_at<T>(rooms_[order + 1], panel.pitch);
        LineScale<T> scales[lockstep_registers<T>];
        const auto take = [&](std::ptrdiff_t first, std::ptrdiff_t rows, PanelRows<T> a,
                              PanelRows<T> b, PanelRows<T> c) STRIPWISE_INLINE_LAMBDA {
            const bool is_direct = x.data != nullptr && is_in_lane_order<T>(x);
            const bool is_unbounded =
                is_direct || (x.data == nullptr && group_.exponents == nullptr);
            for (std::ptrdiff_t done = 0, count = 0; done < rows; done += count) {
                count = is_unbounded ? rows : lesser(window, rows - done);
                const PanelRows<T> to =
                    is_direct ? PanelRows<T>{x.at(first), x.row_stride}
                              : PanelRows<T>{staged.data, is_unbounded ? 0 : staged.pitch};
                if (group_.exponents != nullptr) rescale(scales, c.from_row(done), staged, count);
                take_steps(a.from_row(done), b.from_row(done),
                           group_.exponents != nullptr ? staged : c.from_row(done), to, is_direct,
                           count);
                if (x.data != nullptr && !is_direct)
                    from_lane_order<T>(x.from_row(first + done), count, panel, staged.registers());
            }
            return true;
        };
        if constexpr (order == 1) {
            for_each_stretch(
                tiled_, steps, steps,
                [&](auto first, auto rows, auto a, auto c)
                    STRIPWISE_INLINE_LAMBDA { return take(first, rows, a, a, c); },
                readers[0], readers[2]);
        } else {
            for_each_stretch(tiled_, steps, steps, take, readers[0], readers[1], readers[2]);
        }
        for (std::size_t g = 0; group_.exponents != nullptr && g < panel.pitch; ++g)
            scales[g].write(*group_.exponents + g * lane_count<T>);
    }

    /// x is the caller's array or a window, whose spare lanes must be written too.
    STRIPWISE_NOINLINE void take_steps(PanelRows<T> a, PanelRows<T> b, PanelRows<T> c,
                                       PanelRows<T> x, bool is_callers, std::ptrdiff_t rows) {
        const RegisterOrder<T> registers(count_, c.pitch);
        const PanelRows<T> states = rows_at<T>(states_, panel_of<T>(count_).pitch);
        in_groups_of<1>(rows, [&](std::ptrdiff_t i, auto count) STRIPWISE_INLINE_LAMBDA {
            registers.for_each_register(
                [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                    Lanes<T> state[order];
                    unroll<order>([&](std::ptrdiff_t j)
                                      STRIPWISE_INLINE_LAMBDA { state[j] = states[j][s]; });
                    unroll<count>([&](std::ptrdiff_t k) STRIPWISE_INLINE_LAMBDA {
                        const Lanes<T> driving = c[i + k](s, lanes);
                        const Lanes<T> terms[3] = {
                            a[i + k](s, lanes), order == 1 ? driving : b[i + k](s, lanes), driving};
                        step<order, true>(terms, state);
                        is_callers ? x[i + k].store(s, lanes, state[order - 1])
                                   : x[i + k].store(s, state[order - 1]);
                    });
                    unroll<order>([&](std::ptrdiff_t j)
                                      STRIPWISE_INLINE_LAMBDA { states[j].store(s, state[j]); });
                });
        });
    }

    /// Rescales the states, and writes the next driving terms on their scale.
    STRIPWISE_NOINLINE void rescale(LineScale<T>* scales, PanelRows<T> driving, PanelRows<T> scaled,
                                    std::ptrdiff_t rows) {
        const Strided2D<const T>& c = group_.arrays[order];
        const bool is_driven =
            c.row_stride != 0 || c.lane_stride != 0 || absolute_sum(load_scalar(c.data)) != 0;
        const std::size_t pitch = panel_of<T>(count_).pitch;
        RegisterOrder<T>(count_, 0).for_each_register(
            [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                const std::size_t g = s / lane_count<T>;
                scales[g].rescale(states_[g], states_[(order - 1) * pitch + g], is_driven);
                for (std::ptrdiff_t i = 0; i < rows; ++i)
                    scaled[i].store(s, scales[g].scaled(driving[i](s, lanes)));
            });
    }

    const LineGroup<T>& group_;
    std::ptrdiff_t direction_;       ///< The row stride of the first array that has one.
    std::size_t tiled_, registers_;  ///< The steps for run_tiles, and the registers of a panel.
    std::size_t first_, count_;      ///< The lines of the present panel.
    Lanes<T> states_[order * room_size], rooms_[order + 2][room_size];
};

/// RecurrenceKernels::run_lines for one order.
template <class T, std::size_t order>
void run_lines(const LineGroup<T>& group) {
    LineScan<T, order>(group).run();
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
