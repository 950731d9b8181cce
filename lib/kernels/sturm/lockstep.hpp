#pragma once

#include "kernels/rescale.hpp"
#include "kernels/sturm/table.hpp"

// The one loop behind every sign count, whether the lanes hold strips or shifts.
namespace stripwise::detail::STRIPWISE_TARGET::sturm {

using V = Pack<double>;
inline constexpr std::size_t width = V::width;

/// Rows between rescalings. Each form leaves room for this many of its worst steps.
inline constexpr std::size_t rescale_period = 32;

/// The two coefficients of a row, as a source staged them.
struct Row {
    V a, b;
};

/// One SturmState per lane, with the mantissas raised by 2^Form::headroom.
struct Sequences {
    V previous, lead;
    Exponents<double> exponents;
    /// How often `previous` turned negative. Two changes make a turn.
    Bits<double> turns;
    /// The least size seen at a rescaling, to notice an underflow.
    V least_size;
};

template <class Form>
STRIPWISE_INLINE Sequences start_sequences(V previous, V lead) {
    return {previous * Form::headroom, lead * Form::headroom, {}, sign_bit(previous), 1.0};
}

/// Starts each lane from state_of(lane).
template <class Form, class StateOf>
STRIPWISE_INLINE Sequences load_sequences(const StateOf& state_of) {
    double previous[width], lead[width];
    for (std::size_t lane = 0; lane < width; ++lane) {
        const SturmState state = state_of(lane);
        previous[lane] = state.previous;
        lead[lane] = state.lead;
    }
    return start_sequences<Form>(V::load(previous), V::load(lead));
}

STRIPWISE_INLINE Mask<double> underflowed(const Sequences& s) { return s.least_size < 0x1p-960; }

/// Calls visit(lane, state) with each lane's new values, and the exponent and changes since the
/// start. Counting by turns makes the changes one too many after a negative start.
template <class Form, class Visit>
STRIPWISE_INLINE void for_each_state(const Sequences& s, std::size_t count, const Visit& visit) {
    double previous[width], lead[width];
    std::int64_t exponent[width], changes[width];
    const V lower = select(underflowed(s), V(builtin::not_a_number), V(1 / Form::headroom));
    (s.previous * lower).store(previous);
    (s.lead * lower).store(lead);
    s.exponents.sum.store(exponent);
    (s.turns + s.turns - sign_bit(s.previous)).store(changes);
    for (std::size_t lane = 0; lane < count; ++lane) {
        visit(lane, SturmState{previous[lane], lead[lane], exponent[lane], changes[lane]});
    }
}

/// Moves `state` to the end that for_each_state reported for it.
STRIPWISE_INLINE void extend(SturmState& state, const SturmState& end) {
    const std::int64_t negative_start = builtin::sign_bit(state.previous) ? 1 : 0;
    state = {end.previous, end.lead, state.exponent + end.exponent,
             state.changes + end.changes - negative_start};
}

/// Advances `count` registers of sequences over `rows` rows, then rescales them.
/// For register k, plan.row(i, k) and plan.shift(k) give the coefficients, and Plan::counted(k)
/// says whether its signs matter.
template <class Form, std::size_t count, class Plan>
STRIPWISE_INLINE void advance(Sequences* sequences, const Plan& plan, std::size_t rows) {
    V previous[count], lead[count];
    Bits<double> turns[count];
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < count; ++k) {
        previous[k] = sequences[k].previous;
        lead[k] = sequences[k].lead;
        turns[k] = sequences[k].turns;
    }
    const auto step = [&](std::size_t i, bool twice) STRIPWISE_INLINE_LAMBDA {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < count; ++k) {
            const V first = previous[k];
            Form::step(plan.row(i, k), plan.shift(k), previous[k], lead[k]);
            const V second = previous[k];
            if (twice) Form::step(plan.row(i + 1, k), plan.shift(k), previous[k], lead[k]);
            if (Plan::counted(k)) turns[k] = turns[k] + turns_negative(first, second, previous[k]);
        }
    };
    for (std::size_t i = 0; i + 1 < rows; i += 2) {
        plan.look_ahead(i);
        step(i, true);
    }
    if (Plan::odd_lengths && rows % 2 != 0) step(rows - 1, false);

    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < count; ++k) {
        Sequences& s = sequences[k];
        const V size = max_magnitude(previous[k], lead[k]);
        const V factor = s.exponents.take(size);
        s.exponents.sum = s.exponents.sum - Bits<double>::all(Form::headroom_exponent);
        s.previous = previous[k] * factor * Form::headroom;
        s.lead = lead[k] * factor * Form::headroom;
        s.turns = turns[k];
        s.least_size = min(s.least_size, size);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::sturm
