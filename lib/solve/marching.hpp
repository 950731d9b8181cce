#pragma once

#include "solve/system.hpp"

namespace stripwise::detail {

/// The paper's solver: each row gives the next unknown from the two before, and the first unknown
/// is chosen so that the last row holds. Throws NumericalFailure unless the backward error is
/// within the promise. x may be rhs.
template <class T>
void solve_by_marching(const System<T>& system, const char* name, std::span<const T> rhs,
                       std::span<T> x, int threads);

}  // namespace stripwise::detail
