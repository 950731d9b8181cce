#pragma once

#include "strips/affine/bundle.hpp"
#include "strips/affine/error_budget.hpp"
#include "support/function_view.hpp"

// What the first pass may have lost to underflow, and what the later strips make of that.
namespace stripwise::detail::affine {

/// A step loses at most the least normal number, on the scale of its solution. In a stable strip of
/// L steps that makes at most L³ times as much: L for the number of steps, L for the amplification
/// of each loss, and L for the scale, since the bases may have been rescaled after growing by L.
template <class T, std::size_t order>
class UnderflowLoss {
public:
    using Tracked = TrackedState<Wide<T>, order>;

    /// Takes the loss across a bundle, and adds the bundle's own. entering(s) is the size of the
    /// state that enters strip s. Unless `budget` is null, the loss within each strip goes to it.
    STRIPWISE_NOINLINE void cross(const BundleWork<T>& bundle, bool driven,
                                  FunctionView<Scaled<double>(std::size_t)> entering,
                                  ErrorBudget* budget) {
        const KeptBases<T>& bases = bundle.bases();
        const bool in_bases = bases.underflow != Underflow::none;
        factor_ = std::max(factor_, std::pow(static_cast<double>(bundle.strip_length()), 3));
        for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
            lost_.set_root(bases.root(strip));
            for (std::size_t j = 0; j < order && budget != nullptr && !lost_.is_zero(); ++j)
                budget->note(0, factor_ * lost_.error() * bases.peaks[j][strip], lost_.exponent);
            const Scaled<double> earlier{factor_ * lost_.error(), lost_.exponent};
            lost_.covariance.propagate(bundle.template transfer<order>(strip, false));
            for (std::size_t i = 0; i < order && earlier.mantissa != 0; ++i)
                lost_.allow_for_underflow(i);
            lost_.exponent += bases.exponent(strip);
            if (in_bases) {
                // What the bases have lost acts on the state, and on what is missing from it. Bases
                // that have underflowed to zero would otherwise wipe out the earlier loss.
                add(entering(strip));
                add(earlier);
            }
            if (driven && bundle.particular_underflow() != Underflow::none) {
                // If the bases underflowed too, the strip is stable. Otherwise their growth
                // amplifies the loss, and the checkpoints measure a growth only up to safe_size.
                const double growth = in_bases ? 1 : bases.growth[strip];
                add({growth <= safe_size<T> ? growth : HUGE_VAL, 0});
            }
            lost_.keep_in_range();
        }
    }

    /// The state with this loss among its errors.
    STRIPWISE_NOINLINE Tracked added_to(Tracked state) const {
        state.add_error(factor_ * lost_.error(), lost_.exponent);
        return state;
    }

    /// The budget is relative to the peak, so it would let underflow wipe out a solution that ends
    /// far below that. So the loss must also be below a rounding of the last values. If those
    /// `may_fade`, it may instead be so near the bottom of the range that the plain loop would
    /// suffer it too.
    STRIPWISE_NOINLINE bool spares(const Tracked& last, bool may_fade) const {
        // On the scale of the loss, which could underflow on any other.
        return lost_.error() <=
                   times_power_of_two(epsilon<T> * last.size(), last.exponent - lost_.exponent) ||
               (may_fade && times_power_of_two(lost_.error(), lost_.exponent) <= least_exact<T>);
    }

private:
    /// Adds the least normal number times this size.
    void add(Scaled<double> size) {
        if (size.mantissa == 0) return;
        const std::int64_t exponent = size.exponent + std::numeric_limits<RealOf<T>>::min_exponent;
        lost_.normalise();
        if (exponent > lost_.exponent) lost_.shift_exponent(exponent - lost_.exponent);
        lost_.add_error(size.mantissa, exponent);
    }

    Tracked lost_;  ///< A state of zeros whose errors are the loss, without the factor L³.
    double factor_ = 0;
};

}  // namespace stripwise::detail::affine
