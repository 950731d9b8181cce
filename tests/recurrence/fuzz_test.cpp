// Recurrences that jump between regimes, through every call. STRIPWISE_FUZZ_RUNS sets how many of
// each real type are drawn, half of them short, and STRIPWISE_FUZZ_SEED the first seed.
#include <doctest/doctest.h>

#include <cstdio>

#include "forced.hpp"
#include "other_sources.hpp"
#include "regimes.hpp"

namespace stripwise::testing {
namespace {

/// The promise against the next wider type, which is far quicker than 128 bits.
template <class T>
class QuickPromise {
public:
    using Real = std::conditional_t<sizeof(detail::RealOf<T>) == 4, double, long double>;
    using Wider = std::conditional_t<detail::is_complex<T>, std::complex<Real>, Real>;

    explicit QuickPromise(const Sequence<T>& s)
        : sequence_(s),
          truth_(
              s.template iterate<Wider>([](Wider a, Wider x, Wider sum) { return a * x + sum; })),
          loop_(s.by_loop()) {
        Real largest = 0;
        for (const Wider value : truth_) largest = std::max(largest, std::abs(value));
        allowed_ =
            10 * error(loop_) + static_cast<Real>(s.size() + 8) * largest * detail::epsilon<T>;
    }

    bool applies() const { return std::isfinite(allowed_); }
    const std::vector<Wider>& truth() const { return truth_; }

    /// Of the last x.size() values. A near miss is settled in 128 bits.
    template <class Number>
    double share(const std::vector<Number>& x) const {
        const Real worst = error(x);
        if (worst == 0) return 0;
        return worst < allowed_ / 2 ? static_cast<double>(worst / allowed_)
                                    : Promise(sequence_).share(x);
    }

    static Wider widened(T mantissa, std::int64_t exponent) {
        const auto power = static_cast<int>(std::clamp<std::int64_t>(exponent, -20'000, 20'000));
        return Wider(mantissa) * std::ldexp(Real{1}, power);
    }
    static std::vector<Wider> widened(const LastValues<T>& end) {
        return {widened(end.previous, end.exponent), widened(end.last, end.exponent)};
    }

private:
    template <class Number>
    Real error(const std::vector<Number>& x) const {
        Real worst = 0;
        for (std::size_t i = 0; i < x.size(); ++i) {
            const Real miss = std::abs(Wider(x[i]) - truth_[truth_.size() - x.size() + i]);
            if (std::isnan(miss)) return HUGE_VAL;
            worst = std::max(worst, miss);
        }
        return worst;
    }

    const Sequence<T>& sequence_;
    std::vector<Wider> truth_;
    std::vector<T> loop_;
    Real allowed_ = 0;
};

/// A transfer's error, as a share of n·eps + √eps of the larger of its start and its result.
template <class T, class Number>
double transfer_share(const Sequence<T>& s, const LastValues<T>& end,
                      const std::vector<Number>& truth) {
    long double size = s.c.empty() ? 0 : std::numeric_limits<detail::RealOf<T>>::min();
    long double error = 0;
    for (const std::size_t j : {0, 1}) {
        const Exact right = truth[s.size() + j];
        const Exact found =
            Exact(j == 0 ? end.previous : end.last).times_power_of_two(end.exponent);
        size = std::max({size, Exact(s.start[j]).modulus(), right.modulus()});
        error = std::max((found - right).modulus(), error);
    }
    const long double eps = detail::epsilon<T>;
    return error == 0 ? 0 : static_cast<double>(error / size / (s.size() * eps + std::sqrt(eps)));
}

template <class T>
class Fuzzer {
public:
    void run(std::uint64_t seed, bool is_short = false) {
        const Sequence<T> s = RegimeJumps<T>(seed, is_short).sequence;
        const QuickPromise<T> promise(s);
        if (!promise.applies()) return;
        INFO(s.name, ", order ", s.order(), ", n = ", s.size());
        ++runs_;
        std::vector<T> x(s.size() + s.order());
        all_values(s.general(), s.start, x);
        record("long form", promise.share(x));
        std::vector<typename QuickPromise<T>::Wider> ends;
        for (const Scaled<T> end : last_values(s.general(), s.start))
            ends.push_back(promise.widened(end.mantissa, end.exponent));
        record("short form", promise.share(ends));
        run_forced_strips(s, promise);
        if (s.order() != 2) return;
        run_other_form(s, promise, static_cast<std::size_t>(seed % 5));
        run_other_sources(s, promise, seed);
        if (seed % 4 == 2) run_transfers(s, promise, static_cast<std::size_t>(seed / 2 % 3));
    }

    std::size_t runs() const { return runs_; }

    /// A transfer that refused everything would never be wrong. These recurrences seldom cancel.
    void check_refusals() const {
        CHECK(transfers_ > 0);
        CHECK(refusals_ <= transfers_ / 50);
    }

