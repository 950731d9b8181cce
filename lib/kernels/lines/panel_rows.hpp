#pragma once

#include "kernels/lines/lane_order.hpp"

// How a kernel sees a *panel*: some lines of an array, one in each lane of a few registers.
//
// A kernel advances row by row. Within a row it takes the registers one after another, so they hide
// each other's latency. Real lines that lie side by side are used where they lie, and are then read
// in the order of memory. All others pass through a *window*: a copy of a few rows in lane order.
namespace stripwise::detail::STRIPWISE_TARGET {

/// A window takes a cache line, or more, of each contiguous line.
template <class T>
inline constexpr std::size_t window_rows = sizeof(T) == 4 ? 16 : 8;

template <class T>
STRIPWISE_INLINE Panel<T> panel_of(std::size_t count) {
    return {count, (count + lane_count<T> - 1) / lane_count<T>};
}

/// Loads and stores of a whole register of a row. Complex rows are always copies in lane order,
/// which have a register of real parts and then one of imaginary parts.
struct AllLanes {
    template <class T>
    static STRIPWISE_INLINE Lanes<T> load(const T* source) {
        using V = Pack<RealOf<T>>;
        const auto* parts = reinterpret_cast<const RealOf<T>*>(source);
        if constexpr (is_complex<T>) {
            return {V::load(parts), V::load(parts + V::width)};
        } else {
            return V::load(parts);
        }
    }
    template <class T>
    static STRIPWISE_INLINE void store(T* target, Lanes<T> value) {
        auto* parts = reinterpret_cast<RealOf<T>*>(target);
        if constexpr (is_complex<T>) {
            value.re.store(parts);
            value.im.store(parts + lane_count<T>);
        } else {
            value.store(parts);
        }
    }
};

/// One row of a panel. Registers are named by their first line s. A row that may be the caller's
/// own is read with the `lanes` that for_each_register gives.
template <class T>
struct PanelRow {
    T* data;

    STRIPWISE_INLINE Lanes<T> operator[](std::ptrdiff_t s) const {
        return AllLanes::load(data + s);
    }
    template <class Which>
    STRIPWISE_INLINE Lanes<T> operator()(std::ptrdiff_t s, const Which& lanes) const {
        if constexpr (is_complex<T>) {
            return (*this)[s];
        } else {
            return lanes.load(data + s);
        }
    }
    STRIPWISE_INLINE void store(std::ptrdiff_t s, Lanes<T> value) const {
        AllLanes::store(data + s, value);
    }
    template <class Which>
    STRIPWISE_INLINE void store(std::ptrdiff_t s, const Which& lanes, Lanes<T> value) const {
        if constexpr (is_complex<T>) {
            store(s, value);
        } else {
            lanes.store(data + s, value);
        }
    }
};

/// Rows of a panel that are `pitch` entries apart, up or down.
template <class T>
struct PanelRows {
    T* data;
    std::ptrdiff_t pitch;

    STRIPWISE_INLINE PanelRow<T> operator[](std::ptrdiff_t i) const { return {data + i * pitch}; }
    STRIPWISE_INLINE PanelRows from_row(std::ptrdiff_t first, bool upwards = false) const {
        return {data + first * pitch, upwards ? -pitch : pitch};
    }
    /// For to_lane_order and from_lane_order.
    STRIPWISE_INLINE Lanes<T>* registers() const { return reinterpret_cast<Lanes<T>*>(data); }
};

/// Rows in a kernel's workspace, from `room` on.
template <class T>
STRIPWISE_INLINE PanelRows<T> rows_at(void* room, std::size_t registers) {
    return {static_cast<T*>(room), static_cast<std::ptrdiff_t>(registers * lane_count<T>)};
}

/// The order in which a kernel takes the registers of a row of T.
template <class T>
class RegisterOrder {
public:
    /// If the rows run down through memory and lie nearly end to end, so should their registers.
    /// The hardware's prefetchers then see one steady stream.
    STRIPWISE_INLINE RegisterOrder(std::size_t count, std::ptrdiff_t pitch)
        : ragged_(is_complex<T> ? 0 : count % lane_count<T>),
          whole_(static_cast<std::ptrdiff_t>(
              is_complex<T> ? panel_of<T>(count).pitch * lane_count<T> : count - ragged_)),
          descends_(pitch < 0 && -pitch < 2 * whole_),
          first_(descends_ ? whole_ - width : 0),
          end_(descends_ ? -width : whole_),
          step_(descends_ ? -width : width),
          last_(ragged_ == 0 ? 1 : ragged_) {}

