// A host that uses OpenMP itself and then forks. Its argument is the library, which it loads first
// in the child, and then before a second fork.
#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <vector>

#include "stripwise/stripwise.h"

namespace {

bool finds_eigenvalue_on_two_threads(const char* library) {
    void* handle = dlopen(library, RTLD_NOW);
    if (handle == nullptr) return false;
    const auto eigenvalues =
        reinterpret_cast<decltype(&stripwise_eigenvalues)>(dlsym(handle, "stripwise_eigenvalues"));
    constexpr std::size_t n = 300'001;
    const std::vector<double> d(n, 2), e(n - 1, -1);
    stripwise_context context{2, 0, 0, {}};
    double middle = 0;
    return eigenvalues(n, d.data(), e.data(), n / 2, n / 2 + 1, &middle, &context) ==
               STRIPWISE_OK &&
           std::abs(middle - 2) < 1e-14;
}

bool child_succeeds(const char* when, const char* library) {
    const pid_t child = fork();
    if (child == 0) {
        alarm(20);
        _exit(finds_eigenvalue_on_two_threads(library) ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    if (status != 0) std::printf("loaded %s the fork: wait status %d\n", when, status);
    return status == 0;
}

}  // namespace

int main(int argc, char** argv) {
    int threads = 0;
#pragma omp parallel num_threads(2) reduction(+ : threads)
    ++threads;
    if (argc != 2 || threads == 0) return 2;
    const bool after = child_succeeds("after", argv[1]);
    const bool before = dlopen(argv[1], RTLD_NOW) != nullptr && child_succeeds("before", argv[1]);
    return after && before ? 0 : 1;
}
