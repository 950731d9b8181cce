#pragma once

#include "stripwise/lanes/strip_lanes.hpp"

// The difference form of a recurrence of order 2, and how a bundle's first pass is chosen.
//
// Let p(z) = z² - a·z - b be the characteristic polynomial of a step. If both its roots are near
// s = ±1, the paper's bases (1, 0) and (0, 1) grow like the number of steps and cancel in matching.
// The difference form avoids that, as Reinsch's modification of Clenshaw's method does. Its state
// is (y, δ), where y is the older value and δ = newer - s·y, and its step is
//
//     y ← s·y + δ,    δ ← (a - s)·δ - p(s)·y + c,    with -p(s) = s·(a - s) + b.
//
// s is called the `root` of the form. A root of 0 gives the plain state and the plain step.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// The step of one register of strips. With `differences`, each lane has a root of its own.
template <class T, std::size_t order, bool differences>
struct StepForm {
    static_assert(!differences || order == 2);
    using V = Pack<RealOf<T>>;

    V root;

    STRIPWISE_INLINE void start(const BundleBases<T>& bases, std::size_t at) {
        root = differences ? V::load(bases.roots + at) : V(0);
    }

    /// Turns a step's a and b into the coefficients of this form, as advance() needs them.
    STRIPWISE_INLINE void convert(Lanes<T>* terms) const {
        if constexpr (differences) {
            terms[0] = rounded(terms[0]) - root;
            terms[1] = fma(root, rounded(terms[0]), rounded(terms[1]));
        }
    }

    /// The newest value of the solution, from a state in this form.
    STRIPWISE_INLINE Lanes<T> newest(const Lanes<T>* state) const {
        if constexpr (differences) return fma(root, state[0], state[1]);
        return state[order - 1];
    }

    template <bool driven>
    STRIPWISE_INLINE void advance(const Lanes<T>* terms, Lanes<T>* state) const {
        const Lanes<T> before = newest(state);
        step<order, driven>(terms, state);
        if constexpr (differences) state[0] = before;
    }
};

/// ±1 where both roots of a step's polynomial are near that number, else 0. The limits are chosen:
/// for b = -1 they take in the roots within about 0.35 of ±1.
template <class Number>
STRIPWISE_INLINE auto double_root_near(const Number* terms) {
    using V = decltype(real_part(terms[0]));
    const V a = real_part(terms[0]), s = select(a < V(0), V(-1), V(1));
    const auto is_near = (abs(a) > V(1.5)) &
                         (magnitude(fma(s, terms[0] - s, terms[1])) < V(0.125)) &
                         (magnitude(terms[1] - V(-1)) < V(0.25));
    return select(is_near, s, V(0));
}

/// Whether the form's coefficients are free of rounding. Let t = s·a - 1. The test implies t ≥ 0,
/// so that t is exact, and that t and -b are within a factor of 2, so that t + b is exact by
/// Sterbenz's lemma. Rounded coefficients would add errors that no prediction allows for.
template <class V, class Number>
STRIPWISE_INLINE auto has_exact_differences(V s, const Number* terms) {
    const Number t = terms[0] * s - V(1);
    return magnitude(t + terms[1]) <= min(magnitude(terms[1]), real_part(t));
}

