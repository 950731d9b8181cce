// The plans on both sides of each crossover, and every method and fallback, forced and by name.
#include <doctest/doctest.h>

#include "solve/factors.hpp"
#include "solve/lines/batch.hpp"
#include "solve/solve_once.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

using detail::ColumnMethod;
using detail::ColumnsProblem;
using detail::LineMethod;
using detail::LineProblem;
using detail::MatrixShape;
using detail::SolveMethod;
using detail::SolveProblem;
using detail::Spikes;
using ComplexDouble = std::complex<double>;

/// All different, so that a plan that reads the wrong entry shows.
constexpr detail::SolveTuning table{.partition_rows = 1000,
                                    .kept_partition_rows = 2000,
                                    .long_weak_float_rows = 3000,
                                    .long_weak_double_rows = 2500,
                                    .long_kept_bytes = 80'000,
                                    .columns_in_lanes = 6,
                                    .long_batch_rows = 5000};

template <class T>
detail::System<T> system_of(const Banded<T>& m) {
    return {detail::rows_of(m.view())};
}

template <class T>
Banded<T> as_ring(Banded<T> m) {
    m.top_right = m.lower.front();
    m.bottom_left = m.upper.back();
    return m;
}

/// Solves, starting with one method, and checks the residual. Returns the method that solved.
template <class T>
SolveMethod solved_by(SolveMethod first, const Banded<T>& m, const std::vector<T>& rhs) {
    INFO(m.name, ", n = ", m.size(), ", from method ", static_cast<int>(first));
    std::vector<T> x(m.size()), in_place = rhs;
    const auto outcome = detail::solve_once(first, system_of(m), rhs.data(), x.data(), 1);
    CHECK(outcome.is_solved());
    CHECK(m.backward_error(x, rhs) <= 30);
    detail::solve_once(first, system_of(m), in_place.data(), in_place.data(), 1);
    CHECK(in_place == x);
    return outcome.method;
}

template <class T>
SolveMethod solved_by(SolveMethod first, const Banded<T>& m) {
    return solved_by(first, m, Random(1).vector<T>(m.size()));
}

TEST_CASE("the plan of one system changes at each crossover") {
    const auto changes_at = [](std::size_t rows, SolveProblem problem, SolveMethod below) {
        problem.rows = rows - 1;
        CHECK(plan(problem, table) == below);
        problem.rows = rows;
        CHECK(plan(problem, table) == SolveMethod::partition);
    };
    changes_at(1000, {.rows = 0}, SolveMethod::thomas);
    changes_at(1000, {.rows = 0, .shape = MatrixShape::ring}, SolveMethod::ring);
    changes_at(1000, {.rows = 0, .shape = MatrixShape::distributed}, SolveMethod::bordered);
    for (const auto& [entries, long_rows] : {std::pair{detail::EntryType::real_float, 3000U},
                                             std::pair{detail::EntryType::real_double, 2500U}}) {
        SolveProblem kept{.rows = long_rows, .entries = entries, .keeps_factors = true};
        for (const Spikes spikes : {Spikes::vanish, Spikes::oscillate}) {
            kept.spikes = spikes;
            CHECK(plan(kept, table) == SolveMethod::partition);
        }
        kept.spikes = Spikes::persist;
        CHECK(plan(kept, table) == SolveMethod::thomas);
        changes_at(2000, kept, SolveMethod::thomas);
        --kept.rows;
        CHECK(plan(kept, table) == SolveMethod::partition);
    }
    SolveProblem strong{.rows = 9999, .keeps_factors = true, .spikes = Spikes::vanish};
    CHECK(plan(strong, table) == SolveMethod::partition);
    ++strong.rows;
    CHECK(plan(strong, table) == SolveMethod::thomas);
    changes_at(2000, {.rows = 0, .entries = detail::EntryType::complex, .keeps_factors = true},
               SolveMethod::thomas);
    changes_at(2000, {.rows = 0, .shape = MatrixShape::ring, .keeps_factors = true},
               SolveMethod::bordered);

    CHECK(plan(SolveProblem{.rows = 1, .shape = MatrixShape::ring}, table) ==
          SolveMethod::bordered);
    CHECK(plan(SolveProblem{.rows = 9999, .has_complex_rhs = true}, table) == SolveMethod::thomas);
    CHECK(plan(SolveProblem{.rows = 9, .asks_for_marching = true}, table) == SolveMethod::marching);
    const auto spikes_of = [](double lower, double diagonal, double upper) {
        const Banded<double> m = toeplitz<double>("", 50, lower, diagonal, upper);
        return describe_factorization(system_of(m)).spikes;
    };
    CHECK(spikes_of(1, 4, 1) == Spikes::vanish);
    CHECK(spikes_of(1, 1.99, 1) == Spikes::oscillate);
    CHECK(spikes_of(1, 2.1, 1) == Spikes::persist);
    CHECK(spikes_of(1, 2, 1) == Spikes::persist);
    CHECK(spikes_of(-3, 2, 1) == Spikes::persist);
}

