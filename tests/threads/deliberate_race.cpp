// Two of the library's threads write one number.
#include <cstddef>

#include "strips/threads.hpp"

int main() {
    volatile std::size_t shared = 0;
    stripwise::detail::for_each_task(2, 2, [&](std::size_t task) {
        for (int round = 0; round < 100'000; ++round) shared = task;
    });
}
