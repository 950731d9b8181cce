// Which method solves a band, and each method forced on the sizes round its boundaries.
#include <doctest/doctest.h>

#include "band/solve/factors.hpp"
#include "band/solve/lines.hpp"
#include "band/solve/partition.hpp"
#include "band/solve/singularity.hpp"
#include "layouts.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

using namespace detail;
using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

template <class T>
BandMatrix<T> matrix_of(const AnyBand<T>& band) {
    return lines_of(band, 0).first;
}

/// Solves from a method on, checks the residual, and returns the method that did it.
template <class T>
BandMethod method_from(BandMethod first, const OwnedBand<T>& m, int threads = 1) {
    Random random(1);
    const std::vector<T> b = random_rhs(m, random);
    std::vector<T> x(m.n);
    const BandOutcome outcome =
        solve_once<T>(first, matrix_of(m.view()), {{b.data(), 1, 0}, {x.data(), 1, 0}}, threads);
    CHECK(outcome.failure == SolveFailure::none);
    CHECK(m.residual_ratio(x, b) <= 1);
    return outcome.method;
}

TEST_CASE("the plan for a band") {
    constexpr BandTuning table{.partition_rows = 250,
                               .ring_partition_rows = 70,
                               .columns_in_lanes = 4,
                               .long_batch_rows = 5000};
    static_assert(plan({5000, 1, 1}, table) == BandMethod::tridiagonal);
    static_assert(plan({5000, 1, 1, true}, table) == BandMethod::tridiagonal);
    static_assert(plan({999, 4, 0}, table) == BandMethod::plain);
    static_assert(plan({1000, 4, 0}, table) == BandMethod::partition);
    static_assert(plan({1000, 4, 5}, table) == BandMethod::pivoting);
    static_assert(plan({139, 2, 2, true}, table) == BandMethod::plain);
    static_assert(plan({209, 3, 3, true}, table) == BandMethod::pivoting);
    static_assert(plan({210, 3, 3, true}, table) == BandMethod::partition);
    CHECK(runs_in_lanes(BandLinesProblem{{4999, 2, 2}, 2, true}, table));
    CHECK(!runs_in_lanes(BandLinesProblem{{5000, 2, 2}, 2, true}, table));
    CHECK(runs_in_lanes(BandLinesProblem{{5000, 2, 2}, 2, false}, table));
    CHECK(!runs_in_lanes(BandLinesProblem{{100, 2, 5}, 100, true}, table));
}

TEST_CASE_TEMPLATE("each method serves its matrices, and hands over the others", T, float, double,
                   ComplexFloat, ComplexDouble) {
    constexpr std::size_t n = 5000;
    Random random(2);
    for (const std::size_t width : {2, 3, 4}) {
        for (const bool is_ring : {false, true}) {
            const BandShape shape{n, width, width, is_ring};
            INFO(shape.name());
            const auto scaled =
                scaled_band(dominant_band<T>(shape), random_scales(n, 1e20, random));
            const auto smoother = whittaker_band<T>(n, width, 1000, is_ring);
            for (const OwnedBand<T>* m : {&scaled, &smoother}) {
                CHECK(method_from(BandMethod::partition, *m) == BandMethod::partition);
                CHECK(method_from(BandMethod::plain, *m) ==
                      (is_ring && width > 2 ? BandMethod::pivoting : BandMethod::plain));
                CHECK(method_from(BandMethod::pivoting, *m) == BandMethod::pivoting);
                CHECK(method_from(BandMethod::rescaled, *m) == BandMethod::rescaled);
            }
            CHECK(method_from(BandMethod::partition, random_band<T>(shape)) ==
                  BandMethod::pivoting);
        }
    }
}

TEST_CASE_TEMPLATE("strips of every length round their boundaries", T, float, double, ComplexFloat,
                   ComplexDouble) {
    const std::size_t lanes = band_kernels<T>().lanes;
    Random random(3);
    for (std::size_t length = 8; length <= 72; ++length) {
        for (const std::size_t bundles : {1, 2, 3}) {
            const std::size_t below = 1 + random.below(4),
                              above = random.below(2) == 0 ? below : random.below(5);
            const BandShape shape{bundles * lanes * length + 8 + random.below(lanes), below, above,
                                  random.below(2) == 0};
            const Storing storing = random_storing(shape, random);
            OwnedBand<T> m = below == above && random.below(2) == 0
                                 ? whittaker_band<T>(shape.n, below, 100, shape.is_ring)
                                 : dominant_band<T>(shape, length);
            if (storing.form != Form::general) mirror(m, storing.is_hermitian);
            INFO(m.name, ", ", shape.name(), ", strips of ", length);
            const StridedBand<T> stored({m}, {{m.n}, 0}, storing, random);
            const GuardedArray<T> b{std::span<const T>(random_rhs(m, random))};
            GuardedArray<T> x(m.n);
            REQUIRE(solve_by_strips(matrix_of(stored.view()), b.data(), x.data(), length, 1)
                        .has_value());
            CHECK(m.residual_ratio({x.data(), m.n}, {b.data(), m.n}) <= 1);
        }
    }
}

