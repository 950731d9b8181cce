// What one rank's trouble does to the others, and what the calls do to their host.
#include <algorithm>
#include <array>
#include <optional>

#include "calls.hpp"
#include "host/modes.hpp"
#include "host/stack.hpp"
#include "stripwise/mpi.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/hard_systems.hpp"

namespace stripwise::testing {
namespace {

using Lasting = MemoryShortage::Lasting;

struct World {
    World() {
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    }

    std::vector<RankCall> calls() const {
        std::vector<RankCall> all = calls_on(MPI_COMM_WORLD, rank, ranks);
        for (RankCall& call : calls_on_objects(MPI_COMM_WORLD, rank, ranks))
            all.push_back(std::move(call));
        return all;
    }

    int rank = 0, ranks = 0;
};

struct Outcome {
    enum class Kind { returned, refused, out_of_memory } kind;
    double value = 0;

    bool operator==(const Outcome&) const = default;
};

Outcome outcome_of(const std::function<double()>& run) {
    try {
        return {Outcome::Kind::returned, run()};
    } catch (const InvalidArgument&) {
        return {Outcome::Kind::refused};
    } catch (const NumericalFailure&) {
        return {Outcome::Kind::refused};
    } catch (const std::bad_alloc&) {
        return {Outcome::Kind::out_of_memory};
    }
}

/// Runs short of memory at each allocation in turn, on each rank in turn, and shows check() how
/// each run ended.
void for_each_shortage(const std::function<double()>& run, bool is_factored_solve,
                       const std::function<void(Outcome)>& check) {
    const World world;
    // A lone rank gathers nothing, so its factored solve needs no memory at all.
    const bool must_allocate = world.ranks > 1 || !is_factored_solve;
    for (int victim = 0; victim < world.ranks; ++victim) {
        for (const Lasting lasting : {Lasting::one_allocation, Lasting::from_then_on}) {
            for (std::size_t granted = 0;; ++granted) {
                std::optional<MemoryShortage> shortage;
                if (world.rank == victim) shortage.emplace(granted, lasting);
                const Outcome outcome = outcome_of(run);
                int has_struck = shortage && shortage->has_struck();
                shortage.reset();
                MPI_Bcast(&has_struck, 1, MPI_INT, victim, MPI_COMM_WORLD);
                INFO("allocation ", granted, " on rank ", victim);
                if (must_allocate) CHECK((has_struck != 0 || granted > 0));
                if (has_struck == 0) break;
                check(outcome);
            }
        }
    }
}

TEST_CASE("an allocation that fails on one rank makes every rank throw") {
    // Three ranks have a first, a middle and a last. More would only take longer.
    if (World().ranks > 3) return;
    for (const RankCall& call : World().calls()) {
        INFO(call.name);
        const Outcome usual = outcome_of(call.run);
        CHECK(usual.kind == (call.is_refused ? Outcome::Kind::refused : Outcome::Kind::returned));
        for_each_shortage(call.run, call.name == "Factorization::solve", [&](Outcome outcome) {
            CHECK((outcome.kind == Outcome::Kind::out_of_memory ||
                   (call.is_refused && outcome == usual)));
        });
        CHECK(outcome_of(call.run) == usual);
    }
}

TEST_CASE("a solve in place that runs out of memory leaves every rank's rhs as it was") {
    if (World().ranks > 3) return;
    for (const std::size_t n : {40, 3000}) {
        for (const double entry : {3.0, 0.3}) {
            const std::vector<double> off(n, -1), diagonal(n, entry), rhs(n, 1);
            const mpi::Tridiagonal m(MPI_COMM_WORLD, off, diagonal, off);
            const mpi::Factorization factors(m);
            std::vector<double> x(n);
            for (const bool factored : {false, true}) {
                INFO("n = ", n, ", diagonal = ", entry, ", factored = ", factored);
                const auto solve_in_place = [&] {
                    std::ranges::copy(rhs, x.begin());
                    factored ? factors.solve(x, x) : mpi::solve(m, x, x);
                    return x[0];
                };
                for_each_shortage(solve_in_place, factored, [&](Outcome) { CHECK(x == rhs); });
            }
        }
    }
}

/// Each rank's rows of a system, cut at random places that may leave a rank with none.
template <class T>
struct SharedSystem {
    SharedSystem(const Banded<T>& m, const std::vector<T>& whole_rhs, Random& random) {
        const World world;
        std::vector<std::size_t> cuts{0, m.size()};
        for (int k = 1; k < world.ranks; ++k) cuts.push_back(random.below(m.size() + 1));
        std::ranges::sort(cuts);
        first = cuts[world.rank];
        for (std::size_t i = first; i < cuts[world.rank + 1]; ++i) {
            lower.push_back(i == 0 ? m.top_right : m.lower[i - 1]);
            diagonal.push_back(m.diagonal[i]);
            upper.push_back(i + 1 == m.size() ? m.bottom_left : m.upper[i]);
            rhs.push_back(whole_rhs[i]);
        }
        x = rhs;
    }

