#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "probes.hpp"
#include "simd/kernel_table.hpp"
#include "support/fused.hpp"
#include "support/random.hpp"

namespace stripwise::testing {
namespace {

template <class T>
T expected(Operation operation, bool fused, const std::vector<T>& as, const std::vector<T>& bs, T c,
           std::size_t lane) {
    const T a = as[lane], b = bs[lane];
    const auto multiply_add = [&](T x, T y, T z) {
        return fused ? fused_product_sum(x, y, z) : x * y + z;
    };
    unsigned bits_less = 0;
    for (std::size_t i = 0; i < as.size(); ++i) bits_less |= unsigned{as[i] < bs[i]} << i;
    // clang-format off
    switch (operation) {
        case Operation::add: return a + b;
        case Operation::subtract: return a - b;
        case Operation::multiply: return a * b;
        case Operation::divide: return a / b;
        case Operation::negate: return -a;
        case Operation::fma: return multiply_add(a, b, c);
        case Operation::fms: return multiply_add(a, b, -c);
        case Operation::fnma: return multiply_add(-a, b, c);
        case Operation::abs: return std::abs(a);
        case Operation::sqrt: return std::sqrt(a);
        case Operation::min: return std::min(a, b);
        case Operation::max: return std::max(a, b);
        case Operation::max_magnitude: return std::max(std::abs(a), std::abs(b));
        case Operation::less: return a < b;
        case Operation::less_equal: return a <= b;
        case Operation::greater: return a > b;
        case Operation::greater_equal: return a >= b;
        case Operation::equal: return a == b;
        case Operation::both: return a < b && b < c;
        case Operation::either: return a < b || b < c;
        case Operation::negation: return !(a < b);
        case Operation::any: return bits_less != 0;
        case Operation::all: return bits_less + 1 == 1U << as.size();
        case Operation::sign_bit: return std::signbit(a);
        case Operation::turns_negative: return std::signbit(b) ? !std::signbit(a) : std::signbit(c);
        case Operation::lane_sum: return std::accumulate(as.begin(), as.end(), T{0});
        case Operation::lane_min: return *std::min_element(as.begin(), as.end());
        case Operation::lane_max: return *std::max_element(as.begin(), as.end());
        case Operation::lane_bits: return static_cast<T>(bits_less);
        case Operation::rounded: return a * b + c;
        case Operation::raised_to: return std::max(std::abs(a), std::abs(b));
        case Operation::power_of_two: return std::ldexp(T{1}, 3 * std::ilogb(a));
        case Operation::first_lane: return as[0];
        case Operation::rescaled: return std::ldexp(a, -std::ilogb(a));
        default: return static_cast<T>(std::ilogb(a));
    }
    // clang-format on
}

template <class T>
void check_operation(Operation operation, const std::vector<T>& a, const std::vector<T>& b,
                     const std::vector<T>& c) {
    const auto& probes = detail::kernels<Probes<T>>();
    std::vector<T> result(probes.width);
    probes.apply(operation, a.data(), b.data(), c.data(), result.data());
    for (std::size_t lane = 0; lane < probes.width; ++lane) {
        const T truth = expected(operation, probes.fused, a, b, c[lane], lane);
        INFO("operation ", static_cast<int>(operation), ": ", result[lane], " for ", truth);
        CHECK((std::isnan(truth)
                   ? std::isnan(result[lane])
                   : result[lane] == truth && std::signbit(result[lane]) == std::signbit(truth)));
    }
}

TEST_CASE_TEMPLATE("every operation agrees with scalar arithmetic", T, float, double) {
    const std::size_t width = detail::kernels<Probes<T>>().width;
    Random random(1);
    for (int round = 0; round < 50; ++round) {
        const auto a = random.vector<T>(width, -9, 9), c = random.vector<T>(width);
        const auto b = round == 0 ? a : random.vector<T>(width, round % 2 == 0 ? -9 : 9, 10);
        for (int i = 0; i < static_cast<int>(Operation::count); ++i) {
            check_operation(static_cast<Operation>(i), a, b, c);
        }
    }
}

TEST_CASE_TEMPLATE("NaN compares false and zeros keep their sign", T, float, double) {
    const std::size_t width = detail::kernels<Probes<T>>().width;
    const std::vector<T> nan(width, std::numeric_limits<T>::quiet_NaN()), zero(width, 0);
    for (const auto operation : {Operation::less, Operation::less_equal, Operation::greater,
                                 Operation::greater_equal, Operation::equal, Operation::negation}) {
        check_operation(operation, nan, zero, zero);
        check_operation(operation, nan, nan, zero);
    }
    check_operation(Operation::negate, zero, zero, zero);
    check_operation(Operation::sign_bit, std::vector<T>(width, -T{0}), zero, zero);
}

TEST_CASE_TEMPLATE("numbers pass through a register of doubles", T, float, double) {
    const auto& probes = detail::kernels<Probes<T>>();
    const auto a = Random(3).vector<T>(probes.width), b = Random(4).vector<T>(probes.width);
    std::vector<T> products(probes.width + 1);
    const std::size_t count = probes.multiply_as_double(a.data(), b.data(), products.data());
    CHECK(count == detail::kernels<Probes<double>>().width);
    for (std::size_t i = 0; i < products.size(); ++i)
        CHECK(products[i] == (i < count ? a[i] * b[i] : 0));
}

TEST_CASE_TEMPLATE("tiles put one strip in each lane", T, float, double) {
    const auto& probes = detail::kernels<Probes<T>>();
    const std::size_t width = probes.width;
    std::vector<T> square(width * width);
    std::iota(square.begin(), square.end(), T{0});
    probes.transpose(square.data());
    for (std::size_t i = 0; i < square.size(); ++i) {
        const std::size_t source = i % width * width + i / width;
        CHECK(square[i] == static_cast<T>(source));
    }

    using Complex = std::complex<T>;
    constexpr std::size_t length = 16;
    Random random(2);
    const auto a = random.vector<Complex>(width * length), b = random.vector<Complex>(a.size());
    const auto c = random.vector<Complex>(a.size());
    auto result = c;
    probes.complex_fma(a.data(), b.data(), result.data(), length);
    for (std::size_t i = 0; i < a.size(); ++i) {
        CHECK(std::abs(result[i] - (a[i] * b[i] + c[i])) <= 4 * detail::epsilon<T>);
    }
}

}  // namespace
}  // namespace stripwise::testing
