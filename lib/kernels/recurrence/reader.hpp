#pragma once

#include "kernels/recurrence/basis.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Whether a block is packed. Most loops ask at run time, which halves their number.
enum class Packing { either, packed };

/// Reads tiles of the terms and, if `driven`, of the driving term.
template <class T, std::size_t order, bool driven, Packing packing = Packing::either>
struct TileReader {
    static constexpr std::size_t arrays = order + driven;
    static constexpr std::size_t rows = packing == Packing::packed ? 4 : tile_rows<T>;

    const T* data[arrays];
    std::size_t length;
    bool packed;

    STRIPWISE_INLINE explicit TileReader(const BlockSteps<T>& block)
        : length(block.strip_length),
          packed(packing == Packing::packed || (order == 2 && block.packed)) {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < arrays; ++j)
            data[j] = j < order ? block.steps.terms[j].data : block.steps.driving.data;
    }

    /// Calls visit(i, terms) for each row of the tile that starts at `row`.
    template <class Visit>
    STRIPWISE_INLINE void for_each_row(std::size_t row, std::size_t group,
                                       const Visit& visit) const {
        Lanes<T> tiles[arrays][rows];
        if (packed) {
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < arrays * rows; ++k) {
                const std::size_t at = (row + k / arrays) * shape<T>.strips + group * lane_count<T>;
                tiles[k % arrays][k / arrays] = load_lanes(data[k % arrays] + at);
            }
        } else {
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < arrays; ++j) {
                // Above order 2 the driven loops also serve recurrences with no driving term.
                if (order > 2 && j == order && data[j] == nullptr) {
                    for (Lanes<T>& term : tiles[j]) term = Lanes<T>{};
                } else {
                    load_tile(data[j] + group * lane_count<T> * length + row,
                              static_cast<std::ptrdiff_t>(length), tiles[j]);
                }
            }
        }
        const auto visit_row = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
            Lanes<T> terms[arrays];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < arrays; ++j) terms[j] = tiles[j][i];
            visit(i, terms);
        };
        // At a high order the tiles do not fit in registers anyway.
        if constexpr (order <= (is_complex<T> ? 2 : 4)) {
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < rows; ++i) visit_row(i);
        } else {
            _Pragma("GCC unroll 1") for (std::size_t i = 0; i < rows; ++i) visit_row(i);
        }
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
