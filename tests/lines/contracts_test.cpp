// What the calls on lines promise beside their values: errors, memory, and which method runs.
#include <numbers>

#include "solve/lines/factors.hpp"
#include "solve/lines/solver.hpp"
#include "stripwise/stripwise.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/guard_pages.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

/// Lines (-1, 3, -1) in a grid of three axes, whose right-hand sides are 1.
template <class T>
struct Grid {
    Grid(std::size_t nx, std::size_t ny, std::size_t nz)
        : extents{nx, ny, nz}, off(nx * ny * nz, -1), diagonal(off.size(), 3), x(off.size(), 1) {}

    ArrayView<T> view(std::vector<T>& array) const { return {array.data(), extents}; }
    TridiagonalLines<T> lines(std::size_t axis) {
        return {view(off), view(diagonal), view(off), axis};
    }
    std::size_t at(std::size_t i, std::size_t j, std::size_t k) const {
        return (i * extents[1] + j) * extents[2] + k;
    }

    std::array<std::size_t, 3> extents;
    std::vector<T> off, diagonal, x;
};

TEST_CASE("solve finishes the other lines, and names the first that fails by its indices") {
    Grid<double> grid(5, 4, 30);
    for (std::size_t j = 0; j < 4; ++j) grid.diagonal[grid.at(3, j, 7)] = j == 0 || j == 3 ? 1 : 2;
    grid.diagonal[grid.at(4, 2, 1)] = NAN;
    const ArrayView x = grid.view(grid.x);
    check_error<NumericalFailure>("in line (3, :, 7), the matrix is singular",
                                  [&] { solve(grid.lines(1), x, x, {.threads = 2}); });
    CHECK(std::ranges::count(grid.x, 1.0) == 2 * 4);
    CHECK(grid.x[grid.at(4, 0, 29)] == doctest::Approx(0.6));
    check_error<NumericalFailure>("in line (3, :, 7), the matrix is singular",
                                  [&] { LineFactorization(grid.lines(1)); });

    grid.off[grid.at(0, 2, 29)] = HUGE_VAL;
    check_error("in line (0, :, 29), lower[2] is inf", [&] { solve(grid.lines(1), x, x); });
    check_error("in line (0, :, 29), lower[2] is inf",
                [&] { LineFactorization(grid.lines(1).periodic()); });
    grid.x[grid.at(0, 3, 2)] = NAN;
    check_error("in line (0, :, 2), rhs[3] is NaN", [&] { solve(grid.lines(1), x, x); });
}

TEST_CASE_TEMPLATE("a line whose solution overflows on the way back is left as it was", T, float,
                   double) {
    // The unknowns double from the middle row to the first, but no y is large.
    constexpr std::size_t n = 2 * std::numeric_limits<T>::max_exponent + 40, count = 37;
    for (const std::size_t axis : {0, 1}) {
        for (const bool is_shared : {false, true}) {
            std::vector<T> lower(n, 0), diagonal(n, 1), upper(n * count, -2), x(n * count, 0);
            const std::array extents = axis == 0 ? std::array{n, count} : std::array{count, n};
            const std::size_t place = axis == 0 ? n / 2 * count + 20 : 20 * n + n / 2;
            x[place] = 1;
            const std::vector<T> given = x;
            const ArrayView u(x.data(), extents);
            const TridiagonalLines lines(
                lower, diagonal,
                is_shared ? ArrayView(upper.data(), {n}) : ArrayView(upper.data(), extents), axis);
            std::vector<SolveStatus> statuses(count);
            CHECK(solve_each(lines, u, u, statuses) == 1);
            CHECK(LineFactorization(lines).solve_each(u, u, statuses) == 1);
            CHECK(statuses[20] == SolveStatus::overflow);
            CHECK(x == given);
        }
    }
}

