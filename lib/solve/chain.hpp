#pragma once

#include "solve/system.hpp"

namespace stripwise::detail {

/// Solves a dominant system by one elimination through all peers, which take turns. That is stable
/// entry by entry. A ring is cut open at the largest entry of the x that comes in, which is kept:
/// the errors that reach its row are small beside it.
template <class T>
void solve_as_chain(const System<T>& system, bool is_ring, Dominance dominance,
                    std::span<const T> rhs, std::span<T> x);

}  // namespace stripwise::detail
