#pragma once

#include "kernels/band/window.hpp"

// A whole system in each lane, without pivots.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// The registers for y, the probe's y and the ratios, each after room for the rows before row 0.
STRIPWISE_INLINE std::size_t room_for_rows(std::size_t width, std::size_t rows) {
    return (rows + most_fixed_width) * (width + 2);
}

/// The window comes after the rows.
template <class T>
std::size_t lines_workspace(std::size_t width, std::size_t rows) {
    return room_for_rows(width, rows) + BandWindow<T>::room;
}

template <class Number>
STRIPWISE_INLINE EliminatedRows<Number> rows_in(Number* workspace, std::size_t width,
                                                std::size_t rows) {
    const std::size_t padded = rows + most_fixed_width;
    Number* const y = workspace + most_fixed_width;
    return {workspace + 2 * padded + most_fixed_width * width, {y, y + padded}};
}

template <class T>
void solve_lines(const BandPanel<T>& panel, std::ptrdiff_t next, void* workspace,
                 BandReport* reports) {
    using Number = Lanes<Wide<T>>;
    const std::size_t n = panel.band.count, width = panel.band.width();
    const EliminatedRows<Number> to = rows_in(static_cast<Number*>(workspace), width, n);
    to.clear_before(width);
    BandWindow<T> window(panel, static_cast<Number*>(workspace) + room_for_rows(width, n));
    Elimination<Number> elimination(first_noise(0));
    const auto sizes = with_fixed_width(width, [&](auto fixed) STRIPWISE_INLINE_LAMBDA {
        for (std::size_t first = 0; first < n; first += window.most_rows) {
            const std::size_t rows = lesser(window.most_rows, n - first);
            const PanelPrefetch ahead = window.prefetch_from(first, 0, n, next);
            elimination.template take<fixed>(window.fill(first, rows), rows,
                                             to.from_row(first, width),
                                             next != 0 ? &ahead : nullptr);
        }
        return substitute_back<fixed, Number>(to.ratios, n, to.y, false);
    });
    for (std::size_t s = 0; s < panel.count; ++s)
        reports[s] = {elimination.report(s), sizes.report(s)};
}

template <class T>
void write_lines(const void* workspace, std::size_t rows, std::size_t count, std::uint32_t skipped,
                 Strided2D<T> x) {
    from_lane_order<Wide<T>, T>(x, rows, {count, 1},
                                static_cast<const Lanes<Wide<T>>*>(workspace) + most_fixed_width,
                                skipped == 0 ? nullptr : &skipped);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
