#pragma once

#include <atomic>
#include <optional>

#include "lines/batch.hpp"
#include "lines/walk.hpp"
#include "recurrence/describe.hpp"
#include "strips/affine/serial.hpp"
#include "support/inline_vector.hpp"

// A recurrence on each line of an array or of a batch. Each line is the plain loop, in a lane or on
// its own, so no strips are cut and nothing is matched. plan.hpp describes the methods.
namespace stripwise::detail::recurrence {

/// Recurrences of order 1 or 2. The grid has a row for each step, and at least one line.
template <class T>
struct LineRecurrences {
    LineGrid grid;
    std::size_t order;
    bool driven, backward;
    /// The terms and then the driving term, which is -0 if there is none. Their rows are in the
    /// caller's order.
    Lines<const T> arrays[3];
    Lines<const T> starts;  ///< In the order of iteration.
};

/// The coefficients of a batch as they lie in memory, as if they were one forward recurrence.
template <class T>
Description<T> describe_all(const RecurrenceBatch<T>& batch) {
    const Recurrence<T>& r = Access::recurrence(batch);
    return describe<T>(Access::terms(r).first(batch.order()), Access::driving(r), false);
}

template <class T>
LineRecurrences<T> recurrences_of(const RecurrenceBatch<T>& batch, const T* starts) {
    const BatchShape shape = batch.shape();
    const Description<T> all = describe_all(batch);
    LineRecurrences<T> lines{grid_of(shape),
                             all.order(),
                             all.driven(),
                             Access::backward(Access::recurrence(batch)),
                             {},
                             lines_of(starts, all.order(), shape)};
    for (std::size_t j = 0; j <= all.order(); ++j) {
        const auto [data, stride] = all.steps.arrays[j];
        lines.arrays[j] =
            stride != 0 ? lines_of(data, shape.size, shape) : Lines<const T>{data, 0, {}};
    }
    return lines;
}

/// One call on some lines, whose arrays have been checked. Each write function returns the last
/// method in the order of BatchMethod that any line needed. The host's floating-point state must be
/// guarded by a QuietArithmetic.
template <class T>
class LineRun {
public:
    /// Without a `method`, it follows the plan.
    LineRun(const LineRecurrences<T>& lines, int threads, std::optional<BatchMethod> method = {})
        : lines_(lines), threads_(threads), forced_(method) {
        for (std::size_t j = 0; j <= order(); ++j)
            lines_.arrays[j] = in_step_order(lines.arrays[j], steps());
    }

    /// The long form without its starts: x has a row for each step, and may be the driving term.
    BatchMethod write_new(const Lines<T>& x) {
        x_ = in_step_order(x, steps());
        return run_long_form();
    }

    /// The long form: x has a row for each start too.
    BatchMethod write_all(const Lines<T>& x) {
        copied_starts_ = in_step_order(x, steps() + order());
        if (steps() > 0) x_ = copied_starts_.from_row(static_cast<std::ptrdiff_t>(order()));
        return run_long_form();
    }

    /// The short form with exponents, for a grid with one other axis.
    BatchMethod write_scaled(LastValues<T>* ends) {
        return for_each_panel(
            true, lines_per_look, [&](const LineGroup<T>& group, const LinePanel& panel) {
                run_rescaled(group, [&](std::size_t s, const LoopState<T>& end) {
                    ends[panel.position + s] = {order() == 2 ? end.values[0] : T{0},
                                                end.values[order() - 1], end.exponent};
                });
            });
    }

    /// The short form, rounded to T. `ends` may be the starts.
    BatchMethod write_rounded(const Lines<T>& ends) {
        ends_ = ends;
        return for_each_panel(
            false, lines_per_look,
            [&](const LineGroup<T>& group, const LinePanel&) { run_rounded(group); });
    }

private:
    /// So many lines share one look at the floating-point flags.
    static constexpr std::size_t lines_per_look = 16 * most_strips<T>;

    std::size_t order() const { return lines_.order; }
    std::size_t steps() const { return lines_.grid.rows; }

    template <class Entry>
    Lines<Entry> in_step_order(const Lines<Entry>& lines, std::size_t rows) const {
        return lines_.backward && rows > 0 ? lines.reversed(rows) : lines;
    }

