#pragma once

#include "strips/affine/amplification.hpp"
#include "strips/affine/range_flags.hpp"
#include "stripwise/lanes/lockstep.hpp"
#include "support/scaled.hpp"

// One bundle on its way through the walk: the calls of its lockstep passes, and their results.
namespace stripwise::detail::affine {

/// What underflow has done to the bases or to the particular solutions of a bundle.
enum class Underflow {
    none,
    bounded,    ///< Something underflowed, and the guard can bound what became of the loss.
    unbounded,  ///< Later steps may have amplified the loss by any factor. The results are useless.
};

/// The bases of a bundle, as they can be kept for other driving terms.
template <class T>
struct KeptBases : BundleBases<T> {
    Underflow underflow;

    double root(std::size_t strip) const { return this->any_differences ? this->roots[strip] : 0; }
    std::int64_t exponent(std::size_t strip) const {
        return static_cast<std::int64_t>(this->exponents[strip]);
    }
};

/// One value of one strip in a StripStates.
template <class T>
STRIPWISE_INLINE Wide<T> value_of(const PerStrip<T>* parts, std::size_t strip) {
    Wide<T> value = parts[0][strip];
    if constexpr (is_complex<T>) value.imag(parts[1][strip]);
    return value;
}

template <class T>
STRIPWISE_INLINE void set_value(PerStrip<T>* parts, std::size_t strip, T value) {
    parts[0][strip] = std::real(value);
    if constexpr (is_complex<T>) parts[1][strip] = value.imag();
}

/// Where the long form goes. The exponents are null unless it has them, and so are the values in
/// the short form.
template <class T>
struct LongForm {
    Strided<T> values{};
    Strided<std::int64_t> exponents{};

    LongForm from(std::size_t step) const { return {values.from(step), exponents.from(step)}; }
};

template <class T>
class BundleWork {
public:
    BundleWork() { forget(); }  // and the large arrays stay unset
    BundleWork(const BundleWork&) = delete;
    BundleWork& operator=(const BundleWork&) = delete;

    /// Takes on bundle `index`, and runs the first pass. Bases are not iterated if they have been
    /// kept, or if the terms are constant and this object's last bundle had strips of the same
    /// length. `homogeneous` says that no driving term will be used with them.
    STRIPWISE_NOINLINE void iterate(const Description<T>& r, const RecurrenceCut& cut,
                                    std::size_t index, Bases bases, bool homogeneous) {
        const FirstPass request = take_on(r, cut, index, bases, homogeneous);
        if (request.has_bases && !r.driven()) return;
        if (underflows([&] { passes_->first(steps_, request, bases_, particular_); }))
            judge_underflow(r, cut.rows_of(index), request);
    }

    /// The same for the only bundle of a cut, but the caller must look at the underflow flag. If it
    /// is raised, the results are useless.
    STRIPWISE_INLINE void iterate_unwatched(const Description<T>& r, const RecurrenceCut& cut,
                                            Bases bases) {
        const FirstPass request = take_on(r, cut, 0, bases, !r.driven());
        passes_->first(steps_, request, bases_, particular_);
    }

    /// Makes the next bundle iterate its bases afresh.
    void forget() { steps_.strip_length = 0; }

    std::size_t strips() const { return steps_.strips; }
    std::size_t strip_length() const { return steps_.strip_length; }
    const KeptBases<T>& bases() const { return bases_; }
    /// This is unset unless the steps are driven.
    const BundleParticular<T>& particular() const { return particular_; }

    /// The worst that underflow has done to a solution that is `driven` or not.
    Underflow underflow(bool driven) const {
        return std::max(bases_.underflow, driven ? particular_underflow_ : Underflow::none);
    }
    Underflow particular_underflow() const { return particular_underflow_; }

    /// The transfer of a strip, without the exponent of its bases. Its particular solution is unset
    /// unless `driven`.
    template <std::size_t order>
    STRIPWISE_INLINE StripSolutions<Wide<T>, order> transfer(std::size_t strip, bool driven) const {
        StripSolutions<Wide<T>, order> ends{};
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            if (driven) ends.particular[j] = value_of<T>(particular_.ends[j], strip);
            STRIPWISE_UNROLL
            for (std::size_t i = 0; i < order; ++i)
                ends.bases[j][i] = value_of<T>(bases_.ends[j][i], strip);
        }
        return ends;
    }

    /// The input of the compensated pass, and then its output. Its `high` also holds the starts for
    /// plain extraction.
    CompensatedRun<T> run;
    /// Whether extraction is to be the compensated pass.
    bool is_compensated;

    /// Runs the compensated pass. Returns whether anything underflowed in it, or in `prepare`,
    /// which sets its starts.
    template <class Prepare>
    STRIPWISE_INLINE bool run_compensated(const Prepare& prepare) {
        return underflows([&]() STRIPWISE_INLINE_LAMBDA {
            prepare();
            run.rescales = true;
            run.x = {};
            run.x_exponents = {};
            passes_->compensated(steps_, bases_, run);
        });
    }

