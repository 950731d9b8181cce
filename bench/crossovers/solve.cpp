// The crossovers of tridiagonal solves.
#include "crossovers.hpp"
#include "solve/factors.hpp"
#include "solve/lines/batch.hpp"
#include "solve/solve_once.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::bench {
namespace {

using detail::ColumnMethod;
using detail::LineMethod;
using detail::SolveMethod;
using testing::Banded;

/// A matrix (1, diagonal, 1) with some right-hand sides.
template <class T>
struct Input {
    Input(std::size_t n, double diagonal, std::size_t columns = 1)
        : m(testing::toeplitz<T>("", n, 1, diagonal, 1)),
          rhs(testing::Random(1).vector<T>(n * columns)),
          x(rhs.size()) {}

    detail::System<T> system() const { return {detail::rows_of(m.view())}; }

    Trial solved(SolveMethod method) {
        return timed(
            [this, method] { detail::solve_once(method, system(), rhs.data(), x.data(), 1); });
    }

    Trial factored(SolveMethod factoring, ColumnMethod method, bool in_place = false) {
        const auto solver = std::make_shared<detail::FactoredSolver<T>>(factoring, system(), 1);
        const Columns columns{rhs.size() / m.size(), m.size()};
        if (in_place) {
            return timed_on_copies(rhs, rhs.size(), [=](std::vector<T>& own) {
                solver->solve(method, own.data(), own.data(), columns, 1);
            });
        }
        return timed([this, solver, method, columns] {
            solver->solve(method, rhs.data(), x.data(), columns, 1);
        });
    }

    Banded<T> m;
    std::vector<T> rhs, x;
};

/// Diagonals for a strongly dominant, a weakly dominant and an indefinite matrix.
constexpr double strong = 4, weak = 2.04, indefinite = 1.5;

template <class T>
void solve_one(std::size_t n, const Compare& compare) {
    for (const double diagonal : {strong, weak, indefinite}) {
        Input<T> input(n, diagonal);
        compare(input.solved(SolveMethod::thomas), input.solved(SolveMethod::partition));
    }
}

template <class T>
void solve_factored(std::size_t n, const Compare& compare) {
    Input<T> input(n, strong);
    compare(input.factored(SolveMethod::thomas, ColumnMethod::in_pairs),
            input.factored(SolveMethod::partition, ColumnMethod::one_by_one));
}

template <class T>
void solve_factored_weak(std::size_t n, const Compare& compare) {
    Input<T> input(n, weak);
    compare(input.factored(SolveMethod::partition, ColumnMethod::one_by_one),
            input.factored(SolveMethod::thomas, ColumnMethod::in_pairs));
}

template <class T>
void solve_few_columns(std::size_t count, const Compare& compare) {
    for (const std::size_t n : {64, 1000}) {
        Input<T> input(n, strong, count);
        compare(input.factored(SolveMethod::thomas, ColumnMethod::in_pairs),
                input.factored(SolveMethod::thomas, ColumnMethod::in_lanes));
    }
}

template <class T>
void solve_factored_long(std::size_t bytes, const Compare& compare) {
    Input<T> input(bytes / sizeof(T), strong);
    for (const bool in_place : {false, true}) {
        compare(input.factored(SolveMethod::partition, ColumnMethod::one_by_one, in_place),
                input.factored(SolveMethod::thomas, ColumnMethod::in_pairs, in_place));
    }
}

template <class T>
void solve_long_batch(std::size_t n, const Compare& compare) {
    constexpr std::size_t count = 32;
    for (const double entry : {strong, weak, indefinite}) {
        const std::vector<T> off((n - 1) * count, 1), diagonal(n * count, static_cast<T>(entry)),
            rhs = testing::Random(1).vector<T>(n * count);
        std::vector<T> x(rhs.size());
        const TridiagonalBatch batch(off, diagonal, off, {n, count});
        const auto by = [&](LineMethod method) {
            return timed(
                [&, method] { detail::solve_batch<T, T>(batch, rhs, x, {.method = method}); });
        };
        compare(by(LineMethod::in_lanes), by(LineMethod::one_by_one));
    }
}

/// Runs a benchmark in float and in double.
template <class InFloat, class InDouble>
auto in_both(InFloat in_float, InDouble in_double) {
    return [=](std::size_t size, const Compare& compare) {
        in_float(size, compare);
        in_double(size, compare);
    };
}

}  // namespace

std::vector<Crossover> solve_crossovers() {
    const detail::SolveTuning& table = detail::tuning().solve;
    return {{"solve.partition_rows", table.partition_rows, octaves(128, 4096),
             in_both(solve_one<float>, solve_one<double>)},
            {"solve.kept_partition_rows", table.kept_partition_rows, octaves(256, 16'384),
             in_both(solve_factored<float>, solve_factored<double>)},
            {"solve.long_weak_float_rows", table.long_weak_float_rows, octaves(4096, 1 << 20),
             solve_factored_weak<float>},
            {"solve.long_weak_double_rows", table.long_weak_double_rows, octaves(4096, 1 << 20),
             solve_factored_weak<double>},
            {"solve.columns_in_lanes",
             table.columns_in_lanes,
             {2, 3, 4, 5, 6, 8, 12},
             in_both(solve_few_columns<float>, solve_few_columns<double>)},
            {"solve.long_kept_bytes", table.long_kept_bytes, octaves(1 << 17, 1 << 24),
             in_both(solve_factored_long<float>, solve_factored_long<double>)},
            {"solve.long_batch_rows", table.long_batch_rows, octaves(512, 16'384),
             in_both(solve_long_batch<float>, solve_long_batch<double>)}};
}

}  // namespace stripwise::bench
