#pragma once

#include "solve/system.hpp"

// One right-hand side in one serial pass, with little to set up.
namespace stripwise::detail {

/// Below this many rows serial elimination is faster than strips.
inline constexpr std::size_t shortest_system_for_strips = 1024;

enum class ShortOutcome {
    solved,
    singular,
    /// It is long, not finite or hard in some other way, and needs a StripSolver.
    undecided,
};

/// For n >= 1 rows with no peers. A Value is T or its complex type. Unless the system is solved,
/// rhs is as it was, even if it is x.
template <class T, class Value>
ShortOutcome solve_if_short(const System<T>& system, const Value* rhs, Value* x);

}  // namespace stripwise::detail
