#pragma once

#include <concepts>
#include <cstddef>
#include <variant>

namespace stripwise {

/// The eigenvalues numbered first to last - 1, counting from 0 in ascending order.
struct Indices {
    std::size_t first;
    std::size_t last;

    constexpr Indices(std::integral auto first_index, std::integral auto last_index)
        : first(static_cast<std::size_t>(first_index)),
          last(static_cast<std::size_t>(last_index)) {}
};

/// The eigenvalues with lower <= λ < upper. Either end may be infinite. Intervals that share an
/// end return each eigenvalue once between them.
struct Interval {
    double lower;
    double upper;
};

/// Every eigenvalue.
struct All {};

using Selection = std::variant<All, Indices, Interval>;

}  // namespace stripwise
