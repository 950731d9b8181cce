#pragma once

#include "kernels/bundle.hpp"
#include "kernels/prefetch.hpp"
#include "kernels/scalar.hpp"
#include "stripwise/lanes/adapter/partial.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"

// Copies rows of several strips or lines between the caller's layout and lane order, in which a row
// is contiguous and has strip s in lane s. The lanes hold a T. The caller's Entry is T too, or is
// the single precision of a double T.
namespace stripwise::detail::STRIPWISE_TARGET {

/// The shape of a copy in lane order: `count` strips or lines, whose rows are `pitch` registers
/// apart.
template <class T>
struct Panel {
    std::size_t count = lockstep_registers<T> * lane_count<T>, pitch = lockstep_registers<T>;
};

template <class T>
STRIPWISE_INLINE Lanes<T> in_all_lanes(Scalar<T> value) {
    if constexpr (is_complex<T>) {
        return {value.re.raw, value.im.raw};
    } else {
        return value.raw;
    }
}

/// One register of `count` lines, which are entries of T in rows `pitch` registers apart. Number is
/// Lanes<T>, const or not.
template <class Number>
struct LaneColumn {
    Number* data;
    std::ptrdiff_t pitch;
    std::size_t count;

    STRIPWISE_INLINE Number& operator[](std::size_t row) const {
        return data[offset_of(row, pitch)];
    }
};

/// Calls use(line), where line(s) points to the line in lane s of one register of `count` lines.
/// Spare lanes point to the last line.
template <class Entry, class Use>
STRIPWISE_INLINE void with_line_pointers(Strided2D<Entry> lines, std::size_t count,
                                         const Use& use) {
    constexpr std::size_t width = lane_count<std::remove_const_t<Entry>>;
    if (count == width)
        return use([=](std::ptrdiff_t s)
                       STRIPWISE_INLINE_LAMBDA { return lines.data + s * lines.lane_stride; });
    Entry* starts[width];
    for (std::size_t s = 0; s < width; ++s) starts[s] = lines.at(0, lesser(s, count - 1));
    use([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return starts[s]; });
}

/// Calls move(line, row) for each tile of a panel of contiguous lines, whose rows may run either
/// way. line(s) points to the tile's lowest entry in lane s, and row[k] is the register of the k-th
/// lowest.
template <class T, class Entry, class Number, class Move>
STRIPWISE_INLINE void for_each_tile(Strided2D<Entry> lines, std::size_t rows,
                                    LaneColumn<Number> panel, const Move& move) {
    constexpr std::size_t tile = tile_rows<T>, width = lane_count<T>;
    if (lines.row_stride < 0) {
        lines = lines.upwards_from(rows - 1);
        panel = {&panel[rows - 1], -panel.pitch, panel.count};
    }
    const auto move_register = [&](const auto& line, Number* first) STRIPWISE_INLINE_LAMBDA {
        // The last tile steps back to overlap the one before, which is quicker than a partial one.
        for (std::size_t start = 0; start < rows; start += tile) {
            const std::size_t i = lesser(start, rows - tile);
            move([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA { return line(s) + i; },
                 LaneColumn<Number>{first + offset_of(i, panel.pitch), panel.pitch, width});
        }
    };
    std::size_t s = 0;
    for (; s + width <= panel.count; s += width, ++panel.data) {
        Entry* const first = lines.at(0, s);
        move_register([&](std::ptrdiff_t lane)
                          STRIPWISE_INLINE_LAMBDA { return first + lane * lines.lane_stride; },
                      panel.data);
    }
    if (width == 1 || s == panel.count) return;
    Entry* starts[width];
    for (std::size_t lane = 0; lane < width; ++lane)
        starts[lane] = lines.at(0, lesser(s + lane, panel.count - 1));
    move_register([&](std::ptrdiff_t lane) STRIPWISE_INLINE_LAMBDA { return starts[lane]; },
                  panel.data);
}

template <class T, class Entry>
STRIPWISE_INLINE bool suits_tiles(const Strided2D<Entry>& lines, std::size_t rows) {
    return (lines.row_stride == 1 || lines.row_stride == -1) && rows >= tile_rows<T>;
}

/// The general case of to_lane_order for one register, entry by entry. It takes any strides.
template <class T, class Entry>
STRIPWISE_NOINLINE void gather(Strided2D<const Entry> from, std::size_t rows,
                               LaneColumn<Lanes<T>> to) {
    using Real = RealOf<T>;
    std::ptrdiff_t offsets[lane_count<T>];
    STRIPWISE_UNROLL
    for (std::size_t s = 0; s < lane_count<T>; ++s)
        offsets[s] =
            (from.at(0, lesser(s, to.count - 1)) - from.data) * std::ptrdiff_t{parts_of<T>};
    for (std::size_t i = 0; i < rows; ++i) {
        const auto* row = reinterpret_cast<const RealOf<Entry>*>(from.at(i));
        auto* parts = reinterpret_cast<Pack<Real>*>(&to[i]);
        for (std::size_t part = 0; part < parts_of<T>; ++part, ++row)
            parts[part] = lanes_from<Real>([&](std::size_t s)
                                               STRIPWISE_INLINE_LAMBDA { return row[offsets[s]]; });
    }
}

/// The general case of from_lane_order for one register, with a bit in `skipped` for each lane.
template <class T, class Entry>
STRIPWISE_NOINLINE void scatter(Strided2D<Entry> to, std::size_t rows,
                                LaneColumn<const Lanes<T>> from, std::uint32_t skipped) {
    using Real = RealOf<T>;
    const auto put = [&](std::size_t i, std::size_t s) STRIPWISE_INLINE_LAMBDA {
        const auto* lane = reinterpret_cast<const unsigned char*>(&from[i]) + s * sizeof(Real);
        for (std::size_t part = 0; part < parts_of<T>; ++part) {
            Real value;
            builtin::copy_bytes(&value, lane + part * sizeof(Pack<Real>), sizeof(Real));
            reinterpret_cast<RealOf<Entry>*>(to.at(i, s))[part] = static_cast<RealOf<Entry>>(value);
        }
    };
    // Stores are quickest in the order of memory.
    if (distance_of(to.row_stride) < distance_of(to.lane_stride)) {
        for (std::size_t s = 0; s < from.count; ++s) {
            if ((skipped >> s & 1) != 0) continue;
            STRIPWISE_UNROLL_BY(4)
            for (std::size_t i = 0; i < rows; ++i) put(i, s);
        }
        return;
    }
    for (std::size_t i = 0; i < rows; ++i) {
        if (skipped == 0 && from.count == lane_count<T>) {
            unroll<lane_count<T>>([&](std::size_t s) STRIPWISE_INLINE_LAMBDA { put(i, s); });
            continue;
        }
        for (std::size_t s = 0; s < from.count; ++s) {
            if ((skipped >> s & 1) == 0) put(i, s);
        }
    }
}

/// Copies the first `rows` rows of panel.count strips or lines to `to`. The spare lanes of a partly
/// filled register repeat the last line, so that they hold valid numbers. Registers that get no
/// line are not written.
template <class T, class Entry = T>
STRIPWISE_NOINLINE void to_lane_order(const Strided2D<const std::type_identity_t<Entry>>& given,
                                      std::size_t rows, Panel<T> panel, Lanes<T>* to) {
    const Strided2D<const Entry> all{given.data, given.row_stride, given.lane_stride};
    if (suits_tiles<T>(all, rows) && all.lane_stride != 0 && panel.count > 1) {
        const auto transpose = [](const auto& line, auto row) STRIPWISE_INLINE_LAMBDA {
            Lanes<T> tile[tile_rows<T>];
            load_tile<T>(line, tile);
            unroll<tile_rows<T>>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA { row[k] = tile[k]; });
        };
        return for_each_tile<T>(
            all, rows,
            LaneColumn<Lanes<T>>{to, static_cast<std::ptrdiff_t>(panel.pitch), panel.count},
            transpose);
    }
    for (std::size_t s = 0; s < panel.count && rows > 0; s += lane_count<T>, ++to) {
        const Strided2D<const Entry> from = all.from_lane(s);
        const LaneColumn<Lanes<T>> column{to, static_cast<std::ptrdiff_t>(panel.pitch),
                                          lesser(lane_count<T>, panel.count - s)};
        const bool is_whole_register = from.lane_stride == 1 && column.count == lane_count<T>;
        if constexpr (!std::is_same_v<T, Entry>) {
            if (is_complex<T> || !is_whole_register) {
                gather<T>(from, rows, column);
            } else if constexpr (!is_complex<T>) {
                for (std::size_t i = 0; i < rows; ++i) column[i] = load_as_double(from.at(i));
            }
        } else if (is_whole_register) {
            for (std::size_t i = 0; i < rows; ++i) column[i] = load_lanes(from.at(i));
        } else if (from.lane_stride == 0 || column.count == 1) {
            for (std::size_t i = 0; i < rows; ++i)
                column[i] = in_all_lanes<T>(load_scalar(from.at(i)));
        } else if (is_complex<T> || from.lane_stride != 1) {
            gather<T>(from, rows, column);
        } else if constexpr (!is_complex<T>) {
            const FirstLanes<T> lanes(column.count);
            for (std::size_t i = 0; i < rows; ++i) column[i] = lanes.load(from.at(i));
        }
    }
}

/// Writes one register of real lines that lie side by side, but for the lanes in `skipped`.
template <class T>
STRIPWISE_INLINE void store_some_lanes(Strided2D<T> to, std::size_t rows,
                                       LaneColumn<const Pack<T>> from, std::uint32_t skipped) {
    if (skipped == 0) {
        const FirstLanes<T> lanes(from.count);
        for (std::size_t i = 0; i < rows; ++i) lanes.store(to.at(i), from[i]);
    } else if (from.count < lane_count<T>) {
        scatter<T>(to, rows, from, skipped);
    } else if (skipped != (std::uint32_t{1} << lane_count<T>)-1) {
        const Mask<T> keeps =
            Pack<T>(0) <
            lanes_from<T>([=](std::size_t s) STRIPWISE_INLINE_LAMBDA { return skipped >> s & 1; });
        for (std::size_t i = 0; i < rows; ++i)
            select(keeps, Pack<T>::load(to.at(i)), from[i]).store(to.at(i));
    }
}

/// The inverse of to_lane_order, for which spare lanes must still repeat the last line, unless the
/// lines lie side by side. `skipped` is null, or has a bit for each lane of each register, and
/// those lines keep their values.
template <class T, class Entry = T>
STRIPWISE_NOINLINE void from_lane_order(const Strided2D<std::type_identity_t<Entry>>& given,
                                        std::size_t rows, Panel<T> panel, const Lanes<T>* from,
                                        const std::uint32_t* skipped = nullptr) {
    constexpr bool narrows = !std::is_same_v<T, Entry>;
    const Strided2D<Entry> all{given.data, given.row_stride, given.lane_stride};
    if (suits_tiles<T>(all, rows) && panel.count > 1 && skipped == nullptr) {
        const auto transpose = [](const auto& line, auto row) STRIPWISE_INLINE_LAMBDA {
            Lanes<T> tile[tile_rows<T>];
            unroll<tile_rows<T>>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA { tile[k] = row[k]; });
            store_tile<T>(line, tile);
        };
        return for_each_tile<T>(
            all, rows,
            LaneColumn<const Lanes<T>>{from, static_cast<std::ptrdiff_t>(panel.pitch), panel.count},
            transpose);
    }
    // Lines that lie side by side are written in the order of memory, as far as can be.
    std::size_t whole = 0;
    while (all.lane_stride == 1 &&
           !(narrows && is_complex<T>)&&whole < panel.count / lane_count<T> &&
           (skipped == nullptr || skipped[whole] == 0))
        ++whole;
    for (std::size_t i = 0; i < rows && whole > 0; ++i) {
        for (std::size_t g = 0; g < whole; ++g) {
            if constexpr (!narrows) {
                store_lanes(all.at(i) + g * lane_count<T>, from[i * panel.pitch + g]);
            } else if constexpr (!is_complex<T>) {
                store_narrowed(all.at(i) + g * lane_count<T>, from[i * panel.pitch + g]);
            }
        }
    }
    for (std::size_t g = whole; g * lane_count<T> < panel.count && rows > 0; ++g) {
        const Strided2D<Entry> to = all.from_lane(g * lane_count<T>);
        const LaneColumn<const Lanes<T>> column{
            from + g, static_cast<std::ptrdiff_t>(panel.pitch),
            lesser(lane_count<T>, panel.count - g * lane_count<T>)};
        const std::uint32_t kept = skipped == nullptr ? 0 : skipped[g];
        if (kept == 0 && skipped != nullptr && to.lane_stride != 1) {
            from_lane_order<T, Entry>(to, rows, {column.count, panel.pitch}, column.data);
        } else if (is_complex<T> || narrows || to.lane_stride != 1) {
            scatter<T>(to, rows, column, kept);
        } else if constexpr (!is_complex<T> && !narrows) {
            store_some_lanes(to, rows, column, kept);
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
