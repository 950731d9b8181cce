#pragma once

#include "stripwise/lanes/forms.hpp"
#include "stripwise/lanes/prediction.hpp"

// The first pass over a bundle: the bases and the particular solution of each strip, in lockstep.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// How the first pass steps. Only `plain` serves other orders than 2.
enum class Stepping {
    plain,
    differences,  ///< Each strip in its own form: see forms.hpp.
    dominant,     ///< Plain, with a test of each step for dominance: see prediction.hpp.
    paired,       ///< Plain, with the two bases of a strip in neighbouring lanes, as in the paper.
};

/// A shuffle: lanes 2k and 2k + 1 take lane 2k + parity of the first register and of the second.
template <std::size_t parity>
struct Pairs {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        return lane % 2 * width + lane / 2 * 2 + parity;
    }
};

/// Two registers hold either one basis each, or, in the paired layout, both bases of the even
/// strips and both bases of the odd strips. This turns either layout into the other, and returns
/// register j of the result.
template <class Real>
STRIPWISE_INLINE Pack<Real> swap_layout(std::size_t j, Pack<Real> first, Pack<Real> second) {
    return j == 0 ? shuffle<Pairs<0>>(first, second) : shuffle<Pairs<1>>(first, second);
}
template <class Part>
STRIPWISE_INLINE Complex<Part> swap_layout(std::size_t j, Complex<Part> first,
                                           Complex<Part> second) {
    return {swap_layout(j, first.re, second.re), swap_layout(j, first.im, second.im)};
}

/// One register of strips in the first pass.
template <class T, std::size_t order, bool has_bases, bool has_particular, Stepping stepping>
struct FirstPassStrips : StripSolutions<Lanes<T>, order> {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    using StripSolutions<Lanes<T>, order>::bases;
    using StripSolutions<Lanes<T>, order>::particular;
    static constexpr bool differences = stepping == Stepping::differences;

    StepForm<T, order, differences> form;
    Checkpoints<T, order, differences> record;
    V margin;  ///< It turns negative where a step is not dominant.
    /// The largest magnitudes of the first and the last value in the particular solution's state.
    V first_peak, last_peak;

    STRIPWISE_INLINE void start(const BundleBases<T>& known, std::size_t at) {
        form.start(known, at);
        record.start(known, at);
        margin = first_peak = last_peak = Real{0};
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            particular[j] = from_real<T>(Real{0});
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i) bases[j][i] = from_real<T>(Real(i == j));
        }
        swap_if_paired();
    }

    STRIPWISE_INLINE void advance(std::size_t /*row*/, Lanes<T>* terms) {
        form.convert(terms);
        [[maybe_unused]] const Lanes<T> older = bases[order - 1][0];
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            if constexpr (stepping == Stepping::paired) {
                const Lanes<T> doubled[2] = {swap_layout(j, terms[0], terms[0]),
                                             swap_layout(j, terms[1], terms[1])};
                form.template advance<false>(doubled, bases[j]);
            } else if constexpr (has_bases) {
                form.template advance<false>(terms, bases[j]);
            }
        }
        if constexpr (has_particular) form.template advance<true>(terms, particular);
        if constexpr (stepping == Stepping::dominant)
            margin = min(margin, fnma(V(2), magnitude(terms[1] * older), magnitude(bases[1][1])));
    }

    STRIPWISE_INLINE void checkpoint(std::size_t /*done*/) {
        if constexpr (has_particular) {
            first_peak = raised_to(first_peak, particular[0]);
            last_peak = raised_to(last_peak, particular[order - 1]);
        }
        if constexpr (has_bases) {
            swap_if_paired();
            record.note(bases);
            swap_if_paired();
        }
    }

    /// Writes what it has found of the bases of the strips from `at` on, and their scaled sizes.
    STRIPWISE_INLINE void write(std::size_t length, BundleBases<T>& found, PerStrip<T>& sizes,
                                std::size_t at) {
        swap_if_paired();
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            record.peaks[j].store(found.peaks[j] + at);
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i)
                store_parts<T>(found.ends[j][i], at, bases[j][i] * record.kept);
        }
        record.scale.exponent_values().store(found.exponents + at);
        found.any_rescaled |= record.is_rescaled;
        predict_bases<T>(bases, record, length, found, at);
        record.size.store(sizes + at);
        // If y⁰¹ has become zero, its later steps have shown nothing.
        if constexpr (stepping == Stepping::dominant)
            found.all_dominant =
                found.all_dominant && all((margin >= V(0)) & !is_zero(bases[1][1] * record.kept));
    }

    STRIPWISE_INLINE void write(const BundleBases<T>& known, BundleParticular<T>& found,
                                std::size_t at) const {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < order; ++i) store_parts<T>(found.ends[i], at, particular[i]);
        predict_particular<T, order, differences>(particular, first_peak, last_peak, known, found,
                                                  at);
    }

