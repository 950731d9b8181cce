#pragma once

#include "lines/views.hpp"

// Whether strided views share an entry. Their ranges of addresses cannot tell: the fields of an
// array of structs lie in one range, and so do a grid and its halo.
namespace stripwise::detail {

enum class Overlap {
    none,
    some,
    unknown,  ///< The search gave up. That takes strides that no slicing of one array gives.
};

/// Whether some byte belongs to both views.
Overlap find_overlap(const NamedView& a, const NamedView& b);

/// Whether two indices of a view, which is not empty, name the same entry.
Overlap find_self_overlap(const NamedView& view);

}  // namespace stripwise::detail
