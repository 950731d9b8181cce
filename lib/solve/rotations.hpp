#pragma once

#include "solve/system.hpp"

namespace stripwise::detail {

/// The last resort, for entries out of range and for a ring or a peer whose inner rows are
/// singular. It eliminates a rescaled copy and, if that fails, merges its rows by rotations, which
/// are slow but break down on no nonsingular matrix. Each way to scale the columns is tried in
/// turn. Returns whether x keeps the promises.
template <class T>
bool solve_rescaled(const System<T>& system, std::span<const T> rhs, std::span<T> x);

/// The rotations alone, for rows of a size near 1. W is double or its complex type.
template <class W>
bool solve_by_rotations(const System<W>& system, std::span<const W> rhs, std::span<W> x);

}  // namespace stripwise::detail
