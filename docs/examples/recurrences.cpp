// Three uses of recurrences: a polynomial of huge degree, a filter, and Miller's algorithm.
#include <stripwise/stripwise.hpp>

#include <cmath>
#include <cstdio>
#include <numbers>

namespace sw = stripwise;

namespace {

bool report(const char* what, double found, double expected, double allowed) {
    std::printf("%s = %.15g (expected %.15g)\n", what, found, expected);
    return std::abs(found - expected) <= allowed;
}

/// The coefficients are computed block by block, so no array grows with the degree.
double legendre(std::size_t degree, double x) {
    const auto of_step = [&](auto formula) {
        return sw::computed<double>(degree - 1,
                                    [formula](std::size_t first, std::span<double> values) {
                                        for (std::size_t i = 0; i < values.size(); ++i)
                                            values[i] = formula(static_cast<double>(first + i));
                                    });
    };
    const sw::Recurrence r(of_step([x](double i) { return (2 * i + 3) / (i + 2) * x; }),
                           of_step([](double i) { return -(i + 1) / (i + 2); }));
    const sw::LastValues<double> end = sw::last_values(r, 1, x);
    return std::ldexp(end.last, static_cast<int>(end.exponent));
}

/// The response of a resonator to a step, written over its input.
double settled_response(std::size_t n) {
    std::vector<double> signal(n + 2, 1);
    const sw::Recurrence filter(sw::constant(1.9, n), sw::constant(-0.95, n),
                                std::span(signal).last(n));
    sw::all_values(filter, 0, 0, signal);
    return signal.back();
}

/// J[k] = 2(k + 1)/x · J[k+1] - J[k+2] is stable downwards, and J[0] + 2·J[2] + ... = 1.
double bessel_j0(double x) {
    const auto n = static_cast<std::size_t>(x) + 300;
    std::vector<double> a(n), j(n + 2);
    for (std::size_t k = 0; k < n; ++k) a[k] = 2 * static_cast<double>(k + 1) / x;
    sw::all_values(sw::Recurrence(a, sw::constant(-1.0, n)).backward(), 0, 1e-100, j);
    double sum = -j[0];
    for (std::size_t k = 0; k < j.size(); k += 2) sum += 2 * j[k];
    return j[0] / sum;
}

}  // namespace

int main() try {
    constexpr double pi = std::numbers::pi, x = 20'000;
    const bool polynomial =
        report("P_10000000(0)", legendre(10'000'000, 0), std::sqrt(2 / (pi * 10'000'000.5)), 1e-14);
    const bool filter = report("settled response", settled_response(100'000), 20, 1e-11);
    const double asymptotic = std::sqrt(2 / (pi * x)) * std::cos(x - pi / 4 - 1 / (8 * x));
    const bool bessel = report("J_0(20000)", bessel_j0(x), asymptotic, 1e-11);
    return polynomial && filter && bessel ? 0 : 1;
} catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
}
