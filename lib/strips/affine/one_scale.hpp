#pragma once

#include "strips/affine/predicted_errors.hpp"

// The usual way across a bundle: matching and the guard together, in registers, with predicted
// errors and no change of exponent. kernels/recurrence/register_matching.hpp does the work.
namespace stripwise::detail::affine {

template <class T, std::size_t order>
inline constexpr bool matches_in_registers = !is_complex<T> && order <= 2;

/// Takes the guard across a bundle whose errors are predictable, and sets the starts for plain
/// extraction if the goal needs them. Returns false, and leaves the guard useless, if the solution
/// does not stay on one scale or does not pass.
template <class T, std::size_t order>
STRIPWISE_INLINE bool pass_on_one_scale(BundleWork<T>& bundle, Guard<T, order>& guard,
                                        bool is_last) {
    const RecurrenceKernels<T>& table = recurrence_kernels<T>();
    TrackedState<double, order>& state = guard.state;
    const bool all = guard.wants_all_values();
    if (guard.goal == Goal::scaled_values || (bundle.bases().any_rescaled && !guard.driven) ||
        (state.exponent != 0 && (all || guard.driven)) || bundle.strips() < table.matched_strips)
        return false;
    auto& p = state.covariance.entries;
    OneScaleState own;
    own.root = state.root;
    own.covariance = p[0][order - 1];
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i) {
        own.values[i] = state.values[i];
        own.variances[i] = p[i][i];
    }
    const BundleBases<T>& bases = bundle.bases();
    const bool is_plain =
        !bases.any_differences && state.root == 0 && !(guard.driven && bases.any_forgets);
    const auto kernel = table.match_in_registers[order - 1][guard.driven ? 1 : 0][is_plain ? 1 : 0];
    if (!kernel(bases, bundle.particular(), bundle.strips(), own, all ? &bundle.run.high : nullptr))
        return false;
    state.root = own.root;
    if constexpr (order == 2) p[0][1] = p[1][0] = own.covariance;
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i) {
        state.values[i] = own.values[i];
        p[i][i] = own.variances[i];
    }
    guard.budget.note(own.peak, all ? std::sqrt(own.worst_variance) : 0, state.exponent);
    bundle.is_compensated = false;
    return guard.passes() && (!is_last || guard.passes_last());
}

}  // namespace stripwise::detail::affine
