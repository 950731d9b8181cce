// Where the rows differ greatly in size, every call keeps the small eigenvalues by default.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "support/graded_matrices.hpp"

namespace stripwise::testing {
namespace {

/// From barely graded to the most that the type holds.
template <class T>
std::vector<double> steepnesses() {
    if (sizeof(T) == sizeof(float)) return {2.5, 5, 8, 14, 28};
    return {2.5, 6, 11, 15, 17, 24, 45, 120, 270};
}

template <class T>
void check_pairs(const Symmetric<T>& m, Indices indices) {
    const Eigenpairs<T> pairs = eigenpairs(m.view(), indices);
    REQUIRE(pairs.values.size() == indices.last - indices.first);
    CHECK(are_determined(m, pairs.values, indices.first));
    CHECK(worst_residual(m, pairs) <= 30);
    CHECK(loss_of_orthogonality(pairs) <= 30);
    // The vectors of the other eigenvalues are accurate against the norm, which is 128 times more.
    CHECK(worst_graded_residual(m, pairs) <= 30 * 128);
}

TEST_CASE("the levels behind a Lennard-Jones wall") {
    const Symmetric<> m = steep_wall(200);
    const Eigenpairs<double> two = eigenpairs(m.view(), Indices{0, 2});
    for (const std::vector<double>& values :
         {eigenvalues(m.view()), eigenvalues(m.view(), Indices{0, 2}), two.values,
          eigenvalues(m.view(), Interval{-100, -1}), eigenpairs(m.view()).values,
          eigenvalues(m.view(), {.accuracy = Accuracy::estimated}),
          gauss_rule(m.view(), 1).nodes}) {
        REQUIRE(values.size() >= 2);
        CHECK(std::abs(values[0] - lennard_jones_levels[0]) < 2e-12);
        CHECK(std::abs(values[1] - lennard_jones_levels[1]) < 2e-12);
    }
    CHECK(worst_graded_residual(m, two) <= 1);
    CHECK(eigenvalues(m.view(), Interval{-55, -54}).size() == 1);
    CHECK(std::abs(eigenvalues(m.view(), Indices{0, 1}, {.tolerance = 1e-6})[0] -
                   lennard_jones_levels[0]) < 1e-6);
    const auto bracket = bracketed_eigenvalues(m.view(), Indices{0, 1})[0];
    CHECK(std::abs(bracket.value - lennard_jones_levels[0]) < 2e-12);
    CHECK(encloses(m, 0, bracket.lower, bracket.upper));
}

TEST_CASE_TEMPLATE("values, subsets and counts of any steepness", T, float, double) {
    Random random(31);
    for (const std::size_t n : {2, 3, 4, 5, 8, 9, 17, 33, 70, 130}) {
        for (const double decades : steepnesses<T>()) {
            for (const Symmetric<>& family : graded_families(n, decades)) {
                const Symmetric<T> m = family.as<T>(random.below(2) == 0 ? 1 : -1);
                INFO(m.name, ", ", decades, " decades");
                const std::vector<T> all = eigenvalues(m.view());
                CHECK(are_determined(m, all));
                CHECK(worst_error(m, all) <= 8);
                const std::size_t first = random.below(m.size());
                const std::size_t last = first + 1 + random.below(m.size() - first);
                CHECK(are_determined(m, eigenvalues(m.view(), Indices{first, last}), first));

                // A shift well clear of every eigenvalue has one right count.
                const T shift = all[first] / 2 + all[first == 0 ? 0 : first - 1] / 2;
                if (std::abs(all[first] - shift) < std::abs(shift) / 100) continue;
                const SturmSequence sturm(m.view());
                CHECK(sturm.count_below(shift) == first);
                CHECK(sturm.count_below(std::vector{shift, shift})[1] == first);
                CHECK(eigenvalues(m.view(), Interval{-HUGE_VAL, shift}).size() == first);
            }
        }
    }
}

TEST_CASE_TEMPLATE("pairs of any steepness", T, float, double) {
    Random random(37);
    for (const std::size_t n : {2, 3, 6, 8, 9, 32, 33, 101}) {
        for (const double decades : steepnesses<T>()) {
            for (const Symmetric<>& family : graded_families(n, decades)) {
                const Symmetric<T> m = family.as<T>(random.below(2) == 0 ? 1 : -1);
                INFO(m.name, ", ", decades, " decades");
                const std::size_t first = random.below(m.size());
                check_pairs(m, {0, m.size()});
                check_pairs(m, {first, first + 1 + random.below(m.size() - first)});
            }
        }
    }
}

TEST_CASE_TEMPLATE("long graded matrices, by strips and by merging" * doctest::test_suite("large"),
                   T, float, double) {
    for (const double decades : {4, 18}) {
        for (const Symmetric<>& family : graded_families(1100, decades)) {
            const Symmetric<T> m = family.as<T>();
            INFO(m.name, ", ", decades, " decades");
            CHECK(are_determined(m, eigenvalues(m.view())));
            CHECK(eigenvalues(m.view(), {.threads = 3}) == eigenvalues(m.view()));
        }
        for (const Symmetric<>& family : graded_families(500, decades)) {
            INFO(family.name, ", ", decades, " decades");
            check_pairs(family.as<T>(), {0, 500});
        }
        for (const Symmetric<>& family : graded_families(20'000, decades)) {
            const Symmetric<T> m = family.as<T>();
            INFO(m.name, ", ", decades, " decades");
            const std::size_t first = std::max<std::size_t>(true_count_below(m, 0), 2) - 2;
            const Indices near_zero{first, std::min(first + 4, m.size())};
            CHECK(are_determined(m, eigenvalues(m.view(), near_zero), first));
            check_pairs(m, near_zero);
        }
    }
}

TEST_CASE("a crowded spectrum with a small row has merged and twisted vectors together") {
    for (Symmetric<> m : {glued_wilkinson(630, 1e-8), lanczos(60, 600)}) {
        m.d.front() = 1e-25;
        m.e.front() = 1e-14;
        INFO(m.name);
        check_pairs(m, {0, m.size()});
        check_pairs(m.as<float>(), {0, m.size()});
    }
}

TEST_CASE_TEMPLATE("large clusters of small eigenvalues are merged with all their digits" *
                       doctest::test_suite("large"),
                   T, float, double) {
    std::vector<Symmetric<>> matrices;
    for (const double glue : {1e4, 1e9, 1e15}) matrices.push_back(glued_wilkinson(630, glue));
    Random random(43);
    for (std::uint64_t seed = 1; seed <= 8; ++seed) {
        const std::size_t n = 520 + random.below(100), cell_rows = 3 + random.below(12);
        matrices.push_back(repeated_cell(n, cell_rows, random.uniform(4, 24), seed));
    }
    for (std::size_t k = 0; k < matrices.size(); ++k) {
        const Symmetric<T> m = matrices[k].as<T>();
        INFO(m.name, ", matrix ", k);
        CHECK(are_determined(m, eigenvalues(m.view())));
        check_pairs(m, {0, m.size()});
        check_pairs(m, {random.below(200), 400});
    }
}

TEST_CASE_TEMPLATE("clusters between huge couplings keep their vectors", T, float, double) {
    for (const std::size_t n : {52, 145}) {
        for (const double decades : steepnesses<T>()) {
            const Symmetric<T> m = glued_wilkinson(n, std::pow(10, decades)).as<T>();
            INFO(m.name, ", ", decades, " decades");
            check_pairs(m, {0, n});
            check_pairs(m, {n / 2, n / 2 + 5});
        }
    }
}

TEST_CASE("a cluster of tiny eigenvalues does not spoil the vector beside it") {
    for (const double q : {1e20, 1e35, 1e45, 1e80}) {
        const auto size = [&](double i) {
            return std::pow(q, std::array{1, 0, 3, 2}[static_cast<std::size_t>(i) % 4]);
        };
        const Symmetric<> m = generate(
            "", 150, [&](double i) { return 2 * size(i); },
            [&](double i) { return -1e-3 * std::sqrt(size(i)) * std::sqrt(size(i + 1)); });
        INFO(q);
        // Row 0 lacks a neighbour, so its eigenvalue lies just above those of the rows of its size.
        const Eigenpairs<double> pairs = eigenpairs(m.view());
        CHECK(pairs.vector(75)[0] == doctest::Approx(1));
        check_pairs(m, {0, 150});
    }
}

TEST_CASE("eigenvalues that are only rounding noise get the vectors of an ordinary cluster") {
    // As a projector is reduced: blocks with the eigenvalues 0 and 1, and noise between them.
    Random random(41);
    Symmetric<> m = generate("projector", 600, constant(0), constant(0));
    for (std::size_t i = 0; i < 600; i += 2) {
        const double sine = std::pow(10, random.uniform(-6, 0)),
                     cosine = std::sqrt(1 - sine * sine);
        m.d[i] = sine * sine + 1e-16 * random.uniform();
        m.d[i + 1] = cosine * cosine;
        m.e[i] = sine * cosine;
        if (i > 0) m.e[i - 1] = 1e-15 * random.uniform(0.5, 1);
    }
    const Eigenpairs<double> pairs = eigenpairs(m.view());
    CHECK(worst_residual(m, pairs) * 600 <= 30);
    CHECK(loss_of_orthogonality(pairs) * 600 <= 100);
}

TEST_CASE("estimates keep the first digits of every value" * doctest::test_suite("large")) {
    const Symmetric<> m = steep_wall(1500);
    const std::vector<double> values = eigenvalues(m.view(), {.accuracy = Accuracy::estimated});
    CHECK(are_determined(m, values, 0, 1 / (16 * detail::eps)));
    CHECK(are_determined(m, {values[0], values[1]}));
}

TEST_CASE("uncoupled blocks are scaled apart") {
    for (const std::size_t rows : {13, 3000}) {
        Symmetric<> m = uncoupled_laplacians(rows, 1e-300);
        for (std::size_t i = 0; i < rows; ++i) {
            m.d[i] *= 1e300;
            m.e[i] *= 1e300;
        }
        const double angle = std::numbers::pi / static_cast<double>(2 * rows + 2);
        const double lowest = 4e-300 * std::sin(angle) * std::sin(angle);
        CHECK(std::abs(eigenvalues(m.view(), Indices{0, 1})[0] - lowest) < 1e-314);
        CHECK(std::abs(eigenpairs(m.view(), Indices{0, 1}).values[0] - lowest) < 1e-314);
    }
}

TEST_CASE("a graded matrix that is singular has the eigenvalue 0") {
    const Symmetric<> m = generate("", 41, constant(0), [](double i) { return std::pow(0.1, i); });
    const std::vector<double> values = eigenvalues(m.view());
    CHECK(values[20] == 0);
    CHECK(are_determined(m, values));
}

TEST_CASE_TEMPLATE("each matrix of a batch keeps its small eigenvalues", T, float, double) {
    for (const std::size_t n : {2, 4, 8, 16, 32, 34}) {
        std::vector<Symmetric<T>> matrices;
        Symmetric<T> joined;
        for (const double decades : steepnesses<T>()) {
            for (const Symmetric<>& family : graded_families(n, decades)) {
                const Symmetric<T>& m = matrices.emplace_back(family.as<T>());
                joined.d.insert(joined.d.end(), m.d.begin(), m.d.end());
                joined.e.insert(joined.e.end(), m.e.begin(), m.e.end());
            }
        }
        std::vector<T> values(joined.d.size());
        eigenvalues(SymmetricTridiagonalBatch(joined.d, joined.e, {n, matrices.size()}), values);
        for (std::size_t s = 0; s < matrices.size(); ++s) {
            INFO(matrices[s].name, ", matrix ", s);
            CHECK(are_determined(matrices[s], {&values[s * n], &values[s * n] + n}));
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
