// A user's program on MPI, which also catches one of the library's errors.
#include <stripwise/mpi.hpp>

#include <cmath>

namespace sw = stripwise;

int main(int argc, char** argv) try {
    MPI_Init(&argc, &argv);
    const std::vector<double> d{2, 2}, e{1};
    bool is_right = false;
    {
        const sw::mpi::SymmetricTridiagonal t(MPI_COMM_SELF, d, e);
        try {
            sw::mpi::eigenvalues(t, sw::Indices{0, 3});
        } catch (const sw::InvalidArgument&) {
            is_right = std::abs(sw::mpi::eigenvalues(t, sw::Indices{1, 2})[0] - 3) < 1e-14;
        }
    }
    MPI_Finalize();
    return is_right ? 0 : 1;
} catch (const std::exception&) {
    return 2;
}
