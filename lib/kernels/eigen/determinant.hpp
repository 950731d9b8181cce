#pragma once

#include "kernels/eigen/table.hpp"
#include "kernels/scalar.hpp"

// The determinant as one serial three-term recurrence on the leading minors, with no pass before it
// to find a scale. The two newest minors are rescaled whenever the magnitude of the newer leaves
// the range from 2^-200 to 2^200.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

template <class T>
Scaled<double> determinant(const T* d, const T* e, std::size_t n, double shift) {
    using Number = RealScalar<double>;
    constexpr std::int64_t step = 200;
    constexpr double wide = 0x1p200, widest = wide * wide;
    std::int64_t exponent = 0;
    // Puts the next minor in place of the previous one. Returns false if it may be out of range.
    const auto advance = [&](std::size_t i, double& previous,
                             double& lead) STRIPWISE_INLINE_LAMBDA {
        const double coupling = i == 0 ? 0 : e[i - 1], centre = d[i] - shift;
        const double subtracted = coupling * coupling * previous, old = previous;
        previous = fms(Number(centre), Number(lead), Number(subtracted)).raw;
        const double size = builtin::abs(previous);
        // A minor within these bounds is far larger than any term that has underflowed.
        if (!STRIPWISE_RARELY(!(size < wide) | !(size > 1 / wide))) return true;
        // A zero can be trusted if two normal terms cancelled, or each had a zero factor.
        if (size == 0)
            return builtin::abs(centre * lead) > 1 / widest ||
                   ((centre == 0 || lead == 0) && (coupling == 0 || old == 0));
        const double factor = size > 1 ? 1 / wide : wide;
        exponent += size > 1 ? step : -step;
        previous *= factor;
        lead *= factor;
        return size < widest && size > 1 / widest;
    };
    // The two swap roles at each step, since a move between registers would add to its latency.
    double odd = 0, even = 1;
    std::size_t i = 0;
    for (; i + 2 <= n; i += 2) {
        if (!advance(i, odd, even) || !advance(i + 1, even, odd)) return {builtin::not_a_number};
    }
    if (i == n) return {even, exponent};
    if (!advance(i, odd, even)) return {builtin::not_a_number};
    return {odd, exponent};
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
