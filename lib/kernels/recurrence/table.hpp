#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include "kernels/bundle.hpp"
#include "stripwise/lanes/passes.hpp"
#include "support/numbers.hpp"

// The contract of the recurrence kernels: the serial loops, the lines of a batch, and the passes of
// the walk over arrays. stripwise/lanes/passes.hpp has the contract of those passes.
namespace stripwise::detail::affine {

/// The highest order whose state the kernels keep in registers.
inline constexpr std::size_t highest_order = 8;

/// The coefficients of consecutive steps. Step i makes the new value
/// arrays[0][i]·newest + ... + arrays[order - 1][i]·oldest + arrays[order][i].
template <class T>
struct Steps {
    std::size_t order;
    bool driven;  ///< If not, arrays[order] is the constant -0, which leaves every sum as it is.
    Strided<const T> arrays[highest_order + 1];
};

/// The BundleSteps::source of the library's own passes.
template <class T>
struct ArraySource {
    /// Its arrays are constants, or have a stride of 1, or of -1 if `backward` and not `packed`.
    const Steps<T>* steps;
    bool backward;
    /// The arrays are in lane order. That needs order 2, and only the driving term may be constant.
    bool packed;
};

/// On one scale, every matched value must stay within this factor of 1. The squares of such values
/// times the bases are then far inside the range of a double.
inline constexpr double widest_on_one_scale = 0x1p64;

/// What counts of the predicted errors within a strip, whose parts are correlated. Fitted.
inline constexpr double predicted_share_within = 0.25;

/// A real TrackedState of order 1 or 2, without its exponent, for matching in registers.
struct OneScaleState {
    double values[2], root, variances[2], covariance;
    /// Out: a lower bound on the solution's largest magnitude, and, if starts are wanted, the
    /// largest variance of any value in the bundle.
    double peak, worst_variance;
};

/// The scale on which the checked loop runs.
template <class T>
struct StateScale {
    std::int64_t exponent;      ///< That of the state, and of each new value.
    RealOf<T> driving_factor;   ///< Brings the driving term to this scale.
    RealOf<T> largest_driving;  ///< The factor is valid for driving terms up to this magnitude.
};

/// The checked loop keeps each new value that is not zero between 1/checked_size and checked_size.
template <class T>
inline constexpr RealOf<T> checked_size = sizeof(RealOf<T>) == 4 ? 0x1p60F : RealOf<T>(0x1p400);
/// Its logarithm to base 2.
template <class T>
inline constexpr std::int64_t checked_exponent = sizeof(RealOf<T>) == 4 ? 60 : 400;

/// The serial kernels. Entry k - 1 of an array is for order k. A step starts from the driving term,
/// and adds the products from the oldest value to the newest. It uses fused multiply-adds where the
/// instruction set has them.
template <class T>
struct SerialLoops {
    /// Takes steps `first` to `last` - 1 from `state`, and leaves the last values there. Step i
    /// writes its new value to x[i], which may be its own driving term. An x with a stride of 0 may
    /// be left unwritten.
    void (*plain[highest_order])(const Steps<T>& steps, std::size_t first, std::size_t last,
                                 T* state, Strided<T> x);
    /// Takes steps as `plain` does, but on the given scale, and writes the exponent of x[i] to
    /// exponents[i]. When the values grow beyond checked_size it scales them down, if that is
    /// exact, and updates `scale`. It stops before any other step whose new value would be out of
    /// range, or whose driving term is too large for the scale. But it takes a step whose terms are
    /// all zero, and any step after a value that is not finite. Returns the first step that it did
    /// not take.
    std::size_t (*checked[highest_order])(const Steps<T>& steps, std::size_t first,
                                          std::size_t last, T* state, Strided<T> x,
                                          Strided<std::int64_t> exponents, StateScale<T>& scale);
    /// Takes the first `count` steps from the state high + low in about twice the working
    /// precision, and leaves the last values there.
    void (*compensated[highest_refined_order])(const Steps<T>& steps, std::size_t count, T* high,
                                               T* low);
    /// The plain loop of any order, on `arrays` as in Steps. `window` holds the state, and gets the
    /// new values after it.
    void (*any_order)(const Strided<const T>* arrays, std::size_t order, std::size_t count,
                      T* window);
    /// Adds a·x to `sum`, and rounds as those loops do.
    void (*add_product)(const T& a, const T& x, T& sum);
};

/// The most steps of a line that is rescaled in its lane. In float its exponent is summed in 32
/// bits, and changes by at most 126 in 32 steps.
inline constexpr std::size_t most_rescaled_steps = 1 << 28;

/// Some lines with a recurrence of order 1 or 2 each. Their rows are in the order of the steps.
template <class T>
struct LineGroup {
    std::size_t steps, count;      ///< The steps of each line, and the number of lines.
    Strided2D<const T> arrays[3];  ///< The terms, and then the driving term, as in Steps.
    Strided2D<const T> starts;
    /// These get the starts, the new values and the last state. Each may be null. x may be the
    /// driving term, and `ends` may be the starts.
    Strided2D<T> copied_starts, x, ends;
    /// Unless this is null, the states are rescaled every 32 steps, and it gets the exponent of
    /// each last state. That needs a null x, at most most_rescaled_steps steps, and at most one
    /// line for each strip of a bundle.
    std::int64_t (*exponents)[most_strips<T>] = nullptr;
    bool prefetches = false;
};

template <class T>
struct RecurrenceKernels {
    SerialLoops<T> loops;

    /// The widest bundle, and the one for a recurrence of this size. A short one takes fewer
    /// strips, which cost less to match, and leave a shorter head.
    StripShape shape, (*shape_for)(std::size_t steps, std::size_t order);
    /// The highest order that can run by strips. It is 0, and passes_for is null, with one lane,
    /// and for a complex T with no fused multiply-add.
    std::size_t highest_lockstep_order;
    /// The passes for a bundle of one of those shapes. Above order 2 they always iterate a
    /// particular solution.
    const StripPasses<T>* (*passes_for)(const ArraySource<T>& source, std::size_t strips);

    /// Takes a state across a bundle of a multiple of `matched_strips` strips, with their predicted
    /// errors. It sets their starts, unless those are null. It returns false if a value at a joint
    /// is not within widest_on_one_scale. The index is [order - 1][driven][plain], where plain
    /// means that all roots are 0, and that no driven strip forgets its start. Only a driven bundle
    /// may have been rescaled. These are null for a complex T.
    bool (*match_in_registers[2][2][2])(const BundleBases<T>& bases,
                                        const BundleParticular<T>& particular, std::size_t strips,
                                        OneScaleState& state, StripStates<T>* starts);
    std::size_t matched_strips;

    /// The long form of order 1 from `start`, for at least 16 steps, forward or backward. x is as
    /// in StripPasses::extract, but must not be the driving term. Returns false, and leaves x
    /// useless, if any |a| is above 1 or any value is not finite. These are null for a complex T,
    /// or under 4 lanes.
    bool (*scan[2])(const Steps<T>& steps, std::size_t count, T start, T* x);

    /// Runs each line of a group in a lane, with the bits of the plain loop. Entry k - 1 is for
    /// order k. Overflow and underflow show only in the floating-point flags.
    void (*run_lines[2])(const LineGroup<T>& group);
    /// The largest modulus of `count` consecutive values. It may pass over a NaN. A complex modulus
    /// comes from its square, which may overflow or underflow.
    RealOf<T> (*largest_modulus)(const T* values, std::size_t count);
};

}  // namespace stripwise::detail::affine
