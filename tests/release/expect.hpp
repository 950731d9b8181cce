#pragma once

#include <stripwise/stripwise.hpp>

#include <cmath>
#include <complex>
#include <cstdio>
#include <limits>
#include <vector>

// Checks and problems with known answers. A test framework would double the time to compile.
namespace release {

namespace sw = stripwise;

inline int failures = 0;

inline void expect(bool holds, int line = __builtin_LINE(), const char* file = __builtin_FILE()) {
    if (holds) return;
    std::printf("%s:%d: failed\n", file, line);
    ++failures;
}

template <class T>
inline constexpr double tolerance = 2000 * std::numeric_limits<decltype(std::abs(T{}))>::epsilon();

template <class T>
bool near(T found, std::complex<double> right, double allowed = tolerance<T>) {
    return std::abs(std::complex<double>(found) - right) <= allowed;
}

template <class T, class U>
bool near(const std::vector<T>& found, const std::vector<U>& right, double allowed = tolerance<T>) {
    if (found.size() != right.size()) return false;
    for (std::size_t i = 0; i < found.size(); ++i) {
        if (!near(found[i], right[i], allowed)) return false;
    }
    return true;
}

template <class T>
T unscaled(T mantissa, std::int64_t exponent) {
    return mantissa * std::ldexp(std::abs(T{1}), static_cast<int>(exponent));
}

template <class T>
bool ends_like(const sw::LastValues<T>& end, const std::vector<T>& x) {
    return near(unscaled(end.previous, end.exponent), x[x.size() - 2]) &&
           near(unscaled(end.last, end.exponent), x.back());
}

template <class Error, class Call>
bool throws(const Call& call) {
    try {
        call();
    } catch (const Error& error) {
        return *error.what() != 0;
    }
    return false;
}

/// Small multiples of `unit` that repeat every `period` entries, so sums of products are exact.
template <class T>
std::vector<T> pattern(std::size_t size, std::size_t period, float unit, float offset = 0) {
    std::vector<T> values(size);
    for (std::size_t i = 0; i < size; ++i) {
        const float part = unit * static_cast<float>(i % period + 1);
        if constexpr (std::is_floating_point_v<T>) {
            values[i] = offset + part;
        } else {
            values[i] = T(offset + part, unit - part / 2);
        }
    }
    return values;
}

template <class T>
std::vector<T> slice(const std::vector<T>& values, std::size_t first, std::size_t last) {
    return {values.data() + first, values.data() + last};
}

/// Enough rows for strips on every instruction set.
inline constexpr std::size_t n = 3000;

/// c is chosen so that x is the solution.
template <class T>
struct KnownRecurrence {
    KnownRecurrence() {
        for (std::size_t i = 0; i < n; ++i) c[i] = x[i + 2] - a[i] * x[i + 1] - b[i] * x[i];
    }

    std::vector<T> a = pattern<T>(n, 3, 0.125), b = pattern<T>(n, 4, -0.0625), c = a;
    std::vector<T> x = pattern<T>(n + 2, 7, 0.25);
};

/// Row i is lower[i], diagonal[i] and upper[i], so lower[0] and upper[n - 1] are the corners.
template <class T>
struct KnownSystem {
    explicit KnownSystem(bool periodic) {
        if (!periodic) lower[0] = upper[n - 1] = 0;
        for (std::size_t i = 0; i < n; ++i) {
            const std::size_t before = (i + n - 1) % n, after = (i + 1) % n;
            rhs[i] = lower[i] * x[before] + diagonal[i] * x[i] + upper[i] * x[after];
            transposed_rhs[i] =
                upper[before] * x[before] + diagonal[i] * x[i] + lower[after] * x[after];
        }
        weights[1] = 1;
        weights[n - 2] = -2;
        weighted_sum = x[1] - x[n - 2] - x[n - 2];
    }

    std::vector<T> lower = pattern<T>(n, 3, 0.25), diagonal = pattern<T>(n, 5, 0.5, 3),
                   upper = pattern<T>(n, 4, -0.125), x = pattern<T>(n, 7, 0.25);
    std::vector<T> rhs = x, transposed_rhs = x, weights = std::vector<T>(n);
    T weighted_sum;
};

/// Eigenvalues first to last - 1 of the matrix (-1, 2, -1) with `rows` rows.
inline std::vector<double> laplacian_values(std::size_t rows, std::size_t first, std::size_t last) {
    std::vector<double> values;
    const double angle = std::acos(-1.0) / static_cast<double>(rows + 1);
    for (std::size_t k = first; k < last; ++k)
        values.push_back(2 - 2 * std::cos(angle * static_cast<double>(k + 1)));
    return values;
}

/// r² on n even steps from 0 to 10. Its levels are 4k + 2l + 3.
inline std::vector<double> oscillator_samples() {
    std::vector<double> v(n + 1);
    for (std::size_t i = 0; i <= n; ++i) v[i] = std::pow(10.0 * static_cast<double>(i) / n, 2);
    return v;
}

}  // namespace release
