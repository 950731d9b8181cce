#include <doctest/doctest.h>

#include <thread>

#include "host/calls.hpp"
#include "stripwise/stripwise.hpp"
#include "support/graded_matrices.hpp"
#include "support/linear_systems.hpp"
#include "support/potentials.hpp"
#include "support/recurrences.hpp"
#include "support/symmetric_matrices.hpp"

namespace stripwise::testing {
namespace {

/// One of every object that callers may share.
struct Shared {
    static constexpr std::size_t n = 140'000;
    Symmetric<> symmetric = random_symmetric(n);
    SturmSequence<double> sturm{symmetric.view()};
    Sequence<double> sequence = legendre<double>(n, 0.3);
    PackedRecurrence<double> packed{sequence.view()};
    RecurrenceBases<double> bases{sequence.view()};
    Banded<double> banded = random_banded<double>(n);
    Factorization<double> factors{banded.view()};
    WeightedSum<double> sum{banded.view(), banded.diagonal};
    RadialProblem nucleus{UniformGrid{0, 15}, n, woods_saxon};

    std::vector<double> use(int threads) const {
        const Options options{.threads = threads};
        std::vector<double> x(n);
        factors.solve_transposed(symmetric.d, x, options);
        factors.solve(x, x, options);
        return {x[n / 2],
                sum.of(x, options),
                static_cast<double>(sturm.count_below(0.1, options)),
                eigenpairs(symmetric.view(), Indices{0, 2}, options).values[1],
                last_values(packed, 1, 0.3, options).last,
                last_values(bases, x, 1, 0.3, options).last,
                energies(nucleus, Indices{3, 5}, options)[0]};
    }
};

TEST_CASE("many threads may call on the same const objects") {
    const Shared shared;
    std::vector<std::vector<double>> results(4);
    std::vector<std::thread> threads;
    threads.reserve(results.size());
    for (auto& result : results) threads.emplace_back([&] { result = shared.use(1); });
    for (std::thread& thread : threads) thread.join();
    for (const auto& result : results) CHECK(result == shared.use(1));
}

TEST_CASE("the library's own threads give the bits of one") {
    for (const Call& call : large_calls()) {
        INFO(call.name);
        CHECK(call.run({.threads = 3}).all == call.run({}).all);
    }
    const Symmetric<> wall = steep_wall(600);
    CHECK(eigenpairs(wall.view(), {.threads = 3}).vectors == eigenpairs(wall.view()).vectors);
}

#if defined(_OPENMP)
TEST_CASE("a call from inside the host's parallel region") {
    const Shared shared;
    std::vector<std::vector<double>> results(3);
#pragma omp parallel for num_threads(3)
    for (std::size_t k = 0; k < results.size(); ++k) results[k] = shared.use(2);
    for (const auto& result : results) CHECK(result == shared.use(1));
}
#endif

}  // namespace
}  // namespace stripwise::testing
