#pragma once

#include "kernels/sturm/lockstep.hpp"

// The three sweeps of table.hpp, for any source. A source stages some rows in the first-level
// cache, and every shift then runs over them, so that memory is read once for all the shifts.
//
// A source S provides:
//   S::Form                               the step: see MatrixForm
//   S::stage(source, block, row, rows, StagedStrips&)
//   S::stage(source, stretch, StagedRows&)
//   S::with_form(staged.reach, shift, f)  calls f with the cheapest form that is exact here
namespace stripwise::detail::STRIPWISE_TARGET::sturm {

/// Two registers of strips, with two sequences each, hide the latency of a step.
inline constexpr std::size_t groups = 2;
/// Strips of this length lie 256 bytes apart modulo 4 KiB, and so do not compete for cache sets.
inline constexpr StripShape shape{groups * width, 8, 2016};
inline constexpr std::size_t shift_registers = 4;

/// Bounds on the staged |a| and |b|, for sources whose form depends on them.
struct Reach {
    double a, b;
};

struct StagedStrips {
    Row rows[rescale_period][groups];
    Reach reach;
};

struct StagedRows {
    static constexpr std::size_t capacity = 8 * rescale_period;
    alignas(64) double a[capacity], b[capacity];
    Reach reach;
};

/// Register 2g + j is sequence j of group g. Bases share a shift, and only the first is counted.
template <bool bases>
struct StripPlan {
    static constexpr bool odd_lengths = false;
    const StagedStrips& staged;
    V shifts[2];

    static constexpr bool counted(std::size_t k) { return !bases || k % 2 == 0; }
    STRIPWISE_INLINE Row row(std::size_t i, std::size_t k) const { return staged.rows[i][k / 2]; }
    STRIPWISE_INLINE V shift(std::size_t k) const { return shifts[bases ? 0 : k % 2]; }
};

struct ShiftPlan {
    static constexpr bool odd_lengths = true;
    const double *a, *b;
    const V* shifts;

    static constexpr bool counted(std::size_t /*k*/) { return true; }
    STRIPWISE_INLINE Row row(std::size_t i, std::size_t /*k*/) const { return {a[i], b[i]}; }
    STRIPWISE_INLINE V shift(std::size_t k) const { return shifts[k]; }
};

using StripSequences = Sequences[2 * groups];

template <class Form, bool bases>
[[gnu::noinline]] void advance_strips(Sequences* sequences, const StagedStrips& staged,
                                      std::size_t rows, double shift, double margin) {
    advance<Form, 2 * groups>(sequences, StripPlan<bases>{staged, {shift - margin, shift + margin}},
                              rows);
}

/// `margins` is null for the bases. start(staged) sets the sequences once the first rows are known.
template <class S, bool bases, class Start>
STRIPWISE_INLINE void sweep_strips(const void* source, Block block, const double* shifts,
                                   const double* margins, std::size_t count,
                                   StripSequences* sequences, const Start& start) {
    StagedStrips staged;
    for (std::size_t row = 0; row < block.strip_length; row += rescale_period) {
        const std::size_t rows = lesser(rescale_period, block.strip_length - row);
        S::stage(*static_cast<const typename S::Source*>(source), block, row, rows, staged);
        if (row == 0) start(staged);
        for (std::size_t k = 0; k < count; ++k) {
            S::with_form(staged.reach, __builtin_fabs(shifts[k]), [&](auto form) {
                advance_strips<decltype(form), bases>(sequences[k], staged, rows, shifts[k],
                                                      bases ? 0 : margins[k]);
            });
        }
    }
}

template <class S>
void bases(const void* source, Block block, const double* shifts, std::size_t count,
           SturmTransfer* transfers, std::size_t stride) {
    using Form = typename S::Form;
    StripSequences sequences[most_shifts_by_strips];
    double slopes[most_shifts_by_strips][shape.strips];
    sweep_strips<S, true>(source, block, shifts, nullptr, count, sequences, [&](auto& staged) {
        for (std::size_t k = 0; k < count; ++k) {
            for (std::size_t g = 0; g < groups; ++g) {
                const V slope = Form::smooth_slope(staged.rows[0][g], shifts[k]);
                slope.store(slopes[k] + g * width);
                sequences[k][2 * g] = start_sequences<Form>(0.0, 1.0);
                sequences[k][2 * g + 1] = start_sequences<Form>(1.0, slope);
            }
        }
    });
    for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t g = 0; g < groups; ++g) {
            SturmTransfer* out = transfers + k * stride + g * width;
            for_each_state<Form>(sequences[k][2 * g], width, [&](std::size_t s, SturmState end) {
                out[s].pinned = end;
                out[s].slope = slopes[k][g * width + s];
            });
            for_each_state<Form>(sequences[k][2 * g + 1], width,
                                 [&](std::size_t s, SturmState end) { out[s].smooth = end; });
        }
    }
}

