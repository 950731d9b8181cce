// The jobs on symmetric matrices.
#include "baselines/sturm_loops.hpp"
#include "support/matrix_collection.hpp"
#include "symmetric.hpp"

namespace stripwise::bench {
namespace {

template <class T>
void measure_all(const Measure& measure, const Case& input, const Symmetric<T>& m) {
    const SymmetricTridiagonal<T> t = m.view();
    std::vector<T> values(m.size());
    measure(input, timed([&] { return eigenvalues(t, All{}, values); }), {{"sterf", sterf_on(m)}});
}

void survey_all(const Measure& measure) {
    std::vector<std::size_t> all = sizes(least_rows, 1025, true);
    all.push_back(2048);
    for_each_case(symmetric_families(), all, [&]<class T>(const Case& input, auto& family, T) {
        measure_all(measure, input, family.template make<T>(input));
    });
}

void survey_collection(const Measure& measure) {
    for (const Symmetric<>& m : testing::matrix_collection()) {
        if (m.size() < least_rows) continue;
        measure_all(measure, {m.name, m.size(), 0, "double"}, m);
        measure_all(measure, {m.name, m.size(), 0, "float"},
                    m.as<float>(static_cast<double>(1 / m.norm())));
    }
}

/// Matrices end to end. Those of a random family all differ.
void survey_batch(const Measure& measure) {
    for_each_case(
        symmetric_families(), sizes(least_rows_in_batch, 128),
        [&]<class T>(const Case& input, auto& family, T) {
            const std::size_t n = input.n, count = n <= 8 ? 10'000 : 100'000 / (n * n);
            Symmetric<T> all;
            for (std::size_t s = 0; s < count; ++s) {
                const Symmetric<T> m =
                    family.template make<T>({input.family, n, input.seed * count + s, ""});
                all.d.insert(all.d.end(), m.d.begin(), m.d.end());
                all.e.insert(all.e.end(), m.e.begin(), m.e.end());
            }
            const SymmetricTridiagonalBatch batch(all.d, all.e, {n, count});
            std::vector<T> values(n * count);
            measure(input, timed([&] { eigenvalues(batch, values); }),
                    {{"sterf", timed_on_copies(all, 2 * values.size(), [&](Symmetric<T>& own) {
                          for (std::size_t s = 0; s < count; ++s)
                              sterf(n, &own.d[s * n], &own.e[s * (n - 1)]);
                      })}});
        });
}

/// `count` eigenvalues, from a share of the way up the spectrum.
void survey_some(const Measure& measure, const std::vector<SymmetricFamily>& families,
                 const std::vector<std::size_t>& all, std::size_t count, double share) {
    for_each_case(families, all, [&]<class T>(const Case& input, auto& family, T) {
        const Symmetric<T> m = family.template make<T>(input);
        const SymmetricTridiagonal<T> t = m.view();
        const auto first = static_cast<std::size_t>(share * static_cast<double>(input.n - count));
        const Indices indices{first, first + count};
        LapackBisection<T> lapack(m);
        std::vector<T> values(count);
        measure(input, timed([&] { return eigenvalues(t, indices, values); }),
                {{"stebz", timed([&] { return lapack.find(indices); })}});
    });
}

void survey_lowest(const Measure& measure) {
    survey_some(measure, symmetric_families(), sizes(least_rows, 100'000, true), 1, 0);
    survey_some(measure, only(symmetric_families(), {"Laplacian", "Clement", "graded", "random"}),
                {1'000'000}, 1, 0);
    survey_some(measure, only(symmetric_families(), {"Clement"}), {10'000'000}, 1, 0);
}

void survey_count(const Measure& measure) {
    for_each_case(symmetric_families(), sizes(least_rows, 1'000'000),
                  [&]<class T>(const Case& input, auto& family, T) {
                      Symmetric<T> m = family.template make<T>(input);
                      const SturmSequence sturm(m.view());
                      const auto shift = static_cast<T>(0.137 * m.norm());
                      for (T& entry : m.e) entry *= entry;
                      measure(input, timed([&] { return sturm.count_below(shift); }),
                              {{"loop", timed([&] { return quotient_loop(m.d, m.e, shift); })}});
                  });
}

void survey_determinant(const Measure& measure) {
    for_each_case(symmetric_families(), sizes(least_rows, 1'000'000),
                  [&]<class T>(const Case& input, auto& family, T) {
                      const Symmetric<T> m = family.template make<T>(input);
                      const SymmetricTridiagonal<T> t = m.view();
                      const auto shift = static_cast<T>(0.137 * m.norm());
                      measure(input, timed([&] { return determinant(t, shift); }),
                              {{"loop", timed([&] { return determinant_loop(m.d, m.e, shift); })}});
                  });
}

}  // namespace

std::vector<Job> eigenvalue_jobs() {
    const auto some = [](std::size_t count, double share) {
        return [=](const Measure& measure) {
            survey_some(measure, symmetric_families(), sizes(least_rows, 16'384), count, share);
        };
    };
    const Target one{3, "stebz"};
    return {
        {"all-eigenvalues", survey_all, {{2, "sterf", 0, 256}}},
        {"public-matrices", survey_collection},
        {"eigenvalue-batch", survey_batch, {{5, "sterf", 8, 8}}},
        {"lowest-eigenvalue", survey_lowest, {one, {50, "stebz", 1'000'000, 1'000'000, "random"}}},
        {"inner-eigenvalue", some(1, 0.6), {one}},
        {"lowest-10", some(10, 0)},
        {"count", survey_count},
        {"determinant", survey_determinant, {at_any_width({1.5, "loop", 1000})}}};
}

}  // namespace stripwise::bench
