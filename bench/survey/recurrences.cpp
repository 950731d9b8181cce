// The short and long forms of recurrences.
#include "baselines/recurrence_loop.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

using testing::Sequence;

struct SequenceFamily {
    std::string name;
    std::function<Sequence<double>(std::size_t n, std::uint64_t seed)> sequence;
    bool is_random = false;

    template <class T>
    Sequence<T> make(const Case& input) const {
        const Sequence<double> s = sequence(input.n, input.seed);
        Sequence<T> narrow{name, {}, {s.c.begin(), s.c.end()}, {s.start.begin(), s.start.end()}};
        for (const auto& term : s.terms) narrow.terms.emplace_back(term.begin(), term.end());
        return narrow;
    }
};

std::vector<SequenceFamily> families_of_order(std::size_t order) {
    const SequenceFamily contracting{
        "contracting",
        [=](std::size_t n, std::uint64_t seed) {
            return testing::driven(testing::random_sequence<double>(order, n, 0.9, seed), seed);
        },
        true};
    const auto steady = [=](const std::vector<double>& terms) {
        return [=](std::size_t n, std::uint64_t) {
            Sequence<double> s{"", {}, {}, std::vector<double>(order, 1)};
            for (const double term : terms) s.terms.emplace_back(n, term);
            return testing::driven(std::move(s));
        };
    };
    if (order == 1) return {contracting, {"average", steady({0.99})}, {"running sum", steady({1})}};
    if (order == 4) return {contracting, {"low pass", steady({2.3695, -2.3140, 1.0547, -0.1874})}};
    const auto polynomials = [](auto make, double x) {
        return [=](std::size_t n, std::uint64_t) { return make(n, x); };
    };
    const auto disorder = [](std::size_t n, std::uint64_t seed) {
        testing::Random random(seed);
        const double noise = 3 / std::sqrt(static_cast<double>(n) + 100);
        return testing::second_order<double>(
            "", n, [&](double) { return 0.6 + noise * random.uniform(); },
            [](double) { return -1; }, 1, 0.3);
    };
    return {
        contracting,
        {"resonator", steady({1.9, -0.98})},
        {"Chebyshev", polynomials(testing::chebyshev<double>, 0.3)},
        {"Legendre", polynomials(testing::legendre<double>, 0.9)},
        {"double root", polynomials(testing::legendre<double>, 1 - 1e-5)},
        {"cancelling",
         [](std::size_t n, std::uint64_t) { return testing::fixed<double>("", n, 3, -2, 1, 1); }},
        {"disorder", disorder, true}};
}

template <std::size_t order, bool writes, class T>
Trial ours(const Sequence<T>& s, std::vector<T>& x) {
    if constexpr (order == 1) {
        return timed([&, r = FirstOrderRecurrence(s.terms[0], s.c)] {
            if constexpr (writes)
                return all_values(r, s.start[0], x);
            else
                return last_value(r, s.start[0]);
        });
    } else if constexpr (order == 2) {
        return timed([&, r = s.view()] {
            if constexpr (writes)
                return all_values(r, s.start[0], s.start[1], x);
            else
                return last_values(r, s.start[0], s.start[1]);
        });
    } else {
        return timed([&, r = s.general()] {
            if constexpr (writes)
                return all_values(r, s.start, x);
            else
                return last_values(r, s.start);
        });
    }
}

template <std::size_t order, bool writes>
void survey_form(const Measure& measure) {
    const auto visit = [&]<class T>(const Case& input, const SequenceFamily& family, T) {
        const Sequence<T> s = family.make<T>(input);
        std::vector<T> x(input.n + order);
        const auto loop =
            s.c.empty() ? plain_loop<order, false, writes, T> : plain_loop<order, true, writes, T>;
        measure(input, ours<order, writes>(s, x),
                {{"loop", timed([&] { return loop(s, x.data()); })}});
    };
    std::vector<SequenceFamily> families = families_of_order(order);
    for_each_case(families, sizes(least_rows, 1'000'000, order == 2), visit);
    std::erase_if(families, [](const SequenceFamily& family) { return family.is_random; });
    for_each_case(families, {10'000'000}, visit);
}

/// Anderson's chain. It looks at the size of its values only every few steps.
template <class T>
[[gnu::noinline]] Scaled<T> chain_loop(const std::vector<T>& a) {
    constexpr T limit = sizeof(T) == 4 ? 0x1p30F : T(0x1p250);
    T older = 0, newer = 1;
    std::int64_t rescalings = 0;
    std::size_t i = 0;
    for (; i + 8 <= a.size(); i += 8) {
#pragma GCC unroll 8
        for (std::size_t k = 0; k < 8; ++k)
            older = std::exchange(newer, std::fma(a[i + k], newer, -older));
        if (__builtin_expect(std::abs(newer) < limit, 1)) continue;
        older *= 1 / (limit * limit);
        newer *= 1 / (limit * limit);
        ++rescalings;
    }
    for (; i < a.size(); ++i) older = std::exchange(newer, std::fma(a[i], newer, -older));
    return {newer, rescalings};
}

void survey_chain(const Measure& measure) {
    struct Strength {
        std::string name;
        double width;
        bool is_random = true;
    };
    const std::vector<Strength> strengths{
        {"W = 0.1", 0.1}, {"W = 1", 1}, {"W = 5", 5}, {"W = 100", 100}};
    for_each_case(
        strengths, sizes(1000, 1'000'000), [&]<class T>(const Case& input, auto& strength, T) {
            const std::vector<T> a =
                testing::Random(input.seed)
                    .vector<T>(input.n, 0.5 - strength.width / 2, 0.5 + strength.width / 2);
            const Recurrence r(a, constant(T{-1}, input.n));
            measure(input, timed([&] { return last_values(r, 0, 1); }),
                    {{"loop", timed([&] { return chain_loop(a); })}});
        });
}

/// For arrays of 256 to 10,000 steps in each of these families, and 0.9 beyond the cache.
std::vector<Target> targets(double ratio, const std::vector<std::string>& families) {
    std::vector<Target> all;
    for (const std::string& family : families) {
        if (ratio > 0) all.push_back(at_any_width({ratio, "loop", 256, 10'000, family}));
        all.push_back({0.9, "loop", 10'000'000, any_size, family});
    }
    return all;
}

}  // namespace

std::vector<Job> recurrence_jobs() {
    const std::vector<std::string> first{"average"}, second{"Chebyshev", "Legendre", "resonator"};
    return {{"order-1-short", survey_form<1, false>, targets(0, first)},
            {"order-1-long", survey_form<1, true>, targets(1.6, first)},
            {"order-2-short", survey_form<2, false>, targets(2, second)},
            {"order-2-long", survey_form<2, true>, targets(1.3, second)},
            {"order-4-short", survey_form<4, false>, targets(0, {"low pass"})},
            {"order-4-long", survey_form<4, true>, targets(0, {"low pass"})},
            {"disordered-chain", survey_chain, {at_any_width({1.5, "loop"})}}};
}

}  // namespace stripwise::bench