TEST_CASE("so do the plans of columns and of batches") {
    const auto columns = [](std::size_t rows, std::size_t count, bool keeps_strips) {
        return plan(ColumnsProblem{rows, count, MatrixShape::open, keeps_strips}, table);
    };
    CHECK(columns(100, 5, false) == ColumnMethod::in_pairs);
    CHECK(columns(100, 6, false) == ColumnMethod::in_lanes);
    constexpr std::size_t most = detail::most_rows_in_lanes;
    CHECK(columns(most, 5, true) == ColumnMethod::one_by_one);
    CHECK(columns(most, 6, true) == ColumnMethod::in_lanes);
    CHECK(columns(most + 1, 99, true) == ColumnMethod::one_by_one);
    CHECK(columns(most + 1, 99, false) == ColumnMethod::in_pairs);
    CHECK(plan(ColumnsProblem{9000, 1, MatrixShape::open, true, true}, table) ==
          ColumnMethod::in_pairs);
    CHECK(plan(ColumnsProblem{100, 99, MatrixShape::ring}, table) == ColumnMethod::one_by_one);

    for (const LineProblem problem :
         {LineProblem{999, 2}, {1000, 4}, {4999, 99}, {5000, 99, false}, {5000, 99, true, true}})
        CHECK(plan(problem, table) == LineMethod::in_lanes);
    for (const LineProblem problem : {LineProblem{999, 1},
                                      {1000, 3},
                                      {5000, 99},
                                      {most + 1, 99, true, true},
                                      {1, 99, true, false, true}})
        CHECK(plan(problem, table) == LineMethod::one_by_one);
}

TEST_CASE_TEMPLATE("every method solves a matrix that suits it, at any length", T, float,
                   ComplexDouble) {
    for (const std::size_t n : {2, 40, 700, 3000}) {
        const Banded<T> open = dominant<T>(n), ring = as_ring(open);
        for (const SolveMethod method :
             {SolveMethod::partition, SolveMethod::pivoted_partition, SolveMethod::bordered,
              SolveMethod::rescaled, SolveMethod::rotations}) {
            CHECK(solved_by(method, open) == method);
            CHECK(solved_by(method, ring) == method);
        }
        CHECK(solved_by(SolveMethod::thomas, open) == SolveMethod::thomas);
        CHECK(solved_by(SolveMethod::pivoting, random_banded<T>(n)) == SolveMethod::pivoting);
        CHECK(solved_by(SolveMethod::ring, ring) == SolveMethod::ring);
    }
    CHECK(solved_by(SolveMethod::marching, toeplitz<T>("Helmholtz", 50, 1, -1.5, 1)) ==
          SolveMethod::marching);
}

TEST_CASE_TEMPLATE("rotations, the last resort, are stable on their own", T, double,
                   ComplexDouble) {
    for (const Banded<T>& m : banded_families<T>(500))
        CHECK(solved_by(SolveMethod::rotations, m) == SolveMethod::rotations);
}

TEST_CASE("a method that fails hands over to its fallback") {
    constexpr std::size_t n = 3000;
    const auto waves = toeplitz<double>("Helmholtz", n, 1, -1.5, 1);
    CHECK(solved_by(SolveMethod::thomas, waves) == SolveMethod::pivoting);
    CHECK(solved_by(SolveMethod::partition, waves) == SolveMethod::pivoted_partition);
    CHECK(solved_by(SolveMethod::partition, waves, std::vector(n, 1e-200)) ==
          SolveMethod::pivoting);

    // The inverse of each pivot overflows.
    constexpr double least = 0x1p-1060;
    const auto subnormal = toeplitz<double>("subnormal", n, least, 4 * least, least);
    for (const SolveMethod first : {SolveMethod::thomas, SolveMethod::partition})
        CHECK(solved_by(first, subnormal, std::vector(n, least)) == SolveMethod::rescaled);

    // A cyclic shift, whose open part is singular.
    CHECK(solved_by(SolveMethod::ring, as_ring(toeplitz<double>("shift", 50, 0, 0, 1))) ==
          SolveMethod::rotations);

    Banded<double> weak = toeplitz<double>("weak coupling", 50, 1, -1.5, 1);
    weak.upper[20] = 1e-30;
    CHECK(solved_by(SolveMethod::marching, weak) == SolveMethod::pivoting);
}

