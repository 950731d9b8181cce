#pragma once

#include "recurrence/source.hpp"

// The plain loop over a source: for heads, short jobs, and wherever strips cannot be trusted.
namespace stripwise::detail {

/// The last values, oldest first, times 2^exponent.
template <class T>
struct LoopState {
    T values[highest_order];
    std::int64_t exponent;
};

/// The short form over the first `steps` steps. It rescales as it must, and otherwise has the bits
/// of the plain loop.
template <class T>
void run_serially(const Source<T>& source, std::size_t steps, LoopState<T>& state);

/// The long form over the first `steps` steps. `x` points at the first new value.
template <class T>
void write_serially(const Source<T>& source, std::size_t steps, T* state, Strided<T> x);

}  // namespace stripwise::detail
