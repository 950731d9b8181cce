#pragma once

#include <cstddef>
#include <limits>

#include "kernels/bundle.hpp"

// The contract of the filter kernels.
//
// A second-order section is a linear system with a state s = (s1, s2). A sample x takes s to
// A·s + B·x (step.hpp). So the state after a strip of L samples is the sum of two parts:
//
//     the zero-input response   Aᴸ·s, where s is the state before the strip and A is 2×2;
//     the zero-state response   Σ Aᴸ⁻¹⁻ⁱ·B·x[i], a weighted sum of the strip's samples.
//
// The coefficients are constant, so the powers of A and the weights are the same for all strips,
// and are tables. For each bundle and section the kernels sum the zero-state responses in lockstep,
// match the strips to find the state that enters each, and then run all strips from those states.
//
// The tables are for the sheared state (s1, s2 + shear·s1), where `shear` is the mean of the poles
// p and q. There A has `shear` on its diagonal, and 1 and ((p - q)/2)² off it, so the terms of Aᴸ·s
// do not cancel when the poles are close. Sections are matched one at a time, not as one large
// system: a frequency that one section stops must not leave its roundings in the next.
namespace stripwise::detail {

/// A strip has `longest_filter_strip >> halvings` samples, for halvings below `strip_lengths`.
inline constexpr std::size_t longest_filter_strip = 128, strip_lengths = 7;

/// The fewest samples in a bundle: strips of two samples, in two registers of 16 floats.
inline constexpr std::size_t shortest_filter_bundle = 64;

/// Early samples of a strip can have tiny weights, so a sum that started from zero would pass
/// through subnormal numbers, which are slow. Sums start from `sum_bias` instead, which is taken
/// off at the end. The weights are scaled up by `weight_scale`, so that the bias stands for a mere
/// 3/2 of the least normal number, and its rounding is no larger than that of an underflow.
inline constexpr float weight_scale = 0x1p12F;
template <class T>
inline constexpr T sum_bias = std::numeric_limits<T>::min() * T{1.5F * weight_scale};

/// The transfer matrices of 0, 1, 2 ... strips of one length.
template <class T>
struct Transfers {
    T rounded[4][most_strips<T>];  ///< [k][s] is entry k, row by row, of the matrix for s strips.
    T remainders[4][most_strips<T>];  ///< The exact entries minus the rounded ones.
};

/// What the strips of one section need.
template <class T>
struct alignas(64) SectionTables {
    /// [i] is the sheared state that a unit sample in row i of the longest strip leaves at that
    /// strip's end, times weight_scale / weight_unit. A shorter strip uses the last rows.
    T weights[longest_filter_strip][2];
    Transfers<T> transfers[strip_lengths];  ///< By the number of halvings.
    T shear;
    T weight_unit;  ///< A power of two. It is 1 unless the weights would be near underflow.
    /// For how many rows of each strip the jump at its joint is corrected (lockstep.hpp), or 0.
    std::size_t corrected_rows;
};

/// The section (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²).
template <class T>
struct Section {
    T b0, b1, b2, a1, a2;
    /// A sheared state whose two numbers are smaller than these may be a limit cycle (silence.hpp).
    /// They are at most the least normal number, and 0 if no state is to be taken for a limit
    /// cycle.
    T deadband[2];
};

/// Sections in series, each with its tables. `tables` is null if the strips must not be used.
template <class T>
struct Cascade {
    const Section<T>* sections;
    const SectionTables<T>* tables;
    std::size_t size;
};

/// The two numbers of section k's state are the rows of `first`, moved on by k·section_stride.
template <class T>
struct ChannelStates {
    Strided2D<T> first;  ///< Null for a start from rest, with no final state wanted.
    std::ptrdiff_t section_stride;

    STRIPWISE_INLINE Strided2D<T> of(std::size_t section) const {
        return {first.data + static_cast<std::ptrdiff_t>(section) * section_stride,
                first.row_stride, first.lane_stride};
    }
};

/// The most sections that one call of `run_lanes` takes.
inline constexpr std::size_t most_sections_in_lanes = 32;

/// Each kernel reads n samples of x, writes n of y, and replaces the state before them by the state
/// after them. y may be x. The workspace is on the stack, and is under 40 KB.
template <class T>
struct FilterKernels {
    std::size_t lanes;   ///< In one register.
    std::size_t strips;  ///< In one bundle.
    /// How many channels `run_lanes` moves into lane order at a time.
    std::size_t channels_in_group;

    /// Runs the serial loop on one signal, whose samples are `stride` apart. `state` has two
    /// numbers for each section.
    void (*run_loop)(const Cascade<T>& cascade, const T* x, T* y, std::ptrdiff_t stride,
                     std::size_t n, T* state);
    /// Takes the arguments of `run_loop`, and runs bundles of strips, the longest first, down to
    /// `shortest` samples. The samples that are left go through the serial loop. `shortest` is a
    /// power of two from `shortest_filter_bundle` to `strips`·`longest_filter_strip`. The cascade
    /// must have its tables.
    void (*run_strips)(const Cascade<T>& cascade, const T* x, T* y, std::ptrdiff_t stride,
                       std::size_t n, T* state, std::size_t shortest);
    /// Runs the serial loop on the first `channels` lines of x, with one channel in each lane. The
    /// cascade has at most `most_sections_in_lanes` sections.
    void (*run_lanes)(const Cascade<T>& cascade, const Strided2D<const T>& x, const Strided2D<T>& y,
                      std::size_t n, std::size_t channels, const ChannelStates<T>& states);
};

}  // namespace stripwise::detail
