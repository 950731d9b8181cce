// The values of band solves, against residuals in extended precision and against closed forms.
#include <doctest/doctest.h>

#include <numbers>

#include "layouts.hpp"
#include "support/lapack.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

template <class T>
double largest_relative_error(const std::vector<T>& x, const std::vector<T>& truth) {
    double worst = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
        worst = std::max<double>(worst, std::abs(x[i] - truth[i]) / std::abs(truth[i]));
    return worst;
}

TEST_CASE_TEMPLATE("random bands in random layouts keep the promise", T, float, double,
                   ComplexFloat, ComplexDouble) {
    Random random(1);
    for (int round = 0; round < 500; ++round) {
        const std::size_t most = round % 10 == 0 ? 5000 : round % 2 == 0 ? 300 : 20;
        const BandShape shape = random_widths(1 + random.below(most), random);
        const Storing storing = random_storing(shape, random);
        const OwnedBand<T> m = random_matrix<T>(shape, storing, random);
        INFO(m.name, ", ", shape.name(), ", round ", round);
        const StridedBand<T> stored({m}, {{m.n}, 0}, storing, random);
        const auto before = stored.bytes();
        const std::vector<T> b = random_rhs(m, random);
        std::vector<T> x(m.n), in_place = b;
        solve(stored.view(), b, x);
        CHECK(m.residual_ratio(x, b) <= 1);
        solve(stored.view(), in_place, in_place, {.threads = 2});
        CHECK(same_bits(in_place, x));

        const BandFactorization factors(stored.view());
        factors.solve(b, x);
        CHECK(m.residual_ratio(x, b) <= 1);
        const OwnedBand<T> transposed = m.transposed();
        const std::vector<T> other = in_place = random_rhs(transposed, random);
        factors.solve_transposed(in_place, in_place);
        CHECK(transposed.residual_ratio(in_place, other) <= 1);
        CHECK(stored.bytes() == before);
    }
}

TEST_CASE_TEMPLATE("a real band takes complex right-hand sides", T, float, double) {
    for (const BandShape shape : {BandShape{50, 2, 2}, {50, 1, 1}, {37, 3, 6, true}}) {
        const OwnedBand<T> m = dominant_band<T>(shape);
        const OwnedBand<std::complex<T>> same{"",      m.n,       m.below,
                                              m.above, m.is_ring, {m.ab.begin(), m.ab.end()}};
        const auto b = Random(2).vector<std::complex<T>>(m.n);
        auto x = b;
        solve(m.view(), x, x);
        CHECK(same.residual_ratio(x, b) <= 1);
        BandFactorization(m.view()).solve_transposed(b, x);
        CHECK(same.transposed().residual_ratio(x, b) <= 1);
    }
}

TEST_CASE("a complex SymmetricBand is Hermitian only on request") {
    const std::vector<ComplexDouble> ab{2, 2, {0, 1}, NAN}, b{1, 0};
    const SymmetricBand band(ArrayView(ab.data(), {2, 2}));
    std::vector<ComplexDouble> x(2);
    solve(band, b, x);
    CHECK(largest_relative_error(x, {0.4, {0, -0.2}}) < 1e-15);
    solve(band.hermitian(), b, x);
    CHECK(largest_relative_error(x, {2.0 / 3, {0, -1.0 / 3}}) < 1e-15);
}

TEST_CASE("a ring's Fourier mode is divided by its symbol") {
    const std::vector<double> stencil{0.05, 0.5, 1, 0.4, 0.1, -0.02};
    for (const std::size_t n : {1, 2, 3, 5, 6, 7, 64, 3001}) {
        const double angle = 2 * std::numbers::pi / static_cast<double>(n);
        ComplexDouble symbol;
        for (std::size_t k = 0; k < stencil.size(); ++k)
            symbol += stencil[k] * std::polar(1.0, angle * (static_cast<double>(k) - 2));
        std::vector<ComplexDouble> x(n), truth(n);
        for (std::size_t i = 0; i < n; ++i)
            x[i] = symbol * (truth[i] = std::polar(1.0, angle * static_cast<double>(i)));
        const auto m = toeplitz_band<ComplexDouble>({n, 2, 3, true}, stencil);
        solve(m.view(), x, x);
        CHECK(largest_relative_error(x, truth) < 1e-13);
    }
}

