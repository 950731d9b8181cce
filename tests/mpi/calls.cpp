#include "calls.hpp"

#include <cmath>
#include <memory>

#include "stripwise/mpi.hpp"
#include "support/random.hpp"

namespace stripwise::testing {
namespace {

using Vector = std::vector<double>;
constexpr std::size_t n = 40;

/// One rank's rows.
struct Rows {
    Rows(MPI_Comm communicator, int rank, int ranks)
        : comm(communicator), noise(Random(rank).vector(n)), e(rank + 1 == ranks ? n - 1 : n, -1) {
        if (rank == 0) lower.front() = 0;
        if (rank + 1 == ranks) upper.back() = 0, spoilt.back() = NAN;
    }

    mpi::Tridiagonal<double> with_diagonal(const Vector& diagonal) const {
        return {comm, lower, diagonal, upper};
    }

    MPI_Comm comm;
    Vector noise, e, ones = Vector(n, 1), twos = Vector(n, 2), threes = Vector(n, 3);
    Vector minus_ones = Vector(n, -1), minus_twos = Vector(n, -2);
    Vector lower = minus_ones, upper = minus_ones, spoilt = ones;
    Vector x = Vector(n), values = Vector(n + 2), columns = Vector(2 * n, 1);
};

/// Few sweeps, which are all alike.
constexpr Options rough{.tolerance = 1e-2};

}  // namespace

std::vector<RankCall> calls_on(MPI_Comm comm, int rank, int ranks) {
    const auto r = std::make_shared<Rows>(comm, rank, ranks);
    std::vector<RankCall> calls;
    const auto add_recurrence = [&](const std::string& name, const Recurrence<double>& steps) {
        calls.push_back({"last_values, " + name,
                         [r, steps] { return mpi::last_values(r->comm, steps, 1, 1).last; }});
        calls.push_back({"all_values, " + name, [r, steps] {
                             mpi::all_values(r->comm, steps, 1, 1, r->values);
                             return r->values[n / 2];
                         }});
    };
    add_recurrence("driven", {r->ones, r->minus_ones, r->noise});
    add_recurrence("backward", Recurrence(r->ones, r->minus_ones).backward());
    add_recurrence("cancelling", {r->threes, r->minus_twos});
    add_recurrence("cancelling backward", Recurrence(r->threes, r->minus_twos).backward());

    const auto add_system = [&](const std::string& name, mpi::Tridiagonal<double> m, bool refused) {
        calls.push_back({"solve, " + name,
                         [r, m] {
                             mpi::solve(m, r->ones, r->x);
                             return r->x[0];
                         },
                         refused});
        calls.push_back({"Factorization, " + name,
                         [r, m] {
                             const mpi::Factorization factors(m);
                             return 0.0;
                         },
                         refused});
        calls.push_back({"WeightedSum, " + name,
                         [r, m] {
                             const mpi::WeightedSum sum(m, r->ones);
                             return 0.0;
                         },
                         refused});
    };
    add_system("dominant", r->with_diagonal(r->threes), false);
    add_system("pivoted", r->with_diagonal(r->noise), false);
    add_system("NaN", r->with_diagonal(r->spoilt), true);
    add_system("singular", {comm, r->minus_ones, r->twos, r->minus_ones}, true);

    for (const Vector* d : {&r->noise, &r->spoilt}) {
        const bool refused = d == &r->spoilt;
        calls.push_back({"SymmetricTridiagonal",
                         [r, d] {
                             return static_cast<double>(
                                 mpi::SymmetricTridiagonal(r->comm, *d, r->e).size());
                         },
                         refused});
        calls.push_back({"RadialProblem",
                         [r, d, l = refused ? -1 : 1] {
                             const mpi::RadialProblem problem(r->comm, UniformGrid{0, 1}, *d, l);
                             return 0.0;
                         },
                         refused});
    }
    return calls;
}

std::vector<RankCall> calls_on_objects(MPI_Comm comm, int rank, int ranks) {
    const auto r = std::make_shared<Rows>(comm, rank, ranks);
    const mpi::SymmetricTridiagonal t(comm, r->noise, r->e);
    const mpi::RadialProblem problem(comm, UniformGrid{0, 1}, r->noise);
    const mpi::WeightedSum sum(r->with_diagonal(r->threes), r->ones);
    std::vector<RankCall> calls{
        {"count_below", [r, t] { return static_cast<double>(t.count_below(0.1)); }},
        {"eigenvalues by index",
         [r, t] {
             return mpi::eigenvalues(t, Indices{0, 1}, rough)[0];
         }},
        {"eigenvalues in an interval",
         [r, t] {
             return mpi::eigenvalues(t, Interval{-1, 1}, {.tolerance = 0.5})[0];
         }},
        {"eigenvalues out of range",
         [r, t] {
             return mpi::eigenvalues(t, Indices{0, 9999})[0];
         },
         true},
        {"energies",
         [problem] {
             return mpi::energies(problem, Indices{0, 1}, rough)[0];
         }},
        {"energies too high",
         [problem] {
             return mpi::energies(problem, Indices{0, 9999})[0];
         },
         true},
        {"WeightedSum::of", [r, sum] { return sum.of(r->noise); }},
        {"WeightedSum::of columns",
         [r, sum] {
             return sum.of(r->columns, Columns{2, n})[1];
         }},
        {"WeightedSum::of NaN", [r, sum] { return sum.of(r->spoilt); }, true}};
    for (const Vector* diagonal : {&r->threes, &r->noise}) {
        const mpi::Factorization factors(r->with_diagonal(*diagonal));
        for (const Vector* rhs : {&r->ones, &r->spoilt}) {
            calls.push_back({"Factorization::solve",
                             [r, factors, rhs] {
                                 factors.solve(*rhs, r->x);
                                 return r->x[0];
                             },
                             rhs == &r->spoilt});
        }
    }
    return calls;
}

}  // namespace stripwise::testing
