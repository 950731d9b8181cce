// What the calls on bands promise beside their values: errors, and inputs that stay intact.
#include "layouts.hpp"
#include "support/errors.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

using ComplexDouble = std::complex<double>;

/// Checks that every call refuses a matrix, and keeps a right-hand side that it was to replace.
template <class Error, class T>
void check_refused(const std::string& message, const OwnedBand<T>& m, const std::vector<T>& b) {
    INFO(m.name, ", ", BandShape{m.n, m.below, m.above, m.is_ring}.name());
    std::vector<T> x = b;
    check_error<Error>(message, [&] { solve(m.view(), x, x); });
    check_error<Error>(message, [&] { BandFactorization(m.view()).solve(x, x); });
    CHECK(same_bits(x, b));
}

TEST_CASE_TEMPLATE("singular bands are refused, even with a right-hand side that they allow", T,
                   float, double, ComplexDouble) {
    for (const std::size_t n : {12, 300, 7000}) {
        for (const std::size_t width : {1, 2, 3, 4, 6}) {
            for (const bool is_ring : {false, true}) {
                const OwnedBand<T> free_beam =
                    whittaker_band<T>(n, width, 3, is_ring, std::vector<double>(n));
                OwnedBand<T> zero_row = dominant_band<T>({n, width, width, is_ring}),
                             twins = zero_row;
                zero_row.set([&](std::size_t i, std::size_t, std::ptrdiff_t, T entry) {
                    return i == n / 3 ? 0 : entry;
                });
                const std::size_t row = n / 2;
                for (std::size_t j = row - width; j < row + width && j < n; ++j)
                    twins(row - 1, j) = twins(row, j);
                twins.set([&](std::size_t i, std::size_t, std::ptrdiff_t d, T entry) {
                    return (i == row && d == static_cast<std::ptrdiff_t>(width)) ||
                                   (i == row - 1 && -d == static_cast<std::ptrdiff_t>(width))
                               ? 0
                               : entry;
                });
                for (const OwnedBand<T>& m : {free_beam, zero_row, zero_row.transposed(), twins})
                    check_refused<NumericalFailure>("the matrix is singular", m,
                                                    m.times(Random(n).vector<T>(n)));
            }
        }
    }
}

TEST_CASE("a singular band is found though its null vector decays, and no pivot is small") {
    for (const std::size_t n : {200, 5000}) {
        // Each row of the matrix takes the vector 3^-i to zero.
        auto m = toeplitz_band<double>({n, 2, 2}, {0, -3, 10, -3, 0});
        m(0, 0) = 1;
        m(n - 1, n - 1) = 9;
        check_refused<NumericalFailure>("the matrix is singular", m, std::vector<double>(n));
    }
}

TEST_CASE(
    "a singular ring is found though its open stretches are ill conditioned, and rhs is zero") {
    // The rows add up to zero. In a strip, the rows of the joint before it grow by 1.2 at each
    // step.
    for (std::size_t n = 200; n < 6000; n += 29) {
        const auto ring = toeplitz_band<double>({n, 2, 4, true}, {-3, 0, -3, 0, 7, 8, -9});
        std::vector<double> x(n);
        check_error<NumericalFailure>("singular", [&] { solve(ring.view(), x, x); });
    }
}

TEST_CASE("an ill-conditioned band is solved") {
    constexpr std::size_t n = 30'000;
    const auto beam = toeplitz_band<double>({n, 2, 2}, {1, -4, 6, -4, 1});
    const std::vector<double> b(n, 1);
    std::vector<double> x(n);
    solve(beam.symmetric_view(), b, x);
    CHECK(beam.residual_ratio(x, b) <= 1);
}

TEST_CASE_TEMPLATE("a solution that overflows is refused", T, float, double) {
    for (const std::size_t n : {1100, 9000}) {
        check_refused<NumericalFailure>("overflows", toeplitz_band<T>({n, 0, 2}, {1, -2, 0}),
                                        std::vector<T>(n, 1));
        check_refused<NumericalFailure>("overflows",
                                        toeplitz_band<T>({n, 2, 2}, {0, 0.1, 0.3, 0.1, 0}),
                                        std::vector<T>(n, std::numeric_limits<T>::max()));
    }
}

TEST_CASE_TEMPLATE("an entry that is not finite is named, wherever it is", T, float, double,
                   ComplexDouble) {
    Random random(8);
    for (int round = 0; round < 300; ++round) {
        const BandShape shape =
            random_widths(10 + random.below(round % 4 == 0 ? 4000 : 40), random);
        OwnedBand<T> m = round % 3 == 0 && shape.below == shape.above ? random_band<T>(shape)
                                                                      : dominant_band<T>(shape);
        std::vector<T> b = random.vector<T>(m.n);
        const bool is_in_rhs = round % 5 == 0;
        std::vector<T>& array = is_in_rhs ? b : m.ab;
        std::size_t place = random.below(array.size());
        while (!detail::is_finite(array[place])) place = random.below(array.size());
        auto* const parts = reinterpret_cast<detail::RealOf<T>*>(&array[place]);
        parts[random.below(detail::parts_of<T>)] = round % 2 == 0 ? NAN : -INFINITY;
        const std::string name = is_in_rhs ? "rhs[" + std::to_string(place) + "]"
                                           : "ab(" + std::to_string(place / m.n) + ", " +
                                                 std::to_string(place % m.n) + ")";
        check_refused<InvalidArgument>(name + " is " + (round % 2 == 0 ? "NaN" : "-inf"), m, b);
    }
}

