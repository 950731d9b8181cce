#pragma once

#include "kernels/band/rows.hpp"
#include "kernels/prefetch.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::band {

/// Prefetches later rows of a panel while an elimination works on earlier ones. The hardware would
/// not follow so many streams. Each step of the elimination asks for a cache line of each array,
/// in one lane, so that the requests are spread evenly in time.
class PanelPrefetch {
public:
    /// Asks for nothing.
    PanelPrefetch() = default;

    /// Starts at a row of the panel, and `shift` lanes further on.
    template <class T>
    STRIPWISE_INLINE PanelPrefetch(const BandPanel<T>& panel, std::size_t row,
                                   std::ptrdiff_t shift) {
        constexpr std::ptrdiff_t size = sizeof(T);
        constexpr std::size_t in_line = cache_line / sizeof(T);
        const BandRows<T>& band = panel.band;
        const std::size_t above = band.form == BandForm::lower ? 0 : band.above,
                          levels = above + (band.form == BandForm::upper ? 0 : band.below) + 1;
        const bool is_side_by_side = panel.rhs.lane_stride == 1;
        round_bits_ = in_line == 16 ? 4 : in_line == 8 ? 3 : 2;
        busy_ = is_side_by_side ? in_line : panel.count;
        const auto stream = [&](const T* data, std::ptrdiff_t along,
                                std::ptrdiff_t across) STRIPWISE_INLINE_LAMBDA {
            return Stream{address_of(data) + (offset_of(row, along) + shift * across) * size,
                          (is_side_by_side ? along : across) * size,
                          offset_of(in_line, along) * size};
        };
        band_ = stream(band.main_diagonal - offset_of(above, band.level_stride), band.column_stride,
                       panel.band_stride);
        rhs_ = stream(panel.rhs.data, panel.rhs.row_stride, panel.rhs.lane_stride);
        // In LAPACK's layout, the columns that a round covers are one solid block.
        const bool is_solid =
            band.level_stride == 1 && distance_of(band.column_stride) <= 4 * most_fixed_width;
        lines_ = is_solid ? distance_of(band.column_stride) : levels;
        line_step_ = is_solid ? std::ptrdiff_t{cache_line} : band.level_stride * size;
    }

    STRIPWISE_INLINE void step(std::size_t i) const {
        const std::size_t round = i >> round_bits_, turn = i - (round << round_bits_);
        if (turn >= busy_) return;
        const std::uintptr_t first = band_.at(turn, round);
        STRIPWISE_UNROLL_BY(1)
        for (std::size_t k = 0; k < lines_; ++k)
            prefetch_for_later(first + offset_of(k, line_step_));
        prefetch_for_later(rhs_.at(turn, round));
    }

private:
    struct Stream {
        std::uintptr_t start;
        std::ptrdiff_t turn_step, round_step;

        STRIPWISE_INLINE std::uintptr_t at(std::size_t turn, std::size_t round) const {
            return start + offset_of(turn, turn_step) + offset_of(round, round_step);
        }
    };

    /// A round has a turn for each entry of a cache line, 2^round_bits_ in all. A turn is a lane,
    /// or a row if the lanes lie side by side. Only the first `busy_` turns ask.
    std::size_t round_bits_ = 0, busy_ = 0, lines_ = 0;
    std::ptrdiff_t line_step_ = 0;
    Stream band_{}, rhs_{};
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
