// Values that leave the range of their type on the way, and entries that are not finite.
// STRIPWISE_FUZZ_RUNS sets how many dips of each real type are drawn.
#include <doctest/doctest.h>

#include <cfenv>
#include <cstdio>

#include "dips.hpp"
#include "forced.hpp"
#include "other_sources.hpp"

namespace stripwise::testing {
namespace {

using ComplexFloat = std::complex<float>;
using ComplexDouble = std::complex<double>;

template <class T>
Sequence<T> reversed(Sequence<T> s) {
    for (std::vector<T>& term : s.terms) std::ranges::reverse(term);
    std::ranges::reverse(s.c);
    return s;
}

/// Calls visit(name, last values) for every short form of order 2 that has a loop to fall back on.
template <class T, class Visit>
void for_each_short_form(const Sequence<T>& s, const Visit& visit) {
    const T x0 = s.start[0], x1 = s.start[1];
    const Sequence<T> mirror = reversed(s);
    std::vector<T> c = s.c;
    c.resize(s.size());
    const auto a = computed<T>(s.size(), [&](std::size_t first, std::span<T> values) {
        std::copy_n(&s.terms[0][first], values.size(), values.begin());
    });
    visit("arrays", last_values(s.view(), x0, x1));
    visit("paired bases", last_values(s.view(), x0, x1, {.layout = Layout::paired_bases}));
    visit("backward", last_values(mirror.view().backward(), x0, x1));
    visit("packed", last_values(PackedRecurrence(s.view()), x0, x1));
    visit("computed", last_values(Recurrence(a, s.terms[1], c), x0, x1));
    visit("kept bases",
          last_values(RecurrenceBases(Recurrence(s.terms[0], s.terms[1])), c, x0, x1));
    if constexpr (has_formula_probes<T>) visit("formula", run_as_formula(s));
    visit("family", AsFamily(s, s.size() % 2 == 0 ? 5 : 1).end());
    LastValues<T> end[1];
    last_values(RecurrenceBatch(s.view(), {s.size(), 1}), s.start, end);
    visit("batch", end[0]);
}

TEST_CASE_TEMPLATE("a dip by 1e-9 six times, and deeper ones", T, float, double) {
    for (const double fall : {1e-9, 1e-10, 1e-30, sizeof(T) == 4 ? 1e-37 : 1e-300}) {
        for (const std::size_t n : {42, 300, 5000}) {
            for (const double factor : {fall, 1 / fall}) {
                Sequence<T> s = fixed<T>("", n, 1, 0, 1e30, 1e30);
                std::fill_n(s.terms[0].end() - 12, 6, static_cast<T>(factor));
                std::fill_n(s.terms[0].end() - 6, 6, static_cast<T>(1 / factor));
                const auto check = [&](const std::string& form, const LastValues<T>& end) {
                    INFO(form, ", n = ", n, ", factor ", factor);
                    const T last = std::ldexp(end.last, static_cast<int>(end.exponent));
                    CHECK(std::abs(last / 1e30 - 1) < 12 * detail::epsilon<T>);
                };
                for_each_short_form(s, check);
                check("transfer", Transfer(s.view()).apply(s.start[0], s.start[1]));
            }
        }
    }
}

template <class T>
class DipChecker {
public:
    void run(std::size_t order, std::size_t n, std::uint64_t seed) {
        const Dips<T> dips(order, n, seed);
        if (!dips.is_exact()) return;
        ++runs;
        const Sequence<T>& s = dips.sequence;
        INFO(s.name, ", order ", order, ", n = ", n, ", driven ", !s.c.empty());
        const std::vector<Scaled<T>> ends = last_values(s.general(), s.start);
        for (std::size_t j = 0; j < order; ++j)
            CHECK(dips.share(n + j, ends[j].mantissa, ends[j].exponent) <= 1);
        if (order > highest_order) return;
        // Strips wherever the recurrence can be cut, whatever the crossovers are.
        const Plan forced = plan_for(describe(s.general()), Form::prepared, {});
        const LoopState<T> by_strips = short_form_by(forced, s).state;
        for (std::size_t j = 0; j < order; ++j)
            CHECK(dips.share(n + j, by_strips.values[j], by_strips.exponent) <= 1);
        if (dips.loop_survives()) {
            CHECK(dips.share(n + order - 1, long_form_by(forced, s).x.back(), 0) <= 1);
            std::vector<T> x(n + order);
            all_values(s.general(), s.start, x);
            CHECK(dips.share(n + order - 1, x.back(), 0) <= 1);
        }
        if (order == 1) {
            const Sequence<T> mirror = reversed(s);
            const auto r = s.c.empty() ? FirstOrderRecurrence(mirror.terms[0])
                                       : FirstOrderRecurrence(mirror.terms[0], mirror.c);
            const Scaled<T> end = last_value(r.backward(), s.start[0]);
            CHECK(dips.share(n, end.mantissa, end.exponent) <= 1);
        }
        if (order != 2) return;
        check_scaled_long_form(dips);
        for_each_short_form(s, [&](const std::string& form, const LastValues<T>& end) {
            CHECK_MESSAGE(dips.share(end) <= 1, form);
        });
        check_transfer(dips, Random(seed).below(n + 1));
    }

