#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <vector>

// Timing for thousands of cells, each in a few milliseconds.
namespace stripwise::bench {

/// Times some calls, and returns the seconds for one.
using Trial = std::function<double()>;

/// Long enough to dwarf the clock's own cost, and short enough to slip between interruptions.
inline constexpr double shortest_trial = 40e-6;

template <class Work>
double seconds_for(const Work& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

template <class Call>
void call_and_keep(const Call& call) {
    if constexpr (std::is_void_v<decltype(call())>) {
        call();
    } else {
        auto result = call();
        benchmark::DoNotOptimize(result);
    }
    benchmark::ClobberMemory();
}

template <class Call>
Trial timed(Call call) {
    return [call, repeats = std::size_t{1}]() mutable {
        for (;; repeats *= 2) {
            const double seconds = seconds_for([&] {
                for (std::size_t k = 0; k < repeats; ++k) call_and_keep(call);
            });
            if (seconds >= shortest_trial) return seconds / static_cast<double>(repeats);
        }
    };
}

/// The best of up to eight runs in a row. For contenders with large arrays of their own, which
/// evict each other's. The last-level cache can take five runs to settle on new ones.
inline Trial warmed(Trial trial) {
    return [trial = std::move(trial)] {
        double best = std::min(trial(), trial());
        for (int runs = 2; runs < 8 && runs * best < 0.01; ++runs) best = std::min(best, trial());
        return best;
    };
}

/// For call(inputs) that destroys inputs of about `numbers` numbers. It runs on copies that fit in
/// the first-level cache, and is charged neither for making them nor for reading the clock.
template <class Inputs, class Call>
Trial timed_on_copies(const Inputs& inputs, std::size_t numbers, Call call) {
    const std::size_t count = std::clamp<std::size_t>(1024 / (numbers + 8), 1, 64);
    return [&inputs, call, copies = std::vector<Inputs>(count)]() mutable {
        const double clock = std::min(seconds_for([] {}), seconds_for([] {}));
        double seconds = 0, calls = 0;
        while (seconds < shortest_trial / 2) {
            std::ranges::fill(copies, inputs);
            seconds += seconds_for([&] {
                           for (Inputs& copy : copies) call_and_keep([&] { return call(copy); });
                       }) -
                       clock;
            calls += static_cast<double>(copies.size());
        }
        return seconds / calls;
    };
}

}  // namespace stripwise::bench