    void print() const {
        std::printf(
            "%zu runs, %zu by strips, worst share of the promise %.3f; "
            "%zu transfers, %zu refused, worst share %.3f\n",
            runs_, by_strips_, worst_, transfers_, refusals_, worst_transfer_);
    }

private:
    void record(const std::string& form, double share) {
        worst_ = std::max(worst_, share);
        CHECK_MESSAGE(share <= 1, form);
    }

    /// The guard must hold wherever a recurrence can be cut, whatever the crossovers are.
    void run_forced_strips(const Sequence<T>& s, const QuickPromise<T>& promise) {
        const OrderKRecurrence<T> r = s.general();
        const Plan forced = plan_for(describe(r), Form::prepared, {});
        if (forced.method != Method::strips) return;
        const auto [method, x] = long_form_by(forced, s);
        record("long form by strips", promise.share(x));
        by_strips_ += method == Method::strips ? 1 : 0;
        const LoopState<T> end = short_form_by(forced, s).state;
        std::vector<typename QuickPromise<T>::Wider> ends;
        ends.reserve(s.order());
        for (std::size_t j = 0; j < s.order(); ++j)
            ends.push_back(promise.widened(end.values[j], end.exponent));
        record("short form by strips", promise.share(ends));
    }

    void run_other_form(const Sequence<T>& s, const QuickPromise<T>& promise, std::size_t form) {
        const T x0 = s.start[0], x1 = s.start[1];
        std::vector<T> x(s.size() + 2), c = s.c;
        c.resize(s.size());
        LastValues<T> end;
        if (form == 0) {
            const PackedRecurrence packed(s.view());
            all_values(packed, x0, x1, x);
            end = last_values(packed, x0, x1);
        } else if (form == 1) {
            const RecurrenceBases bases(Recurrence(s.terms[0], s.terms[1]));
            all_values(bases, c, x0, x1, x);
            end = last_values(bases, c, x0, x1);
        } else if (form == 2) {
            Sequence<T> reversed = s;
            for (auto* array : {&reversed.terms[0], &reversed.terms[1], &reversed.c})
                std::ranges::reverse(*array);
            all_values(reversed.view().backward(), x0, x1, x);
            std::ranges::reverse(x);
            end = last_values(reversed.view().backward(), x0, x1);
        } else {
            std::ranges::copy(c, x.begin());
            all_values(Recurrence(s.terms[0], s.terms[1], std::span(x).first(s.size())), x0, x1, x);
            end = last_values(s.view(), x0, x1, {.layout = Layout::paired_bases});
        }
        record("other long form", promise.share(x));
        record("other short form", promise.share(promise.widened(end)));
    }

    /// A formula, a family of one member or of several, and the long form with exponents.
    void run_other_sources(const Sequence<T>& s, const QuickPromise<T>& promise,
                           std::uint64_t seed) {
        if constexpr (has_formula_probes<T>) {
            record("long form of a formula", promise.share(values_as_formula(s)));
            record("short form of a formula", promise.share(promise.widened(run_as_formula(s))));
        }
        const AsFamily family(s, seed % 2 == 0 ? 1 : 2 + seed / 2 % 4);
        record("long form of a family", promise.share(family.values()));
        record("short form of a family", promise.share(promise.widened(family.end())));
        if (seed % 3 != 0) return;
        std::vector<T> mantissas(s.size() + 2);
        std::vector<std::int64_t> exponents(s.size() + 2);
        all_values(s.view(), s.start[0], s.start[1], mantissas, exponents);
        std::vector<typename QuickPromise<T>::Wider> x(mantissas.begin(), mantissas.end());
        for (std::size_t i = 0; i < x.size(); ++i) {
            if (exponents[i] != 0) x[i] = promise.widened(mantissas[i], exponents[i]);
        }
        record("long form with exponents", promise.share(x));
    }

    /// A transfer that answers is within n·eps + √eps of the larger of its start and its result.
    void run_transfers(const Sequence<T>& s, const QuickPromise<T>& promise, std::size_t cuts) {
        Random random(s.size());
        Transfer<T> whole;
        for (std::size_t piece = 0, first = 0; piece <= cuts; ++piece) {
            const std::size_t left = s.size() - first;
            const std::size_t rows = piece == cuts ? left : random.below(left + 1);
            whole = whole.then(Transfer(s.view(first, rows)));
            first += rows;
        }
        ++transfers_;
        LastValues<T> end;
        try {
            end = whole.apply(s.start[0], s.start[1]);
        } catch (const NumericalFailure&) {
            ++refusals_;
            return;
        }
        double share = transfer_share(s, end, promise.truth());
        if (!(share < 0.25)) share = transfer_share(s, end, s.exactly());
        worst_transfer_ = std::max(worst_transfer_, share);
        CHECK_MESSAGE(share <= 1, "transfer");
    }

