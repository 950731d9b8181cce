// Solutions that grow: in one pass where they are dominant, and refined where they are not.
// STRIPWISE_FUZZ_RUNS sets how many disordered chains are drawn.
#include <doctest/doctest.h>

#include <cstdio>

#include "forced.hpp"
#include "strips/affine/matcher.hpp"

namespace stripwise::testing {
namespace {

/// Anderson's model: a is an energy less a potential, which is uniform in ±strength/2.
template <class T>
Sequence<T> disordered_chain(std::size_t n, double strength, std::uint64_t seed) {
    Random random(seed);
    const double energy = random.uniform(-2, 2);
    return second_order<T>(
        "disordered", n, [&](double) { return energy - strength / 2 * random.uniform(); },
        [](double) { return -1; }, 0, 1);
}

/// The loop in T and in 128 bits, both rescaled, so that they can grow without bound.
template <class T>
class GrowingTruth {
public:
    explicit GrowingTruth(const Sequence<T>& s) : steps_(s.size()) {
        Exact older = s.start[0], newer = s.start[1];
        long double peak = 0;
        values_ = {{older, 0}, {newer, 0}};
        for (std::size_t i = 0; i < s.size(); ++i) {
            older =
                std::exchange(newer, Exact(s.terms[0][i]) * newer + Exact(s.terms[1][i]) * older);
            values_.push_back({newer, exponent_});
            peak = std::max(peak, newer.modulus());
            if (peak < 0x1p500L) continue;
            older = older.times_power_of_two(-500);
            newer = newer.times_power_of_two(-500);
            peak *= 0x1p-500L;
            exponent_ += 500;
        }
        const LoopState<T> loop = short_form_by({Method::rescaled_loop}, s).state;
        allowed_ =
            10 * error(loop) + static_cast<long double>(steps_ + 8) * peak * detail::epsilon<T>;
    }

    /// As a share of the promise, with the loop's error in the last values alone, which asks more.
    double share(const LoopState<T>& end) const {
        return static_cast<double>(error(end) / allowed_);
    }

    /// The error of x[i], relative to the larger of it and the value before.
    double relative_error(std::size_t i, T mantissa, std::int64_t exponent) const {
        const auto [truth, own] = values_[i];
        const long double before =
            values_[i - 1].mantissa.times_power_of_two(values_[i - 1].exponent - own).modulus();
        return static_cast<double>(
            (Exact(mantissa).times_power_of_two(exponent - own) - truth).modulus() /
            std::max(before, truth.modulus()));
    }

private:
    long double error(const LoopState<T>& end) const {
        const auto of = [&](std::size_t j) {
            const auto [truth, own] = values_[steps_ + j];
            return (Exact(end.values[j]).times_power_of_two(end.exponent - exponent_) -
                    truth.times_power_of_two(own - exponent_))
                .modulus();
        };
        return std::max(of(0), of(1));
    }

    std::size_t steps_;
    std::vector<Scaled<Exact>> values_;
    std::int64_t exponent_ = 0;
    long double allowed_ = 0;
};

TEST_CASE_TEMPLATE("a disordered chain of any strength runs by strips, and keeps the promise", T,
                   float, double) {
    const Plan strips = strips_if_possible<T>(2);
    if (strips.method != Method::strips) return;
    const std::uint64_t runs = setting("STRIPWISE_FUZZ_RUNS", 200);
    std::size_t by_loop = 0;
    double worst = 0;
    for (std::uint64_t seed = 1; seed <= runs; ++seed) {
        Random random(~seed);
        const double strength = std::pow(10.0, random.uniform(-1.5, 3.5));
        const std::size_t n = 1000 + random.below(seed % 50 == 0 ? 100'000 : 3000);
        const Sequence<T> s = disordered_chain<T>(n, strength, seed);
        const auto [method, end] = short_form_by(strips, s);
        INFO("seed ", seed, ", n = ", n, ", strength ", strength);
        const double share = GrowingTruth(s).share(end);
        CHECK(share <= 1);
        worst = std::max(worst, share);
        by_loop += method == Method::strips ? 0 : 1;
    }
    std::printf("%zu of %zu chains left strips; worst share of the promise %.3f\n", by_loop,
                static_cast<std::size_t>(runs), worst);
    CHECK(by_loop <= runs / 100);
}

TEST_CASE_TEMPLATE("a dominant solution takes one pass", T, float, double, std::complex<double>) {
    if (strips_if_possible<T>(2).method != Method::strips) return;
    Random random(1);
    const auto noisy = [&](double) { return 3 + random.uniform() / 2; };
    for (const Sequence<T>& s :
         {fixed<T>("Fibonacci", 4000, 1, 1, 0, 1), fixed<T>("decaying", 4000, -0.5, 0.05, 0, 1),
          second_order<T>(
              "outside the band", 4000, noisy, [](double) { return -1; }, 0, 1)}) {
        INFO(s.name);
        const Recurrence<T> view = s.view();
        const Description<T> r = describe(view);
        const RecurrenceCut cut(r);
        BundleWork<T> bundle;
        bundle.iterate(r, cut, 0, Bases::unit_or_differences, true);
        CHECK(bundle.bases().all_dominant);
        bundle.is_compensated = false;
        Matcher<T, 2> last(to_tracked<2>(start_of(s)), ErrorBudget::promised<T>(s.size()),
                           Goal::last_values, false, Matching::in_registers);
        CHECK(last.cross(bundle, true));
        CHECK(!bundle.is_compensated);
        const auto [method, end] = short_form_by(strips_if_possible<T>(2), s);
        CHECK(method == Method::strips);
        CHECK(GrowingTruth(s).relative_error(s.size() + 1, end.values[1], end.exponent) <
              static_cast<double>(s.size()) * detail::epsilon<T>);
    }
}

TEST_CASE_TEMPLATE("the long form with exponents runs by strips, and keeps each value's digits", T,
                   float, double) {
    const Plan strips = strips_if_possible<T>(2);
    if (strips.method != Method::strips) return;
    for (const Sequence<T>& s :
         {disordered_chain<T>(5003, 4, 1), disordered_chain<T>(40'001, 0.5, 2),
          legendre<T>(5000, 0.3), fixed<T>("growing", 3000, 3, 1, 1, 1),
          fixed<T>("decaying", 3000, 0.5, -0.5, 1, 1)}) {
        INFO(s.name, ", n = ", s.size());
        const Recurrence<T> view = s.view();
        Description<T> r = describe(view);
        LoopState<T> start = start_of(s);
        std::vector<T> mantissas(s.size() + 2);
        std::vector<std::int64_t> exponents(s.size() + 2);
        CHECK(run_scaled_form<T>(r, strips, start, mantissas, exponents, 2) == Method::strips);
        const GrowingTruth truth(s);
        double worst = 0;
        for (std::size_t i = 1; i < mantissas.size(); ++i)
            worst = std::max(worst, truth.relative_error(i, mantissas[i], exponents[i]));
        CHECK(worst < static_cast<double>(s.size()) * detail::epsilon<T>);
        if (s.name.starts_with("Legendre"))
            CHECK(exponents == std::vector<std::int64_t>(s.size() + 2));
    }
}

}  // namespace
}  // namespace stripwise::testing
