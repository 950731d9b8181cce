#pragma once

#include <bit>

#include "kernels/filter/sections.hpp"

// A signal cut into blocks of strips. All sections work on a block while it is in the first-level
// cache, and each one's run also takes the sums for the next.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// Two registers of strips hide the two multiply-adds that a step waits for.
template <class T>
using Row = Pack<T>[2];

template <class T>
inline constexpr std::size_t strips = 2 * Pack<T>::width;

/// A state for each strip.
template <class T>
struct States {
    Row<T> first, second;

    STRIPWISE_INLINE void add_sample(std::size_t g, Pack<T> sample, const T* response) {
        first[g] = fma(sample, Pack<T>(response[0]), first[g]);
        second[g] = fma(sample, Pack<T>(response[1]), second[g]);
    }

    STRIPWISE_INLINE void scale(Pack<T> factor) {
        *this = {{first[0] * factor, first[1] * factor}, {second[0] * factor, second[1] * factor}};
    }

    /// Adds a matrix, whose entry k is entry(k), times a state.
    template <class Entry>
    STRIPWISE_INLINE void add_product(std::size_t g, const Entry& entry, Pack<T> p, Pack<T> q) {
        first[g] = fma(entry(0), p, fma(entry(1), q, first[g]));
        second[g] = fma(entry(2), p, fma(entry(3), q, second[g]));
    }
};

template <std::size_t distance>
struct Earlier {
    static constexpr std::size_t source(std::size_t lane, std::size_t width) {
        return width + lane - distance;
    }
};

/// Register g of a row whose strips have all moved on by a distance, with zeros behind them.
template <std::size_t distance, class T>
STRIPWISE_INLINE Pack<T> moved_on(const Row<T>& row, std::size_t g) {
    return shuffle<Earlier<distance>>(g == 0 ? Pack<T>(0) : row[0], row[g]);
}

/// Where each strip would end from rest. The halves of a strip are summed side by side.
template <class T>
STRIPWISE_INLINE States<T> find_ends(const T (*responses)[2], const Row<T>* rows,
                                     std::size_t length) {
    States<T> early{}, late{};
    for (std::size_t i = 0, j = length / 2; j < length; ++i, ++j) {
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < 2; ++g) {
            early.add_sample(g, rows[i][g], responses[i]);
            late.add_sample(g, rows[j][g], responses[j]);
        }
    }
    return {{early.first[0] + late.first[0], early.first[1] + late.first[1]},
            {early.second[0] + late.second[0], early.second[1] + late.second[1]}};
}

template <class T>
STRIPWISE_INLINE States<T> moved_on_by_one(const States<T>& states) {
    return {{moved_on<1>(states.first, 0), moved_on<1>(states.first, 1)},
            {moved_on<1>(states.second, 0), moved_on<1>(states.second, 1)}};
}

/// Adds to each strip's sheared state what those of the earlier strips have become there. The scan
/// doubles its reach at each step.
template <class T>
STRIPWISE_INLINE void carry_forward(const StripBases<T>& bases, States<T>& starts) {
    unroll<std::countr_zero(strips<T>)>([&](auto doubling) STRIPWISE_INLINE_LAMBDA {
        constexpr std::size_t distance = std::size_t{1} << doubling;
        const auto entry = [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
            return Pack<T>(bases.doublings[doubling][k]);
        };
        STRIPWISE_UNROLL
        for (std::size_t g = 2; g > 0; --g)
            starts.add_product(g - 1, entry, moved_on<distance>(starts.first, g - 1),
                               moved_on<distance>(starts.second, g - 1));
    });
}

template <class T>
STRIPWISE_INLINE Pack<T> with_first_lane(T value, Pack<T> others) {
    const Pack<T> marks =
        lanes_from<T>([](std::size_t lane) STRIPWISE_INLINE_LAMBDA { return lane == 0; });
    return select(marks > T{0}, Pack<T>(value), others);
}

