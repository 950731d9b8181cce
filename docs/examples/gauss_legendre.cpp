// Gauss-Legendre nodes and weights from the Jacobi matrix.
#include <stripwise/stripwise.hpp>

#include <cmath>
#include <cstdio>

namespace sw = stripwise;

int main() try {
    constexpr std::size_t n = 500;
    std::vector<double> d(n, 0), e;
    for (int k = 1; e.size() + 1 < n; ++k) e.push_back(k / std::sqrt(4.0 * k * k - 1));

    const sw::GaussRule<double> rule = sw::gauss_rule(sw::SymmetricTridiagonal(d, e), 2.0);

    double integral = 0;
    for (std::size_t k = 0; k < n; ++k) integral += rule.weights[k] * std::cos(100 * rule.nodes[k]);
    const double error = integral - std::sin(100) / 50;
    std::printf("the integral of cos 100x from -1 to 1 is %.15f, off by %.1e\n", integral, error);
    return std::abs(error) < 1e-13 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