template <class S>
void ranges(const void* source, Block block, const double* shifts, const double* margins,
            std::size_t count, SturmRange* ranges, std::size_t stride) {
    using Form = typename S::Form;
    StripSequences sequences[most_shifts_by_strips];
    const auto state = [&](std::size_t k, std::size_t j, std::size_t lane) -> SturmState& {
        SturmRange& range = ranges[k * stride + j / 2 * width + lane];
        return j % 2 == 0 ? range.low : range.high;
    };
    sweep_strips<S, false>(source, block, shifts, margins, count, sequences, [&](auto& /*staged*/) {
        for (std::size_t k = 0; k < count; ++k) {
            for (std::size_t j = 0; j < 2 * groups; ++j) {
                sequences[k][j] =
                    load_sequences<Form>([&](std::size_t lane) { return state(k, j, lane); });
            }
        }
    });
    for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t j = 0; j < 2 * groups; ++j) {
            for_each_state<Form>(sequences[k][j], width, [&](std::size_t lane, SturmState end) {
                extend(state(k, j, lane), end);
            });
        }
    }
}

template <class Form, std::size_t count>
[[gnu::noinline]] void advance_shifts(Sequences* sequences, const StagedRows& staged,
                                      std::size_t rows, const V* shifts, std::size_t period) {
    for (std::size_t row = 0; row < rows; row += period) {
        advance<Form, count>(sequences, ShiftPlan{staged.a + row, staged.b + row, shifts},
                             lesser(period, rows - row));
    }
}

template <class Form>
void advance_shifts(Sequences* sequences, std::size_t registers, const StagedRows& staged,
                    std::size_t rows, const V* shifts, std::size_t period) {
    for (std::size_t r = 0; r < registers; r += shift_registers) {
        if (registers - r == 1) {
            advance_shifts<Form, 1>(sequences + r, staged, rows, shifts + r, period);
        } else if (registers - r == 2) {
            advance_shifts<Form, 2>(sequences + r, staged, rows, shifts + r, period);
        } else {
            advance_shifts<Form, shift_registers>(sequences + r, staged, rows, shifts + r, period);
        }
    }
}

template <class S>
void across_shifts(const void* source, Stretch stretch, const double* shifts, std::size_t count,
                   SturmState* states) {
    using Form = typename S::Form;
    const std::size_t registers = (count + width - 1) / width;
    const std::size_t running = registers % shift_registers == 3 ? registers + 1 : registers;
    double padded[most_shifts_in_lanes], largest_shift = 0;
    for (std::size_t k = 0; k < running * width; ++k) {
        padded[k] = shifts[lesser(k, count - 1)];
        if (__builtin_fabs(padded[k]) > largest_shift) largest_shift = __builtin_fabs(padded[k]);
    }
    V shift_packs[most_shifts_in_lanes / width];
    Sequences sequences[most_shifts_in_lanes / width];
    StagedRows staged;

    // Only a contrived run of cancellations underflows. Rescaling every other row then saves it.
    for (std::size_t period = rescale_period;; period = 2) {
        for (std::size_t r = 0; r < running; ++r) {
            shift_packs[r] = V::load(padded + r * width);
            sequences[r] = load_sequences<Form>(
                [&](std::size_t lane) { return states[lesser(r * width + lane, count - 1)]; });
        }
        for (std::size_t row = 0; row < stretch.rows; row += StagedRows::capacity) {
            const std::size_t rows = lesser(StagedRows::capacity, stretch.rows - row);
            S::stage(*static_cast<const typename S::Source*>(source),
                     Stretch{stretch.first + row * stretch.stride, rows, stretch.stride}, staged);
            S::with_form(staged.reach, largest_shift, [&](auto form) {
                advance_shifts<decltype(form)>(sequences, running, staged, rows, shift_packs,
                                               period);
            });
        }
        bool lost = false;
        for (std::size_t r = 0; r < registers; ++r) lost = lost || any(underflowed(sequences[r]));
        if (!lost || period == 2) break;
    }
    for (std::size_t r = 0; r < registers; ++r) {
        for_each_state<Form>(
            sequences[r], lesser(width, count - r * width),
            [&](std::size_t lane, SturmState end) { extend(states[r * width + lane], end); });
    }
}

template <class S>
inline constexpr SturmKernelsFor<typename S::Source> table{{shape, shift_registers* width,
                                                            S::Form::previous_share, bases<S>,
                                                            ranges<S>, across_shifts<S>}};

}  // namespace stripwise::detail::STRIPWISE_TARGET::sturm
