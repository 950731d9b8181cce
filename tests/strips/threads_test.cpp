#include "strips/threads.hpp"

#include <thread>
#include <vector>

#include "host/modes.hpp"
#include "support/checks.hpp"
#include "support/errors.hpp"

namespace stripwise::testing {

TEST_CASE("every task runs once, and the lowest failure comes back") {
    for (const int threads : {1, 2, 5, 1000000}) {
        std::vector<int> runs(37);
        detail::for_each_task(runs.size(), threads, [&](std::size_t task) { ++runs[task]; });
        CHECK(runs == std::vector<int>(37, 1));
        check_error("task 11", [&] {
            detail::for_each_task(37, threads, [](std::size_t task) {
                if (task >= 11) detail::reject("task ", task);
            });
        });
    }
}

#if defined(_OPENMP)
namespace {

/// The state of the second thread in a parallel region of the host's, after it has run `prepare`.
template <class Prepare>
ThreadState state_of_worker(const Prepare& prepare) {
    ThreadState state;
#pragma omp parallel for num_threads(2) schedule(static)
    for (int thread = 0; thread < 2; ++thread) {
        if (thread == 0) continue;
        prepare();
        state = ThreadState();
    }
    return state;
}

}  // namespace

TEST_CASE("workers take the caller's modes at each call, and get their own back") {
    // GCC's runtime keeps these from one region to the next. LLVM's resets them.
    state_of_worker([] { enter({FE_TOWARDZERO, true, true}); });
    const ThreadState own = state_of_worker([] {});
    for (const Modes modes : {Modes{FE_UPWARD}, Modes{FE_DOWNWARD, true, true}, Modes{}}) {
        std::uint32_t control[2] = {};
        std::thread::id ids[2];
        CHECK(leaves_state_alone(modes, [&] {
            detail::for_each_task(2, 2, [&](std::size_t task) {
                volatile double quotient = 0;
                quotient = 1 / quotient;
                control[task] = control_bits();
                ids[task] = std::this_thread::get_id();
            });
        }));
        CHECK(ids[0] != ids[1]);
        enter({modes.rounding, modes.flushes});
        const std::uint32_t expected = control_bits();
        enter({});
        CHECK(control[0] == expected);
        CHECK(control[1] == expected);
        CHECK(state_of_worker([] {}) == own);
    }
    state_of_worker([] { enter({}); });
}

TEST_CASE("a worker that a call starts has none of its flags") {
    int flags = -1;
    std::thread([&] {  // with a pool of its own
        enter({.flags = alarming_flags});
        detail::for_each_task(2, 2, [](std::size_t) {});
        enter({});
        flags = state_of_worker([] {}).flags;
    })
        .join();
    CHECK(flags == 0);
}
#endif

}  // namespace stripwise::testing
