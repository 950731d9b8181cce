// Linked with the drop-in ahead of LAPACK, whose own xSTEIN must get along with our eigenvalues.
// A program may have bound that one early, or linked it statically.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "lapacks_own.hpp"
#include "support/graded_matrices.hpp"

template <class T>
using Syevx = void(const char* jobz, const char* range, const char* uplo, const int* n, T* a,
                   const int* lda, const T* vl, const T* vu, const int* il, const int* iu,
                   const T* abstol, int* m, T* w, T* z, const int* ldz, T* work, const int* lwork,
                   int* iwork, int* ifail, int* info, std::size_t, std::size_t, std::size_t);
extern "C" Syevx<float> ssyevx_;
extern "C" Syevx<double> dsyevx_;

namespace stripwise::testing {
namespace {

/// In n·eps. LAPACK's own tests allow as much.
constexpr double most_error = 50;

template <class T>
void check_stein(const Symmetric<T>& m, const Stebz<T>& values) {
    INFO(m.name);
    const Eigenpairs<T> pairs = stein(lapacks_own<T>("stein", sstein_, dstein_), m, values);
    CHECK(loss_of_orthogonality(pairs) <= most_error);
    CHECK(worst_residual(m, pairs) <= most_error);
}

TEST_CASE_TEMPLATE("eigenvalues that round to zero get vectors of their own", T, float, double) {
    const auto m = Symmetric<>{"", {0, 0, 0, 0, 0}, {1e-20, 1e-4, 1, 1e-12}}.as<T>();
    for (const char* order : {"B", "E"}) {
        const Stebz<T> values = Stebz<T>{}.run("A", order, m);
        if (std::ranges::is_sorted(values.iblock)) check_stein(m, values);
    }
}

TEST_CASE_TEMPLATE("zero diagonals beside couplings of every size", T, float, double) {
    Random random(12);
    for (int trial = 0; trial < 300; ++trial) {
        INFO("trial ", trial);
        const int n = 2 + trial % 20;
        const double decades = random.uniform(0, 30);
        const auto coupling = [&](double) { return std::pow(10, random.uniform(-decades, 0)); };
        const auto m = generate("zero diagonal", n, constant(0), coupling).template as<T>();
        check_stein(m, Stebz<T>{.il = 1 + trial % 2, .iu = n}.run("I", "B", m));
    }
}

TEST_CASE_TEMPLATE("graded and glued matrices, with any coarse abstol", T, float, double) {
    for (const std::size_t n : {2, 21, 64}) {
        for (const Symmetric<>& family :
             {clement(n), graded(n, 30), split_symmetric(n), glued_wilkinson(n, 1e-8)}) {
            const Symmetric<T> m = family.as<T>();
            for (const T abstol : {T{0}, T{0.125}}) {
                check_stein(m, Stebz<T>{.abstol = abstol}.run("A", "B", m));
                check_stein(m, Stebz<T>{.vl = 0, .vu = 9, .abstol = abstol}.run("V", "B", m));
            }
        }
    }
}

TEST_CASE_TEMPLATE("steep walls and other graded matrices", T, float, double) {
    // Here xSTEIN misses the bound on orthogonality for up to 1 matrix in 1,000, on LAPACK's own
    // values too. The rounding of the BLAS decides which.
    int matrices = 0, misses = 0;
    for (int n = 3; n <= 60; ++n) {
        for (const double decades : {5, 9, 16, by_type<T>(12, 40)}) {
            for (const Symmetric<>& family : graded_families(n, decades)) {
                INFO(family.name, ", ", decades, " decades");
                const Symmetric<T> m = family.as<T>(decades > 9 ? 1e-9 : 1);
                const Eigenpairs<T> pairs = stein(lapacks_own<T>("stein", sstein_, dstein_), m,
                                                  Stebz<T>{.il = 1, .iu = n - 1}.run("I", "B", m));
                CHECK(worst_residual(m, pairs) <= most_error);
                ++matrices;
                misses += loss_of_orthogonality(pairs) <= most_error ? 0 : 1;
            }
        }
    }
    CHECK(misses <= matrices / 500);
}

TEST_CASE_TEMPLATE("syevx on matrices of ones", T, float, double) {
    for (int n = 2; n <= 300; n += n < 100 ? 1 : 11) {
        for (const char* triangle : {"L", "U"}) {
            INFO("n = ", n, ", ", *triangle);
            const auto rows = static_cast<std::size_t>(n);
            const int first = 1, last = n - 1, room = 64 * n;
            const T zero = 0;
            Eigenpairs<T> pairs{std::vector<T>(rows), std::vector<T>(rows * (rows - 1))};
            std::vector<T> a(rows * rows, 1), work(room);
            std::vector<int> iwork(5 * rows), ifail(rows);
            int found = 0, info = -1;
            by_type<T>(ssyevx_, dsyevx_)("V", "I", triangle, &n, a.data(), &n, &zero, &zero, &first,
                                         &last, &zero, &found, pairs.values.data(),
                                         pairs.vectors.data(), &n, work.data(), &room, iwork.data(),
                                         ifail.data(), &info, 1, 1, 1);
            REQUIRE((info == 0 && found == last));
            pairs.values.resize(found);
            CHECK(loss_of_orthogonality(pairs) <= most_error);
            const T largest = std::max(-pairs.values.front(), pairs.values.back());
            CHECK(largest <= static_cast<T>(4 * n * n) * detail::epsilon<T>);
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
