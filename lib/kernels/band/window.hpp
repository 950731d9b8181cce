#pragma once

#include "kernels/band/elimination.hpp"
#include "kernels/lines/lane_order.hpp"

// Brings the rows of several strips or systems into the lanes, a few at a time.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// A copy in lane order of the columns of ab that hold some rows of the matrix. It keeps the levels
/// and columns of ab, so a symmetric matrix's entries are moved only once.
template <class T>
class BandWindow {
public:
    using Stored = Wide<T>;
    using Number = Lanes<Stored>;

    static constexpr std::size_t most_rows = is_complex<T> ? 16 : 32;
    /// From one level's copy to the next. It is odd, so that they use different sets of the cache.
    static constexpr std::ptrdiff_t pitch = most_rows + 2 * most_fixed_width + 1;
    /// The registers that a window needs: for each level, and for the right-hand side.
    static constexpr std::size_t room = (2 * most_fixed_width + 1) * pitch + most_rows;

    /// The main diagonal is multiplied by `diagonal_factor`.
    STRIPWISE_INLINE BandWindow(const BandPanel<T>& panel, Number* copies,
                                double diagonal_factor = 1)
        : copies_(copies),
          rhs_(copies + (room - most_rows)),
          diagonal_factor_(diagonal_factor),
          panel_(panel),
          band_(panel.band),
          first_level_(band_.form == BandForm::lower ? 0
                                                     : -static_cast<std::ptrdiff_t>(band_.above)),
          last_level_(band_.form == BandForm::upper ? 0
                                                    : static_cast<std::ptrdiff_t>(band_.below)) {
        const auto width = static_cast<std::ptrdiff_t>(band_.width());
        for (std::ptrdiff_t d = -width; d <= width; ++d) {
            const bool exists = distance_of(d) <= (d < 0 ? band_.below : band_.above);
            const bool has_own_copy = !exists || (band_.is_hermitian && band_.is_mirrored(d));
            Number* first = has_own_copy ? copy_of(-d) : copy_of(band_.level(d)) + band_.shift(d);
            if (!exists) builtin::clear_bytes(first, most_rows * sizeof(Number));
            rows_.diagonals[d + width] = first;
        }
        rows_.rhs = rhs_;
    }

    /// Rows `first` to first + rows - 1. What lies outside the matrix is judged by lane 0.
    STRIPWISE_NOINLINE const Diagonals<Number>& fill(std::size_t first, std::size_t rows) {
        const auto top = static_cast<std::ptrdiff_t>(first),
                   n = static_cast<std::ptrdiff_t>(band_.count),
                   count = static_cast<std::ptrdiff_t>(rows);
        const bool by_columns = band_.level_stride == 1 && panel_.band_stride != 1 &&
                                last_level_ - first_level_ + 1 >= std::ptrdiff_t{tile_rows<Stored>};
        if (by_columns) {
            const std::ptrdiff_t low = greater(top - last_level_, 0),
                                 high = least(top + count - first_level_, n);
            copy_columns(low, high, low - top);
        }
        for (std::ptrdiff_t level = first_level_; level <= last_level_; ++level) {
            // The rows need columns `begin` to `end` - 1, of which `low` to `high` - 1 exist.
            const bool is_general = band_.form == BandForm::general;
            const std::ptrdiff_t begin = top - (is_general ? level : greater(level, 0)),
                                 end = top + count - (is_general ? level : least(level, 0)),
                                 low = greater(begin, greater(-level, 0)),
                                 high = least(end, n - greater(level, 0));
            Number* const copy = copy_of(level);
            if (!by_columns && low < high)
                to_lane_order<Stored, T>({at(level, low), band_.column_stride, panel_.band_stride},
                                         static_cast<std::size_t>(high - low), {panel_.count, 1},
                                         copy + (low - top));
            for (std::ptrdiff_t j = begin; j < least(low, end); ++j) copy[j - top] = {};
            for (std::ptrdiff_t j = greater(high, begin); j < end; ++j) copy[j - top] = {};
            if constexpr (is_complex<T>) {
                for (std::size_t i = 0; i < rows && band_.is_hermitian; ++i)
                    copy_of(-level)[i] = unmirrored(band_, level, copy[i]);
            }
        }
        for (std::size_t i = 0; i < rows && diagonal_factor_ != 1; ++i)
            copy_of(0)[i] = copy_of(0)[i] * Pack<double>(diagonal_factor_);
        to_lane_order<Stored, T>(panel_.rhs.from_row(first), rows, {panel_.count, 1}, rhs_);
        return rows_;
    }

    /// The prefetch to run beside the window that starts at row `first`. The panel's rows are
    /// `begin` to `end` - 1, and the next panel lies `next` lanes further on.
    STRIPWISE_INLINE PanelPrefetch prefetch_from(std::size_t first, std::size_t begin,
                                                 std::size_t end, std::ptrdiff_t next) const {
        const std::size_t later = first + 2 * most_rows;
        if (later < end) return {panel_, later, 0};
        return {panel_, begin + (later - end) / most_rows * most_rows, next};
    }

private:
    static STRIPWISE_INLINE std::ptrdiff_t least(std::ptrdiff_t a, std::ptrdiff_t b) {
        return a < b ? a : b;
    }
    static STRIPWISE_INLINE std::ptrdiff_t greater(std::ptrdiff_t a, std::ptrdiff_t b) {
        return a < b ? b : a;
    }

    STRIPWISE_INLINE const T* at(std::ptrdiff_t level, std::ptrdiff_t column) const {
        return band_.main_diagonal + (level * band_.level_stride + column * band_.column_stride);
    }

    /// The place of a level's entry in the column of the window's first row.
    STRIPWISE_INLINE Number* copy_of(std::ptrdiff_t level) {
        constexpr std::ptrdiff_t middle = most_fixed_width;
        return copies_ + ((middle + level) * pitch + middle);
    }

    /// In LAPACK's layout a column of ab is contiguous, so its levels are transposed together.
    STRIPWISE_INLINE void copy_columns(std::ptrdiff_t low, std::ptrdiff_t high,
                                       std::ptrdiff_t place) {
        constexpr auto tile = static_cast<std::ptrdiff_t>(tile_rows<Stored>);
        std::ptrdiff_t lane_offsets[lane_count<Stored>];
        for (std::size_t s = 0; s < lane_count<Stored>; ++s)
            lane_offsets[s] = offset_of(lesser(s, panel_.count - 1), panel_.band_stride);
        for (std::ptrdiff_t start = first_level_; start <= last_level_; start += tile) {
            const std::ptrdiff_t level = least(start, last_level_ + 1 - tile),
                                 step = band_.column_stride;
            const T* const column = at(level, low);
            Number* const copy = copy_of(level) + place;
            for (std::ptrdiff_t j = 0; j < high - low; ++j) {
                Number levels[tile];
                load_tile<Stored>(
                    [&](std::ptrdiff_t s)
                        STRIPWISE_INLINE_LAMBDA { return column + j * step + lane_offsets[s]; },
                    levels);
                unroll<tile>([&](std::ptrdiff_t k)
                                 STRIPWISE_INLINE_LAMBDA { copy[k * pitch + j] = levels[k]; });
            }
        }
    }

    Number *copies_, *rhs_;
    double diagonal_factor_;
    const BandPanel<T>& panel_;
    const BandRows<T>& band_;
    std::ptrdiff_t first_level_, last_level_;
    Diagonals<Number> rows_{};
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
