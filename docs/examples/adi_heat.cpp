// The heat equation in a box, by Douglas's ADI scheme, on a grid with a halo. The box is periodic
// in x, and has cold walls in y and z. One Fourier mode must decay by a factor that is known
// exactly.
#include <stripwise/stripwise.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <vector>

namespace sw = stripwise;

constexpr std::size_t n = 48, edge = n + 2, steps = 20;
constexpr std::array<std::size_t, 3> spacing{edge * edge, edge, 1};
constexpr double r = 4;  // the time step over the square of the mesh size

/// Calls visit(place in the array, indices) for each inner point.
template <class Visit>
void for_each_point(const Visit& visit) {
    for (std::size_t i = 1; i <= n; ++i) {
        for (std::size_t j = 1; j <= n; ++j) {
            for (std::size_t k = 1; k <= n; ++k)
                visit((i * edge + j) * edge + k, std::array{i, j, k});
        }
    }
}

int main() try {
    constexpr double pi = std::numbers::pi;
    constexpr std::array<double, 3> waves{2 * pi / n, pi / (n + 1), 2 * pi / (n + 1)};
    std::vector<double> u(edge * edge * edge), change(u.size());
    for_each_point([&](std::size_t at, auto indices) {
        u[at] = 1;
        for (std::size_t axis = 0; axis < 3; ++axis)
            u[at] *= std::sin(waves[axis] * static_cast<double>(indices[axis]));
    });
    const std::vector<double> start = u;

    // Each step solves (1 - r·δx²/2)(1 - r·δy²/2)(1 - r·δz²/2)·change = r·(δx² + δy² + δz²)·u.
    const std::vector<double> off(n, -r / 2), diagonal(n, 1 + r);
    const std::array sweeps{
        sw::LineFactorization(sw::TridiagonalLines(off, diagonal, off, 0).periodic()),
        sw::LineFactorization(sw::TridiagonalLines(off, diagonal, off, 1)),
        sw::LineFactorization(sw::TridiagonalLines(off, diagonal, off, 2))};
    const sw::ArrayView inner(&change[spacing[0] + spacing[1] + 1], {n, n, n}, spacing);
    for (std::size_t step = 0; step < steps; ++step) {
        std::copy_n(&u[n * spacing[0]], spacing[0], &u[0]);
        std::copy_n(&u[spacing[0]], spacing[0], &u[(n + 1) * spacing[0]]);
        for_each_point([&](std::size_t at, auto) {
            change[at] = 0;
            for (const std::size_t apart : spacing)
                change[at] += r * (u[at - apart] - 2 * u[at] + u[at + apart]);
        });
        for (const auto& sweep : sweeps) sweep.solve(inner, inner);
        for_each_point([&](std::size_t at, auto) { u[at] += change[at]; });
    }

    // On this mode, -r·δ² along an axis is a multiplication by 4r·sin²(wave/2).
    double sum = 0, product = 1;
    for (const double wave : waves) {
        const double rate = 4 * r * std::pow(std::sin(wave / 2), 2);
        sum += rate;
        product *= 1 + rate / 2;
    }
    const double decay = std::pow(1 - sum / product, steps);
    double worst = 0;
    for_each_point([&](std::size_t at, auto) {
        worst = std::max(worst, std::abs(u[at] - decay * start[at]));
    });
    std::printf("the mode decays to %.6f, with a largest error of %.1e\n", decay, worst);
    return worst < 1e-14 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
