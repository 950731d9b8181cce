#pragma once

#include "stripwise/lanes/adapter/complex.hpp"

// The step of a recurrence in about twice the working precision.
//
// A value is high + low. The high parts take the step in ordinary arithmetic. Knuth's two-sum and a
// fused multiply-add give exactly what that rounds away. The recurrence is linear, so the low parts
// take the same step, driven by those errors. A Part is a register, or one real number.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// a·x - near, where `product` is the rounded a·x, and `near` is so close to it that the result is
/// of the size of a rounding. With no fused multiply-add it takes Dekker's halves of the factors.
template <class Real, class Part>
STRIPWISE_INLINE Part product_less(Part a, Part x, Part product, Part near) {
    if constexpr (fused_multiply_add) return fms(a, x, near);
    const auto upper_half = [](Part y) STRIPWISE_INLINE_LAMBDA {
        const Part spread = rounded(y * Part(sizeof(Real) == 4 ? Real(4097) : Real(134217729.0)));
        return rounded(spread - rounded(spread - y));
    };
    const Part a1 = upper_half(a), a2 = rounded(a - a1), x1 = upper_half(x), x2 = rounded(x - x1);
    const Part error = rounded(rounded(rounded(rounded(a1 * x1) - product) + a1 * x2) + a2 * x1);
    return rounded(error + a2 * x2) + rounded(product - near);
}

/// A sum of products, as high + low.
template <class Real, class Part>
struct CompensatedSum {
    Part high, low;

    /// Sets it to a·x + b·y. That takes two operations less than adding the products one by one.
    STRIPWISE_INLINE void set(Part a, Part x_high, Part x_low, Part b, Part y_high, Part y_low) {
        const Part first = rounded(a * x_high), second = rounded(b * y_high);
        high = rounded(first + second);
        // These two add up to `high` exactly.
        const Part from_second = rounded(high - first), from_first = rounded(high - from_second);
        const Part error = product_less<Real>(a, x_high, first, from_first) +
                           product_less<Real>(b, y_high, second, from_second);
        low = fma(b, y_low, fma(a, x_low, error));
    }

    /// Adds a·x.
    STRIPWISE_INLINE void add(Part a, Part x_high, Part x_low) {
        const Part product = rounded(a * x_high), sum = rounded(high + product);
        const Part from_product = rounded(sum - high), from_high = rounded(sum - from_product);
        const Part error = product_less<Real>(a, x_high, product, from_product);
        low = fma(a, x_low, low + (rounded(high - from_high) + error));
        high = sum;
    }
};

/// Advances the state high + low by one step.
template <class Real, std::size_t order, bool driven, class Part>
STRIPWISE_INLINE void compensated_step(const Part* terms, Part* high, Part* low) {
    static_assert(order <= 2);
    constexpr std::size_t last = order - 1;
    const Part a = rounded(terms[0]), b = rounded(terms[last]);
    CompensatedSum<Real, Part> sum{driven ? rounded(terms[driven ? order : 0]) : Part(0), Part(0)};
    if constexpr (order == 2 && !driven) {
        sum.set(b, high[0], low[0], a, high[1], low[1]);
    } else {
        if constexpr (order == 2) sum.add(b, high[0], low[0]);
        sum.add(a, high[last], low[last]);
    }
    high[0] = high[last];
    low[0] = low[last];
    high[last] = sum.high;
    low[last] = sum.low;
}

template <class Real, std::size_t order, bool driven, class Part>
STRIPWISE_INLINE void compensated_step(const Complex<Part>* terms, Complex<Part>* high,
                                       Complex<Part>* low) {
    const Complex<Part> c = terms[driven ? order : 0];
    CompensatedSum<Real, Part> re{c.re, Part(0)}, im{c.im, Part(0)};
    STRIPWISE_UNROLL
    for (std::size_t j = 0; j < order; ++j) {
        const Complex<Part> a = rounded(terms[order - 1 - j]), x = high[j], y = low[j];
        if (j == 0 && !driven) {
            re.set(a.re, x.re, y.re, -a.im, x.im, y.im);
            im.set(a.re, x.im, y.im, a.im, x.re, y.re);
        } else {
            re.add(a.re, x.re, y.re);
            im.add(a.re, x.im, y.im);
            re.add(-a.im, x.im, y.im);
            im.add(a.im, x.re, y.re);
        }
        high[j] = j + 1 < order ? high[j + 1] : Complex<Part>{re.high, im.high};
        low[j] = j + 1 < order ? low[j + 1] : Complex<Part>{re.low, im.low};
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
