#pragma once

#include "mpi/ranks.hpp"
#include "recurrence/engine.hpp"
#include "support/floating_point.hpp"

// Each rank is one long strip of a recurrence, and a scan finds where each starts. If the estimated
// error of that is over budget, the ranks take turns at the plain loop instead.
namespace stripwise::detail {

template <class T>
class Relay {
public:
    Relay(const Ranks& all, const Recurrence<T>& r, T x0, T x1, const Options& options)
        : ranks(all), source(Source<T>::of(r)), start_{{x0, x1}, 0} {
        ranks.check_same("x0, x1 or the direction", {std::real(x0), std::imag(x0), std::real(x1),
                                                     std::imag(x1), source.backward ? 1.0 : 0.0});
        if (source.backward) ranks = ranks.reversed();
        FoundTransfer<T> own;
        ranks.together([&] { own = find_transfer(source, options); });
        const auto before = ranks.template composed<compose<Wide<T>>>(
            std::vector<PairTransfer<T>>{own}, Ranks::Span::earlier_ranks);
        entering = widened(start_);
        if (ranks.rank() > 0) match(before[0], 2, true, entering);
        Report report{entering, source.size(), own.errors_known, source.driving != nullptr};
        match<Wide<T>, 2>(own, 2, true, report.leaving);
        judge(ranks.gather(report));
    }

    /// Calls run(state) on each rank in turn, and hands the state on. Returns the last.
    template <class Run>
    LoopState<T> take_turns(const Run& run) const {
        LoopState<T> state = start_;
        for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
            ranks.together([&] {
                if (rank == ranks.rank()) run(state);
            });
            ranks.broadcast(std::span(&state, 1), rank);
        }
        return state;
    }

    Ranks ranks;
    Source<T> source;
    PairState<T> entering, end;
    bool trusted = true, in_range = true;

private:
    struct Report {
        PairState<T> leaving;
        std::size_t steps;
        bool errors_known, driven;
    };

    void judge(const std::vector<Report>& reports) {
        std::size_t steps = 0;
        bool driven = false;
        for (const Report& report : reports)
            steps += report.steps, driven = driven || report.driven;
        ErrorBudget budget(steps, epsilon<T>);
        budget.admits(widened(start_));
        for (const Report& report : reports) {
            end = report.leaving;
            trusted = trusted && report.errors_known && budget.admits(end);
            in_range = in_range && times_power_of_two(end.size(), end.exponent + 1) <=
                                       std::numeric_limits<RealOf<T>>::max();
        }
        trusted = trusted && (driven || budget.admits_on_its_own(end));
    }

    LoopState<T> start_;
};

template <class T>
LastValues<T> relay_short_form(const Ranks& ranks, const Recurrence<T>& r, T x0, T x1,
                               const Options& options) {
    const QuietArithmetic quiet;
    const Relay<T> relay(ranks, r, x0, x1, options);
    const LoopState<T> end =
        narrowed<T>(relay.trusted ? relay.end : widened(relay.take_turns([&](LoopState<T>& state) {
            run_serially(relay.source, r.size(), state);
        })));
    return {end.values[0], end.values[1], end.exponent};
}

template <class T>
void relay_long_form(const Ranks& ranks, const Recurrence<T>& r, T x0, T x1, std::span<T> x,
                     const Options& options) {
    const QuietArithmetic quiet;
    ranks.together([&] { check_long_form(Source<T>::of(r), x); });
    Relay<T> relay(ranks, r, x0, x1, options);
    if (relay.trusted && relay.in_range) {
        const LoopState<T> entering = narrowed<T>(relay.entering);
        const bool is_first = relay.ranks.rank() == 0;
        const T start[2] = {
            is_first ? x0 : times_power_of_two(entering.values[0], entering.exponent),
            is_first ? x1 : times_power_of_two(entering.values[1], entering.exponent)};
        return relay.ranks.together([&] { run_long_form(relay.source, start, x, options); });
    }
    relay.source.serial_only = true;
    relay.take_turns([&](LoopState<T>& state) {
        run_long_form(relay.source, state.values, x, options);
        state.values[0] = x[relay.source.backward ? 1 : r.size()];
        state.values[1] = x[relay.source.backward ? 0 : r.size() + 1];
    });
}

}  // namespace stripwise::detail
