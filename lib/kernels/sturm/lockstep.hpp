#pragma once

#include "kernels/sturm/table.hpp"
#include "stripwise/lanes/rescale.hpp"

// The one loop behind all kernels of table.hpp, whether the lanes hold strips or shifts.
namespace stripwise::detail::STRIPWISE_TARGET::sturm {

using V = Pack<double>;
inline constexpr std::size_t width = V::width;

/// Rows between rescalings by a power of two. A Scheme's headroom must be such that this many of
/// its steps neither overflow nor, as a rule, underflow.
inline constexpr std::size_t rescale_period = 32;

/// The two coefficients of a row in each lane. The Scheme's step says what they mean.
struct Row {
    V a, b;
};

/// One SturmState in each lane. The values are multiplied by Scheme::headroom, a power of two.
struct Sequences {
    V previous, lead;
    Exponents<double> exponents;
    /// How often `previous` went from positive to negative, counting a negative start. That is
    /// cheaper to count than sign changes, which are twice this, less one if `previous` is now
    /// negative.
    Bits<double> to_negative;
    /// The least max(|previous|, |lead|) just before a rescaling, which shows an underflow.
    V least_size;
};

template <class Scheme>
STRIPWISE_INLINE Sequences start_sequences(V previous, V lead) {
    return {previous * Scheme::headroom, lead * Scheme::headroom, {}, sign_bit(previous), 1.0};
}

/// Starts each lane from state_of(lane).
template <class Scheme, class StateOf>
STRIPWISE_INLINE Sequences load_sequences(const StateOf& state_of) {
    double previous[width], lead[width];
    for (std::size_t lane = 0; lane < width; ++lane) {
        const SturmState state = state_of(lane);
        previous[lane] = state.previous;
        lead[lane] = state.lead;
    }
    return start_sequences<Scheme>(V::load(previous), V::load(lead));
}

/// The lanes whose values came within 2^62 of the subnormal range, and so may have lost digits.
STRIPWISE_INLINE Mask<double> underflowed(const Sequences& s) { return s.least_size < 0x1p-960; }

/// Calls visit(lane, state) for the first `count` lanes. The state has the lane's values, which are
/// NaN after an underflow, and its exponent and sign changes since start_sequences. A negative
/// start counts as one change.
template <class Scheme, class Visit>
STRIPWISE_INLINE void for_each_state(const Sequences& s, std::size_t count, const Visit& visit) {
    double previous[width], lead[width];
    std::int64_t exponent[width], changes[width];
    const V lower = select(underflowed(s), V(builtin::not_a_number), V(1 / Scheme::headroom));
    (s.previous * lower).store(previous);
    (s.lead * lower).store(lead);
    s.exponents.sum.store(exponent);
    (s.to_negative + s.to_negative - sign_bit(s.previous)).store(changes);
    for (std::size_t lane = 0; lane < count; ++lane) {
        visit(lane, SturmState{previous[lane], lead[lane], exponent[lane], changes[lane]});
    }
}

/// Updates the state from which a lane started, given the `end` that for_each_state reports for it.
STRIPWISE_INLINE void extend(SturmState& state, const SturmState& end) {
    const std::int64_t negative_start = builtin::sign_bit(state.previous) ? 1 : 0;
    state = {end.previous, end.lead, state.exponent + end.exponent,
             state.changes + end.changes - negative_start};
}

/// Advances `count` registers of sequences over `rows` rows, then rescales them.
/// `lanes` says what the lanes hold: lanes.row(i, k) and lanes.shift(k) are the coefficients and
/// the shift of register k, and Assignment::counted(k) is whether its sign changes are wanted.
template <class Scheme, std::size_t count, class Assignment>
STRIPWISE_INLINE void advance(Sequences* sequences, const Assignment& lanes, std::size_t rows) {
    V previous[count], lead[count];
    Bits<double> to_negative[count];
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < count; ++k) {
        previous[k] = sequences[k].previous;
        lead[k] = sequences[k].lead;
        to_negative[k] = sequences[k].to_negative;
    }
    // Two rows at a time, since one test of the sign bits serves both.
    const auto step = [&](std::size_t i, bool twice) STRIPWISE_INLINE_LAMBDA {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < count; ++k) {
            const V first = previous[k];
            Scheme::step(lanes.row(i, k), lanes.shift(k), previous[k], lead[k]);
            const V second = previous[k];
            if (twice) Scheme::step(lanes.row(i + 1, k), lanes.shift(k), previous[k], lead[k]);
            if (Assignment::counted(k))
                to_negative[k] = to_negative[k] + turns_negative(first, second, previous[k]);
        }
    };
    for (std::size_t i = 0; i + 1 < rows; i += 2) {
        lanes.prefetch_ahead(i);
        step(i, true);
    }
    if (Assignment::odd_lengths && rows % 2 != 0) step(rows - 1, false);

    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < count; ++k) {
        Sequences& s = sequences[k];
        const V size = max_magnitude(previous[k], lead[k]);
        const V factor = s.exponents.take(size);
        s.exponents.sum = s.exponents.sum - Bits<double>::all(Scheme::headroom_exponent);
        s.previous = previous[k] * factor * Scheme::headroom;
        s.lead = lead[k] * factor * Scheme::headroom;
        s.to_negative = to_negative[k];
        s.least_size = min(s.least_size, size);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::sturm
