// How much memory band solves take, and that they stay inside it and inside the caller's arrays.
#include <doctest/doctest.h>

#include "band/solve/solve_once.hpp"
#include "support/allocations.hpp"
#include "support/band_systems.hpp"
#include "support/guard_pages.hpp"

namespace stripwise::testing {
namespace {

template <class Call>
double numbers_for_each_row(std::size_t n, const Call& call) {
    const AllocationMeter meter;
    call();
    return static_cast<double>(meter.peak_bytes()) / static_cast<double>(n * sizeof(double));
}

TEST_CASE("bands take the memory that the manual states") {
    constexpr std::size_t n = 50'000, below = 3, above = 2;
    constexpr double slack = 0.05;
    const OwnedBand<double> dominant = dominant_band<double>({n, below, above}),
                            wide = dominant_band<double>({n, 6, 7});
    const std::vector<double> rhs(n, 1);
    std::vector<double> x(n);
    CHECK(numbers_for_each_row(n, [&] { solve(wide.view(), rhs, x); }) <= 6 + 7 + 2 + slack);
    CHECK(numbers_for_each_row(n, [&] { BandFactorization(dominant.view()).solve(rhs, x); }) <=
          (below + above + 1) + (2 * below + 1) + 2 + slack);
    CHECK(numbers_for_each_row(n, [&] { BandFactorization(wide.view()).solve(rhs, x); }) <=
          (6 + 7 + 1) + (2 * 6 + 7 + 2.5) + 2 + slack);
}

TEST_CASE("strips take little more memory than a few bundles" * doctest::test_suite("large")) {
    constexpr std::size_t n = 3'000'000;
    const double stencil[] = {30, -4, 3, 2, 1};
    const SymmetricBand band(ArrayView(stencil, {5, n}, {1, 0}));
    const std::vector<double> rhs(n, 34);
    std::vector<double> x(n);
    constexpr double bundles = (12 << 20) / static_cast<double>(n * sizeof(double));
    const auto solve_by_strips = [&] {
        detail::solve_once<double>(detail::BandMethod::partition, detail::lines_of(band, 0).first,
                                   {{rhs.data(), 1, 0}, {x.data(), 1, 0}}, 1);
    };
    CHECK(numbers_for_each_row(n, solve_by_strips) <= bundles + 0.125);
    CHECK(x[n / 2] == doctest::Approx(1).epsilon(1e-14));
}

TEST_CASE_TEMPLATE("no kernel overruns a band or its workspace", T, float, std::complex<double>) {
    Random random(9);
    for (int round = 0; round < 120; ++round) {
        const std::size_t n = 1 + random.below(round % 3 == 0 ? 40 : 1500),
                          width = 1 + random.below(6), count = 1 + random.below(10);
        const BandShape shape{n, width, width, round % 5 == 0};
        const OwnedBand<T> m =
            round % 2 == 0 ? dominant_band<T>(shape, round) : random_band<T>(shape, round);
        INFO(m.name, ", ", shape.name(), ", ", count, " lines");
        const GuardedEnd end = random.below(2) == 0 ? GuardedEnd::front : GuardedEnd::back;
        const std::vector<T> b = m.times(random.vector<T>(n));
        std::vector<T> copies, sides;
        for (std::size_t s = 0; s < count; ++s) {
            copies.insert(copies.end(), m.ab.begin(), m.ab.end());
            sides.insert(sides.end(), b.begin(), b.end());
        }
        const GuardedArray<T> ab(copies, end), rhs(sides, end);
        const Band open(
            ArrayView(ab.data(), {2 * width + 1, count, n}, {n, m.ab.size(), std::size_t{1}}),
            width, width),
            open_one(ArrayView(ab.data(), {2 * width + 1, n}), width, width);
        for (const Band<T>& band : {open, open_one}) {
            GuardedArray<T> x(count * n, T{}, end);
            {
                const GuardedHeap heap;
                solve(shape.is_ring ? band.periodic() : band, ArrayView(rhs.data(), {count, n}),
                      ArrayView(x.data(), {count, n}), 1);
            }
            CHECK(m.residual_ratio(std::vector(x.end() - n, x.end()), b) <= 1);
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
