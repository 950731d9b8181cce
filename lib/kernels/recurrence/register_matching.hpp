#pragma once

#include "kernels/recurrence/scan_patterns.hpp"
#include "kernels/recurrence/table.hpp"
#include "stripwise/lanes/strip_lanes.hpp"

// Matching in registers, for a real solution that stays on one scale, with its predicted errors.
//
// The scalar step goes through one strip after another. But transfers compose, so all joints of a
// register of strips can be found at once, by a prefix scan in log₂(lanes) rounds. The error
// covariance P of strips/affine/tracked_state.hpp takes the same rounds. All is in double.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// Unless `is_plain`, strips may be in difference form, and their bases may have decayed far.
template <class T, std::size_t order, bool driven, bool is_plain>
class RegisterMatcher {
public:
    using V = Pack<double>;
    using Transfer = StripSolutions<V, order>;

    /// RecurrenceKernels::match_in_registers for one case.
    static bool run(const BundleBases<T>& bases, const BundleParticular<T>& particular,
                    std::size_t strips, OneScaleState& state, StripStates<T>* starts) {
        RegisterMatcher matcher(state);
        for (std::size_t at = 0; at < strips; at += V::width)
            matcher.cross(bases, particular, at, starts);
        return matcher.finish(state);
    }

private:
    static constexpr std::size_t last = order - 1, rounds = scan_rounds<double>;
    static_assert(order <= 2);

    /// The entries 00, 11 and 01 of a symmetric P. At order 1 only the first counts.
    struct Errors {
        V variances[order], covariance;
    };