    /// Calls take(s, lanes) for each register, whose first line is s. `lanes` is AllLanes, or
    /// FirstLanes for a last register that the lines do not fill.
    template <class Take>
    STRIPWISE_INLINE void for_each_register(const Take& take) const {
        for (std::ptrdiff_t s = first_; s != end_; s += step_) take(s, AllLanes{});
        if constexpr (!is_complex<T> && width > 1) {
            if (ragged_ > 0) take(whole_, last_);
        }
    }

private:
    static constexpr auto width = static_cast<std::ptrdiff_t>(lane_count<T>);

    std::size_t ragged_;
    std::ptrdiff_t whole_;
    bool descends_;
    std::ptrdiff_t first_, end_, step_;
    FirstLanes<RealOf<T>> last_;
};

/// Lines of which only rows `first` to `last` - 1 may be read. Their other rows count as zeros.
template <class T>
struct BoundedLines {
    Strided2D<const T> lines;
    std::size_t first, last;

    /// Rows `row`, `row` - 1, and so on.
    STRIPWISE_INLINE BoundedLines upwards_from(std::size_t row) const {
        return {lines.upwards_from(row), row + 1 - lesser(last, row + 1), row + 1 - first};
    }
};

/// Whether a kernel can use these lines where they lie.
template <class T>
STRIPWISE_INLINE bool is_in_lane_order(const Strided2D<const T>& lines) {
    return !is_complex<T> && lines.lane_stride == 1;
}

/// Reads the rows of a panel, in ascending order.
template <class T>
class PanelReader {
public:
    /// The rows of workspace that `room` must have.
    static constexpr std::size_t room_rows = window_rows<T> + 1;

    /// If all rows may be read, a `window` of any length needs room for only its own rows.
    STRIPWISE_INLINE PanelReader(const BoundedLines<T>& from, std::size_t count, void* room,
                                 std::size_t window = window_rows<T>)
        : from_(from), count_(count), window_(window), room_(room) {}

    /// Makes row `first` ready, and returns the end of the rows that are. The kernel will ask for
    /// none from `wanted` on.
    STRIPWISE_INLINE std::size_t prepare(std::size_t first, std::size_t wanted) {
        if (first < end_) return end_;
        if (is_in_lane_order(from_.lines) && first - from_.first < from_.last - from_.first) {
            rows_ = {const_cast<T*>(from_.lines.at(first)), from_.lines.row_stride};
            begin_ = first;
            return end_ = from_.last;
        }
        move_window(first, wanted);
        return end_;
    }

    STRIPWISE_INLINE PanelRows<T> from_row(std::size_t first) const {
        return rows_.from_row(static_cast<std::ptrdiff_t>(first - begin_));
    }

private:
    STRIPWISE_NOINLINE void move_window(std::size_t first, std::size_t wanted) {
        const Panel<T> panel = panel_of<T>(count_);
        rows_ = rows_at<T>(room_, panel.pitch);
        Lanes<T>* const room = rows_.registers();
        begin_ = first;
        if (from_.lines.row_stride == 0 && first - from_.first < from_.last - from_.first) {
            to_lane_order<T>(from_.lines, 1, panel, room);  // each line is constant
            rows_.pitch = 0;
            end_ = from_.last;
            return;
        }
        end_ = is_in_lane_order(from_.lines) ? first + 1 : lesser(first + window_, wanted);
        // Rows `low` to `high` - 1 are copied. Transposing a whole tile beats gathering fewer rows.
        std::size_t low = first < from_.first ? from_.first : first,
                    high = lesser(end_, from_.last);
        if (low < high && high - low < tile_rows<T> && window_ >= tile_rows<T> &&
            from_.lines.lane_stride != 0 && suits_tiles<T>(from_.lines, from_.last - from_.first)) {
            high = lesser(low + tile_rows<T>, from_.last);
            low = high - tile_rows<T>;
            begin_ = lesser(first, low);
        }
        const auto clear = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
            for (std::size_t g = 0; g < panel.pitch; ++g) room[(i - begin_) * panel.pitch + g] = {};
        };
        for (std::size_t i = first; i < lesser(from_.first, end_); ++i) clear(i);
        for (std::size_t i = end_; i > first && i > from_.last; --i) clear(i - 1);
        if (low < high)
            to_lane_order<T>(from_.lines.from_row(low), high - low, panel,
                             room + (low - begin_) * panel.pitch);
    }

    BoundedLines<T> from_;
    std::size_t count_, window_;
    void* room_;
    std::size_t begin_ = 0, end_ = 0;  ///< The rows that are ready.
    PanelRows<T> rows_{};              ///< From row begin_ on.
};

/// In place of a PanelReader and of its rows, for entries that all lines share.
template <class T>
class SharedRows {
public:
    struct Row {
        Lanes<T> value;

        template <class Which>
        STRIPWISE_INLINE Lanes<T> operator()(std::ptrdiff_t /*s*/, const Which& /*lanes*/) const {
            return value;
        }
    };

