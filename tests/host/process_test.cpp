// The calls on a small stack, and in a forked child.
#include <doctest/doctest.h>
#if !defined(_WIN32)
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <optional>

#include "calls.hpp"
#include "stack.hpp"
#include "strips/threads.hpp"

namespace stripwise::testing {
namespace {

TEST_CASE("the paint shows how much stack a call takes" * doctest::skip(!can_measure_stack)) {
    const std::function<void()> greedy = [] {
        volatile char array[promised_stack];
        for (volatile char& byte : array) byte = 1;
    };
    const PaintedStack stack;
    greedy();
    CHECK(stack.bytes_used() > promised_stack - 1024);
}

TEST_CASE("no call needs more than 64 KiB of stack" * doctest::skip(!can_measure_stack)) {
    for (const auto* calls : {&varied_calls(), &large_calls(), &refused_calls()}) {
        for (const Call& call : *calls) {
            const PaintedStack stack;
            try {
                call.run({});
            } catch (const InvalidArgument&) {
                if (calls != &refused_calls()) throw;
            }
            const std::size_t used = stack.bytes_used();
            INFO(call.name);
            CHECK(used <= promised_stack);
        }
    }
}

#if defined(_OPENMP)
TEST_CASE("nor does a worker thread" * doctest::skip(!can_measure_stack)) {
    for (const Call& call : large_calls()) {
        // The second of two tasks runs on the pool's one worker.
        std::optional<PaintedStack> stack;
        detail::for_each_task(2, 2, [&](std::size_t task) {
            if (task == 1) stack.emplace();
        });
        call.run({.threads = 2});
        INFO(call.name);
        CHECK(stack.value().bytes_used() <= promised_stack);
    }
}
#endif

#if !defined(_WIN32)
TEST_CASE("calls with two threads finish in a forked child") {
    std::vector<Numbers> expected;
    for (const Call& call : large_calls()) expected.push_back(call.run({.threads = 2}));
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
        alarm(120);
        const bool same = std::ranges::equal(large_calls(), expected,
                                             [](const Call& call, const Numbers& numbers) noexcept {
                                                 return call.run({.threads = 2}).all == numbers.all;
                                             });
        _exit(same ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    CHECK(status == 0);
}
#endif

}  // namespace
}  // namespace stripwise::testing
