// The lowest eigenvalues of the paper's matrix, with each rank holding only its own rows.
#include <stripwise/mpi.hpp>

#include <cmath>
#include <cstdio>

namespace sw = stripwise;

int main(int argc, char** argv) try {
    MPI_Init(&argc, &argv);
    int rank = 0, ranks = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    constexpr std::size_t n = 1'000'001;
    std::vector<double> d, e;
    for (std::size_t i = n * rank / ranks; i < n * (rank + 1) / ranks; ++i) {
        d.push_back(0);
        if (i + 1 < n) e.push_back(std::sqrt(static_cast<double>((i + 1) * (n - 1 - i))));
    }
    const sw::mpi::SymmetricTridiagonal t(MPI_COMM_WORLD, d, e);
    const std::vector<double> lowest = sw::mpi::eigenvalues(t, sw::Indices{0, 3});

    if (rank == 0)
        std::printf("%.6f %.6f %.6f on %d ranks\n", lowest[0], lowest[1], lowest[2], ranks);
    MPI_Finalize();
    return std::abs(lowest[2] + 999'996) < 1e-8 ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());  // every rank has the same error
    MPI_Finalize();
    return 1;
}