TEST_CASE("the right kind of strip takes each kind of matrix, and needs few local re-solves") {
    const auto solves = [](const Banded<double>& m, SolveMethod method) {
        const detail::System<double> system = system_of(m);
        detail::MatrixCheck<double> check(system);
        const auto attempt = detail::try_partition<double>(
            method, system, false, Random(1).vector(m.size()).data(), nullptr, 1, check);
        if (!attempt.solution) return false;
        std::size_t solved_again = 0;
        for (const auto& patch : attempt.solution->patches) solved_again += patch.values.size();
        return solved_again < m.size() / 8;
    };
    const auto families = banded_families<double>(10'000);
    for (const std::size_t k : {0, 2, 7, 8}) CHECK(solves(families[k], SolveMethod::partition));
    for (const std::size_t k : {1, 3, 6, 9}) {
        INFO(families[k].name);
        CHECK(!solves(families[k], SolveMethod::partition));
        CHECK(solves(families[k], SolveMethod::pivoted_partition));
    }
}

TEST_CASE("a factorization settles on the first method that factors its matrix") {
    constexpr std::size_t n = 3000;
    const std::vector<double> rhs = Random(1).vector(n);
    const auto settles = [&](SolveMethod first, const Banded<double>& m) {
        const detail::SystemFactors<double> factors(first, system_of(m), 1);
        std::vector<double> x(n);
        detail::CheckedSolution<double> unused;
        CHECK(factors.solve(rhs.data(), x.data(), unused, 1).method == factors.method);
        CHECK(m.backward_error(x, rhs) <= 30);
        return factors.method;
    };
    const Banded<double> easy = dominant<double>(n), waves = toeplitz<double>("", n, 1, -1.5, 1);
    CHECK(settles(SolveMethod::thomas, easy) == SolveMethod::thomas);
    CHECK(settles(SolveMethod::partition, easy) == SolveMethod::partition);
    CHECK(settles(SolveMethod::partition, toeplitz<double>("", n, -1, 2, -1)) ==
          SolveMethod::partition);
    CHECK(settles(SolveMethod::bordered, as_ring(easy)) == SolveMethod::bordered);
    CHECK(settles(SolveMethod::partition, waves) == SolveMethod::pivoting);
    CHECK(settles(SolveMethod::partition, as_ring(waves)) == SolveMethod::pivoted_partition);
}

TEST_CASE("every method for columns solves them, and a tiny column falls back") {
    constexpr std::size_t n = 300, count = 19;
    for (const bool needs_pivots : {false, true}) {
        const Banded<double> m = needs_pivots ? random_banded<double>(n) : dominant<double>(n);
        const detail::FactoredSolver<double> solver(SolveMethod::partition, system_of(m), 1);
        for (const ColumnMethod method :
             {ColumnMethod::in_lanes, ColumnMethod::in_pairs, ColumnMethod::one_by_one}) {
            for (const bool is_tiny : {false, true}) {
                std::vector<double> rhs = Random(1).vector(n * count), x(rhs.size());
                if (is_tiny) std::fill_n(rhs.begin(), n, 1e-200);
                CHECK(solver.solve(method, rhs.data(), x.data(), {count, n}, 1) ==
                      (is_tiny && needs_pivots ? ColumnMethod::one_by_one : method));
                for (std::size_t first = 0; first < x.size(); first += n)
                    CHECK(m.backward_error({&x[first], n}, {&rhs[first], n}) <= 30);
            }
        }
    }
}

TEST_CASE("both methods solve a batch, and the lanes hand over only the system that they refuse") {
    constexpr std::size_t n = 30, count = 21;
    const Banded<double> m = random_banded<double>(n);
    const TridiagonalBatch batch(m.lower, m.diagonal, m.upper, {n, count});
    std::vector<double> rhs = Random(1).vector(n * count), x(rhs.size());
    const auto solved_alone = [&](LineMethod method) {
        const std::size_t alone =
            detail::solve_batch<double, double>(batch, rhs, x, {.method = method}).alone;
        for (std::size_t first = 0; first < x.size(); first += n)
            CHECK(m.backward_error({&x[first], n}, {&rhs[first], n}) <= 30);
        return alone;
    };
    CHECK(solved_alone(LineMethod::one_by_one) == count);
    CHECK(solved_alone(LineMethod::in_lanes) == 0);
    std::fill_n(rhs.begin() + 5 * n, n, 1e-200);
    CHECK(solved_alone(LineMethod::in_lanes) == 1);
}

}  // namespace
}  // namespace stripwise::testing
