// Formulas and families. Their lanes, or those of their baselines, are fixed when this file is
// compiled. So it is compiled with the machine's best flags, and on x86 again without AVX-512.
#include <stripwise/formula.hpp>

#include "stripwise/family.hpp"
#include "support/random.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

/// The best scalar loop. It keeps the step's number as a T, which spares it a conversion.
template <bool writes, class T, class Function>
[[gnu::noinline]] T formula_loop(std::size_t n, Function function, T* __restrict x) {
    T older = 1, newer = T{0.3F}, number = 0;
    const auto step = [&](std::size_t i) {
        const auto [a, b, none] = function(number);
        older = std::exchange(newer, std::fma(a, newer, b * older));
        number += 1;
        if (writes) x[i + 2] = newer;
    };
    // Two steps at a time, or GCC puts moves between them.
    std::size_t i = 0;
    for (; i + 2 <= n; i += 2) {
        step(i);
        step(i + 1);
    }
    if (i < n) step(i);
    return older + newer;
}

template <bool writes, class T>
void survey_formulas(const Measure& measure, const char* type) {
    for (const std::size_t n : sizes(1000, writes ? 1'000'000 : 10'000'000)) {
        std::vector<T> x(writes ? n + 2 : 0);
        const auto compare = [&](const char* name, auto function) {
            const Formula r = formula<T>(n, function);
            const auto ours = [&] {
                if constexpr (writes) {
                    all_values(r, 1, T{0.3F}, x);
                } else {
                    return last_values(r, 1, T{0.3F});
                }
            };
            measure(
                {name, n, 0, type}, timed(ours),
                {{"loop", timed([&] { return formula_loop<writes, T>(n, function, x.data()); })}});
        };
        // Under GCC 12, benchmark::DoNotOptimize can lose the value of a number that it may change.
        const volatile T unknown = T{0.3F};
        const T point = unknown, rate = 1 / static_cast<T>(n);
        compare("polynomial", [=, curve = rate * rate](auto i) {
            return Step{4 * point - curve * i * i, T{-1}};
        });
        compare("Legendre", [=](auto i) {
            const auto r = T{1} / (i + T{2});
            return Step{(T{2} - r) * point, r - T{1}};
        });
        compare("cosine", [=, turn = 100 * rate](auto i) {
            using std::cos;
            return Step{point + T{0.1F} * cos(turn * i), T{-1}};
        });
    }
}

template <bool writes>
void survey_formulas(const Measure& measure) {
    survey_formulas<writes, float>(measure, "float");
    survey_formulas<writes, double>(measure, "double");
}

/// The hand-vectorised loops keep this many registers of points in flight.
constexpr std::size_t registers = 4, points = 1000, padded_points = 1024;

template <class T>
struct Vectors {
    typedef T Register
        __attribute__((vector_size(sizeof(xsimd::batch<T>)), aligned(sizeof(T)), may_alias));
    static constexpr std::size_t group = registers * xsimd::batch<T>::size;
};

/// Clenshaw's method for Legendre polynomials.
template <class T>
[[gnu::noinline]] void series_loop(const T* slope, const T* b, const T* c, std::size_t n,
                                   const T* z, T* sums) {
    using V = typename Vectors<T>::Register;
    for (std::size_t first = 0; first < points; first += Vectors<T>::group) {
        const V* own = reinterpret_cast<const V*>(z + first);
        V older[registers]{}, newer[registers]{};
        // The new value takes the place of the older one, so that nothing is moved.
        const auto step = [&](std::size_t i, V* to, const V* from) {
#pragma GCC unroll 4
            for (std::size_t g = 0; g < registers; ++g)
                to[g] = (slope[i] * own[g]) * from[g] + (b[i] * to[g] + c[i]);
        };
        for (std::size_t i = n; i > 0; i -= 2) {
            step(i - 1, older, newer);
            step(i - 2, newer, older);
        }
#pragma GCC unroll 4
        for (std::size_t g = 0; g < registers; ++g)
            reinterpret_cast<V*>(sums + first)[g] = newer[g];
    }
}

