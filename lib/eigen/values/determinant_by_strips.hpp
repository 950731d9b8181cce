#pragma once

#include <optional>

#include "kernels/determinant/table.hpp"
#include "recurrence/run.hpp"

// The determinant as the short form of Gibbs's paper.
//
// The walk finds the last minor of the rounded recurrence to a relative error of (n + 8)·eps, or
// fails. Multiplying every entry of the matrix by 1 + η multiplies its determinant by (1 + η)ⁿ. So
// that error too is a rounding or two of each entry.
namespace stripwise::detail {

/// det(T - shift·I), for a matrix of at least one row. It is empty if the matrix is too short for
/// strips, or if the guard rejects them, which it does if any entry is not finite.
template <class T>
std::optional<Scaled<double>> determinant_by_strips(
    const T* d, const T* e, std::size_t n, double shift,
    const RecurrenceTuning& table = tuning().recurrence) {
    using namespace recurrence;
    if (n <= table.determinant_steps) return {};
    ComputedSteps<double> minors = kernels<DeterminantKernels<T>>().minors;
    minors.size = n - 1;
    const Description<double> r = describe(minors);
    const Plan chosen = plan(problem_of(r, Form::determinant, Layout::automatic), table);
    if (chosen.method != Method::strips) return {};

    // The middle row sets the scale, so that the minors of most matrices grow or fall slowly.
    const double size = std::max<double>(std::abs(d[n / 2] - shift) / 2, std::abs(e[n / 2]));
    const std::int64_t power = std::clamp<std::int64_t>(binary_exponent(size), -1000, 1000);
    const MinorSource<T> source{d, e, shift, power_of_two(-power)};
    minors.source = &source;
    LoopState<double> state{{1, (d[0] - shift) * source.factor}, 0};
    if (d[0] != shift && !(std::abs(state.values[1]) > 0x1p-500)) return {};
    if (!walk_recurrence(r, walk_for(r, chosen, 1), Goal::determinant, state)) return {};
    return scaled(state.values[1], state.exponent + static_cast<std::int64_t>(n) * power);
}

}  // namespace stripwise::detail
