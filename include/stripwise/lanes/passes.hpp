#pragma once

#include <cstdint>

#include "stripwise/export.h"
#include "stripwise/lanes/numbers.hpp"
#include "stripwise/lanes/shape.hpp"

// The contract between the walk of a recurrence, which is in the library, and its lockstep passes.
// Those are compiled into the library for arrays, and into the caller for a formula. lockstep.hpp
// defines the words. The types have room for the lanes of any instruction set, and the passes need
// no other workspace.
namespace stripwise::detail::affine {

/// Raise this with any change to the layout or the meaning of the types below. A program that was
/// built on another version then runs its formulas without its own passes.
inline constexpr int passes_version = 1;

/// The highest order that runs by strips on any instruction set.
template <class T>
inline constexpr std::size_t highest_strip_order = is_complex<T>    ? 2
                                                   : sizeof(T) == 4 ? 5
                                                                    : 4;

/// The highest order that can be refined. Above it, that would cost more than the plain loop.
inline constexpr std::size_t highest_refined_order = 2;

/// A number between 1/safe_size and safe_size needs no rescaling: four such can be multiplied.
template <class T>
inline constexpr RealOf<T> safe_size = sizeof(RealOf<T>) == 4 ? 0x1p30F : RealOf<T>(0x1p250);

/// Its logarithm to base 2.
template <class T>
inline constexpr int safe_exponent = sizeof(RealOf<T>) == 4 ? 30 : 250;

/// The least size beside which an underflow is negligible: what underflows is below the least
/// normal number, which is eps times this.
template <class T>
inline constexpr RealOf<T> least_exact = std::numeric_limits<RealOf<T>>::min() / epsilon<T>;

/// Numbers that lie `stride` apart in memory: 0 for a constant, negative to run backward.
template <class T>
struct Strided {
    T* data;
    std::ptrdiff_t stride;

    STRIPWISE_INLINE T& operator[](std::size_t i) const {
        return data[static_cast<std::ptrdiff_t>(i) * stride];
    }
    /// The numbers from number i on. Null data stays null.
    STRIPWISE_INLINE Strided from(std::size_t i) const {
        return {data != nullptr ? &(*this)[i] : data, stride};
    }
};

/// The steps of one bundle. Steps are numbered in the order in which they are taken.
struct BundleSteps {
    const void* source;  ///< The coefficients, in whatever form the passes' reader knows.
    std::size_t first_step, strip_length, strips;
};

template <class T>
using PerStrip = RealOf<T>[most_strips<T>];

/// A state for each strip, indexed by [value][real or imaginary part][strip].
template <class T>
using StripStates = PerStrip<T>[highest_strip_order<T>][parts_of<T>];

/// Which bases the strips iterate.
enum class Bases {
    /// The paper's: the solutions from the unit states, each in a register of its own.
    unit,
    /// Order 2. As `unit`, but a strip near a double root at ±1 takes the difference form.
    unit_or_differences,
    /// Order 2, homogeneous. As `unit_or_differences`, but a bundle that takes the plain step,
    /// and does not look dominant, has the paper's layout: a strip's bases in neighbouring lanes.
    paired_or_differences,
};

/// What the first pass is to do. It iterates the particular solution if the steps are driven.
struct FirstPass {
    Bases bases;
    bool has_bases;    ///< The bases are already known. That needs driven steps.
    bool homogeneous;  ///< No driving term will be used with these bases.
};

/// What the first pass finds out about the bases of each strip. It looks at their sizes only at its
/// checkpoints. prediction.hpp says what makes them tame or dominant.
template <class T>
struct BundleBases {
    bool any_differences;  ///< If not, `rates` are unset, and `roots` are 0 at order 2.
    /// Some strip starts or ends near a double root at ±1, but the coefficients of its difference
    /// form would be rounded. So it takes the plain step, and its bases may not be tame.
    bool any_leaves_root;
    bool any_rescaled;  ///< If not, all `exponents` are 0.
    bool all_tame, all_dominant;
    bool any_forgets;  ///< The bases of some strip decay to almost nothing.
    std::size_t checkpoint_steps;

