#pragma once

#include <optional>

#include "strips/affine/one_scale.hpp"
#include "strips/affine/refinement.hpp"
#include "strips/affine/serial.hpp"

// Stages 2 and 3 of the walk: one solution on its way through the bundles, under its guard.
namespace stripwise::detail::affine {

/// Gives a state that the plain loop has reached the errors of that many steps.
template <class T, std::size_t order>
STRIPWISE_INLINE void add_head_errors(std::size_t head, Guard<T, order>& guard) {
    const double size = size_of(guard.state.values), rounding = epsilon<T> / 2 * size;
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i)
        guard.state.covariance.add(
            i, rounding * rounding * static_cast<double>(static_cast<int>(head)));
    guard.budget.note(size, 0, guard.state.exponent);
}

template <class T, std::size_t order>
class Matcher {
public:
    using Tracked = TrackedState<Wide<T>, order>;

    /// With `refines_all`, no bundle's errors are predicted.
    Matcher(const Tracked& start, const ErrorBudget& budget, Goal goal, bool driven,
            Matching matching, bool refines_all = false)
        : guard_(budget, goal, driven), matching_(matching), refines_all_(refines_all) {
        guard_.state = start;
        guard_.note();
    }

    /// Runs the head of a recurrence from its very start, and returns whether the values are then
    /// close enough to share an exponent. `first` is the bundle that follows. The head's values go
    /// to x, unless that is null.
    ///
    /// The plain loop runs the head, since the promise allows for that loop's own errors. But they
    /// would outweigh those of strips in difference form, or of refined ones.
    STRIPWISE_INLINE bool run_head(const Description<T>& r, std::size_t head, LoopState<T> state,
                                   const BundleWork<T>& first, Strided<T> x) {
        if (!can_share_exponent(state)) return false;
        if (head == 0) return true;
        const bool needs_digits = first.bases().any_differences || !predicts(first);
        if (x.data != nullptr) {
            const LoopState<T> start = state;
            plain_loop(r, head, state.values, x);
            if (needs_digits && compensate_head(r, head, start, first)) return true;
        } else {
            if (needs_digits && compensate_head(r, head, state, first)) return true;
            last_by_loop(r, head, state);
        }
        guard_.state = to_tracked<order>(state);
        add_head_errors(head, guard_);
        has_predicted_ = true;
        return can_share_exponent(state);
    }

    /// Runs the head by the tracked loop, from a state that may have errors.
    void track_head(const Description<T>& r, std::size_t head) {
        tracked_loop(r, head, guard_.state, {},
                     guard_.wants_all_values() ? &guard_.budget : nullptr);
        guard_.note();
    }

    /// Matches across the next bundle, and sets the starts for its extraction. Returns whether the
    /// solution still passes, with the further tests of the last state if `is_last`.
    STRIPWISE_NOINLINE bool cross(BundleWork<T>& bundle, bool is_last) {
        const Underflow underflow = bundle.underflow(guard_.driven);
        if (underflow >=
            (guard_.goal == Goal::determinant ? Underflow::bounded : Underflow::unbounded))
            return false;
        const bool predicted = predicts(bundle), has_loss = loss_ || underflow != Underflow::none;
        if (!(predicted && !has_loss && try_one_scale(bundle, is_last))) {
            Joints<T, order> joints;
            guard_.state.keep_in_range();
            if (!match_bundle(bundle, guard_.driven, guard_.state, joints)) return false;
            if (!(predicted && try_prediction(bundle, joints, is_last)) &&
                !try_refinement(bundle, joints, is_last))
                return false;
            if (has_loss && !passes_with_loss(bundle, joints, is_last)) return false;
        }
        ++bundles_;
        return true;
    }

    bool passes() const { return guard_.passes(); }
    Tracked state() const { return loss_ ? loss_->added_to(guard_.state) : guard_.state; }

    /// Whether a refined bundle has failed by errors that it may have been handed. A walk that
    /// refines all bundles could then pass.
    bool blames_predictions() const { return blames_predictions_; }

private:
    static constexpr bool can_refine = order <= highest_refined_order;

    STRIPWISE_INLINE static bool can_share_exponent(const LoopState<T>& state) {
        const auto [least, most] = size_range(state.values, order);
        return !(least < least_matched * most);
    }

    /// A later bundle may amplify the errors of a predicted one, and then nothing can mend them.
    /// That is likely where many bundles need refinement. So all get it while one in eight has. The
    /// last value of a determinant may be small by chance, unless the strips are dominant.
    STRIPWISE_INLINE bool predicts(const BundleWork<T>& bundle) const {
        if (can_refine && (refines_all_ || 8 * unpredictable_ > bundles_)) return false;
        if (guard_.goal == Goal::determinant) return bundle.bases().all_dominant;
        return are_errors_predictable(bundle, guard_.driven);
    }

