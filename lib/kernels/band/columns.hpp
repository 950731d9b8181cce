#pragma once

#include "kernels/band/pivoted_solves.hpp"
#include "kernels/band/residuals.hpp"

// Solves with stored factors, with a column in each lane. The workspace holds the columns in lane
// order, and the factors go to all lanes.
namespace stripwise::detail::STRIPWISE_TARGET::band {

template <class T>
struct ColumnPanel {
    using Stored = Wide<T>;
    using Number = Lanes<Stored>;

    static constexpr std::size_t registers = lockstep_registers<T>, lanes = lane_count<Stored>;
    /// The rows that are brought into the lanes at a time, and are then still in the nearest cache.
    static constexpr std::size_t window = 64;

    /// Calls move(entries, rows, place, pitch) so that entries' row k goes to place + k·pitch of
    /// the `rows` rows from `first` on. A folded ring has its two halves in alternate rows, and
    /// then `first` must be even.
    template <class Entry, class Move>
    static STRIPWISE_INLINE void in_order_of_factors(const BandColumns<Entry>& columns,
                                                     std::size_t first, std::size_t rows,
                                                     const Move& move) {
        if (!columns.is_folded) return move(columns.entries.from_row(first), rows, 0, 1);
        move(columns.entries.from_row(first / 2), (rows + 1) / 2, 0, 2);
        move(columns.entries.upwards_from(columns.rows - 1 - first / 2), rows / 2, 1, 2);
    }

    /// Copies `rows` rows from `first` on. Registers that get no column are filled with zeros.
    static STRIPWISE_NOINLINE void fill(const BandColumns<const T>& rhs, std::size_t first,
                                        std::size_t rows, Number* to) {
        if (rhs.count <= (registers - 1) * lanes)
            builtin::clear_bytes(to, rows * registers * sizeof(Number));
        in_order_of_factors(
            rhs, first, rows,
            [&](Strided2D<const T> from, std::size_t taken, std::size_t place, std::size_t pitch)
                STRIPWISE_INLINE_LAMBDA {
                    to_lane_order<Stored, T>(from, taken, {rhs.count, pitch * registers},
                                             to + place * registers);
                });
    }

    static STRIPWISE_INLINE void write_peaks(const SolutionSizes<Number> (&sizes)[registers],
                                             double* peaks) {
        for (std::size_t s = 0; s < registers * lanes; ++s)
            peaks[s] = sizes[s / lanes].report(s % lanes).peak;
    }
};

template <class T>
void substitute_plain_columns(PlainFactors<const Wide<T>> factors, std::size_t width,
                              const BandColumns<const T>& rhs, void* workspace, double* peaks) {
    const std::size_t rows = rhs.rows;
    using Columns = ColumnPanel<T>;
    using Number = typename Columns::Number;
    constexpr std::size_t registers = Columns::registers;
    auto* const values = static_cast<Number*>(workspace);
    with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        Latest<fixed, Number> latest[registers];
        for (std::size_t first = 0; first < rows; first += Columns::window) {
            const std::size_t taken = lesser(Columns::window, rows - first);
            Number* const own = values + first * registers;
            Columns::fill(rhs, first, taken, own);
            substitute_forward(factors.multipliers + first * (fixed + 1), taken, own, registers,
                               own, latest);
        }
        SolutionSizes<Number> sizes[registers];
        substitute_backward<fixed>(factors.ratios, rows, values, sizes);
        Columns::write_peaks(sizes, peaks);
    });
}

template <class T>
void substitute_pivoted_columns(const PivotedFactors<const Wide<T>>& factors,
                                const BandColumns<const T>& rhs, void* workspace, double* peaks) {
    using Columns = ColumnPanel<T>;
    using Number = typename Columns::Number;
    constexpr std::size_t registers = Columns::registers;
    const std::size_t n = factors.count;
    auto* const values = static_cast<Number*>(workspace);
    // A step needs the `below` rows after its own.
    for (std::size_t filled = 0, done = 0; filled < n;) {
        const std::size_t end = lesser(filled + Columns::window, n);
        Columns::fill(rhs, filled, end - filled, values + filled * registers);
        for (; filled < end; ++filled) {
            for (std::size_t g = 0; g < registers; ++g)
                values[filled * registers + g] =
                    values[filled * registers + g] * Pack<double>(factors.scales[filled]);
        }
        const std::size_t ready = end == n ? n : end - lesser(end, factors.below);
        with_equal_widths(factors.below, factors.above, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
            substitute_with_swaps<fixed, registers, Number>(factors, done, ready, values);
        });
        done = ready;
    }
    SolutionSizes<Number> sizes[registers];
    with_equal_widths(factors.below, factors.above, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        substitute_after_swaps<fixed>(factors, values, sizes);
    });
    Columns::write_peaks(sizes, peaks);
}

template <class T>
ResidualMisses measure_columns(const BandRows<T>& given, const BandColumns<const T>& rhs,
                               const void* workspace, const double* peaks, ResidualBounds bounds) {
    using Columns = ColumnPanel<T>;
    using Number = typename Columns::Number;
    constexpr std::size_t registers = Columns::registers, lanes = Columns::lanes;
    const BandRows<T> band = given;
    const auto* const x = static_cast<const Number*>(workspace);
    Excess<Pack<double>> excess[registers];
    Number sides[Columns::window * registers];
    for (std::size_t i = 0; i < band.count; ++i) {
        const std::size_t place = i % Columns::window;
        if (place == 0) Columns::fill(rhs, i, lesser(Columns::window, band.count - i), sides);
        RowResidual<Number> rows[registers];
        unroll<registers>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
            rows[g] = {sides[place * registers + g]};
        });
        const T* const main = band.at(i, 0);
        for (std::ptrdiff_t d = band.first_diagonal(i), last = band.last_diagonal(i); d <= last;
             ++d) {
            const auto entry = read<Number>(main + d * band.upper_step());
            unroll<registers>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
                rows[g].subtract(entry, x[(i + d) * registers + g]);
            });
        }
        unroll<registers>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
            excess[g].take(rows[g], Pack<double>::load(peaks + g * lanes), bounds);
        });
    }
    ResidualMisses misses;
    for (std::size_t g = 0; g < registers; ++g) excess[g].add_to(misses, lanes, g * lanes);
    return misses;
}

template <class T>
void write_columns(const void* workspace, std::uint32_t skipped, const BandColumns<T>& x) {
    using Columns = ColumnPanel<T>;
    std::uint32_t in_register[Columns::registers];
    for (std::size_t g = 0; g < Columns::registers; ++g)
        in_register[g] = skipped >> g * Columns::lanes & ((1U << Columns::lanes) - 1);
    const auto* const values = static_cast<const typename Columns::Number*>(workspace);
    Columns::in_order_of_factors(
        x, 0, x.rows,
        [&](Strided2D<T> to, std::size_t rows, std::size_t place, std::size_t pitch)
            STRIPWISE_INLINE_LAMBDA {
                from_lane_order<Wide<T>, T>(to, rows, {x.count, pitch * Columns::registers},
                                            values + place * Columns::registers,
                                            skipped == 0 ? nullptr : in_register);
            });
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
