#pragma once

#include <cstddef>

#include "kernels/block.hpp"

// The contract of the filter kernels.
//
// All strips of a section have the same bases, so those are tables. Sums give the state that each
// strip would reach from rest, and after matching each strip is run from its true start. Matching
// works on the sheared state (s1, s2 + shear·s1), in which the bases do not cancel however close
// the poles are. Sections are matched one by one: a signal that one stops must not round in the
// next.
namespace stripwise::detail {

/// Strips have this many lengths, each half the one before.
inline constexpr std::size_t strip_lengths = 5, longest_filter_strip = 128;

/// What strips of one length do to a state, as 2×2 matrices row by row.
template <class T>
struct StripBases {
    T doublings[5][4];  ///< For 1, 2, 4 ... strips.
    /// For as many strips as lie before each strip, and what rounding took from that.
    T to_strips[4][most_strips<T>], remainders[4][most_strips<T>];
};

template <class T>
struct alignas(64) SectionBases {
    /// For each row of the longest strip, what a unit sample adds to the final state, in units.
    T responses[longest_filter_strip][2];
    StripBases<T> lengths[strip_lengths];
    T shear;
    T unit;             ///< A power of two. It is 1 unless the responses would be near underflow.
    bool mends_joints;  ///< Whether each strip's roundings are to be carried into the next.
};

template <class T>
struct Section {
    T b0, b1, b2, a1, a2;
};

template <class T>
struct Cascade {
    const Section<T>* sections;
    const SectionBases<T>* bases;  ///< Null if it is not to run by strips.
    std::size_t size;
};

/// So many registers of channels run side by side, or more if they lie in whole registers.
inline constexpr std::size_t channel_registers = 4;

template <class T>
struct FilterKernels {
    std::size_t lanes, strips;

    /// The first strip of the tables is the signal. The state has two numbers for each section.
    void (*run)(const Cascade<T>& cascade, const Table2D<const T>& x, const Table2D<T>& y,
                std::size_t n, T* state);
    /// One signal to a lane. Each number of the state has one for every lane of those registers,
    /// and the state starts on a cache line.
    void (*run_in_lanes)(const Cascade<T>& cascade, const Table2D<const T>& x, const Table2D<T>& y,
                         std::size_t n, std::size_t signals, T* state);
};

}  // namespace stripwise::detail
