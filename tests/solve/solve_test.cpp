#include <cstdio>

#include "stripwise/isa.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/lapack.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;
using Vector = std::vector<double>;
static_assert(!std::is_constructible_v<Tridiagonal<double>, Vector&, Vector, Vector&>);

/// The worst backward error over every way to solve.
template <class T>
double check_solves(const Banded<T>& m, const std::vector<T>& rhs) {
    INFO(m.name, ", n = ", m.size());
    std::vector<T> x(m.size()), in_place = rhs;
    solve(m.view(), rhs, x);
    solve(m.view(), in_place, in_place);
    CHECK(in_place == x);
    double worst = m.backward_error(x, rhs);

    const Factorization factors(m.view());
    factors.solve(rhs, x);
    worst = std::max(worst, m.backward_error(x, rhs));
    in_place = rhs;
    factors.solve_transposed(in_place, in_place);
    worst = std::max(worst, m.transposed().backward_error(in_place, rhs));
    CHECK(worst <= 30);
    return worst;
}

template <class T>
double check_solves(const Banded<T>& m) {
    return check_solves(m, Random(m.size()).vector<T>(m.size()));
}

TEST_CASE_TEMPLATE("every family is solved to 30 eps", T, float, double, ComplexFloat,
                   ComplexDouble) {
    double worst = 0;
    for (const std::size_t n :
         {0, 1, 2, 3, 4, 5, 32, 131, 132, 133, 260, 399, 400, 1000, 1924, 3972, 4101}) {
        for (const Banded<T>& m : banded_families<T>(n)) {
            worst = std::max({worst, check_solves(m), check_solves(m, std::vector<T>(n, T{0.1F}))});
        }
    }
    std::printf("worst backward error in %zu-byte numbers: %.2f eps\n", sizeof(T), worst);
}

