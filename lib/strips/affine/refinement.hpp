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

/// Sets the start of a strip for the compensated pass. It is (x + correction)·2^shift, where those
/// are in the form of `root`.
template <class T, class W, std::size_t order>
STRIPWISE_INLINE void set_compensated_start(std::array<W, order> x, std::array<W, order> correction,
                                            double root, std::int64_t shift, CompensatedRun<T>& run,
                                            std::size_t strip) {
    if (order == 2 && root != 0) {
        // Knuth's two-sum, for the newer value root·y + δ.
        const W delta = x.back();
        change_root(x, root);
        change_root(correction, root);
        const W from_y = x.back() - delta;
        correction.back() += (delta - (x.back() - from_y)) + (root * x[0] - from_y);
    }
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i) {
        if (shift != 0) x[i] = times_power_of_two(x[i], shift);
        if (shift != 0) correction[i] = times_power_of_two(correction[i], shift);
        const auto high = static_cast<T>(x[i]);
        set_value(run.high[i], strip, high);
        set_value(run.low[i], strip, static_cast<T>(x[i] - W(high) + correction[i]));
    }
}

/// The same for a run from which 2^exponent may be taken out. It is, unless the run is driven and
/// that would scale up its driving term, which could overflow. Returns false if such a state is so
/// far out of range that it, or the driving term, is lost.
template <class T, class W, std::size_t order>
STRIPWISE_INLINE bool set_scaled_start(const std::array<W, order>& x,
                                       const std::array<W, order>& correction, double root,
                                       std::int64_t exponent, bool driven, CompensatedRun<T>& run,
                                       std::size_t strip) {
    const std::int64_t own = driven ? std::max<std::int64_t>(exponent, 0) : exponent;
    run.start_exponents[strip] = own;
    run.driving_factors[strip] = driven ? times_power_of_two(RealOf<T>{1}, -own) : 0;
    set_compensated_start(x, correction, root, exponent - own, run, strip);
    return !driven || std::abs(exponent) < std::numeric_limits<RealOf<T>>::max_exponent - 24 ||
           (exponent < 0 && size_of(x) == 0);
}

/// Sets the start of a strip whose values the compensated pass is to write, for the guard's goal.
/// Zeros, and values of ordinary size, get the exponent 0.
template <class T, class W, std::size_t order>
void set_written_start(std::array<W, order> x, std::array<W, order> correction, double root,
                       std::int64_t exponent, Guard<T, order>& guard, CompensatedRun<T>& run,
                       std::size_t strip) {
    run.rescales = guard.goal == Goal::scaled_values;
    if (size_of(x) == 0 && size_of(correction) == 0) exponent = 0;
    if (run.rescales && usual_exponent<T>(exponent) != 0) {
        guard.budget.require(
            set_scaled_start(x, correction, root, exponent, guard.driven, run, strip));
        return;
    }
    run.start_exponents[strip] = 0;
    run.driving_factors[strip] = guard.driven ? 1 : 0;
    set_compensated_start(x, correction, root, exponent, run, strip);
}

/// Whether matching has cancelled to a few roundings in some strip, as it does for a minimal
/// solution. The correction would then be as large as the state, so refinement is not worth trying.
template <class T, std::size_t order>
STRIPWISE_INLINE bool cancels_wholly(const BundleWork<T>& bundle, const Joints<T, order>& joints) {
    for (std::size_t strip = 0; strip < bundle.strips() && order > 1; ++strip) {
        const auto ends = bundle.template transfer<order>(strip, false);
        const double term = magnitude(ends.bases[0][0]) * magnitude(joints.entering[strip][0]);
        const std::int64_t shift =
            joints.exponents[strip + 1] - joints.exponents[strip] - bundle.bases().exponent(strip);
        if (times_power_of_two(size_of(joints.leaving[strip]), shift) < 4 * epsilon<T> * term)
            return true;
    }
    return false;
}

/// An estimated error can be small by luck, so it counts this many times. Fitted.
inline constexpr double refinement_margin = 8;

/// Runs the compensated pass from the joints. Returns false if it has lost digits to the range of
/// T.
template <class T, std::size_t order>
STRIPWISE_INLINE bool run_from_joints(BundleWork<T>& bundle, const Joints<T, order>& joints,
                                      const Guard<T, order>& guard) {
    using Values = std::array<Wide<T>, order>;
    const KeptBases<T>& bases = bundle.bases();
    CompensatedRun<T>& run = bundle.run;
    run.all_values = guard.wants_all_values();
    bool in_range = true;
    const bool underflows = bundle.run_compensated([&]() STRIPWISE_INLINE_LAMBDA {
        for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
            // A strip whose particular solution stays zero can be rescaled, as if it had no c.
            const bool driven = guard.driven && bundle.particular().errors[0][strip] != 0;
            in_range &= set_scaled_start(joints.entering[strip], Values{}, bases.root(strip),
                                         joints.exponents[strip], driven, run, strip);
        }
    });
    return in_range && !underflows;
}

