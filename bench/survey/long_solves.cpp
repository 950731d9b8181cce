// One definite matrix with many columns or a million rows, against tuned loops and LAPACK.
#include "baselines/lapack.hpp"
#include "baselines/line_loops.hpp"
#include "systems.hpp"

namespace stripwise::bench {
namespace {

constexpr std::size_t million = 1'000'000;

std::vector<SystemFamily> definite_families() {
    return only(system_families(), {"Poisson", "Crank-Nicolson", "spline"});
}

/// A matrix with an entry of each diagonal in every row, and its factors for the loops.
template <class T>
class LoopMatrix {
public:
    LoopMatrix(const testing::Banded<T>& m, bool from_both_ends)
        : lower_(m.lower),
          diagonal_(m.diagonal),
          upper_(m.upper),
          multipliers_(m.size()),
          inverses_(m.size()),
          ratios_(m.size()) {
        const std::size_t n = m.size(), from_top = from_both_ends ? n / 2 : n;
        lower_.insert(lower_.begin(), 0);
        upper_.push_back(0);
        T ratio = 0;
        const auto take = [&](std::size_t i, T behind, T ahead) {
            inverses_[i] = 1 / (diagonal_[i] - behind * ratio);
            multipliers_[i] = behind * inverses_[i];
            ratios_[i] = ratio = ahead * inverses_[i];
        };
        for (std::size_t i = 0; i < from_top; ++i) take(i, lower_[i], upper_[i]);
        for (std::size_t i = n; i-- > from_top;) take(i, upper_[i], lower_[i]);
    }

    Diagonals<T> diagonals() const { return {lower_.data(), diagonal_.data(), upper_.data()}; }
    Diagonals<T> factors() const { return {multipliers_.data(), inverses_.data(), ratios_.data()}; }

private:
    std::vector<T> lower_, diagonal_, upper_, multipliers_, inverses_, ratios_;
};

/// Times solve(rhs, x), in place on copies of rhs, or into an array of its own.
template <class T, class Solve>
Trial timed_solve(const std::vector<T>& rhs, bool in_place, Solve solve) {
    if (in_place)
        return warmed(
            timed_on_copies(rhs, rhs.size(), [=](std::vector<T>& own) { solve(own, own); }));
    return warmed(
        timed([&rhs, solve, x = std::make_shared<std::vector<T>>(rhs.size())] { solve(rhs, *x); }));
}

template <class T>
Baseline pttrs_on(const System<T>& s, std::size_t columns) {
    return {"pttrs", timed_on_copies(s.rhs, s.rhs.size(),
                                     [columns, factors = DefiniteFactors(s.m)](std::vector<T>& x) {
                                         factors.solve(x.data(), columns);
                                     })};
}

void survey_columns(const Measure& measure, bool in_place) {
    for (const std::size_t count : {8, 12, 16, 32, 64}) {
        std::vector<SystemFamily> families = only(system_families(), {"Poisson", "spline"});
        for (SystemFamily& family : families) family.name += " by " + std::to_string(count);
        for_each_case(
            families, {100, 1000, 10'000, 100'000},
            [&]<class T>(const Case& input, auto& family, T) {
                const std::size_t n = input.n;
                const System<T> s = family.template make<T>(input, count);
                const Factorization factors(s.m.view());
                const LoopMatrix<T> own(s.m, false);
                const auto loop = [&](const std::vector<T>& rhs, std::vector<T>& x) {
                    for (std::size_t k = 0; k < count; k += 4)
                        substitute_by_four<true>(own.factors(), &rhs[k * n], &x[k * n], n, n);
                };
                measure(input,
                        timed_solve(s.rhs, in_place,
                                    [&](auto& rhs, auto& x) {
                                        factors.solve(rhs, x, Columns{count, n});
                                    }),
                        {{"loop", timed_solve(s.rhs, in_place, loop)}, pttrs_on(s, count)});
            });
    }
}

void survey_once(const Measure& measure, bool in_place) {
    for_each_case(definite_families(), {million}, [&]<class T>(const Case& input, auto& family, T) {
        const System<T> s = family.template make<T>(input);
        const LoopMatrix<T> own(s.m, true);
        std::vector<T> ratios(million);
        const auto loop = [&](const std::vector<T>& rhs, std::vector<T>& x) {
            thomas_from_both_ends(own.diagonals(), rhs.data(), x.data(), ratios.data(), million);
        };
        std::vector<Baseline> baselines{{"loop", timed_solve(s.rhs, in_place, loop)}};
#if defined(STRIPWISE_HAVE_MKL)
        baselines.push_back({"dtsvb", timed_on_copies(s, 4 * million, [](System<T>& copy) {
                                 return dtsvb(million, copy.m.lower.data(), copy.m.diagonal.data(),
                                              copy.m.upper.data(), copy.rhs.data());
                             })});
#endif
        measure(
            input,
            timed_solve(s.rhs, in_place, [&](auto& rhs, auto& x) { solve(s.m.view(), rhs, x); }),
            baselines);
    });
}

void survey_factored(const Measure& measure, bool in_place) {
    for_each_case(definite_families(), {million}, [&]<class T>(const Case& input, auto& family, T) {
        const System<T> s = family.template make<T>(input);
        const Factorization factors(s.m.view());
        const LoopMatrix<T> own(s.m, true);
        const auto loop = [&](const std::vector<T>& rhs, std::vector<T>& x) {
            substitute_from_both_ends(own.factors(), rhs.data(), x.data(), million);
        };
        measure(input,
                timed_solve(s.rhs, in_place, [&](auto& rhs, auto& x) { factors.solve(rhs, x); }),
                {{"loop", timed_solve(s.rhs, in_place, loop)}, pttrs_on(s, 1)});
    });
}

/// Factoring ten million rows, against ten times the time for one million.
void survey_factor_growth(const Measure& measure) {
    for_each_case(
        definite_families(), {10 * million}, [&]<class T>(const Case& input, auto& family, T) {
            const System<T> all = family.template make<T>(input),
                            tenth = family.template make<T>({"", million, input.seed, ""});
            const Trial on_tenth = timed([&] { return Factorization(tenth.m.view()); });
            measure(input, warmed(timed([&] { return Factorization(all.m.view()); })),
                    {{"10 tenths", [&] {
                          return 10 * std::min({on_tenth(), on_tenth(), on_tenth()});
                      }}});
        });
}

}  // namespace

std::vector<Job> long_solve_jobs() {
    std::vector<Job> jobs;
    for (const bool in_place : {false, true}) {
        const auto add = [&](const std::string& name, auto survey) {
            jobs.push_back({in_place ? name + "-in-place" : name,
                            [=](const Measure& measure) { survey(measure, in_place); },
                            {},
                            1});
        };
        add("columns", survey_columns);
        add("million", survey_once);
        add("million-kept", survey_factored);
    }
    jobs.push_back({"factor-growth", survey_factor_growth});
    return jobs;
}

}  // namespace stripwise::bench
