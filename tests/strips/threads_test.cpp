#include "strips/threads.hpp"

#include <vector>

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

}  // namespace stripwise::testing