/// The start of each strip, from where each would end from rest and the state before the block.
template <class T>
STRIPWISE_INLINE States<T> match(const StripBases<T>& bases, Pack<T> shear, const States<T>& ends,
                                 const T* state) {
    using V = Pack<T>;
    States<T> starts = moved_on_by_one(ends);
    carry_forward(bases, starts);
    // Without the remainders, a filter that never forgets would drift by a rounding in each block.
    const V first = state[0], second = fma(shear, first, V(state[1]));
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < 2; ++g) {
        const std::size_t at = g * V::width;
        starts.add_product(
            g,
            [&](std::size_t k)
                STRIPWISE_INLINE_LAMBDA { return V::load(bases.remainders[k] + at); },
            first, second);
        starts.add_product(
            g,
            [&](std::size_t k) STRIPWISE_INLINE_LAMBDA { return V::load(bases.to_strips[k] + at); },
            first, second);
        starts.second[g] = fnma(shear, starts.first[g], starts.second[g]);
    }
    // The first strip starts as the loop would, with no rounding.
    starts.second[0] = with_first_lane(state[1], starts.second[0]);
    return starts;
}

/// Strips are too many and too short for the hardware's prefetchers. Zeros ask for nothing.
struct NextBlock {
    std::uintptr_t x = 0, y = 0;
};

/// Runs the strips from their starts to their ends. Returns the sums for the next section.
template <class T>
STRIPWISE_INLINE States<T> run_strips(const Section<T> section, const T (*responses)[2],
                                      Row<T>* rows, std::size_t length, States<T>& states,
                                      NextBlock next) {
    States<T> sums{};
    for (std::size_t i = 0; i < length; ++i) {
        if (next.x != 0) {
            prefetch_bytes(next.x + i * sizeof *rows, sizeof *rows);
            prefetch_bytes(next.y + i * sizeof *rows, sizeof *rows);
        }
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < 2; ++g) {
            const Pack<T> y = step(section, rows[i][g], states.first[g], states.second[g]);
            rows[i][g] = y;
            sums.add_sample(g, y, responses[i]);
        }
    }
    return sums;
}

/// The same, and then closes the gap between each strip's end and the next one's start by adding a
/// solution with no input.
template <class T>
STRIPWISE_NOINLINE States<T> run_and_mend(const Section<T> section, const SectionBases<T>& bases,
                                          std::size_t level, const T (*responses)[2], Row<T>* rows,
                                          States<T>& given, NextBlock next) {
    using V = Pack<T>;
    const std::size_t length = longest_filter_strip >> level;
    States<T> ends = given;
    run_strips(section, responses, rows, length, ends, next);

    States<T> gaps = moved_on_by_one(ends), sums{};
    const V shear = bases.shear;
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < 2; ++g) {
        gaps.first[g] = gaps.first[g] - given.first[g];
        gaps.second[g] = fma(shear, gaps.first[g], gaps.second[g] - given.second[g]);
    }
    gaps.first[0] = with_first_lane(T{0}, gaps.first[0]);
    gaps.second[0] = with_first_lane(T{0}, gaps.second[0]);
    carry_forward(bases.lengths[level], gaps);
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < 2; ++g) gaps.second[g] = fnma(shear, gaps.first[g], gaps.second[g]);

    for (std::size_t i = 0; i < length; ++i) {
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < 2; ++g) {
            const V change = gaps.first[g], y = rows[i][g] + change;
            gaps.first[g] = fnma(V(section.a1), change, gaps.second[g]);
            gaps.second[g] = V(-section.a2) * change;
            rows[i][g] = y;
            sums.add_sample(g, y, responses[i]);
        }
    }
    given = {{ends.first[0] + gaps.first[0], ends.first[1] + gaps.first[1]},
             {ends.second[0] + gaps.second[0], ends.second[1] + gaps.second[1]}};
    return sums;
}

template <class T>
STRIPWISE_INLINE States<T> run_section(const Section<T>& section, const SectionBases<T>& bases,
                                       std::size_t level, const T (*responses)[2], Row<T>* rows,
                                       States<T>& states, NextBlock next = {}) {
    if (!bases.mends_joints)
        return run_strips(section, responses, rows, longest_filter_strip >> level, states, next);
    States<T> in_memory = states;
    const States<T> sums = run_and_mend(section, bases, level, responses, rows, in_memory, next);
    states = in_memory;
    return sums;
}

template <class T>
STRIPWISE_INLINE T strip_of(const Row<T>& row, std::size_t strip) {
    T value;
    builtin::copy_bytes(&value, reinterpret_cast<const unsigned char*>(row) + strip * sizeof(T),
                        sizeof(T));
    return value;
}

