#pragma once

#include <atomic>

#include "kernels/family/table.hpp"
#include "recurrence/run.hpp"
#include "strips/threads.hpp"
#include "stripwise/family.hpp"

// A family of recurrences: shared coefficients of type C, and a parameter z of type T. plan.hpp
// describes the methods.
namespace stripwise::detail::recurrence {

/// One call on a family. It is cut into tasks for threads, and those into groups of parameters that
/// fill the lanes. Each write function returns the last method in the order of BatchMethod that any
/// parameter needed. The host's floating-point state must be guarded by a QuietArithmetic.
template <class C, class T>
class FamilyRun {
public:
    FamilyRun(const RecurrenceFamily<C>& family, std::span<const T> z, T x0, T x1,
              const Options& options)
        : z_(z), start_{{x0, x1}, 0}, options_(options) {
        const Description<C> r = describe(Access::recurrence(family)),
                             slope = describe<C>({&Access::slope(family), 1}, nullptr, r.backward);
        backward_ = r.backward;
        family_ = {r.size,
                   r.any_computed && r.size > 0 ? r.read({0, r.size}, computed_[0]) : r.steps,
                   slope.steps.arrays[0]};
        if (slope.any_computed && r.size > 0)
            family_.slope = slope.read({0, r.size}, computed_[1]).arrays[0];
    }

    FamilyProblem problem(Form form) const {
        const Alone first(*this, T{});
        return {form, z_.size(), family_.steps.driven,
                plan_for(first.description(), form, options_).method == Method::strips};
    }

    /// The short form.
    BatchMethod write_ends(BatchMethod method, LastValues<T>* ends) {
        last_method_ = method;
        if (method == BatchMethod::line_by_line) {
            for (std::size_t j = 0; j < z_.size(); ++j) ends[j] = end_alone(j, options_.threads);
            return method;
        }
        for_each_range([&](std::size_t first, std::size_t last) {
            // Once some groups have left the range, their neighbours are likely to.
            const std::size_t at_once = table_.widths[1] * (family_.size < 512 ? 8 : 1);
            take_range_flags();
            while (method == BatchMethod::plain_lanes && first < last &&
                   try_plain(first, std::min(first + at_once, last), ends))
                first += at_once;
            for (; first < last; first += table_.widths[1]) run_rescaled(first, ends);
        });
        return last_method_;
    }

    /// The long form. Only a family of one parameter can run it line by line.
    BatchMethod write_all(BatchMethod method, T* x) const {
        const std::size_t n = family_.size, count = z_.size();
        if (method == BatchMethod::line_by_line) {
            const Alone alone(*this, z_[0]);
            Description<T> r = alone.description();
            LoopState<T> start = start_;
            run_long_form<T>(r, plan_for(r, Form::all_values, options_), start, {x, n + 2},
                             options_.threads);
            return method;
        }
        if (count == 0) return method;
        const Strided<T> rows = directed(x, n + 2, backward_, count);
        for (const std::size_t i : {0, 1}) std::fill_n(&rows[i], count, start_.values[i]);
        // A few rows at a time for all groups, so that the writes stay within a few pages.
        constexpr std::size_t rows_at_once = 16;
        for_each_range([&](std::size_t first, std::size_t last) {
            const std::size_t at_once = last - first > table_.widths[1] ? rows_at_once : n;
            for (std::size_t i = 0; i < n; i += at_once) {
                for (std::size_t j = first; j < last; j += table_.widths[1]) {
                    Group group(*this, j);
                    for (const std::size_t k : {0, 1})
                        group.lanes.starts[k] = {group.padded(&rows[i + k] + j, k), 1};
                    table_.plain(family_, i, std::min(i + at_once, n), group.lanes,
                                 {&rows[2] + j, rows.stride}, group.count);
                }
            }
        });
        return method;
    }

private:
    /// The parameters from `first` on that fill the lanes, at their start. Spare lanes repeat the
    /// last, so that they raise no floating-point flag of their own.
    struct Group {
        STRIPWISE_INLINE Group(const FamilyRun& run, std::size_t first)
            : count(std::min(run.table_.widths[1], run.z_.size() - first)),
              lanes{run.table_.widths[count > run.table_.widths[0] ? 1 : 0],
                    nullptr,
                    {{&run.start_.values[0], 0}, {&run.start_.values[1], 0}},
                    {numbers(0), numbers(1)},
                    false} {
            lanes.z = padded(&run.z_[first], 2);
        }
        Group(const Group&) = delete;
        Group& operator=(const Group&) = delete;

        T* numbers(std::size_t k) { return reinterpret_cast<T*>(room[k]); }

        /// A number for each parameter, with the spare lanes filled in room k if there are any.
        STRIPWISE_INLINE const T* padded(const T* values, std::size_t k) {
            if (count == lanes.width) return values;
            std::fill(std::copy_n(values, count, numbers(k)), numbers(k) + lanes.width,
                      values[count - 1]);
            return numbers(k);
        }

        alignas(64) std::byte room[3][most_parameters<T> * sizeof(T)];
        std::size_t count;
        ParameterGroup<T> lanes;
    };

    /// The recurrence of one parameter. Its a is computed, and so are b and c if they must become
    /// complex.
    class Alone {
    public:
        Alone(const FamilyRun& run, T z) : run_(run), z_(z) {
            fills_[0] = [this](std::size_t first, std::span<T> to) {
                run_.table_.first_terms(stored(run_.family_.steps.arrays[0]).from(first),
                                        stored(run_.family_.slope).from(first), z_, to.size(),
                                        to.data());
            };
            for (const std::size_t j : {1, 2}) {
                constants_[j] = run.family_.steps.arrays[j].stride == 0
                                    ? *run.family_.steps.arrays[j].data
                                    : C{};
                fills_[j] = [this, j](std::size_t first, std::span<T> to) {
                    std::copy_n(&stored(run_.family_.steps.arrays[j])[first], to.size(), to.data());
                };
            }
        }
        Alone(const Alone&) = delete;
        Alone& operator=(const Alone&) = delete;

