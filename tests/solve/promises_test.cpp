// The row-wise and the componentwise promise, by every call.
#include <doctest/doctest.h>

#include <cstdio>
#include <cstdlib>

#include "stripwise/lines.hpp"
#include "stripwise/stripwise.h"
#include "support/hard_systems.hpp"

namespace stripwise::testing {
namespace {

template <class T>
struct Solution {
    const char* name;
    std::vector<T> x;
};

/// The solution by each public call that takes this matrix.
template <class T>
std::vector<Solution<T>> solve_every_way(const Banded<T>& m, const std::vector<T>& rhs) {
    const std::size_t n = m.size();
    std::vector<Solution<T>> solutions;
    const auto add = [&](const char* name) -> std::vector<T>& {
        return solutions.emplace_back(Solution<T>{name, rhs}).x;
    };
    solve(m.view(), rhs, add("solve"));
    Factorization(m.view()).solve(rhs, add("factored"));
    std::vector<T>& in_place = add("transposed, in place");
    Factorization(m.transposed().view()).solve_transposed(in_place, in_place);
    if (m.top_right != T{0} || m.bottom_left != T{0}) return solutions;

    std::vector<T> both = rhs;
    both.insert(both.end(), rhs.begin(), rhs.end());
    solve(TridiagonalBatch(m.lower, m.diagonal, m.upper, {n, 2}), both, both);
    add("batch").assign(both.data() + n, both.data() + 2 * n);
    if constexpr (std::is_same_v<T, double>) {
        CHECK(stripwise_solve(n, m.lower.data(), m.diagonal.data(), m.upper.data(), rhs.data(),
                              add("C").data(), nullptr) == STRIPWISE_OK);
    }
    return solutions;
}

/// The solution of the last of several equal lines.
template <class T>
std::vector<T> solve_as_lines(const Banded<T>& m, const std::vector<T>& rhs, bool is_ring,
                              bool is_shared) {
    const std::size_t n = m.size(), count = 5;
    std::vector<T> lower, diagonal, upper, x;
    for (std::size_t at = 0; at < count * n; ++at) {
        const std::size_t i = at % n;
        lower.push_back(i > 0 ? m.lower[i - 1] : m.top_right);
        diagonal.push_back(m.diagonal[i]);
        upper.push_back(i + 1 < n ? m.upper[i] : m.bottom_left);
        x.push_back(rhs[i]);
    }
    const auto view = [&](const std::vector<T>& array) {
        return ArrayView(array.data(), {count, n}, {is_shared ? 0 : n, 1});
    };
    const TridiagonalLines<T> lines(view(lower), view(diagonal), view(upper), 1);
    const ArrayView all(x.data(), {count, n});
    solve(is_ring ? lines.periodic() : lines, all, all);
    return {x.data() + (count - 1) * n, x.data() + count * n};
}

/// STRIPWISE_SYSTEMS asks for a longer run.
TEST_CASE_TEMPLATE("scaled rows and columns, point sources and tails", T, float, double,
                   std::complex<float>, std::complex<double>) {
    const char* wanted = std::getenv("STRIPWISE_SYSTEMS");
    const std::uint64_t count = wanted != nullptr       ? std::strtoull(wanted, nullptr, 10)
                                : detail::is_complex<T> ? 80
                                                        : 300;
    double worst[2] = {};
    for (std::uint64_t seed = 0; seed < count; ++seed) {
        Random random(seed);
        const auto n =
            static_cast<std::size_t>(std::pow(10, random.uniform(seed % 3 == 0 ? 0 : 2.5, 4)));
        const HardSystem<T> system(n, seed);
        INFO(system.m.name);
        for (const auto& solution : solve_every_way(system.m, system.rhs)) {
            const double error = system.error(solution.x);
            INFO(std::string(solution.name));
            CHECK(error <= 30);
            worst[system.is_dominant] = std::max(worst[system.is_dominant], error);
        }
    }
    std::printf("worst in %zu-byte numbers: %.1f eps row-wise, %.1f eps componentwise\n", sizeof(T),
                worst[0], worst[1]);
}

TEST_CASE_TEMPLATE("columns whose scales span more than the type's range", T, float, double,
                   std::complex<double>) {
    using Real = detail::RealOf<T>;
    // Columns four such steps apart have normal ratios of coupling to pivot. From five on, a ratio
    // overflows wherever that across the diagonal underflows. In between, a subnormal ratio would
    // lose digits unnoticed, as docs/accuracy.md allows.
    const int step = (std::numeric_limits<Real>::max_exponent - 12) / 4;
    for (std::uint64_t seed = 0; seed < 600; ++seed) {
        Random random(seed);
        const std::size_t n = 3 + random.below(seed % 50 == 0 ? 3000 : 7);
        const bool is_ring = seed % 4 < 2;
        // Scaling column j by a power of two divides unknown j by it, exactly.
        const std::vector<T> truth = random.vector<T>(n, 1, 2);
        Banded<T> m = toeplitz<T>("scaled columns", n, -1, 4, 0.5);
        std::vector<T> rhs(n);
        std::vector<Real> scales(n);
        for (Real& scale : scales)
            scale = std::ldexp(Real{1}, step * (static_cast<int>(random.below(9)) - 4));
        for (std::size_t i = 0; i < n; ++i) {
            const std::size_t before = (i + n - 1) % n, after = (i + 1) % n;
            const Real lower = i > 0 || is_ring ? -1 : 0, upper = after > 0 || is_ring ? 0.5 : 0;
            rhs[i] = lower * truth[before] + m.diagonal[i] * truth[i] + upper * truth[after];
            (i > 0 ? m.lower[before] : m.top_right) = lower * scales[before];
            m.diagonal[i] *= scales[i];
            (after > 0 ? m.upper[i] : m.bottom_left) = upper * scales[after];
        }
        std::vector solutions = solve_every_way(m, rhs);
        for (const bool is_shared : {false, true})
            solutions.push_back({"lines", solve_as_lines(m, rhs, is_ring, is_shared)});
        for (const auto& [name, x] : solutions) {
            Real error = 0;
            for (std::size_t i = 0; i < n; ++i)
                error = std::max(error, std::abs(x[i] * scales[i] - truth[i]));
            const std::string call = name;
            INFO(call, ", seed ", seed);
            CHECK(error <= 30 * detail::epsilon<T>);
        }
    }
}

TEST_CASE("such columns, with a coupling that underflows under every scaling") {
    const Banded<double> m{
        "scaled columns", {1e-195, 1e210}, {1e-175, 1e259, 1e138}, {1e239, 1e-212}};
    for (const auto& [name, x] : solve_every_way(m, {1, 1, 1})) {
        for (std::size_t i = 0; i < 3; ++i)
            CHECK(std::abs(x[i] * m.diagonal[i] - 1) <= 30 * detail::epsilon<double>);
    }
}

TEST_CASE_TEMPLATE("a boundary value imposed by a penalty", T, float, double) {
    for (const std::size_t n : {300, 401, 3000, 20'000}) {
        Banded<T> m = toeplitz<T>("penalty", n, -1, 1.9, -1);
        std::vector<T> rhs = Random(n).vector<T>(n), expected(n);
        m.diagonal[0] = rhs[0] = 1e30F;
        Banded<T> scaled = m;
        std::vector<T> scaled_rhs = rhs;
        scaled.diagonal[0] = scaled_rhs[0] = 1;
        scaled.upper[0] = -1e-30F;
        for (const auto& solution : solve_every_way(m, rhs)) {
            INFO(std::string(solution.name), ", n = ", n);
            CHECK(std::abs(solution.x[0] - 1) <= 2 * detail::epsilon<T>);
            CHECK(scaled.backward_error(solution.x, scaled_rhs) <= 30);
        }
    }
}

TEST_CASE("a point source has its tails down to underflow") {
    constexpr std::size_t n = 3001, middle = n / 2;
    for (const double corner : {0.0, -1.0}) {
        for (const int exponent : {0, 400}) {
            Banded<double> m = toeplitz<double>("", n, -1, 2.5, -1);
            m.top_right = m.bottom_left = corner;
            std::vector<double> rhs(n), weights(n);
            rhs[middle] = std::ldexp(1, exponent);
            const auto miss = [&](double value, int k) {
                return std::abs(value / std::ldexp(2.0 / 3, exponent - k) - 1);
            };
            const int reach = 996 + exponent;  // to 1e-300
            for (const auto& solution : solve_every_way(m, rhs)) {
                double worst = 0;
                for (int k = 0; k <= reach; ++k)
                    worst = std::max(
                        {worst, miss(solution.x[middle - k], k), miss(solution.x[middle + k], k)});
                INFO(std::string(solution.name));
                CHECK(worst <= 1e-12);
            }
            weights[middle + 990] = 1;
            CHECK(miss(WeightedSum(m.view(), weights).of(rhs), 990) <= 1e-12);
        }
    }
}

TEST_CASE_TEMPLATE("tiny pivots lose no solution that is near either end of the range", T, float,
                   double) {
    using Limits = std::numeric_limits<T>;
    constexpr std::size_t count = 17;
    for (const std::size_t n : {2, 4, 10, 1500}) {
        for (const T pivot : {T{0}, T{1e-8F}, T{1e-25F}}) {
            for (const T size : {Limits::min() * T{1e10F}, Limits::min() * T{1e20F}, T{1e-16F},
                                 Limits::max() / 1.5F}) {
                if (size > 1 && n > 2) continue;
                const Banded<T> m = toeplitz<T>("tiny pivots", n, 1, pivot, 1);
                INFO("n = ", n, ", pivot ", pivot, ", size ", size);
                std::vector<T> rhs = Random(n).vector<T>(n * count);
                for (std::size_t i = 0; i < rhs.size(); ++i) rhs[i] *= i % 3 == 0 ? 0 : size;
                const auto holds = [&](const std::vector<T>& x) {
                    for (std::size_t first = 0; first < x.size(); first += n)
                        CHECK(m.backward_error({&x[first], n}, {&rhs[first], n}) <= 30);
                };
                const Factorization factors(m.view());
                std::vector<T> x(rhs.size()), one_by_one = x, off((n - 1) * count, 1),
                                              diagonal(n * count, pivot);
                for (std::size_t first = 0; first < x.size(); first += n) {
                    solve(m.view(), {&rhs[first], n}, {&x[first], n});
                    factors.solve(std::span(&rhs[first], n), std::span(&one_by_one[first], n));
                }
                holds(x);
                holds(one_by_one);
                factors.solve(x = rhs, x, Columns{count, n});
                holds(x);
                solve(TridiagonalBatch(m.lower, m.diagonal, m.upper, {n, count}), x = rhs, x);
                holds(x);
                solve(TridiagonalBatch(off, diagonal, off, {n, count}), rhs, x);
                holds(x);
            }
        }
    }
}

TEST_CASE("marching keeps the promises too, or refuses") {
    int solved = 0;
    for (std::uint64_t seed = 0; seed < 400; ++seed) {
        const HardSystem<double> system(static_cast<std::size_t>(2 + seed % 40), seed);
        if (system.m.top_right != 0 || system.m.bottom_left != 0) continue;
        std::vector<double> x(system.m.size());
        try {
            solve(system.m.view(), system.rhs, x, {.solver = Solver::marching});
        } catch (const NumericalFailure&) {
            continue;
        }
        INFO(system.m.name);
        CHECK(system.error(x) <= 30);
        ++solved;
    }
    CHECK(solved > 150);
}

/// A row-wise bound alone would allow any answer here.
TEST_CASE("scaling an indefinite matrix does not change its solution") {
    for (const std::size_t n : {50, 700, 9000}) {
        for (const Banded<double>& m :
             {random_banded<double>(n), toeplitz<double>("", n, 1, -1.5, 1)}) {
            Random random(n);
            std::vector<double> rows(n), columns(n), rhs = random.vector(n), expected(n);
            solve(m.view(), rhs, expected);
            for (std::size_t i = 0; i < n; ++i) {
                rhs[i] *= rows[i] = std::exp2(std::round(random.uniform(-100, 100)));
                columns[i] = std::exp2(std::round(random.uniform(-100, 100)));
            }
            for (const auto& solution : solve_every_way(scaled_by(m, rows, columns), rhs)) {
                double worst = 0, largest = 0;
                for (std::size_t i = 0; i < n; ++i) {
                    worst = std::max(worst, std::abs(solution.x[i] * columns[i] - expected[i]));
                    largest = std::max(largest, std::abs(expected[i]));
                }
                INFO(std::string(solution.name), ", n = ", n);
                CHECK(worst <= 1e-9 * largest);
            }
        }
    }
}

TEST_CASE("a long solve in place repairs its tails as one into another array does" *
          doctest::test_suite("large")) {
    constexpr std::size_t n = 70'000;
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
        const HardSystem<double> system(n, seed);
        std::vector<double> x(n), columns = system.rhs, in_place = system.rhs;
        columns.insert(columns.end(), system.rhs.begin(), system.rhs.end());
        solve(system.m.view(), system.rhs, x);
        solve(system.m.view(), in_place, in_place, {.threads = 2});
        Factorization(system.m.view()).solve(columns, columns, Columns{2, n});
        INFO(system.m.name);
        CHECK(system.error(x) <= 30);
        CHECK(in_place == x);
        CHECK(system.error(std::span(columns).last(n)) <= 30);
    }
}

}  // namespace
}  // namespace stripwise::testing
