// Band systems on the lines of arrays, and on many columns.
#include <doctest/doctest.h>

#include "layouts.hpp"

namespace stripwise::testing {
namespace {

using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

/// Fills each line of a grid, calls solve(rhs, x) in place or not, and checks each line.
template <class T, class Solve>
void check_lines(const std::vector<OwnedBand<T>>& matrices, const GridShape& grid, Random& random,
                 const Solve& solve) {
    const Arrangement usual(grid.extents.size(), random);
    StridedArray<T> rhs(grid, usual, random);
    const StridedArray<T> apart(grid, usual.or_another(random), random);
    std::vector<std::vector<T>> given;
    for (std::size_t s = 0; s < grid.lines(); ++s)
        rhs.set_line(s, given.emplace_back(random_rhs(matrices[s % matrices.size()], random)));
    const auto before = rhs.bytes();
    const StridedArray<T>& x = random.below(2) == 0 ? rhs : apart;
    solve(rhs.view(), x.view());
    double worst = 0;
    for (std::size_t s = 0; s < grid.lines(); ++s)
        worst = std::max(worst, matrices[s % matrices.size()].residual_ratio(x.line(s), given[s]));
    CHECK(worst <= 1);
    CHECK(x.are_gaps_intact());
    CHECK((&x == &rhs || rhs.bytes() == before));
}

TEST_CASE_TEMPLATE("lines that share a band, in random layouts", T, float, double, ComplexFloat,
                   ComplexDouble) {
    Random random(5);
    for (int round = 0; round < 90; ++round) {
        const GridShape grid = random_shape(random);
        const BandShape shape = random_widths(grid.rows(), random);
        const Storing storing = random_storing(shape, random);
        const OwnedBand<T> m = random_matrix<T>(shape, storing, random);
        INFO(m.name, ", ", shape.name(), ", ", grid.name(), ", round ", round);
        const StridedBand<T> stored({m}, {{m.n}, 0}, storing, random);
        const BandFactorization factors(stored.view());
        check_lines<T>({round % 3 == 2 ? m.transposed() : m}, grid, random,
                       [&](ArrayView<T> rhs, ArrayView<T> x) {
                           round % 3 == 0   ? solve(stored.view(), rhs, x, grid.axis)
                           : round % 3 == 1 ? factors.solve(rhs, x, grid.axis, {.threads = 2})
                                            : factors.solve_transposed(rhs, x, grid.axis);
                       });
    }
}

TEST_CASE_TEMPLATE("lines with bands of their own, in random layouts", T, float, double,
                   ComplexFloat, ComplexDouble) {
    Random random(6);
    for (int round = 0; round < 120; ++round) {
        const GridShape grid = random_shape(random);
        if (grid.extents.size() == 4) continue;
        const BandShape shape = random_widths(grid.rows(), random);
        const Storing storing = random_storing(shape, random);
        INFO(shape.name(), ", ", grid.name(), ", round ", round);
        std::vector<OwnedBand<T>> matrices;
        matrices.reserve(grid.lines());
        for (std::size_t s = 0; s < grid.lines(); ++s)
            matrices.push_back(random_matrix<T>(shape, storing, random));
        const StridedBand<T> stored(matrices, grid, storing, random);
        check_lines<T>(matrices, grid, random, [&](ArrayView<T> rhs, ArrayView<T> x) {
            std::vector<SolveStatus> statuses(grid.lines());
            if (round % 2 == 0) return solve(stored.view(), rhs, x, grid.axis, {.threads = 2});
            CHECK(solve_each(stored.view(), rhs, x, grid.axis, statuses) == 0);
        });
    }
}

TEST_CASE_TEMPLATE("columns leave the entries between them alone", T, float, ComplexDouble) {
    constexpr std::size_t n = 70, pitch = 73;
    for (const std::size_t count : {0, 1, 2, 9, 17, 33}) {
        const OwnedBand<T> m = random_band<T>({n, 3, 3, count % 2 == 0});
        const std::vector<T> b = Random(count).vector<T>(pitch * count);
        std::vector<T> x = b;
        BandFactorization(m.view()).solve(x, x, Columns{count, pitch});
        for (std::size_t k = 0; k < count; ++k) {
            CHECK(m.residual_ratio({&x[k * pitch], n}, {&b[k * pitch], n}) <= 1);
            CHECK(
                std::equal(&x[k * pitch + n], &x[k * pitch + n] + (pitch - n), &b[k * pitch + n]));
        }
    }
}

TEST_CASE_TEMPLATE("an ocean's land is flagged and kept, and its sea is solved", Value, double,
                   ComplexDouble) {
    // Below the sea floor a column has rows of the identity. Column 5 is land, all zeros.
    constexpr std::size_t n = 40, count = 21;
    Random random(7);
    for (const std::size_t width : {1, 2, 6}) {
        for (const std::size_t axis : {0, 1}) {
            const GridShape grid{axis == 0 ? std::vector{n, count} : std::vector{count, n}, axis};
            std::vector<OwnedBand<double>> matrices;
            StridedArray<Value> x(grid, Arrangement(2, random), random);
            x.fill(random);
            matrices.reserve(count);
            for (std::size_t s = 0; s < count; ++s) {
                matrices.push_back(
                    dominant_band<double>({n, width, width}, s)
                        .set([&](std::size_t i, std::size_t j, std::ptrdiff_t, double entry) {
                            return s == 5 ? 0 : std::max(i, j) < n - s ? entry : i == j ? 1 : 0;
                        }));
            }
            matrices[9](3, 3) = NAN;
            std::vector<Value> spoilt = x.line(11);
            // If it is complex, only the imaginary part of entry 7.
            reinterpret_cast<double*>(&spoilt[8])[-1] = HUGE_VAL;
            x.set_line(11, spoilt);
            std::vector<std::vector<Value>> given(count);
            for (std::size_t s = 0; s < count; ++s) given[s] = x.line(s);
            const StridedBand<double> stored(matrices, grid, {}, random);
            std::vector<SolveStatus> statuses(count);
            CHECK(solve_each(stored.view(), x.view(), x.view(), axis, statuses) == 3);
            for (std::size_t s = 0; s < count; ++s) {
                const OwnedBand<double>& m = matrices[s];
                const OwnedBand<Value> same{"", n, width, width, false, {m.ab.begin(), m.ab.end()}};
                CHECK(statuses[s] == (s == 5              ? SolveStatus::singular
                                      : s == 9 || s == 11 ? SolveStatus::not_finite
                                                          : SolveStatus::solved));
                CHECK((statuses[s] == SolveStatus::solved
                           ? same.residual_ratio(x.line(s), given[s]) <= 1
                           : x.line(s) == given[s]));
            }
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
