#pragma once

#include "kernels/line_solve/table.hpp"
#include "kernels/lines/panel_prefetch.hpp"
#include "kernels/lines/panel_rows.hpp"
#include "kernels/solve/step.hpp"

// What the solves of a panel share: the two halves of a line, the workspace, and the writing of x.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

using namespace solve;

template <class T>
inline constexpr auto not_a_number = static_cast<RealOf<T>>(builtin::not_a_number);

template <class T>
STRIPWISE_INLINE BoundedLines<T> lower_of(const LineMatrices<T>& m) {
    return {m.lower, m.is_ring ? 0U : 1U, m.rows};
}
template <class T>
STRIPWISE_INLINE BoundedLines<T> upper_of(const LineMatrices<T>& m) {
    return {m.upper, 0, m.is_ring ? m.rows : m.rows - 1};
}

/// The rows that elimination takes from one end of a line, in that order. They stop short of the
/// middle row, where the two halves meet. A ring's last row is in neither.
struct Half {
    bool upwards;
    std::size_t start, rows;

    template <class T>
    STRIPWISE_INLINE BoundedLines<T> of(const BoundedLines<T>& lines) const {
        return upwards ? lines.upwards_from(start) : lines;
    }
    template <class T>
    STRIPWISE_INLINE PanelRows<T> of(PanelRows<T> array) const {
        return array.from_row(static_cast<std::ptrdiff_t>(start), upwards);
    }
    /// The entries that couple each row to the one before it in this order, and to the one after.
    template <class T>
    STRIPWISE_INLINE BoundedLines<T> behind(const LineMatrices<T>& m) const {
        return of(upwards ? upper_of(m) : lower_of(m));
    }
    template <class T>
    STRIPWISE_INLINE BoundedLines<T> ahead(const LineMatrices<T>& m) const {
        return of(upwards ? lower_of(m) : upper_of(m));
    }
    /// The rows that its readers are asked for. Those of the lower half read the middle row too.
    STRIPWISE_INLINE std::size_t rows_read() const { return upwards ? rows + 1 : rows; }
};

/// A panel's workspace. Its arrays have a spare row before the first and after the last, for the
/// boundary values from which the halves start.
template <class T, class Value>
class PanelWork {
public:
    using Real = RealOf<T>;
    using Size = Pack<Real>;

    static constexpr auto width = static_cast<std::ptrdiff_t>(lane_count<T>);

    static std::size_t bytes(std::size_t n, bool is_ring, std::size_t count) {
        constexpr std::size_t matrix = sizeof(Lanes<T>), value = sizeof(Lanes<Value>);
        const std::size_t rooms = 3 * PanelReader<T>::room_rows * matrix +
                                  PanelReader<Value>::room_rows * value + 2 * sizeof(Size);
        const std::size_t arrays = saturating_product(n + 2, value + (is_ring ? 2 : 1) * matrix);
        return saturating_product(
            arrays > SIZE_MAX - rooms ? SIZE_MAX : arrays + rooms,
            panel_of<T>(count).pitch + (is_ring && count > lane_count<T> ? 64 / sizeof(Size) : 0));
    }

    /// The registers from one row to the next. Rings are also taken one register at a time. If
    /// their rows lay a multiple of 256 bytes apart, they would then compete for a few sets of the
    /// cache.
    static STRIPWISE_INLINE std::size_t pitch_for(bool is_ring, std::size_t count) {
        const std::size_t used = panel_of<T>(count).pitch;
        return is_ring && used * sizeof(Size) % 256 == 0 ? used + 64 / sizeof(Size) : used;
    }

    STRIPWISE_INLINE PanelWork(const LineMatrices<T>& given, std::size_t lines, void* workspace)
        : matrices(given),
          n(given.rows),
          inner(given.is_ring ? n - 1 : n),
          middle(static_cast<std::ptrdiff_t>(inner / 2)),
          count(lines),
          registers(panel_of<T>(lines).pitch),
          pitch(pitch_for(given.is_ring, lines)) {
        auto* free = static_cast<unsigned char*>(workspace);
        const auto take = [&]<class Entry>(PanelRows<Entry>& array, std::size_t rows)
                              STRIPWISE_INLINE_LAMBDA {
                                  array = rows_at<Entry>(free, pitch);
                                  free += rows * pitch * sizeof(Lanes<Entry>);
                              };
        take(errors, 2);
        take(rhs_room, PanelReader<Value>::room_rows);
        take(matrix_room, 3 * PanelReader<T>::room_rows);
        take(values, n + 2);
        take(ratios, n + 2);
        take(multipliers, 0);
        values = values.from_row(1);
        ratios = ratios.from_row(1);
    }

