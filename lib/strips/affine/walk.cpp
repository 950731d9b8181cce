// The walk of an affine recurrence. walk.hpp lists its stages.
#include "strips/affine/walk.hpp"

#include <atomic>
#include <vector>

#include "strips/affine/double_root.hpp"
#include "strips/affine/matcher.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail::affine {
namespace {

/// The work on the bundles of one round. With one thread a round is one bundle, so that the later
/// stages find its coefficients in the cache.
template <class T>
struct Rounds {
    Rounds() {}  // leaves the large arrays unset

    BundleWork<T> only;
    bool has_first = false;  ///< `only` already holds the first pass over the first bundle.

    /// Stage 1. Iterates the bases of a round at a time, on threads, and then calls visit(index of
    /// its first bundle, its bundles). Stops and returns false if `visit` does.
    STRIPWISE_NOINLINE bool for_each(
        const Description<T>& r, const Walk& walk, bool homogeneous,
        FunctionView<bool(std::size_t, std::span<BundleWork<T>>)> visit) {
        constexpr std::size_t bundles_per_thread = 4, least_for_threads = 8, largest_round = 256;
        const std::size_t bundles = walk.cut.bundles();
        const std::size_t round =
            walk.threads == 1 || bundles < least_for_threads
                ? 1
                : std::min({bundles_per_thread * walk.threads, bundles, largest_round});
        std::vector<BundleWork<T>> several(round > 1 ? round : 0);
        for (std::size_t first = 0; first < bundles; first += round) {
            const std::span work(round > 1 ? several.data() : &only,
                                 std::min(round, bundles - first));
            for_each_task(has_first ? 0 : work.size(), walk.threads, [&](std::size_t k) {
                work[k].iterate(r, walk.cut, first + k, walk.bases, homogeneous);
            });
            has_first = bundles == 1;
            if (!visit(first, work)) return false;
        }
        return true;
    }
};

/// All four stages, over all bundles. begin(first bundle) runs the head. A round is extracted only
/// after it has passed, and not at all if x is null.
template <class T, std::size_t order, class Begin>
bool walk_bundles(const Description<T>& r, const Walk& walk, Rounds<T>& rounds,
                  Matcher<T, order>& matcher, const LongForm<T>& x, const Begin& begin) {
    return rounds.for_each(
        r, walk, !r.driven(), [&](std::size_t first, std::span<BundleWork<T>> work) {
            if (first == 0 && !begin(work[0])) return false;
            for (std::size_t k = 0; k < work.size(); ++k) {
                if (!matcher.cross(work[k], first + k + 1 == walk.cut.bundles())) return false;
            }
            std::atomic<bool> in_range = true;
            for_each_task(x.values.data != nullptr ? work.size() : 0, walk.threads,
                          [&](std::size_t k) {
                              if (!work[k].extract(x.from(walk.cut.bundle(first + k).first_row)))
                                  in_range = false;
                          });
            return in_range.load();
        });
}

/// The long form may overwrite the driving term, so its head waits here until the walk has passed.
template <class T>
class HeadValues {
public:
    STRIPWISE_INLINE T* data() { return reinterpret_cast<T*>(room_); }
    STRIPWISE_INLINE void copy_to(Strided<T> x, std::size_t count) {
        for (std::size_t i = 0; i < count; ++i) x[i] = data()[i];
    }

private:
    alignas(T) std::byte room_[longest_head<T> * sizeof(T)];
};

enum class Outcome { passed, failed, failed_by_predictions };

/// One try at walk_recurrence. A long form with a null x is a dry run.
template <class T, std::size_t order>
Outcome try_walk(const Description<T>& r, const Walk& walk, Goal goal, bool refines_all,
                 Rounds<T>& rounds, LoopState<T>& state, const LongForm<T>& x) {
    HeadValues<T> head;
    const bool keeps_head = goal == Goal::all_values;
    Matcher<T, order> matcher(to_tracked<order>(state),
                              ErrorBudget::promised<T>(r.size, walk.cut.strips_per_bundle()), goal,
                              r.driven(), walk.matching, refines_all);
    if (!walk_bundles(r, walk, rounds, matcher, x, [&](const BundleWork<T>& first) {
            return matcher.run_head(r, walk.cut.head(), state, first,
                                    {keeps_head ? head.data() : nullptr, 1});
        }))
        return matcher.blames_predictions() ? Outcome::failed_by_predictions : Outcome::failed;
    if (goal < Goal::all_values) set_result(matcher.state(), state);
    if (goal == Goal::scaled_values)
        rescaled_loop(r, walk.cut.head(), state, x.values, x.exponents);
    if (keeps_head && x.values.data != nullptr) head.copy_to(x.values, walk.cut.head());
    return Outcome::passed;
}

/// walk_recurrence for any data.
template <class T, std::size_t order>
STRIPWISE_NOINLINE bool walk_generally(const Description<T>& r, const Walk& walk, Goal goal,
                                       Rounds<T>& rounds, LoopState<T>& state,
                                       const LongForm<T>& x) {
    const auto attempt = [&](bool refines_all, const LongForm<T>& to) {
        return try_walk<T, order>(r, walk, goal, refines_all, rounds, state, to);
    };
    // The serial loop cannot start again from a driving term that has been overwritten. So with
    // several bundles, a dry run first makes sure that all of them will pass.
    const bool is_dry = x.values.data == r.steps.arrays[order].data && walk.cut.bundles() > 1;
    Outcome outcome = attempt(false, is_dry ? LongForm<T>{} : x);
    const bool refines_all = outcome == Outcome::failed_by_predictions;
    if (refines_all) outcome = attempt(true, is_dry ? LongForm<T>{} : x);
    if (is_dry && outcome == Outcome::passed) outcome = attempt(refines_all, x);
    return outcome == Outcome::passed;
}

/// walk_recurrence for one bundle, if all goes well: on one scale, with a plain head and predicted
/// errors. A look at the floating-point flags costs as much as five steps of the loop, so this
/// takes only one.
template <class T, std::size_t order>
STRIPWISE_INLINE bool walk_briefly(const Description<T>& r, const Walk& walk, Goal goal,
                                   Rounds<T>& rounds, LoopState<T>& state, const LongForm<T>& x) {
    Guard<T, order> guard(ErrorBudget::promised<T>(r.size, walk.cut.strips_per_bundle()), goal,
                          r.driven());
    const auto take_values = [&](const T* values) STRIPWISE_INLINE_LAMBDA {
        bool is_ordinary = true;
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) {
            const double size = magnitude(guard.state.values[j] = values[j]);
            is_ordinary &=
                size <= widest_on_one_scale && (size >= 1 / widest_on_one_scale || size == 0);
        }
        return is_ordinary;
    };
    if (!take_values(state.values)) return false;
    guard.budget.note(size_of(guard.state.values), 0, 0);
    HeadValues<T> head;
    T after_head[order];
    const std::size_t steps = walk.cut.head();
    if (steps > 0) {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) after_head[j] = state.values[j];
        plain_loop(r, steps, after_head, {head.data(), 1});
    }
    BundleWork<T>& bundle = rounds.only;
    bundle.iterate_unwatched(r, walk.cut, walk.bases);
    bool passes =
        are_errors_predictable(bundle, r.driven()) && bundle.underflow(true) == Underflow::none;
    if (steps > 0) {
        passes = passes && !bundle.bases().any_differences && take_values(after_head);
        add_head_errors(steps, guard);
    }
    passes = passes && pass_on_one_scale(bundle, guard, true);
    rounds.has_first = !take_range_flags().underflow;
    if (!rounds.has_first) bundle.forget();
    if (!passes || !rounds.has_first) return false;
    if (goal == Goal::last_values) {
        set_result(guard.state, state);
    } else {
        bundle.extract(x.from(steps));
        head.copy_to(x.values, steps);
    }
    return true;
}

