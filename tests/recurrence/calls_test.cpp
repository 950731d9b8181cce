#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/recurrences.hpp"

namespace stripwise::testing {
namespace {

using Vector = std::vector<double>;
static_assert(std::is_constructible_v<Recurrence<double>, Vector&, std::span<const double>>);
static_assert(!std::is_constructible_v<Recurrence<double>, Vector, Vector&>);
static_assert(!std::is_constructible_v<Recurrence<double>, Vector&, Vector&, Vector>);

constexpr std::size_t lengths[] = {0, 1, 2, 70, 1500, 70'001};

Vector values_of(const auto& r, const Options& options = {}) {
    Vector x(r.size() + 2);
    all_values(r, 1, 0.5, x, options);
    return x;
}

bool same(const LastValues<double>& a, const LastValues<double>& b) {
    return a.previous == b.previous && a.last == b.last && a.exponent == b.exponent;
}

Coefficients<double> computed_from(const Vector& array) {
    return computed<double>(array.size(), [&array](std::size_t first, std::span<double> values) {
        std::copy_n(&array.at(first), values.size(), values.begin());
    });
}

TEST_CASE("constant and computed coefficients give the bits of arrays") {
    for (const std::size_t n : lengths) {
        const Sequence<double> s = driven(chebyshev<double>(n, 0.3));
        const Recurrence arrays(s.terms[0], s.terms[1], s.c);
        const Recurrence mixed(constant(0.6, n), computed_from(s.terms[1]), computed_from(s.c));
        CHECK(values_of(mixed) == values_of(arrays));
        CHECK(values_of(mixed.backward()) == values_of(arrays.backward()));
        CHECK(values_of(PackedRecurrence(mixed)) == values_of(arrays));
        CHECK(same(last_values(mixed, 1, 2), last_values(arrays, 1, 2)));
    }
    const Recurrence throwing(constant(1.0, 300'000), computed<double>(300'000, [](auto, auto) {
                                  throw std::range_error("mine");
                              }));
    check_error<std::range_error>("mine", [&] { last_values(throwing, 1, 1, {.threads = 2}); });
}

TEST_CASE("backward iteration is forward iteration of the reversed arrays") {
    for (const std::size_t n : lengths) {
        const Sequence<double> s = driven(legendre<double>(n, 0.4));
        Sequence<double> reversed = s;
        for (Vector* array : {&reversed.terms[0], &reversed.terms[1], &reversed.c})
            std::ranges::reverse(*array);
        Vector expected = values_of(reversed.view());
        std::ranges::reverse(expected);
        CHECK(values_of(s.view().backward()) == expected);
        CHECK(values_of(PackedRecurrence(s.view().backward())) == expected);
        CHECK(same(last_values(s.view().backward(), 1, 2), last_values(reversed.view(), 1, 2)));
    }
}

TEST_CASE("x may be written over c, wherever in x it lies") {
    for (const std::size_t n : lengths) {
        const Sequence<double> s = driven(legendre<double>(n, 0.4));
        for (const std::size_t offset : {0, 1, 2}) {
            for (const bool backward : {false, true}) {
                Vector x(n + 2);
                std::ranges::copy(s.c, x.data() + offset);
                const Recurrence r(s.terms[0], s.terms[1], std::span(x).subspan(offset, n));
                all_values(backward ? r.backward() : r, 1, 0.5, x);
                CHECK(x == values_of(backward ? s.view().backward() : s.view()));
            }
        }
    }
}

TEST_CASE("kept bases serve many driving terms") {
    for (const std::size_t n : lengths) {
        for (const double x : {0.3, 0.9999}) {
            const Sequence<double> homogeneous = legendre<double>(n, x);
            const RecurrenceBases bases(homogeneous.view());
            for (const std::uint64_t seed : {1, 2}) {
                const Sequence<double> s = driven(homogeneous, seed);
                Vector values(n + 2);
                all_values(bases, s.c, 1, 0.5, values);
                CHECK(values == values_of(s.view()));
                CHECK(same(last_values(bases, s.c, 1, 2), last_values(s.view(), 1, 2)));
            }
        }
    }
}

TEST_CASE_TEMPLATE("a stream in chunks", T, double, std::complex<float>) {
    for (const Sequence<T>& s : {driven(legendre<T>(9000, 0.4)), legendre<T>(9000, 0.999),
                                 fixed<T>("", 9000, 1.001, 0.001, 1, 2)}) {
        const Promise promise(s);
        Transfer<T> whole;
        LastValues<T> applied{s.start[0], s.start[1]}, continued = applied;
        std::size_t first = 0;
        for (const std::size_t count : {0, 1, 3000, 99, 5900}) {
            const auto part = [&](const std::vector<T>& array) {
                return std::span(array).subspan(first, count);
            };
            const Recurrence<T> chunk =
                s.c.empty() ? Recurrence(part(s.terms[0]), part(s.terms[1]))
                            : Recurrence(part(s.terms[0]), part(s.terms[1]), part(s.c));
            whole = whole.then(Transfer(chunk));
            applied = Transfer(chunk).apply(applied);
            continued = last_values(chunk, continued);
            first += count;
        }
        INFO(s.name);
        CHECK(promise.share(whole.apply(s.start[0], s.start[1])) <= 1);
        CHECK(promise.share(applied) <= 1);
        CHECK(promise.share(continued) <= 1);
    }
}

TEST_CASE("a short driven transfer near a double root") {
    const Sequence<double> s = driven(legendre<double>(40, -0.999));
    CHECK(Promise(s).share(Transfer(s.view()).apply(s.start[0], s.start[1])) <= 1);
}

TEST_CASE("a transfer carries its exponent, and refuses to cancel") {
    const Transfer doubling(Recurrence(constant(2.0, 5000), constant(0.0, 5000)));
    const LastValues<double> end = doubling.then(doubling).apply(0, 1);
    CHECK(std::ldexp(end.last, static_cast<int>(end.exponent - 10'000)) == 1);
    const Transfer cancelling(Recurrence(constant(3.0, 5000), constant(-2.0, 5000)));
    check_error<NumericalFailure>("cancel", [&] { cancelling.apply(1, 1); });
}

TEST_CASE("first order and order k through their public calls") {
    const std::size_t n = 6000;
    Vector resets(n, 1), ones(n, 1), x(n + 1);
    resets[4000] = 0;
    const FirstOrderRecurrence counting(resets, ones);
    all_values(counting, 5, x);
    CHECK((x[4000] == 4005 && x[4001] == 1 && x[n] == 2000));
    CHECK(last_value(counting, 5).mantissa == 2000);
    const Scaled<double> power = last_value(FirstOrderRecurrence(constant(0.5, n)), 1);
    CHECK(std::ldexp(power.mantissa, static_cast<int>(power.exponent + 6000)) == 1);

    const Sequence<double> s = driven(random_sequence<double>(4, n, 0.9));
    x.resize(n + 4);
    all_values(s.general(), s.start, x);
    CHECK(Promise(s).share(x) <= 1);
    const auto ends = last_values(s.general(), s.start);
    REQUIRE(ends.size() == 4);
    CHECK(Promise(s).share(
              Vector{std::ldexp(ends[3].mantissa, static_cast<int>(ends[3].exponent))}) <= 1);
}

TEST_CASE("wrong lengths and overlaps get clear errors") {
    Vector a(5), b(5), x(7), wide(9);
    check_error("b has 7 entries; expected 5", [&] { Recurrence(a, x); });
    check_error("c has 7 entries; expected 5", [&] { Recurrence(a, b, x); });
    check_error("c has 7 entries; expected 5", [&] { FirstOrderRecurrence(a, x); });
    check_error("x has 9 entries; expected 7", [&] { all_values(Recurrence(a, b), 0, 1, wide); });
    check_error("x overlaps b", [&] { all_values(Recurrence(a, std::span(x).first(5)), 0, 1, x); });
    check_error("x overlaps part of c", [&] {
        all_values(Recurrence(a, b, std::span(wide).last(5)), 0, 1, std::span(wide).first(7));
    });
    check_error("expected an order of 1 or more",
                [&] { OrderKRecurrence<double>(std::vector<Coefficients<double>>()); });
    check_error("terms[1] has 7 entries", [&] { OrderKRecurrence<double>({a, x}); });
    check_error("start has 5 entries; expected 3", [&] {
        last_values(OrderKRecurrence<double>({a, a, b}), a);
    });
    check_error("driving term", [&] { RecurrenceBases(Recurrence(a, b, b)); });
    check_error("c has 7 entries",
                [&] { last_values(RecurrenceBases(Recurrence(a, b)), x, 0, 1); });
    check_error("options.threads", [&] { last_values(Recurrence(a, b), 0, 1, {.threads = -1}); });
}

TEST_CASE("no size wraps round") {
    Vector x(1);
    check_error("steps; expected at most", [&] { constant(1.0, x.size() - 2); });
    check_error("steps; expected at most", [] { computed<double>(SIZE_MAX, [](auto, auto) {}); });

    // A program built on an older header gets such a count as far as the library.
    const Recurrence wrapped(std::span(x.data(), SIZE_MAX), std::span(x.data(), SIZE_MAX));
    Vector own(1);
    std::vector<std::int64_t> exponents(1);
    check_error("the recurrence has", [&] { all_values(wrapped, 0, 1, own); });
    check_error("the recurrence has", [&] { all_values(wrapped, 0, 1, own, exponents); });
    check_error("the recurrence has", [&] { last_values(wrapped, 0, 1); });
    check_error("the recurrence has", [&] { PackedRecurrence{wrapped}; });
    check_error("the recurrence has", [&] { RecurrenceBases{wrapped}; });
    check_error("the recurrence has", [&] { Transfer{wrapped}; });

    const FirstOrderRecurrence none(constant(1.0, 0));
    check_error("no array can hold", [&] { RecurrenceBatch(none, {SIZE_MAX, 0}); });
    check_error("no array can hold", [&] { RecurrenceBatch(none, {SIZE_MAX / 2 + 1, 2}); });
    check_error("no array can hold", [&] {
        all_values(RecurrenceBatch(none, {0, SIZE_MAX}), x, own);
    });
    all_values(RecurrenceBatch(none, {SIZE_MAX / 32, 0}), {}, {});

    const Recurrence step(constant(1.0, 1), constant(0.0, 1));
    const auto square_often = [](Transfer<double> transfer) {
        for (int k = 0; k < 64; ++k) transfer = transfer.then(transfer);
    };
    check_error("the joined transfer has", [&] { square_often(Transfer(step)); });
    if (sizeof(std::size_t) == 8) {
        check_error<NumericalFailure>("exponent is beyond", [&] {
            square_often(Transfer(Recurrence(constant(1e300, 1), constant(0.0, 1))));
        });
    }
    for (const std::int64_t exponent : {INT64_MAX, INT64_MIN}) {
        const LastValues<double> start{4, 4, exponent};
        check_error("start.exponent is", [&] { last_values(step, start); });
        check_error("start.exponent is", [&] { Transfer(step).apply(start); });
    }
}

TEST_CASE("what cannot fit is refused before any coefficient is read") {
    if (sizeof(std::size_t) < 8) return;
    const auto unread = computed<double>(
        SIZE_MAX / 100, [](auto, auto) { throw std::logic_error("the work has started"); });
    const Recurrence r(unread, unread);
    check_error<OutOfMemory>("would take", [&] { PackedRecurrence{r}; });
    // With one lane there are no strips, and so no bases to keep.
    if (active_isa() != "scalar")
        check_error<OutOfMemory>("would take", [&] { RecurrenceBases{r}; });
}

TEST_CASE("extra memory does not grow with n" * doctest::test_suite("large")) {
    const auto peak = [](std::size_t n) {
        const Sequence<double> s = driven(chebyshev<double>(n, 0.3));
        Vector x(n + 2);
        const AllocationMeter meter;
        all_values(s.view(), 1, 1, x);
        CHECK(meter.peak_bytes() == 0);
        all_values(Recurrence(constant(0.6, n), s.terms[1]).backward(), 1, 1, x);
        return meter.peak_bytes();
    };
    CHECK(peak(2'000'000) <= 1'100'000);
}

TEST_CASE("any number of threads gives the same bits" * doctest::test_suite("large")) {
    for (const Sequence<double>& s :
         {driven(legendre<double>(500'001, 0.9999)), chebyshev<double>(300'000, 0.1)}) {
        for (const int threads : {2, 3}) {
            CHECK(values_of(s.view(), {.threads = threads}) == values_of(s.view()));
            CHECK(same(last_values(s.view(), 1, 2, {.threads = threads}),
                       last_values(s.view(), 1, 2)));
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