    BatchMethod run_long_form() {
        // Wide panels stream best, but each thread needs one.
        constexpr std::size_t widest = 16'384 / sizeof(T);
        const std::size_t share =
            divide_up(lines_.grid.count(), threads_ * most_strips<T>) * most_strips<T>;
        return for_each_panel(
            false, std::min(widest, share),
            [&](const LineGroup<T>& group, const LinePanel&) { run_plain(group); });
    }

    /// Calls run(group, panel) for each panel of up to `width` lines, on threads.
    template <class Run>
    BatchMethod for_each_panel(bool wants_exponents, std::size_t width, const Run& run) {
        const Lines<const T>* const arrays = lines_.arrays;
        const LineStrides leading = x_.data != nullptr      ? x_.strides
                                    : arrays[0].is_shared() ? arrays[order()].strides
                                                            : arrays[0].strides;
        const LineWalk walk(lines_.grid,
                            {leading, arrays[0].strides, arrays[1].strides, arrays[order()].strides,
                             lines_.starts.strides, copied_starts_.strides, ends_.strides},
                            table_.shape.strips);
        method_ =
            forced_.value_or(plan(BatchProblem{walk.run(), wants_exponents}, tuning().recurrence));
        const bool is_alone = method_ == BatchMethod::line_by_line;
        // Long lines that run alone are dealt out one by one.
        const Panels panels(walk, is_alone && threads_ > 1 ? 1 : width,
                            is_alone ? 1 : most_strips<T>, sizeof(T));
        panels.share(threads_, [&](std::size_t, std::size_t first, std::size_t last) {
            for (; first < last; ++first) {
                const LinePanel panel = panels[first];
                const auto of = [&](const auto& lines) { return walk.from(lines, panel.index); };
                run({steps(),
                     panel.count,
                     {of(arrays[0]), of(arrays[1]), of(arrays[2])},
                     of(lines_.starts),
                     of(copied_starts_),
                     of(x_),
                     of(ends_),
                     nullptr,
                     panels.prefetches()},
                    panel);
            }
        });
        if (any_alone_) return BatchMethod::line_by_line;
        return any_rescaled_ ? std::max(method_, BatchMethod::rescaled_lanes) : method_;
    }

    /// Line s of a group, as a recurrence of its own.
    Description<T> line(const LineGroup<T>& group, std::size_t s) const {
        Description<T> r;
        r.size = steps();
        r.steps.order = order();
        r.steps.driven = lines_.driven;
        r.callbacks[0] = r.callbacks[1] = r.callbacks[2] = nullptr;
        for (std::size_t j = 0; j <= order(); ++j)
            r.steps.arrays[j] = {group.arrays[j].at(0, s), group.arrays[j].row_stride};
        return r;
    }

    LoopState<T> start_of(const LineGroup<T>& group, std::size_t s) const {
        return {{*group.starts.at(0, s), *group.starts.at(order() - 1, s)}, 0};
    }

    /// The plain loop.
    void run_plain(const LineGroup<T>& group) const {
        if (method_ != BatchMethod::line_by_line) return table_.run_lines[order() - 1](group);
        for (std::size_t s = 0; s < group.count; ++s) {
            LoopState<T> state = start_of(group, s);
            const auto write_state = [&](const Strided2D<T>& to) {
                for (std::size_t j = 0; j < order() && to.data != nullptr; ++j)
                    *to.at(j, s) = state.values[j];
            };
            T unused;
            write_state(group.copied_starts);
            if (steps() > 0)
                plain_loop(line(group, s), steps(), state.values,
                           group.x.data == nullptr
                               ? Strided<T>{&unused, 0}
                               : Strided<T>{group.x.at(0, s), group.x.row_stride});
            write_state(group.ends);
        }
    }

