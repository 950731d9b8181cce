#include <doctest/doctest.h>

#include <cstdio>

#include "forced.hpp"
#include "support/recurrences.hpp"

namespace stripwise::testing {
namespace {

using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

/// The worst share of the promise over both forms, on arrays and packed.
template <class T>
double check_forms(const Sequence<T>& s) {
    const Promise promise(s);
    if (!promise.applies()) return 0;
    INFO(s.name, ", n = ", s.size());
    const T x0 = s.start[0], x1 = s.start[1];
    std::vector<T> x(s.size() + 2), from_packed = x;
    all_values(s.view(), x0, x1, x);
    const LastValues<T> end = last_values(s.view(), x0, x1);
    CHECK(promise.share(x) <= 1);
    CHECK(promise.share(end) <= 1);
    CHECK(promise.share(last_values(s.view(), x0, x1, {.layout = Layout::paired_bases})) <= 1);
    CHECK(promise.share(last_values(s.view(), x0, x1, {.layout = Layout::register_per_basis})) <=
          1);
    const PackedRecurrence packed(s.view());
    all_values(packed, x0, x1, from_packed);
    CHECK(from_packed == x);
    CHECK(promise.share(last_values(packed, x0, x1)) <= 1);
    return std::max(promise.share(x), promise.share(end));
}

TEST_CASE_TEMPLATE("every family keeps the promise", T, float, double, ComplexFloat,
                   ComplexDouble) {
    for (const std::size_t n : {1100, 2501}) {
        for (const Sequence<T>& s : sequence_families<T>(n)) check_forms(s);
    }
}

TEST_CASE_TEMPLATE("so it does over several bundles" * doctest::test_suite("large"), T, float,
                   double) {
    double worst = 0;
    for (const Sequence<T>& s : sequence_families<T>(70'001))
        worst = std::max(worst, check_forms(s));
    std::printf("worst share of the promise in %s: %.3f\n", sizeof(T) == 4 ? "float" : "double",
                worst);
}

TEST_CASE("a million steps near the double roots" * doctest::test_suite("large")) {
    check_forms(chebyshev<double>(1'000'000, std::cos(1e-5)));
    check_forms(legendre<double>(1'000'000, -1 + 1e-7));
}

TEST_CASE_TEMPLATE("every order at lengths around each boundary", T, float, double, ComplexFloat,
                   ComplexDouble) {
    for (std::size_t order = 1; order <= 8; ++order) {
        for (const std::size_t n : {0,  1,   2,   3,   15,  16,  17,  31,  32,  33,   63,  64,
                                    65, 127, 128, 129, 255, 256, 257, 511, 513, 1025, 1793}) {
            Sequence<T> s = random_sequence<T>(order, n, 0.002, n);
            for (T& oldest : s.terms.back()) oldest += 1;
            if (n % 2 != 0) s = driven(s);
            const Promise promise(s);
            const Plan plan = strips_if_possible<T>(order, n % 3 == 0 ? 24 : 56);
            INFO("order ", order, ", n = ", n);

            CHECK(promise.share(long_form_by(plan, s).x) <= 1);
            const auto end = short_form_by(plan, s).state;
            CHECK(end.exponent == 0);
            CHECK(promise.share(std::vector(end.values, end.values + order)) <= 1);
        }
    }
}

TEST_CASE_TEMPLATE("filters with a repeated pole", T, float, double) {
    for (const std::size_t order : {3, 4, 5}) {
        for (double pole = 0.5; pole < 0.99; pole += 0.03) {
            for (const std::size_t n : {2500, 6000}) {
                Sequence<T> s{"", {}, std::vector<T>(n, 1), std::vector<T>(order)};
                double term = -1;
                for (std::size_t j = 1; j <= order; ++j) {
                    term *= -pole * static_cast<double>(order + 1 - j) / static_cast<double>(j);
                    s.terms.emplace_back(n, static_cast<T>(term));
                }
                const Promise promise(s);
                std::vector<T> x(n + order);
                all_values(s.general(), s.start, x);
                INFO("order ", order, ", pole ", pole, ", n = ", n);
                if (!promise.applies()) continue;
                CHECK(promise.share(x) <= 1);
                CHECK(promise.share(long_form_by(strips_if_possible<T>(order), s).x) <= 1);
            }
        }
    }
}

TEST_CASE_TEMPLATE("ordinary recurrences pass the test for strips", T, float, double) {
    if (active_isa() == "scalar") return;
    for (const std::size_t n : {4000, 20'000}) {
        std::vector<Sequence<T>> all{legendre<T>(n, -1 + 1e-7), legendre<T>(n, 1 + 1e-6),
                                     driven(fixed<T>("narrow band", n, 1.9997, -0.9998, 0, 0))};
        // In float this one underflows within its first strip, and so has the bits of the loop.
        if (sizeof(T) > sizeof(float)) all.push_back(random_sequence<T>(2, n, 1.45));
        for (const double x : {0.3, 0.8, 0.93, 0.95, 1 - 1e-6}) {
            all.push_back(chebyshev<T>(n, x));
            all.push_back(legendre<T>(n, x));
        }
        for (const Sequence<T>& s : all) {
            const auto [method, x] = long_form_by(strips_if_possible<T>(2), s);
            INFO(s.name, ", n = ", n);
            const bool rounds_differently = x != s.by_loop();
            CHECK(rounds_differently);
            CHECK(method == Method::strips);
        }
    }
}

TEST_CASE_TEMPLATE("where it contracts, the error does not grow with n", T, float, double) {
    constexpr std::size_t n = 40'000;
    const auto check = [](Sequence<T> s, long double gain) {
        // A constant term repeats one rounding, which is the worst case.
        for (const std::vector<T>& c : {std::vector<T>(n, 1), Random(1).vector<T>(n)}) {
            s.c = c;
            std::vector<T> x(n + s.order());
            all_values(s.general(), s.start, x);
            INFO(s.name, ", order ", s.order(), ", gain ", gain);
            const Promise promise(s, gain);
            CHECK(promise.share(x) <= 1);
            const Scaled<T> last = last_values(s.general(), s.start).back();
            CHECK(promise.share(
                      std::vector{Exact(last.mantissa).times_power_of_two(last.exponent)}) <= 1);
        }
    };
    for (const std::size_t order : {1, 2, 3}) {
        check(random_sequence<T>(order, n, 0.45), 10);
        const T term = static_cast<T>(0.99 / static_cast<double>(order));
        check({"constant", std::vector(order, std::vector(n, term)), {}, std::vector<T>(order)},
              100);
    }
    for (const auto& [a, b] : {std::pair{1.98, -0.9801},
                               {1.96, -0.98},
                               {-1.9, -0.95},
                               {1.85, -0.99},
                               {0.5, -0.99},
                               {1.69, -0.693}}) {
        Sequence<T> section = fixed<T>("section", n, a, b, 0, 1);
        long double gain = 0;
        for (const T response : section.by_loop()) gain += std::abs(response);
        check(section, gain);
    }
}

TEST_CASE("a million steps of a discounted sum in float") {
    constexpr std::size_t n = 1'000'000;
    constexpr float discount = 0.99F;
    std::vector<float> x(n + 1);
    all_values(FirstOrderRecurrence(constant(discount, n), constant(1.0F, n)), 0, x);
    double power = 1, worst = 0, loops_worst = 0;
    float by_loop = 0;
    for (const float value : x) {
        const double truth = (1 - power) / (1 - double{discount});
        worst = std::max(worst, std::abs(value - truth));
        loops_worst = std::max(loops_worst, std::abs(by_loop - truth));
        by_loop = discount * by_loop + 1;
        power = power > 1e-30 ? power * discount : 0;
    }
    CHECK(worst <= 3 * loops_worst);
}

TEST_CASE("a transfer keeps coefficients of extreme size") {
    for (const std::size_t n : {10, 3000}) {
        Sequence<double> s = fixed<double>("", n, 1, 0, 1, 1);
        std::fill_n(s.terms[0].end() - 8, 3, 0x1p-900);
        std::fill_n(s.terms[0].end() - 5, 4, 0x1p900);
        const LastValues<double> end = Transfer(s.view()).apply(1, 3);
        CHECK(std::ldexp(end.last, static_cast<int>(end.exponent - 900)) == 3);
    }
}

TEST_CASE("where matching cancels, the result is the loop's") {
    // On long strips the matched state cancels to exactly zero, far beyond the range of a double.
    for (const auto& [n, x0] :
         {std::pair{100'000, 1.0}, {100'000, 0.0}, {64'512, 1.0}, {1024, 1.0}}) {
        const Sequence<double> s = fixed<double>("", n, 3, -2, x0, x0);
        std::vector<double> x(s.size() + 2);
        all_values(s.view(), x0, x0, x);
        const std::vector<double> expected(x.size(), x0);
        CHECK(x == expected);
        const auto end = last_values(s.view(), x0, x0);
        const bool is_start = end.previous == x0 && end.last == x0 && end.exponent == 0;
        CHECK(is_start);
    }
    // The trouble starts only in a later bundle, when part of c would be gone.
    Sequence<double> s = chebyshev<double>(100'000, 0.5);
    s.start = {1, 1};
    s.c.assign(s.size(), 1);
    for (std::size_t i = 0; i < s.size(); ++i) {
        s.terms[0][i] = i < 80'000 ? 0.375 : 3;
        s.c[i] = 2 - s.terms[0][i];
    }
    std::vector<double> x = s.c;
    x.resize(s.size() + 2);
    all_values(Recurrence(s.terms[0], s.terms[1], std::span(x).first(s.size())), 1, 1, x);
    CHECK(x == std::vector(x.size(), 1.0));
}

TEST_CASE_TEMPLATE("the short form leaves the range of its type", T, float, double) {
    const auto check = [](const Sequence<T>& s) {
        const LastValues<T> end = last_values(s.view(), s.start[0], s.start[1]);
        const Exact truth = s.exactly().back();
        INFO(s.name, ", n = ", s.size());
        CHECK(std::abs(std::log2(truth.modulus())) > std::numeric_limits<T>::max_exponent);
        CHECK((Exact(end.last).times_power_of_two(end.exponent) - truth).modulus() <=
              (s.size() + 8) * truth.modulus() * 100 * detail::epsilon<T>);
    };
    const double m = 1500, x = 0.3;  // associated Legendre functions of order m
    const double extreme = std::pow(std::numeric_limits<T>::max(), 0.9);
    for (const std::size_t n : {700, 5000}) {
        check(second_order<T>(
            "Legendre", 2 * n, [=](double i) { return (2 * (m + i) + 3) * x / (i + 2); },
            [=](double i) { return -(2 * m + i + 1) / (i + 2); }, 1, (2 * m + 1) * x));
        check(fixed<T>("growing", n, 3, 1, 1, 1));
        check(driven(fixed<T>("growing", n, 3, 1, 1, 1)));
        check(fixed<T>("decaying", n, 0.1, 0.02, 1, 1));
        for (const double a : {extreme, 1 / extreme}) {
            check(second_order<T>(
                "extreme", n, [=](double i) { return std::fmod(i, 500) > 490 && i < 500 ? a : 1; },
                [](double) { return 0; }, 1, 1));
        }
    }
}

TEST_CASE("NaN and infinity propagate as in the loop") {
    for (const double bad : {double{NAN}, HUGE_VAL}) {
        for (const std::size_t k : {0, 3, 999, 1000, 40'000, 49'999}) {
            Sequence<double> s = driven(chebyshev<double>(50'000, 0.3));
            (k % 2 == 0 ? s.c : s.terms[1])[k] = bad;
            std::vector<double> x(s.size() + 2);
            all_values(s.view(), s.start[0], s.start[1], x);
            CHECK(std::ranges::equal(x, s.by_loop(), [](double a, double b) {
                return a == b || (std::isnan(a) && std::isnan(b));
            }));
            CHECK(std::isfinite(x[k + 1]));
            CHECK(!std::isfinite(x[k + 2]));
            CHECK(!std::isfinite(last_values(s.view(), 1, 1).last));
        }
    }
}

TEST_CASE("a response that decays through the subnormal numbers") {
    Sequence<double> s = fixed<double>("", 40'000, 0.97, 0, 0, 0);
    s.c.resize(s.size());
    s.c[0] = 1;
    std::vector<double> x(s.size() + 2);
    all_values(s.view(), 0, 0, x);
    const std::vector<Exact> truth = s.exactly();
    for (std::size_t i = 0; i < x.size(); i += 7) {
        // The loop itself sticks at 16 of the least numbers.
        CHECK((Exact(x[i]) - truth[i]).modulus() <= 1e-12 * truth[i].modulus() + 17 * 0x1p-1074L);
    }
}

}  // namespace
}  // namespace stripwise::testing
