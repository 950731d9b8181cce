// A Legendre series at many points, by Clenshaw's method on a family of recurrences.
//
// P[k+1] = (2k + 1)/(k + 1)·z·P[k] - k/(k + 1)·P[k-1]. So Σ c[k]·P[k](z) is y[0], where
//
//     y[k] = (2k + 1)/(k + 1)·z·y[k+1] - (k + 1)/(k + 2)·y[k+2] + c[k]
//
// runs backward from zeros. With c[k] = tᵏ the sum is 1/√(1 - 2tz + t²), the potential of a charge.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stripwise/stripwise.hpp>
#include <vector>

namespace sw = stripwise;

int main() {
    constexpr std::size_t terms = 4000, points = 1001;
    constexpr double t = 0.99;
    std::vector<double> slope(terms), b(terms), c(terms), z(points);
    for (std::size_t k = 0; k < terms; ++k) {
        const auto degree = static_cast<double>(k);
        slope[k] = (2 * degree + 1) / (degree + 1);
        b[k] = -(degree + 1) / (degree + 2);
        c[k] = std::pow(t, degree);
    }
    for (std::size_t j = 0; j < points; ++j) z[j] = 2 * static_cast<double>(j) / (points - 1) - 1;

    const sw::RecurrenceFamily series(sw::Recurrence(sw::constant(0.0, terms), b, c).backward(),
                                      slope);
    std::vector<sw::LastValues<double>> ends(points);
    sw::last_values(series, z, 0.0, 0.0, ends);

    double worst = 0;
    for (std::size_t j = 0; j < points; ++j) {
        const double sum = std::ldexp(ends[j].last, static_cast<int>(ends[j].exponent));
        const double distance = std::sqrt((1 - t) * (1 - t) + 2 * t * (1 - z[j]));
        worst = std::max(worst, std::abs(sum * distance - 1));
    }
    std::printf("%zu terms at %zu points: largest relative error %.1e\n", terms, points, worst);
    return worst < 1e-11 ? 0 : 1;
}