    std::size_t runs = 0, transfers = 0, refusals = 0;

private:
    static void check_scaled_long_form(const Dips<T>& dips) {
        const Sequence<T>& s = dips.sequence;
        std::vector<T> mantissas(s.size() + 2);
        std::vector<std::int64_t> exponents(s.size() + 2);
        all_values(s.view(), s.start[0], s.start[1], mantissas, exponents);
        double worst = 0;
        for (std::size_t i = 0; i < mantissas.size(); ++i)
            worst = std::max(worst, dips.share(i, mantissas[i], exponents[i]));
        CHECK(worst <= 1);
    }

    void check_transfer(const Dips<T>& dips, std::size_t cut) {
        const Sequence<T>& s = dips.sequence;
        const Transfer<T> both =
            Transfer(s.view(0, cut)).then(Transfer(s.view(cut, s.size() - cut)));
        ++transfers;
        try {
            const LastValues<T> end = both.apply(s.start[0], s.start[1]);
            const double steps = static_cast<double>(s.size() + 8), eps = detail::epsilon<T>;
            if (dips.ends_level()) CHECK(dips.share(end) <= 1 + 1 / (std::sqrt(eps) * steps));
        } catch (const NumericalFailure&) {
            ++refusals;
        }
    }
};

TEST_CASE_TEMPLATE("the short form survives dips and peaks of any depth at any place", T, float,
                   double, ComplexFloat, ComplexDouble) {
    const std::uint64_t runs =
        setting("STRIPWISE_FUZZ_RUNS", 500) / (detail::is_complex<T> ? 4 : 1);
    DipChecker<T> checker;
    for (std::uint64_t seed = setting("STRIPWISE_FUZZ_SEED", 1); checker.runs < runs; ++seed) {
        Random random(~seed);
        const std::size_t order = seed % 2 == 0 ? 2 : seed % 4 == 1 ? 1 : 3 + random.below(10);
        const std::size_t longest[] = {70, 600, 3000, seed % 20 == 0 ? 70'000U : 6000U};
        checker.run(order, 1 + random.below(longest[random.below(4)]), seed);
    }
    std::printf("%zu dips; %zu of %zu transfers refused\n", checker.runs, checker.refusals,
                checker.transfers);
    CHECK(checker.refusals <= checker.transfers / 20);
}

TEST_CASE("dips that are hard to judge") {
    SUBCASE("a driven solution fades below the range") {
        DipChecker<float>().run(2, 184, 11826);
        DipChecker<float>().run(2, 4362, 32726);
        DipChecker<double>().run(2, 475, 38276);
    }
    SUBCASE("the square of an underflow's loss underflows too") {
        DipChecker<ComplexDouble>().run(2, 9935, 14820);
    }
    SUBCASE("a refined strip ends on a subnormal number, exactly") {
        DipChecker<ComplexFloat>().run(2, 2585, 28132);
    }
}

TEST_CASE_TEMPLATE("a solution keeps its value where the bases of several strips underflow", T,
                   float, double) {
    constexpr int power = -57;
    for (const std::size_t n : {315, 1000, 5000, 70'000}) {
        for (const std::size_t falls : {n / 7, n / 2}) {
            Sequence<T> s = fixed<T>("", n, 1, 0, 3, 3);
            std::fill_n(&s.terms[0][n / 3], falls, std::ldexp(T{1}, power));
            const auto check = [&](const std::string& form, const LastValues<T>& end) {
                INFO(form, ", n = ", n, ", ", falls, " falls");
                const std::int64_t rest = end.exponent - power * static_cast<std::int64_t>(falls);
                CHECK(detail::times_power_of_two(end.last, rest) == 3);
            };
            for_each_short_form(s, check);
            check("transfer", Transfer(s.view()).apply(3, 3));
            const Scaled<T> end = last_value(FirstOrderRecurrence(s.terms[0]), 3);
            check("order 1", {0, end.mantissa, end.exponent});
        }
    }
}

TEST_CASE("a driven solution of a high order falls far below the range") {
    constexpr std::size_t order = 14, rounds = 100;
    std::vector<Coefficients<double>> terms(order, constant(0.0, order * rounds));
    terms.back() = constant(0x1p-50, order * rounds);
    const std::vector<double> start(order, 3);
    const Scaled<double> end = last_values(OrderKRecurrence<double>(terms, terms[0]), start).back();
    CHECK(detail::times_power_of_two(end.mantissa, end.exponent + 50 * int{rounds}) == 3);
}

TEST_CASE("a transfer keeps a value that falls steeply twice running") {
    const std::vector<double> a{0x1p700, 0x1p-200, 0x1p-900, 0x1p-200}, b(4);
    const LastValues<double> end = Transfer(Recurrence(a, b)).apply(1, 3);
    CHECK(std::ldexp(end.last, static_cast<int>(end.exponent + 600)) == 3);
}

TEST_CASE_TEMPLATE("a driving term counts again after a peak has been cut off", T, float, double) {
    for (const std::size_t n : {3000, 3010, 3031, 200'000}) {
        Sequence<T> s = fixed<T>("", n, 8, 0, 1, 1);
        s.c.assign(n, 1);
        std::fill_n(s.terms[0].end() - 5, 5, T{1});
        s.terms[0][n - 6] = 0;
        for_each_short_form(s, [](const std::string& form, const LastValues<T>& end) {
            CHECK_MESSAGE(std::ldexp(end.last, static_cast<int>(end.exponent)) == 6, form);
        });
    }
}

TEST_CASE_TEMPLATE("last values far apart both keep their digits", T, float, double) {
    const T large = std::numeric_limits<T>::max() / 3, small = std::numeric_limits<T>::min() * 3;
    for (const std::size_t n : {0, 2, 300, 5000}) {
        const Sequence<T> s = fixed<T>("", n, 0, 1, large, small);
        for_each_short_form(s, [&](const std::string& form, const LastValues<T>& end) {
            INFO(form, ", n = ", n);
            CHECK(std::ldexp(end.previous, static_cast<int>(end.exponent)) == large);
            CHECK(std::ldexp(end.last, static_cast<int>(end.exponent)) == small);
        });
    }
}

TEST_CASE_TEMPLATE("a response that dies away still runs by strips", T, float, double) {
    if (active_isa() == "scalar") return;
    for (const auto& [a, b] : {std::pair{0.3, 0.1}, {0.9, -0.4}, {1e-12, 1e-24}}) {
        Sequence<T> s = driven(fixed<T>("", 140'000, a, b, 0, 0));
        for (std::size_t i = 0; i < s.size(); ++i) s.c[i] = i % 5000 < 3000 ? 0 : s.c[i];
        const Recurrence<T> r = s.view();
        const auto own = describe(r);
        std::vector<T> x(s.size() + 2);
        INFO("a = ", s.terms[0][0]);
        CHECK(walk_piece<T>(own, walk_for(own, strips_if_possible<T>(2), 1), {},
                            ErrorBudget::promised<T>(s.size()), {&x[2], 1}));
        CHECK(Promise(s).share(x) <= 1);
    }
}

TEST_CASE("the host's own underflow flag changes no result, and stays raised") {
    for (const std::size_t n : {40, 400, 5000}) {
        const Sequence<double> s = legendre<double>(n, n < 1000 ? 0 : 0.3);
        std::feclearexcept(FE_ALL_EXCEPT);
        const LastValues<double> clean = last_values(s.view(), 1, 0);
        volatile double tiny = 1e-300;
        tiny = tiny * tiny;
        const LastValues<double> end = last_values(s.view(), 1, 0);
        CHECK(std::fetestexcept(FE_UNDERFLOW) != 0);
        CHECK((end.previous == clean.previous && end.last == clean.last && end.exponent == 0));
    }
}

TEST_CASE_TEMPLATE("an entry that is not finite, in any part, never gives a finite result", T,
                   float, double, ComplexFloat, ComplexDouble) {
    using Real = detail::RealOf<T>;
    Random random(1);
    for (std::size_t run = 0; run < 240; ++run) {
        const std::size_t order = run % 3 != 0 ? 2 : 1 + random.below(8),
                          n = 1 + random.below(run % 2 == 0 ? 40 : 4000);
        const double gains[] = {0, 1e-20, 0.45, 3};
        Sequence<T> s = driven(random_sequence<T>(order, n, gains[random.below(4)], run));
        if (random.below(3) == 0) s.c.clear();
        const std::size_t which = random.below(order + 2), part = random.below(detail::parts_of<T>);
        std::vector<T>& array = which < order                    ? s.terms[which]
                                : which == order && !s.c.empty() ? s.c
                                                                 : s.start;
        const std::size_t places[] = {0, array.size() - 1, random.below(array.size())};
        T& entry = array[places[random.below(3)]] = 0;
        reinterpret_cast<Real*>(&entry)[part] = random.below(3) == 0 ? Real{INFINITY} : Real{NAN};
        INFO("run ", run, ", order ", order, ", n = ", n);

        std::vector<T> x(n + order);
        all_values(s.general(), s.start, x);
        CHECK(!detail::is_finite(x.back()));
        CHECK(!detail::is_finite(last_values(s.general(), s.start).back().mantissa));
        if (order != 2) continue;
        for_each_short_form(s, [](const std::string& form, const LastValues<T>& end) {
            CHECK_MESSAGE(!detail::is_finite(end.last), form);
        });
        CHECK(!detail::is_finite(Transfer(s.view()).apply(s.start[0], s.start[1]).last));
        std::vector<std::int64_t> exponents(n + 2);
        all_values(s.view(), s.start[0], s.start[1], x, exponents);
        CHECK(!detail::is_finite(x.back()));
    }
}

}  // namespace
}  // namespace stripwise::testing
