#pragma once

#include <atomic>

#include "solve/system.hpp"

namespace stripwise::detail {

/// A solve in place must know that it will succeed before it writes. Up to this size it solves
/// into another array, and beyond it finds that out beforehand.
inline constexpr std::size_t most_copied_bytes = 1 << 19;

/// Beyond this many rows, columns in lanes outgrow the cache, and strips are as fast.
inline constexpr std::size_t longest_for_columns_in_lanes = 16'384;

/// growth_of() some factors, or 0 until a solve needs it.
using KnownGrowth = std::atomic<double>;

/// Solves for any number of columns with serial factors: in lanes while they fill them, and then
/// in pairs. A Value is T or its complex type. x may be rhs. If a solution is not finite or may be
/// tiny, this returns false with rhs as it was.
template <class T, class Value>
bool substitute_columns(const SerialFactors<T>& factors, KnownGrowth& growth, const Value* rhs,
                        Value* x, Columns columns, int threads);

}  // namespace stripwise::detail