private:
    STRIPWISE_INLINE void swap_if_paired() {
        if constexpr (stepping == Stepping::paired) {
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < 2; ++i) {
                const Lanes<T> first = bases[0][i], second = bases[1][i];
                bases[0][i] = swap_layout(0, first, second);
                bases[1][i] = swap_layout(1, first, second);
            }
        }
    }
};

/// The first pass for one way of stepping. On entry, bases.all_dominant says whether the strips
/// count as dominant unless a test of their steps fails.
template <class Reader, bool has_bases, Stepping stepping, class T = typename Reader::Number>
static STRIPWISE_NOINLINE STRIPWISE_FLATTEN void iterate_strips(const BundleSteps& bundle,
                                                                BundleBases<T>& bases,
                                                                BundleParticular<T>& particular) {
    constexpr std::size_t registers = Reader::registers;
    PerStrip<T> sizes;
    STRIPWISE_UNROLL_BY(1)
    for (std::size_t first = 0; first < bundle.strips; first += registers * lane_count<T>) {
        Reader readers[registers];
        FirstPassStrips<T, Reader::order, has_bases, Reader::driven, stepping> strips[registers];
        unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA {
            readers[g].start(bundle, first + g * lane_count<T>, 0);
            strips[g].start(bases, first + g * lane_count<T>);
        });
        iterate_in_lockstep(readers, strips, bundle.strip_length, bases.checkpoint_steps);
        unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA {
            const std::size_t at = first + g * lane_count<T>;
            if constexpr (has_bases) strips[g].write(bundle.strip_length, bases, sizes, at);
            if constexpr (Reader::driven) strips[g].write(bases, particular, at);
        });
    }
    if (has_bases && bases.all_dominant)
        predict_dominant_bases<T>(Reader::order, bundle, sizes, bases);
}

/// StripPasses::first. Reader serves the plain step, and General the rarer kinds, so that readers
/// of one source can share those. Known bases and the paired layout need `all_requests`.
template <class Reader, class General, bool all_requests, class T = typename Reader::Number>
static STRIPWISE_FLATTEN void first_pass(const BundleSteps& bundle, FirstPass request,
                                         BundleBases<T>& bases, BundleParticular<T>& particular) {
    using enum Stepping;
    constexpr bool is_second_order = Reader::order == 2;
    particular.any_fades = false;
    if constexpr (Reader::driven && all_requests) {
        if constexpr (is_second_order) {
            if (request.has_bases && bases.any_differences)
                return iterate_strips<General, false, differences>(bundle, bases, particular);
        }
        if (request.has_bases)
            return iterate_strips<Reader, false, plain>(bundle, bases, particular);
    }
    const bool looks_dominant = sample_steps<Reader>(bundle, request, bases);
    bases.any_rescaled = bases.any_forgets = false;
    bases.all_tame = !bases.any_leaves_root;
    bases.all_dominant = Reader::order == 1 && request.homogeneous;
    if constexpr (is_second_order) {
        if (bases.any_differences)
            return iterate_strips<General, true, differences>(bundle, bases, particular);
    }
    if constexpr (is_second_order && !Reader::driven) {
        bases.all_dominant = looks_dominant;
        if (looks_dominant)
            return iterate_strips<General, true, dominant>(bundle, bases, particular);
        if constexpr (all_requests) {
            if (request.bases == Bases::paired_or_differences)
                return iterate_strips<General, true, paired>(bundle, bases, particular);
        }
    }
    iterate_strips<Reader, true, plain>(bundle, bases, particular);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
