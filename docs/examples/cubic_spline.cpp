// A natural cubic spline through evenly spaced samples of a sine.
#include <stripwise/stripwise.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>

namespace sw = stripwise;

int main() try {
    constexpr int intervals = 2000;
    constexpr double h = 4 * std::numbers::pi / intervals;
    std::vector<double> y(intervals + 1), curvature(intervals + 1, 0);
    for (int i = 0; i <= intervals; ++i) y[i] = std::sin(i * h);

    // The second derivatives at the inner knots solve a (1, 4, 1) system. At the ends they are 0.
    for (int i = 1; i < intervals; ++i)
        curvature[i] = 6 * (y[i - 1] - 2 * y[i] + y[i + 1]) / (h * h);
    const std::vector<double> ones(intervals - 2, 1), fours(intervals - 1, 4);
    const std::span inner = std::span(curvature).subspan(1, intervals - 1);
    sw::solve(sw::Tridiagonal(ones, fours, ones), inner, inner);

    double worst = 0;
    for (int i = 0; i < intervals; ++i) {
        const double halfway =
            (y[i] + y[i + 1]) / 2 - h * h / 16 * (curvature[i] + curvature[i + 1]);
        worst = std::max(worst, std::abs(halfway - std::sin((i + 0.5) * h)));
    }
    std::printf("the largest error between the knots is %.1e\n", worst);
    return worst < std::pow(h, 4) / 300 ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
