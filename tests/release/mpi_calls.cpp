// Every MPI call of release 1.0.0, in every element type.
#include <stripwise/mpi.hpp>

#include <cstdlib>

#include "expect.hpp"

namespace release {
namespace {

/// This rank's part of n rows.
struct Share {
    Share() {
        int rank = 0, ranks = 0;
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
        first = n * rank / ranks;
        last = n * (rank + 1) / ranks;
    }

    /// The last rank's part ends where the array does.
    template <class T>
    std::span<const T> of(const std::vector<T>& all) const {
        return std::span(all).subspan(first, (last == n ? all.size() : last) - first);
    }

    std::size_t first, last;
};

template <class T>
void recurrences(const Share& own) {
    const KnownRecurrence<T> known;
    const auto& [a, b, c, x] = known;
    const sw::Recurrence r(own.of(a), own.of(b), own.of(c));
    expect(ends_like(sw::mpi::last_values(MPI_COMM_WORLD, r, x[0], x[1]), x));
    std::vector<T> found(r.size() + 2);
    sw::mpi::all_values(MPI_COMM_WORLD, r, x[0], x[1], found, {.threads = 1});
    expect(near(found, slice(x, own.first, own.last + 2)));
}

template <class T>
void linear_systems(const Share& own, bool periodic) {
    const KnownSystem<T> s(periodic);
    const sw::mpi::Tridiagonal m(MPI_COMM_WORLD, own.of(s.lower), own.of(s.diagonal),
                                 own.of(s.upper));
    const std::vector<T> right = slice(s.x, own.first, own.last);
    const std::size_t rows = right.size();
    expect(m.comm == MPI_COMM_WORLD && m.lower.size() == rows && m.diagonal.size() == rows &&
           m.upper.size() == rows);
    std::vector<T> x(rows);
    sw::mpi::solve(m, own.of(s.rhs), x);
    expect(near(x, right));
    x.assign(rows, 0);
    sw::mpi::Factorization(m).solve(own.of(s.rhs), x);
    expect(near(x, right));

    const sw::mpi::WeightedSum sum(m, own.of(s.weights));
    expect(near(sum.of(own.of(s.rhs)), s.weighted_sum));
    std::vector<T> columns = slice(s.rhs, own.first, own.last);
    columns.resize(2 * rows);
    expect(near(sum.of(columns, sw::Columns{2, rows}), std::vector<T>{s.weighted_sum, 0}));
}

template <class T>
void eigenvalues(const Share& own) {
    const std::vector<T> d(n, 2), e(n - 1, -1);
    const sw::mpi::SymmetricTridiagonal t(MPI_COMM_WORLD, own.of(d), own.of(e));
    expect(t.size() == n && t.count_below(2) == n / 2);
    expect(near(sw::mpi::eigenvalues(t, sw::Indices{900, 903}), laplacian_values(n, 900, 903)));
    expect(throws<sw::InvalidArgument>([&] { sw::mpi::eigenvalues(t, sw::Indices{0, n + 1}); }));
}

void energies(const Share& own) {
    const std::vector<double> v = oscillator_samples();
    const sw::mpi::RadialProblem problem(MPI_COMM_WORLD, sw::UniformGrid{0, 10}, own.of(v), 1);
    expect(near(sw::mpi::energies(problem, sw::Indices{1, 3}), std::vector<double>{9, 13}, 1e-8));
}

template <class T>
void every_job(const Share& own) {
    recurrences<T>(own);
    linear_systems<T>(own, false);
    linear_systems<T>(own, true);
    if constexpr (std::is_floating_point_v<T>) eigenvalues<T>(own);
}

}  // namespace
}  // namespace release

int main(int argc, char** argv) try {
    using namespace release;
    MPI_Init(&argc, &argv);
    const Share own;
    every_job<float>(own);
    every_job<double>(own);
    every_job<std::complex<float>>(own);
    every_job<std::complex<double>>(own);
    energies(own);
    MPI_Finalize();
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
    std::puts(error.what());
    return EXIT_FAILURE;
}
