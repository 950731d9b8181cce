#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "support/column_block.hpp"

namespace stripwise::detail::lapack {

/// Brings pairs into ascending order, moving each vector at most once.
template <class T>
void sort_pairs(std::span<T> values, ColumnBlock<T> z, std::size_t rows) {
    for (std::size_t k = 0; k + 1 < values.size(); ++k) {
        const std::size_t least =
            std::min_element(values.begin() + k, values.end()) - values.begin();
        if (least == k) continue;
        std::swap(values[k], values[least]);
        std::swap_ranges(z.column(k), z.column(k) + rows, z.column(least));
    }
}

template <class T>
void fill_columns(ColumnBlock<T> z, std::size_t rows, std::size_t columns, T value) {
    for (std::size_t k = 0; k < columns; ++k) std::fill_n(z.column(k), rows, value);
}

}  // namespace stripwise::detail::lapack
