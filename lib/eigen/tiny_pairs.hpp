#pragma once

#include "stripwise/eigen.hpp"

namespace stripwise::detail {

inline constexpr std::size_t most_rows_for_tiny_pairs = 8;

/// All pairs of a matrix of two rows or a few more, for which a search takes longer to set up than
/// the QR algorithm takes to finish. Returns false, with nothing written, if it is not sure of
/// them.
template <class T>
bool find_tiny_pairs(const SymmetricTridiagonal<T>& t, std::span<T> values, std::span<T> vectors);

}  // namespace stripwise::detail
