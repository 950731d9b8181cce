// The gradient of a field in a periodic box, by a compact difference of tenth order along each
// axis.
//
// The scheme is Lele's (J. Comput. Phys. 103, 1992). The derivatives d on a line of spacing h solve
//
//     d[i] + (d[i-1] + d[i+1])/2 + (d[i-2] + d[i+2])/20 = Σ weight[k]·(u[i+k] - u[i-k])/(2·k·h),
//
// for k = 1 to 3. The matrix is a symmetric ring of half-width 2, and all lines of an axis share
// it.
#include <stripwise/stripwise.hpp>

#include <array>
#include <cmath>
#include <cstdio>
#include <numbers>

namespace sw = stripwise;

namespace {

constexpr std::array<std::size_t, 3> extents{48, 40, 32},
    strides{extents[1] * extents[2], extents[2], 1};
constexpr std::size_t points = extents[0] * strides[0];

double spacing(std::size_t axis) {
    return 2 * std::numbers::pi / static_cast<double>(extents[axis]);
}

std::size_t index_on(std::size_t axis, std::size_t point) {
    return point / strides[axis] % extents[axis];
}

/// The field is the sine of this phase, so its derivatives are the cosine times these wave numbers.
constexpr std::array<double, 3> wave_numbers{3, -2, 1};

double phase_at(std::size_t point) {
    double phase = 0;
    for (std::size_t axis = 0; axis < 3; ++axis)
        phase += wave_numbers[axis] * spacing(axis) * static_cast<double>(index_on(axis, point));
    return phase;
}

std::vector<double> derivative(const std::vector<double>& u, std::size_t axis) {
    constexpr double weights[] = {17.0 / 12, 101.0 / 150, 1.0 / 100};
    const std::size_t n = extents[axis];
    std::vector<double> d(points);
    for (std::size_t point = 0; point < points; ++point) {
        const std::size_t i = index_on(axis, point);
        const double* const line = &u[point - i * strides[axis]];
        for (std::size_t k = 1; k <= 3; ++k) {
            const double difference =
                line[(i + k) % n * strides[axis]] - line[(i + n - k) % n * strides[axis]];
            d[point] += weights[k - 1] * difference / (2 * static_cast<double>(k) * spacing(axis));
        }
    }

    // A stride of 0 repeats the three numbers in every column. Keep the factors for later steps.
    constexpr double stencil[] = {1, 1.0 / 2, 1.0 / 20};
    const sw::BandFactorization factors(
        sw::SymmetricBand(sw::ArrayView(stencil, {3, n}, {1, 0})).periodic());
    const sw::ArrayView grid(d.data(), extents);
    factors.solve(grid, grid, axis);
    return d;
}

}  // namespace

int main() try {
    std::vector<double> u(points);
    for (std::size_t point = 0; point < points; ++point) u[point] = std::sin(phase_at(point));
    bool is_accurate = true;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        const std::vector<double> d = derivative(u, axis);
        double worst = 0;
        for (std::size_t point = 0; point < points; ++point)
            worst = std::max(worst,
                             std::abs(d[point] - wave_numbers[axis] * std::cos(phase_at(point))));
        std::printf("axis %zu: largest error %.1e\n", axis, worst);
        is_accurate = is_accurate && worst < 1e-9;
    }
    return is_accurate ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