TEST_CASE("a symmetric band's entry is named where it is stored") {
    std::vector<double> ab(30, 1), x(10);
    ab[24] = NAN;
    const SymmetricBand band(ArrayView(ab.data(), {3, 10}));
    check_error("ab(2, 4) is NaN", [&] { solve(band, x, x); });
    check_error("ab(2, 4) is NaN", [&] { solve(band.upper_form(), x, x); });
}

TEST_CASE_TEMPLATE("a line that fails leaves all of rhs as it was", Value, double, ComplexDouble) {
    constexpr std::size_t n = 30, count = 45;
    const auto m = toeplitz_band<double>({n, 2, 2}, {0, 0.1, 0.3, 0.1, 0});
    const BandFactorization factors(m.view());
    std::vector<double> own;
    for (const double entry : m.ab) own.insert(own.end(), count, entry);
    const Band each(ArrayView(own.data(), {5, n, count}), 2, 2);
    for (const double bad : {HUGE_VAL, 1.7e308}) {
        std::vector<Value> x = Random(1).vector<Value>(n * count);
        x[7 * count + 40] = bad;
        const std::vector<Value> given = x;
        const ArrayView u(x.data(), {n, count});
        const auto check = [&](const std::string& place, const char* fault, const auto& call) {
            bad == HUGE_VAL ? check_error(place + fault, call)
                            : check_error<NumericalFailure>(place + ", the matrix", call);
            CHECK(same_bits(x, given));
        };
        check("in line (:, 40)", ", rhs[7] is inf", [&] { factors.solve(u, u, 0); });
        check("in line (:, 40)", ", rhs[7] is inf", [&] { solve(m.view(), u, u, 0); });
        check("in line (:, 40)", ", rhs[7] is inf", [&] { solve(each, u, u, 0, {.threads = 2}); });
        check("in column 11", ", rhs[25] is inf", [&] {
            factors.solve_transposed(x, x, Columns{count, n});
        });
    }
}

TEST_CASE("lines that share a singular band are all flagged") {
    const auto m = whittaker_band<double>(20, 2, 1, false, std::vector<double>(20));
    std::vector<double> x(60, 1);
    std::vector<SolveStatus> statuses(3);
    const ArrayView u(x.data(), {3, 20});
    CHECK(solve_each(m.view(), u, u, 1, statuses) == 3);
    CHECK(statuses == std::vector(3, SolveStatus::singular));
    CHECK(x == std::vector<double>(60, 1));
}

TEST_CASE("bands with no rows, and arrays with no lines") {
    const Band<double> empty(ArrayView<const double>(nullptr, {5, 0}), 2, 2);
    std::vector<double> none;
    solve(empty.periodic(), none, none);
    const BandFactorization factors(empty);
    factors.solve_transposed(none, none);
    CHECK(factors.size() == 0);
    CHECK(factors.determinant().mantissa == 1);
    CHECK(factors.condition_estimate() == 1);
    const auto m = dominant_band<double>({6, 2, 2});
    const ArrayView<double> no_lines(nullptr, {0, 6});
    CHECK(solve_each(m.view(), no_lines, no_lines, 1, {}) == 0);
}

TEST_CASE("wrong arguments for a band are named") {
    std::vector<double> ab(120, 1), x(24), other(5);
    const ArrayView one(ab.data(), {5, 6});
    const Band band(one, 2, 2), many(ArrayView(ab.data(), {5, 4, 6}), 2, 2);
    const std::span six = std::span(x).first(6);
    const ArrayView u(x.data(), {4, 6}), turned(x.data(), {6, 4});
    check_error("ab has rank 1", [&] { Band(ab, 0, 0); });
    check_error("ab has 5 diagonals; expected below + above + 1, which is 4",
                [&] { Band(one, 2, 1); });
    check_error("below is -1", [&] { Band(one, static_cast<std::size_t>(-1), 5); });
    check_error("ab has 0 diagonals", [&] { SymmetricBand(ArrayView(ab.data(), {0, 6})); });
    check_error("rhs has 5 entries; expected 6", [&] { solve(band, other, six); });
    check_error("x has 5 entries; expected 6", [&] { solve(band, six, other); });
    check_error("x overlaps rhs", [&] { solve(band, six, std::span(x).subspan(1, 6)); });
    check_error("x overlaps ab", [&] { solve(band, six, std::span(ab).first(6)); });
    check_error("x overlaps ab", [&] { solve(band, u, ArrayView(ab.data(), {4, 6}), 1); });
    check_error("ab has rank 3; expected 2", [&] { solve(many, six, six); });
    check_error("ab has rank 3; expected 2", [&] { BandFactorization{many}; });
    check_error("axis is 2", [&] { solve(many, u, u, 2); });
    check_error("rhs has the extents (6, 4); expected (4, 6)",
                [&] { solve(many, turned, turned, 0); });
    check_error("rhs has the extents (4, 6); expected (6, 6)", [&] { solve(band, u, u, 0); });
    check_error("statuses has 0 entries; expected 4", [&] { solve_each(band, u, u, 1, {}); });
    check_error("options.threads is 0", [&] { solve(band, six, six, {.threads = 0}); });
    check_error("marching", [&] { BandFactorization(band, {.solver = Solver::marching}); });
}

}  // namespace
}  // namespace stripwise::testing
