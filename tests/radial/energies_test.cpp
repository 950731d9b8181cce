#include <cstdio>
#include <numbers>

#include "stripwise/radial.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/potentials.hpp"

namespace stripwise::testing {
namespace {

using std::numbers::pi;
using Vector = std::vector<double>;

void check_levels(const RadialProblem& problem, std::size_t first, const Vector& expected,
                  double allowed = 1e-9) {
    const Vector found = energies(problem, Indices{first, first + expected.size()});
    REQUIRE(found.size() == expected.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
        INFO("level ", first + k, " should be ", expected[k]);
        CHECK(std::abs(found[k] - expected[k]) <= allowed);
    }
}

TEST_CASE("published levels") {
    // Pryce, ACM TOMS Algorithm 789.
    const RadialProblem nucleus(UniformGrid{0, 15}, 20'001, woods_saxon);
    check_levels(nucleus, 0, {-49.457788728});
    check_levels(nucleus, 10, {-18.094688282});
    CHECK(nucleus.count_below(0) == 14);
    CHECK(energies(nucleus, Interval{-HUGE_VAL, 0}).size() == 14);
    // Matslise's tests.
    check_levels(
        {UniformGrid{-pi / 2, pi / 2}, 20'000, coffey_evans}, 0,
        {0, 77.91619567714397, 151.46277834645664, 151.46322365765860, 151.46366898835166});
    check_levels({UniformGrid{0, pi}, 5000, [](double x) { return 2 * std::cos(2 * x); }}, 0,
                 {-0.110248816992, 3.917024772998, 9.047739259809}, 1e-11);
}

TEST_CASE("exact levels") {
    check_levels({UniformGrid{-4, 40}, 20'000, morse}, 0, {-6.25, -2.25, -0.25});
    for (const int l : {0, 1, 2, 3, 10}) {
        const double lowest = 2 * l + 3;
        check_levels({UniformGrid{0, 12}, 10'000, oscillator, l}, 0,
                     {lowest, lowest + 4, lowest + 8});
        const Vector rydberg{-1 / std::pow(l + 1, 2), -1 / std::pow(l + 2, 2)};
        check_levels({UniformGrid{0, 60.0 * (l + 1)}, 20'000, hydrogen, l}, 0, rydberg);
        check_levels({LogarithmicGrid{1e-13, 1000}, 10'000, hydrogen, l}, 0, rydberg);
    }
    check_levels({UniformGrid{-59, 1}, 20'000, [](double x) { return hydrogen(1 - x); }}, 0,
                 {-1, -0.25});
}

TEST_CASE("every grid size around the strips' boundaries gives Numerov's own levels") {
    for (std::size_t points = 8; points < 4300;
         points += points < 40 || (points > 1015 && points < 1160) ? 1 : 257) {
        const double h = 1 / static_cast<double>(points - 1),
                     sine = std::pow(std::sin(pi * h / 2), 2);
        check_levels({UniformGrid{1, 2}, Vector(points, 0)}, 0,
                     {4 * sine / (1 - sine / 3) / (h * h)}, 1e-12);
    }
}

TEST_CASE("the error falls as h⁴, and Richardson's method finds it") {
    const auto check = [](const Grid& grid, double (*v)(double), int l, std::size_t steps,
                          double exact) {
        const auto error = [&](std::size_t n) {
            return energies({grid, n + 1, v, l}, Indices{1, 2})[0] - exact;
        };
        INFO("l = ", l, ", exact ", exact);
        const double order = std::log2(error(steps) / error(2 * steps));
        CHECK((order > 3.8 && order < 4.2));
        for (const std::size_t n : {2 * steps, 2 * steps + 1}) {
            CHECK(std::abs(energy_errors({grid, n + 1, v, l}, Indices{1, 2})[0] / error(n) - 1) <
                  0.15);
        }
    };
    for (const int l : {0, 1, 2, 3, 10}) check(UniformGrid{0, 12}, oscillator, l, 400, 2 * l + 7);
    for (const int l : {0, 1, 2}) {
        check(UniformGrid{0, 120}, hydrogen, l, l == 0 ? 8000 : 2000, -1 / std::pow(l + 2, 2));
        check(LogarithmicGrid{1e-13, 120}, hydrogen, l, 800, -1 / std::pow(l + 2, 2));
    }
    const Vector errors = energy_errors({UniformGrid{0, 12}, 61, oscillator}, Indices{0, 4});
    CHECK((std::isfinite(errors[0]) && std::isinf(errors[3])));
}

TEST_CASE("refining the grid never hurts" * doctest::test_suite("large")) {
    for (const std::size_t steps : {20'000, 300'000, 3'000'000, 25'200'000}) {
        const RadialProblem problem(UniformGrid{0, 10}, steps + 1, oscillator, 2);
        const double error = energies(problem, Indices{0, 1})[0] - 7;
        std::printf("oscillator at %zu steps: error %.1e\n", steps, error);
        CHECK(std::abs(error) <= 1e-11);
    }
    check_levels({UniformGrid{0, 70}, 3'000'000, hydrogen}, 0, {-1, -0.25}, 1e-11);
}

TEST_CASE("no level of a multiplet is missed or repeated") {
    for (const double half_distance : {3.0, 5.0, 9.0}) {
        const RadialProblem wells(UniformGrid{-16, 16}, 30'001, [&](double x) {
            return std::pow(std::abs(x) - half_distance, 2);
        });
        check_levels(wells, 0, {1, 1, 3, 3}, half_distance < 4 ? 0.01 : 1e-8);
        for (std::size_t k = 0; k < 4; ++k) check_levels(wells, k, {k < 2 ? 1.0 : 3.0}, 0.01);
        const double cut = energies(wells, Indices{0, 1})[0];
        CHECK(energies(wells, Interval{0, cut}).size() + energies(wells, Interval{cut, 4}).size() ==
              4);
    }
}

TEST_CASE("walls and offsets of any size") {
    const double box = energies({UniformGrid{0, 1}, Vector(1001, 0)}, Indices{0, 1})[0];
    Vector walled(2001, 0);
    std::fill(walled.begin() + 1000, walled.end(), 1e300);
    check_levels({UniformGrid{0, 2}, walled}, 0, {box}, 1e-9);
    for (const double offset : {1e13, -1e13})
        check_levels({UniformGrid{1, 2}, Vector(1001, offset)}, 0, {offset + box}, 0.1);
}

TEST_CASE("a tolerance, threads and memory" * doctest::test_suite("large")) {
    constexpr std::size_t points = 400'000;
    const AllocationMeter meter;
    const RadialProblem problem(UniformGrid{0, 15}, points, woods_saxon, 3);
    const Vector exact = energies(problem, Indices{0, 3});
    CHECK(meter.peak_bytes() <= 2 * points * sizeof(double));
    CHECK(std::abs(energies(problem, Indices{2, 3}, {.tolerance = 1e-3})[0] - exact[2]) <= 1e-3);
    CHECK(energies(problem, Indices{0, 3}, {.threads = 2}) == exact);
    CHECK(wave_functions(problem, Indices{0, 2}, {.threads = 2}).functions ==
          wave_functions(problem, Indices{0, 2}).functions);
}

TEST_CASE("bad problems get clear errors") {
    Vector v(40, 0);
    check_error("l is -1", [&] { RadialProblem(UniformGrid{0, 1}, v, -1); });
    check_error("below r = 0", [&] { RadialProblem(UniformGrid{-1, 1}, v, 1); });
    check_error("ascending", [&] { RadialProblem(UniformGrid{1, 1}, v); });
    check_error("finite ends", [&] { RadialProblem(UniformGrid{0, HUGE_VAL}, v); });
    check_error("expected r > 0", [&] { RadialProblem(LogarithmicGrid{0, 1}, v); });
    check_error("has 2 points", [&] { RadialProblem(UniformGrid{0, 1}, Vector(2)); });
    const RadialProblem box(UniformGrid{0, 1}, v);
    CHECK(energies(box, Indices{3, 3}).empty());
    check_error("too coarse for level 20", [&] { energies(box, Indices{0, 21}); });
    check_error("too coarse for level 999", [&] { wave_functions(box, Indices{0, 1000}); });
    check_error("too coarse", [&] { energies(box, Interval{0, 1e5}); });
    check_error("too coarse for level 0", [&] {
        energies({UniformGrid{-20, 20}, 21, oscillator}, Indices{0, 1});
    });
    check_error("Indices{2, 1}", [&] { energies(box, Indices{2, 1}); });
    check_error("energy is NaN", [&] { box.count_below(NAN); });
    check_error("point is 40", [&] { box.radius(40); });
    v[7] = NAN;
    check_error("v[7] is NaN", [&] { RadialProblem(UniformGrid{0, 1}, v); });
    check_error("v[2] is -inf", [&] { RadialProblem(UniformGrid{-1, 1}, 5, hydrogen); });
}

}  // namespace
}  // namespace stripwise::testing
