// Formulas, compiled with the flags of the instruction set in use. The fuzz and range tests run
// them too.
#include <numbers>

#include "other_sources.hpp"
#include "stripwise/lanes/formula_calls.hpp"
#include "support/errors.hpp"

namespace stripwise::testing {
namespace {

const OwnFormulaProbes& probes() { return detail::kernels<OwnFormulaProbes>(); }

template <class T>
std::vector<T> mirrored(std::vector<T> values) {
    std::ranges::reverse(values);
    return values;
}

TEST_CASE("each file has the lanes of its own flags") {
    const std::string_view isa = active_isa();
    if (isa == "emulated512") return;
    CHECK(probes().lanes == (isa == "avx512" ? 8 : isa == "avx2" ? 4 : isa == "scalar" ? 1 : 2));
}

TEST_CASE_TEMPLATE("a formula keeps the promise for every family, in both directions", T, float,
                   double, std::complex<float>) {
    for (const Sequence<T>& s : sequence_families<T>(1301)) {
        const Promise promise(s);
        if (!promise.applies()) continue;
        INFO(s.name);
        const std::vector<T> x = values_as_formula(s);
        CHECK(promise.share(x) <= 1);
        CHECK(promise.share(run_as_formula(s)) <= 1);
        const Sequence<T> mirror{
            "", {mirrored(s.terms[0]), mirrored(s.terms[1])}, mirrored(s.c), s.start};
        CHECK(mirrored(values_as_formula(mirror, {.backward = true})) == x);
        CHECK(promise.share(run_as_formula(mirror, {.backward = true})) <= 1);
    }
}

TEST_CASE("Legendre's recurrence at lengths around every boundary") {
    for (const std::size_t n :
         {0,   1,   2,   3,   7,   8,    9,    17,   127,  128,   191,   192,  193,
          255, 256, 257, 511, 513, 1023, 1025, 4097, 8191, 32255, 32256, 32321}) {
        for (const double point : {0.3, 1 - 1e-7}) {
            INFO("n = ", n, ", x = ", point);
            const Sequence<double> s = legendre<double>(n, point);
            const Promise promise(s);
            std::vector<double> x(n + 2);
            probes().legendre(n, point, {{1, point}, false, x});
            CHECK(promise.share(x) <= 1);
            CHECK(promise.share(probes().legendre(n, point, {{1, point}})) <= 1);
            // Only strips round differently.
            if (n > 4000 && probes().lanes >= 4) CHECK(x != s.by_loop());

            Sequence<double> mirror{"", {mirrored(s.terms[0]), mirrored(s.terms[1])}, {}, s.start};
            probes().legendre(n, point, {{1, point}, true, x});
            CHECK(Promise(mirror).share(mirrored(x)) <= 1);
        }
    }
}

TEST_CASE("a formula carries exponents, in a stream and in the long form") {
    // P_n(5/4) is 2ⁿ/√(πn·3/4)·(1 + O(1/n)).
    constexpr std::size_t n = 99'999;
    const auto check = [](double mantissa, std::int64_t exponent, double degree) {
        const double leading =
            std::ldexp(mantissa, static_cast<int>(exponent - static_cast<std::int64_t>(degree)));
        CHECK(std::abs(leading * std::sqrt(0.75 * std::numbers::pi * degree) - 1) < 0.1 / degree);
    };
    const LastValues<double> end = probes().legendre(n, 1.25, {{1, 1.25, 7}});
    check(end.last, end.exponent - 7, n + 1);
    std::vector<double> mantissas(n + 2);
    std::vector<std::int64_t> exponents(n + 2);
    probes().legendre(n, 1.25, {{1, 1.25}, false, mantissas, exponents});
    for (std::size_t i = 100; i < n + 2; i += 97)
        check(mantissas[i], exponents[i], static_cast<double>(i));
}

TEST_CASE("a complex formula takes real arrays, and mixes real batches with complex numbers") {
    using Complex = std::complex<double>;
    for (const std::size_t n : {5, 700, 6001}) {
        const Complex energy(0.5, 0.01);
        const std::vector<double> v = Random(n).vector<double>(n, -0.5, 0.5);
        const auto a = [&](double i) {
            return energy - v[static_cast<std::size_t>(i)] - i * 0x1p-20;
        };
        const auto s = second_order<Complex>(
            "", n, a, [](double) { return -1; }, 0, 1);
        const Promise promise(s);
        std::vector<Complex> x(n + 2);
        probes().chain(v, energy, {{0, 1}, false, x});
        CHECK(promise.share(x) <= 1);
        CHECK(promise.share(probes().chain(v, energy, {{0, 1}})) <= 1);
        const Sequence<Complex> mirror{"", {mirrored(s.terms[0]), s.terms[1]}, {}, s.start};
        CHECK(Promise(mirror).share(probes().chain(v, energy, {{0, 1}, true})) <= 1);
    }
}

TEST_CASE("the step's number is exact, or the call refuses" * doctest::test_suite("large")) {
    // Each step adds i - shift, and these sums near the end are small enough to be exact.
    constexpr std::size_t n = 1 << 24;
    std::vector<float> x(n + 2);
    probes().numbers(n, n - 1, {{0, 0}, true, x});
    for (std::size_t k = 0; k < 2000; ++k)
        REQUIRE(x[n - 1 - k] == -static_cast<float>(k * (k + 1)) / 2);
    check_error("expected at most 2^24", [] { probes().numbers(n + 1, 0, {}); });
    check_error("steps; expected at most", [] { probes().legendre(SIZE_MAX, 0, {}); });
    if (sizeof(std::size_t) == 8)
        check_error("expected at most 2^53", [] { probes().legendre(SIZE_MAX / 1024, 0, {}); });
}

TEST_CASE("any number of threads gives a formula the same bits" * doctest::test_suite("large")) {
    constexpr std::size_t n = 600'001;
    std::vector<double> x(n + 2), on_threads = x;
    probes().legendre(n, 0.7, {{1, 0.7}, false, x});
    probes().legendre(n, 0.7, {{1, 0.7}, false, on_threads, {}, {.threads = 3}});
    CHECK(x == on_threads);
    for (const int threads : {1, 2})
        check_error<std::range_error>("mine", [&] {
            probes().legendre(n, 1e10, {.start = {1, 1}, .options = {.threads = threads}});
        });
}

TEST_CASE("wrong lengths and overlaps of a formula get clear errors") {
    const auto run = detail::kernels<FormulaProbes<double>>().on_arrays;
    std::vector<double> a(5), x(7);
    const std::span first = std::span(x).first(5);
    std::vector<std::int64_t> exponents(7);
    check_error("an array of the formula has 7 entries; expected 5", [&] { run(a, x, {}, {}); });
    check_error("x has 5 entries; expected 7", [&] { run(a, a, {}, {.x = first}); });
    check_error("x overlaps an array of the formula", [&] { run(a, a, first, {.x = x}); });
    check_error("mantissas overlaps an array",
                [&] { run(first, a, {}, {.x = x, .exponents = exponents}); });
    check_error("options.threads", [&] { run(a, a, {}, {.options = {.threads = 0}}); });
}

TEST_CASE("a program built on other passes still runs, as the loop") {
    using namespace detail::affine;
    const auto fill = [](const void*, std::size_t, std::size_t count, double* const* arrays) {
        std::fill_n(arrays[0], count, 0.6);
        std::fill_n(arrays[1], count, -1.0);
    };
    // Its null passes would end the test if they were called.
    const ComputedSteps<double> steps{
        5000, false, false, nullptr, 0, nullptr, fill, passes_version + 1, {16, 8, 2016}, {}};
    CHECK(detail::run_formula(steps, {1, 0.3}, {}).last ==
          chebyshev<double>(5000, 0.3).by_loop().back());
}

}  // namespace
}  // namespace stripwise::testing
