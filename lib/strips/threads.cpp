#include "strips/threads.hpp"

#include <algorithm>
#include <exception>
#include <mutex>

namespace stripwise::detail {

void run_on_threads(std::size_t tasks, int threads, TaskFunction function, const void* context) {
    // The OpenMP runtime aborts if it cannot start a thread, so an absurd count must not reach it.
    constexpr std::size_t most_threads = 256;
    [[maybe_unused]] const auto team =
        static_cast<int>(std::min({tasks, static_cast<std::size_t>(threads), most_threads}));
    std::mutex failure_mutex;
    std::exception_ptr failure;
    std::size_t failed_task = tasks;
#if defined(_OPENMP)
#pragma omp parallel for num_threads(team) schedule(static)
#endif
    for (std::size_t task = 0; task < tasks; ++task) {
        try {
            function(context, task);
        } catch (...) {
            const std::lock_guard lock(failure_mutex);
            if (task < failed_task) {
                failed_task = task;
                failure = std::current_exception();
            }
        }
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace stripwise::detail
