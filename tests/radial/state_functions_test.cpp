#include <numeric>
#include <utility>

#include "support/errors.hpp"
#include "support/potentials.hpp"
#include "support/solvable_potentials.hpp"

namespace stripwise::testing {
namespace {

constexpr double pi = std::numbers::pi;

std::vector<double> even_points(double first, double last, int steps) {
    std::vector<double> points;
    for (int i = 0; i <= steps; ++i)
        points.push_back(i == steps ? last : first + (last - first) * i / steps);
    return points;
}

template <class Exact>
void check_function(const BoundStates& states, std::size_t k, const std::vector<double>& points,
                    const Exact& exact) {
    const std::vector<double> u = states.function(k, points);
    double worst = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const double miss = std::abs(u[i] - exact(points[i]));
        worst = miss <= worst ? worst : miss;
    }
    INFO("level ", k);
    CHECK(worst <= 1e-10);
}

TEST_CASE("the oscillator's functions are Hermite's") {
    const BoundStates states =
        converged_energies({oscillator}, Indices{2, 30}, {.tolerance = 1e-10});
    for (int k = 2; k < 30; ++k) {
        check_function(states, k - 2, even_points(-20, 20, 997), [&](double x) {
            double before = 0, u = std::exp(-x * x / 2) / std::pow(pi, 0.25);
            for (int j = 1; j <= k; ++j)
                before = std::exchange(
                    u, -std::sqrt(2.0 / j) * x * u - std::sqrt((j - 1.0) / j) * before);
            return u;
        });
    }
}

TEST_CASE("Coulomb's functions are right down to r = 0, for any l") {
    for (const double l : {-0.5, 0.0, 0.3, 4.0}) {
        INFO("l = ", l);
        const BoundStates states = converged_energies(coulomb(1, l, 0).potential, Indices{0, 40});
        std::vector<double> points = even_points(0, 300, 2999);
        points.insert(points.end(), {1e-12, 1e-5, 1e-3, 0.02});
        const double decay = 2 / (l + 1);
        check_function(states, 0, points, [&](double r) {
            return std::sqrt(decay / std::tgamma(2 * l + 3)) * std::pow(decay * r, l + 1) *
                   std::exp(-decay * r / 2);
        });
    }
}

TEST_CASE("a box has sines and cosines, by its walls") {
    for (const Wall first : {Wall::zero_value, Wall::zero_slope}) {
        for (const Wall last : {Wall::zero_value, Wall::zero_slope}) {
            const Solvable problem = box(1, 3, 0, first, last, 5);
            const BoundStates states = converged_energies(problem.potential, Indices{0, 5});
            for (std::size_t k = 0; k < 5; ++k) {
                const auto q = static_cast<double>(std::sqrt(problem.levels[k]));
                check_function(states, k, even_points(1, 3, 64), [&](double x) {
                    return q == 0                      ? std::sqrt(0.5)
                           : first == Wall::zero_value ? std::sin(q * (x - 1))
                                                       : std::cos(q * (x - 1));
                });
            }
        }
    }
}

TEST_CASE("a function crosses jumps, and stops at an infinite wall") {
    const auto well = [](double x) { return x > -0.75 && x < 1.25 ? 0 : HUGE_VAL; };
    check_function(converged_energies({well}, Indices{0, 2}), 1, even_points(-2, 2, 160),
                   [&](double x) { return well(x) == 0 ? std::sin(pi * (x + 0.75)) : 0; });
    const Solvable square = square_well({.depth = 20}, false);
    const auto decay = static_cast<double>(std::sqrt(-square.levels[0])),
               q = std::sqrt(20 - decay * decay);
    check_function(converged_energies(square.potential, Indices{0, 1}), 0, even_points(-9, 9, 180),
                   [&](double x) {
                       return (std::abs(x) < 1
                                   ? std::cos(q * x)
                                   : std::cos(q) * std::exp(decay * (1 - std::abs(x)))) /
                              std::sqrt(1 + 1 / decay);
                   });
}

TEST_CASE("close levels have orthonormal functions that solve the equation") {
    std::vector<std::pair<Potential, int>> problems{{{coffey_evans, -pi / 2, pi / 2}, 9}};
    for (double half_way = 2; half_way < 10; half_way += 0.25)
        problems.push_back(
            {{[=](double x) { return std::pow((x * x - half_way * half_way) / (2 * half_way), 2); },
              -20, 20},
             4});
    for (const double height : {500, 2000, 3000, 4000, 6000})
        problems.push_back(
            {{[=](double x) { return height * std::pow(std::sin(pi * x), 2); }, -0.5, 5.5}, 8});
    for (const auto& problem : problems) {
        const Potential& potential = problem.first;
        const int count = problem.second;
        INFO("v(0.5) = ", potential.v(0.5));
        const BoundStates states = converged_energies(potential, Indices{0, count});
        const std::vector<double> x = even_points(potential.first, potential.last, 2000);
        const double h = (potential.last - potential.first) / 2000;
        std::vector<std::vector<double>> all;
        for (int k = 0; k < count; ++k) {
            const std::vector<double>& u = all.emplace_back(states.function(k, x));
            for (int j = 0; j <= k; ++j)
                CHECK(std::abs(h * std::inner_product(u.begin(), u.end(), all[j].begin(), 0.0) -
                               (j == k ? 1 : 0)) <= 1e-8);
            const auto bend = [&](std::size_t i) {
                return (potential.v(x[i]) - states.energies[k]) * u[i];
            };
            double worst = 0;
            for (std::size_t i = 1; i + 1 < x.size(); ++i)
                worst = std::max(worst,
                                 std::abs(u[i - 1] - 2 * u[i] + u[i + 1] -
                                          h * h / 12 * (bend(i - 1) + 10 * bend(i) + bend(i + 1))));
            CHECK(worst <= 1e-7);
        }
    }
}

TEST_CASE("a function needs a level and points that exist") {
    const BoundStates states = converged_energies({oscillator, 0, 9}, Indices{3, 5});
    check_error("k is 2", [&] { states.function(2, std::array{1.0}); });
    check_error("points[1] is -1", [&] { states.function(0, std::array{1.0, -1.0}); });
    check_error("points[0] is NaN", [&] { states.function(0, std::array{double{NAN}}); });
    check_error("k is 0", [] { BoundStates{}.function(0, {}); });
    CHECK(states.function(1, {}).empty());
}

}  // namespace
}  // namespace stripwise::testing