    /// Runs the last pass, which writes the new value of the bundle's step i to entry i of x.
    /// Returns false if x has exponents, and has lost digits to the range of T all the same.
    STRIPWISE_INLINE bool extract(LongForm<T> x) {
        if (!is_compensated) {
            passes_->extract(steps_, bases_, run.high, x.values.data);
            return true;
        }
        run.all_values = true;
        run.x = x.values;
        run.x_exponents = x.exponents;
        take_range_flags();
        passes_->compensated(steps_, bases_, run);
        return x.exponents.data == nullptr || !take_range_flags().any();
    }

private:
    STRIPWISE_INLINE FirstPass take_on(const Description<T>& r, const RecurrenceCut& cut,
                                       std::size_t index, Bases bases, bool homogeneous) {
        const Bundle bundle = cut.bundle(index);
        const bool has_bases =
            r.kept_bases != nullptr ||
            (steps_.strip_length == bundle.strip_length && r.has_constant_terms());
        steps_ = {&arrays_, bundle.first_row, bundle.strip_length, cut.strips_per_bundle()};
        find_passes(r, cut.rows_of(index));
        if (STRIPWISE_RARELY(r.kept_bases != nullptr)) bases_ = r.kept_bases[index];
        particular_underflow_ = Underflow::none;
        if (!has_bases) bases_.underflow = Underflow::none;
        return {bases, has_bases, homogeneous};
    }

    /// Points steps_ at the coefficients, and sets the passes that can read them.
    STRIPWISE_INLINE void find_passes(const Description<T>& r, SerialRows rows) {
        if (r.formula != nullptr) {
            steps_.source = r.formula->source;
            passes_ = &r.formula->passes;
            return;
        }
        arrays_ = {&r.steps, r.backward, r.packed};
        if (r.any_computed) {
            computed_ = r.read(rows, scratch_);
            arrays_.steps = &computed_;
            steps_.first_step = 0;
        }
        passes_ = recurrence_kernels<T>().passes_for(arrays_, strips());
    }

    /// Whether anything underflows in a pass. Its checkpoints cannot tell that, since a solution
    /// may underflow and grow again between two of them.
    template <class Pass>
    static STRIPWISE_INLINE bool underflows(const Pass& pass) {
        take_range_flags();
        pass();
        return take_range_flags().underflow;
    }

    /// Classifies an underflow in the first pass.
    STRIPWISE_NOINLINE void judge_underflow(const Description<T>& r, SerialRows rows,
                                            FirstPass request) {
        const Steps<T> steps =
            r.any_computed && r.formula == nullptr ? computed_ : r.read(rows, scratch_);
        const double gain = largest_gain(steps, rows.rows);
        const bool stable = are_stable(steps, gain);
        // A particular solution underflows wherever c is zero for long, which is common and mostly
        // harmless. The growth of the bases shows how far the loss can be amplified, provided that
        // no step is so steep that the checkpoints could miss much. The limit of 4 is chosen to
        // admit every stable filter of order 2, whose |a| + |b| is at most 3.
        if (r.driven())
            particular_underflow_ = stable || gain <= 4 ? Underflow::bounded : Underflow::unbounded;
        if (request.has_bases) return;
        bases_.underflow = stable ? Underflow::bounded : Underflow::unbounded;
        // The flag does not say which solution underflowed. That matters if the steps are unstable,
        // so the bases run again on their own, which a formula's passes cannot do. With constant
        // terms both solutions do, since the number of threads decides which bundles iterate bases,
        // and must not change the verdict.
        const bool shares_bases = r.driven() && r.has_constant_terms();
        if (!shares_bases && (stable || particular_underflow_ != Underflow::bounded)) return;
        if (r.formula != nullptr) return;
        BundleBases<T> unused = bases_;
        BundleParticular<T> unused_particular;
        if (shares_bases && !underflows([&] {
                passes_->first(steps_, {request.bases, true, false}, unused, unused_particular);
            }))
            particular_underflow_ = Underflow::none;
        Steps<T> homogeneous = steps;
        remove_driving(homogeneous);
        const ArraySource<T> source{&homogeneous, r.backward, r.packed};
        const StripPasses<T>* passes = recurrence_kernels<T>().passes_for(source, strips());
        if (!underflows([&] {
                passes->first({&source, 0, strip_length(), strips()}, request, unused,
                              unused_particular);
            }))
            bases_.underflow = Underflow::none;
    }

    BundleSteps steps_;
    const StripPasses<T>* passes_;
    ArraySource<T> arrays_;
    Steps<T> computed_;  ///< What the callbacks have put in scratch_.
    KeptBases<T> bases_;
    BundleParticular<T> particular_;
    Underflow particular_underflow_;
    Buffer<T> scratch_;
};

}  // namespace stripwise::detail::affine