TEST_CASE_TEMPLATE("lines that share a matrix get the same bits whether or not a neighbour fails",
                   T, float, double) {
    Random random(1);
    for (std::size_t n = 1; n <= 40; ++n) {
        const std::size_t count = 2 + random.below(50), failing = random.below(count);
        INFO(count, " lines of ", n);
        const std::vector<T> lower = random.vector<T>(n), diagonal = random.vector<T>(n, 2, 3),
                             upper = random.vector<T>(n);
        const TridiagonalLines lines(lower, diagonal, upper, 0);
        const auto view = [&](auto& array) { return ArrayView(array.data(), {n, count}); };
        std::vector<T> x = random.vector<T>(n * count), expected(x.size());
        solve(lines, view(x), view(expected));
        x[random.below(n) * count + failing] = NAN;
        for (std::size_t at = failing; at < x.size(); at += count) expected[at] = x[at];
        std::vector<SolveStatus> statuses(count);
        CHECK(solve_each(lines, view(x), view(x), statuses) == 1);
        CHECK(statuses[failing] == SolveStatus::not_finite);
        CHECK(same_bits(x, expected));
    }
}

TEST_CASE("a solution that underflows to zero in the lanes is not taken for the answer") {
    constexpr std::size_t n = 4, count = 20;
    const std::vector<float> lower{0, 7e-6F, -2e-11F, 8e3F}, diagonal{-4e6F, 6, -5e-12F, 800},
        upper{9e12F, 9e10F, -9e11F, 0};
    std::vector<float> diagonals, rhs(n * count), x(rhs);
    for (std::size_t s = 0; s < count; ++s) {
        diagonals.insert(diagonals.end(), diagonal.begin(), diagonal.end());
        rhs[s * n] = s % 3 == 0 ? 0 : 1e-10F;
    }
    // x[0] is rhs[0] over the last pivot of an elimination from the bottom.
    long double pivot = diagonal[n - 1];
    for (std::size_t i = n - 1; i > 0; --i)
        pivot = diagonal[i - 1] - upper[i - 1] / pivot * lower[i];
    const auto view = [&](auto& array) { return ArrayView(array.data(), {count, n}); };
    const auto check = [&] {
        for (std::size_t i = 0; i < x.size(); i += n)
            CHECK(std::abs(x[i] * pivot - rhs[i]) <= 1e-5 * rhs[i]);
        std::ranges::fill(x, 1);
    };
    for (const TridiagonalLines<float>& lines :
         {TridiagonalLines(lower, diagonal, upper, 1),
          TridiagonalLines(lower, view(diagonals), upper, 1)}) {
        solve(lines, view(rhs), view(x));
        check();
        LineFactorization(lines).solve(view(rhs), view(x));
        check();
    }
}

TEST_CASE("a ring's bits do not depend on whether the rings beside it are dominant") {
    constexpr std::size_t n = 64, count = 40;
    const std::vector<float> off(n, -3000), rhs = Random(1).vector<float>(n * count, -1, 1);
    std::vector<float> diagonal(n * count, 6001), alone(rhs), mixed(rhs);
    const auto view = [&](auto& array) { return ArrayView(array.data(), {n, count}); };
    const auto rings = TridiagonalLines(off, view(diagonal), off, 0).periodic();
    solve(rings, view(alone), view(alone));
    diagonal[0] = 5999;
    solve(rings, view(mixed), view(mixed));
    for (std::size_t i = 0; i < n; ++i) mixed[i * count] = alone[i * count];
    CHECK(mixed == alone);

    diagonal[0] = 6001;
    std::vector<float> upper(n * count, -3000);
    upper.back() = NAN;
    check_error("in line (:, 39), upper[63] is NaN", [&] {
        LineFactorization(TridiagonalLines(off, view(diagonal), view(upper), 0).periodic());
    });
}

