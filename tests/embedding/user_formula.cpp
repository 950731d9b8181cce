// A caller's formulas, under whatever flags its project has.
#include <cmath>
#include <cstdio>
#include <stripwise/formula.hpp>
#include <vector>

namespace sw = stripwise;

int main() {
    // A disordered chain is refined, so its result is as good as the loop's in long double. That
    // needs the compensated sums to survive those flags.
    const std::size_t n = 20'000;
    std::vector<double> potential(n), a(n);
    unsigned seed = 1;
    for (std::size_t i = 0; i < n; ++i) {
        seed = seed * 1664525 + 1013904223;
        potential[i] = seed * 0x1p-30 - 2;
        a[i] = 0.5 - potential[i];
    }
    const auto step = [](auto, auto v) { return sw::Step{0.5 - v, -1.0}; };
    const auto end = sw::last_values(sw::formula<double>(n, step, potential), 0.0, 1.0);
    long double older = 0, newer = 1;
    for (const double term : a) {
        const long double next = term * newer - older;
        older = newer;
        newer = next;
    }
    const auto error = static_cast<double>(
        std::ldexp(static_cast<long double>(end.last), static_cast<int>(end.exponent)) / newer - 1);
    std::printf("off by %.1e\n", error);
    return std::abs(error) < 2e-15 ? 0 : 1;
}
