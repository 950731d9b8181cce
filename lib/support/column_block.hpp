#pragma once

#include <cstddef>

namespace stripwise::detail {

/// A column-major array.
template <class T>
struct ColumnBlock {
    T* data;
    std::size_t leading_dimension;

    T* column(std::size_t k) const { return data + k * leading_dimension; }
};

}  // namespace stripwise::detail