/// walk_recurrence, compiled for each order so that matching has loops of fixed length.
template <class T, std::size_t order>
STRIPWISE_NOINLINE bool walk_at_order(const Description<T>& r, const Walk& walk, Goal goal,
                                      LoopState<T>& state, const LongForm<T>& x) {
    Rounds<T> rounds;
    if constexpr (matches_in_registers<T, order>) {
        const bool is_brief = walk.matching == Matching::in_registers && walk.cut.bundles() == 1 &&
                              state.exponent == 0 &&
                              (goal == Goal::last_values || goal == Goal::all_values);
        if (is_brief && walk_briefly<T, order>(r, walk, goal, rounds, state, x)) return true;
    }
    return walk.cut.bundles() > 0 && walk_generally<T, order>(r, walk, goal, rounds, state, x);
}

}  // namespace

template <class T>
bool walk_recurrence(const Description<T>& r, const Walk& walk, Goal goal, LoopState<T>& state,
                     const LongForm<T>& x) {
    constexpr auto by_order = []<std::size_t... k>(std::index_sequence<k...>) {
        return std::array{walk_at_order<T, k + 1>...};
    };
    static constexpr std::array walks =
        by_order(std::make_index_sequence<highest_strip_order<T>>());
    return walks[r.order() - 1](r, walk, goal, state, x);
}

