// The Lyapunov exponent of the Aubry-André chain, by a formula:
//
//     ψ[i+2] = (E - 2λ·cos(2πβi))·ψ[i+1] - ψ[i],    β = (√5 - 1)/2.
//
// For an energy in the spectrum it is max(0, ln λ): states are extended below λ = 1, and localised
// above. E = 0 is such an energy. Compile with -O2 -march=native.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>
#include <stripwise/formula.hpp>

namespace sw = stripwise;

int main() {
    constexpr std::size_t n = 2'000'000;
    constexpr double beta = std::numbers::phi - 1;
    bool agrees = true;
    std::puts("lambda  exponent     exact");
    for (const double lambda : {0.5, 1.5, 2.0, 4.0}) {
        const auto chain = sw::formula<double>(n, [lambda](auto i) {
            using std::cos, std::floor;  // for plain numbers; those for batches are found unasked
            // A cosine of a small angle is far quicker than one of millions of turns.
            const auto turns = beta * i;
            const auto angle = 2 * std::numbers::pi * (turns - floor(turns));
            return sw::Step{-2 * lambda * cos(angle), -1.0};
        });
        // ψ reaches 10^1,200,000, which the exponent takes up.
        const auto end = sw::last_values(chain, 0.0, 1.0);
        const double log_size = std::log(std::hypot(end.previous, end.last)) +
                                static_cast<double>(end.exponent) * std::numbers::ln2;
        const double exact = std::max(0.0, std::log(lambda));
        std::printf("%6.1f  %.6f  %.6f\n", lambda, log_size / n, exact);
        agrees = agrees && std::abs(log_size / n - exact) < 1e-4;
    }
    return agrees ? 0 : 1;
}
