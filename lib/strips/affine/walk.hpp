#pragma once

#include "strips/affine/guard.hpp"
#include "strips/affine/serial.hpp"
#include "strips/affine/tracked_transfer.hpp"

// An affine recurrence by strips, as in section 2 of Gibbs's paper. After a serial head, each
// bundle of the cut goes through these stages:
//
//  1. The bases and the particular solution of every strip are iterated in lockstep (bundle.hpp).
//  2. Matching passes the true state from strip to strip (matching.hpp).
//  3. The guard, which the paper does not have, estimates the error of that state (guard.hpp).
//     If it cannot predict that from the first pass, the bundle is refined (refinement.hpp).
//  4. In the long form, extraction runs every strip again from its true start, in lockstep.
//
// A walk returns false as soon as the guard rejects a bundle. The caller then starts again with a
// loop from serial.hpp. matcher.hpp joins stages 2 and 3, and walk.cpp all four.
namespace stripwise::detail::affine {

/// How to walk. The result does not depend on the number of threads.
struct Walk {
    RecurrenceCut cut;
    Bases bases;
    Matching matching;
    int threads;
};

/// Walks all steps from `state`, for any goal but a piece. A short form advances `state` if it
/// succeeds, and has a null x. A long form writes the new value of step i to entry i of x. Values
/// without exponents may be the driving term itself, which is then unchanged if the walk fails.
template <class T>
bool walk_recurrence(const Description<T>& r, const Walk& walk, Goal goal, LoopState<T>& state,
                     const LongForm<T>& x = {});

/// The long form of one MPI rank's piece of a longer recurrence of order 2, from a start that has
/// errors, and within the budget of the longer one. With a null x it only tests. x may be the
/// driving term only after such a test has passed.
template <class T>
bool walk_piece(const Description<T>& r, const Walk& walk, const TrackedState<Wide<T>, 2>& start,
                const ErrorBudget& budget, Strided<T> x);

/// The transfer of all steps of a recurrence of order 2. If the cut has no bundle, or the guard
/// rejects any of the transfer's columns, the tracked loop finds all of them, and this returns
/// false.
template <class T>
bool walk_transfer(const Description<T>& r, const Walk& walk, TrackedTransfer<Wide<T>>& transfer);

/// Stage 1 alone: the bases of each bundle, for Description::kept_bases.
template <class T>
Buffer<KeptBases<T>> find_bases(const Description<T>& r, const Walk& walk);

}  // namespace stripwise::detail::affine
