// The walk of an affine recurrence. walk.hpp lists its stages.
#include "strips/affine/walk.hpp"

#include <atomic>
#include <vector>

#include "strips/affine/double_root.hpp"
#include "strips/affine/matcher.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail::affine {
namespace {

/// Stage 1. Iterates the bases of a round of bundles at a time, on threads, and then calls
/// visit(index of its first bundle, its bundles). Stops and returns false if `visit` does. With one
/// thread a round is one bundle, so that the later stages find its coefficients in the cache.
template <class T, class Visit>
STRIPWISE_INLINE bool for_each_round(const Description<T>& r, const Walk& walk, bool homogeneous,
                                     const Visit& visit) {
    constexpr std::size_t bundles_per_thread = 4, least_for_threads = 8, largest_round = 256;
    const std::size_t bundles = walk.cut.bundles();
    const std::size_t round =
        walk.threads == 1 || bundles < least_for_threads
            ? 1
            : std::min({bundles_per_thread * walk.threads, bundles, largest_round});
    BundleWork<T> only;
    std::vector<BundleWork<T>> several(round > 1 ? round : 0);
    for (std::size_t first = 0; first < bundles; first += round) {
        const std::span work(round > 1 ? several.data() : &only, std::min(round, bundles - first));
        for_each_task(work.size(), walk.threads, [&](std::size_t k) {
            work[k].iterate(r, walk.cut, first + k, walk.bases, homogeneous);
        });
        if (!visit(first, work)) return false;
    }
    return true;
}

/// All four stages, over all bundles. begin(first bundle) runs the head. A round is extracted only
/// after it has passed, and not at all if x is null.
template <class T, std::size_t order, class Begin>
STRIPWISE_INLINE bool walk_bundles(const Description<T>& r, const Walk& walk,
                                   Matcher<T, order>& matcher, const LongForm<T>& x,
                                   const Begin& begin) {
    return for_each_round(r, walk, !r.driven(), [&](std::size_t first, std::span<BundleWork<T>> work) {
        if (first == 0 && !begin(work[0])) return false;
        for (std::size_t k = 0; k < work.size(); ++k) {
            if (!matcher.cross(work[k], first + k + 1 == walk.cut.bundles())) return false;
        }
        std::atomic<bool> in_range = true;
        for_each_task(x.values.data != nullptr ? work.size() : 0, walk.threads, [&](std::size_t k) {
            if (!work[k].extract(x.from(walk.cut.bundle(first + k).first_row))) in_range = false;
        });
        return in_range.load();
    });
}

enum class Outcome { passed, failed, failed_by_predictions };

/// One try at walk_recurrence. It is compiled for each order, so that matching has loops of fixed
/// length. A long form with a null x is a dry run.
template <class T, std::size_t order = 1>
STRIPWISE_NOINLINE Outcome try_walk(const Description<T>& r, const Walk& walk, Goal goal,
                                    bool refines_all, LoopState<T>& state, const LongForm<T>& x) {
    if constexpr (order < highest_strip_order<T>) {
        if (r.order() > order) return try_walk<T, order + 1>(r, walk, goal, refines_all, state, x);
    }
    // x may be the driving term, so the head's values wait here until the walk has passed.
    alignas(T) std::byte room[longest_head<T> * sizeof(T)];
    T* const head = goal == Goal::all_values ? reinterpret_cast<T*>(room) : nullptr;
    Matcher<T, order> matcher(to_tracked<order>(state), ErrorBudget::promised<T>(r.size), goal,
                              r.driven(), refines_all);
    if (!walk_bundles(r, walk, matcher, x, [&](const BundleWork<T>& first) {
            return matcher.run_head(r, walk.cut.head(), state, first, {head, 1});
        }))
        return matcher.blames_predictions() ? Outcome::failed_by_predictions : Outcome::failed;
    if (goal < Goal::all_values) state = to_loop_state<T>(matcher.state());
    if (goal == Goal::scaled_values) rescaled_loop(r, walk.cut.head(), state, x.values, x.exponents);
    if (head != nullptr && x.values.data != nullptr) {
        for (std::size_t i = 0; i < walk.cut.head(); ++i) x.values[i] = head[i];
    }
    return Outcome::passed;
}

}  // namespace

template <class T>
bool walk_recurrence(const Description<T>& r, const Walk& walk, Goal goal, LoopState<T>& state,
                     const LongForm<T>& x) {
    if (walk.cut.bundles() == 0) return false;
    // The serial loop cannot start again from a driving term that has been overwritten. So with
    // several bundles, a dry run first makes sure that all of them will pass.
    const bool is_dry = x.values.data == r.steps.arrays[r.order()].data && walk.cut.bundles() > 1;
    const LongForm<T> first = is_dry ? LongForm<T>{} : x;
    Outcome outcome = try_walk(r, walk, goal, false, state, first);
    const bool refines_all = outcome == Outcome::failed_by_predictions;
    if (refines_all) outcome = try_walk(r, walk, goal, true, state, first);
    if (is_dry && outcome == Outcome::passed) outcome = try_walk(r, walk, goal, refines_all, state, x);
    return outcome == Outcome::passed;
}

template <class T>
bool walk_piece(const Description<T>& r, const Walk& walk, const TrackedState<Wide<T>, 2>& start,
                const ErrorBudget& budget, Strided<T> x) {
    Matcher<T, 2> matcher(start, budget, Goal::piece, r.driven());
    matcher.track_head(r, walk.cut.head());
    if (!matcher.passes() || 
        !walk_bundles(r, walk, matcher, {x, {}}, [](const BundleWork<T>&) { return true; }))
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
        matchers.emplace_back(*columns[j], ErrorBudget::promised<T>(r.size), Goal::last_values,
                              recurrences[j]->driven());
        matchers.back().track_head(*recurrences[j], walk.cut.head());
    }
    const auto cross = [&](std::size_t first, std::span<BundleWork<T>> work) {
        return std::ranges::all_of(work, [&](BundleWork<T>& bundle) {
            const bool is_last = ++first == walk.cut.bundles();
            return std::ranges::all_of(matchers, [&](auto& m) { return m.cross(bundle, is_last); });
        });
    };
    // Strips give both values one error, which may swamp a far smaller one that matters later.
    const auto keeps_both = [](const Matcher<T, 2>& matcher) {
        const TrackedState<Wide<T>, 2> state = matcher.state();
        const auto [least, most] = size_range(state.values.data(), 2);
        return least >= eps * most;
    };
    const bool passed = !matchers.empty() && for_each_round(r, walk, !r.driven(), cross) &&
        std::ranges::all_of(matchers, keeps_both);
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
    for_each_round(r, walk, false, [&](std::size_t first, std::span<BundleWork<T>> work) {
        for (const BundleWork<T>& bundle : work) bases[first++] = bundle.bases();
        return true;
    });
    return bases;
}

#define STRIPWISE_INSTANTIATE(T)                                                                  \
    template bool walk_recurrence(const Description<T>&, const Walk&, Goal, LoopState<T>&, const LongForm<T>&); \
    template bool walk_piece(const Description<T>&, const Walk&, const TrackedState<Wide<T>, 2>&, \
                             const ErrorBudget&, Strided<T>);                                     \
    template bool walk_transfer(const Description<T>&, const Walk&, TrackedTransfer<Wide<T>>&);   \
    template Buffer<KeptBases<T>> find_bases(const Description<T>&, const Walk&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail::affine