TEST_CASE_TEMPLATE("a singular ring is flagged, however its right-hand side looks", T, float,
                   double, std::complex<double>) {
    using Real = detail::RealOf<T>;
    Random random(1);
    for (const std::size_t n : {2, 3, 8, 33, 200}) {
        // The rows add up to zero exactly. Some columns are then scaled, so that the spikes
        // underflow.
        constexpr std::size_t count = 20;
        std::vector<T> lower(n * count), diagonal(lower), upper(lower), x(lower);
        for (std::size_t s = 0; s < count; ++s) {
            std::vector<Real> scales(n, 1);
            for (Real& scale : scales)
                scale =
                    std::ldexp(Real{1}, s % 2 == 0 ? 0 : static_cast<int>(random.below(120)) - 60);
            for (std::size_t i = 0, at = s; i < n; ++i, at += count) {
                const auto l = static_cast<Real>(1 + random.below(9)),
                           u = static_cast<Real>(1 + random.below(9));
                lower[at] = -l * scales[(i + n - 1) % n];
                diagonal[at] = (l + u) * scales[i];
                upper[at] = -u * scales[(i + 1) % n];
            }
        }
        const auto view = [&](auto& array) { return ArrayView(array.data(), {n, count}); };
        const auto rings = TridiagonalLines(view(lower), view(diagonal), view(upper), 0).periodic();
        std::vector<SolveStatus> statuses(count);
        CHECK(solve_each(rings, view(x), view(x), statuses) == count);
        CHECK(statuses == std::vector(count, SolveStatus::singular));
        const LineFactorization kept(rings, statuses);
        CHECK(statuses == std::vector(count, SolveStatus::singular));
        CHECK(kept.solve_each(view(x), view(x), statuses) == count);
    }
}

TEST_CASE("bad views are refused before anything is written") {
    Grid<double> grid(3, 4, 5);
    const ArrayView x = grid.view(grid.x), d = grid.view(grid.diagonal);
    const TridiagonalLines lines = grid.lines(1);
    const std::vector<double> four(4, 3), five(5);
    check_error("axis is 3; expected 0 to 2", [&] { grid.lines(3); });
    check_error("axis is 3; expected 0 to 2, since rhs has rank 3",
                [&] { solve(TridiagonalLines(four, four, four, 3), x, x); });
    check_error("upper has the extents (5); expected (3, 4, 5), or (4) if all lines share it",
                [&] { TridiagonalLines(four, d, five, 1); });
    check_error("rhs has the extents (3, 4, 5); expected (3, 4, 4)",
                [&] { solve(TridiagonalLines(four, four, four, 2), x, x); });
    const ArrayView flat(grid.x.data(), {12, 5});
    check_error("x has the extents (12, 5); expected (3, 4, 5)", [&] { solve(lines, x, flat); });
    check_error("rhs has the extents (12, 5)", [&] { LineFactorization(lines).solve(flat, flat); });
    check_error("x overlaps diagonal", [&] { solve(lines, x, d); });
    check_error("x overlaps rhs", [&] {
        solve(lines, x, ArrayView(grid.x.data(), {3, 4, 5}, {1, 3, 12}));
    });
    check_error("x overlaps itself", [&] {
        solve(lines, d, ArrayView(grid.x.data(), {3, 4, 5}, {20, 4, 1}));
    });
    std::vector<SolveStatus> statuses(14);
    check_error("statuses has 14 entries; expected 15", [&] { solve_each(lines, x, x, statuses); });
    check_error("marching", [&] { solve(lines, x, x, {.solver = Solver::marching}); });

    const RecurrenceLines steps(d, x, 1);
    check_error("starts has the extents (4); expected (3, 1, 5), or (1)",
                [&] { scan(steps, four, x); });
    check_error("x overlaps a", [&] { scan(steps, std::span(four).first(1), d); });
    check_error("x overlaps starts", [&] { scan(steps, std::span(grid.x).first(1), x); });
    check_error("ends has the extents (3, 4, 5); expected (3, 1, 5)",
                [&] { last_values(steps, four, x); });
    const Filter f(std::array{1.0, 0.0, 0.0, 1.0, 0.5, 0.0});
    check_error("axis is -1", [&] { filter(f, x, x, -1); });
    check_error("state has the extents (3, 4, 5); expected (3, 2, 5)",
                [&] { filter(f, x, x, 1, d); });
    check_error("state overlaps x", [&] {
        filter(f, x, x, 1, ArrayView(grid.x.data(), {3, 2, 5}));
    });
    CHECK(grid.x == std::vector<double>(60, 1));
    CHECK(grid.diagonal == std::vector<double>(60, 3));
}

