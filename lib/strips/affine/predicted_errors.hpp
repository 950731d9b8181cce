#pragma once

#include "strips/affine/guard.hpp"
#include "strips/affine/matching.hpp"

// Takes the guard across a matched bundle, with the errors that the first pass has predicted. See
// stripwise/lanes/prediction.hpp.
namespace stripwise::detail::affine {

template <class T>
STRIPWISE_INLINE bool are_errors_predictable(const BundleWork<T>& bundle, bool driven) {
    const BundleBases<T>& bases = bundle.bases();
    if (driven) return bases.all_tame && !bundle.particular().any_fades;
    return bases.all_dominant || (bases.all_tame && !bases.any_forgets);
}

/// The variances that a strip's bases add to the state, if x enters it.
template <class T, class W, std::size_t order>
STRIPWISE_INLINE std::array<double, order> basis_variances(const BundleBases<T>& bases,
                                                           std::size_t strip,
                                                           const std::array<W, order>& x) {
    std::array<double, order> variances;
    const auto& weights = bases.variances;
    if (order == 2 && bases.any_differences) {
        const double y = magnitude(x.front()), delta = magnitude(x.back());
        const auto of = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
            return std::max(weights[i][0][strip] * y * y, weights[i][1][strip] * delta * delta);
        };
        variances.fill(of(0));
        variances.back() = of(1);
    } else {
        const double size = size_of(x);
        STRIPWISE_UNROLL
        for (double& variance : variances) variance = weights[0][0][strip] * size * size;
    }
    return variances;
}

/// The error that a strip's particular solution adds to value i of the state.
template <std::size_t order, class T>
STRIPWISE_INLINE double particular_error(const BundleWork<T>& bundle, std::size_t strip,
                                         std::size_t i) {
    return bundle.particular().errors[i + 1 == order ? 1 : 0][strip];
}

/// Adds each error on the scale of its own source.
template <class T, std::size_t order>
STRIPWISE_NOINLINE void add_predicted_errors(const BundleWork<T>& bundle,
                                             const Joints<T, order>& joints,
                                             Guard<T, order>& guard) {
    const KeptBases<T>& bases = bundle.bases();
    auto& state = guard.state;
    for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
        state.set_root(bases.root(strip));
        if (guard.wants_all_values()) note_within(bases, strip, predicted_share_within, guard);
        const std::int64_t next = joints.exponents[strip + 1], shift = state.exponent - next,
                           own_shift = shift + bases.exponent(strip);
        state.covariance.propagate(bundle.template transfer<order>(strip, false));
        state.covariance.scale(own_shift);
        const std::array variances = basis_variances(bases, strip, joints.entering[strip]);
        for (std::size_t i = 0; i < order; ++i) {
            const double error =
                guard.driven ? times_power_of_two(particular_error<order>(bundle, strip, i), -next)
                             : 0;
            state.covariance.add(
                i, times_power_of_two(variances[i], 2 * (bases.all_dominant ? own_shift : shift)) +
                       error * error);
        }
        state.values = joints.leaving[strip];
        state.exponent = next;
        if (guard.driven) guard.budget.note(bundle.particular().least_peak[strip], 0, 0);
        guard.note();
    }
}

}  // namespace stripwise::detail::affine