    /// Runs the plain loop, whose last values stand unless it left the range of T.
    void run_rounded(LineGroup<T> group) {
        // Ends that overwrite the starts would leave nothing to start again from.
        InlineVector<T, 2 * lines_per_look> kept(
            group.ends.data == group.starts.data ? order() * group.count : 0);
        for (std::size_t j = 0; j < order() && !kept.empty(); ++j) {
            for (std::size_t s = 0; s < group.count; ++s)
                kept[j * group.count + s] = *group.starts.at(j, s);
        }
        if (!kept.empty())
            group.starts = {kept.data(), static_cast<std::ptrdiff_t>(group.count), 1};
        take_range_flags();
        run_plain(group);
        const RangeFlags flags = take_range_flags();
        if (!flags.any() || (!flags.overflow && are_all_stable(group))) return;
        run_rescaled(group, [&](std::size_t s, const LoopState<T>& end) {
            for (std::size_t j = 0; j < order(); ++j) {
                // A value that has only decayed into the subnormal range keeps the plain loop's
                // bits, as it would if all lines were stable.
                const T rounded = times_power_of_two(end.values[j], end.exponent);
                T& plain = *group.ends.at(j, s);
                if (!(std::abs(plain - rounded) < std::numeric_limits<RealOf<T>>::min()))
                    plain = rounded;
            }
        });
    }

    /// Whether are_stable holds for all lines of a group. What they lose to underflow then stays
    /// negligible, except beside a last value that is itself near the bottom of the range.
    bool are_all_stable(const LineGroup<T>& group) const {
        double gain = 0;
        for (std::size_t j = 0; j < order(); ++j)
            gain += largest_modulus(group.arrays[j], group.count);
        for (std::size_t s = 0; s < group.count; ++s) {
            if (!are_stable(line(group, s).steps, gain)) return false;
        }
        return true;
    }

    double largest_modulus(const Strided2D<const T>& lines, std::size_t count) const {
        const std::size_t rows = lines.row_stride == 0 ? 1 : steps(),
                          own = lines.lane_stride == 0 ? 1 : count;
        // The kernel takes entries that lie end to end: a row, a line, or else a single one.
        const bool by_rows = lines.lane_stride == 1,
                   by_lines = !by_rows && std::abs(lines.row_stride) == 1;
        double largest = 0;
        for (std::size_t s = 0; s < (by_rows ? 1 : own); ++s) {
            for (std::size_t i = 0; i < (by_lines ? 1 : rows); ++i) {
                const T* first = lines.at(by_lines && lines.row_stride < 0 ? rows - 1 : i, s);
                largest = std::max<double>(largest, table_.largest_modulus(first, by_rows    ? own
                                                                                  : by_lines ? rows
                                                                                             : 1));
            }
        }
        return largest;
    }

    /// Calls write(s, last values) for each line s of a group. If a bundle's worth of them leaves
    /// the range of T in spite of rescaling, each of those runs on its own.
    STRIPWISE_NOINLINE void run_rescaled(
        const LineGroup<T>& all, FunctionView<void(std::size_t, const LoopState<T>&)> write) {
        any_rescaled_ = true;
        T ends[2 * most_strips<T>];
        std::int64_t exponents[most_strips<T>];
        LineGroup<T> group = all;
        group.ends = {ends, most_strips<T>, 1};
        group.exponents = &exponents;
        for (std::size_t first = 0; first < all.count; first += group.count) {
            group.count = std::min(table_.shape.strips, all.count - first);
            group.starts = all.starts.from_lane(first);
            for (std::size_t j = 0; j <= order(); ++j)
                group.arrays[j] = all.arrays[j].from_lane(first);
            bool in_lanes = method_ != BatchMethod::line_by_line && steps() <= most_rescaled_steps;
            if (in_lanes) {
                take_range_flags();
                table_.run_lines[order() - 1](group);
                in_lanes = !take_range_flags().any();
            }
            if (!in_lanes) any_alone_ = true;
            for (std::size_t s = 0; s < group.count; ++s) {
                LoopState<T> state = start_of(group, s);
                if (in_lanes) {
                    const T values[2] = {ends[s], ends[(order() - 1) * most_strips<T> + s]};
                    state = as_result<T>(values, order(), exponents[s], lines_.driven);
                } else {
                    last_by_loop(line(group, s), steps(), state);
                }
                write(first + s, state);
            }
        }
    }

    const RecurrenceKernels<T>& table_ = recurrence_kernels<T>();
    LineRecurrences<T> lines_;                 ///< With its rows in the order of the steps.
    Lines<T> copied_starts_{}, x_{}, ends_{};  ///< As in LineGroup.
    int threads_;
    std::optional<BatchMethod> forced_;
    BatchMethod method_{};
    std::atomic<bool> any_rescaled_ = false, any_alone_ = false;
};

}  // namespace stripwise::detail::recurrence
