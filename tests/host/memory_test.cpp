// A shortage of memory is an OutOfMemory that says what it is about.
#include <filesystem>
#include <fstream>
#include <random>

#include "stripwise/stripwise.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/linear_systems.hpp"
#include "support/symmetric_matrices.hpp"
#include "support/system.hpp"

namespace stripwise::testing {
namespace {

TEST_CASE("the failure of any allocation is named") {
    constexpr std::size_t n = 300;
    const Symmetric<> t = glued_wilkinson(n, 1e-8);
    const Banded<double> m = random_banded<double>(n);
    const std::vector<double> sos{1, 0, 0, 1, -0.5, 0}, zeros(n), one{1.0};
    std::vector<double> x(n + 2);
    const std::span y = std::span(x).first(n);
    const Recurrence<double> computed_steps(
        computed<double>(
            n, [](std::size_t, std::span<double> a) { std::fill(a.begin(), a.end(), 1); }),
        zeros);
    const Potential well{.v = [](double r) { return r * r; }};
    const std::function<void()> calls[] = {
        [&] { eigenvalues(t.view()); },
        [&] {
            bracketed_eigenvalues(t.view(), Indices{0, 3});
        },
        [&] {
            eigenpairs(t.view(), Indices{0, 20});
        },
        [&] { gauss_rule(t.view(), 1); },
        [&] { SturmSequence(t.view()).count_below(one); },
        [&] { Factorization(m.view()).solve_transposed(t.d, y); },
        [&] { WeightedSum(m.view(), t.d).of(t.d); },
        [&] { all_values(computed_steps, 0, 1, x); },
        [&] { Transfer(computed_steps).then({}); },
        [&] { PackedRecurrence(computed_steps).size(); },
        [&] { Filter(sos).sections(); },
        [&] {
            wave_functions(RadialProblem(UniformGrid{0, 1}, zeros), Indices{0, 2});
        },
        [&] {
            converged_energies(well, Indices{0, 1}, {.tolerance = 1e-4}).function(0, one);
        }};
    for (const auto& call : calls) {
        INFO("call ", &call - calls);
        std::size_t named = 0;
        for (std::size_t granted = 0;; granted += 1 + granted / 16) {
            try {
                const MemoryShortage shortage(granted, MemoryShortage::Lasting::one_allocation);
                call();
                if (!shortage.has_struck()) break;
            } catch (const OutOfMemory&) {
                ++named;
            }
        }
        CHECK(named > 0);
    }
}

TEST_CASE("an array that cannot fit is named by its job and its size") {
    constexpr std::size_t n = std::size_t{1} << (sizeof(void*) == 8 ? 47 : 29);
    check_error<OutOfMemory>("one array for a recurrence would take ", [] {
        const auto half = stripwise::constant(0.5, n);
        PackedRecurrence(Recurrence(half, half)).size();
    });
}

#if defined(__linux__)
TEST_CASE("a container has its tightest limit, less what is in use") {
    const std::filesystem::path root = std::filesystem::temp_directory_path() /
                                       ("stripwise-" + std::to_string(std::random_device()()));
    const auto write = [&](const char* name, const char* text) {
        std::filesystem::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text;
    };
    const auto room = [&] { return detail::memory_room(root.c_str()); };
    CHECK(std::string(room().limit) == "the machine");

    write("proc/self/cgroup", "0::/jobs/one\n");
    write("sys/fs/cgroup/jobs/one/memory.max", "max\n");
    CHECK(std::string(room().limit) == "the machine");
    write("sys/fs/cgroup/jobs/memory.max", "9000\n");
    write("sys/fs/cgroup/jobs/memory.stat", "anon 1000\nfile 7000\nactive_anon 5\n");
    CHECK((room().bytes == 8000 && std::string(room().limit) == "the container"));

    // The first version, in a container that sees its own group as the root.
    write("proc/self/cgroup", "5:cpu:/\n4:memory:/outer/name\n0::/\n");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    CHECK(std::string(room().limit) == "the machine");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n");
    write("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_cache 3000\ntotal_rss 2000\n");
    CHECK(room().bytes == 3000);
    std::filesystem::remove_all(root);
}
#endif

}  // namespace
}  // namespace stripwise::testing
