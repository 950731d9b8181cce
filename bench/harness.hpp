#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

// Every case is timed beside its baselines, and the run ends in a table of their ratios.
namespace stripwise::bench {

/// Makes its inputs, then loops over the state.
using Run = std::function<void(benchmark::State&)>;

/// One way to do a piece of work.
struct Contender {
    std::string name;
    Run run;
    /// For a baseline: how many times faster stripwise should be. 0 only reports the ratio.
    double target = 0;
};

/// Whether targets above 2 are halved for a run that is narrower than AVX-512.
enum class Targets { scale_with_lanes, fixed };

/// Registers `work`/stripwise and `work`/<name> for each baseline.
void compare(const std::string& work, Run stripwise, const std::vector<Contender>& baselines,
             Targets targets = Targets::scale_with_lanes);

template <class Input>
inline std::pair<std::string, Input> kept_slot;

/// An input that is slow to make, kept until another of its type is asked for.
template <class Input, class Make>
Input& kept(const std::string& key, const Make& make) {
    auto& [kept_key, input] = kept_slot<Input>;
    if (kept_key != key) {
        input = {};
        input = make();
        kept_key = key;
    }
    return input;
}

/// Times `call` in the state's loop, and keeps the compiler from dropping its result.
template <class Call>
void time_calls(benchmark::State& state, const Call& call) {
    for ([[maybe_unused]] auto iteration : state) {
        if constexpr (std::is_void_v<decltype(call())>) {
            call();
        } else {
            auto result = call();
            benchmark::DoNotOptimize(result);
        }
        benchmark::ClobberMemory();
    }
}

template <class Work>
void untimed(benchmark::State& state, const Work& work) {
    state.PauseTiming();
    work();
    state.ResumeTiming();
}

/// Times a call that destroys its inputs, but not their restoring.
template <class Restore, class Call>
void time_after(benchmark::State& state, const Restore& restore, const Call& call) {
    time_calls(state, [&] {
        untimed(state, restore);
        call();
    });
}

/// Adds a function that calls compare() to those that run at start-up. One for each file.
struct Suite {
    explicit Suite(void (*add_cases)());
};

}  // namespace stripwise::bench