TEST_CASE("the fields of an array of structs are separate arrays") {
    constexpr std::size_t n = 9, count = 21;
    std::vector<std::array<double, 4>> cells(n * count, {-1, 3, -1, 1});
    const auto field = [&](std::size_t k) {
        return ArrayView(&cells[0][k], {count, n}, {4 * n, 4});
    };
    solve(TridiagonalLines(field(0), field(1), field(2), 1).periodic(), field(3), field(3));
    for (const auto& cell : cells) CHECK((cell[1] == 3 && cell[3] == doctest::Approx(1)));
}

TEST_CASE("arrays with no entries are solved, scanned and filtered") {
    const Filter f(std::array{1.0, 0.0, 0.0, 1.0, 0.5, 0.0});
    for (const std::size_t axis : {0, 1}) {
        const ArrayView<double> none(nullptr, {0, 3});
        const TridiagonalLines lines(none, none, none, axis);
        std::vector<SolveStatus> statuses(axis == 0 ? 3 : 0, SolveStatus::overflow);
        CHECK(solve_each(lines.periodic(), none, none, statuses) == 0);
        CHECK(std::ranges::count(statuses, SolveStatus::overflow) == 0);
        CHECK_NOTHROW(LineFactorization(lines).solve(none, none));
        CHECK_NOTHROW(filter(f, none, none, axis));
        const std::vector<double> start{7};
        std::vector<double> ends(3);
        CHECK_NOTHROW(scan(RecurrenceLines(none, none, axis), start, none));
        last_values(RecurrenceLines(none, none, axis), start,
                    axis == 0 ? ArrayView(ends.data(), {1, 3}) : ArrayView(ends.data(), {0, 1}));
        CHECK(ends == std::vector<double>(3, axis == 0 ? 7 : 0));
    }
}

TEST_CASE("extra memory does not grow with the number of lines") {
    for (const std::size_t axis : {0, 1, 2}) {
        std::size_t peaks[2];
        for (const std::size_t larger : {0, 1}) {
            std::array<std::size_t, 3> extents{16, 1024, 1024};
            extents[axis == 0 ? 1 : 0] = larger == 0 ? 40 : 120;
            extents[axis] = 16;
            Grid<double> grid(extents[0], extents[1], extents[2]);
            const ArrayView x = grid.view(grid.x);
            const AllocationMeter meter;
            solve(grid.lines(axis), x, x);
            solve(grid.lines(axis).periodic(), x, x);
            peaks[larger] = meter.peak_bytes();
        }
        CHECK(peaks[1] == peaks[0]);
        CHECK(peaks[1] < 1'500'000);
    }
}

TEST_CASE("a factorization stores a repeated matrix once") {
    constexpr std::size_t n = 50, count = 40, tracers = 30;
    const std::vector<double> off(n, -1), diagonal = Random(1).vector(n * count, 3, 4);
    const TridiagonalLines lines(
        off, ArrayView(diagonal.data(), {tracers, n, count}, {0, count, 1}), off, 1);
    const AllocationMeter meter;
    const LineFactorization kept(lines);
    CHECK(meter.peak_bytes() < 12 * n * count * sizeof(double));
    std::vector<double> x = Random(2).vector(tracers * n * count), direct = x;
    const auto view = [&](auto& array) { return ArrayView(array.data(), {tracers, n, count}); };
    kept.solve(view(x), view(x));
    solve(lines, view(direct), view(direct));
    CHECK(x == direct);
}

