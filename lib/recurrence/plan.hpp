#pragma once

#include <cstdint>

#include "simd/tuning.hpp"
#include "strips/affine/guard.hpp"
#include "stripwise/options.hpp"

// Which method runs a recurrence, or a batch of them. The crossovers are in simd/tuning.hpp. No
// choice depends on the number of threads, so no result does.
namespace stripwise::detail::recurrence {

using namespace affine;

/// The methods for one recurrence. Where one fails on the data, the next starts again from step 0:
///
///     short form:      strips, plain_loop, rescaled_loop
///     long form:       scan, strips, plain_loop
///     with exponents:  strips, rescaled_loop
///     transfer:        strips, tracked_loop
enum class Method {
    /// A prefix scan within each register (kernels/recurrence/scan.hpp), for the long form of a
    /// real recurrence of order 1. It needs no guard, and so pays on few steps. It fails if any |a|
    /// is above 1. It has no threads, so long recurrences take strips.
    scan,
    /// Gibbs's method (strips/affine/walk.hpp), for recurrences long enough to repay matching. It
    /// fails if its guard cannot show that the result is as accurate as promised.
    strips,
    /// The loop that a user would write (strips/affine/serial.hpp). As a short form it fails if
    /// anything overflows or underflows, or if it is driven and its start has an exponent.
    plain_loop,
    /// The plain loop with a check of each value, and with exponents
    /// (strips/affine/rescaled_loop.cpp). It takes about half as long again, and cannot fail.
    rescaled_loop,
    /// The loop in double with a running error estimate (strips/affine/tracked_loop.cpp). It is ten
    /// times slower for each solution, but a transfer needs that estimate.
    tracked_loop,
};

enum class Form {
    last_values,    ///< The short form.
    all_values,     ///< The long form.
    scaled_values,  ///< The long form with exponents.
    determinant,    ///< The short form of the minors of a matrix.
    /// A Transfer, or the steps of one MPI rank. The alternative is the slow tracked loop, so
    /// strips run wherever the recurrence can be cut.
    transfer,
    /// The making of a PackedRecurrence or a RecurrenceBases. It is cut wherever it can be, so that
    /// any later plan finds it ready.
    prepared,
};

struct Problem {
    Form form;
    std::size_t steps, order, number_bytes;
    /// The strips of a bundle, for this type and instruction set. It is 0 if they have no kernels
    /// for this order: see highest_lockstep_order in kernels/recurrence/kernels.cpp.
    std::size_t strips;
    bool driven = false;
    bool constant_terms = false;  ///< All coefficients but the driving term are constants.
    Layout layout = Layout::automatic;
    /// It has order 1 and a scan kernel, no coefficient is computed, and c does not lie within x.
    bool can_scan = false;
    /// It has order 2, and |a| is near 2 or above at its first or last step. It is then likely to
    /// need the difference form, exponents or refinement. This is found only below
    /// tuning.hard_steps.
    bool looks_hard = false;
    /// It has order 2, and a, b and c are all arrays of the caller's.
    bool has_three_arrays = false;
    bool is_complex = false;
};

struct Plan {
    Method method;
    Bases bases = Bases::unit;
    std::size_t longest_strip = 0;  ///< 0 for the kernels' own. Tests ask for shorter strips.
    Matching matching = Matching::in_registers;
};

/// Below this no form uses strips, whatever the tuning. The fuzz test checks the guard from here
/// on.
inline constexpr std::size_t fewest_cut_steps = 128;

/// From here on threads could help, and no choice may depend on their number.
inline constexpr std::size_t most_scanned_steps = 1 << 17;

/// Complex roots can be close anywhere on the unit circle, where there is no difference form. The
/// bases may then rise and fall between two checkpoints, and shorter strips than this have too
/// little margin for the errors that go unseen. Fitted to the fuzz test.
inline constexpr std::size_t shortest_complex_strip = 48;

constexpr bool can_cut(const Problem& p) {
    if (p.is_complex && p.steps < shortest_complex_strip * p.strips) return false;
    return p.strips != 0 && p.steps >= (p.order <= 2 ? fewest_cut_steps : p.order * 32 * p.strips);
}

/// The number of steps from which strips beat the loop. The cases that are `never` gain nothing, or
/// too little, at any length.
constexpr std::size_t fewest_paying_steps(const Problem& p, const RecurrenceTuning& tuning) {
    constexpr std::size_t never = SIZE_MAX;
    const bool is_short = p.form == Form::last_values;
    if (p.order > 2) {
        if (p.constant_terms)
            return p.strips *
                   (is_short ? tuning.high_order_strip : tuning.high_order_long_form_strip);
        // Each strip reads each array as a stream of its own. Memory cannot feed so many streams.
        const bool is_cached = p.steps < tuning.high_order_bytes / p.number_bytes;
        // Five arrays of doubles take so long to transpose that strips gain under a third.
        const bool gains = is_short && is_cached && (p.order < 4 || p.number_bytes < 8);
        return gains ? p.strips * tuning.high_order_strip : never;
    }
    if (p.form == Form::scaled_values) return tuning.scaled_form_steps;
    if (p.form == Form::determinant) return tuning.determinant_steps;
    // Each strip has four streams through memory, where the loop has four in all.
    if (!is_short && p.has_three_arrays &&
        p.steps >= tuning.driven_long_form_bytes / p.number_bytes)
        return never;
    if (p.looks_hard) return tuning.hard_steps;
    return is_short ? tuning.short_form_steps : tuning.long_form_steps;
}

/// Order 2 allows the difference form, without which the paper's bases cancel near a double root.
/// The first pass applies it strip by strip, as it reads the coefficients: see
/// stripwise/lanes/forms.hpp. The paper's paired layout needs more shuffles and is slower, so it
/// runs only on request.
constexpr Bases bases_for(const Problem& p) {
    if (p.order != 2) return Bases::unit;
    const bool pairs = p.layout == Layout::paired_bases && !p.driven;
    return pairs ? Bases::paired_or_differences : Bases::unit_or_differences;
}

constexpr Plan plan(const Problem& p, const RecurrenceTuning& tuning) {
    if (p.can_scan && p.form == Form::all_values && p.layout == Layout::automatic &&
        p.steps >= tuning.scan_steps && p.steps < most_scanned_steps)
        return {Method::scan};
    const bool always_cuts = p.form == Form::transfer || p.form == Form::prepared;
    if (can_cut(p) && (always_cuts || p.steps >= fewest_paying_steps(p, tuning)))
        return {Method::strips, bases_for(p), 0,
                p.layout == Layout::automatic ? Matching::in_registers : Matching::scalar};
    if (p.form == Form::transfer) return {Method::tracked_loop};
    return {p.form == Form::scaled_values ? Method::rescaled_loop : Method::plain_loop};
}

/// The methods for a batch, all in recurrence/batch.hpp. They give the same values, which are the
/// plain loop's. A long form never falls back. In a short form, lines that overflow or underflow
/// run again by the next method, together with some neighbours. An underflow is let stand if all
/// lines are stable and no exponents are wanted.
enum class BatchMethod {
    /// The plain loop, with one line in each lane.
    plain_lanes,
    /// One line in each lane, rescaled every 32 steps. It is the first method for the short
    /// form
    /// with exponents. It also fails for lines of more than most_rescaled_steps steps.
    rescaled_lanes,
    /// One line at a time, by plain_loop and then by rescaled_loop. It is the first method for a
    /// batch that has too few lines to repay moving them into lanes.
    line_by_line,
};

struct BatchProblem {
    std::size_t lines;
    bool wants_exponents;
};

constexpr BatchMethod plan(const BatchProblem& p, const RecurrenceTuning& tuning) {
    if (p.lines < tuning.batch_lines) return BatchMethod::line_by_line;
    return p.wants_exponents ? BatchMethod::rescaled_lanes : BatchMethod::plain_lanes;
}

struct FamilyProblem {
    Form form;
    std::size_t parameters;
    bool driven;
    bool has_strips;  ///< The plan for one parameter's recurrence would be strips.
};

/// A family has the methods of a batch, in recurrence/family.hpp, with a parameter for each line.
/// Lanes take the time of one plain loop for a whole register of parameters, so strips win only for
/// very few. A homogeneous short form rescales from the start, since that costs it little.
constexpr BatchMethod plan(const FamilyProblem& p, const RecurrenceTuning& tuning) {
    const bool is_short = p.form == Form::last_values;
    if (p.has_strips && p.parameters > 0 &&
        p.parameters < (is_short ? tuning.family_parameters : 2))
        return BatchMethod::line_by_line;
    return is_short && !p.driven ? BatchMethod::rescaled_lanes : BatchMethod::plain_lanes;
}

}  // namespace stripwise::detail::recurrence
