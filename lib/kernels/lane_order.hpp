#pragma once

#include "kernels/bundle.hpp"
#include "kernels/prefetch.hpp"
#include "kernels/scalar.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"

// Copies rows of several strips or lines between the caller's layout and lane order, in which a row
// is contiguous and has strip s in lane s.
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

/// The general case of to_lane_order for one register, entry by entry. It takes any strides.
template <class T>
STRIPWISE_NOINLINE void gather(const T* data, std::size_t row_stride, std::size_t lane_stride,
                               std::size_t rows, Panel<T> panel, Lanes<T>* to) {
    using Real = RealOf<T>;
    std::size_t offsets[lane_count<T>];
    STRIPWISE_UNROLL
    for (std::size_t s = 0; s < lane_count<T>; ++s)
        offsets[s] = lesser(s, panel.count - 1) * lane_stride * parts_of<T>;
    for (std::size_t i = 0; i < rows; ++i) {
        const Real* row = reinterpret_cast<const Real*>(data + i * row_stride);
        auto* parts = reinterpret_cast<Pack<Real>*>(to + i * panel.pitch);
        for (std::size_t part = 0; part < parts_of<T>; ++part)
            parts[part] = lanes_from<Real>(
                [&](std::size_t s) STRIPWISE_INLINE_LAMBDA { return row[offsets[s] + part]; });
    }
}

/// Copies rows first to first + rows - 1 of panel.count strips or lines to `to`. The spare lanes of
/// a partly filled register repeat the last strip, so that they hold valid numbers. Registers that
/// get no strip are not written.
template <class T>
STRIPWISE_NOINLINE void to_lane_order(const Strided2D<const T>& from, std::size_t first,
                                      std::size_t rows, Panel<T> panel, Lanes<T>* to) {
    const auto [entries, row_stride, lane_stride] = from;
    for (std::size_t s = 0; s < panel.count && rows > 0; s += lane_count<T>, ++to) {
        const T* data = entries + first * row_stride + s * lane_stride;
        const bool is_full = panel.count - s >= lane_count<T>;
        if (is_full && lane_stride == 1) {
            for (std::size_t i = 0; i < rows; ++i)
                to[i * panel.pitch] = load_lanes(data + i * row_stride);
        } else if (is_full && row_stride == 1 && rows >= tile_rows<T>) {
            // The last tile steps back to overlap the one before, which is quicker than a partial
            // tile.
            for (std::size_t start = 0; start < rows; start += tile_rows<T>) {
                const std::size_t i = lesser(start, rows - tile_rows<T>);
                Lanes<T> tile[tile_rows<T>];
                load_tile(data + i, static_cast<std::ptrdiff_t>(lane_stride), tile);
                STRIPWISE_UNROLL
                for (std::size_t k = 0; k < tile_rows<T>; ++k) to[(i + k) * panel.pitch] = tile[k];
            }
        } else {
            gather<T>(data, row_stride, lane_stride, rows, {panel.count - s, panel.pitch}, to);
        }
    }
}

/// Copies `rows` rows from lane order to rows 0 to rows - 1 of `to`. If bit s of `skipped` is set,
/// strip or line s is left as it was.
template <class T>
STRIPWISE_NOINLINE void from_lane_order(const Strided2D<T>& to, std::size_t rows, Panel<T> panel,
                                        std::uint64_t skipped, const Lanes<T>* from) {
    using Real = RealOf<T>;
    const auto [entries, row_stride, lane_stride] = to;
    const bool fills_registers = skipped == 0 && panel.count % lane_count<T> == 0;
    const std::size_t registers = panel.count / lane_count<T>;
    if (fills_registers && lane_stride == 1) {
        for (std::size_t i = 0; i < rows; ++i) {
            for (std::size_t g = 0; g < registers; ++g)
                store_lanes(entries + i * row_stride + g * lane_count<T>,
                            from[i * panel.pitch + g]);
        }
    } else if (fills_registers && row_stride == 1 && rows >= tile_rows<T>) {
        for (std::size_t g = 0; g < registers; ++g) {
            for (std::size_t start = 0; start < rows; start += tile_rows<T>) {
                const std::size_t i = lesser(start, rows - tile_rows<T>);
                Lanes<T> tile[tile_rows<T>];
                STRIPWISE_UNROLL
                for (std::size_t k = 0; k < tile_rows<T>; ++k)
                    tile[k] = from[(i + k) * panel.pitch + g];
                store_tile(entries + g * lane_count<T> * lane_stride + i,
                           static_cast<std::ptrdiff_t>(lane_stride), tile);
            }
        }
    } else if (skipped == 0 && !is_complex<T>) {
        for (std::size_t s = 0; s < panel.count; ++s) {
            const auto* lane = reinterpret_cast<const unsigned char*>(from) + s * sizeof(T);
            for (std::size_t i = 0; i < rows; ++i)
                builtin::copy_bytes(static_cast<void*>(entries + i * row_stride + s * lane_stride),
                                    lane + i * panel.pitch * sizeof *from, sizeof(T));
        }
    } else {
        for (std::size_t i = 0; i < rows; ++i) {
            const auto* lanes = reinterpret_cast<const unsigned char*>(from + i * panel.pitch);
            for (std::size_t s = 0; s < panel.count; ++s) {
                if ((skipped >> s & 1) != 0) continue;
                const std::size_t at = is_complex<T> ? s + s / lane_count<T> * lane_count<T> : s;
                auto* entry = reinterpret_cast<Real*>(entries + i * row_stride + s * lane_stride);
                for (std::size_t part = 0; part < parts_of<T>; ++part)
                    builtin::copy_bytes(entry + part,
                                        lanes + (at + part * lane_count<T>)*sizeof(Real),
                                        sizeof(Real));
            }
        }
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET
