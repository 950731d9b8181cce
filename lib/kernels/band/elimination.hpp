#pragma once

#include "kernels/band/prefetch.hpp"
#include "kernels/band/substitution.hpp"

// Gaussian elimination of fixed width, without pivots. It is written once, for one system, for the
// strips of one and for a system in each lane.
//
// Each row in turn loses multiples of the `width` finished rows above it, and is then divided by
// its pivot. So a row never leaves its own scale, and scaling the rows changes nothing.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// Some consecutive rows. Row i has diagonals[k][i·stride] on diagonal k - width.
template <class Entry>
struct Diagonals {
    const Entry* diagonals[2 * most_fixed_width + 1];
    std::ptrdiff_t stride;
    const Entry* rhs;
    std::ptrdiff_t rhs_stride;
};

/// Where an elimination writes a row. It reads the ratios and the y of the `width` rows before it,
/// which are zeros at the start.
template <class Stored>
struct EliminatedRows {
    Stored* ratios;
    Solutions<Stored> y;
    Stored* multipliers = nullptr;  ///< As in PlainFactors.

    STRIPWISE_INLINE EliminatedRows from_row(std::size_t first, std::size_t width) const {
        return {ratios + first * width,
                {y.x + first, y.probe + first},
                multipliers == nullptr ? nullptr : multipliers + first * (width + 1)};
    }

    /// Fills the `width` rows before these with zeros.
    STRIPWISE_INLINE void clear_before(std::size_t width) const {
        builtin::clear_bytes(ratios - width * width, width * width * sizeof(Stored));
        builtin::clear_bytes(y.x - width, width * sizeof(Stored));
        builtin::clear_bytes(y.probe - width, width * sizeof(Stored));
    }
};

/// One row, from which the `width` rows above it have been subtracted. entries[k] is then what the
/// row had on diagonal k - width when the turn of that column came.
template <std::size_t width, class Number>
struct ReducedRow {
    using Size = SizeOf<Number>;

    Number entries[2 * width + 1], rhs, probe;
    Size size, diagonal_size;  ///< In the original matrix.

    /// `nearest` is the first ratio of the row above. The pivot waits for it, so it does not come
    /// through memory.
    template <class Entry, class Stored>
    STRIPWISE_INLINE ReducedRow(const Diagonals<Entry>& from, std::size_t i, Size noise,
                                const EliminatedRows<Stored>& at, Number nearest) {
        const std::ptrdiff_t place = offset_of(i, is_scalar<Number> ? from.stride : 1);
        unroll<2 * width + 1>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            entries[k] = read<Number>(from.diagonals[k] + place);
        });
        size = diagonal_size = size_of(entries[width]);
        unroll<width>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            size = size + (size_of(entries[k]) + size_of(entries[2 * width - k]));
        });
        rhs = read<Number>(from.rhs + offset_of(i, is_scalar<Number> ? from.rhs_stride : 1));
        probe = from_size<Number>(size * noise);
        unroll<width>([&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            const std::size_t distance = width - k;
            unroll<width>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
                const Number ratio = distance == 1 && j == 0
                                         ? nearest
                                         : read<Number>(at.ratios - distance * width + j);
                entries[k + 1 + j] = fnma(entries[k], ratio, entries[k + 1 + j]);
            });
            rhs = fnma(entries[k], read<Number>(at.y.x - distance), rhs);
            probe = fnma(entries[k], read<Number>(at.y.probe - distance), probe);
        });
    }
};

/// An elimination that goes on from one call to the next.
template <class Number>
class Elimination {
public:
    using Size = SizeOf<Number>;

    STRIPWISE_INLINE explicit Elimination(Size first_noise) : noise(first_noise) {
        for (Size& size : finished_sizes_) size = 1.0;
    }

    /// Eliminates `rows` more rows. A single system stops at too much growth.
    template <std::size_t width, class Entry, class Stored>
    STRIPWISE_NOINLINE void take(const Diagonals<Entry>& given, std::size_t rows,
                                 const EliminatedRows<Stored>& to,
                                 const PanelPrefetch* ahead = nullptr) {
        const Diagonals<Entry> from = given;
        EliminatedRows<Stored> at{to.ratios, to.y};
        Stored* const multipliers = to.multipliers;
        Latest<width, Size> finished;
        unroll<width>([&](std::size_t j)
                          STRIPWISE_INLINE_LAMBDA { finished.values[j] = finished_sizes_[j]; });
        Size own_noise = noise, own_growth = growth, slack = slack_, least_row = least_row_,
             total = total_;
        Number nearest = read<Number>(at.ratios - width);
        for (std::size_t i = 0; i < rows; ++i, at = at.from_row(1, width)) {
            own_noise = next_noise(own_noise);
            const ReducedRow<width, Number> row(from, i, own_noise, at, nearest);
            const Number pivot = row.entries[width], inverse = reciprocal(pivot);
            nearest = row.entries[width + 1] * inverse;
            Size finished_size = 1.0, size_in_factors = 0.0;
            unroll<width>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
                const Number ratio = row.entries[width + 1 + j] * inverse,
                             lost = row.entries[width - 1 - j];
                write(at.ratios + j, ratio);
                finished_size = finished_size + size_of(ratio);
                size_in_factors = fma(size_of(lost), finished.values[j], size_in_factors);
            });
            if (multipliers != nullptr) {
                unroll<width>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
                    write(multipliers + i * (width + 1) + j, row.entries[width - 1 - j] * inverse);
                });
                write(multipliers + i * (width + 1) + width, inverse);
            }
            write(at.y.x, row.rhs * inverse);
            write(at.y.probe, row.probe * inverse);
            finished.push(finished_size);
            size_in_factors = fma(size_of(pivot), finished_size, size_in_factors);
            own_growth = max(own_growth, size_in_factors / row.size);
            slack = min(slack, fms(Size(4.0), row.diagonal_size, size_of(pivot)));
            least_row = min(least_row, row.size);
            total = total + size_in_factors;
            if constexpr (!is_scalar<Number>) {
                if (ahead != nullptr) ahead->step(i);
            } else if (STRIPWISE_RARELY(slack < 0.0)) {
                break;
            }
        }
        unroll<width>([&](std::size_t j)
                          STRIPWISE_INLINE_LAMBDA { finished_sizes_[j] = finished.values[j]; });
        noise = own_noise;
        growth = select(slack < 0.0, Size(builtin::infinity), own_growth);
        slack_ = slack;
        least_row_ = least_row;
        total_ = total;
    }

    STRIPWISE_INLINE bool has_grown() const { return any(Size(most_growth) < growth); }

    STRIPWISE_INLINE EliminationReport report(std::size_t lane) const {
        return {lane_of(growth, lane), lane_of(least_row_, lane), lane_of(total_, lane)};
    }

    Size noise, growth = 0.0;

private:
    Size
        finished_sizes_[most_fixed_width];  ///< 1 + Σ|ratio| for the latest rows, the newest first.
    Size slack_ = 0.0;                      ///< The least 4·|diagonal entry| - |pivot|.
    Size least_row_ = builtin::infinity, total_ = 0.0;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
