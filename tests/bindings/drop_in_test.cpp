// Linked with the drop-in alone, and with no LAPACK.
#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include <doctest/doctest.h>

#include "support/eigen_oracle.hpp"
#include "support/lapack.hpp"

namespace {
std::string complaint;
}

extern "C" void xerbla_(const char* routine, const int* position, std::size_t length) {
    complaint = std::string(routine, length) + " " + std::to_string(*position);
}

namespace stripwise::testing {
namespace {

struct Stebz {
    double vl = 0, vu = 0, abstol = 0;
    int il = 0, iu = 0, info = 0;
    std::vector<double> w{};
    std::vector<int> iblock{}, isplit{};

    Stebz& run(const char* range, const char* order, const Symmetric<>& m) {
        const int n = static_cast<int>(m.size());
        std::vector<double> work(4 * m.size());
        std::vector<int> iwork(3 * m.size());
        w.resize(n);
        iblock.resize(n);
        isplit.resize(n);
        int found = 0, blocks = 0;
        dstebz_(range, order, &n, &vl, &vu, &il, &iu, &abstol, m.d.data(), m.e.data(), &found,
                &blocks, w.data(), iblock.data(), isplit.data(), work.data(), iwork.data(), &info,
                1, 1);
        w.resize(found);
        iblock.resize(found);
        isplit.resize(blocks);
        return *this;
    }
};

TEST_CASE("ranges, orders and blocks") {
    const Symmetric<> m{"", {5, 2, 2, 2, 0}, {0, 1, 1e-17, 0}};  // 5 | 1 and 3 | 2 | 0
    const Stebz by_block = Stebz{}.run("a", "b", m);
    CHECK(by_block.isplit == std::vector{1, 3, 4, 5});
    CHECK(by_block.iblock == std::vector{1, 2, 2, 3, 4});
    CHECK(by_block.w == std::vector<double>{5, 1, 3, 2, 0});
    CHECK(Stebz{}.run("A", "E", m).iblock == std::vector{4, 2, 3, 2, 1});
    CHECK(Stebz{.vl = 2, .vu = 5}.run("V", "E", m).w == std::vector<double>{3, 5});
    CHECK(Stebz{.il = 2, .iu = 4}.run("I", "B", m).w == std::vector<double>{1, 3, 2});
}

TEST_CASE("a tiny abstol gives relative accuracy, and a tiny block keeps its own") {
    const Symmetric<> m = graded(30, 200);
    const double least =
        Stebz{.abstol = 2 * std::numeric_limits<double>::min()}.run("A", "E", m).w[0];
    CHECK(encloses(m, 0, least * (1 - 4e-15), least * (1 + 4e-15)));
    const Symmetric<> two_sizes{"", {1, 2e-40, 2e-40, 2e-40}, {0, 1e-40, 1e-40}};
    CHECK(std::abs(Stebz{}.run("A", "E", two_sizes).w[0] / ((2 - std::sqrt(2)) * 1e-40) - 1) <
          1e-14);
}

TEST_CASE("dsterf on every family, on both sides of its change of method") {
    for (const int n : {0, 1, 2, 3, 20, 96, 97, 300}) {
        for (const Symmetric<>& m : symmetric_families(n)) {
            Symmetric<> copy = m;
            int info = -1;
            dsterf_(&n, copy.d.data(), copy.e.data(), &info);
            INFO(m.name);
            CHECK(info == 0);
            for (int k = 0; k < n; ++k)
                CHECK(encloses(m, k, copy.d[k] - (8 + n / 4.0) * m.unit(),
                               copy.d[k] + (8 + n / 4.0) * m.unit()));
        }
    }
}

TEST_CASE("bad arguments go to xerbla, and NaN to info") {
    Symmetric<> m = laplacian(4);
    CHECK(Stebz{}.run("X", "E", m).info == -1);
    CHECK(Stebz{}.run("A", "X", m).info == -2);
    CHECK(Stebz{}.run("V", "E", m).info == -5);
    CHECK(Stebz{}.run("I", "E", m).info == -6);
    CHECK(Stebz{.il = 1, .iu = 5}.run("I", "E", m).info == -7);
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
