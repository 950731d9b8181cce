#include <doctest/doctest.h>

#include "recurrence/dips.hpp"
#include "recurrence/regimes.hpp"
#include "stripwise/mpi.hpp"

namespace stripwise::testing {
namespace {

/// This rank's equal share of n steps.
struct Share {
    explicit Share(std::size_t n) {
        int rank = 0, ranks = 0;
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
        first = n * rank / ranks;
        rows = n * (rank + 1) / ranks - first;
    }

    std::size_t first, rows;
};

/// Runs both forms on equal shares of the steps. Returns whether the result differs from the
/// loop's.
template <class T>
bool check_across_ranks(const Sequence<T>& s, bool in_place, long double gain = HUGE_VALL) {
    const Promise promise(s, gain);
    if (!promise.applies()) return false;
    const Share own_steps(s.size());
    const std::size_t first = own_steps.first, rows = own_steps.rows;
    INFO(s.name, ", from step ", first);
    CHECK(promise.share(
              mpi::last_values(MPI_COMM_WORLD, s.view(first, rows), s.start[0], s.start[1])) <= 1);

    // The other ranks' values are the loop's, which keep the promise.
    const std::vector<T> by_loop = s.by_loop();
    std::vector<T> x = by_loop;
    const std::span<T> own = std::span(x).subspan(first, rows + 2);
    Recurrence<T> r = s.view(first, rows);
    if (in_place && !s.c.empty()) {
        std::copy_n(s.c.data() + first, rows, own.begin());
        r = {std::span(s.terms[0]).subspan(first, rows), std::span(s.terms[1]).subspan(first, rows),
             own.first(rows)};
    }
    mpi::all_values(MPI_COMM_WORLD, r, s.start[0], s.start[1], own);
    CHECK(promise.share(x) <= 1);
    return x != by_loop;
}

TEST_CASE_TEMPLATE("coefficients that jump between regimes", T, float, double) {
    const std::uint64_t runs = setting("STRIPWISE_FUZZ_RUNS", 100);
    for (std::uint64_t seed = 1; seed <= runs; ++seed) {
        const Sequence<T> s = RegimeJumps<T>(seed).sequence;
        if (s.order() == 2) check_across_ranks(s, seed % 2 == 0);
    }
}

TEST_CASE_TEMPLATE("the short form survives dips and peaks across ranks", T, float, double) {
    for (std::uint64_t seed = 1; seed <= setting("STRIPWISE_FUZZ_RUNS", 200); ++seed) {
        const Dips<T> dips(2, 1 + Random(seed).below(seed % 2 == 0 ? 60 : 9000), seed);
        const Sequence<T>& s = dips.sequence;
        if (!dips.is_exact()) continue;
        const Share own(s.size());
        const LastValues<T> end =
            mpi::last_values(MPI_COMM_WORLD, s.view(own.first, own.rows), s.start[0], s.start[1]);
        CHECK_MESSAGE(dips.share(end) <= 1, s.name,
                      ", which the loop survives: ", dips.loop_survives());
    }
}

TEST_CASE_TEMPLATE("ordinary recurrences do not take turns", T, float, double) {
    constexpr std::size_t n = 20'000;
    for (const double x : {0.3, 0.8, 0.999}) {
        CHECK(check_across_ranks(chebyshev<T>(n, x), false));
        CHECK(check_across_ranks(driven(legendre<T>(n, x)), true));
    }
    CHECK(check_across_ranks(driven(fixed<T>("contracting", n, 0.5, 0.49, 0, 0)), true, 100));
}

}  // namespace
}  // namespace stripwise::testing
