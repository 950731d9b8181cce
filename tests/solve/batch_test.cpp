#include "support/errors.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

template <class T>
void check_batch(BatchShape shape, bool shared) {
    const std::size_t n = shape.size, matrices = shared ? 1 : shape.count;
    const auto matrix = [&](std::size_t s) {
        if (shared) return n % 2 == 0 ? dominant<T>(n) : random_banded<T>(n);
        // Some panels need pivots in all their lanes, some in none, and some in a few.
        const bool is_dominant = s < 64 ? s % 3 == 1 : s < 128;
        return is_dominant ? dominant<T>(n, s) : random_banded<T>(n, s);
    };
    const auto rhs_of = [&](std::size_t s) { return Random(s + 9).vector<T>(n); };
    const auto lower = joined<T>(matrices, shape.storage, [&](auto s) { return matrix(s).lower; });
    const auto diagonal =
        joined<T>(matrices, shape.storage, [&](auto s) { return matrix(s).diagonal; });
    const auto upper = joined<T>(matrices, shape.storage, [&](auto s) { return matrix(s).upper; });
    const auto one_by_one = joined<T>(shape.count, shape.storage, [&](auto s) {
        std::vector<T> x = rhs_of(s);
        solve(matrix(s).view(), x, x);
        CHECK(matrix(s).backward_error(x, rhs_of(s)) <= 30);
        return x;
    });
    std::vector<T> rhs = joined<T>(shape.count, shape.storage, rhs_of), x(rhs.size());
    const TridiagonalBatch batch(lower, diagonal, upper, shape);
    INFO(shape.count, " systems of size ", n);
    solve(batch, rhs, x);
    CHECK(x == one_by_one);
    solve(batch, rhs, rhs, {.threads = 2});
    CHECK(rhs == one_by_one);

    if constexpr (!detail::is_complex<T>) {
        // Times a power of two, a right-hand side has the same solution but for that factor.
        rhs = joined<T>(shape.count, shape.storage, rhs_of);
        std::vector<std::complex<T>> z(rhs.size()), expected(rhs.size()), apart(rhs.size());
        for (std::size_t i = 0; i < z.size(); ++i) {
            z[i] = {rhs[i], -4 * rhs[i]};
            expected[i] = {one_by_one[i], -4 * one_by_one[i]};
        }
        solve(batch, z, apart);
        std::vector<SolveStatus> statuses(shape.count, SolveStatus::overflow);
        CHECK(solve_each(batch, z, z, statuses) == 0);
        CHECK(z == apart);
        if (n < 1000) CHECK(z == expected);
    }
}

TEST_CASE_TEMPLATE("a batch gives the same as one by one", T, float, double, std::complex<float>,
                   std::complex<double>) {
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        for (const bool shared : {false, true}) {
            check_batch<T>({2, 512, storage}, shared);
            check_batch<T>({4100, 2, storage}, shared);
            for (const std::size_t n : {0, 1, 3, 4, 7, 8, 9, 10, 16, 17, 18, 25, 129, 300}) {
                for (const std::size_t count : {0, 1, 15, 33, n < 100 ? 200 : 64})
                    check_batch<T>({n, count, storage}, shared);
            }
        }
    }
}

TEST_CASE_TEMPLATE("each system gets a status, and those that fail keep their x", T, float, double,
                   std::complex<double>) {
    using Real = detail::RealOf<T>;
    constexpr std::size_t count = 70;
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        for (const std::size_t n : {2, 5, 64, 333, 5000}) {
            INFO("n = ", n);
            // Fourier modes of Poisson's equation with Neumann walls. Only mode 0 is singular.
            std::vector<Banded<T>> modes;
            std::vector<std::vector<T>> sides;
            for (std::size_t s = 0; s < count; ++s) {
                Banded<T>& m = modes.emplace_back(
                    toeplitz<T>("mode", n, -1, 2 + 0.01 * static_cast<double>(s), -1));
                m.diagonal.front() -= 1;
                m.diagonal.back() -= 1;
                sides.push_back(Random(s).vector<T>(n));
            }
            std::vector<SolveStatus> expected(count, SolveStatus::solved), statuses(count);
            expected[0] = SolveStatus::singular;
            modes[9].upper[0] = std::numeric_limits<Real>::quiet_NaN();
            sides[66][n - 1] = std::numeric_limits<Real>::infinity();
            expected[9] = expected[66] = SolveStatus::not_finite;
            sides[3].assign(n, std::numeric_limits<Real>::max() / 2);
            expected[3] = SolveStatus::overflow;

            const auto lower = joined<T>(count, storage, [&](auto s) { return modes[s].lower; }),
                       diagonal =
                           joined<T>(count, storage, [&](auto s) { return modes[s].diagonal; }),
                       upper = joined<T>(count, storage, [&](auto s) { return modes[s].upper; }),
                       rhs = joined<T>(count, storage, [&](auto s) { return sides[s]; });
            const TridiagonalBatch batch(lower, diagonal, upper, {n, count, storage});
            std::vector<T> x = rhs, apart = rhs;
            CHECK(solve_each(batch, rhs, apart, statuses, {.threads = 2}) == 4);
            CHECK(solve_each(batch, x, x, statuses) == 4);
            CHECK(statuses == expected);
            CHECK(x == apart);
            for (std::size_t s = 0; s < count; ++s) {
                std::vector<T> own(n);
                for (std::size_t i = 0; i < n; ++i)
                    own[i] = x[storage == Storage::contiguous ? s * n + i : i * count + s];
                if (expected[s] == SolveStatus::solved) {
                    CHECK(modes[s].componentwise_error(own, sides[s]) <= 30);
                } else {
                    CHECK(own == sides[s]);
                }
            }
            check_error("statuses has 69 entries; expected 70",
                        [&] { solve_each(batch, x, x, std::span(statuses).first(69)); });
        }
    }
}

TEST_CASE("a shared matrix that is singular fails for every system") {
    const std::vector<double> off{-1, -1}, diagonal{1, 2, 1};
    std::vector<double> x(60, 1);
    std::vector<SolveStatus> statuses(20);
    CHECK(solve_each(TridiagonalBatch(off, diagonal, off, {3, 20}), x, x, statuses) == 20);
    CHECK(statuses == std::vector(20, SolveStatus::singular));
    CHECK(x == std::vector<double>(60, 1));
}

TEST_CASE("a batch names the system that fails, and keeps its right-hand sides") {
    constexpr std::size_t count = 40;
    std::vector<double> off(count, 1), diagonal(2 * count, 3), x(2 * count, 1);
    const TridiagonalBatch batch(off, diagonal, off, {2, count});
    diagonal[2 * 37] = diagonal[2 * 37 + 1] = 1;
    check_error<NumericalFailure>("in system 37, the matrix is singular",
                                  [&] { solve(batch, x, x); });
    diagonal[2 * 20 + 1] = HUGE_VAL;
    check_error("in system 20, diagonal[1] is inf", [&] { solve(batch, x, x); });
    CHECK(x == std::vector<double>(2 * count, 1));
    check_error("rhs has 40 entries; expected 80", [&] { solve(batch, off, x); });
    check_error("diagonal has 80 entries; expected 120, or 3", [&] {
        TridiagonalBatch(off, diagonal, off, {3, count});
    });
    check_error("lower has 80 entries; expected 40", [&] {
        TridiagonalBatch(x, diagonal, off, {2, count});
    });
}

}  // namespace
}  // namespace stripwise::testing
