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

}  // namespace stripwise::detail