#if defined(STRIPWISE_HAVE_LAPACK)
TEST_CASE("a Whittaker smoother returns a straight line as accurately as dpbsv") {
    // Either solver's error is eps·penalty times a factor that varies tenfold from case to case.
    double log_ratios = 0, cases = 0;
    for (const int order : {2, 3}) {
        for (const int n : {50, 1000, 5000, 40'000}) {
            for (const double penalty : {1e2, 1e4, 1e6, 1e8, 1e10, 1e12}) {
                const auto m = whittaker_band<double>(n, order, penalty);
                std::vector<double> line(n), x(n), factored(n), ab(m.n * (order + 1));
                for (std::size_t i = 0; i < m.n; ++i) line[i] = 1 + static_cast<double>(i) / n;
                for (std::size_t k = 0; k < ab.size(); ++k)
                    ab[k] = m.ab[(order + k % (order + 1)) * n + k / (order + 1)];
                std::vector<double> theirs = line;
                const int one = 1, pitch = order + 1;
                int info = 0;
                dpbsv_("L", &n, &order, &one, ab.data(), &pitch, theirs.data(), &n, &info, 1);
                REQUIRE(info == 0);
                solve(m.symmetric_view(), line, x);
                BandFactorization(m.symmetric_view()).solve(line, factored);
                INFO("order ", order, ", n = ", n, ", penalty ", penalty);
                for (const auto* ours : {&x, &factored}) {
                    const double ratio =
                        largest_relative_error(*ours, line) / largest_relative_error(theirs, line);
                    CHECK(ratio < 10);
                    log_ratios += std::log(ratio);
                    ++cases;
                }
            }
        }
    }
    CHECK(std::exp(log_ratios / cases) < 1.25);
}
#endif

TEST_CASE_TEMPLATE("zero diagonals, penalty rows, triangles and bands wider than the matrix", T,
                   float, double) {
    const auto check = [](const OwnedBand<T>& m, double limit) {
        const std::vector<T> truth = Random(m.n).vector<T>(m.n, 1, 2), b = m.times(truth);
        std::vector<T> x(m.n);
        solve(m.view(), b, x);
        CHECK(largest_relative_error(x, truth) < limit * detail::epsilon<T>);
        BandFactorization(m.view()).solve(b, x);
        CHECK(largest_relative_error(x, truth) < limit * detail::epsilon<T>);
    };
    for (const std::size_t n : {4, 40, 4000}) {
        INFO(n);
        auto pairs = toeplitz_band<T>({n, 2, 2}, {0.1, 0.1, 0, 0.1, 0.1});
        for (std::size_t i = 0; i < n; i += 2) pairs(i, i + 1) = pairs(i + 1, i) = 1;
        check(pairs, 20);
        auto penalised = dominant_band<T>({n, 3, 3});
        penalised(0, 0) = penalised(n / 2, n / 2) = 1e30F;
        check(penalised, 20);
        std::vector<double> rows(n, 1);
        rows[n / 2] = 1e30;
        check(scaled_band(pairs, rows), 20);
        for (const BandShape shape :
             {BandShape{n, 0, 3}, {n, 3, 0}, {n, 0, 0}, {4, 9, 5}, {4, 9, 5, true}})
            check(dominant_band<T>(shape), 20);
    }
}

TEST_CASE_TEMPLATE("one block with a zero on its diagonal, anywhere in the identity", T, float,
                   double, ComplexDouble) {
    constexpr std::size_t n = 2000;
    for (const std::size_t width : {2, 3, 4}) {
        for (std::size_t i = width; i + 1 < n; i += 37) {
            auto m = random_band<T>({n, width, width, i % 2 == 0});
            m.set([](std::size_t, std::size_t, std::ptrdiff_t d, T) { return T(d == 0 ? 1 : 0); });
            m(i, i + 1) = m(i + 1, i) = 1;
            m(i + 1, i + 1) = 0;
            // Each solve has its own answer, so that one left in the heap cannot pass for it.
            std::vector<T> x(n), expected(n, T(static_cast<float>(i)));
            solve(m.view(), expected, x);
            expected[i + 1] = 0;
            CHECK(x == expected);
        }
    }
}

TEST_CASE_TEMPLATE("rows at the ends of the range are solved", T, float, double, ComplexDouble) {
    using Limits = std::numeric_limits<detail::RealOf<T>>;
    for (const std::size_t n : {30, 3000}) {
        Random random(n);
        const double least = Limits::min(), most = Limits::max() / 64;
        for (const std::vector<double>& scales :
             {std::vector(n, least * 4), std::vector(n, least * 1e8), std::vector(n, most),
              random_scales(n, most / 1e6, random)}) {
            for (const OwnedBand<T>& plain :
                 {dominant_band<T>({n, 2, 2}), random_band<T>({n, 3, 3})}) {
                const OwnedBand<T> m = scaled_band(plain, scales);
                const std::vector<T> b = m.times(Random(1).vector<T>(n));
                std::vector<T> x(n);
                solve(m.view(), b, x);
                CHECK(m.residual_ratio(x, b) <= 1);
                BandFactorization(m.view()).solve(b, x);
                CHECK(m.residual_ratio(x, b) <= 1);
            }
        }
    }
}

TEST_CASE("badly scaled columns cost no digits in the small unknowns") {
    Random random(3);
    for (const std::size_t n : {2, 9, 100, 3000}) {
        for (const std::size_t width : {2, 4, 7}) {
            for (const double most : {1e3, 1e20, 1e100}) {
                // The rows are dominant but for an exchange of neighbours, so pivots are needed.
                OwnedBand<double> plain = random_band<double>({n, width, width}, n);
                for (std::size_t i = 0; i < n; ++i)
                    plain(i, (i ^ 1) < n && n > 9 ? i ^ 1 : i) = 4 * static_cast<double>(width);
                const std::vector<double> scales = random_scales(n, most, random);
                std::vector<double> truth = random.vector(n, 1, 2), x(n);
                for (std::size_t j = 0; j < n; ++j) truth[j] /= scales[j];
                const auto m = scaled_band(plain, {}, scales);
                INFO(n, " rows, width ", width, ", scales up to ", most);
                solve(m.view(), m.times(truth), x);
                CHECK(largest_relative_error(x, truth) < 1e-11);
                BandFactorization(m.view()).solve(m.times(truth), x);
                CHECK(largest_relative_error(x, truth) < 1e-11);
            }
        }
    }
}

TEST_CASE("the response to a point source keeps its tails") {
    // The stencil is that of (1 - r·S)(1 - r/S) for the shift S, so the response is r^|i - source|.
    constexpr std::size_t n = 6000;
    for (const double r : {0.5, 0.75, 0.9375}) {
        const auto m = toeplitz_band<double>({n, 2, 2}, {0, -r, 1 + r * r, -r, 0});
        for (std::size_t source = 2500; source < 3500; source += 37) {
            std::vector<double> x(n);
            x[source] = 1 - r * r;
            solve(m.view(), x, x);
            double worst = 0;
            for (std::size_t k = 0; k < 900; ++k) {
                for (const double value : {x[source + k], x[source - k]})
                    worst = std::max(worst, std::abs(value / std::pow(r, k) - 1));
            }
            CHECK(worst < 1e-7);
        }
    }
}

/// The inverse of a small matrix and its determinant, by Gauss-Jordan elimination in long double.
template <class T>
struct DenseInverse {
    using Long = typename OwnedBand<T>::Long;

    explicit DenseInverse(const OwnedBand<T>& m) {
        const std::size_t n = m.n;
        std::vector rows(n, std::vector<Long>(2 * n));
        m.for_each_place([&](std::size_t i, std::size_t j, std::ptrdiff_t, std::size_t place) {
            rows[i][j] += m.ab[place];
        });
        for (std::size_t i = 0; i < n; ++i) rows[i][n + i] = 1;
        const auto norm_from = [&](std::size_t first) {
            long double norm = 0;
            for (std::size_t j = first; j < first + n; ++j) {
                long double sum = 0;
                for (const auto& row : rows) sum += std::abs(row[j]);
                norm = std::max(norm, sum);
            }
            return norm;
        };
        condition = norm_from(0);
        for (std::size_t k = 0; k < n; ++k) {
            std::size_t best = k;
            for (std::size_t i = k; i < n; ++i)
                best = std::abs(rows[i][k]) > std::abs(rows[best][k]) ? i : best;
            std::swap(rows[k], rows[best]);
            const Long pivot = rows[k][k];
            determinant *= best == k ? pivot : -pivot;
            for (Long& entry : rows[k]) entry /= pivot;
            for (std::size_t i = 0; i < n; ++i) {
                const Long factor = i == k ? 0 : rows[i][k];
                for (std::size_t j = 0; j < 2 * n; ++j) rows[i][j] -= factor * rows[k][j];
            }
        }
        condition *= norm_from(n);
    }

    Long determinant = 1;
    long double condition;
};

TEST_CASE_TEMPLATE("determinants and condition estimates agree with a dense inverse", T, float,
                   double, ComplexFloat, ComplexDouble) {
    Random random(4);
    int exact = 0;
    constexpr int rounds = 120;
    for (int round = 0; round < rounds; ++round) {
        const std::size_t width = round % 3 == 0 ? 1 : random.below(7);
        const BandShape shape{1 + random.below(24), width, width, round % 2 == 0};
        const OwnedBand<T> m =
            round % 5 == 0 ? dominant_band<T>(shape, round) : random_band<T>(shape, round);
        INFO(m.name, ", ", shape.name());
        const DenseInverse<T> truth(m);
        const BandFactorization factors(m.view());
        const auto [mantissa, exponent] = factors.determinant();
        const auto found =
            typename OwnedBand<T>::Long(mantissa) * std::ldexp(1.0L, static_cast<int>(exponent));
        const long double rounding = 20 * truth.condition * detail::epsilon<T>;
        CHECK(std::abs(found / truth.determinant - 1.0L) < rounding);
        const auto check_estimate = [&](double estimate) {
            CHECK(estimate <= truth.condition * (1 + rounding));
            CHECK(estimate >= truth.condition / 3);
            return estimate > truth.condition * 0.99L;
        };
        exact += check_estimate(factors.condition_estimate()) ? 1 : 0;
        if (width != 1) continue;
        const std::span<const T> ab = m.ab;
        const Tridiagonal open(ab.subspan(2 * m.n, m.n - 1), ab.subspan(m.n, m.n),
                               ab.subspan(1, m.n - 1));
        check_estimate(Factorization(m.is_ring ? open.with_corners(ab.back(), ab[0]) : open)
                           .condition_estimate());
    }
    CHECK(exact > rounds / 2);
}

TEST_CASE("scaled rows and columns cost a determinant no digits") {
    Random random(10);
    for (int round = 0; round < 3000; ++round) {
        const BandShape shape{2 + random.below(round % 10 == 0 ? 40 : 7), 1 + random.below(5),
                              1 + random.below(3), round % 4 == 0};
        OwnedBand<double> m = random_band<double>(shape, round);
        m.set([&](std::size_t, std::size_t, std::ptrdiff_t, double entry) {
            return random.below(6) == 0 ? 1e-15 : entry;
        });
        const DenseInverse<double> truth(m);
        if (!(truth.condition >= 1 && truth.condition < 1000)) continue;
        const double most = round % 3 == 0 ? 1e60 : 1e15;
        const auto rows = random_scales(m.n, round % 2 == 0 ? most : 1, random),
                   columns = random_scales(m.n, most, random);
        INFO(shape.name(), ", round ", round);
        const auto [mantissa, exponent] =
            BandFactorization(scaled_band(m, rows, columns).view()).determinant();
        long double found =
            std::ldexp(static_cast<long double>(mantissa), static_cast<int>(exponent));
        for (std::size_t i = 0; i < m.n; ++i) found /= rows[i] * columns[i];
        CHECK(std::abs(found / truth.determinant - 1) < 1e-10);
    }
}

TEST_CASE("a determinant is right or refused if partial pivoting lets the factors grow") {
    for (const std::size_t n : {10, 30, 60, 100}) {
        Random random(n);
        auto m = random_band<double>({n, n - 1, n - 1});
        m.set([&](std::size_t i, std::size_t j, std::ptrdiff_t, double) {
            return (i == j ? 1 : i > j ? -0.99 : 0) + (j + 2 >= n ? random.uniform(0.5, 1) : 0);
        });
        try {
            const auto [mantissa, exponent] = BandFactorization(m.view()).determinant();
            // The transpose has no growth.
            CHECK(std::ldexp(mantissa, static_cast<int>(exponent)) ==
                  doctest::Approx(static_cast<double>(DenseInverse(m.transposed()).determinant))
                      .epsilon(1e-8));
        } catch (const NumericalFailure&) {
            CHECK(n >= 30);
        }
    }
}

TEST_CASE("determinants and condition numbers far outside the range") {
    // The beam (1, -4, 6, -4, 1) of n rows has the determinant (n + 1)(n + 2)²(n + 3)/12.
    constexpr std::size_t n = 200;
    for (const int power : {0, 1000, -1020}) {
        const auto beam = scaled_band(toeplitz_band<double>({n, 2, 2}, {1, -4, 6, -4, 1}),
                                      std::vector(n, std::ldexp(1, power)));
        const auto [mantissa, exponent] = BandFactorization(beam.view()).determinant();
        CHECK(std::ldexp(mantissa, static_cast<int>(exponent - power * std::int64_t{n})) ==
              doctest::Approx(201.0 * 202 * 202 * 203 / 12).epsilon(1e-8));
        // The inverse of (-1, 2, -1) has the largest column sum n(n + 2)/8, for an even n.
        const auto poisson = scaled_band(toeplitz_band<double>({n, 2, 2}, {0, -1, 2, -1, 0}),
                                         std::vector(n, std::ldexp(1, power)));
        CHECK(BandFactorization(poisson.view()).condition_estimate() ==
              doctest::Approx(n * (n + 2) / 2.0));
    }
    const auto doubling = toeplitz_band<double>({2000, 0, 2}, {1, -2, 0});
    CHECK(BandFactorization(doubling.view()).condition_estimate() == HUGE_VAL);
}

}  // namespace
}  // namespace stripwise::testing