        Description<T> description() const {
            const Steps<C>& steps = run_.family_.steps;
            Description<T> r{run_.family_.size, {2, steps.driven, {}}, {}};
            r.any_computed = true;
            r.backward = run_.backward_;
            for (const std::size_t j : {0, 1, 2}) {
                const bool is_array = steps.arrays[j].stride != 0;
                r.steps.arrays[j] = {&constants_[j], 0};
                if (j == 0 || (is_array && !std::is_same_v<C, T>)) {
                    r.callbacks[j] = &fills_[j];
                } else if constexpr (std::is_same_v<C, T>) {
                    r.steps.arrays[j] = steps.arrays[j];
                }
            }
            return r;
        }

    private:
        /// An array as it lies in memory, which is how callbacks number the steps.
        Strided<const C> stored(Strided<const C> array) const {
            return array.stride < 0 ? Strided<const C>{&array[run_.family_.size - 1], 1} : array;
        }

        const FamilyRun& run_;
        T z_, constants_[3]{};
        typename Coefficients<T>::Fill fills_[3];
    };

    /// Calls run(first, last) for consecutive ranges of whole groups, on threads.
    template <class Run>
    void for_each_range(const Run& run) const {
        constexpr std::size_t steps_per_task = 1 << 18, least_groups = 8;
        const std::size_t width = table_.widths[1],
                          steps = std::min(family_.size, steps_per_task) + 1;
        // Long recurrences get a task for each group, unless there are very many.
        const std::size_t groups = std::max(divide_up(steps_per_task, width * steps),
                                            std::min(least_groups, z_.size() / width / 64 + 1));
        const std::size_t per_task = width * groups;
        for_each_task(divide_up(z_.size(), per_task), options_.threads, [&](std::size_t task) {
            run(task * per_task, std::min(z_.size(), (task + 1) * per_task));
        });
    }

    /// Runs some groups by the plain loop, and returns whether that stayed within the range of T.
    /// They share one look at the range flags, which must be down, and are left so.
    bool try_plain(std::size_t first, std::size_t last, LastValues<T>* ends) const {
        for (; first < last; first += table_.widths[1]) {
            Group group(*this, first);
            table_.plain(family_, 0, family_.size, group.lanes, {}, 0);
            write_results(group, {&no_exponent, 0}, ends + first);
        }
        return !take_range_flags().any();
    }

    /// Runs a group with rescaling. Parameters that leave the range all the same run on their own.
    /// The range flags must be down, and are left so.
    void run_rescaled(std::size_t first, LastValues<T>* ends) {
        Group group(*this, first);
        std::int64_t exponents[most_parameters<T>];
        const LaneUnderflow underflow = family_.size <= most_rescaled_steps / 2
                                            ? table_.rescaled(family_, group.lanes, exponents)
                                            : LaneUnderflow::harmful;
        const bool is_flagged = take_range_flags().underflow;
        const bool in_lanes = underflow == LaneUnderflow::as_flagged
                                  ? !is_flagged
                                  : underflow == LaneUnderflow::negligible;
        if (last_method_ < BatchMethod::rescaled_lanes) last_method_ = BatchMethod::rescaled_lanes;
        if (in_lanes) write_results(group, {exponents, 1}, ends + first);
        if (in_lanes && group.lanes.are_results) return;
        for (std::size_t k = first; k < first + group.count; ++k) {
            if (in_lanes && is_finite(ends[k].last)) continue;
            ends[k] = end_alone(k, 1);
            last_method_ = BatchMethod::line_by_line;
        }
        take_range_flags();
    }

    STRIPWISE_INLINE void write_results(const Group& group, Strided<const std::int64_t> exponents,
                                        LastValues<T>* ends) const {
        const T *older = group.lanes.ends[0], *newer = group.lanes.ends[1];
        const std::size_t count = group.count;
        STRIPWISE_UNROLL_BY(4)
        for (std::size_t k = 0; k < count; ++k) ends[k] = {older[k], newer[k], exponents[k]};
        for (std::size_t k = 0; k < count && !group.lanes.are_results; ++k) {
            const T values[2] = {older[k], newer[k]};
            if (exponents[k] == 0 && need_no_exponent<T>(values, 2)) continue;
            const LoopState<T> end = as_result<T>(values, 2, exponents[k], family_.steps.driven);
            ends[k] = {end.values[0], end.values[1], end.exponent};
        }
    }

    STRIPWISE_NOINLINE LastValues<T> end_alone(std::size_t j, int threads) const {
        const Alone alone(*this, z_[j]);
        Options options = options_;
        options.threads = threads;
        return find_last_pair<T>(alone.description(), {start_.values[0], start_.values[1]},
                                 options);
    }

    static constexpr std::int64_t no_exponent = 0;

    const FamilyKernels<C, T>& table_ = kernels<FamilyKernels<C, T>>();
    FamilySteps<C> family_;
    bool backward_;
    Buffer<C> computed_[2];  ///< All values of the computed coefficients, and of a computed slope.
    std::span<const T> z_;
    LoopState<T> start_;
    Options options_;
    std::atomic<BatchMethod> last_method_;
};

}  // namespace stripwise::detail::recurrence