/// Gives a strip the difference form if its last or its first step is near a double root, and the
/// form is exact at eight steps along it.
///
/// A strip's `rate` is about |δ/y|. The roots s + w of p satisfy w² = (a - 2s)·w - p(s), so the
/// larger |w| is within a factor of 2 of max(√|p(s)|, |a - 2s|). That is the rate, but it is at
/// least 1/L, since even at the double root a strip of L steps turns δ into a change of L·δ.
template <class Reader, class T = typename Reader::Number>
static STRIPWISE_NOINLINE STRIPWISE_FLATTEN void choose_roots(const BundleSteps& bundle,
                                                              BundleBases<T>& bases) {
    using V = Pack<RealOf<T>>;
    STRIPWISE_UNROLL_BY(1)
    for (std::size_t at = 0; at < bundle.strips; at += lane_count<T>) {
        V(1).store(bases.rates + at);
        Lanes<T> first[2] = {}, last[2] = {};
        read_step<Reader, 0>(bundle, at, 0, first);
        read_step<Reader, Reader::rows - 1>(bundle, at, bundle.strip_length - 1, last);
        const V at_first = double_root_near(first), at_last = double_root_near(last);
        const V wanted = select(is_zero(at_last), at_first, at_last);
        if (all(is_zero(wanted))) continue;
        V s = select(has_exact_differences(wanted, first) & has_exact_differences(wanted, last),
                     wanted, V(0));
        for (std::size_t k = 1; k < 7 && !all(is_zero(s)); ++k) {
            Lanes<T> terms[2] = {};
            read_step<Reader, 0>(bundle, at, k * (bundle.strip_length - Reader::rows) / 7, terms);
            s = select(has_exact_differences(s, terms), s, V(0));
        }
        bases.any_leaves_root |= !all(equal(s, wanted));
        if (all(is_zero(s))) continue;
        bases.any_differences = true;
        const Lanes<T> a = select(is_zero(at_last), first[0], last[0]),
                       b = select(is_zero(at_last), first[1], last[1]);
        const V rate = max(max(sqrt(magnitude(fma(s, a - s, b))), magnitude(a - (s + s))),
                           V(1 / static_cast<RealOf<T>>(bundle.strip_length)));
        s.store(bases.roots + at);
        select(is_zero(s), V(1), rate).store(bases.rates + at);
    }
}

/// Whether one root of the step is at least twice as large as the other. For real numbers the test
/// is a² ≥ -4.5·b if b < 0, and a² ≥ b if not, which asks a little more.
template <class Number>
STRIPWISE_INLINE auto has_dominant_root(const Number* terms) {
    using V = decltype(real_part(terms[0]));
    return magnitude(fma(terms[0], terms[0], terms[1] * V(1.75))) >= magnitude(terms[1]) * V(2.75);
}

/// Looks at the first step of each strip, and at the bundle's last. Sets the roots and the distance
/// between checkpoints, and returns whether all those first steps have a dominant root.
///
/// Checkpoints lie 32 steps apart in double and 16 in float. From safe_size, each step may then
/// grow the bases by 2^24, or 2^6 in float. They lie 8 apart if a step is seen to come near that.
/// If the bases overflow all the same, the guard rejects the bundle. Above order 2 double takes 16
/// steps too, since repeated roots make the bases rise and fall within the first few dozen steps.
template <class Reader, class T = typename Reader::Number>
STRIPWISE_INLINE bool sample_steps(const BundleSteps& bundle, FirstPass request,
                                   BundleBases<T>& bases) {
    using V = Pack<RealOf<T>>;
    constexpr bool is_float = sizeof(RealOf<T>) == 4;
    bases.any_differences = bases.any_leaves_root = false;
    bases.checkpoint_steps = is_float || Reader::order > 2 ? 16 : 32;
    bool all_dominant = request.homogeneous;
    if constexpr (Reader::order == 2) {
        V largest = 0;
        STRIPWISE_UNROLL_BY(1)
        for (std::size_t at = 0; at < bundle.strips; at += lane_count<T>) {
            Lanes<T> first[2] = {};
            read_step<Reader, 0>(bundle, at, 0, first);
            all_dominant = all_dominant && all(has_dominant_root(first));
            largest = raised_to(largest, first[0]);
            V(0).store(bases.roots + at);
        }
        // The other strips end where the next one starts.
        Lanes<T> last[2] = {};
        read_step<Reader, Reader::rows - 1>(bundle, bundle.strips - lane_count<T>,
                                            bundle.strip_length - 1, last);
        largest = raised_to(largest, last[0]);
        if (!any(largest > V(1.5))) return all_dominant;
        if (any(largest > V(is_float ? 0x1p5 : 0x1p20))) bases.checkpoint_steps = 8;
        if (request.bases != Bases::unit) choose_roots<Reader>(bundle, bases);
    }
    return all_dominant;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
