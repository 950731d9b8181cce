#pragma once

#include "kernels/band/elimination.hpp"

// The border of a strip in the partition method. Eliminating the strip's inner rows fills in the
// `width` columns and the `width` rows of the joint before it. Those columns and rows are the
// spikes. With them the method is Gaussian elimination with the joints taken last.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// A strip's spikes are cut off once they have decayed to this fraction of their start.
inline constexpr double negligible_spike = 0x1p-64;

/// One row of the joint before a strip, on its way down the strip.
template <std::size_t width, class Number>
struct SpikeRow {
    Number couplings[width]{};  ///< Its entries in the next `width` columns.
    /// What it has gained in its own joint's columns, and in its two right-hand sides.
    Number own[width]{}, rhs{}, probe{};

    /// Removes the first coupling, by a multiple of the finished row of that column.
    STRIPWISE_INLINE void subtract(const EliminatedRows<Number>& row, const Number* spikes) {
        const Number lost = couplings[0];
        unroll<width>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
            couplings[j] =
                fnma(lost, row.ratios[j], j + 1 < width ? couplings[(j + 1) % width] : Number{});
            own[j] = fma(lost, spikes[j], own[j]);
        });
        rhs = fnma(lost, *row.y.x, rhs);
        probe = fnma(lost, *row.y.probe, probe);
    }
};

/// The spikes of a strip in each lane. A finished row reads
///
///     x[i] + Σ ratio[j]·x[i+1+j] = y[i] + Σ spike[c]·(unknown c of the joint before).
template <std::size_t width, class Number>
class Spikes {
public:
    using Size = SizeOf<Number>;

    /// `joint` starts with the rows of the joint before the strip.
    STRIPWISE_INLINE explicit Spikes(const Diagonals<Number>& joint) {
        for (std::size_t t = 0; t < width; ++t) {
            columns[t].values[width - 1 - t] = from_size<Number>(1.0);
            for (std::size_t k = 0; k <= t; ++k) {
                rows[t].couplings[k] = joint.diagonals[2 * width - t + k][t];
                start_sizes_[t] = start_sizes_[t] + size_of(rows[t].couplings[k]);
            }
            for (std::size_t k = 0; k <= 2 * width; ++k)
                row_sizes_[t] = row_sizes_[t] + size_of(joint.diagonals[k][t]);
        }
    }

    /// Extends the columns over `count` more rows, and stores `width` spikes for each.
    STRIPWISE_NOINLINE void extend_columns(const Number* multipliers, std::size_t count,
                                           Number* STRIPWISE_RESTRICT spikes) {
        Latest<width, Number> latest[width];
        unroll<width>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA { latest[c] = columns[c]; });
        Size peak = largest;
        in_turns<width>(count, [&](std::size_t i, auto turn) STRIPWISE_INLINE_LAMBDA {
            Size size = 0.0;
            unroll<width>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA {
                size = size + size_of(spikes[i * width + c] = latest[c].advance(
                                          Number{}, multipliers + i * (width + 1), turn));
            });
            peak = max(peak, size);
        });
        unroll<width>([&](std::size_t c) STRIPWISE_INLINE_LAMBDA { columns[c] = latest[c]; });
        largest = peak;
    }

    /// Takes the joint's rows past `count` more finished rows, whose spikes are given.
    STRIPWISE_NOINLINE void extend_rows(const EliminatedRows<Number>& finished,
                                        const Number* spikes, std::size_t count) {
        const EliminatedRows<Number> from = finished;
        for (std::size_t first = 0; first < width; first += rows_together) {
            SpikeRow<width, Number> own[rows_together];
            unroll<rows_together>([&](std::size_t t)
                                      STRIPWISE_INLINE_LAMBDA { own[t] = rows[first + t]; });
            for (std::size_t i = 0; i < count; ++i) {
                unroll<rows_together>([&](std::size_t t) STRIPWISE_INLINE_LAMBDA {
                    own[t].subtract(from.from_row(i, width), spikes + i * width);
                });
            }
            unroll<rows_together>([&](std::size_t t)
                                      STRIPWISE_INLINE_LAMBDA { rows[first + t] = own[t]; });
        }
    }

    /// Cuts off the spikes of the lanes in which they are negligible, which also keeps them from
    /// slow subnormal numbers. Returns whether any lane still has spikes.
    STRIPWISE_INLINE bool cut_off() {
        Size excess = 0.0;
        for (std::size_t t = 0; t < width; ++t) {
            Size column = 0.0, row = 0.0;
            for (std::size_t j = 0; j < width; ++j) {
                column = column + size_of(columns[t].values[j]);
                row = row + size_of(rows[t].couplings[j]);
            }
            has_grown = has_grown || !all(row <= row_sizes_[t] * most_growth);
            excess = flag_non_finite(
                max(excess, max(column - negligible_spike,
                                fnma(start_sizes_[t], Size(negligible_spike), row))),
                column + row);
        }
        const auto is_negligible = excess <= 0.0;
        for (std::size_t t = 0; t < width && any(is_negligible); ++t) {
            for (std::size_t j = 0; j < width; ++j) {
                columns[t].values[j] = select(is_negligible, Number{}, columns[t].values[j]);
                rows[t].couplings[j] = select(is_negligible, Number{}, rows[t].couplings[j]);
            }
        }
        cut_lanes = lane_bits(is_negligible);
        return !all(is_negligible);
    }

    Latest<width, Number> columns[width];
    SpikeRow<width, Number> rows[width];
    Size largest = 0.0;           ///< The largest Σ|spike[c]| of any row.
    std::uint32_t cut_lanes = 0;  ///< Bit s is set once the spikes of lane s are cut off.
    /// Whether a joint's row had grown by more than most_growth at any call of cut_off. The probe's
    /// solution then means nothing, and the joint's residual would not show that if rhs is zero.
    bool has_grown = false;

private:
    /// So many of the joint's rows fit in the registers: 32 of AVX-512, or otherwise 16.
    static constexpr std::size_t rows_together = sizeof(Number) > sizeof(Size) ? 1
                                                 : width == 2                  ? 2
                                                 : sizeof(Size) < 64           ? 1
                                                 : width == 3                  ? 3
                                                                               : 2;

    /// For each of the joint's rows, the size of its entries in the strip's columns, and of all of
    /// them.
    Size start_sizes_[width]{}, row_sizes_[width]{};
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
