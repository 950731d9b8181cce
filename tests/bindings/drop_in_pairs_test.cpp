// xSTEDC, xSTEMR and xSTEIN against extended precision.
#include <numeric>

#include "drop_in_calls.hpp"
#include "support/eigen_oracle.hpp"

using Wide = std::int64_t;

extern "C" {
void dstebz_64_(const char*, const char*, const Wide*, const double*, const double*, const Wide*,
                const Wide*, const double*, const double*, const double*, Wide*, Wide*, double*,
                Wide*, Wide*, double*, Wide*, Wide*);
void dstein_64_(const Wide*, const double*, const double*, const Wide*, const double*, const Wide*,
                const Wide*, double*, const Wide*, double*, Wide*, Wide*, Wide*);
void scipy_dstemr_64_(const char*, const char*, const Wide*, const double*, const double*,
                      const double*, const double*, const Wide*, const Wide*, Wide*, double*,
                      double*, const Wide*, const Wide*, Wide*, Wide*, double*, const Wide*, Wide*,
                      const Wide*, Wide*);
void scipy_dgttrs_64_(const char*, const Wide*, const Wide*, const double*, const double*,
                      const double*, const double*, const Wide*, double*, const Wide*, Wide*);
}

namespace stripwise::testing {
namespace {

/// Eigenpairs::vector would need the library itself.
template <class T>
std::span<const T> vector_of(const Eigenpairs<T>& pairs, std::size_t k) {
    const std::size_t n = pairs.vectors.size() / pairs.values.size();
    return std::span(pairs.vectors).subspan(k * n, n);
}

/// The values are those from `first` on, in any order.
template <class T>
void check_pairs(const Symmetric<T>& m, const Eigenpairs<T>& pairs, std::size_t first = 0) {
    std::vector<T> values = pairs.values;
    std::ranges::sort(values);
    const long double error = (8 + m.size() / 4.0L) * m.unit();
    for (std::size_t k = 0; k < values.size(); ++k)
        REQUIRE(encloses(m, first + k, values[k] - error, values[k] + error));
    CHECK(loss_of_orthogonality(pairs) <= 30);
    CHECK(worst_residual(m, pairs) <= 30);
}

template <class T, class Around = decltype(directly)>
void check_stedc(const Symmetric<T>& m, const Around& around = directly) {
    const std::size_t n = m.size();
    const Eigenpairs<T> pairs = stedc<T>("I", m, {}, around);
    CHECK(std::ranges::is_sorted(pairs.values));
    check_pairs(m, pairs);

    // Row i of the product is row i + 1 of the vectors.
    std::vector<T> shift(n * n);
    for (std::size_t i = 0; i < n; ++i) shift[(i + 1) % n * n + i] = 1;
    Eigenpairs<T> product = stedc("V", m, shift, around);
    for (auto column = product.vectors.begin(); column != product.vectors.end(); column += n)
        std::rotate(column, column + n - 1, column + n);
    check_pairs(m, product);
}

template <class T, class Around = decltype(directly)>
void check_stemr(const Symmetric<T>& m, Stemr<T> call, const char* range, std::size_t first,
                 std::size_t count, const Around& around = directly) {
    const Stemr<T> result = Stemr<T>(call).run("V", range, m, around);
    REQUIRE(result.info == 0);
    REQUIRE(result.pairs.values.size() == count);
    CHECK(std::ranges::is_sorted(result.pairs.values));
    check_pairs(m, result.pairs, first);
    for (std::size_t k = 0; k < count; ++k) {
        const std::span<const T> z = vector_of(result.pairs, k);
        const int top = result.isuppz[2 * k], bottom = result.isuppz[2 * k + 1];
        CHECK((z[top - 1] != 0 && z[bottom - 1] != 0));
        CHECK(std::count(z.begin(), z.begin() + top, 0) == top - 1);
        CHECK(std::count(z.begin() + bottom, z.end(), 0) == m.size() - bottom);
    }
    const std::vector<T> values = call.run("N", range, m, around).pairs.values;
    CHECK((values.size() == count && worst_error(m, values, first) <= 8));
}

template <class T, class Around = decltype(directly)>
Eigenpairs<T> our_stein(const Symmetric<T>& m, const Stebz<T>& values,
                        const Around& around = directly) {
    return stein(by_type<T>(sstein_, dstein_), m, values, around);
}

template <class T, class Around = decltype(directly)>
void check_all_three(const Symmetric<T>& m, const Around& around = directly) {
    const int n = static_cast<int>(m.size()), first = n / 3, last = n - n / 4;
    check_stedc(m, around);
    check_stemr<T>(m, {.tryrac = 1}, "A", 0, n, around);
    check_stemr<T>(m, {.il = first + 1, .iu = last}, "I", first, last - first, around);
    for (const int top : {first + 1, std::min(first + 3, n), last}) {
        const Stebz<T> values = Stebz<T>{.il = first + 1, .iu = top}.run("I", "B", m);
        check_pairs(m, our_stein(m, values, around), first);
    }
}

TEST_CASE_TEMPLATE("pairs of every family, on both sides of each change of method", T, float,
                   double) {
    for (const std::size_t n : {1, 2, 3, 8, 9, 25, 26, 33, 97, 200}) {
        for (const Symmetric<>& family : symmetric_families(n)) {
            INFO(family.name);
            check_all_three(family.as<T>());
        }
    }
    check_all_three(lanczos(40, 200).as<T>());
    CHECK(stedc<T>("I", {}).values.empty());
    CHECK(Stemr<T>{}.run("V", "A", {}).pairs.values.empty());
}

TEST_CASE_TEMPLATE("pairs of matrices near overflow and underflow", T, float, double) {
    const double extreme = by_type<T>(1e30, 1e300);
    for (const double scale : {extreme, std::sqrt(extreme), 1 / std::sqrt(extreme), 1 / extreme}) {
        for (const std::size_t n : {2, 7, 40}) {
            INFO(scale, ", ", n);
            check_all_three(random_symmetric(n).as<T>(scale));
        }
    }
}

TEST_CASE_TEMPLATE("stemr puts an eigenvalue on the end of an interval in the one below", T, float,
                   double) {
    const Symmetric<T> ones{"", {1, 1}, {1}}, diagonal{"", {3, 1, 2, 2}, {0, 0, 0}};
    check_stemr<T>(ones, {.vl = -1, .vu = 0}, "V", 0, 1);
    check_stemr<T>(ones, {.vl = 0, .vu = 3}, "V", 1, 1);
    check_stemr<T>(diagonal, {.vl = 1, .vu = 2}, "V", 1, 2);
    check_stemr<T>(diagonal, {.vl = 3, .vu = 4}, "V", 4, 0);
    check_stemr<T>(clement(41).as<T>(), {.vl = -5, .vu = 7}, "V", 18, 6);
}

TEST_CASE_TEMPLATE("graded matrices keep their small eigenvalues, and their vectors", T, float,
                   double) {
    for (const std::size_t n : {2, 3, 20, 60}) {
        Symmetric<T> m = graded(n, by_type<T>(14, 30)).template as<T>();
        for (int turn = 0; turn < 2; ++turn, std::ranges::reverse(m.d), std::ranges::reverse(m.e)) {
            INFO(m.name, ", turn ", turn);
            const auto check = [&](const Eigenpairs<T>& pairs) {
                for (std::size_t k = 0; k < pairs.values.size(); ++k) {
                    // Rayleigh's quotient is right only if the vector is this value's own.
                    const std::span<const T> z = vector_of(pairs, k);
                    long double quotient = 0;
                    for (std::size_t i = 0; i < n; ++i)
                        quotient += z[i] * (1.0L * m.d[i] * z[i] +
                                            (i > 0 ? 2.0L * m.e[i - 1] * z[i - 1] : 0));
                    const long double value = pairs.values[k],
                                      error = 64 * detail::epsilon<T> * value;
                    CHECK(encloses(m, k, value - error, value + error));
                    CHECK(std::abs(quotient - value) <= value / 1000);
                }
            };
            const Stemr<T> relative = Stemr<T>{.tryrac = 1}.run("V", "A", m);
            CHECK(relative.tryrac == 1);
            check(relative.pairs);
            if (n <= 25) check(stedc("I", m));
            for (const int count : {1, static_cast<int>(n + 1) / 2}) {
                check(our_stein(
                    m,
                    Stebz<T>{.abstol = 2 * std::numeric_limits<T>::min(), .il = 1, .iu = count}.run(
                        "I", "B", m)));
            }
        }
    }
    CHECK(Stemr<T>{.tryrac = 1}.run("N", "A", laplacian(9).as<T>()).tryrac == 0);
}

TEST_CASE_TEMPLATE("a small stedc keeps the values of any graded definite matrix", T, float,
                   double) {
    if (!library_runs()) return;
    Random random(23);
    for (int trial = 0; trial < 400; ++trial) {
        const std::size_t n = 3 + trial % 23;
        std::vector<double> roots = random.vector(n, by_type<T>(-8, -40), 0);
        if (trial % 2 == 0) std::ranges::sort(roots);
        const auto root = [&](double i) {
            return std::pow(10, roots[static_cast<std::size_t>(i)]);
        };
        const Symmetric<T> m = generate(
                                   "", n, [&](double i) { return 2.5 * root(i) * root(i); },
                                   [&](double i) { return -root(i) * root(i + 1); })
                                   .template as<T>(trial % 3 == 0 ? -1 : 1);
        const std::vector<T> values = stedc("I", m).values;
        for (std::size_t k = 0; k < n; ++k) {
            const long double error = std::abs(values[k]) * by_type<T>(1e-2, 1e-5);
            CHECK(encloses(m, k, values[k] - error, values[k] + error));
        }
    }
}

TEST_CASE_TEMPLATE("stein takes any choice of values, however rough", T, float, double) {
    Random random(17);
    for (const Symmetric<>& family : symmetric_families(90)) {
        const Symmetric<T> m = family.as<T>();
        const Stebz<T> all = Stebz<T>{}.run("A", "B", m);
        for (const std::size_t one_in : {2, 7, 30}) {
            INFO(m.name, ", one in ", one_in);
            Stebz<T> some{.isplit = all.isplit};
            for (std::size_t k = 0; k < all.w.size(); ++k) {
                if (random.below(one_in) != 0) continue;
                some.w.push_back(all.w[k]);
                some.iblock.push_back(all.iblock[k]);
            }
            const Eigenpairs<T> pairs = our_stein(m, some);
            CHECK(loss_of_orthogonality(pairs) <= 30);
            CHECK(worst_residual(m, pairs) <= 30);
        }
    }
    const Symmetric<T> m = clement(51).as<T>();
    for (const std::vector<T>& exact : {std::vector<T>{-50, 8}, {-50, -48, -20, 0, 2, 30, 50}}) {
        Stebz<T> rough{.w = exact, .iblock = std::vector<int>(exact.size(), 1), .isplit = {51}};
        for (T& value : rough.w) value += static_cast<T>(random.uniform(-0.2, 0.2));
        const Eigenpairs<T> pairs{exact, our_stein(m, rough).vectors};
        CHECK(worst_residual(m, pairs) <= 30);
        for (std::size_t k = 0; k < exact.size(); ++k)
            CHECK(std::ranges::max(vector_of(pairs, k)) >= -std::ranges::min(vector_of(pairs, k)));
    }
}

TEST_CASE_TEMPLATE("stein does not stray from a cluster to another eigenvalue", T, float, double) {
    const auto check = [](const Symmetric<T>& m) {
        check_pairs(m, our_stein(m, Stebz<T>{}.run("A", "B", m)));
        check_pairs(m, our_stein(m, Stebz<T>{.il = 1, .iu = 2}.run("I", "B", m)));
    };
    check(Symmetric<float>{
        "", {-1.1920929e-07F, 0.267576873F, 0.732422769F}, {-7.4505806e-09F, -0.442695737F}}
              .as<T>());
    // What the reduction leaves of a matrix of rank 1, with noise of about one rounding.
    Random random(29);
    for (int trial = 0; trial < 20'000; ++trial) {
        INFO("trial ", trial);
        const auto noise = [&](double) {
            return detail::epsilon<T> * std::round(random.uniform(-16, 16)) / (1 << trial % 7);
        };
        Symmetric<> m = generate("", 3 + trial % 3, noise, noise);
        const double angle = random.uniform(0, 3);
        const std::size_t row = random.below(m.e.size());
        m.d[row] = std::cos(angle) * std::cos(angle);
        m.d[row + 1] = std::sin(angle) * std::sin(angle);
        m.e[row] = std::cos(angle) * std::sin(angle);
        check(m.as<T>());
    }
}

TEST_CASE_TEMPLATE("pairs survive the failure of any allocation", T, float, double) {
    const Symmetric<T> m = glued_wilkinson(42, 1e-8).as<T>();
    CHECK(at_each_allocation([&](const auto& around) { check_all_three(m, around); }) > 0);
}

TEST_CASE_TEMPLATE("pairs show the host no trap, no flag and no deep stack", T, float, double) {
    for (const std::size_t n : {5, 30, 101}) {
        for (const Symmetric<>& family : symmetric_families(n)) {
            INFO(family.name);
            check_all_three(family.as<T>(), watched);
        }
    }
}

TEST_CASE("the names for 64-bit integers read and write whole integers") {
    const Symmetric<> m{"", {2, 2, 7}, {1, 0, 0}};
    const Wide n = 3, first = 2, one = 1, room = 54, pivots[3] = {2, 2, 3};
    const double zero = 0;
    double w[3], z[9], work[54];
    std::vector<Wide> iblock(3, -1), isplit(3, -1), isuppz(4, -1), ifail(2, -1), iwork(54);
    Wide found = -1, blocks = -1, info = -1, tryrac = 1;
    dstebz_64_("I", "B", &n, &zero, &zero, &first, &n, &zero, m.d.data(), m.e.data(), &found,
               &blocks, w, iblock.data(), isplit.data(), work, iwork.data(), &info);
    CHECK((info == 0 && found == 2 && blocks == 2 && iblock[1] == 2 && isplit[0] == 2 &&
           isplit[1] == 3));
    dstein_64_(&n, m.d.data(), m.e.data(), &found, w, iblock.data(), isplit.data(), z, &n, work,
               iwork.data(), ifail.data(), &info);
    CHECK((info == 0 && ifail == std::vector<Wide>{0, 0} &&
           z[1] == doctest::Approx(std::sqrt(0.5)) && z[5] == 1));
    scipy_dstemr_64_("V", "I", &n, m.d.data(), m.e.data(), &zero, &zero, &first, &n, &found, w, z,
                     &n, &n, isuppz.data(), &tryrac, work, &room, iwork.data(), &room, &info);
    CHECK((info == 0 && std::abs(w[0] - 3) < 1e-14 && isuppz == std::vector<Wide>{1, 2, 3, 3} &&
           iwork[0] == 30));
    std::array<double, 3> b{9, 5, 7};
    scipy_dgttrs_64_("N", &n, &one, m.e.data(), m.d.data(), m.e.data(), &zero, pivots, b.data(), &n,
                     &info);
    CHECK((info == 0 && b == std::array{1.5, 2.0, 1.0}));
}

TEST_CASE("an entry that is not finite gives a positive info, and no plausible result") {
    for (const std::size_t n : {4, 40}) {
        for (const double bad : {double{NAN}, HUGE_VAL}) {
            Symmetric<> m = laplacian(n);
            const Stebz<> values = Stebz<>{.il = 1, .iu = 2}.run("I", "B", m);
            m.e[1] = bad;
            CHECK_THROWS_WITH(stedc("I", m), ("info " + std::to_string(n)).c_str());
            CHECK_THROWS_WITH(our_stein(m, values), "info 2");
            const Stemr<> result = Stemr<>{}.run("V", "A", m);
            CHECK((result.info == 11 && std::isnan(result.pairs.values[0])));
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
