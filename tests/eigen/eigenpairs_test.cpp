#include <numbers>

#include "support/eigen_oracle.hpp"
#include "support/errors.hpp"

namespace stripwise::testing {
namespace {

template <class T>
void check_pairs(const Symmetric<T>& m, Indices indices, const Options& options = {}) {
    INFO(m.name, " from ", indices.first, " to ", indices.last);
    const Eigenpairs<T> pairs = eigenpairs(m.view(), indices, options);
    REQUIRE(pairs.values.size() == indices.last - indices.first);
    CHECK(worst_error(m, pairs.values, indices.first) <= 8);
    CHECK(worst_residual(m, pairs) <= 30);
    CHECK(loss_of_orthogonality(pairs) <= 30);
    for (std::size_t k = 0; k < pairs.values.size(); ++k) {
        T largest = 0;
        for (const T entry : pairs.vector(k)) largest = std::max(largest, std::abs(entry));
        CHECK(*std::ranges::find_if(pairs.vector(k),
                                    [&](T x) { return std::abs(x) >= largest / 10; }) > 0);
    }
}

TEST_CASE_TEMPLATE("vectors are accurate and orthonormal, in clusters too", T, float, double) {
    Random random(1);
    for (const std::size_t n :
         {0, 1, 2, 3, 4, 7, 17, 32, 33, 42, 63, 64, 65, 95, 96, 97, 100, 129, 193, 315}) {
        for (const Symmetric<>& original : symmetric_families(n)) {
            const auto m = original.as<T>();
            check_pairs(m, {0, n});
            const std::size_t first = random.below(n + 1);
            check_pairs(m, {first, first + random.below(n - first + 1)});
        }
    }
}

TEST_CASE_TEMPLATE("large clusters, whole and in part" * doctest::test_suite("large"), T, float,
                   double) {
    const auto dimers = [](double i) { return std::fmod(i, 2) == 0 ? 1 : 1e-9 + 1e-13 * i; };
    for (const Symmetric<>& m :
         {lanczos(200, 1000), generate("two bands", 1301, constant(0), dimers), graded(1000, 9)}) {
        check_pairs(m.as<T>(), {0, m.size()});
        check_pairs(m.as<T>(), {300, 530});
    }
    check_pairs(glued_wilkinson(21'000, 1e-12).as<T>(), {20'700, 21'000});
}

TEST_CASE_TEMPLATE("relative accuracy parts the vectors of two tiny eigenvalues", T, float,
                   double) {
    for (const std::size_t n : {120, sizeof(T) == sizeof(float) ? 200 : 1800}) {
        const auto coupling = [](double i) { return std::fmod(i, 2) == 0 ? 0.5 : 1; };
        const auto m = generate("dimerised chain", n, constant(0), coupling).template as<T>();
        const double value = 0.75 * std::ldexp(1, -static_cast<int>(n / 2));
        for (const Indices indices : {Indices{0, n}, {n / 2 - 1, n / 2 + 1}, {n / 2, n / 2 + 1}}) {
            if (indices.first == 0 && n > 200) continue;
            check_pairs(m, indices, {.accuracy = Accuracy::relative});
            const auto pairs = eigenpairs(m.view(), indices, {.accuracy = Accuracy::relative});
            for (std::size_t k = std::max(indices.first, n / 2 - 1); k <= n / 2; ++k) {
                const double allowed = std::max<double>(1e-12, detail::epsilon<T>);
                CHECK(std::abs(std::abs(pairs.values[k - indices.first]) / value - 1) < allowed);
                const std::span<const T> vector = pairs.vector(k - indices.first);
                CHECK(std::abs(vector.front() - std::sqrt(0.375)) < allowed);
                CHECK(std::abs(std::abs(vector.back()) - std::sqrt(0.375)) < allowed);
            }
        }
    }
}

TEST_CASE("and that of an exact zero from its tiny neighbours") {
    const Symmetric<> m{"", {0, 0, 0, 0, 0}, {1e-25, 1e-20, 1e-4, 1}};
    const Eigenpairs<double> pairs = eigenpairs(m.view(), {.accuracy = Accuracy::relative});
    CHECK(std::abs(pairs.vector(2)[0] - 1) < 1e-9);
    for (const std::size_t k : {1, 3})
        CHECK(std::abs(std::abs(pairs.vector(k)[1]) - std::sqrt(0.5)) < 1e-14);
}

TEST_CASE("relative accuracy leaves clusters orthonormal") {
    for (const Symmetric<>& m : symmetric_families(150))
        check_pairs(m, {0, 150}, {.accuracy = Accuracy::relative});
}

TEST_CASE("two rows of any size") {
    const double sizes[] = {0, 1e-320, -1e-300, 1e-160, -1, 1.5, 1e160, 5e307};
    for (const double top : sizes) {
        for (const double bottom : sizes) {
            for (const double coupling : sizes) {
                const Symmetric<> m{"two rows", {top, bottom}, {coupling}};
                if (m.norm() > 1e-310) check_pairs(m, {0, 2});
            }
        }
    }
}

TEST_CASE("small matrices with entries of every size") {
    Random random(2);
    const auto entry = [&](double) {
        const double size = std::pow(10, -4 * static_cast<double>(random.below(6)));
        return random.below(3) == 0 ? 1 : random.below(2) == 0 ? size : size * random.uniform();
    };
    for (int round = 0; round < 3000; ++round) {
        const std::size_t n = 2 + random.below(12);
        check_pairs(generate("mixed", n, entry, entry), {0, n});
    }
}

TEST_CASE("an edge state whose eigenvalue is exact") {
    for (const auto& [weak, n] : {std::pair{2e-15, 56}, {1e-4, 119}, {0.1, 464}}) {
        const auto coupling = [weak = weak](double i) { return std::fmod(i, 3) == 2 ? weak : 1; };
        check_pairs(generate("trimers", n, constant(0), coupling), {0, n});
    }
}

TEST_CASE("a few vectors of long matrices" * doctest::test_suite("large")) {
    for (const Symmetric<>& m : symmetric_families(20'001)) check_pairs(m, {0, 6});
}

TEST_CASE("scale and options leave the vectors right") {
    for (const double factor : {1e-300, 1e-150, 1e150, 1e300}) {
        check_pairs(glued_wilkinson(63, 1e-9).as<double>(factor), {0, 63});
    }
    check_pairs(random_symmetric(50), {0, 50}, {.tolerance = 1e-3});
    check_pairs(graded(50, 100), {0, 50}, {.accuracy = Accuracy::relative});
}

TEST_CASE("the Laplacian's vectors are sines that start upwards") {
    const Symmetric<> m = laplacian(30);
    std::vector<double> values(30), vectors(30 * 30, 7);
    const std::size_t count = eigenpairs(m.view(), Interval{0, 2}, values, vectors);
    REQUIRE(count == 15);
    for (int k = 0; k < 15; ++k) {
        for (int i = 0; i < 30; ++i) {
            const double sine = std::sin((k + 1) * (i + 1) * std::numbers::pi / 31);
            CHECK(std::abs(vectors[k * 30 + i] - std::sqrt(2.0 / 31) * sine) < 1e-13);
        }
    }
    CHECK(vectors[15 * 30] == 7);
    vectors.resize(899);
    check_error("vectors has 899 entries; expected at least 900",
                [&] { eigenpairs(m.view(), All{}, values, vectors); });
    check_error("values overlaps vectors", [&] { eigenpairs(m.view(), All{}, values, values); });
    const auto pairs = eigenpairs(m.view(), Indices{0, 2});
    check_error("k is 2", [&] { pairs.vector(2); });
}

TEST_CASE("vectors that cannot fit in memory fail before the search") {
    const Symmetric<> m = laplacian(2'000'000);
    check_error<OutOfMemory>("the eigenvectors would take 29802.3 GiB",
                             [&] { eigenpairs(m.view()); });
    check_error<OutOfMemory>("GiB", [&] { eigenpairs(m.view(), Interval{0, 3}); });
}

}  // namespace
}  // namespace stripwise::testing
