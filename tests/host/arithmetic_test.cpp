// The calls under the host's traps, flags, rounding and flush modes.
#include <bit>

#include "calls.hpp"
#include "modes.hpp"
#include "support/eigen_oracle.hpp"
#include "support/errors.hpp"
#include "support/linear_systems.hpp"

namespace stripwise::testing {
namespace {

constexpr int directed_roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};

Numbers run_in(const Modes& modes, const Call& call, int threads = 1) {
    Numbers result;
    CHECK(leaves_state_alone(modes, [&] { result = call.run({.threads = threads}); }));
    return result;
}

bool same_bits(const Numbers& a, const Numbers& b) {
    return std::ranges::equal(a.all, b.all, [](double x, double y) {
        return std::bit_cast<std::uint64_t>(x) == std::bit_cast<std::uint64_t>(y);
    });
}

bool is_near(const Numbers& found, const Numbers& usual, double sensitivity) {
    double largest = 0;
    for (const double x : usual.all) largest = std::max(largest, std::abs(x));
    return std::ranges::equal(found.all, usual.all, [&](double x, double y) {
        return std::abs(x - y) <= sensitivity * largest + 1e-300;
    });
}

TEST_CASE("no call sets or clears a flag, and traps change no result") {
    for (const Call& call : varied_calls()) {
        INFO(call.name);
        Numbers usual;
        const bool is_quiet = leaves_state_alone({}, [&] { usual = call.run({}); });
        CHECK(is_quiet);
        if (!is_quiet) continue;  // a trap would end the test
        CHECK(same_bits(run_in({.traps = true}, call), usual));
        run_in({.flags = alarming_flags}, call);
    }
}

TEST_CASE("NaN gets its usual error, and the host its state back") {
    for (const Call& call : refused_calls()) {
        INFO(call.name);
        const auto refuse = [&] { CHECK_THROWS_AS(call.run({}), InvalidArgument); };
        const bool is_quiet = leaves_state_alone({}, refuse);
        CHECK(is_quiet);
        if (is_quiet) CHECK(leaves_state_alone({FE_UPWARD, true, true}, refuse));
        CHECK(leaves_state_alone({.flags = FE_OVERFLOW}, refuse));
    }
}

TEST_CASE("every call ends with a sensible answer under directed rounding") {
    for (const Call& call : varied_calls()) {
        INFO(call.name);
        const Numbers usual = call.run({});
        for (const int rounding : directed_roundings) {
            INFO("rounding ", rounding);
            Numbers found;
            CHECK_NOTHROW(found = run_in({.rounding = rounding}, call));
            if (call.sensitivity > 0) CHECK(is_near(found, usual, call.sensitivity));
        }
    }
}

// Each rounding error can be twice as large as when rounding to nearest, and so can the bounds.
TEST_CASE_TEMPLATE("eigenpairs under directed rounding", T, double, float) {
    for (const int rounding : directed_roundings) {
        for (const std::size_t n : {2, 84, 2100}) {
            for (const Symmetric<>& original : symmetric_families(n)) {
                const auto m = original.as<T>();
                INFO(m.name, ", n = ", n, ", rounding ", rounding);
                Eigenpairs<T> pairs;
                CHECK(leaves_state_alone({.rounding = rounding}, [&] {
                    pairs = eigenpairs(m.view(), Indices{0, n < 100 ? n : 2});
                }));
                CHECK(worst_error(m, pairs.values) <= 16);
                CHECK(worst_residual(m, pairs) <= 60);
                CHECK(loss_of_orthogonality(pairs) <= 60);
            }
        }
    }
}

TEST_CASE_TEMPLATE("solves under directed rounding", T, double, float) {
    constexpr std::size_t n = 2600;
    const std::vector<T> rhs = Random(1).vector<T>(n);
    std::vector<T> x(n);
    for (const Banded<T>& m : banded_families<T>(n)) {
        for (const int rounding : directed_roundings) {
            INFO(m.name, ", rounding ", rounding);
            CHECK(leaves_state_alone({.rounding = rounding}, [&] { solve(m.view(), rhs, x); }));
            CHECK(m.backward_error(x, rhs) <= 60);
        }
    }
}

TEST_CASE("threads change no bit in any mode") {
    for (const Call& call : large_calls()) {
        INFO(call.name);
        const Numbers usual = call.run({.threads = 2});  // the pool starts in the default modes
        for (const Modes modes : {Modes{FE_UPWARD, false, true}, Modes{FE_DOWNWARD, true, false}}) {
            const Numbers found = run_in(modes, call, 2);
            CHECK(same_bits(found, run_in(modes, call, 1)));
            if (call.sensitivity > 0) CHECK(is_near(found, usual, call.sensitivity));
        }
    }
}

TEST_CASE("callbacks run with traps suspended, on every thread") {
    constexpr std::size_t n = 300'000;
    const auto halves = computed<double>(n, [](std::size_t, std::span<double> values) {
        const volatile double zero = 0;
        std::ranges::fill(values, std::min(0.5, 1 / zero));
    });
    Scaled<double> limit;
    CHECK(leaves_state_alone({.traps = true}, [&] {
        limit = last_value(FirstOrderRecurrence(halves, halves), 0, {.threads = 2});
    }));
    CHECK(std::ldexp(limit.mantissa, static_cast<int>(limit.exponent)) == doctest::Approx(1));
}

}  // namespace
}  // namespace stripwise::testing
