#pragma once

#include <complex>
#include <cstddef>

namespace stripwise::testing {

// clang-format off
enum class Operation {
    add, subtract, multiply, divide, negate, fma, fms, fnma, abs, sqrt, min, max, max_magnitude,
    less, less_equal, greater, greater_equal, equal, both, either, negation, any, all,
    sign_bit, turns_negative, lane_sum, lane_min, lane_max, lane_bits, rounded, raised_to,
    power_of_two, first_lane, rescaled, exponent, count
};
// clang-format on

/// The adapter's operations behind pointers, so that portable test code can call them.
template <class T>
struct Probes {
    std::size_t width;
    bool fused;
    /// One pack each. Masks and integers come back as numbers.
    void (*apply)(Operation operation, const T* a, const T* b, const T* c, T* result);
    void (*transpose)(T* square);
    /// Through complex tiles: c = a·b + c in `width` strips of `length` entries.
    void (*complex_fma)(const std::complex<T>* a, const std::complex<T>* b, std::complex<T>* c,
                        std::size_t length);
    /// Through one register of doubles: products = a·b, rounded to T. Returns how many.
    std::size_t (*multiply_as_double)(const T* a, const T* b, T* products);
};

}  // namespace stripwise::testing