    STRIPWISE_INLINE Half half(bool upwards) const {
        return {upwards, upwards ? inner - 1 : 0, upwards ? inner - 1 - inner / 2 : inner / 2};
    }

    template <class Entry>
    STRIPWISE_INLINE BoundedLines<Entry> all_rows(Strided2D<const Entry> lines) const {
        return {lines, 0, n};
    }

    /// A PanelReader or SharedRows, in room 0, 1 or 2.
    template <class Reader = PanelReader<T>>
    STRIPWISE_INLINE Reader reader(std::ptrdiff_t room, const BoundedLines<T>& lines) const {
        return {lines, count, matrix_room[room * std::ptrdiff_t{PanelReader<T>::room_rows}].data};
    }
    STRIPWISE_INLINE PanelReader<Value> rhs_reader(const BoundedLines<Value>& lines) const {
        return {lines, count, rhs_room.data};
    }

    /// For a WorkspaceRows.
    STRIPWISE_INLINE Strided2D<const T> own_ratios() const {
        return {ratios.data, ratios.pitch, 1};
    }

    /// Calls take(s) for each register of the workspace, whose first line is s.
    template <class Take>
    STRIPWISE_INLINE void for_each_register(const Take& take) const {
        for (std::ptrdiff_t s = 0; s < static_cast<std::ptrdiff_t>(count); s += width) take(s);
    }

    /// Sets the rows before and after the halves to zeros.
    template <class Entry>
    STRIPWISE_INLINE void clear_boundaries(PanelRows<Entry> array) const {
        for_each_register([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
            array[-1].store(s, {});
            array[static_cast<std::ptrdiff_t>(inner)].store(s, {});
        });
    }

    /// A bit for each lane of register g that holds a line.
    STRIPWISE_INLINE std::uint32_t present(std::size_t g) const {
        return (std::uint32_t{1} << lesser(lane_count<T>, count - g * lane_count<T>)) - 1;
    }

    /// Sets the bits of the lines in which fails(s) holds, and returns whether there are any.
    template <class Fails>
    STRIPWISE_INLINE bool mark(const Fails& fails, LineMask& mask) const {
        std::uint32_t any_bits = 0;
        for (std::size_t g = 0; g < registers; ++g)
            any_bits |= mask.registers[g] = lane_bits(fails(g * lane_count<T>)) & present(g);
        return any_bits != 0;
    }
    STRIPWISE_INLINE bool mark_all(LineMask& mask) const {
        for (std::size_t g = 0; g < registers; ++g) mask.registers[g] = present(g);
        return true;
    }

    /// The lanes whose solution is not finite. A NaN or an infinity anywhere in one reaches its
    /// first row, or the one that the lower half starts from.
    STRIPWISE_INLINE Mask<Real> is_not_finite(std::ptrdiff_t s) const {
        const Size fault = flag_non_finite(flag_non_finite(Size(0), values[0][s]),
                                           values[static_cast<std::ptrdiff_t>(inner) - 1][s]);
        return !equal(fault, fault);
    }

    /// Writes `values` to x, but for the lines in `skipped`, which may be null.
    STRIPWISE_INLINE void write(const LineSides<Value>& sides, const LineMask* skipped) const {
        if (sides.x.data == nullptr || (skipped != nullptr && sides.all_or_none)) return;
        from_lane_order<Value>(sides.x, n, {count, pitch}, values.registers(),
                               skipped == nullptr ? nullptr : skipped->registers);
    }

    const LineMatrices<T>& matrices;
    const std::size_t n, inner;  ///< All rows, and those of the halves with the middle one.
    const std::ptrdiff_t middle;
    const std::size_t count, registers, pitch;

    PanelRows<Value> values;  ///< First the y of each row, and then the solution.
    PanelRows<T> ratios;
    PanelRows<T> multipliers;  ///< Only a ring has them.
    PanelRows<Real> errors;    ///< A row for each half.
    /// The windows of the readers: one for rhs, and three for the matrices or their factors.
    PanelRows<Value> rhs_room;
    PanelRows<T> matrix_room;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
