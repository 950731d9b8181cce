// Every routine of the drop-in keeps the small eigenvalues of a graded matrix, as the library does.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "drop_in_calls.hpp"
#include "support/graded_matrices.hpp"

namespace stripwise::testing {
namespace {

/// The values are those from `first` on, in any order.
template <class T>
void check_graded_pairs(const Symmetric<T>& m, const Eigenpairs<T>& pairs, std::size_t first = 0) {
    std::vector<T> values = pairs.values;
    std::ranges::sort(values);
    CHECK(are_determined(m, values, first));
    CHECK(loss_of_orthogonality(pairs) <= 30);
    CHECK(worst_graded_residual(m, pairs) <= 30 * 128);
}

TEST_CASE_TEMPLATE("every routine on walls of any steepness" * doctest::skip(!library_runs()), T,
                   float, double) {
    for (const int n : {4, 12, 26, 64, 110}) {
        for (const double decades : {4.0, 9.0, 16.0, by_type<T>(18.0, 100.0)}) {
            for (const Symmetric<>& family : graded_families(n, decades)) {
                const Symmetric<T> m = family.as<T>(n % 8 == 0 ? -1 : 1);
                INFO(m.name, ", ", decades, " decades");
                CHECK(are_determined(m, sterf(m)));
                check_graded_pairs(m, stedc("I", m));
                std::vector<T> identity(m.size() * m.size());
                for (int i = 0; i < n; ++i) identity[i * m.size() + i] = 1;
                check_graded_pairs(m, stedc("V", m, identity));
                check_graded_pairs(m, Stemr<T>{}.run("V", "A", m).pairs);
                check_graded_pairs(m, Stemr<T>{.il = 2, .iu = 3}.run("V", "I", m).pairs, 1);
                CHECK(are_determined(m, Stebz<T>{}.run("A", "E", m).w));
                for (const int last : {2, n}) {
                    const Stebz<T> values = Stebz<T>{.il = 1, .iu = last}.run("I", "B", m);
                    check_graded_pairs(m, stein(by_type<T>(sstein_, dstein_), m, values));
                }
            }
        }
    }
}

TEST_CASE("stebz keeps the small values beside a huge coupling" * doctest::skip(!library_runs())) {
    const Symmetric<> m{"", {1, 1, 2, 2}, {1e20, 1, 1}};
    for (const char* order : {"B", "E"}) {
        const std::vector<double> values = Stebz<>{.il = 2, .iu = 3}.run("I", order, m).w;
        CHECK(std::abs(values[0] - 1) + std::abs(values[1] - 3) < 1e-14);
    }
}

TEST_CASE_TEMPLATE("stedc scales uncoupled blocks apart", T, float, double) {
    const double factor = by_type<T>(1e-6, 1e-15);
    for (const std::size_t rows : {13, 40}) {
        const double sine = std::sin(std::numbers::pi / static_cast<double>(2 * rows + 2));
        const Symmetric<T> m = uncoupled_laplacians(rows, factor).as<T>();
        const Eigenpairs<T> pairs = stedc("I", m);
        CHECK(std::abs(pairs.values[0] / factor - 4 * sine * sine) <= 32 * detail::epsilon<T>);
        check_graded_pairs(m, pairs);
    }
}

TEST_CASE("stedc's vectors of a graded matrix are as orthogonal as those from merging") {
    for (const Symmetric<>& m : graded_families(400, 12)) {
        INFO(m.name);
        CHECK(loss_of_orthogonality(stedc("I", m)) * 400 <= 100);
    }
}

TEST_CASE_TEMPLATE("graded pairs survive the failure of any allocation", T, float, double) {
    const Symmetric<T> m = steep_wall(30, 2).as<T>();
    std::vector<T> identity(30 * 30);
    for (std::size_t i = 0; i < 30; ++i) identity[31 * i] = 1;
    const std::size_t allocations = at_each_allocation([&](const auto& around) {
        for (const Eigenpairs<T>& pairs :
             {stedc<T>("I", m, {}, around), stedc<T>("V", m, identity, around)}) {
            CHECK(worst_residual(m, pairs) <= 30);
            CHECK(loss_of_orthogonality(pairs) <= 30);
        }
    });
    CHECK(allocations > 0);
}

}  // namespace
}  // namespace stripwise::testing
