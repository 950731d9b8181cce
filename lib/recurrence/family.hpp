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
        family_ = {r.size, r.any_computed && r.size > 0 ? r.read({0, r.size}, computed_[0]) : r.steps,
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
            // Once a group has left the range, its neighbours are likely to.
            bool is_plain = method == BatchMethod::plain_lanes;
            for (take_range_flags(); first < last; first += table_.widths[1]) {
                is_plain = is_plain && try_plain(first, ends);
                if (!is_plain) run_rescaled(first, ends);
            }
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
                    std::copy_n(&rows[i] + j, group.count, group.lanes.states[0]);
                    std::copy_n(&rows[i + 1] + j, group.count, group.lanes.states[1]);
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
        Group(const FamilyRun& run, std::size_t first)
            : count(std::min(run.table_.widths[1], run.z_.size() - first)),
              lanes{run.table_.widths[count > run.table_.widths[0] ? 1 : 0],
                    &run.z_[first],
                    {numbers(0), numbers(1)}} {
            for (const std::size_t i : {0, 1})
                std::fill_n(lanes.states[i], lanes.width, run.start_.values[i]);
            if (count == lanes.width) return;
            std::fill(std::copy_n(lanes.z, count, numbers(2)), numbers(2) + lanes.width,
                      lanes.z[count - 1]);
            lanes.z = numbers(2);
        }
        Group(const Group&) = delete;
        Group& operator=(const Group&) = delete;

        T* numbers(std::size_t k) { return reinterpret_cast<T*>(room[k]); }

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
                r.steps.arrays[j] = {&constants_[j], 0};
                if (j > 0 && steps.arrays[j].stride == 0) continue;
                if constexpr (std::is_same_v<C, T>) r.steps.arrays[j] = j > 0 ? steps.arrays[j] : r.steps.arrays[j];
                if (j == 0 || !std::is_same_v<C, T>) r.callbacks[j] = &fills_[j];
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

    /// Runs a group by the plain loop, and returns whether that stayed within the range of T. The
    /// range flags must be down, and are left so.
    bool try_plain(std::size_t first, LastValues<T>* ends) const {
        Group group(*this, first);
        table_.plain(family_, 0, family_.size, group.lanes, {}, 0);
        if (take_range_flags().any()) return false;
        for (std::size_t k = 0; k < group.count; ++k)
            ends[first + k] = result(group.lanes.states[0][k], group.lanes.states[1][k], 0);
        return true;
    }

    /// Runs a group with rescaling. Parameters that leave the range all the same run on their own.
    void run_rescaled(std::size_t first, LastValues<T>* ends) {
        Group group(*this, first);
        std::int64_t exponents[most_parameters<T>];
        take_range_flags();
        const LaneUnderflow underflow = family_.size <= most_rescaled_steps / 2
                                            ? table_.rescaled(family_, group.lanes, exponents)
                                            : LaneUnderflow::harmful;
        const bool in_lanes = underflow == LaneUnderflow::as_flagged
                                  ? !take_range_flags().underflow
                                  : underflow == LaneUnderflow::negligible;
        if (last_method_ < BatchMethod::rescaled_lanes) last_method_ = BatchMethod::rescaled_lanes;
        for (std::size_t k = 0; k < group.count; ++k) {
            const T previous = group.lanes.states[0][k], last = group.lanes.states[1][k];
            if (in_lanes && is_finite(last)) {
                ends[first + k] = result(previous, last, exponents[k]);
            } else {
                ends[first + k] = end_alone(first + k, 1);
                last_method_ = BatchMethod::line_by_line;
            }
        }
    }

    /// as_result, with its usual cases inline.
    STRIPWISE_INLINE LastValues<T> result(T previous, T last, std::int64_t exponent) const {
        const RealOf<T> least = std::min(magnitude(previous), magnitude(last)),
                        most = std::max(magnitude(previous), magnitude(last));
        if (least >= 1 / safe_size<T> && most <= safe_size<T>) {
            if (exponent == 0) return {previous, last, 0};
            if (most >= 1 && most < 2 && usual_exponent<T>(exponent) == 0) {
                const auto factor = static_cast<RealOf<T>>(power_of_two(exponent));
                return {previous * factor, last * factor, 0};
            }
            if (most >= 1 && most < 2 && (exponent > 0 || !family_.steps.driven))
                return {previous, last, exponent};
        }
        const T values[2] = {previous, last};
        const LoopState<T> end = as_result<T>(values, 2, exponent, family_.steps.driven);
        return {end.values[0], end.values[1], end.exponent};
    }

    STRIPWISE_NOINLINE LastValues<T> end_alone(std::size_t j, int threads) const {
        const Alone alone(*this, z_[j]);
        Options options = options_;
        options.threads = threads;
        return find_last_pair<T>(alone.description(), {start_.values[0], start_.values[1]}, options);
    }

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
