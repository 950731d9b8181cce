#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/block.hpp"
#include "support/numbers.hpp"

// The contract of the recurrence kernels. A state lists its values from the oldest to the newest.
namespace stripwise::detail {

inline constexpr std::size_t highest_order = 8;

/// Numbers `step` apart: 0 for a constant, -1 to run backwards.
template <class T>
struct Strided {
    T* data;
    std::ptrdiff_t step;
};

/// new = terms[0]·newest + ... + terms[order - 1]·oldest + driving.
template <class T>
struct Steps {
    std::size_t order;
    Strided<const T> terms[highest_order];
    Strided<const T> driving;  ///< Null data for a homogeneous recurrence.
};

/// The steps of one block, all with a step of 1.
template <class T>
struct BlockSteps {
    Steps<T> steps;
    std::size_t strip_length;
    bool packed;  ///< Stored row by row. Order 2 only.
};

/// Above order 2 a strip also runs a witness: one more homogeneous sequence, from this start. How
/// far it ends from the same mixture of the bases shows how large their rounding errors are.
constexpr double witness_start(std::size_t component) {
    return 1 - 0.296875 * static_cast<double>(component);
}

constexpr std::size_t homogeneous_sequences(std::size_t order) {
    return order > 2 ? order + 1 : order;
}

/// Where the strips of a block take their bases and the solution that starts from zero.
///
/// At order 2 a strip with a slope s of ±1 runs in difference form, on the state
/// (previous, newest - s·previous). That keeps its accuracy near a double root at s.
template <class T>
struct BlockEnds {
    using Real = RealOf<T>;
    using PerStrip = Real[most_strips<T>];

    PerStrip slopes;  ///< Input.
    bool any_slope;   ///< Input.

    /// [sequence][component][real or imaginary part]. Sequence j < order is the basis that starts
    /// with 1 in component j. The witness follows, then the driven solution, which is not rescaled.
    PerStrip values[highest_order + 2][highest_order][parts_of<T>];
    PerStrip exponents[highest_order + 1];
    /// Nonzero if the basis all but vanished. Its values then only bound its size.
    PerStrip faded[highest_order + 1];
    /// In difference form, the largest |s·(a - s) + b|: how far the strip gets from its double
    /// root.
    PerStrip stray;
    /// At order 2 outside difference form, how much a double root amplifies rounding in the strip.
    PerStrip sensitivity;
};

enum class Wanted { bases, paired_bases, driven, both };

/// Sizes that the serial short form keeps its state within.
template <class T>
inline constexpr RealOf<T> safe_size = sizeof(RealOf<T>) == sizeof(float) ? 0x1p30F
                                                                          : RealOf<T>(0x1p250);

/// The serial short form commits this many steps at a time.
inline constexpr std::size_t serial_chunk = 32;

template <class T>
struct RecurrenceKernels {
    StripShape shape;
    /// Higher orders are faster serially. With one lane it is 0.
    std::size_t highest_lockstep_order;

    void (*find_ends)(const BlockSteps<T>& block, Wanted wanted, BlockEnds<T>& ends);
    /// Runs each strip from starts[component · shape.strips + strip] and writes every new value.
    /// x may be the driving term itself.
    void (*fill)(const BlockSteps<T>& block, const T* starts, T* x);

    /// The plain loop, with the driving term times a factor. It writes every new value to x, leaves
    /// the last ones in `state`, and returns the steps done.
    ///
    /// With a null x it is the short form, and stops after a chunk that leaves the safe sizes, or
    /// before one that overflows or underflows. A driven state is never too small.
    std::size_t (*loop)(const Steps<T>& steps, std::size_t count, T* state, Strided<T> x,
                        RealOf<T> driving_factor);
    /// The same at order 2 on plain arrays, with nothing to set up and no chunks. c and x may be
    /// null. Returns whether the last values are of a safe size.
    bool (*short_loop)(const T* a, const T* b, const T* c, std::size_t count, T* state, T* x);
};

}  // namespace stripwise::detail
