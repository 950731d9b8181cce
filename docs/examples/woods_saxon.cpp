// Prints the bound states of a Woods-Saxon well, and writes their wave functions as CSV to the
// file named on the command line, or to woods_saxon.csv.
#include <stripwise/stripwise.hpp>

#include <cmath>
#include <cstdio>
#include <fstream>

namespace sw = stripwise;

namespace {

double well(double r) {
    const double t = std::exp((r - 7) / 0.6);
    return -50 / (1 + t) * (1 - t / (0.6 * (1 + t)));
}

void write_csv(const std::string& path, const sw::BoundStates& states) {
    std::vector<double> radii;
    for (int i = 0; i <= 300; ++i) radii.push_back(i / 20.0);
    std::vector<std::vector<double>> functions;
    std::ofstream file(path);
    file.precision(12);
    file << "r,v";
    for (std::size_t k = 0; k < states.energies.size(); ++k) {
        functions.push_back(states.function(k, radii));
        file << ",u" << k;
    }
    for (std::size_t i = 0; i < radii.size(); ++i) {
        file << '\n' << radii[i] << ',' << well(radii[i]);
        for (const std::vector<double>& u : functions) file << ',' << u[i];
    }
    if (!(file << '\n' << std::flush)) throw std::runtime_error("cannot write " + path);
}

}  // namespace

int main(int argc, char** argv) try {
    const sw::Potential potential{.v = well, .first = 0, .last = 15};
    const sw::BoundStates states =
        sw::converged_energies(potential, sw::Interval{-50, 0}, {.tolerance = 1e-10});

    std::printf("nodes          energy  error bound\n");
    for (std::size_t k = 0; k < states.energies.size(); ++k)
        std::printf("%5zu  %14.10f  %11.1e\n", k, states.energies[k], states.errors[k]);
    write_csv(argc > 1 ? argv[1] : "woods_saxon.csv", states);
    return states.energies.size() == 14 && std::abs(states.energies[0] + 49.457788728) < 1e-9 ? 0
                                                                                              : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
