#pragma once

#include "kernels/filter/loop.hpp"
#include "kernels/lines/lane_order.hpp"

// Many channels, one in each lane: the moves of their samples and states to and from lane order.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

template <class T>
inline constexpr std::size_t channels_in_group = 4 * Pack<T>::width;

/// Filters panel.count channels, whose state is in lane order already. Those that lie side by side
/// and fill their registers are filtered where they lie. Others are written through a copy, and are
/// at most `channels_in_group`. With `ignores_spare_lanes`, the lanes beyond the last channel are
/// never stored, so they may hold samples of the next rows of x.
template <class T>
STRIPWISE_INLINE void run_group(const Cascade<T>& cascade, const Strided2D<const T>& x,
                                const Strided2D<T>& y, std::size_t n, Panel<T> panel,
                                Pack<T>* state, bool ignores_spare_lanes) {
    using V = Pack<T>;
    constexpr std::size_t chunk = 64;
    const std::size_t lanes = panel.pitch * V::width;
    const bool writes_directly = y.lane_stride == 1 && panel.count == lanes;
    // If the rows of x lie end to end, a register may read on into the next rows. So only a chunk
    // whose last register would pass the end of x needs a copy.
    const bool rows_adjoin =
        ignores_spare_lanes && x.row_stride == static_cast<std::ptrdiff_t>(panel.count);
    V rows[chunk * channels_in_group<T> / V::width];
    const Strided2D<T> copy{reinterpret_cast<T*>(rows), static_cast<std::ptrdiff_t>(lanes), 1};
    // Silence is judged chunk by chunk. So the chunks must not depend on the layout, or a channel's
    // bits would depend on how threads share the channels.
    for (std::size_t done = 0; done < n; done += chunk) {
        const std::size_t count = lesser(n - done, chunk), later_rows = n - done - count;
        const bool reads_directly =
            x.lane_stride == 1 && panel.count * (rows_adjoin ? 1 + later_rows : 1) >= lanes;
        const Strided2D<const T> from = reads_directly ? x.from_row(done) : copy;
        const Strided2D<T> to = writes_directly ? y.from_row(done) : copy;
        if (!reads_directly) to_lane_order<T>(x.from_row(done), count, panel, rows);
        run_sections<V, T>(cascade,
                           {from.data, to.data, from.row_stride, to.row_stride, count, lanes},
                           reinterpret_cast<T*>(state));
        if (!writes_directly) from_lane_order<T>(y.from_row(done), count, panel, rows);
    }
}

/// FilterKernels::run_lanes. Of channels that lie side by side, it takes all whose states fit in
/// 16 KiB at a time, so that it reads long runs of memory.
template <class T>
void run_lanes(const Cascade<T>& cascade, const Strided2D<const T>& x, const Strided2D<T>& y,
               std::size_t n, std::size_t channels, const ChannelStates<T>& states) {
    using V = Pack<T>;
    constexpr std::size_t room = 16'384 / sizeof(V);
    static_assert(2 * most_sections_in_lanes * channels_in_group<T> <= room * V::width);
    V state[room];
    const bool is_side_by_side = x.lane_stride == 1 && y.lane_stride == 1,
               keeps = states.first.data != nullptr;
    // from_lane_order stores spare lanes over the last channel, unless channels lie side by side.
    const bool ignores_spare_lanes = is_side_by_side && (!keeps || states.first.lane_stride == 1);
    // States that have one stride through all sections are copied in one call.
    const std::size_t size = cascade.size,
                      together = states.section_stride == 2 * states.first.row_stride ? size : 1;
    for (std::size_t first = 0, count = 0; first < channels; first += count) {
        const std::size_t left = channels - first;
        count = is_side_by_side && left > channels_in_group<T>
                    ? lesser(room / (2 * size), left / V::width) * V::width
                    : lesser(channels_in_group<T>, left);
        const Panel<T> panel{count, divide_up(count, V::width)};
        if (!keeps) builtin::clear_bytes(state, 2 * size * panel.pitch * sizeof(V));
        for (std::size_t k = 0; k < size && keeps; k += together)
            to_lane_order<T>(states.of(k).from_lane(first), 2 * together, panel,
                             state + 2 * k * panel.pitch);
        run_group<T>(cascade, x.from_lane(first), y.from_lane(first), n, panel, state,
                     ignores_spare_lanes);
        for (std::size_t k = 0; k < size && keeps; k += together)
            from_lane_order<T>(states.of(k).from_lane(first), 2 * together, panel,
                               state + 2 * k * panel.pitch);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
