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
    const double stencil[] = {1, -2, 0.5, 3, 1};
    const auto ring = Band(ArrayView(stencil, {5, n}, {1, 0}), 2, 2).periodic();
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
        [&] { solve(ring, t.d, y); },
        [&] { BandFactorization(ring).condition_estimate(); },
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
    check_error<OutOfMemory>("the factorization would take ", [] {
        const double stencil[] = {7, -4, 1};
        BandFactorization(SymmetricBand(ArrayView(stencil, {3, n}, {1, 0}))).size();
    });
}

#if defined(__linux__)
/// Stands in for Linux's own files, in a temporary folder.
struct MockFiles {
    ~MockFiles() { std::filesystem::remove_all(root); }

    void write(const char* name, const std::string& text) const {
        std::filesystem::create_directories((root / name).parent_path());
        std::ofstream(root / name) << text;
    }
    detail::MemoryRoom room() const { return detail::memory_room(root.c_str()); }

    std::filesystem::path root = std::filesystem::temp_directory_path() /
                                 ("stripwise-" + std::to_string(std::random_device()()));
};

TEST_CASE_FIXTURE(MockFiles, "a container has its tightest limit, less what is in use") {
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
}

TEST_CASE_FIXTURE(MockFiles, "shared and locked memory are in use, and cached files are not") {
    constexpr double limit = 1 << 30;
    write("proc/self/cgroup", "0::/\n");
    write("sys/fs/cgroup/memory.max", "1073741824\n");
    const auto used_with = [&](const char* file, const char* stat) {
        write(file, stat);
        return limit - room().bytes;
    };
    const char* file = "sys/fs/cgroup/memory.stat";
    CHECK(used_with(file, "anon 9000000\nfile 1000000000\nshmem 1000000000\n") == 1009e6);
    CHECK(used_with(file, "anon 9000000\nfile 1000000000\nshmem 0\n") == 9e6);
    CHECK(used_with(file, "shmem_thp 7\ninactive_anon 25\nactive_anon 5\nshmem 20\nanon 10") == 30);
    CHECK(used_with(file, "anon 10\nfile 900\nactive_anon 10\nunevictable 500\n") == 510);
    CHECK(used_with(file, "anon 10\npagetables 4\nslab_reclaimable 80\nslab_unreclaimable 2\n") ==
          16);
    CHECK(used_with(file, "anon 9000000\nshmem 2000000000\n") == limit);

    write("proc/self/cgroup", "4:memory:/\n");
    write("sys/fs/cgroup/memory.max", "max\n");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "1073741824\n");
    file = "sys/fs/cgroup/memory/memory.stat";
    CHECK(used_with(file,
                    "shmem 5\ntotal_cache 1000000000\ntotal_rss 9000000\ntotal_rss_huge 7\n"
                    "total_shmem 1000000000\n") == 1009e6);
    CHECK(used_with(file, "total_cache 1000000000\ntotal_rss 9000000\ntotal_shmem 0\n") == 9e6);
    CHECK(used_with(file, "total_rss 10\ntotal_active_anon 10\ntotal_unevictable 500\n") == 510);
}

TEST_CASE_FIXTURE(MockFiles, "a process has what its own limits leave") {
    const auto limit = [&](const std::string& data, const std::string& addresses) {
        write("proc/self/limits", "Max data size     " + data + "    unlimited   bytes\n" +
                                      "Max address space " + addresses + "    unlimited   bytes\n");
    };
    write("proc/self/status", "VmPeak:\t    9000 kB\nVmSize:\t    3000 kB\nVmData:\t    1000 kB\n");
    limit("unlimited", "unlimited");
    CHECK(std::string(room().limit) == "the machine");
    limit("unlimited", "6000000");
    CHECK(room().bytes == 6'000'000 - 3000 * 1024);
    CHECK(std::string(room().limit).starts_with("the process"));
    limit("2000000", "6000000");
    CHECK(room().bytes == 2'000'000 - 1000 * 1024);
}
#endif

}  // namespace
}  // namespace stripwise::testing
