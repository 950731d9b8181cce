#pragma once

#include "strips/affine/bundle.hpp"
#include "strips/affine/tracked_state.hpp"

// Matching across a bundle: the step `match` of stripwise/lanes/lockstep.hpp, for one strip after
// another, in double. The paper needs no more than match_on_one_scale. Solutions that grow or decay
// beyond the range of a double need match_with_exponents.
namespace stripwise::detail::affine {

/// The matched solution at the joints of a bundle.
template <class T, std::size_t order>
struct Joints {
    using Values = std::array<Wide<T>, order>;

    Joints() {}  // leaves the arrays unset

    /// The states that enter and leave each strip, in that strip's form.
    union {
        Values entering[most_strips<T>];
    };
    union {
        Values leaving[most_strips<T>];
    };
    /// The exponent of each entering state, and then of the last leaving one. If `on_one_scale`,
    /// only the first is set, and it serves for all.
    std::int64_t exponents[most_strips<T> + 1];
    bool on_one_scale;
    double peak;  ///< If `on_one_scale`, the largest magnitude in the leaving states.

    std::int64_t exponent(std::size_t joint) const { return exponents[on_one_scale ? 0 : joint]; }
};

/// Mantissas are kept within this factor of 1. Those of the bases are within safe_size, so their
/// products, and the squares of those, are far inside the range of a double.
inline constexpr double widest_mantissa = 0x1p64;

/// The transfer of a strip, with its exponent applied. Bases below 2^-500 count as zero, which is
/// harmless beside a particular solution of ordinary size.
template <std::size_t order, class T>
STRIPWISE_INLINE StripSolutions<Wide<T>, order> unscaled_transfer(const BundleWork<T>& bundle,
                                                                  std::size_t strip, bool driven) {
    auto ends = bundle.template transfer<order>(strip, driven);
    if (bundle.bases().any_rescaled) {
        const std::int64_t exponent = bundle.bases().exponent(strip);
        const double factor = exponent < -500 ? 0 : exponent > 0 ? HUGE_VAL : power_of_two(exponent);
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < order * order; ++k) ends.bases[k / order][k % order] *= factor;
    }
    return ends;
}

/// Matches with no change of exponent. Returns false unless every value stays of ordinary size.
template <bool driven, class T, std::size_t order>
STRIPWISE_INLINE bool match_on_one_scale(const BundleWork<T>& bundle,
                                         const TrackedState<Wide<T>, order>& start,
                                         Joints<T, order>& joints) {
    const KeptBases<T>& bases = bundle.bases();
    if (driven ? start.exponent != 0 : bases.any_rescaled) return false;
    std::array x = start.values;
    double root = start.root, least = 1, most = 0;
    const bool has_roots = order == 2 && (root != 0 || bases.any_differences);
    for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
        if (has_roots) change_root(x, std::exchange(root, bases.root(strip)) - bases.root(strip));
        joints.entering[strip] = x;
        match(driven ? unscaled_transfer<order>(bundle, strip, true)
                     : bundle.template transfer<order>(strip, false),
              driven, x.data());
        joints.leaving[strip] = x;
        STRIPWISE_UNROLL
        for (const Wide<T> value : x) {
            least = std::min(least, magnitude(value));
            most = std::max(most, magnitude(value));
        }
    }
    joints.on_one_scale = true;
    joints.exponents[0] = start.exponent;
    joints.peak = most;
    return least >= 1 / widest_mantissa && most <= widest_mantissa && is_finite(x[order - 1]);
}

/// The values of a state share an exponent, and matching may multiply one by as little as 2^-300.
/// So a mantissa below this could underflow. The serial loop can keep such values apart.
inline constexpr double least_matched = 0x1p-700;

/// Whether value i of Y·x, or of that plus z, can be trusted though it is below least_matched. It
/// must be zero, and none of its terms that small.
template <class W, std::size_t order>
STRIPWISE_NOINLINE bool is_true_zero(const StripSolutions<W, order>& ends,
                                     const std::array<W, order>& x, std::size_t i, W value) {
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
    if (std::abs(top) < binary_exponent(widest_mantissa)) top = 0;
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i)
        x[i] = times_power_of_two(x[i], exponent - top) + times_power_of_two(z[i], -top);
    exponent = top;
}

/// Matches any solution. Returns false if the values of a state are too far apart to share an
/// exponent. That is let pass in a bundle that has underflowed, since the guard bounds its losses.
template <class T, std::size_t order>
STRIPWISE_NOINLINE bool match_with_exponents(const BundleWork<T>& bundle, bool driven,
                                             const TrackedState<Wide<T>, order>& start,
                                             Joints<T, order>& joints) {
    const KeptBases<T>& bases = bundle.bases();
    std::array x = start.values;
    std::int64_t exponent = joints.exponents[0] = start.exponent;
    double root = start.root;
    joints.on_one_scale = false;
    for (std::size_t strip = 0; strip < bundle.strips(); ++strip) {
        if (root != bases.root(strip)) change_root(x, root - bases.root(strip));
        root = bases.root(strip);
        joints.entering[strip] = x;
        const auto ends = bundle.template transfer<order>(strip, driven);
        match(ends, false, x.data());
        exponent += bases.exponent(strip);
        if (driven) add_particular(ends.particular, x, exponent);
        for (std::size_t i = 0; i < order && order > 1; ++i) {
            if (STRIPWISE_RARELY(magnitude(x[i]) < least_matched) &&
                bundle.underflow(driven) == Underflow::none &&
                !is_true_zero(ends, joints.entering[strip], i, x[i]))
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