template <class T>
bool walk_piece(const Description<T>& r, const Walk& walk, const TrackedState<Wide<T>, 2>& start,
                const ErrorBudget& budget, Strided<T> x) {
    Matcher<T, 2> matcher(start, budget, Goal::piece, r.driven(), walk.matching);
    matcher.track_head(r, walk.cut.head());
    Rounds<T> rounds;
    if (!matcher.passes() ||
        !walk_bundles(r, walk, rounds, matcher, {x, {}}, [](const BundleWork<T>&) { return true; }))
        return false;
    // This head may be all of the piece, and too long to keep. It runs again to write its values.
    TrackedState<Wide<T>, 2> state = start;
    if (x.data != nullptr) tracked_loop(r, walk.cut.head(), state, x);
    return true;
}

template <class T>
bool walk_transfer(const Description<T>& r, const Walk& walk, TrackedTransfer<Wide<T>>& transfer) {
    transfer = identity_transfer<Wide<T>>(r.size > 0 ? double_root_at(r, 0) : 0);
    TrackedState<Wide<T>, 2>* columns[3] = {&transfer.bases[0], &transfer.bases[1],
                                            &transfer.particular};
    Description<T> homogeneous = r;
    remove_driving(homogeneous.steps);
    homogeneous.callbacks[2] = nullptr;
    const Description<T>* recurrences[3] = {&homogeneous, &homogeneous, &r};

    // Each column is a solution with a matcher of its own. They share the first pass.
    std::vector<Matcher<T, 2>> matchers;
    for (std::size_t j = 0; j < r.arrays() && walk.cut.bundles() > 0; ++j) {
        matchers.emplace_back(*columns[j],
                              ErrorBudget::promised<T>(r.size, walk.cut.strips_per_bundle()),
                              Goal::transfer, recurrences[j]->driven(), walk.matching);
        matchers.back().track_head(*recurrences[j], walk.cut.head());
    }
    const auto cross = [&](std::size_t first, std::span<BundleWork<T>> work) {
        return std::ranges::all_of(work, [&](BundleWork<T>& bundle) {
            const bool is_last = ++first == walk.cut.bundles();
            return std::ranges::all_of(matchers, [&](auto& m) { return m.cross(bundle, is_last); });
        });
    };
    const bool passed = !matchers.empty() && Rounds<T>().for_each(r, walk, !r.driven(), cross);
    for (std::size_t j = 0; j < r.arrays(); ++j) {
        if (passed) {
            *columns[j] = matchers[j].state();
        } else {
            tracked_loop(*recurrences[j], r.size, *columns[j]);
        }
    }
    for (auto* column : columns) column->set_root(transfer.bases[0].root);
    return passed;
}

template <class T>
Buffer<KeptBases<T>> find_bases(const Description<T>& r, const Walk& walk) {
    Buffer<KeptBases<T>> bases(walk.cut.bundles());
    Rounds<T>().for_each(r, walk, false, [&](std::size_t first, std::span<BundleWork<T>> work) {
        for (const BundleWork<T>& bundle : work) bases[first++] = bundle.bases();
        return true;
    });
    return bases;
}

#define STRIPWISE_INSTANTIATE(T)                                                                  \
    template bool walk_recurrence(const Description<T>&, const Walk&, Goal, LoopState<T>&,        \
                                  const LongForm<T>&);                                            \
    template bool walk_piece(const Description<T>&, const Walk&, const TrackedState<Wide<T>, 2>&, \
                             const ErrorBudget&, Strided<T>);                                     \
    template bool walk_transfer(const Description<T>&, const Walk&, TrackedTransfer<Wide<T>>&);   \
    template Buffer<KeptBases<T>> find_bases(const Description<T>&, const Walk&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail::affine
