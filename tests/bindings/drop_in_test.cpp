// Linked with the drop-in alone, and with no LAPACK.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include <utility>

#include "drop_in_calls.hpp"
#include "support/eigen_oracle.hpp"

namespace {
std::string complaint;
}

extern "C" void xerbla_(const char* routine, const int* position, std::size_t length) {
    complaint = std::string(routine, length) + " " + std::to_string(*position);
}

namespace stripwise::testing {
namespace {

template <class T>
constexpr T finest = 2 * std::numeric_limits<T>::min();

/// Whether these are eigenvalues from `first` on, within absolute + relative·|λ|.
template <class T>
bool are_within(const Symmetric<T>& m, const std::vector<T>& values, long double absolute,
                long double relative = 0, std::size_t first = 0) {
    for (std::size_t k = 0; k < values.size(); ++k) {
        const long double error = absolute + relative * std::abs(values[k]);
        if (!encloses(m, first + k, values[k] - error, values[k] + error)) return false;
    }
    return std::ranges::is_sorted(values);
}

template <class T, class Around = decltype(directly)>
void check_sterf(const Symmetric<T>& m, const Around& around = directly) {
    CHECK(are_within(m, sterf(m, around), (8 + m.size() / 4.0L) * m.unit()));
}

/// Every range in one order, on at least one row.
template <class T, class Around = decltype(directly)>
void check_stebz(const Symmetric<T>& m, const char* order, T abstol,
                 const Around& around = directly) {
    const auto checked_count = [&](Stebz<T> result, std::size_t first) {
        CHECK(result.info == 0);
        CHECK(result.isplit.back() == m.size());
        if (*order == 'B') {
            CHECK(std::ranges::is_sorted(result.iblock));
            std::ranges::sort(result.w);
        }
        CHECK(are_within(m, result.w, 8 * m.unit() + abstol, 0, first));
        return static_cast<int>(result.w.size());
    };
    const int n = static_cast<int>(m.size()), first = n / 3, last = n - n / 4;
    CHECK(checked_count(Stebz<T>{.abstol = abstol}.run("A", order, m, around), 0) == n);
    Stebz<T> some{.abstol = abstol, .il = first + 1, .iu = last};
    CHECK(checked_count(some.run("I", order, m, around), first) == last - first);
    constexpr T infinity = std::numeric_limits<T>::infinity();
    Stebz<T> low{.vl = -infinity, .vu = m.d[n / 2], .abstol = abstol};
    Stebz<T> high{.vl = low.vu, .vu = infinity, .abstol = abstol};
    const int below = checked_count(low.run("V", order, m, around), 0);
    CHECK(checked_count(high.run("V", order, m, around), below) == n - below);
    CHECK(std::ranges::all_of(low.w, [&](T value) { return value <= low.vu; }));
    CHECK(std::ranges::all_of(high.w, [&](T value) { return value > high.vl; }));
}

/// A definite matrix with this diagonal, whose entries fix its eigenvalues to a few roundings.
template <class T, class Diagonal>
Symmetric<T> definite(std::size_t n, const Diagonal& diagonal) {
    const auto coupling = [&](double i) {
        return 0.3 * std::sqrt(diagonal(i)) * std::sqrt(diagonal(i + 1));
    };
    return generate("definite", n, diagonal, coupling).template as<T>();
}

TEST_CASE("ranges, orders and blocks") {
    const Symmetric<> m{"", {5, 2, 2, 2, 0}, {0, 1, 1e-17, 0}};  // 5 | 1 and 3 | 2 | 0
    const auto are_near = [](const std::vector<double>& values, const std::vector<double>& truth) {
        return std::ranges::equal(values, truth,
                                  [](double a, double b) { return std::abs(a - b) < 1e-15; });
    };
    const Stebz by_block = Stebz{}.run("a", "b", m);
    CHECK(by_block.isplit == std::vector{1, 3, 4, 5});
    CHECK(by_block.iblock == std::vector{1, 2, 2, 3, 4});
    CHECK(are_near(by_block.w, {5, 1, 3, 2, 0}));
    CHECK(Stebz{}.run("A", "E", m).iblock == std::vector{4, 2, 3, 2, 1});
    CHECK(are_near(Stebz<>{.vl = 2, .vu = 5}.run("V", "E", m).w, {3, 5}));
    CHECK(are_near(Stebz<>{.il = 2, .iu = 4}.run("I", "B", m).w, {1, 3, 2}));
}

TEST_CASE_TEMPLATE("a block ends where a square underflows", T, float, double) {
    const T edge = std::sqrt(std::numeric_limits<T>::min());
    const Symmetric<T> m{"", {1, 0, 0, 0, 0}, {0, edge / 2, 2 * edge, edge / 2}};
    for (const char* order : {"B", "E"})
        CHECK(Stebz<T>{}.run("A", order, m).isplit == std::vector{1, 2, 4, 5});
}

TEST_CASE_TEMPLATE("an eigenvalue on the end of an interval is in the one below", T, float,
                   double) {
    const auto counts = [](const Symmetric<T>& m, T end, std::size_t below, std::size_t above) {
        for (const char* order : {"B", "E"}) {
            for (const T abstol : {T{0}, finest<T>}) {
                Stebz<T> low{.vl = end - 1, .vu = end, .abstol = abstol};
                Stebz<T> high{.vl = end, .vu = end + 99, .abstol = abstol};
                CHECK(low.run("V", order, m).w.size() == below);
                CHECK(high.run("V", order, m).w.size() == above);
            }
        }
    };
    counts({"", {1, 1}, {1}}, 0, 1, 1);
    counts({"", {1, 1}, {1}}, 2, 1, 0);
    counts({"", {0, 0, 3}, {0, 0}}, 0, 2, 1);
    // A path with whole weights has the eigenvalue 0, and exact pivots there.
    const auto weight = [](double i) { return i < 0 || i > 58 ? 0 : 3 + std::fmod(i, 5); };
    const auto degree = [&](double i) { return weight(i - 1) + weight(i); };
    counts(generate("path", 60, degree, weight).template as<T>(), 0, 1, 59);
}

TEST_CASE("a tiny abstol gives relative accuracy, and a tiny block keeps its own") {
    const Symmetric<> m = graded(30, 200);
    CHECK(are_within(m, Stebz<>{.abstol = finest<double>}.run("A", "E", m).w, 0, 4e-15));
    const Symmetric<> two_sizes{"", {1, 2e-40, 2e-40, 2e-40}, {0, 1e-40, 1e-40}};
    CHECK(are_within(two_sizes, Stebz{}.run("A", "E", two_sizes).w, 0, 1e-14));
}

TEST_CASE_TEMPLATE("stebz on every family and scale", T, float, double) {
    const double far = std::is_same_v<T, float> ? 1e30 : 1e290;
    for (const std::size_t n : {1, 2, 3, 17, 45}) {
        for (const Symmetric<>& family : symmetric_families(n)) {
            for (const double scale : {1.0, far, 1 / far}) {
                INFO(family.name, " times ", scale);
                for (const char* order : {"B", "E"}) {
                    check_stebz<T>(family.as<T>(scale), order, 0);
                    if (scale == 1) check_stebz(family.as<T>(), order, finest<T>);
                }
            }
        }
    }
}

TEST_CASE_TEMPLATE("sterf on every family, on both sides of its change of method", T, float,
                   double) {
    const double far = std::is_same_v<T, float> ? 1e30 : 1e290;
    for (const std::size_t n : {0, 1, 2, 3, 20, 96, 97, 300}) {
        for (const Symmetric<>& family : symmetric_families(n)) {
            INFO(family.name);
            check_sterf(family.as<T>());
            if (n == 20 || n == 97)
                for (const double scale : {far, 1 / far}) check_sterf(family.as<T>(scale));
        }
    }
}

TEST_CASE_TEMPLATE("sterf keeps the small eigenvalues of graded definite matrices", T, float,
                   double) {
    for (const std::size_t n : {2, 3, 20, 96, 97, 200}) {
        INFO(n, " rows");
        const auto end = static_cast<double>(n - 1);
        const auto rising = [&](double i) { return std::pow(10, 30 * (i / end - 1)); };
        const auto falling = [&](double i) { return rising(end - i); };
        for (const Symmetric<T>& m : {definite<T>(n, rising), definite<T>(n, falling)})
            CHECK(are_within(m, sterf(m), 0, (256.0L + n) * detail::epsilon<T>));
        if (!library_runs()) continue;  // the QR algorithm alone cannot follow the next two
        const auto valley = [&](double i) { return rising(std::abs(2 * i - end)); };
        const auto hill = [&](double i) { return falling(std::abs(2 * i - end)); };
        for (const Symmetric<T>& m : {definite<T>(n, valley), definite<T>(n, hill)})
            CHECK(are_within(m, sterf(m), 0, 1e-4));
    }
}

TEST_CASE_TEMPLATE("a failure of any allocation changes no promise", T, float, double) {
    const auto at_each = [](const auto& check) { CHECK(at_each_allocation(check) > 0); };
    const Symmetric<T> split = split_symmetric(12).as<T>();
    at_each([&](const auto& short_of_memory) { check_stebz<T>(split, "B", 0, short_of_memory); });
    at_each(
        [&](const auto& short_of_memory) { check_stebz(split, "E", finest<T>, short_of_memory); });
    at_each(
        [&](const auto& short_of_memory) { check_sterf(graded(97, 6).as<T>(), short_of_memory); });
    const Symmetric<T> valley = definite<T>(3, [](double i) { return i == 1 ? 1e-20 : 1; });
    at_each([&](const auto& short_of_memory) { check_sterf(valley, short_of_memory); });
}

TEST_CASE_TEMPLATE("the host sees no trap, no flag and no deep stack", T, float, double) {
    for (const std::size_t n : {5, 101}) {
        for (const Symmetric<>& family : symmetric_families(n)) {
            INFO(family.name);
            check_sterf(family.as<T>(), watched);
            for (const T abstol : {T{0}, finest<T>})
                CHECK(Stebz<T>{.abstol = abstol}.run("A", "B", family.as<T>(), watched).info == 0);
        }
    }
    // So long that it is searched by strips.
    CHECK(Stebz<T>{.il = 1, .iu = 1}.run("I", "E", clement(20'001).as<T>(), watched).info == 0);
}

TEST_CASE("bad arguments go to xerbla, and NaN to info") {
    Symmetric<> m = laplacian(4);
    CHECK(Stebz{}.run("X", "E", m).info == -1);
    CHECK(Stebz{}.run("A", "X", m).info == -2);
    CHECK(Stebz{}.run("V", "E", m).info == -5);
    CHECK(Stebz{}.run("I", "E", m).info == -6);
    CHECK(Stebz<>{.il = 1, .iu = 5}.run("I", "E", m).info == -7);
    CHECK(complaint == "DSTEBZ 7");
    int n = -1, info = 0;
    dsterf_(&n, nullptr, nullptr, &info);
    CHECK((info == -1 && complaint == "DSTERF 1"));
    m.d[2] = NAN;
    CHECK(Stebz{}.run("A", "E", m).info > 0);
    n = 4;
    dsterf_(&n, m.d.data(), m.e.data(), &info);
    CHECK(info > 0);
}

}  // namespace
}  // namespace stripwise::testing