/// Solves along axis 0, with factors and without, and returns both solutions. Every line must stay
/// in the lanes. All rows are alike, and a `stride` of 0 makes the lines share them.
template <class T>
std::array<std::vector<T>, 2> solve_in_lanes(const std::array<T, 3>& row, const std::vector<T>& rhs,
                                             std::size_t n, std::size_t stride, bool is_ring) {
    const std::size_t count = rhs.size() / n;
    const auto lines = [&](auto* data, std::size_t apart) {
        return detail::lines_of(ArrayView(data, {n, count}, {count, apart}), 0);
    };
    const std::vector<T> lower(rhs.size(), row[0]), diagonal(rhs.size(), row[1]),
        upper(rhs.size(), row[2]);
    const detail::LineSystems<T> systems{{n, {count, 1, 1}},
                                         lines(lower.data(), stride),
                                         lines(diagonal.data(), stride),
                                         lines(upper.data(), stride),
                                         is_ring};
    const detail::StoredLines<T> stored(systems, 1);
    std::array<std::vector<T>, 2> solutions;
    for (std::size_t k = 0; k < 2; ++k) {
        solutions[k].resize(rhs.size());
        const auto outcome =
            detail::solve_lines<T, T>(systems, k == 0 ? &stored.factors() : nullptr,
                                      {lines(rhs.data(), 1), lines(solutions[k].data(), 1)}, {});
        CHECK(outcome.failed + outcome.alone == 0);
    }
    return solutions;
}

TEST_CASE_TEMPLATE("the lanes keep the lines that are dominant, definite or in need of pivots", T,
                   float, double, std::complex<double>) {
    constexpr std::size_t n = 60, count = 50;
    for (const auto& [entry, suits_rings] : {std::pair{4.0F, true},
                                             {2.05F, true},
                                             {2.0003F, !detail::is_complex<T>},
                                             {2.0F, false},
                                             {1.37F, false}}) {
        for (const bool is_ring : {false, suits_rings})
            solve_in_lanes<T>({-1, entry, -1}, Random(1).vector<T>(n * count, 1, 2), n, 1, is_ring);
    }
}

TEST_CASE("lines that end in rows of zeros or NaNs fail in the lanes") {
    Grid<double> grid(6, 1, 30);
    for (std::size_t k = 0; k < 30; k += 2) {
        const std::size_t at = grid.at(k % 4 == 0 ? 0 : 5, 0, k);
        grid.off[at] = 0;
        grid.diagonal[at] = k < 20 ? 0 : NAN;
    }
    const auto lines = [](auto* data) { return detail::lines_of(ArrayView(data, {6, 30}), 0); };
    const double *off = grid.off.data(), *diagonal = grid.diagonal.data(), *rhs = grid.x.data();
    const auto outcome = detail::solve_lines<double, double>(
        {{6, {30, 1, 1}}, lines(off), lines(diagonal), lines(off), false}, nullptr,
        {lines(rhs), lines(grid.x.data())}, {});
    CHECK(outcome.failed == 15);
    CHECK(outcome.alone == 0);
}

TEST_CASE_TEMPLATE("the lanes keep rings of advection, whose pivots grow", T, float, double) {
    // Crank-Nicolson at a Courant number of 8 turns a wave by a known angle.
    constexpr std::size_t n = 48, count = 37;
    const long double k = 2 * std::numbers::pi_v<long double> / n, turn = 4 * std::sin(k);
    std::vector<T> rhs(n * count);
    const auto phase = [&](std::size_t at) {
        const std::size_t row = at / count, line = at % count;
        return k * row + line;
    };
    for (std::size_t at = 0; at < rhs.size(); ++at)
        rhs[at] = static_cast<T>(std::cos(phase(at)) - turn * std::sin(phase(at)));
    for (const std::size_t stride : {0, 1}) {
        for (const std::vector<T>& x : solve_in_lanes<T>({-2, 1, 2}, rhs, n, stride, true)) {
            long double error = 0;
            for (std::size_t at = 0; at < x.size(); ++at)
                error = std::max(error, std::abs(x[at] - std::cos(phase(at))));
            CHECK(error < 30 * std::numeric_limits<T>::epsilon());
        }
    }
}

