#pragma once

#include "solve/lines/solver.hpp"
#include "stripwise/solve.hpp"

namespace stripwise::detail {

/// Solves a batch that is not empty and whose arguments are checked. x may be rhs. Without statuses
/// in the request, the first failure throws, and leaves rhs as it was.
template <class T, class Value>
LineOutcome solve_batch(const TridiagonalBatch<T>& batch, std::span<const Value> rhs,
                        std::span<Value> x, const LineRequest& request);

}  // namespace stripwise::detail
