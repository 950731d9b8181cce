#pragma once

#include "stripwise/lanes/passes.hpp"
#include "stripwise/recurrence.hpp"

// The library's side of stripwise/formula.hpp. It plans, matches and guards, and runs the serial
// loops, all under its own flags. It calls back for the passes and the coefficients.
namespace stripwise::detail {

[[noreturn]] STRIPWISE_API void reject_formula_steps(std::size_t steps, int digits);

template <class T>
STRIPWISE_API LastValues<T> run_formula(const affine::ComputedSteps<T>& steps,
                                        const LastValues<T>& start, const Options& options);
template <class T>
STRIPWISE_API void run_formula(const affine::ComputedSteps<T>& steps, T x0, T x1, std::span<T> x,
                               const Options& options);
template <class T>
STRIPWISE_API void run_formula(const affine::ComputedSteps<T>& steps, T x0, T x1,
                               std::span<T> mantissas, std::span<std::int64_t> exponents,
                               const Options& options);

}  // namespace stripwise::detail
