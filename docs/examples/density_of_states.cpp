// The density of states of the square lattice from Lanczos coefficients: Haydock's recursion
// method.
//
// Lanczos steps from one site give a chain with energies α[k] and couplings β[k]. The site's
// Green's function is the continued fraction G(z) = 1/(z - α[0] - β[0]²/(z - α[1] - …)). That is
// x[1]/x[0] for
//
//     x[k] = (z - α[k])·x[k+1] - β[k]²·x[k+2],
//
// run backward: a family with one member for each z = E + iη. The density is -Im G/π.
// Given a file name, it writes the table from which the figure in docs/families.md is drawn.
#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <fstream>
#include <numbers>
#include <stripwise/stripwise.hpp>
#include <vector>

namespace sw = stripwise;
using Complex = std::complex<double>;

namespace {

/// -β[k]² for hops of 1 from the middle of a lattice whose edge is never reached. All α[k] are 0.
std::vector<double> lanczos_couplings(std::size_t steps) {
    const std::size_t side = 2 * steps + 3;
    std::vector<double> older(side * side), newer = older, minus_squares;
    newer[side * side / 2] = 1;
    for (double beta = 0; minus_squares.size() < steps;) {
        double squares = 0;
        for (std::size_t i = side; i < side * (side - 1); ++i) {
            older[i] =
                newer[i - 1] + newer[i + 1] + newer[i - side] + newer[i + side] - beta * older[i];
            squares += older[i] * older[i];
        }
        beta = std::sqrt(squares);
        for (double& entry : older) entry /= beta;
        older.swap(newer);
        minus_squares.push_back(-squares);
    }
    return minus_squares;
}

/// The exact G, which is an elliptic integral: one over an arithmetic-geometric mean.
Complex exact_green(Complex z) {
    Complex arithmetic = 1, geometric = std::sqrt(1.0 - 16.0 / (z * z));
    for (int k = 0; k < 10; ++k) {
        const Complex mean = (arithmetic + geometric) / 2.0;
        geometric = std::sqrt(arithmetic * geometric);
        arithmetic = mean;
    }
    return 1.0 / (z * arithmetic);
}

}  // namespace

int main(int argc, char** argv) {
    constexpr std::size_t levels = 200, energies = 1001;
    constexpr double eta = 0.08;
    const std::vector<double> minus_squares = lanczos_couplings(levels);
    std::vector<Complex> z(energies);
    for (std::size_t j = 0; j < energies; ++j)
        z[j] = {10 * static_cast<double>(j) / (energies - 1) - 5, eta};

    // The first coefficient is -α, and its slope in z is 1.
    const sw::Recurrence chain(sw::constant(0.0, levels), minus_squares);
    const sw::RecurrenceFamily family(chain.backward(), sw::constant(1.0, levels));
    std::vector<sw::LastValues<Complex>> ends(energies);
    sw::last_values(family, z, 0.0, 1.0, ends);

    std::ofstream table;
    if (argc > 1) table.open(argv[1]);
    table << "energy,density,exact\n";
    double worst = 0;
    for (std::size_t j = 0; j < energies; ++j) {
        // The two values share their exponent, so it drops out of their ratio.
        const double density = -(ends[j].previous / ends[j].last).imag() / std::numbers::pi;
        const double exact = -exact_green(z[j]).imag() / std::numbers::pi;
        table << z[j].real() << ',' << density << ',' << exact << '\n';
        worst = std::max(worst, std::abs(density - exact));
    }
    std::printf("%zu levels at %zu energies: largest error of the density %.1e\n", levels, energies,
                worst);
    return worst < 1e-3 ? 0 : 1;
}
