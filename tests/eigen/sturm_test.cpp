#include <numbers>

#include "eigen/matrix_scale.hpp"
#include "support/allocations.hpp"
#include "support/eigen_oracle.hpp"
#include "support/errors.hpp"
#include "support/quad.hpp"

namespace stripwise::testing {
namespace {

using namespace detail;

/// A matrix on the engine with strips forced, and as short as asked.
struct OnStrips {
    OnStrips(const Symmetric<>& m, std::size_t longest_strip)
        : scale(scale_of(m.view())),
          rows{m.d.data(), m.e.data(), scale.factor},
          counter({rows, m.size(), false, longest_strip}, scale.check_rule(), Sweep::strips) {}

    Sample at(double shift, Check check) const {
        Sample sample{.shift = shift * scale.factor};
        counter.sample({&sample, 1}, check, 1);
        return sample;
    }

    MatrixScale scale;
    MatrixRows<double> rows;
    SturmCounter counter;
};

/// A shift from 0.1 to 100,000 eps·‖T‖ away from an eigenvalue.
template <class T>
double near_one_of(const std::vector<T>& values, long double unit, Random& random) {
    const double distance = random.uniform() * std::pow(10, random.uniform(-1, 5));
    return static_cast<double>(values[random.below(values.size())] + distance * unit);
}

TEST_CASE("strips count right at every length around their boundaries") {
    Random random(1);
    for (std::size_t n = 1; n <= 530; ++n) {
        const Symmetric<> m = n % 2 == 0 ? random_symmetric(n, n) : laplacian(n);
        const OnStrips strips(m, 8 + n % 3 * 16);
        const double shift = random.uniform(-1, 3);
        INFO(m.name, " at ", shift);
        CHECK(strips.at(shift, Check::optional).count == true_count_below(m, shift));
        CHECK(strips.at(shift, Check::required).count == true_count_below(m, shift));
    }
}

TEST_CASE("checked counts by strips hold next to eigenvalues") {
    Random random(2);
    for (const Symmetric<>& m : symmetric_families(700)) {
        const std::vector<double> values = eigenvalues(m.view());
        for (const std::size_t longest : {8, 40, 2016}) {
            const OnStrips strips(m, longest);
            for (int round = 0; round < 60 && m.norm() > 0; ++round) {
                const double shift = near_one_of(values, m.unit(), random);
                const Sample sample = strips.at(shift, Check::required);
                INFO(m.name, " at ", shift);
                CHECK(is_valid_count(m, shift, sample.count));
                CHECK(is_valid_count(m, shift, sample.most));
            }
        }
    }
}

TEST_CASE("the joint check rejects counts that really are wrong") {
    const Symmetric<> m = glued_wilkinson(2100, 1e-4);
    const std::vector<double> values = eigenvalues(m.view());
    const OnStrips strips(m, 40);
    Random random(3);
    // Checked counts come from the reruns, so a few wrong ones mend without a failed joint.
    int wrong = 0, rejected = 0;
    for (int round = 0; round < 400; ++round) {
        const double shift = near_one_of(values, m.unit(), random);
        if (is_valid_count(m, shift, strips.at(shift, Check::optional).count)) continue;
        ++wrong;
        const double scaled_shift = shift * strips.scale.factor;
        const CheckMargins margins = strips.scale.check_rule().at(scaled_shift);
        SturmRange range{sturm_start, sturm_start};
        rejected += strips.counter.walk().advance_checked({&scaled_shift, 1}, {&margins, 1},
                                                          {&range, 1}, 1) > 0;
        CHECK(is_valid_count(m, shift, strips.at(shift, Check::required).count));
    }
    CHECK(wrong > 0);
    CHECK(2 * rejected > wrong);
}

TEST_CASE_TEMPLATE("SturmSequence counts one shift or many", T, float, double) {
    Random random(4);
    for (const std::size_t n : {1, 2, 3, 130, 1153, 4500}) {
        for (const Symmetric<>& original : symmetric_families(n)) {
            const auto m = original.as<T>();
            const SturmSequence sturm(m.view());
            CHECK(sturm.size() == n);
            const std::size_t first = random.below(n);
            const auto values = eigenvalues(m.view(), Indices{first, std::min(n, first + 3)});
            for (const std::size_t count : {0, 1, 3, n < 2000 ? 70 : 9}) {
                std::vector<T> shifts(count);
                for (T& shift : shifts)
                    shift = static_cast<T>(near_one_of(values, m.unit(), random));
                const std::vector<std::size_t> counts = sturm.count_below(shifts);
                REQUIRE(counts.size() == count);
                INFO(m.name);
                for (std::size_t k = 0; k < count; ++k)
                    CHECK(is_valid_count(m, shifts[k], counts[k]));
            }
            CHECK(sturm.count_below(-HUGE_VAL) == 0);
            CHECK(sturm.count_below(-1e300) == 0);
            CHECK(sturm.count_below(HUGE_VAL) == n);
        }
    }
}

TEST_CASE("SturmSequence is exact on a diagonal matrix, and owns its copy") {
    Symmetric<> m{"", {3, 1, 2, 2, 1e-30}, {0, 0, 0, 0}};
    const SturmSequence sturm(m.view());
    m = {};
    CHECK(sturm.count_below(std::vector{1e-30, 2e-30, 1.0, 2.0, std::nextafter(2.0, 3.0), 3.0}) ==
          std::vector<std::size_t>{0, 1, 1, 2, 4, 4});
    CHECK(SturmSequence(m.view()).count_below(1) == 0);
    check_error("shift is NaN", [&] { sturm.count_below(NAN); });
    check_error("shifts[1] is NaN", [&] { sturm.count_below(std::vector<double>{0, NAN}); });
}

TEST_CASE("SturmSequence holds 2n numbers") {
    const auto m = random_symmetric(100'000).as<float>();
    const AllocationMeter meter;
    const SturmSequence sturm(m.view());
    CHECK(meter.peak_bytes() <= 2 * m.size() * sizeof(float) + 10'000);
}

TEST_CASE("the determinant comes as mantissa and exponent") {
    const auto check = [](const Symmetric<>& m, double shift, double sign, double log2_size) {
        for (const auto found :
             {determinant(m.view(), shift), SturmSequence(m.view()).determinant(shift)}) {
            INFO(m.name);
            CHECK(sign * found.mantissa >= 1);
            CHECK(sign * found.mantissa < 2);
            CHECK(std::abs(std::log2(sign * found.mantissa) +
                           (static_cast<double>(found.exponent) - log2_size)) < 1e-9);
        }
    };
    check({}, 5, 1, 0);
    check(laplacian(1), 5, -1, std::log2(3));
    check(laplacian(5000), 0, 1, std::log2(5001));
    check(laplacian(5000).as<double>(0x1p900), 0, 1, std::log2(5001) + 900 * 5000);
    check(laplacian(501), 0x1p600, -1, 600 * 501);
    check(laplacian(3000), -1, 1, 6002 * std::log2(std::numbers::phi) - std::log2(5) / 2);
    check({"graded", {1, 0x1p-700, 0x1p-700}, {0, 0x1p-699}}, 0, -1, std::log2(3) - 1400);
    const Symmetric<float> singular{"", {1, 0, 2}, {0, 0}};
    CHECK(determinant(singular.view()).mantissa == 0);
    check_error("shift is inf", [&] { determinant(singular.view(), HUGE_VAL); });
}

TEST_CASE_TEMPLATE("a long determinant is within a few roundings of each entry", T, float, double) {
    for (std::uint64_t seed = 1; seed <= 60; ++seed) {
        Random random(seed);
        const std::size_t n = 400 + random.below(seed % 20 == 0 ? 50'000 : 2000);
        const double size = seed % 4 == 0 ? 1e12 : 1,
                     disorder = seed % 3 == 0 ? 0 : random.uniform(0, 4);
        const double shift = size * (seed % 6 == 0 ? -1.9999 : random.uniform(-4, 4));
        std::vector<T> d = random.vector<T>(n, -size * disorder, size * disorder),
                       e(n - 1, static_cast<T>(size));
        if (seed % 5 == 1) e = random.vector<T>(n - 1, -size, size);
        if (seed % 7 == 0) e[n / 3] = 0;
        // The pivots from the top and from the bottom, in 128 bits. Their product is the
        // determinant, and they give the diagonal of the inverse, which is its relative change with
        // each d.
        std::vector<Quad> down(n), up(n);
        for (std::size_t i = 0, k = n - 1; i < n; ++i, --k) {
            down[i] = Quad{d[i]} - shift - (i > 0 ? Quad{e[i - 1]} * e[i - 1] / down[i - 1] : 0);
            up[k] = Quad{d[k]} - shift - (i > 0 ? Quad{e[k]} * e[k] / up[k + 1] : 0);
        }
        const Scaled<T> found = determinant(SymmetricTridiagonal(d, e), shift);
        Quad ratio = found.mantissa;
        std::int64_t exponent = found.exponent;
        double condition = 0;
        for (std::size_t i = 0; i < n; ++i) {
            ratio /= down[i];
            const int own = std::ilogb(static_cast<double>(ratio));
            ratio *= std::ldexp(1.0, -own);
            exponent += own;
            const Quad centre = Quad{d[i]} - shift, inverse = 1 / (down[i] + up[i] - centre);
            condition += std::abs(static_cast<double>(centre * inverse)) +
                         2 * std::abs(static_cast<double>((centre - down[i]) * inverse));
        }
        INFO("seed ", seed, ", n = ", n);
        CHECK(std::abs(std::ldexp(static_cast<double>(ratio), static_cast<int>(exponent)) - 1) <=
              2 * condition * detail::eps + detail::epsilon<T>);
    }
    std::vector<T> d(3000, 2), e(2999, -1);
    d[1234] = NAN;
    check_error("1234", [&] { determinant(SymmetricTridiagonal(d, e)); });
}

}  // namespace
}  // namespace stripwise::testing