    STRIPWISE_INLINE SharedRows(const BoundedLines<T>& from, std::size_t /*count*/, void* /*room*/)
        : data_(from.lines.data),
          stride_(from.lines.row_stride),
          first_(from.first),
          length_(from.last - from.first) {}

    STRIPWISE_INLINE std::size_t prepare(std::size_t /*first*/, std::size_t wanted) const {
        return wanted;
    }
    STRIPWISE_INLINE SharedRows from_row(std::size_t first) const {
        SharedRows later = *this;
        later.data_ += static_cast<std::ptrdiff_t>(first) * stride_;
        later.first_ -= first;
        return later;
    }
    STRIPWISE_INLINE Row operator[](std::ptrdiff_t i) const {
        if (STRIPWISE_RARELY(i - first_ >= length_)) return {};
        return {in_all_lanes<T>(load_scalar(data_ + i * stride_))};
    }

private:
    const T* data_;
    std::ptrdiff_t stride_;
    std::size_t first_, length_;
};

/// In place of a PanelReader, for rows that are in a kernel's workspace.
template <class T>
class WorkspaceRows {
public:
    STRIPWISE_INLINE WorkspaceRows(const BoundedLines<T>& from, std::size_t /*count*/,
                                   void* /*room*/)
        : rows_{const_cast<T*>(from.lines.data), from.lines.row_stride} {}

    STRIPWISE_INLINE std::size_t prepare(std::size_t /*first*/, std::size_t wanted) const {
        return wanted;
    }
    STRIPWISE_INLINE PanelRows<T> from_row(std::size_t first) const {
        return rows_.from_row(static_cast<std::ptrdiff_t>(first));
    }

private:
    PanelRows<T> rows_;
};

/// Calls take(first, count, the rows of each reader from `first` on) for successive stretches of
/// rows `first` to `last` - 1, each as long as all readers allow. They will not be asked for rows
/// from `wanted` on. It stops if take returns false, and returns whether it came to the end.
template <class Take, class... Readers>
STRIPWISE_INLINE bool for_each_stretch(std::size_t first, std::size_t last, std::size_t wanted,
                                       const Take& take, Readers&... readers) {
    for (std::size_t end = last; first < last; first = end, end = last) {
        ((end = lesser(end, readers.prepare(first, wanted))), ...);
        if (!take(static_cast<std::ptrdiff_t>(first), static_cast<std::ptrdiff_t>(end - first),
                  readers.from_row(first)...))
            return false;
    }
    return true;
}

/// A few rows of one register of lines, in lane order.
template <class T>
struct RegisterWindow {
    static constexpr std::size_t most_rows = 8;

    STRIPWISE_INLINE RegisterWindow(const Strided2D<const T>& from, std::size_t count,
                                    std::size_t taken) {
        to_lane_order<T>(from, taken, {lesser(lane_count<T>, count), 1}, rows);
    }

    Lanes<T> rows[most_rows];
};

/// Calls take(i, row i of each array) for the register whose first line is s, in a panel of `count`
/// lines. It is for a second look at the caller's arrays, and needs no workspace.
template <class Take, class... Entries>
STRIPWISE_INLINE void for_each_row_of_register(std::size_t rows, std::size_t count, std::size_t s,
                                               const Take& take,
                                               const Strided2D<const Entries>&... arrays) {
    constexpr std::size_t most = RegisterWindow<float>::most_rows;
    for (std::size_t first = 0; first < rows; first += most) {
        const std::size_t taken = lesser(most, rows - first);
        [&](const auto&... windows) STRIPWISE_INLINE_LAMBDA {
            for (std::size_t i = 0; i < taken; ++i)
                take(static_cast<std::ptrdiff_t>(first + i), windows.rows[i]...);
        }(RegisterWindow<Entries>(arrays.from_lane(s).from_row(first), count - s, taken)...);
    }
}

/// Calls take(i, rows) for i < count, where `rows` is the constant `most`, or 1 for a row that is
/// left. A light step is faster in pairs, since the second row finds the first in a register. But a
/// step that reads several arrays is not: their streams would be too many for the cache.
template <std::size_t most, class Take>
STRIPWISE_INLINE void in_groups_of(std::ptrdiff_t count, const Take& take) {
    static_assert(most <= 2);
    std::ptrdiff_t i = 0;
    for (; i + std::ptrdiff_t{most} <= count; i += most)
        take(i, std::integral_constant<std::size_t, most>{});
    if constexpr (most > 1) {
        if (i < count) take(i, std::integral_constant<std::size_t, 1>{});
    }
}

/// The rows to take at once, in a step whose only other array is the rhs.
template <class Reader>
inline constexpr std::size_t rows_at_once = 1;
template <class T>
inline constexpr std::size_t rows_at_once<SharedRows<T>> = is_complex<T> ? 1 : 2;

}  // namespace stripwise::detail::STRIPWISE_TARGET
