#include "support/errors.hpp"

#include <array>

#include "solve/singular/singularity.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

using Vector = std::vector<double>;

/// Solving in place fails and changes nothing, with and without a factorization.
template <class Error, class T>
void check_failure(const std::string& message, const Banded<T>& m, const std::vector<T>& rhs) {
    INFO(m.name, ", n = ", m.size());
    std::vector<T> x = rhs;
    check_error<Error>(message, [&] { solve(m.view(), x, x); });
    check_error<Error>(message, [&] { Factorization(m.view()).solve(x, x); });
    CHECK(same_bits(x, rhs));
}

template <class T>
bool is_refused(const Banded<T>& m) {
    return detail::test_singularity<T>({detail::rows_of(m.view())}) != detail::SolveFailure::none;
}

/// Integer entries with a null vector of ones, which rounding hides from elimination.
template <class T>
Banded<T> balanced(std::size_t n, std::uint64_t seed, bool symmetric) {
    Random random(seed);
    Banded<T> m = toeplitz<T>("balanced", n, 0, 0, 0);
    const auto draw = [&] { return static_cast<detail::RealOf<T>>(1 + random.below(7)); };
    for (std::size_t i = 0; i + 1 < n; ++i) {
        m.upper[i] = draw();
        if constexpr (detail::is_complex<T>) m.upper[i].imag(draw());
        m.lower[i] = symmetric ? m.upper[i] : draw();
        m.diagonal[i] -= m.upper[i];
        m.diagonal[i + 1] -= m.lower[i];
    }
    return m;
}

