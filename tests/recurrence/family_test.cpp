// Families of recurrences. The fuzz and range tests run them too.
#include "recurrence/family.hpp"

#include "support/errors.hpp"
#include "support/recurrences.hpp"

namespace stripwise::testing {
namespace {

using namespace detail::recurrence;
using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

/// A family with arrays of its own, whose coefficients are of type C.
template <class C>
struct Members {
    Sequence<C> base;
    std::vector<C> slope;

    /// The recurrence of one z. Its a is exact, since the slopes and z have few digits.
    template <class T>
    Sequence<T> at(T z, bool backward) const {
        Sequence<T> s{"",
                      {{}, {base.terms[1].begin(), base.terms[1].end()}},
                      {base.c.begin(), base.c.end()},
                      {T{1}, T{0.5F}}};
        for (std::size_t i = 0; i < base.size(); ++i)
            s.terms[0].push_back(T(base.terms[0][i]) + T(slope[i]) * z);
        for (std::vector<T>* array : {&s.terms[0], &s.terms[1], &s.c}) {
            if (backward) std::ranges::reverse(*array);
        }
        return s;
    }
};

template <class T>
std::vector<T> coarse(std::vector<T> values) {
    for (auto& part : std::span(reinterpret_cast<detail::RealOf<T>*>(values.data()),
                                values.size() * detail::parts_of<T>))
        part = std::round(part * 256) / 256;
    return values;
}

template <class C, class T>
void check_members(std::size_t n, std::size_t count, std::size_t turn) {
    const bool backward = turn % 2 == 0, is_driven = turn % 3 == 0, has_unit_slope = turn % 5 < 2;
    INFO(count, " of ", n, ", turn ", turn);
    Random random(turn);
    Members<C> m{fixed<C>("", n, 0, -1, 0, 0), coarse(random.vector<C>(n, 0.5, 1))};
    m.base.terms[0] = coarse(random.vector<C>(n, -0.1, 0.1));
    if (is_driven) m.base = driven(m.base, turn);
    if (has_unit_slope) m.slope.assign(n, C{-1});
    const Recurrence<C> r = backward ? m.base.view().backward() : m.base.view();
    const RecurrenceFamily family(r,
                                  has_unit_slope ? constant(C{-1}, n) : Coefficients<C>(m.slope));
    const std::vector<T> z = coarse(random.vector<T>(count, -0.1, 0.1));
    std::vector<LastValues<T>> ends(count);
    std::vector<T> all((n + 2) * count), x(n + 2);
    last_values(family, z, 1, 0.5F, ends, {.threads = 2});
    all_values(family, z, 1, 0.5F, all, {.threads = 2});
    for (std::size_t j = 0; j < count; j += j + 3 < count && j > 2 ? 3 : 1) {
        const Sequence<T> s = m.at(z[j], backward);
        for (std::size_t i = 0; i < n + 2; ++i) x[i] = all[(backward ? n + 1 - i : i) * count + j];
        const Promise promise(s);
        if (!promise.applies()) continue;
        CHECK(promise.share(x) <= 1);
        CHECK(promise.share(ends[j]) <= 1);
        if (count >= 8) CHECK(x == s.by_loop());
    }
}

TEST_CASE_TEMPLATE("each member keeps the promise, at counts around every register", Types,
                   std::pair<float, float>, std::pair<double, double>,
                   std::pair<float, ComplexFloat>, std::pair<double, ComplexDouble>,
                   std::pair<ComplexFloat, ComplexFloat>, std::pair<ComplexDouble, ComplexDouble>) {
    using C = typename Types::first_type;
    using T = typename Types::second_type;
    std::size_t turn = 0;
    for (const std::size_t n : {0, 1, 2, 15, 16, 17, 33, 130}) {
        for (const std::size_t count : {0, 1, 2, 4, 5, 8, 9, 16, 17, 32, 33, 65, 131})
            check_members<C, T>(n, count, ++turn);
    }
    for (const std::size_t count : {1, 2, 3, 1, 2, 3, 1}) check_members<C, T>(600, count, ++turn);
}

TEST_CASE("a Legendre series by Clenshaw's method") {
    // Σ tᵏ·P_k(z) = 1/√(1 - 2tz + t²). Its terms fall through the subnormal numbers to zero.
    for (const std::size_t n : {400, 8000}) {
        constexpr double t = 0.9;
        std::vector<double> slope(n), b(n), c(n);
        for (std::size_t k = 0; k < n; ++k) {
            const auto degree = static_cast<double>(k);
            slope[k] = (2 * degree + 1) / (degree + 1);
            b[k] = -(degree + 1) / (degree + 2);
            c[k] = std::pow(t, degree);
        }
        const std::vector<double> z = Random(1).vector<double>(300);
        std::vector<LastValues<double>> ends(z.size());
        const RecurrenceFamily series(Recurrence(constant(0.0, n), b, c).backward(), slope);
        const BatchMethod method = FamilyRun<double, double>(series, z, 0, 0, {})
                                       .write_ends(BatchMethod::plain_lanes, ends.data());
        CHECK(method == (n < 1000 ? BatchMethod::plain_lanes : BatchMethod::rescaled_lanes));
        for (std::size_t j = 0; j < z.size(); ++j) {
            CHECK(ends[j].exponent == 0);
            CHECK(std::abs(ends[j].last * std::sqrt(1 - 2 * t * z[j] + t * t) - 1) < 1e-13);
        }
    }
}

TEST_CASE_TEMPLATE("the Green's function of a chain, whose minors pass the range", T, float,
                   double) {
    constexpr std::size_t n = 5000;
    std::vector<std::complex<T>> z;
    for (int k = -50; k <= 50; ++k) z.emplace_back(static_cast<T>(k) / 10, T{0.5});
    std::vector<LastValues<std::complex<T>>> ends(z.size());
    const RecurrenceFamily chain(Recurrence(constant(T{0}, n), constant(T{-1}, n)).backward(),
                                 constant(T{1}, n));
    CHECK(FamilyRun<T, std::complex<T>>(chain, z, 0, 1, {})
              .write_ends(BatchMethod::rescaled_lanes, ends.data()) == BatchMethod::rescaled_lanes);
    for (std::size_t j = 0; j < z.size(); ++j) {
        // G is the smaller root of G² - z·G + 1, and the minor of order n is G⁻ⁿ/(1 - G²).
        const ComplexDouble energy = z[j], green = 2.0 / (energy + std::sqrt(energy - 2.0) *
                                                                       std::sqrt(energy + 2.0));
        CHECK(std::abs(ComplexDouble(ends[j].previous / ends[j].last) - green) <
              10 * detail::epsilon<T>);
        const double log_size = std::log2(std::abs(ComplexDouble(ends[j].last))) +
                                static_cast<double>(ends[j].exponent);
        CHECK(std::abs(log_size + n * std::log2(std::abs(green)) +
                       std::log2(std::abs(1.0 - green * green))) < 4 * n * detail::epsilon<T>);
    }
}

TEST_CASE("members that are extreme or not finite leave their neighbours right") {
    constexpr std::size_t n = 100;
    const std::vector<double> z{2, 0x1p500, NAN, 0x1p-500, 0, HUGE_VAL, -0.5};
    std::vector<LastValues<double>> ends(z.size());
    const auto zero = constant(0.0, n);
    for (const Recurrence<double>& r : {Recurrence(zero, zero), Recurrence(zero, zero, zero)}) {
        last_values(RecurrenceFamily(r, constant(1.0, n)), z, 1, 3, ends);
        const auto over = [&](std::size_t j, int power) {
            return std::ldexp(ends[j].last, static_cast<int>(ends[j].exponent - power));
        };
        CHECK((over(0, 100) == 3 && over(1, 50'000) == 3 && over(3, -50'000) == 3 &&
               over(6, -100) == 3));
        CHECK((std::isnan(ends[2].last) && ends[4].last == 0 && !std::isfinite(ends[5].last)));
    }
}

TEST_CASE("a driven member grows beyond the range in its lane") {
    // x ← z·x + 1 from 0 is (zⁿ - 1)/(z - 1).
    constexpr std::size_t n = 3000;
    const std::vector<double> z{1, 2, 0.5, 4};
    std::vector<LastValues<double>> ends(z.size());
    const RecurrenceFamily sums(Recurrence(constant(0.0, n), constant(0.0, n), constant(1.0, n)),
                                constant(1.0, n));
    CHECK(FamilyRun<double, double>(sums, z, 0, 0, {})
              .write_ends(BatchMethod::plain_lanes, ends.data()) == BatchMethod::rescaled_lanes);
    CHECK((ends[0].last == n && ends[2].last == 2));
    CHECK(std::ldexp(ends[1].last, static_cast<int>(ends[1].exponent - 3000)) == 1);
    CHECK(std::abs(3 * std::ldexp(ends[3].last, static_cast<int>(ends[3].exponent - 6000)) - 1) <
          1e-15);
}

TEST_CASE("computed coefficients give the bits of arrays") {
    for (const std::size_t count : {1, 20}) {
        const Sequence<double> s = driven(legendre<double>(3000, 0.4));
        const auto from = [](const std::vector<double>& array) {
            return computed<double>(array.size(),
                                    [&array](std::size_t first, std::span<double> to) {
                                        std::copy_n(&array.at(first), to.size(), to.begin());
                                    });
        };
        const std::vector<double> z = Random(1).vector<double>(count, -0.1, 0.1);
        std::vector<double> x(3002 * count), expected = x;
        all_values(RecurrenceFamily(s.view().backward(), s.terms[1]), z, 0, 1, expected);
        all_values(RecurrenceFamily(Recurrence(from(s.terms[0]), s.terms[1], from(s.c)).backward(),
                                    from(s.terms[1])),
                   z, 0, 1, x);
        CHECK(x == expected);
    }
}

TEST_CASE("a family checks its arrays") {
    std::vector<double> a(4), z(3), x(18);
    std::vector<LastValues<double>> ends(2);
    const RecurrenceFamily family(Recurrence(a, a), a);
    check_error("slope has 3 entries; expected 4",
                [&] { RecurrenceFamily(Recurrence(a, a), z).size(); });
    check_error("ends has 2 entries; expected 3", [&] { last_values(family, z, 0, 1, ends); });
    check_error("x has 18 entries; expected 24", [&] { all_values(family, a, 0, 1, x); });
    check_error("x overlaps z", [&] { all_values(family, std::span(x).first(3), 0, 1, x); });
    check_error("x overlaps a coefficient", [&] {
        all_values(RecurrenceFamily(Recurrence(a, a), std::span(x).last(4)), z, 0, 1, x);
    });
    check_error("options.threads", [&] { all_values(family, z, 0, 1, x, {.threads = 0}); });
    const auto many = constant(0.0, SIZE_MAX / 2);
    check_error("no array can hold",
                [&] { all_values(RecurrenceFamily(Recurrence(many, many), many), z, 0, 1, x); });
    static_assert(!std::is_constructible_v<RecurrenceFamily<double>, Recurrence<double>,
                                           std::vector<double>>);
}

}  // namespace
}  // namespace stripwise::testing
