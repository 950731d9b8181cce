// Gauss-Legendre nodes and weights from the eigenpairs of the Jacobi matrix (Golub and Welsch).
#include <stripwise/stripwise.hpp>

#include <cmath>
#include <cstdio>

namespace sw = stripwise;

int main() try {
    constexpr std::size_t n = 500;
    std::vector<double> d(n, 0), e;
    for (int k = 1; e.size() + 1 < n; ++k) e.push_back(k / std::sqrt(4.0 * k * k - 1));

    const sw::Eigenpairs<double> pairs = sw::eigenpairs(sw::SymmetricTridiagonal(d, e));

    double integral = 0;
    for (std::size_t k = 0; k < n; ++k) {
        const double weight = 2 * std::pow(pairs.vector(k)[0], 2);
        integral += weight * std::cos(100 * pairs.values[k]);
    }
    const double error = integral - std::sin(100) / 50;
    std::printf("the integral of cos 100x from -1 to 1 is %.15f, off by %.1e\n", integral, error);
    return std::abs(error) < 1e-13 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
