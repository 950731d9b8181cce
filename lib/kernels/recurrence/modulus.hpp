#pragma once

#include "kernels/lines/lane_order.hpp"

// The largest modulus in an array, from which the drivers bound what a step can amplify.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

template <class T>
RealOf<T> largest_modulus(const T* values, std::size_t count) {
    using V = Pack<RealOf<T>>;
    V largest = 0;
    const auto take = [&](Lanes<T> x) STRIPWISE_INLINE_LAMBDA {
        V size = magnitude(x);
        if constexpr (is_complex<T>) size = fma(x.re, x.re, x.im * x.im);
        largest = select(size > largest, size, largest);
    };
    std::size_t i = 0;
    for (; i + lane_count<T> <= count; i += lane_count<T>) take(load_lanes(values + i));
    for (; i < count; ++i) take(in_all_lanes<T>(load_scalar(values + i)));
    return lane_max(is_complex<T> ? sqrt(largest) : largest);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