    /// ±1 for a strip in difference form, and else 0; and its rate. forms.hpp defines both.
    PerStrip<T> roots, rates;
    /// The last state of basis j, in the strip's form, is ends[j]·2^exponents.
    StripStates<T> ends[highest_strip_order<T>];
    PerStrip<T> exponents;
    /// The largest magnitude of the first value in the state of basis j.
    PerStrip<T> peaks[highest_strip_order<T>];
    /// The size of the bases at the strip's end, and the largest ratio of their size to an earlier
    /// one.
    PerStrip<T> size, growth;
    /// The predicted error of the strip's steps, relative to the size of what they round.
    PerStrip<T> rounding;
    /// The predicted variance of the error that the bases leave in the state is the largest of
    /// variances[i][j]·|entering value|². Here i and j are 1 for the last value of the leaving and
    /// the entering state, and 0 for any other. Only [0][0] is set unless `any_differences`, and it
    /// then serves for all. If `all_dominant`, they are to be multiplied by 4^exponents.
    PerStrip<T> variances[2][2];
};

/// What the first pass finds out about the particular solution of each strip.
template <class T>
struct BundleParticular {
    /// It is exactly zero at the end of some strip that forgets its start.
    bool any_fades;
    StripStates<T> ends;  ///< Its last state, in the strip's form. It is never rescaled.
    /// The predicted error of each value in that state but the last, and of the last.
    PerStrip<T> errors[2];
    /// A lower bound on the largest magnitude of any driven solution on the strip.
    PerStrip<T> least_peak;
};

/// The input and output of the compensated pass. It runs each strip from a given state with the
/// plain step, and carries what each step rounds away in a second state: see refinement.hpp.
template <class T>
struct CompensatedRun {
    /// In: the start is high + low. Out: so is the last state, times 2^exponents.
    StripStates<T> high, low;
    PerStrip<T> driving_factors;  ///< In: what to multiply the driving term by.
    bool rescales;                ///< In: whether it rescales the strips whose factor is 0.
    /// In. Without this, x is ignored, and `peak` is only that at the checkpoints.
    bool all_values;
    /// In. Unless this is null, it gets the new value of the bundle's step i. Its stride is ±1, and
    /// it may be the driving term.
    Strided<T> x;
    /// In. Unless this is null, it gets the exponent of x[i], counted from start_exponents.
    Strided<std::int64_t> x_exponents;
    std::int64_t start_exponents[most_strips<T>];

    PerStrip<T> exponents;
    /// On the scale of the starts: the solution's largest magnitude at any step, and at the
    /// checkpoints. A run that writes x does not find them.
    PerStrip<T> peak, peak_at_checkpoints;
};

/// The lockstep passes for one source of coefficients.
template <class T>
struct StripPasses {
    /// Iterates the solutions of every strip. Sets `bases` unless it has them, and `particular` if
    /// the steps are driven.
    void (*first)(const BundleSteps& bundle, FirstPass request, BundleBases<T>& bases,
                  BundleParticular<T>& particular);
    /// The compensated pass. It is null above highest_refined_order.
    void (*compensated)(const BundleSteps& bundle, const BundleBases<T>& bases,
                        CompensatedRun<T>& run);
    /// Extraction. Runs each strip from its start, which is in the strip's form, and writes the new
    /// value of the bundle's step i to x[i], or to x[-i] if the steps run backward. x may be the
    /// driving term. This pass may be null if only the short form is wanted.
    void (*extract)(const BundleSteps& bundle, const BundleBases<T>& bases,
                    const StripStates<T>& starts, T* x);
};

struct Memory {
    const void* data;
    std::size_t bytes;
};

/// A recurrence of order 2 whose coefficients are computed in the lanes. No release may change the
/// fields up to `version`.
template <class T>
struct STRIPWISE_API ComputedSteps {
    std::size_t size;
    bool driven, backward;
    const Memory* arrays;  ///< What it reads, which no output may overlap.
    std::size_t array_count;
    const void* source;
    /// Writes a, b and, if driven, c of `count` steps to the three arrays. These steps are numbered
    /// as the caller numbers them, from `first` on, even if the recurrence runs backward.
    void (*fill)(const void* source, std::size_t first, std::size_t count, T* const* arrays);
    int version;

    StripShape shape;  ///< It has no strips if there are no passes.
    StripPasses<T> passes;
};

}  // namespace stripwise::detail::affine
