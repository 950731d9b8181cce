// The drop-in's queries, statuses and solves beside those of LAPACK itself.
#include "lapacks_own.hpp"
#include "support/linear_systems.hpp"

namespace {
int complaint = 0;
}

extern "C" void xerbla_(const char* /*routine*/, const int* position, std::size_t /*length*/) {
    complaint = *position;
}

namespace stripwise::testing {
namespace {

/// What a call has reported.
struct Answer {
    int info = 99, position = 0, iwork = 0, count = 0, tryrac = 0;
    double work = 0, columns = 0;

    bool operator==(const Answer&) const = default;
};

TEST_CASE_TEMPLATE("stedc asks for LAPACK's workspace, and refuses what LAPACK does", T, float,
                   double) {
    const auto answer = [](auto stedc, const char* compz, int n, int ldz, int lwork, int liwork) {
        Symmetric<T> m = laplacian(70).as<T>();
        std::vector<T> z(70 * 70), work(30'000);
        std::vector<int> iwork(30'000);
        int info = complaint = 0;
        stedc(compz, &n, m.d.data(), m.e.data(), z.data(), &ldz, work.data(), &lwork, iwork.data(),
              &liwork, &info, 1);
        return Answer{.info = info, .position = complaint, .iwork = iwork[0], .work = work[0]};
    };
    const auto ours = DROP_IN(T, stedc);
    const auto theirs = lapacks_own<T>("stedc", sstedc_, dstedc_);
    for (const char* compz : {"N", "i", "V", "X"})
        for (const int n : {-1, 0, 1, 2, 25, 26, 32, 33, 64})
            for (const int ldz : {0, 1, 70})
                for (const int lwork : {-1, 0, 48, 800, 30'000})
                    for (const int liwork : {-1, 0, 1, 30'000}) {
                        INFO(*compz, " ", n, " ", ldz, " ", lwork, " ", liwork);
                        CHECK(answer(ours, compz, n, ldz, lwork, liwork) ==
                              answer(theirs, compz, n, ldz, lwork, liwork));
                    }
}

TEST_CASE("a size that a float cannot hold is rounded up") {
    const int n = 5000, query = -1;
    float work = 0;
    int iwork = 0, info = 0;
    sstedc_("I", &n, nullptr, nullptr, nullptr, &n, &work, &query, &iwork, &query, &info, 1);
    CHECK(work == 25'020'002);
}

TEST_CASE_TEMPLATE("so does stemr, and it counts and judges a matrix alike", T, float, double) {
    Random random(5);
    const auto any_of = [&]<class Entry>(std::initializer_list<Entry> all) {
        return random.below(3) != 0 ? *all.begin() : all.begin()[random.below(all.size())];
    };
    for (int trial = 0; trial < 3000; ++trial) {
        const char *jobz = any_of({"V", "n", "X"}), *range = any_of({"V", "A", "I", "i", "X"});
        const int n = any_of({9, -1, 0, 1, 3}), ldz = any_of({9, 0, 1}),
                  nzc = any_of({9, -1, 0, 2}), lwork = any_of({162, -1, 108, 107}),
                  liwork = any_of({90, -1, 72, 71}), il = any_of({2, 0, 1, 10}),
                  iu = any_of({3, 1, 9, 10});
        const T vl = any_of({T{0.375}, T{-9}}), vu = any_of({T{2.25}, T{0.375}, T{9}});
        const Symmetric<T> matrix =
            (trial % 2 == 0 ? laplacian(10) : graded(10, 3)).template as<T>();
        // LAPACK's count reads a row that an empty matrix lacks.
        if (n == 0 && *range == 'V') continue;
        const auto answer = [&](auto stemr) {
            Symmetric<T> m = matrix;
            std::vector<T> w(9), z(81), work(162);
            std::vector<int> isuppz(18), iwork(90);
            Answer result{.tryrac = 1};
            complaint = 0;
            stemr(jobz, range, &n, m.d.data(), m.e.data(), &vl, &vu, &il, &iu, &result.count,
                  w.data(), z.data(), &ldz, &nzc, isuppz.data(), &result.tryrac, work.data(),
                  &lwork, iwork.data(), &liwork, &result.info, 1, 1);
            result.position = complaint;
            result.iwork = iwork[0];
            result.work = work[0];
            result.columns = nzc == -1 ? z[0] : 0;
            return result;
        };
        INFO("trial ", trial);
        CHECK(answer(DROP_IN(T, stemr)) == answer(lapacks_own<T>("stemr", sstemr_, dstemr_)));
    }
}

TEST_CASE("stein refuses values out of order, and blocks outside the matrix") {
    const Symmetric<> m = laplacian(4);
    const auto call = [&](const Stebz<>& values) { return stein(dstein_, m, values); };
    CHECK_THROWS_WITH(call({.w = {2, 1}, .iblock = {1, 1}, .isplit = {4}}), "info -5");
    CHECK_THROWS_WITH(call({.w = {1, 2}, .iblock = {2, 1}, .isplit = {2, 4}}), "info -6");
    CHECK_THROWS_WITH(call({.w = {1}, .iblock = {0}, .isplit = {4}}), "info -6");
    CHECK_THROWS_WITH(call({.w = {1}, .iblock = {1}, .isplit = {5}}), "info -7");
}

/// solve(b, columns, ldb) works in place. The residuals are in extended precision.
template <class T, class Solve>
void check_columns(const Banded<T>& m, const Solve& solve) {
    const std::size_t n = m.size();
    for (const int columns : {0, 1, 2, 7}) {
        const std::vector<T> rhs = Random(n).vector<T>(n * columns);
        PaddedColumns<T> b(n, columns);
        for (std::size_t i = 0; i < rhs.size(); ++i) b.data()[i + i / n] = rhs[i];
        solve(b.data(), columns, b.stride);
        const std::vector<T> x = b.packed(columns);
        for (std::size_t first = 0; first < x.size(); first += n) {
            long double residual = 0, scale = 0;
            for (std::size_t i = 0, k = first; i < n; ++i, ++k) {
                const long double terms[3] = {i > 0 ? 1.0L * m.lower[i - 1] * x[k - 1] : 0,
                                              1.0L * m.diagonal[i] * x[k],
                                              i + 1 < n ? 1.0L * m.upper[i] * x[k + 1] : 0};
                REQUIRE(std::isfinite(x[k]));
                residual = std::max(residual, std::abs(terms[0] + terms[1] + terms[2] - rhs[k]));
                scale =
                    std::max(scale, std::abs(terms[0]) + std::abs(terms[1]) + std::abs(terms[2]));
            }
            CHECK(residual <= 8 * detail::epsilon<T> * scale);
        }
    }
}

TEST_CASE_TEMPLATE("gttrs and pttrs solve with LAPACK's factors", T, float, double) {
    for (const T scale : {T{1}, static_cast<T>(by_type<T>(1e-25, 1e-200))}) {
        for (const int n : {1, 2, 3, 4, 5, 100, 1001}) {
            INFO(scale, ", n = ", n);
            Banded<T> m = random_banded<T>(n, n);
            for (auto* entries : {&m.lower, &m.diagonal, &m.upper})
                for (T& entry : *entries) entry *= scale;
            Banded<T> f = m;
            std::vector<T> second(n);
            std::vector<int> pivots(n);
            int info = 0;
            by_type<T>(sgttrf_, dgttrf_)(&n, f.lower.data(), f.diagonal.data(), f.upper.data(),
                                         second.data(), pivots.data(), &info);
            for (const char* trans : {"N", "T", "c"}) {
                check_columns(*trans == 'N' ? m : Banded<T>{"", m.upper, m.diagonal, m.lower},
                              [&](T* b, int columns, int ldb) {
                                  DROP_IN(T, gttrs)
                                  (trans, &n, &columns, f.lower.data(), f.diagonal.data(),
                                   f.upper.data(), second.data(), pivots.data(), b, &ldb, &info, 1);
                              });
            }
            m.upper = m.lower;
            for (T& entry : m.diagonal) entry = 2 * scale + std::abs(entry);
            f = m;
            by_type<T>(spttrf_, dpttrf_)(&n, f.diagonal.data(), f.lower.data(), &info);
            check_columns(m, [&](T* b, int columns, int ldb) {
                by_type<T>(spttrs_, dpttrs_)(&n, &columns, f.diagonal.data(), f.lower.data(), b,
                                             &ldb, &info);
            });
            CHECK(info == 0);
        }
    }
}

TEST_CASE("pivots whose inverses are out of range are divided by") {
    const int n = 3, columns = 2, pivots[3] = {1, 2, 3};
    const double d[3] = {0x1p-1070, 0x1.8p1023, 1}, zeros[2] = {};
    const std::vector<double> rhs{3 * d[0], d[1], 1, 5 * d[0], d[1] / 2, 2}, x{3, 1, 1, 5, 0.5, 2};
    std::vector<double> general = rhs, definite = rhs;
    int info = 0;
    dgttrs_("N", &n, &columns, zeros, d, zeros, zeros, pivots, general.data(), &n, &info, 1);
    dpttrs_(&n, &columns, d, zeros, definite.data(), &n, &info);
    CHECK((general == x && definite == x));
}

}  // namespace
}  // namespace stripwise::testing