/// G ← 1/(z + a + b·G), with one division a level. Real and imaginary parts are in separate arrays.
template <class T>
[[gnu::noinline]] void fraction_loop(const T* a, const T* b, std::size_t n, const T* z, T* green) {
    using V = typename Vectors<T>::Register;
    for (std::size_t first = 0; first < points; first += Vectors<T>::group) {
        const V *energy = reinterpret_cast<const V*>(z + first),
                *width = reinterpret_cast<const V*>(z + padded_points + first);
        V re[registers]{}, im[registers]{};
        for (std::size_t i = n; i-- > 0;) {
#pragma GCC unroll 4
            for (std::size_t g = 0; g < registers; ++g) {
                const V u = energy[g] + a[i] + b[i] * re[g], v = -width[g] - b[i] * im[g];
                const V factor = 1 / (u * u + v * v);
                re[g] = u * factor;
                im[g] = v * factor;
            }
        }
#pragma GCC unroll 4
        for (std::size_t g = 0; g < registers; ++g) {
            reinterpret_cast<V*>(green + first)[g] = re[g];
            reinterpret_cast<V*>(green + padded_points + first)[g] = im[g];
        }
    }
}

struct Family {
    std::string name;
    bool is_random = true;
};

void survey_series(const Measure& measure) {
    for_each_case(
        std::vector{Family{"Legendre"}}, sizes(least_rows, 10'000),
        [&]<class T>(const Case& input, auto&, T) {
            const std::size_t n = input.n;
            testing::Random random(input.seed);
            const std::vector<T> c = random.vector<T>(n), z = random.vector<T>(padded_points);
            std::vector<T> slope(n), b(n), sums(padded_points);
            for (std::size_t k = 0; k < n; ++k) {
                slope[k] = static_cast<T>(2 * k + 1) / static_cast<T>(k + 1);
                b[k] = -static_cast<T>(k + 1) / static_cast<T>(k + 2);
            }
            const RecurrenceFamily series(Recurrence(constant(T{0}, n), b, c).backward(), slope);
            std::vector<LastValues<T>> ends(points);
            measure(input,
                    timed([&] { last_values(series, std::span(z).first(points), 0, 0, ends); }),
                    {{"loop", timed([&] {
                          series_loop(slope.data(), b.data(), c.data(), n, z.data(), sums.data());
                      })}});
        });
}

/// Our side is charged for dividing the last two values too.
void survey_green(const Measure& measure) {
    for_each_case(std::vector{Family{"disordered"}}, sizes(least_rows, 10'000),
                  [&]<class T>(const Case& input, auto&, T) {
                      const std::size_t n = input.n;
                      testing::Random random(input.seed);
                      const std::vector<T> a = random.vector<T>(n, -0.3, 0.3),
                                           b = random.vector<T>(n, -1.4, -0.6);
                      std::vector<T> parts = random.vector<T>(padded_points, -3, 3),
                                     green(2 * padded_points);
                      parts.resize(2 * padded_points, T{0.01F});
                      std::vector<std::complex<T>> z(points), ratios(points);
                      for (std::size_t j = 0; j < points; ++j)
                          z[j] = {parts[j], parts[padded_points + j]};
                      const RecurrenceFamily chain(Recurrence(a, b).backward(), constant(T{1}, n));
                      std::vector<LastValues<std::complex<T>>> ends(points);
                      const auto ours = [&] {
                          last_values(chain, z, 0, 1, ends);
                          for (std::size_t j = 0; j < points; ++j)
                              ratios[j] = ends[j].previous * std::conj(ends[j].last) *
                                          (1 / std::norm(ends[j].last));
                      };
                      measure(input, timed(ours), {{"loop", timed([&] {
                                                        fraction_loop(a.data(), b.data(), n,
                                                                      parts.data(), green.data());
                                                    })}});
                  });
}

}  // namespace

std::vector<Job> FORMULA_JOBS() {
    const auto from = [](std::size_t least, double ratio, const char* family,
                         std::size_t most = any_size) {
        return at_any_width({ratio, "loop", least, most, family});
    };
    return {{"formula-short",
             survey_formulas<false>,
             {from(10'000, 4.5, "polynomial"), from(10'000, 1.6, "Legendre"),
              from(10'000, 3, "cosine")}},
            {"formula-long", survey_formulas<true>, {from(10'000, 2.2, "polynomial", 100'000)}},
            {"series", survey_series},
            {"green-function", survey_green, {from(0, 1, "")}}};
}

}  // namespace stripwise::bench
