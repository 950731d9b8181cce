// Constant coefficients, backward runs, batches and the scaled long form.
#include "support/errors.hpp"
#include "support/recurrences.hpp"

namespace stripwise::testing {
namespace {

template <class T>
std::vector<T> reversed(std::vector<T> values) {
    std::ranges::reverse(values);
    return values;
}

TEST_CASE_TEMPLATE("constant coefficients keep the promise in every order and form", T, float,
                   double, std::complex<double>) {
    for (const std::size_t order : {1, 2, 3, 4, 8}) {
        for (const std::size_t n : {700, 5001, order <= 4 ? 140'000 : 9000}) {
            for (const bool is_driven : {false, true}) {
                if (n > 10'000 && detail::is_complex<T>) continue;
                Sequence<T> s = random_sequence<T>(order, n, is_driven ? 0.49 : 1e-5, n);
                if (!is_driven) s.terms.back()[0] += 1;
                std::vector<Coefficients<T>> terms;
                for (std::vector<T>& term : s.terms) {
                    term.assign(n, T{term[0]});
                    terms.push_back(constant(term[0], n));
                }
                if (is_driven) s = driven(s);
                INFO("order ", order, ", n = ", n);
                const Promise promise(s);
                const OrderKRecurrence<T> r(
                    terms, is_driven ? std::optional<Coefficients<T>>(s.c) : std::nullopt);
                std::vector<T> x(n + order), on_threads = x;
                all_values(r, s.start, x);
                all_values(r, s.start, on_threads, {.threads = 2});
                CHECK(promise.share(x) <= 1);
                CHECK(x == on_threads);
                const Scaled<T> last = last_values(r, s.start).back();
                CHECK(promise.share(std::vector{
                          Exact(last.mantissa).times_power_of_two(last.exponent)}) <= 1);
            }
        }
    }
}

TEST_CASE_TEMPLATE("a first-order recurrence runs backwards", T, float, double,
                   std::complex<float>) {
    for (const std::size_t n : {0, 1, 2, 31, 255, 256, 257, 1023, 4099, 40'000}) {
        INFO("n = ", n);
        const Sequence<T> s = driven(random_sequence<T>(1, n, 0.999, n));
        const std::vector<T> a = reversed(s.terms[0]), c = reversed(s.c);
        const auto r = FirstOrderRecurrence(a, c).backward();
        std::vector<T> x(n + 1), in_place = c;
        all_values(r, s.start[0], x);
        const Promise promise(s);
        CHECK(promise.share(reversed(x)) <= 1);
        const Scaled<T> last = last_value(r, s.start[0]);
        CHECK(promise.share(std::vector{Exact(last.mantissa).times_power_of_two(last.exponent)}) <=
              1);
        in_place.push_back(0);
        all_values(FirstOrderRecurrence<T>(a, std::span(in_place).first(n)).backward(), s.start[0],
                   in_place);
        // Apart from c it may take the scan, which rounds differently.
        CHECK(promise.share(reversed(in_place)) <= 1);
        in_place = c;
        in_place.push_back(0);
        const Options by_strips{.layout = Layout::register_per_basis};
        all_values(r, s.start[0], x, by_strips);
        all_values(FirstOrderRecurrence<T>(a, std::span(in_place).first(n)).backward(), s.start[0],
                   in_place, by_strips);
        CHECK(in_place == x);
    }
}

TEST_CASE_TEMPLATE("every order runs in both directions, and over its driving term", T, float,
                   double, std::complex<double>) {
    for (const std::size_t order : {1, 3, 4, 8, 9, 70}) {
        for (const std::size_t n : {0, 1, 63, 64, 65, 200, order <= 4 ? 20'000 : 700}) {
            INFO("order ", order, ", n = ", n);
            const Sequence<T> s = driven(random_sequence<T>(order, n, 0.9, n));
            Sequence<T> mirror = s;
            for (std::vector<T>& term : mirror.terms) term = reversed(term);
            mirror.c = reversed(s.c);
            std::vector<T> x(n + order), backward = x;
            all_values(s.general(), s.start, x);
            all_values(mirror.general().backward(), s.start, backward);
            CHECK(Promise(s).share(x) <= 1);
            CHECK(Promise(s).share(reversed(backward)) <= 1);
            std::vector<Exact> ends;
            for (const Scaled<T> end : last_values(mirror.general().backward(), s.start))
                ends.push_back(Exact(end.mantissa).times_power_of_two(end.exponent));
            CHECK((ends.size() == order && Promise(s).share(ends) <= 1));
            if (order <= 8) continue;
            CHECK(x == s.by_loop());
            std::vector<Coefficients<T>> terms(mirror.terms.begin(), mirror.terms.end());
            terms[1] = computed<T>(n, [&](std::size_t first, std::span<T> to) {
                std::copy_n(&mirror.terms[1][first], to.size(), to.begin());
            });
            std::ranges::copy(mirror.c, backward.begin() + 2);
            all_values(OrderKRecurrence<T>(terms, std::span(backward).subspan(2, n)).backward(),
                       s.start, backward);
            CHECK(reversed(backward) == x);
        }
    }
}

TEST_CASE("discounted returns in float are as good as the loop's" * doctest::test_suite("large")) {
    constexpr std::size_t n = 1'000'000;
    std::vector<float> x(n + 1);
    all_values(FirstOrderRecurrence(constant(0.99F, n), constant(1.0F, n)).backward(), 0, x);
    double ours = 0, loops = 0;
    float loop = 0;
    for (std::size_t i = n; i-- > 0;) {
        const double exact = (1 - std::pow(double{0.99F}, n - i)) / (1 - double{0.99F});
        loop = 0.99F * loop + 1;
        ours = std::max(ours, std::abs(x[i] - exact));
        loops = std::max(loops, std::abs(loop - exact));
    }
    CHECK(ours <= 3 * loops);
}

template <class T>
void check_batch(std::size_t order, BatchShape shape, bool backward, bool is_driven) {
    INFO("order ", order, ", ", shape.count, " of ", shape.size, ", backward ", backward);
    const std::size_t n = shape.size, count = shape.count;
    const auto place = [&](std::size_t length, std::size_t k, std::size_t i, bool mirrors) {
        if (mirrors) i = length - 1 - i;
        return shape.storage == Storage::interleaved ? i * count + k : k * length + i;
    };
    std::vector<T> a(n * count), c = a, starts(order * count), expected((n + order) * count),
                                 ends = starts;
    const T b{-0.75F};
    for (std::size_t k = 0; k < count; ++k) {
        Sequence<T> s = random_sequence<T>(order, n, 1, k);
        s.start = Random(k).vector<T>(order);
        if (order == 2) s.terms[1].assign(n, b);
        if (is_driven) s = driven(s, k);
        const std::vector<T> x = s.by_loop();
        for (std::size_t i = 0; i < n + order; ++i) {
            expected[place(n + order, k, i, backward)] = x[i];
            if (i < n) a[place(n, k, i, backward)] = s.terms[0][i];
            if (i < n && is_driven) c[place(n, k, i, backward)] = s.c[i];
            if (i < order) starts[place(order, k, i, false)] = x[i];
            if (i < order) ends[place(order, k, i, false)] = x[n + i];
        }
    }
    const auto batch_of = [&](const auto& r) {
        return backward ? RecurrenceBatch(r.backward(), shape) : RecurrenceBatch(r, shape);
    };
    const Coefficients<T> bs = constant(b, n * count);
    const RecurrenceBatch<T> batch =
        order == 1 ? batch_of(is_driven ? FirstOrderRecurrence(a, c) : FirstOrderRecurrence(a))
                   : batch_of(is_driven ? Recurrence(a, bs, c) : Recurrence(a, bs));
    std::vector<T> x(expected.size());
    all_values(batch, starts, x, {.threads = 2});
    last_values(batch, starts, starts);
    CHECK(x == expected);
    CHECK(starts == ends);
}

TEST_CASE_TEMPLATE("each recurrence of a batch has the bits of the loop", T, float, double,
                   std::complex<double>) {
    std::size_t turn = 0;
    for (const std::size_t order : {1, 2}) {
        for (const std::size_t n : {0, 1, 2, 7, 8, 31, 32, 33, 200}) {
            for (const std::size_t count : {0, 1, 3, 16, 37, n == 200 ? 700 : 5}) {
                for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
                    for (const bool backward : {false, true})
                        check_batch<T>(order, {n, count, storage}, backward, ++turn % 3 != 0);
                }
            }
        }
    }
}

TEST_CASE("a batch checks its arrays") {
    std::vector<double> a(12, 1), x(15), starts(3);
    const RecurrenceBatch batch{FirstOrderRecurrence(a), {4, 3}};
    check_error("a has 12 entries; expected 15", [&] {
        RecurrenceBatch(FirstOrderRecurrence(a), {5, 3}).order();
    });
    check_error("computed", [&] {
        RecurrenceBatch(Recurrence(a, computed<double>(12, [](auto, auto) {})), {4, 3}).order();
    });
    check_error("starts has 15 entries; expected 3", [&] { all_values(batch, x, x); });
    check_error("x has 3 entries; expected 15", [&] { all_values(batch, starts, starts); });
    check_error("x overlaps starts", [&] { all_values(batch, std::span(x).first(3), x); });
    check_error("ends overlaps a coefficient",
                [&] { last_values(batch, starts, std::span(a).first(3)); });
}

TEST_CASE_TEMPLATE("Miller's method reaches a Bessel function far below the range", T, float,
                   double) {
    constexpr std::size_t n = 520;
    std::vector<T> a(n), mantissas(n + 2);
    for (std::size_t k = 0; k < n; ++k) a[k] = static_cast<T>(2 * (k + 1));
    std::vector<std::int64_t> exponents(n + 2);
    all_values(Recurrence(a, constant(T{-1}, n)).backward(), 0, 1, mantissas, exponents);
    const long double ratio = std::ldexp(static_cast<long double>(mantissas[500]) / mantissas[0],
                                         static_cast<int>(exponents[500] - exponents[0]));
    CHECK(std::abs(0.7651976865579666L * ratio / 2.502516323281926e-1285L - 1) <
          100 * detail::epsilon<T>);
}

TEST_CASE_TEMPLATE("the scaled long form keeps every value's digits", T, float, double,
                   std::complex<float>) {
    using Real = detail::RealOf<T>;
    for (const double growth : {1.0, 3.0, 1e-3, 1e6, 1e30}) {
        for (const std::size_t n : {0, 1, 33, growth > 1e9 ? 150 : 700}) {
            for (const bool is_driven : {false, true}) {
                Sequence<T> s =
                    fixed<T>("", n, growth, std::min(0.1 * growth * growth, 1e30), 1, 2);
                if (is_driven) s.c.assign(n, Real{0.5});
                INFO("growth ", growth, ", n = ", n);
                std::vector<T> mantissas(n + 2), backward(n + 2);
                std::vector<std::int64_t> exponents(n + 2, 7), backward_exponents = exponents;
                all_values(s.view(), 1, 2, mantissas, exponents);
                all_values(s.view().backward(), 1, 2, backward, backward_exponents);
                CHECK(reversed(backward) == mantissas);
                CHECK(reversed(backward_exponents) == exponents);
                const std::vector<Exact> truth = s.exactly();
                for (std::size_t i = 0; i < n + 2; ++i) {
                    const Exact miss =
                        Exact(mantissas[i]).times_power_of_two(exponents[i]) - truth[i];
                    REQUIRE(miss.modulus() <= truth[i].modulus() * detail::epsilon<T> * i);
                }
            }
        }
    }
    std::vector<T> a(4, 1), x(6);
    std::vector<std::int64_t> exponents(5);
    check_error("exponents has 5 entries; expected 6",
                [&] { all_values(Recurrence(a, a), 1, 1, x, exponents); });
}

}  // namespace
}  // namespace stripwise::testing