    STRIPWISE_INLINE explicit RegisterMatcher(const OneScaleState& state) : root_(state.root) {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            x_[i] = state.values[i];
            p_.variances[i] = state.variances[i];
        }
        p_.covariance = state.covariance;
    }

    /// Returns sum + Y·P·Yᵀ.
    static STRIPWISE_INLINE Errors propagated(const Transfer& y, const Errors& p, Errors sum) {
        const auto &first = y.bases[0], &second = y.bases[last];
        if constexpr (order == 1) {
            sum.variances[0] = fma(first[0] * first[0], p.variances[0], sum.variances[0]);
        } else {
            V left[2], right[2];  // the columns of Y·P
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < 2; ++i) {
                left[i] = fma(first[i], p.variances[0], second[i] * p.covariance);
                right[i] = fma(second[i], p.variances[1], first[i] * p.covariance);
                sum.variances[i] =
                    fma(right[i], second[i], fma(left[i], first[i], sum.variances[i]));
            }
            sum.covariance = fma(right[0], second[1], fma(left[0], first[1], sum.covariance));
        }
        return sum;
    }

    template <class Pattern>
    static STRIPWISE_INLINE Errors shuffled(const Errors& p, const Errors& second) {
        Errors result;
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i)
            result.variances[i] = shuffle<Pattern>(p.variances[i], second.variances[i]);
        result.covariance = shuffle<Pattern>(p.covariance, second.covariance);
        return result;
    }

    /// Bases below 2^-200 count as zero, so that their products cannot underflow. On one scale,
    /// that is far less than a rounding of any value.
    static STRIPWISE_INLINE void drop_negligible(Transfer& y) {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < (driven && !is_plain ? order * order : 0); ++k) {
            V& entry = y.bases[k / order][k % order];
            entry = select(abs(entry) < V(0x1p-200), V(0), entry);
        }
    }

    /// The transfers of the strips from `at` on, in their own forms.
    static STRIPWISE_INLINE Transfer load(const BundleBases<T>& bases,
                                          const BundleParticular<T>& particular, std::size_t at) {
        Transfer y;
        V unit = 1;
        if (driven && !is_plain && bases.any_rescaled) {
            // 2^exponents, but at least 2^-500, and infinite if the bases have grown so far.
            const V exponents = load_as_double(bases.exponents + at);
            unit = select(exponents > V(0), V(builtin::infinity),
                          power_of_two(max(exponents, V(-500))));
        }
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            y.particular[j] = driven ? load_as_double(particular.ends[j][0] + at) : V(0);
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i) {
                y.bases[j][i] = load_as_double(bases.ends[j][i][0] + at);
                if (driven && !is_plain) y.bases[j][i] = y.bases[j][i] * unit;
            }
        }
        drop_negligible(y);
        return y;
    }

    /// Takes x_ and p_ across one register of strips.
    STRIPWISE_INLINE void cross(const BundleBases<T>& bases, const BundleParticular<T>& particular,
                                std::size_t at, StripStates<T>* starts) {
        const Transfer own = load(bases, particular, at);
        // `into` takes a state from the form of the strip before into the strip's own form.
        constexpr bool has_forms = order == 2 && !is_plain;
        Transfer into, spans[rounds + 1] = {own};
        if constexpr (has_forms) {
            const V roots = load_as_double(bases.roots + at);
            into = {{{1, shuffle<LaneBefore>(roots, root_) - roots}, {0, 1}}, {}};
            root_ = shuffle<LastLane<>>(roots, roots);
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < 2; ++i)
                spans[0].bases[0][i] = fma(own.bases[1][i], into.bases[0][1], own.bases[0][i]);
        }

        // After round k, a lane has the transfer from the start of its block of 2^(k+1) strips.
        unroll<rounds>([&](auto k) STRIPWISE_INLINE_LAMBDA {
            using Earlier = EarlierHalf<k>;
            Transfer& both = spans[k + 1];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order; ++j) {
                STRIPWISE_UNROLL
                for (std::size_t i = 0; i < order; ++i)
                    both.bases[j][i] = shuffle<Earlier>(spans[k].bases[j][i], V(i == j));
                match(spans[k], false, both.bases[j]);
                both.particular[j] = shuffle<Earlier>(spans[k].particular[j], V(0));
            }
            if (driven) match(spans[k], true, both.particular);
            drop_negligible(both);
        });
        V leaving[order], entering[order], stepped[order];
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) leaving[i] = x_[i];
        match(spans[rounds], driven, leaving);
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i)
            entering[i] = shuffle<LaneBefore>(leaving[i], x_[i]);
        if constexpr (has_forms) entering[1] = fma(into.bases[0][1], entering[0], entering[1]);
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            if (starts != nullptr) store_narrowed((*starts)[i][0] + at, entering[i]);
            stepped[i] = entering[i];
            x_[i] = shuffle<LastLane<>>(leaving[i], leaving[i]);
            least_ = min(least_, abs(leaving[i]));
            most_ = raised_to(most_, leaving[i]);
        }

        // Each strip adds its predicted errors. Composed transfers may also cancel where single
        // ones do not, which shows as the gap to one scalar step from the joint before.
        match(own, driven, stepped);
        const auto weight = [&](std::size_t i, std::size_t j) STRIPWISE_INLINE_LAMBDA {
            return load_as_double(bases.variances[i][j] + at);
        };
        const V older = entering[0] * entering[0], newer = entering[last] * entering[last];
        Errors p{{}, 0};
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            const V gap = stepped[i] - leaving[i];
            V variance = has_forms && bases.any_differences
                             ? max(weight(i, 0) * older, weight(i, 1) * newer)
                             : weight(0, 0) * max(older, newer);
            if constexpr (driven) {
                const V error = load_as_double(particular.errors[i == last] + at);
                variance = fma(error, error, variance);
            }
            p.variances[i] = fma(gap, gap, variance);
        }
        const Errors none{{}, 0};
        unroll<rounds>([&](auto k) STRIPWISE_INLINE_LAMBDA {
            p = propagated(spans[k], shuffled<EarlierHalf<k>>(p, none), p);
        });
        p = propagated(spans[rounds], p_, p);

        if constexpr (driven) peak_ = max(peak_, load_as_double(particular.least_peak + at));
        if (starts != nullptr) {
            Errors before = shuffled<LaneBefore>(p, p_);
            if constexpr (has_forms) before = propagated(into, before, none);
            V within = 0;
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order; ++j) {
                const V peak = load_as_double(bases.peaks[j] + at) * V(predicted_share_within);
                within = fma(peak * peak, before.variances[j], within);
                worst_ = raised_to(worst_, p.variances[j]);
            }
            worst_ = raised_to(worst_, within);
        }
        p_ = shuffled<LastLane<>>(p, p);
    }

    STRIPWISE_INLINE bool finish(OneScaleState& state) const {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            state.values[i] = first_lane(x_[i]);
            state.variances[i] = first_lane(p_.variances[i]);
        }
        state.covariance = first_lane(p_.covariance);
        state.root = first_lane(root_);
        state.peak = largest_lane(max(peak_, most_));
        state.worst_variance = largest_lane(worst_);
        return all((least_ >= V(1 / widest_on_one_scale)) & (most_ <= V(widest_on_one_scale)));
    }

    /// The state that enters the next register of strips, in all lanes.
    V x_[order], root_;
    Errors p_;
    V least_ = 1, most_ = 0, peak_ = 0, worst_ = 0;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