/// From the first strip whose start is not finite, the loop runs. It says what becomes of an
/// infinity, and may not overflow where the sums did.
template <class T>
STRIPWISE_COLD States<T> run_with_faults(const Section<T>& section, const SectionBases<T>& bases,
                                         std::size_t level, const T (*responses)[2], Row<T>* rows,
                                         States<T> states, T* state) {
    const std::size_t length = longest_filter_strip >> level;
    std::size_t first = 0;
    while (strip_of<T>(states.second, first) * 0 == 0) ++first;
    T values[longest_filter_strip * strips<T>] = {};
    builtin::copy_bytes(values, rows, length * sizeof *rows);
    run_section(section, bases, level, responses, rows, states);
    if (first > 0) {
        state[0] = strip_of<T>(states.first, first - 1);
        state[1] = strip_of<T>(states.second, first - 1);
    }
    for (std::size_t s = 0; s < strips<T>; ++s) {
        if (s >= first) run_few<T, 1>(&section, values + s, values + s, strips<T>, length, state);
        for (std::size_t i = 0; i < length && s < first; ++i)
            values[i * strips<T> + s] = strip_of<T>(rows[i], s);
    }
    builtin::copy_bytes(static_cast<void*>(rows), values, length * sizeof *rows);
    States<T> sums{};
    for (std::size_t k = 0; k < 2 * length; ++k)
        sums.add_sample(k % 2, rows[k / 2][k % 2], responses[k / 2]);
    return sums;
}

/// Filters a block in lane order, and takes the state across it.
template <class T>
STRIPWISE_NOINLINE void run_block(const Cascade<T>& cascade, std::size_t level, Row<T>* rows,
                                  T* state, NextBlock next) {
    const std::size_t length = longest_filter_strip >> level;
    const auto responses = [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        return cascade.bases[lesser(k, cascade.size - 1)].responses +
               (longest_filter_strip - length);
    };
    States<T> ends = find_ends<T>(responses(0), rows, length);
    for (std::size_t k = 0; k < cascade.size; ++k, state += 2, next = {}) {
        const SectionBases<T>& bases = cascade.bases[k];
        if (bases.unit != 1) [[unlikely]]
            ends.scale(bases.unit);
        States<T> states = match<T>(bases.lengths[level], bases.shear, ends, state);
        const Pack<T> zero = T{0};
        if (!all(equal(add_fault(add_fault(zero, states.second[0]), states.second[1]), zero))) {
            ends = run_with_faults(cascade.sections[k], bases, level, responses(k + 1), rows,
                                   states, state);
            continue;
        }
        ends = run_section(cascade.sections[k], bases, level, responses(k + 1), rows, states, next);
        const Row<T> last = {states.first[1], states.second[1]};
        state[0] = strip_of<T>(last, Pack<T>::width - 1);
        state[1] = strip_of<T>(last, strips<T> - 1);
    }
}

/// Returns how many samples it has done.
template <class T>
STRIPWISE_NOINLINE std::size_t run_blocks(const Cascade<T>& cascade, const Table2D<const T>& x,
                                          const Table2D<T>& y, std::size_t n, T* state) {
    const std::size_t stride = x.row_step;
    Row<T> rows[longest_filter_strip];
    std::size_t done = 0;
    for (std::size_t level = 0; level < strip_lengths; ++level) {
        const std::size_t length = longest_filter_strip >> level;
        for (; n - done >= length * strips<T>; done += length * strips<T>) {
            stage<T>({x.data + done * stride, stride, length * stride}, 0, length, {}, rows[0]);
            const std::size_t ahead = (done + length * strips<T>)*sizeof(T);
            const bool is_long = stride == 1 && n * sizeof(T) > 1 << 17;
            run_block(cascade, level, rows, state,
                      is_long ? NextBlock{address_of(x.data) + ahead, address_of(y.data) + ahead}
                              : NextBlock{});
            unstage<T>({y.data + done * stride, stride, length * stride}, length, {}, 0, rows[0]);
        }
    }
    return done;
}

template <class T>
void run(const Cascade<T>& cascade, const Table2D<const T>& x, const Table2D<T>& y, std::size_t n,
         T* state) {
    std::size_t done = 0;
    if constexpr (Pack<T>::width > 1) {
        if (n >= (longest_filter_strip >> (strip_lengths - 1)) * strips<T> &&
            cascade.bases != nullptr)
            done = run_blocks(cascade, x, y, n, state);
    }
    const std::size_t stride = x.row_step;
    if (done < n)
        run_serially(cascade.sections, cascade.size, x.data + done * stride, y.data + done * stride,
                     stride, n - done, state);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