TEST_CASE("strips that are eliminated again, or shared among threads, give the same bits" *
          doctest::test_suite("large")) {
    constexpr std::size_t n = 400'000;
    for (const auto& m :
         {whittaker_band<double>(n, 3, 1e6), dominant_band<double>({n, 4, 2, true})}) {
        const std::vector<double> b = Random(1).vector(n);
        std::vector<double> x(n), shared(n);
        REQUIRE(solve_by_strips(matrix_of(m.view()), b.data(), x.data(), 300, 1).has_value());
        REQUIRE(solve_by_strips(matrix_of(m.view()), b.data(), shared.data(), 300, 5).has_value());
        CHECK(m.residual_ratio(x, b) <= 1);
        CHECK(same_bits(x, shared));
    }
}

TEST_CASE_TEMPLATE("dominant lines stay in the lanes", T, float, ComplexDouble) {
    constexpr std::size_t n = 50, count = 37;
    const OwnedBand<T> m = dominant_band<T>({n, 3, 2});
    std::vector<T> x(n * count, 1);
    const LineValues<T> values{{x.data(), 1, {n}}, {x.data(), 1, {n}}};
    const BandLines<T> own{matrix_of(m.view()), {}};
    const FactoredBand<T> factors(own.first), pivoted(own.first, BandMethod::pivoting);
    const LineGrid grid{n, {count, 1, 1}};
    for (const BandSystems<T>& systems : {BandSystems<T>{grid, nullptr, &own},
                                          {grid, &factors, nullptr},
                                          {grid, &pivoted, nullptr}})
        CHECK(solve_lines(systems, values, {}).alone == 0);
}

/// The determinant of a small matrix of integers, by Bareiss's elimination, which is exact.
std::int64_t integer_determinant(const OwnedBand<double>& m) {
    std::vector rows(m.n, std::vector<std::int64_t>(m.n));
    m.for_each_place([&](std::size_t i, std::size_t j, std::ptrdiff_t, std::size_t place) {
        rows[i][j] += static_cast<std::int64_t>(m.ab[place]);
    });
    std::int64_t last = 1;
    for (std::size_t k = 0; k < m.n && last != 0; ++k) {
        for (std::size_t i = k + 1; i < m.n && rows[k][k] == 0; ++i) std::swap(rows[k], rows[i]);
        for (std::size_t i = k + 1; i < m.n; ++i) {
            for (std::size_t j = k + 1; j < m.n; ++j)
                rows[i][j] = (rows[i][j] * rows[k][k] - rows[i][k] * rows[k][j]) / last;
        }
        last = rows[k][k];
    }
    return last;
}

TEST_CASE("exactly the singular ones among small matrices of integers are refused") {
    Random random(4);
    int singular = 0;
    for (int round = 0; round < 4000; ++round) {
        const BandShape shape = random_widths(1 + random.below(9), random);
        OwnedBand<double> m = random_band<double>(shape).set(
            [&](auto...) { return static_cast<double>(random.below(3)) - 1; });
        const bool is_zero = integer_determinant(m) == 0;
        singular += is_zero ? 1 : 0;
        // A factor of 3 keeps the entries exact, and makes the elimination round.
        m.set([&](std::size_t i, std::size_t j, std::ptrdiff_t, double entry) {
            return entry * std::pow(3, i) * std::pow(7, j % 3);
        });
        const std::vector<double> b = m.times(std::vector<double>(m.n, 1));
        std::vector<double> x(m.n);
        INFO(shape.name(), ", round ", round);
        const BandMatrix<double> matrix = matrix_of(m.view());
        const SolveFailure expected = is_zero ? SolveFailure::singular : SolveFailure::none;
        CHECK(is_singular(matrix) == is_zero);
        CHECK(solve_once<double>(BandMethod::plain, matrix, {{b.data(), 1, 0}, {x.data(), 1, 0}}, 1)
                  .failure == expected);
        CHECK(FactoredBand<double>(matrix).failure() == expected);
    }
    CHECK(singular > 1000);
}

}  // namespace
}  // namespace stripwise::testing
