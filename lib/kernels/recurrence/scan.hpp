#pragma once

#include "kernels/recurrence/scan_patterns.hpp"
#include "kernels/recurrence/serial.hpp"

// The long form of order 1 as a prefix scan within each register. That is Gibbs's method with
// strips of one step, whose transfer is (a, c): all the work is matching, and nothing is
// transposed.
//
// It needs no guard if no |a| exceeds 1. No error can then grow. A run of steps takes x to A·x + C,
// where |A| ≤ 1, and so |C| ≤ 2·max|x|. For each step, a value takes in the rounding of one such A
// and one such C. That is 1.5 eps·max|x| if all are at their worst and agree, which is less than
// the guard of the strips lets pass (strips/affine/error_budget.hpp). The promise is tested, not
// derived.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

/// RecurrenceKernels::scan for one direction.
template <class T, bool backward>
bool scan(const Steps<T>& steps, std::size_t count, T start, T* x) {
    using V = Pack<T>;
    constexpr std::size_t width = V::width;
    constexpr std::ptrdiff_t direction = backward ? -1 : 1,
                             lowest = backward ? 1 - std::ptrdiff_t{width} : 0;
    // A constant is read as an array that never moves on.
    T constants[2][width];
    Cursor<const T> arrays[2];
    for (std::size_t j = 0; j < 2; ++j) {
        const auto [data, stride] = steps.arrays[j];
        if (stride == 0) V(*data).store(constants[j]);
        arrays[j] = {{stride == 0 ? constants[j] : data + lowest, stride * std::ptrdiff_t{width}},
                     0};
    }
    Cursor<T> target({x + lowest, direction * std::ptrdiff_t{width}}, 0);
    V last = start, largest_a = 0, largest_x = 0;
    std::size_t done = 0;
    while (done + width <= count) {
        // The first look at the sizes of a comes early, so that little is wasted if it fails.
        const std::size_t end = lesser(done == 0 ? 16 : done + 256, count - width + 1);
        for (; done < end; done += width) {
            V a = V::load(arrays[0].next()), c = V::load(arrays[1].next());
            largest_a = raised_to(largest_a, a);
            unroll<scan_rounds<T>>([&](auto round) STRIPWISE_INLINE_LAMBDA {
                using Earlier = EarlierHalf<round, backward>;
                c = fma(a, shuffle<Earlier>(c, V(0)), c);
                a = a * shuffle<Earlier>(a, V(1));
            });
            const V values = fma(a, last, c);
            values.store(target.next());
            largest_x = raised_to(largest_x, values);
            // The same as a shuffle of `values`, but the next register need not wait for that.
            last = fma(shuffle<LastLane<backward>>(a, a), last, shuffle<LastLane<backward>>(c, c));
        }
        if (!all(largest_a <= V(1))) return false;
    }
    Scalar<T> value = first_lane(last);
    bool is_bounded = true;
    for (; done < count; ++done) {
        const Scalar<T> terms[2] = {steps.arrays[0][done], steps.arrays[1][done]};
        is_bounded &= absolute_sum(terms[0]) <= 1;
        step<1, true>(terms, &value);
        x[direction * static_cast<std::ptrdiff_t>(done)] = value.raw;
    }
    constexpr T largest = std::numeric_limits<T>::max();
    return is_bounded && absolute_sum(value) <= largest && all(largest_x <= V(largest));
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
