#pragma once

#include <span>

#include "roots/bracket.hpp"

namespace stripwise::detail {

/// The paper's two phases, for many roots at once: isolate each by counts, then converge on the
/// determinant. Every final bracket is proved by checked counts.
///
/// Writes the roots in ascending order, and their enclosures unless that span is empty.
void find_roots(const Counter& counter, const RootSearch& search, std::span<double> roots,
                std::span<Enclosure> enclosures, int threads);

/// Separate searches may put the halves of a cluster in the wrong order. A later root is no smaller
/// than an earlier one, so raising it keeps its error bound.
inline void make_ascending(std::span<double> roots, std::span<Enclosure> enclosures) {
    for (std::size_t k = 1; k < roots.size(); ++k) {
        roots[k] = std::max(roots[k], roots[k - 1]);
        if (!enclosures.empty()) enclosures[k].upper = std::max(enclosures[k].upper, roots[k]);
    }
}

}  // namespace stripwise::detail