    /// Returns false, and does nothing, if the compensated loop cannot run the head.
    STRIPWISE_NOINLINE bool compensate_head(const Description<T>& r, std::size_t head,
                                            LoopState<T> start, const BundleWork<T>& first) {
        if constexpr (can_refine) {
            T low[order]{};
            if (!compensated_loop(r, head, start, low)) return false;
            Tracked state{{}, start.exponent, first.bases().root(0)};
            std::array<Wide<T>, order> rest;
            std::copy_n(start.values, order, state.values.begin());
            std::copy_n(low, order, rest.begin());
            if (!(size_of(rest) < 0x1p-10 * state.size())) return false;
            change_root(state.values, -state.root);
            change_root(rest, -state.root);
            typename Tracked::Sizes errors;
            for (std::size_t i = 0; i < order; ++i) state.values[i] += rest[i];
            const double share = size_of(rest) / state.size();
            const std::int64_t own = binary_exponent(state.size());
            for (std::size_t i = 0; i < order; ++i) {
                errors[i] = eps / 2 * magnitude(state.values[i]) + share * magnitude(rest[i]);
                errors[i] = times_power_of_two(errors[i], -own);
            }
            if (!can_share_exponent(start)) return false;
            state.keep_in_range();
            state.add_errors(errors, start.exponent + own);
            guard_.state = state;
            guard_.note();
        }
        return can_refine;
    }

    bool try_one_scale(BundleWork<T>& bundle, bool is_last) {
        if constexpr (matches_in_registers<T, order>) {
            Guard<T, order> after = guard_;
            if (matching_ == Matching::scalar || !pass_on_one_scale(bundle, after, is_last))
                return false;
            guard_ = after;
            has_predicted_ = true;
        }
        return matches_in_registers<T, order>;
    }

    bool try_prediction(BundleWork<T>& bundle, const Joints<T, order>& joints, bool is_last) {
        Guard<T, order> after = guard_;
        add_predicted_errors(bundle, joints, after);
        if (after.wants_all_values()) set_starts(bundle, joints, after);
        if (!after.passes() || (is_last && !after.passes_last())) return false;
        guard_ = after;
        has_predicted_ = true;
        return true;
    }

    STRIPWISE_INLINE bool try_refinement(BundleWork<T>& bundle, const Joints<T, order>& joints,
                                         bool is_last) {
        if constexpr (can_refine) {
            const bool was_chosen =
                !predicts(bundle) && are_errors_predictable(bundle, guard_.driven);
            unpredictable_ += was_chosen ? 0 : 1;
            const double last = size_of(joints.leaving[bundle.strips() - 1]);
            if (!std::isfinite(last) || (!guard_.driven && cancels_wholly(bundle, joints)))
                return false;
            refine(bundle, joints, guard_);
            if (guard_.passes() && (!is_last || guard_.passes_last())) return true;
            blames_predictions_ = has_predicted_ && !refines_all_ && is_finite(guard_.state.size());
        }
        return false;
    }

    /// For the extraction of a bundle that has not been refined. Only the compensated pass can
    /// write exponents.
    static void set_starts(BundleWork<T>& bundle, const Joints<T, order>& joints,
                           Guard<T, order>& guard) {
        bundle.is_compensated = guard.goal == Goal::scaled_values;
        for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
            const auto& x = joints.entering[strip];
            if (bundle.is_compensated) {
                set_written_start(x, {}, bundle.bases().root(strip), joints.exponents[strip], guard,
                                  bundle.run, strip);
                continue;
            }
            for (std::size_t i = 0; i < order; ++i)
                set_value(bundle.run.high[i], strip,
                          static_cast<T>(times_power_of_two(x[i], joints.exponents[strip])));
        }
    }

    STRIPWISE_NOINLINE bool passes_with_loss(const BundleWork<T>& bundle,
                                             const Joints<T, order>& joints, bool is_last) {
        if (guard_.goal == Goal::scaled_values) return false;
        const auto entering = [&](std::size_t strip) {
            return Scaled<double>{size_of(joints.entering[strip]), joints.exponents[strip]};
        };
        if (!loss_) loss_.emplace();
        loss_->cross(bundle, guard_.driven, entering,
                     guard_.wants_all_values() ? &guard_.budget : nullptr);
        Guard<T, order> whole = guard_;
        whole.state = state();
        if (!is_last || guard_.goal == Goal::piece) return whole.passes();
        return whole.passes() && whole.passes_last() &&
               loss_->spares(guard_.state, guard_.goal != Goal::last_values);
    }

    Guard<T, order> guard_;
    Matching matching_;
    bool refines_all_, has_predicted_ = false, blames_predictions_ = false;
    /// The bundles so far, and those that had to be refined.
    std::size_t bundles_ = 0, unpredictable_ = 0;
    std::optional<UnderflowLoss<T, order>> loss_;  ///< Present once anything has underflowed.
};

}  // namespace stripwise::detail::affine
