#pragma once

#include "stripwise/lanes/numbers.hpp"

// Gibbs's method for a linear recurrence, as in sections 2 and 4 of his paper. At order 2 that is
//
//     x[i+2] = a[i]·x[i+1] + b[i]·x[i] + c[i].
//
// Each step waits for the one before. But cut the steps into strips. On one strip, let y¹⁰ and y⁰¹
// be the solutions that start from (1, 0) and (0, 1) and have no c. These are its bases. Let z be
// the particular solution, which starts from (0, 0) and has c. If the true solution enters the
// strip with the values (x₀, x₁), then all along the strip it is
//
//     x₀·y¹⁰ + x₁·y⁰¹ + z.
//
// The three solutions do not depend on x₀ and x₁. So all strips can iterate theirs at once, each in
// one lane of a SIMD register. Matching then takes the true solution across a strip in one step.
//
// A Number here is a register of strips, or the number of one strip. A state is the last `order`
// values of a solution, oldest first. The terms of a step are its coefficients, from that of the
// newest value to that of the oldest, and then c.
namespace stripwise::detail::affine {

/// Advances a state by one step. The newest value enters the sum last, so a step waits for only one
/// multiply-add of the step before. Every plain loop uses this step too, so all round alike.
template <std::size_t order, bool driven, class Number>
STRIPWISE_INLINE void step(const Number* terms, Number* state) {
    Number sum = driven ? fma(terms[order - 1], state[0], terms[driven ? order : 0])
                        : terms[order - 1] * state[0];
    STRIPWISE_UNROLL
    for (std::size_t j = 1; j < order; ++j) {
        sum = fma(terms[order - 1 - j], state[j], sum);
        state[j - 1] = state[j];
    }
    state[order - 1] = sum;
}

/// The states of a strip's solutions. At the end of the strip they are its transfer.
template <class Number, std::size_t order>
struct StripSolutions {
    Number bases[order][order];  ///< Basis j starts with 1 in value j, and 0 in the others.
    Number particular[order];
};

/// The lockstep loop: takes `length` steps in every strip of some registers. Two registers give the
/// processor work to do while one waits for its last step.
///
/// A reader is the source of the coefficients for one register: arrays, or a formula. It hands over
/// a tile of Reader::rows steps at a time. `strips` says what is iterated: the bases and z
/// (first_pass.hpp), or the true solution (extraction.hpp, refinement.hpp). At each checkpoint they
/// may rescale their states by a power of two.
template <std::size_t registers, class Reader, class Strips>
STRIPWISE_INLINE void iterate_in_lockstep(Reader (&readers)[registers], Strips (&strips)[registers],
                                          std::size_t length, std::size_t checkpoint_steps) {
    for (std::size_t done = 0; done < length;) {
        const std::size_t checkpoint = lesser(done + checkpoint_steps, length);
        for (; done < checkpoint; done += Reader::rows) {
            unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA {
                readers[g].read_tile([&](std::size_t row, auto* terms) STRIPWISE_INLINE_LAMBDA {
                    strips[g].advance(row, terms);
                });
            });
        }
        unroll<registers>([&](auto g) STRIPWISE_INLINE_LAMBDA { strips[g].checkpoint(done); });
    }
}

/// The matching step: takes the state x that enters a strip to the one that leaves it. Without
/// `driven`, the particular solution is left out.
template <class Number, std::size_t order>
STRIPWISE_INLINE void match(const StripSolutions<Number, order>& ends, bool driven, Number* x) {
    Number leaving[order];
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i) {
        leaving[i] = driven ? multiply_add(ends.bases[0][i], x[0], ends.particular[i])
                            : product(ends.bases[0][i], x[0]);
        STRIPWISE_UNROLL
        for (std::size_t j = 1; j < order; ++j)
            leaving[i] = multiply_add(ends.bases[j][i], x[j], leaving[i]);
    }
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < order; ++i) x[i] = leaving[i];
}

}  // namespace stripwise::detail::affine
