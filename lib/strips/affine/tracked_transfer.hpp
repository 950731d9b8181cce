#pragma once

#include "strips/affine/tracked_state.hpp"

// Transfers of order 2 whose columns have errors of their own. Such a transfer stands for any run
// of steps: a chunk of a stream, the steps of an MPI rank, or a single step of extreme size.
namespace stripwise::detail::affine {

/// The map x → Y·x + z. All columns are plain, or all are in one difference form, and so is the
/// result.
template <class W>
struct TrackedTransfer {
    std::array<TrackedState<W, 2>, 2> bases;  ///< The columns of Y.
    TrackedState<W, 2> particular;            ///< z.
    double entry_root = 0;                    ///< The form that x must be in.
};

/// The transfer of no steps, in the form of `root`.
template <class W>
TrackedTransfer<W> identity_transfer(double root = 0) {
    TrackedTransfer<W> identity;
    identity.bases[0].values[0] = identity.bases[1].values[1] = 1;
    identity.entry_root = identity.particular.root = root;
    identity.bases[0].root = identity.bases[1].root = root;
    return identity;
}

/// Puts the terms of Y·x + z on the scale of the largest. Each x[j] is multiplied by the power of
/// two that makes up for the exponent of basis j, and the state gets the exponent of the result.
/// Returns the corresponding weight of z.
template <class W>
double align_exponents(const TrackedTransfer<W>& transfer, TrackedState<W, 2>& state) {
    // A term that is zero has no say in the exponent and gets the weight 0, so 0·∞ cannot arise.
    constexpr std::int64_t none = std::numeric_limits<std::int64_t>::min() / 2;
    const bool has_particular = !transfer.particular.is_zero();
    std::int64_t exponents[2], top = has_particular ? transfer.particular.exponent : none;
    for (const std::size_t j : {0, 1}) {
        const bool is_zero = state.is_zero(j) || transfer.bases[j].is_zero();
        exponents[j] = is_zero ? none : state.exponent + transfer.bases[j].exponent;
        const std::int64_t own =
            binary_exponent(std::max(magnitude(state.values[j]), std::sqrt(state.variance(j))));
        top = std::max(top, exponents[j] + std::max<std::int64_t>(own, -1000));
    }
    const auto weight = [&](std::int64_t exponent) {
        return exponent - top < -1074 ? 0 : times_power_of_two(1.0, exponent - top);
    };
    for (const std::size_t j : {0, 1}) {
        const double factor = weight(exponents[j]);
        state.values[j] *= factor;
        for (const std::size_t k : {0, 1}) {
            state.covariance.entries[j][k] *= factor;
            state.covariance.entries[k][j] *= factor;
        }
    }
    state.exponent = top == none ? 0 : top;
    return has_particular ? weight(transfer.particular.exponent) : 0;
}

/// Takes any state through a transfer, and normalises it. The covariance of each column is added to
/// the state's, times the square of the column's weight.
template <class W>
STRIPWISE_NOINLINE void apply_transfer(const TrackedTransfer<W>& transfer,
                                       TrackedState<W, 2>& state) {
    const auto& [bases, particular, entry_root] = transfer;
    state.set_root(entry_root);
    state.normalise();
    bool has_terms[2];
    for (const std::size_t i : {0, 1}) {
        has_terms[i] = (!state.is_zero(0) && !bases[0].is_zero(i)) ||
                       (!state.is_zero(1) && !bases[1].is_zero(i)) || !particular.is_zero(i);
    }
    const double weight = align_exponents(transfer, state);
    const double squares[2] = {std::norm(state.values[0]) + state.variance(0),
                               std::norm(state.values[1]) + state.variance(1)};
    StripSolutions<W, 2> ends;
    for (const std::size_t i : {0, 1}) {
        for (const std::size_t j : {0, 1}) ends.bases[j][i] = bases[j].values[i];
        ends.particular[i] = particular.values[i] * weight;
    }
    match(ends, true, state.values.data());
    state.covariance.propagate(ends);
    state.root = bases[0].root;
    for (const std::size_t i : {0, 1}) {
        for (const std::size_t k : {0, 1}) {
            W& entry = state.covariance.entries[i][k];
            for (const std::size_t j : {0, 1})
                entry += squares[j] * bases[j].covariance.entries[i][k];
            entry += weight * weight * particular.covariance.entries[i][k];
        }
        if (has_terms[i]) state.allow_for_underflow(i);
    }
    state.normalise();
}

/// The transfer of the steps of `earlier`, followed by those of `later`.
template <class W>
TrackedTransfer<W> compose(TrackedTransfer<W> earlier, const TrackedTransfer<W>& later) {
    const TrackedTransfer<W> homogeneous{later.bases, {}, later.entry_root};
    for (TrackedState<W, 2>& basis : earlier.bases) apply_transfer(homogeneous, basis);
    apply_transfer(later, earlier.particular);
    return earlier;
}

}  // namespace stripwise::detail::affine