/// Corrects the joints by the results of that pass, and adds up what errors remain. Unless it
/// `corrects`, the defect may be the pass's own error, and serves only as an estimate. `is_plain`
/// is the usual case of a short form: it corrects, and has no driving term and no difference form.
template <bool is_plain, class T, std::size_t order>
STRIPWISE_NOINLINE void correct_joints(BundleWork<T>& bundle, const Joints<T, order>& joints,
                                       bool corrects, Guard<T, order>& guard) {
    using Values = std::array<Wide<T>, order>;
    const KeptBases<T>& bases = bundle.bases();
    CompensatedRun<T>& run = bundle.run;
    const bool all_values = !is_plain && guard.wants_all_values();
    corrects = corrects || is_plain;
    Covariance p = guard.state.covariance;
    Values correction{}, x = guard.state.values;
    double root = is_plain ? 0 : guard.state.root;
    for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
        if (const double change = root - bases.root(strip); !is_plain && change != 0) {
            root = bases.root(strip);
            change_root(correction, change);
            p.change_root(change);
            p.add(order - 1, std::norm(eps / 2 * joints.entering[strip].back()));
        }
        const std::int64_t exponent = joints.exponents[strip], next = joints.exponents[strip + 1];

        // The end of the compensated pass, in the strip's form and on the scale of the next joint.
        // What has decayed may have stuck at a subnormal number, far above the matched value.
        Values high, low;
        const std::int64_t to_next =
            run.start_exponents[strip] + static_cast<std::int64_t>(run.exponents[strip]) - next;
        const auto end_of = [&](const PerStrip<T>* parts) STRIPWISE_INLINE_LAMBDA {
            const Wide<T> value = value_of<T>(parts, strip);
            const bool is_stuck =
                !corrects && magnitude(value) < std::numeric_limits<RealOf<T>>::min();
            return is_stuck ? 0 : value;
        };
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            high[i] = times_power_of_two(end_of(run.high[i]), to_next);
            low[i] = times_power_of_two(end_of(run.low[i]), to_next);
        }
        // A state that has cancelled to zero in matching has no scale on which to hold a defect.
        if (STRIPWISE_RARELY(size_of(joints.leaving[strip]) == 0)) {
            for (std::size_t i = 0; i < order; ++i)
                guard.budget.require(end_of(run.high[i]) == 0.0 && end_of(run.low[i]) == 0.0);
        }
        if (root != 0) change_root(high, -root);
        if (root != 0) change_root(low, -root);

        if (all_values || (!is_plain && guard.driven)) {
            const double peak = run.peak[strip], seen = run.peak_at_checkpoints[strip];
            guard.budget.note(std::min<double>(peak, std::numeric_limits<RealOf<T>>::max()), 0,
                              run.start_exponents[strip]);
            if (all_values) {
                // The peaks of the bases are known only at the checkpoints. They are scaled up by
                // as much as the solution rose in between.
                guard.state = {x, exponent, root, p};
                note_within(bases, strip, peak > seen && seen > 0 ? peak / seen : 1, guard);
                set_written_start(joints.entering[strip], correction, root, exponent, guard, run,
                                  strip);
            }
        }

        // The errors of Y have left the defect, acting on x. On ε, and on the errors that x already
        // has, they leave less in proportion. The low parts are as far off, relative to their size,
        // as the high parts are. And once ε rivals x, the defect says nothing of Y·ε, whose terms
        // then count in full. The shares here are squared.
        const auto squared = [](double size) { return size * size; };
        const double per_size = 1 / (squared(size_of(joints.entering[strip])) + 0x1p-1000),
                     of_correction =
                         std::min(squared(size_of(correction)) * per_size + eps * eps, 1.0),
                     of_errors = (p.variance(0) + p.variance(order - 1)) * per_size,
                     of_low = squared(size_of(low)) / (squared(size_of(high)) + 0x1p-1000);
        const double of_defect = corrects ? std::min(of_correction + of_errors + of_low, 1.0) : 1;
        auto ends = bundle.template transfer<order>(strip, false);
        const double from_bases = saturated_power_of_two(exponent + bases.exponent(strip) - next);
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < order * order; ++k)
            ends.bases[k / order][k % order] *= from_bases;
        p.propagate(ends);
        const Values entering = correction;
        match(ends, false, correction.data());
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            double terms = 0;
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order; ++j)
                terms += magnitude(ends.bases[j][i]) * magnitude(entering[j]);
            const Wide<T> defect = high[i] - joints.leaving[strip][i] + low[i];
            p.add(i, squared(refinement_margin) *
                         (of_defect * (std::norm(defect) + std::norm(low[i])) +
                          squared(of_correction * terms)));
            if (corrects) correction[i] += defect;
            x[i] = joints.leaving[strip][i] + correction[i];
        }
        // Taking the difference of the high parts may round.
        if (root != 0) p.add(order - 1, std::norm(eps / 2 * high.back()));
        if (all_values) {
            guard.state = {x, next, root, p};
            guard.note();
        } else {
            guard.budget.note(size_of(x), 0, next);
        }
    }
    for (std::size_t i = 0; i < order; ++i) p.add(i, std::norm(eps / 2 * x[i]));
    guard.state = {x, joints.exponents[bundle.strips()], root, p};
}

template <class T, std::size_t order>
void refine(BundleWork<T>& bundle, const Joints<T, order>& joints, Guard<T, order>& guard) {
    const bool corrects = run_from_joints(bundle, joints, guard);
    guard.budget.require(corrects || guard.goal != Goal::scaled_values);
    const bool is_plain = corrects && !guard.wants_all_values() && !guard.driven &&
                          !bundle.bases().any_differences && guard.state.root == 0;
    is_plain ? correct_joints<true>(bundle, joints, corrects, guard)
             : correct_joints<false>(bundle, joints, corrects, guard);
    bundle.is_compensated = true;
    // With no fused multiply-add, Dekker's splitting takes each value times 1/√eps. That must fit.
    using Limits = std::numeric_limits<RealOf<T>>;
    if (guard.goal == Goal::all_values || guard.goal == Goal::piece)
        guard.budget.require(guard.budget.peak() <
                             Limits::max() / power_of_two(Limits::digits / 2 + 3));
}

}  // namespace stripwise::detail::affine
