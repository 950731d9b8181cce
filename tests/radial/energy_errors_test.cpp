#include <doctest/doctest.h>

#include <numbers>

#include "piecewise_levels.hpp"
#include "stripwise/radial.hpp"
#include "support/potentials.hpp"
#include "support/random.hpp"

namespace stripwise::testing {
namespace {

struct Level {
    Level(const RadialProblem& problem, std::size_t k)
        : energy(energies(problem, Indices{k, k + 1})[0]),
          error(energy_errors(problem, Indices{k, k + 1})[0]) {}

    bool covers(const PiecewisePotential& exact, std::size_t k) const {
        return std::isinf(error) || exact.has_level_near(k, energy, 3 * std::abs(error));
    }

    double energy, error;
};

/// Checks that the estimate is at least a third of the error, and of some use.
void check_estimate(const RadialProblem& problem, std::size_t k, double exact, double at_most) {
    const Level level(problem, k);
    INFO(problem.size(), " points: level ", k, " is off by ", level.energy - exact, ", estimate ",
         level.error);
    CHECK(3 * std::abs(level.error) >= std::abs(level.energy - exact));
    CHECK(std::abs(level.error) <= at_most);
}

TEST_CASE("the square well's error is not missed") {
    const auto well = [](double x) { return std::abs(x) < 1 ? 0.0 : 20.0; };
    for (std::size_t points = 990; points < 1030; ++points)
        check_estimate({UniformGrid{-8, 8}, points, well}, 0, 1.639480147533, 0.12);
    check_estimate({UniformGrid{-8, 8}, 100'000, well}, 0, 1.639480147533, 0.0012);
}

/// Up to four breaks of one kind on a flat or curved background. They favour the cells at the ends
/// and each other's neighbourhood, but leave a sample between them.
std::vector<PiecewisePotential::Term> random_terms(Random& random, const RadialProblem& grid) {
    std::vector<PiecewisePotential::Term> terms;
    if (random.below(2) == 0)
        terms = {{-1, random.uniform(0, 3), 2}, {-1, random.uniform(-10, 0), 1}};
    const int power = random.below(2) == 0 ? 0 : static_cast<int>(random.below(6));
    const std::size_t cells = grid.size() - 1;
    std::vector<std::size_t> taken;
    for (std::size_t left = 1 + random.below(4); left > 0; --left) {
        const std::size_t nearby = (taken.empty() ? cells / 2 : taken.back()) + 2 + random.below(4);
        const std::array choices{random.below(6), cells - 1 - random.below(6), nearby % cells,
                                 random.below(cells), cells - 1 - random.below(cells / 4)};
        const std::size_t cell = choices[random.below(choices.size())];
        const auto touches = [&](std::size_t other) {
            return other + 2 > cell && cell + 2 > other;
        };
        if (std::ranges::any_of(taken, touches)) continue;
        taken.push_back(cell);
        const std::array places{cell == 0 ? 0.1 : 0.0, 0.5, 0.999, random.uniform(0, 1),
                                random.uniform(0, 1)};
        const double start = std::lerp(grid.radius(cell), grid.radius(cell + 1),
                                       places[random.below(places.size())]);
        const double size = std::pow(10, random.uniform(-5, power == 0 ? 4 : 1.5));
        terms.push_back({start, random.below(2) == 0 ? size : -size, power});
    }
    return terms;
}

TEST_CASE("jumps in v or in its derivatives, anywhere and of any size") {
    constexpr std::size_t runs = 400;
    std::size_t finite = 0;
    for (std::size_t seed = 0; seed < runs; ++seed) {
        Random random(seed);
        const bool logarithmic = seed % 3 == 0;
        const int l = random.below(2) == 0 ? 0 : static_cast<int>(random.below(5));
        const double first = logarithmic ? std::pow(10, random.uniform(-4, -1)) : 0;
        const double last = random.uniform(2, 8);
        const Grid grid = logarithmic ? Grid(LogarithmicGrid{first, last}) : UniformGrid{0, last};
        std::vector<double> v((logarithmic ? 200 : 50) << random.below(5));
        v.resize(v.size() + random.below(6));
        const RadialProblem empty(grid, v);
        // With l > 0, a wall this near the origin moves no level beyond rounding.
        const PiecewisePotential exact{l > 0 && !logarithmic ? 1e-6 : first, last, l,
                                       random_terms(random, empty)};
        const double share = static_cast<double>(random.below(3)) / 2;
        for (std::size_t i = 0; i < v.size(); ++i) v[i] = exact(empty.radius(i), share);
        const std::size_t k = random.below(2) == 0 ? 0 : random.below(8);

        const RadialProblem problem(grid, v, l);
        try {
            energies(problem, Indices{k, k + 1});
        } catch (const InvalidArgument&) {
            continue;  // a well too deep for this grid
        }
        const Level level(problem, k);
        if (std::isinf(level.error)) continue;
        ++finite;
        INFO("seed ", seed, ": ", level.energy, " with the estimate ", level.error);
        CHECK(level.covers(exact, k));
    }
    CHECK(finite >= runs * 85 / 100);
}

TEST_CASE("a wall of any height") {
    for (const double height : {1e12, 1e30, std::numeric_limits<double>::max()}) {
        for (double edge = 1; edge < 1.004; edge += 0.0003) {
            const RadialProblem box(UniformGrid{0, 2}, 1001,
                                    [&](double x) { return x < edge ? 0 : height; });
            const double wave_number = std::numbers::pi / (edge + 1 / std::sqrt(height));
            check_estimate(box, 0, wave_number * wave_number, 0.4);
        }
        const RadialProblem slit(UniformGrid{0, 1e-3}, 101, [&](double x) {
            return std::abs(x - 5e-4) < 6.9e-5 ? 0 : height * 1e-3 + 1e20;
        });
        check_estimate(slit, 0, std::pow(std::numbers::pi / 13.8e-5, 2), HUGE_VAL);
    }
}

TEST_CASE("a rough well's level may pass a smooth well's") {
    // The oscillator's level is 1. The square well's lies near it, on either side.
    for (double floor = -0.7; floor < -0.58; floor += 0.005) {
        const RadialProblem wells(UniformGrid{-8, 16}, 1500, [&](double x) {
            return std::abs(x - 12) < 1 ? floor : std::min(x * x, floor + 20);
        });
        const double square = floor + 1.639480147533;
        // Cutting off the oscillator's sides moves its level by less than 1e-8.
        if (std::abs(square - 1) < 1e-4) continue;
        for (const std::size_t k : {0, 1}) {
            const Level level(wells, k);
            const double exact = k == 0 ? std::min(square, 1.0) : std::max(square, 1.0);
            CHECK(3 * std::abs(level.error) + 1e-8 >= std::abs(level.energy - exact));
        }
    }
}

TEST_CASE("a well of two cells at an end may bind a level that the samples do not") {
    for (double depth = 5000; depth < 11'000; depth += 500) {
        const PiecewisePotential exact{0, 4, 0, {{0.0195, depth, 0}}};
        const Level level({UniformGrid{0, 4}, 401, exact}, 0);
        CHECK(level.covers(exact, 0));
    }
}

TEST_CASE("a level that hangs on the last step, with odd and even numbers of steps") {
    const PiecewisePotential exact{0.02082, 6.7602, 0, {{5.3176, -4.5178, 5}}};
    for (std::size_t points = 270; points < 330; ++points) {
        const Level level({LogarithmicGrid{exact.first, exact.last}, points, exact}, 0);
        INFO(points, " points");
        CHECK(level.covers(exact, 0));
    }
}

TEST_CASE("narrow wells and steep steps") {
    // Rosen and Morse's well on a step, made to bind u = exp(-b·x)/cosh(x/w)^(a·w).
    Random random(1);
    for (int run = 0; run < 100; ++run) {
        const std::size_t points = 600 + random.below(6);
        const double w = 0.04 * std::pow(2, random.uniform(-1, 4)), centre = random.uniform();
        const double a = 3, b = run % 2 == 0 ? 0 : 1;
        const RadialProblem problem(UniformGrid{-12, 12}, points, [&](double x) {
            const double y = (x - centre) / w;
            return 2 * a * b * std::tanh(y) - a * (a + 1 / w) / std::pow(std::cosh(y), 2);
        });
        check_estimate(problem, 0, -a * a - b * b, w > 0.15 ? 0.02 : HUGE_VAL);
    }
}

/// At x > 0, the solution of u'' = (c·|x|^power - E)·u that starts as x^parity.
long double power_series(double c, double power, long double energy, int parity, long double x) {
    std::array<long double, 30> terms{};  // by the power of E, for one power of c at a time
    long double sum = 0;
    for (int m = 0; m < 30; ++m) {
        for (std::size_t j = 0; j < terms.size(); ++j) {
            const long double degree = parity + 2.0L * static_cast<double>(j) + m * (power + 2);
            const long double source =
                c * std::pow(x, power) * terms[j] - (j > 0 ? energy * terms[j - 1] : 0);
            terms[j] =
                m == 0 && j == 0 ? std::pow(x, parity) : source * x * x / (degree * (degree - 1));
            sum += terms[j];
        }
    }
    return sum;
}

TEST_CASE("cusps and singularities between the points") {
    constexpr double left = 0.875, right = 1.125;
    for (const double power : {-0.7, -0.5, -0.25, 0.25, 0.5, 1.5}) {
        for (const double c : {-1.0, 0.01, 1.0}) {
            double lower = -10, upper = 8;
            for (int halving = 0; halving < 48; ++halving) {
                const double middle = (lower + upper) / 2;
                const auto u = [&](int parity, double x) {
                    return power_series(c, power, middle, parity, x);
                };
                (u(0, left) * u(1, right) + u(1, left) * u(0, right) > 0 ? lower : upper) = middle;
            }
            // These put the singularity at each sixteenth of its cell.
            for (std::size_t points = 402; points < 417; ++points) {
                INFO(c, "·|x|^", power);
                check_estimate({UniformGrid{-left, right}, points,
                                [&](double x) { return c * std::pow(std::abs(x), power); }},
                               0, lower, 100 * std::abs(c) * std::pow(0.005, power + 1));
            }
        }
    }
}

TEST_CASE("singularities at an end") {
    for (const std::size_t points : {400, 401, 3001}) {
        for (const double s : {-0.45, -0.3, -0.1, 0.1, 0.5, 1.0, 1.5}) {
            const auto v = [&](double r) { return r * r + s * (s + 1) / (r * r); };
            check_estimate({UniformGrid{0, 10}, points, v}, 0, 2 * s + 3, 1);
            check_estimate({UniformGrid{-10, 0}, points, v}, 1, 2 * s + 7, 1);
        }
        // The method allows for a pole only if the grid ends on it.
        check_estimate({UniformGrid{1e-14, 30}, points, hydrogen}, 0, -1, 0.03);
        check_estimate({UniformGrid{1e-14, 60}, points, hydrogen, 1}, 0, -0.25, 0.01);
    }
    // A nucleus smaller than a step raises the level by about 4/3 of its radius squared.
    const auto cut_off = [](double r) { return hydrogen(std::max(r, 1e-3)); };
    check_estimate({UniformGrid{0, 30}, 3001, cut_off}, 0, -1 + 4e-6 / 3, 2e-5);
}

TEST_CASE("estimates stay sharp on smooth potentials") {
    const auto check = [](const RadialProblem& problem, std::size_t k, double exact) {
        const Level level(problem, k);
        INFO(problem.size(), " points, exact ", exact);
        CHECK(std::abs(level.error / (level.energy - exact) - 1) < 0.05);
    };
    for (std::size_t points = 600; points < 606; ++points) {
        check({UniformGrid{0, 15}, points, woods_saxon}, 10, -18.094688282);
        check(
            {UniformGrid{-20, 20}, points, [](double x) { return -6 / std::pow(std::cosh(x), 2); }},
            0, -4);
        check({UniformGrid{-4, 40}, points, morse}, 0, -6.25);
        check({UniformGrid{-30, 0}, points, [](double x) { return hydrogen(std::abs(x)); }}, 0, -1);
        // The sample on a pole is often a stand-in.
        for (const double stand_in : {0.0, -1e10, 1e300, std::nan("")})
            check({UniformGrid{0, 30}, points,
                   [&](double r) { return r > 0 ? hydrogen(r) : stand_in; }},
                  0, -1);
    }
}

TEST_CASE("terms of higher order do not hide the error") {
    // Near 400 points the oscillator's levels on one grid and on every other point agree by chance.
    for (std::size_t points = 150; points < 500; points += 5)
        check_estimate({UniformGrid{0, 10}, points, oscillator}, 0, 3, 1e-5);
    check_estimate({UniformGrid{0, 10}, 50'000, oscillator}, 0, 3, 1e-12);
    CHECK(std::isinf(Level({UniformGrid{0, 1}, std::vector<double>(11)}, 0).error));
    const double box = std::numbers::pi * std::numbers::pi;
    for (std::size_t points = 12; points < 24; ++points)
        check_estimate({UniformGrid{0, 1}, std::vector<double>(points)}, 0, box, 1e-3);
}

}  // namespace
}  // namespace stripwise::testing
