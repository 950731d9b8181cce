// Scaling efficiency: the time on one rank over that on all, per rank.
#include "stripwise/mpi.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "support/buffer.hpp"

namespace sw = stripwise;

namespace {

/// This rank's rows of n.
struct Share {
    Share(MPI_Comm comm, std::size_t n) {
        int rank = 0, ranks = 0;
        MPI_Comm_rank(comm, &rank);
        MPI_Comm_size(comm, &ranks);
        first = n * rank / ranks;
        size = n * (rank + 1) / ranks - first;
    }

    template <class Entry>
    std::vector<double> array(const Entry& entry) const {
        std::vector<double> values = sw::detail::large_vector<double>("the benchmark", size);
        for (std::size_t i = 0; i < size; ++i) values[i] = entry(first + i);
        return values;
    }

    std::size_t first, size;
};

template <class Call>
double seconds(MPI_Comm comm, const Call& call) {
    MPI_Barrier(comm);
    const double start = MPI_Wtime();
    call();
    MPI_Barrier(comm);
    return MPI_Wtime() - start;
}

double time_lowest_eigenvalue(MPI_Comm comm) {
    constexpr std::size_t n = 10'240'001;
    const Share share(comm, n);
    const auto d = share.array([](std::size_t) { return 0.0; });
    auto e = share.array(
        [](std::size_t i) { return std::sqrt(static_cast<double>((i + 1) * (n - 1 - i))); });
    if (share.first + share.size == n) e.pop_back();
    double best = HUGE_VAL;
    for (int round = 0; round < 10; ++round) {
        best = std::min(
            best, seconds(comm, [&] {
                sw::mpi::eigenvalues(sw::mpi::SymmetricTridiagonal(comm, d, e), sw::Indices{0, 1});
            }));
    }
    return best;
}

/// The paper's largest system. Right-hand side k is k + 1 times the row sums, so x is k + 1.
double time_weighted_sums(MPI_Comm comm) {
    constexpr std::size_t n = 115'315'200;
    const Share share(comm, n);
    const auto lower = share.array([](std::size_t i) { return i == 0 ? 0.0 : 1.0; });
    const auto diagonal = share.array([](std::size_t) { return 4.0; });
    const auto upper = share.array([](std::size_t i) { return i + 1 == n ? 0.0 : 1.0; });
    auto values = share.array([](std::size_t) { return 1.0 / n; });
    std::optional<sw::mpi::WeightedSum<double>> sum;
    double total = seconds(
        comm, [&] { sum.emplace(sw::mpi::Tridiagonal(comm, lower, diagonal, upper), values); });
    for (int k = 0; k < 100; ++k) {
        for (std::size_t i = 0; i < share.size; ++i)
            values[i] = (k + 1) * (lower[i] + 4 + upper[i]);
        double found = 0;
        total += seconds(comm, [&] { found = sum->of(values); });
        if (std::abs(found / (k + 1) - 1) > 1e-11) throw std::runtime_error("wrong sum");
    }
    return total;
}

}  // namespace

int main(int argc, char** argv) try {
    MPI_Init(&argc, &argv);
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    const auto report = [&](const char* work, double (*time)(MPI_Comm)) {
        const double alone = rank == 0 ? time(MPI_COMM_SELF) : 0, together = time(MPI_COMM_WORLD);
        if (rank != 0) return;
        std::printf("mpi/%s: %.4f s on 1 rank, %.4f s on %d, efficiency %.2f\n", work, alone,
                    together, ranks, alone / together / ranks);
    };
    report("lowest1/Clement/10240001", time_lowest_eigenvalue);
    if (argc > 1 && std::string_view(argv[1]) == "--largest")
        report("100 weighted sums/115315200", time_weighted_sums);
    MPI_Finalize();
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
}
