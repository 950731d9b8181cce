#pragma once

#include "strips/affine/bundle.hpp"
#include "strips/affine/tracked_state.hpp"

// Matching across a bundle whose solution may grow or decay beyond the range of a double: the step
// `match` of stripwise/lanes/lockstep.hpp for one strip after another, with exponents.
// one_scale.hpp is the usual case, which needs none.
namespace stripwise::detail::affine {

/// The matched solution at the joints of a bundle. Its mantissas are within 2^±20, or zero.
template <class T, std::size_t order>
struct Joints {
    using Values = std::array<Wide<T>, order>;

    /// The states that enter and leave each strip, in that strip's form.
    Values entering[most_strips<T>], leaving[most_strips<T>];
    /// The exponent of each entering state, and then that of the last leaving one.
    std::int64_t exponents[most_strips<T> + 1];
};

/// The values of a state share an exponent, and matching may multiply one by as little as 2^-300.
/// So a mantissa below this could underflow. The serial loop can keep such values apart.
inline constexpr double least_matched = 0x1p-700;

/// Whether value i of Y·x, or of that plus z, can be trusted though it is below least_matched. It
/// must be zero, and none of its terms that small.
template <class T, class W, std::size_t order>
STRIPWISE_NOINLINE bool is_true_zero(const BundleWork<T>& bundle, std::size_t strip,
                                     const std::array<W, order>& x, std::size_t i, W value) {
    const auto ends = bundle.template transfer<order>(strip, false);
    for (std::size_t j = 0; j < order; ++j) {
        const double basis = magnitude(ends.bases[j][i]), weight = magnitude(x[j]);
        if (basis > 0 && weight > 0 && basis * weight < least_matched) return false;
    }
    return value == 0.0;
}

/// Sets x·2^exponent to its sum with z, under the exponent of the larger, or 0 if that will do.
template <class W, std::size_t order>
STRIPWISE_INLINE void add_particular(const W (&z)[order], std::array<W, order>& x,
                                     std::int64_t& exponent) {
    const double own = size_of(x), added = size_of(std::to_array(z));
    std::int64_t top = binary_exponent(added);
    if (own != 0) top = std::max(added != 0 ? top : INT64_MIN, exponent + binary_exponent(own));
    if (std::abs(top) < 20) top = 0;
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i)
        x[i] = times_power_of_two(x[i], exponent - top) + times_power_of_two(z[i], -top);
    exponent = top;
}

/// Sets the joints, from a state that is in range. Returns false if the values of a state are too
/// far apart to share an exponent. That is let pass in a bundle that has underflowed, since the
/// guard bounds its losses.
template <class T, std::size_t order>
STRIPWISE_NOINLINE bool match_bundle(const BundleWork<T>& bundle, bool driven,
                                     const TrackedState<Wide<T>, order>& start,
                                     Joints<T, order>& joints) {
    const KeptBases<T>& bases = bundle.bases();
    std::array x = start.values;
    std::int64_t exponent = joints.exponents[0] = start.exponent;
    double root = start.root;
    for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
        if (root != bases.root(strip)) change_root(x, root - bases.root(strip));
        root = bases.root(strip);
        joints.entering[strip] = x;
        const auto ends = bundle.template transfer<order>(strip, driven);
        match(ends, false, x.data());
        exponent += bases.exponent(strip);
        if (driven) add_particular(ends.particular, x, exponent);
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) {
            if (order > 1 && STRIPWISE_RARELY(magnitude(x[i]) < least_matched) &&
                bundle.underflow(driven) == Underflow::none &&
                !is_true_zero(bundle, strip, joints.entering[strip], i, x[i]))
                return false;
        }
        if (const double size = size_of(x); size > 0x1p20 || size < 0x1p-20) {
            const std::int64_t own = binary_exponent(size);
            STRIPWISE_UNROLL
            for (Wide<T>& value : x) value = times_power_of_two(value, -own);
            exponent += own;
        }
        joints.leaving[strip] = x;
        joints.exponents[strip + 1] = exponent;
    }
    return true;
}

}  // namespace stripwise::detail::affine
