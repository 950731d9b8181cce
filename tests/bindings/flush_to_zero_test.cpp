#include "host/modes.hpp"
#include "stripwise/stripwise.hpp"
#include "support/eigen_oracle.hpp"
#include "support/errors.hpp"
#include "support/linear_systems.hpp"
#include "support/potentials.hpp"
#include "support/recurrences.hpp"

namespace stripwise::testing {
namespace {

bool flushes() {
    const volatile double least = std::numeric_limits<double>::min();
    const volatile double half = least / 2;
    return half == 0;
}

/// Runs a call as a host that treats subnormal numbers as zero would. The oracles stay outside.
template <class Call>
auto flushing(const Call& call) {
    struct Mode {
        Mode() { set_flushing(true); }
        ~Mode() { set_flushing(false); }
    } mode;
    auto result = call();
    CHECK(flushes());
    return result;
}

TEST_CASE("eigenpairs under flush-to-zero") {
    for (const double factor : {1e-280, 1.0, 1e300}) {
        for (const Symmetric<>& original : symmetric_families(84)) {
            const auto m = original.as<double>(factor);
            const auto pairs = flushing([&] { return eigenpairs(m.view()); });
            INFO(m.name, " times ", factor);
            CHECK(worst_error(m, pairs.values) <= 8);
            CHECK(worst_residual(m, pairs) <= 30);
            CHECK(loss_of_orthogonality(pairs) <= 30);
        }
    }
    const auto tiny = clement(3000).as<double>(1e-300);
    CHECK(worst_error(tiny, flushing([&] {
                          return eigenvalues(tiny.view(), Indices{0, 2});
                      })) <= 8);
}

TEST_CASE_TEMPLATE("recurrences and solves under flush-to-zero", T, float, double) {
    for (const Sequence<T>& s : sequence_families<T>(2500)) {
        const Promise promise(s);
        INFO(s.name);
        if (promise.applies())
            CHECK(promise.share(flushing(
                      [&] { return last_values(s.view(), s.start[0], s.start[1]); })) <= 1);
    }
    const std::vector<T> rhs = Random(1).vector<T>(2500);
    for (const Banded<T>& m : banded_families<T>(2500)) {
        const std::vector<T> x = flushing([&] {
            std::vector<T> solution(rhs.size());
            solve(m.view(), rhs, solution);
            return solution;
        });
        INFO(m.name);
        CHECK(m.backward_error(x, rhs) <= 30);
    }
}

TEST_CASE("wave functions and errors under flush-to-zero") {
    const auto found = flushing([] {
        return wave_functions({UniformGrid{0, 60}, 20'000, oscillator}, Indices{0, 2});
    });
    CHECK(std::abs(found.energies[1] - 7) < 1e-9);
    Symmetric<> m = laplacian(50);
    m.e[7] = NAN;
    check_error("e[7] is NaN", [&] { flushing([&] { return eigenvalues(m.view()); }); });
    CHECK(!flushes());
}

}  // namespace
}  // namespace stripwise::testing
