#pragma once

#include <concepts>
#include <cstddef>
#include <variant>

namespace stripwise {

struct Indices {
    std::size_t first;
    std::size_t last;

    constexpr Indices(std::integral auto first_index, std::integral auto last_index)
        : first(static_cast<std::size_t>(first_index)),
          last(static_cast<std::size_t>(last_index)) {}
};

struct Interval {
    double lower;
    double upper;
};

struct All {};

using Selection = std::variant<All, Indices, Interval>;

}  // namespace stripwise
