#include "strips/threads.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <exception>
#include <mutex>
#include <string_view>

#include "support/floating_point.hpp"

namespace stripwise::detail {
namespace {

/// Whether Linux says that this process was forked, and has run no new program since.
bool is_marked_as_forked() noexcept {
    const int file = open("/proc/self/stat", O_RDONLY | O_CLOEXEC);
    if (file < 0) return false;
    std::array<char, 256> text{};
    const ssize_t length = read(file, text.data(), text.size());
    close(file);
    const std::string_view line(text.data(), std::max<ssize_t>(length, 0));

    // The flags are the seventh field after the program's name, which may hold any character.
    std::size_t before = line.rfind(')');
    for (int field = 0; field < 7 && before != line.npos; ++field)
        before = line.find(' ', before + 1);
    if (before == line.npos) return false;
    constexpr unsigned forked_without_exec = 0x40;
    unsigned flags = 0;
    std::from_chars(line.data() + before + 1, line.data() + line.size(), flags);
    return (flags & forked_without_exec) != 0;
}

/// A forked child has OpenMP's record of its parent's pool but not the threads, and would wait for
/// them for ever. Nothing tells whether there was a pool, so no child uses OpenMP: neither one that
/// is forked after the library is loaded, nor one that loads it.
const pid_t process_that_may_use_threads = is_marked_as_forked() ? 0 : getpid();

}  // namespace

void run_on_threads(std::size_t tasks, int threads, TaskFunction function, const void* context) {
    if (getpid() != process_that_may_use_threads) {
        for (std::size_t task = 0; task < tasks; ++task) function(context, task);
        return;
    }
    // The OpenMP runtime aborts if it cannot start a thread, so an absurd count must not reach it.
    constexpr std::size_t most_threads = 256;
    [[maybe_unused]] const auto team =
        static_cast<int>(std::min({tasks, static_cast<std::size_t>(threads), most_threads}));
    std::mutex failure_mutex;
    std::exception_ptr failure;
    std::size_t failed_task = tasks;

    // A thread that starts now inherits this one's state, and must not take our flags to the host.
    const QuietArithmetic quiet;
    FloatingPointState::clear_flags();
    const FloatingPointState callers = FloatingPointState::current();
#if defined(_OPENMP)
#pragma omp parallel num_threads(team)
#endif
    {
        const FloatingPointState workers = FloatingPointState::current();
        callers.install();
#if defined(_OPENMP)
#pragma omp for schedule(static) nowait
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
        workers.install();
    }
    if (failure) std::rethrow_exception(failure);
}

}  // namespace stripwise::detail