    std::size_t runs_ = 0, by_strips_ = 0, transfers_ = 0, refusals_ = 0;
    double worst_ = 0, worst_transfer_ = 0;
};

TEST_CASE_TEMPLATE("coefficients that jump between regimes", T, float, double, std::complex<float>,
                   std::complex<double>) {
    const std::uint64_t runs =
        setting("STRIPWISE_FUZZ_RUNS", 1000) / (detail::is_complex<T> ? 10 : 1);
    Fuzzer<T> fuzzer;
    for (std::uint64_t seed = setting("STRIPWISE_FUZZ_SEED", 1); fuzzer.runs() < runs; ++seed) {
        fuzzer.run(seed);
        fuzzer.run(seed, true);
    }
    fuzzer.print();
    fuzzer.check_refusals();
}

TEST_CASE("a transfer refuses a minimal solution once another has outgrown it, and not before") {
    for (std::uint64_t seed = 1; seed <= 200; ++seed) {
        Random random(seed);
        const std::size_t n = 100 + random.below(4000);
        // The roots are ρ and 1/2, and the start is on the second. Roundings grow by ρⁿ.
        const double growth = std::pow(10.0, random.uniform(0, 20)),
                     root = std::pow(growth, 1 / static_cast<double>(n));
        const Sequence<double> s = fixed<double>("", n, root + 0.5, -root / 2, 1, 0.5);
        INFO("n = ", n, ", growth ", growth);
        try {
            const LastValues<double> end = Transfer(s.view()).apply(1, 0.5);
            CHECK(transfer_share(s, end, s.exactly()) <= 1);
            CHECK(growth < 1e12);
        } catch (const NumericalFailure&) {
            CHECK(growth > 1e4);
        }
    }
}

// Each of these has missed the promise under a weaker test, on some instruction set.
TEST_CASE("runs that are hard to judge") {
    const auto check = [](std::initializer_list<int> in_float,
                          std::initializer_list<int> in_double) {
        for (const int seed : in_float) Fuzzer<float>().run(seed);
        for (const int seed : in_double) Fuzzer<double>().run(seed);
    };
    SUBCASE("the last pass is near a double root") { check({7161}, {23489, 17608}); }
    SUBCASE("the bases cancel within a strip, and their ends do not show it") {
        check({9576, 21573}, {644, 697, 2990});
    }
    SUBCASE("a high order repeats one rounding") { check({21606}, {10187}); }
    SUBCASE("a burst between two samples sets the peak") {
        check({}, {524, 1586, 8064, 8395, 8764, 13878});
    }
    SUBCASE("differences overflow where values do not") { check({12997}, {}); }
    SUBCASE("a strip in difference form leaves its double root") {
        check({8382, 40651}, {44308, 85202, 104453, 195546});
    }
    SUBCASE("errors grow within a strip") { check({47689, 52660}, {13417, 14999, 50534}); }
    SUBCASE("a steady solution repeats its roundings") { check({117150, 40568}, {}); }
    SUBCASE("the many short strips of a formula repeat one error") {
        for (const int seed : {82256, 198258}) Fuzzer<float>().run(seed, true);
        for (const int seed : {11067, 15384}) Fuzzer<std::complex<float>>().run(seed, true);
    }
    SUBCASE("a solution of zeros has bases that grow") { check({125511}, {}); }
    SUBCASE("Dekker's halves of a value overflow") { check({1219, 2588}, {}); }
    SUBCASE("only the last steps are near a double root") { check({}, {42367}); }
    SUBCASE("transfers") { check({2570, 4294, 5714, 9242, 45250}, {1494, 10222, 18234}); }
}

TEST_CASE("waves that jump between the two double roots") {
    using Stretches = std::initializer_list<std::pair<std::size_t, double>>;
    for (const Stretches stretches :
         {Stretches{{127, -0.3345},
                    {202, 1.9926},
                    {93, -1.9898},
                    {240, 1.9999},
                    {85, 1.9993},
                    {301, -1.2429},
                    {90, -1.9986}},
          Stretches{{5, 2},
                    {56, -1.9963},
                    {105, -1.5935},
                    {43, 1.997},
                    {158, 1.9852},
                    {136, -0.0468},
                    {201, -1.9862}},
          Stretches{{552, -0.3716}, {292, -1.5453}, {193, 1.9898}, {87, 1.9991}},
          Stretches{{1, -0.9281},
                    {132, -1.9996},
                    {152, -1.9962},
                    {37, -1.9848},
                    {5, -0.1511},
                    {194, 2}}}) {
        Sequence<double> s{"", {{}, {}}, {}, {1, 1}};
        for (const auto& [rows, a] : stretches) s.terms[0].insert(s.terms[0].end(), rows, a);
        s.terms[1].assign(s.size(), -1);
        std::vector<double> x(s.size() + 2);
        all_values(s.view(), 1, 1, x);
        const Promise promise(s);
        CHECK(promise.share(x) <= 1);
        CHECK(promise.share(last_values(s.view(), 1, 1)) <= 1);
    }
}

}  // namespace
}  // namespace stripwise::testing