TEST_CASE_TEMPLATE("so are long ones" * doctest::test_suite("large"), T, double, ComplexFloat) {
    double worst = 0;
    for (const Banded<T>& m : banded_families<T>(100'002)) worst = std::max(worst, check_solves(m));
    std::printf("worst backward error at n = 100,002: %.2f eps\n", worst);
}

TEST_CASE_TEMPLATE("every length around the tiles and strips", T, float, double) {
    for (std::size_t n = 1; n < 680; ++n)
        check_solves(n % 2 == 0 ? dominant<T>(n, n) : random_banded<T>(n, n));
}

TEST_CASE("one bad pivot at each position around the joints") {
    for (std::size_t row = 0; row < 700; row += row < 100 || row > 620 ? 1 : 7) {
        for (const double pivot : {0.0, 1e-13}) {
            Banded<double> m = dominant<double>(700);
            m.diagonal[row] = pivot;
            if (row > 0) m.lower[row - 1] *= 1e-14;
            if (row < 699) check_solves(m);
        }
    }
}

TEST_CASE("a zero diagonal that is well conditioned, and entries at the ends of the range") {
    for (const double d : {0.0, 1e-16}) {
        const Banded<double> m{"", {-1, 0, -1}, {d, d, d, d}, {-1, 0, -1}};
        Vector x{1, 2, 3, 4};
        solve(m.view(), x, x);
        const Vector expected{-2, -1, -4, -3};
        for (std::size_t i = 0; i < 4; ++i) CHECK(std::abs(x[i] - expected[i]) < 1e-15);
    }
    for (const std::size_t n : {5, 1000}) {
        for (const double scale : {0x1p-1060, 0x1p1021}) {
            check_solves(toeplitz<double>("extreme", n, scale, 4 * scale, scale), Vector(n, scale));
        }
    }
}

#if defined(STRIPWISE_HAVE_LAPACK)
TEST_CASE("LAPACK agrees") {
    Banded<double> m = random_banded<double>(5000);
    Vector theirs = Random(2).vector(5000), ours(5000);
    solve(m.view(), theirs, ours);
    const int n = 5000, one = 1;
    int info = -1;
    dgtsv_(&n, &one, m.lower.data(), m.diagonal.data(), m.upper.data(), theirs.data(), &n, &info);
    REQUIRE(info == 0);
    for (std::size_t i = 0; i < ours.size(); ++i)
        CHECK(std::abs(ours[i] - theirs[i]) <= 1e-8 * (1 + std::abs(theirs[i])));
}
#endif

TEST_CASE_TEMPLATE("periodic systems", T, double, ComplexFloat) {
    for (const std::size_t n : {1, 2, 3, 4, 7, 150, 2500}) {
        // Partial pivoting alone can grow without bound on the last two.
        for (Banded<T> m :
             {dominant<T>(n), random_banded<T>(n), toeplitz<T>("Helmholtz", n, 1, -1.5, 1),
              toeplitz<T>("growth", n, 1, 0.9, -0.8), toeplitz<T>("growth", n, -0.7, -0.6, 1)}) {
            m.top_right = n > 1 ? m.lower[0] : T{0.25F};
            m.bottom_left = n > 1 ? m.upper[0] : T{0.5F};
            check_solves(m);
        }
    }
}

TEST_CASE_TEMPLATE("marching solves oscillatory systems, and refuses growth", T, double,
                   ComplexFloat) {
    const Options marching{.solver = Solver::marching};
    for (const std::size_t n : {0, 1, 2, 50, 20'000}) {
        Banded<T> m = toeplitz<T>("Helmholtz", n, 1, -1.5, 1);
        const std::vector<T> rhs = Random(n).vector<T>(n);
        for (int zeros = 0; zeros < 2; ++zeros) {
            std::vector<T> x = rhs;
            solve(m.view(), x, x, marching);
            CHECK(m.backward_error(x, rhs) <= 30);
            if (n >= 50) m.upper[0] = m.upper[20] = m.upper[21] = m.upper[n - 2] = 0;
        }
    }
    for (const std::size_t n : {32, 1000}) {
        const Banded<T> m = toeplitz<T>("", n, 1, 4, 1);
        const std::vector<T> rhs = Random(n).vector<T>(n);
        std::vector<T> x = rhs;
        check_error<NumericalFailure>("growth", [&] { solve(m.view(), x, x, marching); });
        CHECK(x == rhs);
        check_error("corners", [&] { solve(m.view().with_corners(1, 1), x, x, marching); });
    }
}

TEST_CASE_TEMPLATE("weighted sums", T, float, ComplexDouble) {
    for (const std::size_t n : {0, 1, 77, 40'000}) {
        const Banded<T> m = dominant<T>(n);
        Random random(n);
        const std::vector<T> weights = random.vector<T>(n), rhs = random.vector<T>(3 * (n + 1));
        const WeightedSum sum(m.view(), weights);
        const std::vector<T> sums = sum.of(rhs, Columns{3, n + 1});
        for (std::size_t k = 0; k < 3; ++k) {
            const auto column = std::span(rhs).subspan(k * (n + 1), n);
            std::vector<T> x(n);
            solve(m.view(), column, x);
            ComplexDouble expected = 0;
            for (std::size_t i = 0; i < n; ++i)
                expected += ComplexDouble(weights[i]) * ComplexDouble(x[i]);
            CHECK(std::abs(ComplexDouble(sums[k]) - expected) <=
                  static_cast<double>(n) * detail::epsilon<T>);
            CHECK(sum.of(column) == sums[k]);
        }
    }
}

TEST_CASE("solves take little memory" * doctest::test_suite("large")) {
    constexpr std::size_t n = 200'000, array = n * sizeof(double);
    const Banded<double> poisson{"Poisson", Vector(n - 1, -1), Vector(n, 2), Vector(n - 1, -1)};
    for (const Banded<double>& m : {dominant<double>(n), poisson, random_banded<double>(n)}) {
        Vector x = Random(1).vector(n);
        const Factorization factors(m.view());
        const AllocationMeter repeated;
        factors.solve(x, x);
        CHECK(repeated.peak_bytes() <= array / 16);
        const AllocationMeter once;
        solve(m.view(), x, x);
        CHECK(once.peak_bytes() <= 2 * array);
    }
}

TEST_CASE("columns in lanes take a bounded amount for each row" * doctest::test_suite("large")) {
    constexpr std::size_t n = 20'000, count = 40;
    const auto bytes_for_each_row = [&](const Banded<double>& m, auto value) {
        const Factorization factors(m.view());
        auto x = Random(1).vector<decltype(value)>(count * n);
        factors.solve(x, x, Columns{count, n});
        const AllocationMeter meter;
        factors.solve(x, x, Columns{count, n});
        return meter.peak_bytes() / n;
    };
    CHECK(bytes_for_each_row(dominant<double>(n), 0.0) <= (active_isa() == "scalar" ? 512 : 128));
    CHECK(bytes_for_each_row(dominant<double>(n), ComplexDouble()) <= 512);
    CHECK(bytes_for_each_row(random_banded<double>(n), 0.0) <= 512);
}

TEST_CASE("one solve that is too long to copy has the same bits in place" *
          doctest::test_suite("large")) {
    constexpr std::size_t n = 2'100'000;
    const Banded<double> poisson{"Poisson", Vector(n - 1, -1), Vector(n, 2), Vector(n - 1, -1)};
    for (const Banded<double>& m :
         {dominant<double>(n), poisson, toeplitz<double>("wave", n, -1, 1.37, -1)}) {
        INFO(m.name);
        Vector rhs = Random(1).vector(n), apart(n), own = rhs;
        solve(m.view(), rhs, apart);
        const AllocationMeter meter;
        solve(m.view(), own, own);
        CHECK(meter.peak_bytes() <= n * sizeof(double) / 4);
        CHECK(own == apart);

        rhs[n - 900] = HUGE_VAL;
        own = rhs;
        CHECK_THROWS_AS(solve(m.view(), own, own), InvalidArgument);
        CHECK(own == rhs);
    }
}

TEST_CASE_TEMPLATE("a long solve with pivots has the same bits in place" *
                       doctest::test_suite("large"),
                   Value, double, std::complex<double>) {
    for (const std::size_t n : {66'047, 66'048, 66'049}) {
        const Banded<double> m = random_banded<double>(n);
        const Factorization factors(m.view());
        for (const std::size_t count : {1, 3}) {
            std::vector<Value> rhs = Random(1).vector<Value>(count * n), apart = rhs, own = rhs;
            factors.solve(rhs, apart, Columns{count, n});
            factors.solve(own, own, Columns{count, n});
            CHECK(own == apart);

            std::fill_n(rhs.end() - 900, 50, std::numeric_limits<double>::max());
            own = rhs;
            CHECK_THROWS_AS(factors.solve(own, own, Columns{count, n}), NumericalFailure);
            CHECK(own == rhs);
        }
    }
}

TEST_CASE("any number of threads gives the same bits" * doctest::test_suite("large")) {
    constexpr std::size_t n = 300'000;
    for (const Banded<double>& m : {dominant<double>(n), random_banded<double>(n)}) {
        const Vector rhs = Random(1).vector(n);
        Vector serial(n), threaded(n);
        solve(m.view(), rhs, serial);
        solve(m.view(), rhs, threaded, {.threads = 3});
        CHECK(serial == threaded);
        Factorization(m.view()).solve(rhs, serial);
        Factorization(m.view(), {.threads = 2}).solve(rhs, threaded, {.threads = 2});
        CHECK(serial == threaded);
        CHECK(WeightedSum(m.view(), rhs, {.threads = 2}).of(rhs, {.threads = 2}) ==
              WeightedSum(m.view(), rhs).of(rhs));
    }
}

// Threads decide which bundles have their joints guessed. With these seeds, some joint of such a
// bundle meets the row-wise bound, which is all that row 3 leaves promised, and misses the other.
TEST_CASE("threads do not change which joints are solved again" * doctest::test_suite("large")) {
    constexpr std::size_t n = 200'000;
    for (const std::uint64_t seed : {61, 84, 100, 102}) {
        Random random(seed);
        const double most = random.uniform(0.2, 0.45);
        const Vector lower = random.vector(n - 1, 0.8 * most, most),
                     upper = random.vector(n - 1, 0.8 * most, most);
        Vector diagonal(n, 1), rhs = random.vector(n, 0, 60), serial(n), threaded(n);
        for (double& entry : rhs) entry = std::exp(-entry);
        diagonal[3] = 0.8 * (lower[2] + upper[3]);
        solve(Tridiagonal(lower, diagonal, upper), rhs, serial);
        solve(Tridiagonal(lower, diagonal, upper), rhs, threaded, {.threads = 8});
        CHECK(serial == threaded);
    }
}

}  // namespace
}  // namespace stripwise::testing
