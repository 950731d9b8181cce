#include <numbers>
#include <utility>

#include "stripwise/radial.hpp"
#include "support/errors.hpp"
#include "support/potentials.hpp"

namespace stripwise::testing {
namespace {

using std::numbers::pi;

/// Checks orthonormality, the nodes, the sign and the ends.
WaveFunctions checked_functions(const RadialProblem& problem, Indices indices,
                                bool logarithmic = false) {
    WaveFunctions found = wave_functions(problem, indices);
    CHECK(found.energies == energies(problem, indices));
    const auto measure = [&](std::size_t i) {
        return logarithmic ? problem.radius(i) * std::log(problem.radius(1) / problem.radius(0))
                           : problem.radius(1) - problem.radius(0);
    };
    for (std::size_t k = 0; k < found.energies.size(); ++k) {
        INFO("level ", indices.first + k);
        const auto u = found.function(k);
        REQUIRE(u.size() == problem.size());
        CHECK((u.front() == 0 && u.back() == 0));
        std::size_t nodes = 0;
        for (const double value : u) nodes += nodes % 2 == 0 ? value < 0 : value > 0;
        CHECK(nodes == indices.first + k);
        for (std::size_t j = 0; j <= k; ++j) {
            double overlap = 0;
            for (std::size_t i = 0; i < u.size(); ++i)
                overlap += u[i] * found.function(j)[i] * measure(i);
            CHECK(std::abs(overlap - (j == k)) < 1e-9);
        }
    }
    return found;
}

TEST_CASE("hydrogen's closed forms, down to the far tail") {
    const auto closed_form = [](int l, std::size_t k, double r) {
        if (l == 1) return r * r * std::exp(-r / 2) / std::sqrt(24);
        return k == 0 ? 2 * r * std::exp(-r) : r * (1 - r / 2) * std::exp(-r / 2) / std::sqrt(2);
    };
    for (const bool logarithmic : {false, true}) {
        for (const int l : {0, 1}) {
            const RadialProblem atom(
                logarithmic ? Grid{LogarithmicGrid{1e-13, 100}} : Grid{UniformGrid{0, 100}}, 30'000,
                hydrogen, l);
            const WaveFunctions found = checked_functions(atom, {0, 2 - l}, logarithmic);
            for (std::size_t k = 0; k < found.energies.size(); ++k) {
                double worst = 0, worst_in_tail = 0;
                for (std::size_t i = 0; i < atom.size(); ++i) {
                    const double r = atom.radius(i), exact = closed_form(l, k, r);
                    worst = std::max(worst, std::abs(found.function(k)[i] - exact));
                    if (r > 30 && r < 70)
                        worst_in_tail =
                            std::max(worst_in_tail, std::abs(found.function(k)[i] / exact - 1));
                }
                CHECK(worst < 1e-9);
                CHECK(worst_in_tail < 1e-5);
            }
        }
    }
}

TEST_CASE("functions are orthonormal and have their nodes") {
    checked_functions({UniformGrid{0, 15}, 3000, woods_saxon}, {0, 14});
    checked_functions({UniformGrid{0, 60}, 5000, oscillator, 10}, {2, 6});
    checked_functions({UniformGrid{-pi / 2, pi / 2}, 4001, coffey_evans}, {0, 9});
    CHECK(wave_functions({UniformGrid{0, 15}, 300, woods_saxon}, Interval{-100, -60})
              .energies.empty());
}

TEST_CASE("so they do in wells that barely feel each other") {
    for (double half_distance = 3; half_distance < 9; half_distance += 0.25) {
        INFO("half distance ", half_distance);
        const RadialProblem pair(UniformGrid{-16, 16}, 4001, [&](double x) {
            return std::pow(std::abs(x) - half_distance, 2);
        });
        checked_functions(pair, {0, 6});
        checked_functions(pair, {1, 3});
    }
    checked_functions({UniformGrid{-32, 32}, 6401,
                       [](double x) { return std::pow(std::abs(std::abs(x) - 16) - 8, 2); }},
                      {0, 8});
}

TEST_CASE("and in a lattice whose band is about as narrow as rounding") {
    for (const int wells : {4, 6}) {
        for (int height = 600; height <= 1200; height += 10) {
            INFO(wells, " wells of height ", height);
            checked_functions({UniformGrid{0, 1.0 * wells}, 100U * wells + 1,
                               [&](double x) { return height * std::cos(2 * pi * x); }},
                              {0, wells});
        }
    }
}

TEST_CASE("phase shifts of the Pöschl-Teller well, with the π of its bound state") {
    const auto well = [](double r) { return -6 / std::pow(std::cosh(r), 2); };
    std::vector<double> energies;
    for (int k = 1; k <= 70; ++k) energies.push_back(0.01 * k * k);
    for (const Grid& grid : {Grid{UniformGrid{0, 20}}, Grid{LogarithmicGrid{1e-12, 20}}}) {
        const std::vector<double> shifts =
            phase_shifts({grid, grid.index() == 0 ? 20'000U : 200'000U, well}, energies);
        for (std::size_t i = 0; i < energies.size(); ++i) {
            const double k = std::sqrt(energies[i]);
            CHECK(std::abs(shifts[i] - (std::atan(1 / k) + std::atan(2 / k))) < 1e-7);
        }
    }
}

/// The spherical functions, by their series and by their recurrence. libc++ has neither.
double bessel_over_neumann(int l, double x) {
    double bessel = 0, term = 1, neumann = -std::cos(x) / x, before = std::sin(x) / x;
    for (int order = 0; order < l; ++order) {
        term *= x / (2 * order + 3);
        before = std::exchange(neumann, (2 * order + 1) / x * neumann - before);
    }
    for (int k = 1; k < 40; ++k) {
        bessel += term;
        term *= -x * x / (2 * k * (2 * (l + k) + 1));
    }
    return bessel / neumann;
}

TEST_CASE("phase shifts of a hard sphere and of no potential, at any l") {
    const std::vector<double> energies{0.01, 1, 9}, zeros(20'000);
    for (const int l : {0, 1, 2, 5, 40}) {
        const auto sphere = phase_shifts({UniformGrid{2, 12}, zeros, l}, energies);
        const auto free = phase_shifts({UniformGrid{0, 12}, zeros, l}, energies);
        for (std::size_t i = 0; i < energies.size(); ++i) {
            const double x = 2 * std::sqrt(energies[i]);
            INFO("l = ", l, ", ka = ", x);
            CHECK(std::abs(std::remainder(sphere[i] - std::atan(bessel_over_neumann(l, x)), pi)) <
                  1e-9);
            CHECK(std::abs(free[i]) < 1e-9);
            if (l == 0) CHECK(std::abs(sphere[i] + x) < 1e-9);
        }
    }
}

TEST_CASE("phase shifts refuse what they cannot answer") {
    const RadialProblem nucleus(UniformGrid{0, 15}, 1000, woods_saxon);
    check_error("energies[1] is -1", [&] { phase_shifts(nucleus, std::vector{1.0, -1.0}); });
    check_error("too coarse", [&] { phase_shifts(nucleus, std::vector{1e6}); });
    check_error("died out", [&] {
        phase_shifts({UniformGrid{0, 50}, 1000, hydrogen}, std::vector{1.0});
    });
}

}  // namespace
}  // namespace stripwise::testing