    mpi::Tridiagonal<T> view() const { return {MPI_COMM_WORLD, lower, diagonal, upper}; }

    std::size_t first;
    std::vector<T> lower, diagonal, upper, rhs, x;
};

TEST_CASE_TEMPLATE("a non-finite entry on any rank is refused on all", T, double,
                   std::complex<float>) {
    for (std::uint64_t seed = 0; seed < 120; ++seed) {
        Random random(seed);
        const std::size_t n = seed % 8 == 0 ? 3000 : 2 + random.below(12);
        Banded<T> m = seed % 3 == 0 ? random_banded<T>(n, seed) : dominant<T>(n, seed);
        if (seed % 5 == 0) m.top_right = m.bottom_left = 0.25;
        std::vector<T> rhs(n, 1);
        const std::size_t i = random.below(n - 1), array = random.below(6);
        *std::array{&m.lower[i],  &m.diagonal[i + seed % 2],
                    &m.upper[i],  &rhs[i + seed % 2],
                    &m.top_right, &m.bottom_left}[array] = draw_non_finite<T>(random);
        const char* name =
            std::array{"lower[", "diagonal[", "upper[", "rhs[", "lower[", "upper["}[array];
        SharedSystem<T> own(m, rhs, random);
        INFO("seed ", seed);
        check_error(name, [&] { mpi::solve(own.view(), own.x, own.x); });
        check_error(name, [&] { mpi::Factorization(own.view()).solve(own.x, own.x); });
        check_error(
            name, [&] { mpi::WeightedSum(own.view(), std::vector<T>(own.x.size(), 1)).of(own.x); });
        CHECK(same_bits(own.x, own.rhs));
    }
}

TEST_CASE_TEMPLATE("ranks refuse a singular matrix, and no other, however its columns are scaled",
                   T, double, std::complex<double>) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        Random random(seed);
        const std::size_t n = seed % 10 == 0 ? 2500 : 5 + random.below(60);
        Banded<T> m = dominant<T>(n, seed), singular = toeplitz<T>("ring", n, -3, 8, -5);
        if (seed % 3 == 0) m.top_right = m.bottom_left = 0.25;
        singular.top_right = -3;
        singular.bottom_left = -5;
        insert_multiple_of_primes(m, random.below(n - 4));
        const std::vector<T> rhs = m.times(std::vector<T>(n, 1));
        const std::vector<double> ones(n, 1);
        std::vector<double> columns(n);
        for (double& scale : columns)
            scale = std::exp2(std::round(random.uniform() * (seed % 2 == 0 ? 900 : 1)));
        INFO("seed ", seed);

        m = scaled_by(m, ones, columns);
        SharedSystem<T> own(m, rhs, random);
        mpi::solve(own.view(), own.x, own.x);
        std::vector<T> x(n);
        std::ranges::copy(own.x, x.data() + own.first);
        MPI_Allreduce(MPI_IN_PLACE, x.data(), static_cast<int>(n * detail::parts_of<T>), MPI_DOUBLE,
                      MPI_SUM, MPI_COMM_WORLD);
        CHECK(m.backward_error(x, rhs) <= 30);

        own = {scaled_by(singular, ones, columns), rhs, random};
        check_error<NumericalFailure>("the matrix is singular",
                                      [&] { mpi::Factorization(own.view()); });
    }
}

TEST_CASE("ranks that make different calls all throw") {
    const World world;
    if (world.ranks == 1) return;
    const std::vector<double> ones(10, 1);
    check_error<std::runtime_error>("not making the same call", [&] {
        if (world.rank == 0) {
            mpi::last_values(MPI_COMM_WORLD, Recurrence(ones, ones), 0, 1);
        } else {
            mpi::SymmetricTridiagonal(MPI_COMM_WORLD, ones, ones);
        }
    });
}

TEST_CASE("an error in a backward recurrence names the communicator's rank") {
    const World world;
    const auto b = computed<double>(10, [&](auto, std::span<double> values) {
        if (world.rank == 0) throw std::range_error("mine");
        std::ranges::fill(values, -1);
    });
    check_error<std::runtime_error>("stripwise: on rank 0, mine", [&] {
        mpi::last_values(MPI_COMM_WORLD, Recurrence(constant(1.0, 10), b).backward(), 0, 1);
    });
}

TEST_CASE("no call across ranks traps or leaves a flag") {
    for (const RankCall& call : World().calls()) {
        INFO(call.name);
        const Outcome usual = outcome_of(call.run);
        Outcome outcome{};
        CHECK(leaves_state_alone({.traps = true}, [&] { outcome = outcome_of(call.run); }));
        CHECK(outcome == usual);
    }
}

TEST_CASE("no call across ranks needs more than 64 KiB of stack" *
          doctest::skip(!can_measure_stack)) {
    for (const RankCall& call : World().calls()) {
        const PaintedStack stack;
        outcome_of(call.run);
        const std::size_t used = stack.bytes_used();
        INFO(call.name);
        CHECK(used <= promised_stack);
    }
}

}  // namespace
}  // namespace stripwise::testing