TEST_CASE_TEMPLATE("long runs of lines get the same bits and statuses at any alignment", T, float,
                   double) {
    constexpr std::size_t n = 5, planes = 2, count = 1200, pitch = 1216, size = planes * n * pitch;
    const std::vector<T> off(size, -1), diagonal = Random(1).vector<T>(size, 3, 4);
    std::vector<T> rhs = Random(2).vector<T>(size);
    for (const std::size_t line : {std::size_t{0}, std::size_t{7}, count - 1})
        rhs[pitch + line] = NAN;
    const auto view = [&](auto* data) {
        return ArrayView(data, {planes, n, count}, {n * pitch, pitch, 1});
    };
    const TridiagonalLines<T> lines(view(off.data()), view(diagonal.data()), view(off.data()), 1);
    std::vector<T> expected = rhs;
    std::vector<SolveStatus> statuses(planes * count);
    for (std::size_t k = 0; k < statuses.size(); ++k) {
        const std::size_t first = k / count * n * pitch + k % count;
        const auto line = [&](auto& array) { return ArrayView(&array[first], {n}, {pitch}); };
        solve_each(TridiagonalLines<T>(line(off), line(diagonal), line(off), 0), line(expected),
                   line(expected), {&statuses[k], 1});
    }
    for (std::size_t shift = 0; shift < 16; ++shift) {
        std::vector<T> room(size + 16);
        std::vector<SolveStatus> found(statuses.size());
        T* const x = &room[shift];
        std::ranges::copy(rhs, x);
        CHECK(solve_each(lines, view(x), view(x), found) == 3);
        CHECK(found == statuses);
        CHECK(same_bits(std::vector(x, x + size), expected));
    }
}

/// The drivers keep a short panel's workspace on the stack, where no guard page can follow it.
TEST_CASE_TEMPLATE("a panel stays within the workspace that its kernel states", T, float, double,
                   std::complex<float>, std::complex<double>) {
    const auto& table = detail::line_kernels<T, T>();
    Random random(1);
    for (std::size_t count = 1; count <= 70; ++count) {
        const std::size_t n = 2 + random.below(20);
        const bool is_ring = count % 3 == 0;
        INFO(count, " lines of ", n, " rows");
        const std::vector<T> off(n * count, -1), diagonal(n * count, 4);
        std::vector<T> x = random.vector<T>(n * count, 1, 2);
        const auto lines = [&](auto* data) {
            return detail::Strided2D<std::remove_pointer_t<decltype(data)>>{
                data, 1, static_cast<std::ptrdiff_t>(n)};
        };
        const detail::LineMatrices<T> matrices{lines(off.data()), lines(diagonal.data()),
                                               lines(off.data()), n, is_ring};
        const detail::LineSides<T> sides{lines(x.data()), lines(x.data()), count};
        GuardedArray<T> workspace(table.workspace(n, is_ring, count) / sizeof(T));
        detail::LineMask refused;
        bool is_dominant = true;
        CHECK_FALSE(table.solve(matrices, sides, is_dominant, refused, workspace.data()));
        std::ranges::fill(refused.registers, ~0U);
        CHECK_FALSE(table.solve_with_growth(matrices, nullptr, sides, refused, workspace.data()));
    }
    CHECK(table.workspace(SIZE_MAX / 16, false, 64) == SIZE_MAX);
}

}  // namespace
}  // namespace stripwise::testing
