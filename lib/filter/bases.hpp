#pragma once

#include "kernels/filter/table.hpp"

namespace stripwise::detail {

/// Writes a section's tables for blocks of so many strips, down to blocks of the shortest size.
/// Returns false if strips could overflow or lose accuracy, as they can for a pole outside the unit
/// circle.
template <class T>
bool make_bases(const Section<T>& section, std::size_t strips, std::size_t shortest_block,
                SectionBases<T>& bases);

}  // namespace stripwise::detail
