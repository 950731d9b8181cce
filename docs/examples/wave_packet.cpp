// Crank-Nicolson steps for i·ψ_t = -ψ_xx: one factorization, and a solve for every step.
#include <stripwise/stripwise.hpp>

#include <cmath>
#include <complex>
#include <cstdio>

namespace sw = stripwise;
using Complex = std::complex<double>;

int main() try {
    constexpr int n = 8000, steps = 500;
    constexpr double dx = 0.01, dt = 0.002, wave_number = 5;
    const auto position = [](int i) { return (i - n / 2.0) * dx; };
    std::vector<Complex> psi(n), half_step(n);
    for (int i = 0; i < n; ++i)
        psi[i] = std::polar(std::exp(-std::pow(position(i), 2) / 4), wave_number * position(i));
    const auto moment = [&](int power) {
        double sum = 0;
        for (int i = 0; i < n; ++i) sum += std::norm(psi[i]) * std::pow(position(i), power);
        return sum;
    };
    const double initial_norm = moment(0);

    // With A = 1 + i·dt·H/2, a step is ψ ← A⁻¹·(2 - A)·ψ = 2·A⁻¹·ψ - ψ.
    const Complex hop{0, dt / (2 * dx * dx)};
    const std::vector<Complex> off_diagonal(n - 1, -hop), diagonal(n, 1.0 + 2.0 * hop);
    const sw::Factorization factors(sw::Tridiagonal(off_diagonal, diagonal, off_diagonal));
    for (int step = 0; step < steps; ++step) {
        factors.solve(psi, half_step);
        for (int i = 0; i < n; ++i) psi[i] = 2.0 * half_step[i] - psi[i];
    }

    const double drift = moment(0) / initial_norm - 1, centre = moment(1) / moment(0);
    std::printf("the packet is at %.3f, and its norm has changed by %.1e\n", centre, drift);
    return std::abs(drift) < 1e-11 && std::abs(centre - 2 * wave_number * steps * dt) < 0.05 ? 0
                                                                                             : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
