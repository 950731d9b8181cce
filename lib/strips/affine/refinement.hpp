#pragma once

#include "strips/affine/guard.hpp"
#include "strips/affine/matching.hpp"

// Takes the guard across a bundle whose errors cannot be predicted, by one step of iterative
// refinement. That is Newton's step in multiple shooting.
//
// Matching has given the state xₖ at each joint. The compensated pass runs strip k from xₖ, almost
// without error, and its end less xₖ₊₁ is the defect dₖ. The true states are xₖ + εₖ, where
//
//     εₖ₊₁ = Y·εₖ + dₖ,    ε₀ = 0.
//
// That is matching again, with the defect for the particular solution. The errors of Y now act only
// on ε, so what remains is of second order.
namespace stripwise::detail::affine {

/// Sets the start of a strip for the compensated pass, from the state x + correction in the form of
/// `root`. It takes out `exponent` if `scales`, unless the state is of ordinary size. But a driven
/// run is never scaled up, which could make its driving term overflow. Returns false if the
/// driving term cannot be brought down to that scale.
template <class T, class W, std::size_t order>
STRIPWISE_INLINE bool set_compensated_start(const std::array<W, order>& x,
                                            const std::array<W, order>& correction,
                                            std::int64_t exponent, double root, bool scales,
                                            bool driven, CompensatedRun<T>& run, std::size_t strip) {
    std::int64_t own = scales ? usual_exponent<T>(exponent + binary_exponent(size_of(x))) : 0;
    if (driven) own = std::max<std::int64_t>(own, 0);
    run.start_exponents[strip] = own;
    run.driving_factors[strip] = driven ? times_power_of_two(RealOf<T>{1}, -own) : 0;
    const bool keeps_driving = !driven || std::isnormal(run.driving_factors[strip]);
    std::array high = x, low = correction;
    if (order == 2 && root != 0) {
        // Knuth's two-sum, for the newer value root·y + δ.
        change_root(high, root);
        change_root(low, root);
        const W from_y = high.back() - x.back();
        low.back() += (x.back() - (high.back() - from_y)) + (root * x[0] - from_y);
    }
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i) {
        const W value = times_power_of_two(high[i], exponent - own);
        const auto rounded = static_cast<T>(value);
        set_value(run.high[i], strip, rounded);
        set_value(run.low[i], strip,
                  static_cast<T>(value - W(rounded) + times_power_of_two(low[i], exponent - own)));
    }
    return keeps_driving;
}

/// An estimated error can be small by luck, so it counts this many times. Fitted.
inline constexpr double refinement_margin = 4;

template <class T, std::size_t order>
STRIPWISE_NOINLINE void refine(BundleWork<T>& bundle, const Joints<T, order>& joints,
                               Guard<T, order>& guard) {
    using Values = std::array<Wide<T>, order>;
    const KeptBases<T>& bases = bundle.bases();
    CompensatedRun<T>& run = bundle.run;
    run.rescales = !guard.driven;
    // After an underflow the defect may be the pass's own error. It then only serves as an estimate.
    bool keeps_driving = true;
    const bool underflows = bundle.run_compensated([&] {
        for (std::size_t strip = 0; strip < bundle.strips(); ++strip)
            keeps_driving &= set_compensated_start(joints.entering[strip], Values{}, joints.exponent(strip),
                                  bases.root(strip), true, guard.driven, run, strip);
    });
    const bool corrects = keeps_driving && !underflows;
    guard.budget.require(corrects || guard.goal != Goal::scaled_values);

    auto& state = guard.state;
    Values correction{};
    for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
        const double root = bases.root(strip);
        if (root != state.root) {
            change_root(correction, state.root - root);
            state.set_root(root);
            state.covariance.add(order - 1, std::norm(eps / 2 * state.values.back()));
        }
        const double peak = run.peak[strip], seen = run.peak_at_checkpoints[strip];
        const std::int64_t start_exponent = run.start_exponents[strip],
                           next = joints.exponent(strip + 1);
        // The peaks of the bases are known only at the checkpoints. They are scaled up by as much
        // as the solution rose in between.
        if (guard.wants_all_values())
            note_within(bases, strip, peak > seen && seen > 0 ? peak / seen : 1, guard);
        guard.budget.note(std::min<double>(peak, std::numeric_limits<RealOf<T>>::max()), 0,
                          start_exponent);

        // The end of the compensated pass, in the strip's form and on the scale of the next joint.
        Values high, low;
        const std::int64_t shift =
            start_exponent + static_cast<std::int64_t>(run.exponents[strip]) - next;
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            high[i] = times_power_of_two(value_of<T>(run.high[i], strip), shift);
            low[i] = times_power_of_two(value_of<T>(run.low[i], strip), shift);
        }
        if (root != 0) change_root(high, -root);
        if (root != 0) change_root(low, -root);
        if (guard.wants_all_values())
            set_compensated_start(joints.entering[strip], correction, state.exponent, root,
                                  guard.goal == Goal::scaled_values, guard.driven, run, strip);

        // The errors of Y have left the defect, acting on x. On ε, and on the errors that x already
        // has, they leave less in proportion. The low parts are as far off, relative to their size,
        // as the high parts are.
        const auto share = [&](double part, double whole) {
            return corrects && part < whole ? part / whole : corrects && part == 0 ? 0 : 1;
        };
        const double size = size_of(joints.entering[strip]), corrected = size_of(correction);
        const double of_correction = share(corrected, size), of_low = share(size_of(low), size_of(high)),
                     of_defect = share(corrected + state.error(), size);
        const auto ends = bundle.template transfer<order>(strip, false);
        const std::int64_t own_shift = state.exponent + bases.exponent(strip) - next;
        state.covariance.propagate(ends);
        if (own_shift != 0) state.covariance.scale(own_shift);
        const Values entering = correction;
        match(ends, false, correction.data());
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            double terms = 0;
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order; ++j)
                terms += magnitude(ends.bases[j][i]) * magnitude(entering[j]);
            const Wide<T> defect = high[i] - joints.leaving[strip][i] + low[i];
            const double error = (of_defect + eps) * magnitude(defect) + of_low * magnitude(low[i]) +
                                 (of_correction + eps) * times_power_of_two(terms, own_shift);
            // Taking a difference of the high parts may round.
            const double formed = i == 1 && root != 0 ? eps / 2 * magnitude(high[i]) : 0;
            state.covariance.add(i, std::norm(refinement_margin * error + formed));
            if (corrects) correction[i] = times_power_of_two(correction[i], own_shift) + defect;
            state.values[i] = joints.leaving[strip][i] + correction[i];
        }
        state.exponent = next;
        guard.note();
    }
    for (std::size_t i = 0; i < order; ++i)
        state.covariance.add(i, std::norm(eps / 2 * state.values[i]));
    bundle.is_compensated = true;
    run.rescales = guard.goal == Goal::scaled_values && !guard.driven;
}

}  // namespace stripwise::detail::affine
