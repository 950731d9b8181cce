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

void write_csv(const std::string& path, const sw::RadialProblem& problem,
               const sw::WaveFunctions& states) {
    std::ofstream file(path);
    file.precision(12);
    file << "r,v";
    for (std::size_t k = 0; k < states.energies.size(); ++k) file << ",u" << k;
    for (std::size_t i = 0; i < problem.size(); ++i) {
        file << '\n' << problem.radius(i) << ',' << well(problem.radius(i));
        for (std::size_t k = 0; k < states.energies.size(); ++k)
            file << ',' << states.function(k)[i];
    }
    if (!(file << '\n' << std::flush)) throw std::runtime_error("cannot write " + path);
}

}  // namespace

int main(int argc, char** argv) try {
    const sw::RadialProblem problem(sw::UniformGrid{0, 15}, 6001, well);
    const sw::Interval bound{-50, 0};
    const sw::WaveFunctions states = sw::wave_functions(problem, bound);
    const std::vector<double> errors = sw::energy_errors(problem, bound);

    std::printf("nodes         energy  grid error\n");
    for (std::size_t k = 0; k < errors.size(); ++k)
        std::printf("%5zu  %13.9f  %10.1e\n", k, states.energies[k], errors[k]);
    write_csv(argc > 1 ? argv[1] : "woods_saxon.csv", problem, states);
    return errors.size() == 14 && std::abs(states.energies[0] + 49.457788728) < 1e-9 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