TEST_CASE_TEMPLATE("singular matrices are refused", T, float, double, std::complex<double>) {
    for (const std::size_t n : {1, 3, 41, 401, 2999, 20'001}) {
        Banded<T> ring = toeplitz<T>("ring", n, -1, 2, -1), zero_row = dominant<T>(n),
                  zero_column = random_banded<T>(n);
        ring.top_right = ring.bottom_left = -1;
        const std::size_t k = n / 2;
        zero_row.diagonal[k] = zero_column.diagonal[k] = 0;
        if (n > 1)
            zero_row.lower[k - 1] = zero_row.upper[k] = zero_column.upper[k - 1] =
                zero_column.lower[k] = 0;
        for (const Banded<T>& m :
             {balanced<T>(n, n, true), balanced<T>(n, n, false),
              balanced<T>(n, n, false).transposed(), ring, zero_row, zero_column,
              toeplitz<T>("zero", n, 0, 0, 0), toeplitz<T>("odd", n, 1, 0, 1)}) {
            check_failure<NumericalFailure>("singular", m, Random(1).vector<T>(n));
            check_failure<NumericalFailure>("singular", m, std::vector<T>(n));
        }
        std::vector<T> x(n);
        check_error<NumericalFailure>("singular", [&] {
            solve(balanced<T>(n, n, false).transposed().view(), x, x, {.solver = Solver::marching});
        });
    }
}

/// Rounding lets the computed pivots drift from the exact ones, to a place that looks harmless.
TEST_CASE_TEMPLATE("so are singular matrices with a drift, or a null vector in their middle", T,
                   float, double, std::complex<float>) {
    using Real = detail::RealOf<T>;
    for (std::uint64_t seed = 0; seed < 120; ++seed) {
        Random random(seed);
        const auto n = static_cast<std::size_t>(std::pow(10, random.uniform(0.5, 4.3)));
        const std::size_t turn = random.below(n);
        const auto base = static_cast<Real>(3 + random.below(std::size_t{2} << random.below(20))),
                   drift = static_cast<Real>(random.below(5)) - 2;
        Banded<T> m = toeplitz<T>("seed " + std::to_string(seed), n, 0, 0, 0);
        for (std::size_t i = 0; i + 1 < n; ++i) {
            m.diagonal[i] -= m.upper[i] = base + (i < turn ? drift : -drift);
            m.diagonal[i + 1] -= m.lower[i] = base;
        }
        if (seed % 3 == 0) {
            m.diagonal.front() -= m.top_right = base;
            m.diagonal.back() -= m.bottom_left = base + drift;
        }
        check_failure<NumericalFailure>("singular", seed % 2 == 0 ? m : m.transposed(),
                                        seed % 5 == 0 ? std::vector<T>(n) : random.vector<T>(n));
    }
}

TEST_CASE_TEMPLATE("the exact test sees through every exponent, at every length", T, float, double,
                   std::complex<float>, std::complex<double>) {
    using Limits = std::numeric_limits<detail::RealOf<T>>;
    Random random(1);
    for (std::size_t n = 2; n < 700; n += 1 + n / 10) {
        for (const bool is_ring : {false, true}) {
            Banded<T> m = balanced<T>(n, n, false);
            if (is_ring) {
                m.diagonal.front() -= m.top_right = 3;
                m.diagonal.back() -= m.bottom_left = 5;
            }
            // The small integers stay exact, from among the subnormal numbers to near overflow.
            std::vector<double> rows(n);
            const int least = Limits::min_exponent - Limits::digits,
                      most = Limits::max_exponent - 6;
            for (double& row : rows)
                row = std::ldexp(1.0, least + static_cast<int>(random.below(most - least)));
            // A column with its sign changed keeps the rows from adding up to zero.
            std::vector<double> columns(n, 1);
            columns[n / 2] = random.below(4) == 0 ? 1 : -1;
            m = scaled_by(m, rows, columns);
            INFO("n = ", n);
            CHECK(is_refused(m));
            m.diagonal[random.below(n)] *= 2;
            CHECK(!is_refused(m));
        }
    }
}

TEST_CASE_TEMPLATE("badly scaled columns do not hide a singular matrix", T, float, double) {
    constexpr std::size_t n = 2100;
    const int widest = sizeof(T) == sizeof(float) ? 40 : 300;
    for (std::uint64_t seed = 0; seed < 60; ++seed) {
        Random random(seed);
        std::vector<double> columns(n);
        for (double& scale : columns)
            scale = std::ldexp(1, static_cast<int>(random.below(2 * widest)) - widest);
        Banded<T> m = balanced<T>(n, seed, true);
        for (std::size_t i = 0; i + 1 < n && seed % 2 != 0; i += 1 + random.below(9)) {
            m.diagonal[i] += 2 * m.upper[i];
            m.diagonal[i + 1] += 2 * m.lower[i];
            m.upper[i] = m.lower[i] = -m.upper[i];
        }
        check_failure<NumericalFailure>("singular", scaled_by(m, Vector(n, 1), columns),
                                        std::vector<T>(n, 1));
    }
}

TEST_CASE("a singular pair of rows is found wherever it lies") {
    for (const std::size_t n : {12, 200, 420}) {
        for (std::size_t row = 0; row + 1 < n; ++row) {
            Banded<double> m = dominant<double>(n);
            m.diagonal[row] = -3;
            m.upper[row] = 3;
            m.lower[row] = 5;
            m.diagonal[row + 1] = -5;
            if (row > 0) m.lower[row - 1] = 0;
            if (row + 2 < n) m.upper[row + 1] = 0;
            check_failure<NumericalFailure>("singular", m, Vector(n, row % 2 == 0 ? 1 : 0));
        }
    }
    check_failure<NumericalFailure, float>("singular", {"ring", {4, 3}, {-6, -7, -4}, {3, 3}, 3, 1},
                                           {0, 1, 0});
}

TEST_CASE("a matrix one rounding from singular is solved") {
    const Banded<double> m{"", {1}, {1, 1 + 0x1p-52}, {1}};
    Vector x{0, 1};
    solve(m.view(), x, x);
    CHECK(x == Vector{-0x1p52, 0x1p52});
}

TEST_CASE("so is a ring whose rows add up to one rounding") {
    for (std::size_t n = 3; n < 60; ++n) {
        Banded<double> m = toeplitz<double>("ring", n, -0x1.e140000000001p+14,
                                            0x1.a0aaaaaaaaaabp+12, 0x1.7915555555556p+14);
        m.top_right = m.lower[0];
        m.bottom_left = m.upper[0];
        Vector rhs(n), x(n);
        rhs[0] = 1;
        solve(m.view(), rhs, x);
        CHECK(m.backward_error(x, rhs) <= 30);
    }
}

TEST_CASE(
    "a solution that grows past the range is refused, though another x has a small residual") {
    for (const std::size_t n : {2088, 6000}) {
        // The unknowns double from the middle row up. The ring is cut by a zero before its last
        // row.
        Banded<double> m = toeplitz<double>("", n, 0, 1, -2);
        std::vector<double> rhs(n), x(n);
        rhs[n / 2] = 1;
        check_error<NumericalFailure>("overflows", [&] { solve(m.view(), rhs, x); });
        m.bottom_left = -2;
        m.upper[n - 2] = 0;
        check_error<NumericalFailure>("overflows", [&] { solve(m.view(), rhs, x); });
    }
}

TEST_CASE("a solution that overflows is refused") {
    for (const std::size_t n : {3, 3000}) {
        Vector rhs(n, 1);
        rhs[n / 2] = 1e300;
        check_failure<NumericalFailure>("overflows", toeplitz<double>("", n, 1e-11, 1e-10, 1e-11),
                                        rhs);
        check_failure<NumericalFailure>("overflows", toeplitz<double>("", n, 1e-10, 1.1e-11, 1e-10),
                                        rhs);
    }
}

TEST_CASE_TEMPLATE("non-finite entries are named", T, double, std::complex<float>) {
    using Real = detail::RealOf<T>;
    for (const Real part :
         {std::numeric_limits<Real>::quiet_NaN(), std::numeric_limits<Real>::infinity()}) {
        T bad = part;
        if constexpr (detail::is_complex<T>) bad = {1, part};
        for (const std::size_t n : {2, 600}) {
            for (std::size_t i = 0; i + 1 < n; i += i < 50 || i > 590 ? 1 : 37) {
                for (const Banded<T>& good : {dominant<T>(n), random_banded<T>(n)}) {
                    for (std::size_t k = 0; k < 4; ++k) {
                        Banded<T> m = good;
                        std::vector<T> rhs(n, 1);
                        const std::size_t at = i + k % 2;
                        std::array{&m.lower, &m.diagonal, &m.upper, &rhs}[k]->at(at) = bad;
                        const std::string name =
                            std::array{"lower[", "diagonal[", "upper[", "rhs["}[k];
                        check_failure<InvalidArgument>(name + std::to_string(at) + "]", m, rhs);
                    }
                }
            }
        }
    }
}

TEST_CASE("a bad later column leaves the earlier ones as they were") {
    const Factorization factors(dominant<double>(500).view());
    Vector x(1500, 1);
    x[1200] = HUGE_VAL;
    const Vector before = x;
    check_error("rhs[1200] is inf", [&] { factors.solve(x, x, Columns{3, 500}); });
    CHECK(x == before);
}

TEST_CASE("wrong lengths, overlaps and options") {
    Banded<double> m = dominant<double>(4);
    Vector x(4), wide(9);
    check_error("lower has 4 entries; expected 3", [&] { Tridiagonal(x, m.diagonal, m.upper); });
    check_error("upper has 4 entries; expected 3", [&] { Tridiagonal(m.lower, m.diagonal, x); });
    check_error("rhs has 9 entries; expected 4", [&] { solve(m.view(), wide, x); });
    check_error("x has 9 entries; expected 4", [&] { solve(m.view(), x, wide); });
    check_error("x overlaps rhs",
                [&] { solve(m.view(), std::span(wide).first(4), std::span(wide).subspan(1, 4)); });
    check_error("x overlaps diagonal", [&] { solve(m.view(), x, m.diagonal); });
    check_error("top_right", [&] { solve(m.view().with_corners(NAN, 0), x, x); });
    const Factorization factors(m.view());
    check_error("leading_dimension is 3", [&] { factors.solve(wide, wide, Columns{2, 3}); });
    check_error("rhs has 9 entries; expected at least 10", [&] {
        factors.solve(wide, wide, Columns{2, 6});
    });
    check_error("marching", [&] { factors.solve(x, x, {.solver = Solver::marching}); });
    check_error("weights has 9 entries", [&] { WeightedSum(m.view(), wide); });
    check_error("rhs[1] is NaN", [&] { WeightedSum(m.view(), x).of(Vector{0, NAN, 0, 0}); });
    m.lower[2] = NAN;
    check_error("lower[2] is NaN", [&] { WeightedSum(m.view(), x); });
}

}  // namespace
}  // namespace stripwise::testing
