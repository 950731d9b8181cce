#pragma once

#include "kernels/filter/table.hpp"
#include "kernels/scalar.hpp"

// One step of a section, for every method. A Number is a RealScalar<T> for one signal, or a Pack<T>
// for one channel or strip in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::filter {

/// The transposed direct form II. Returns the output for the sample x, and advances the state.
template <class T, class Number>
STRIPWISE_INLINE Number step(const Section<T>& s, Number x, Number& first, Number& second) {
    const Number y = fma(Number(s.b0), x, first);
    first = fnma(Number(s.a1), y, fma(Number(s.b1), x, second));
    second = fnma(Number(s.a2), y, Number(s.b2) * x);
    return y;
}

template <class Number, class T>
inline constexpr bool has_lanes = std::is_same_v<Number, Pack<T>>;

template <class Number, class T>
STRIPWISE_INLINE Number load_number(const T* from) {
    if constexpr (has_lanes<Number, T>) {
        return Number::load(from);
    } else {
        return *from;
    }
}

template <class Number, class T>
STRIPWISE_INLINE void store_number(T* to, Number value) {
    if constexpr (has_lanes<Number, T>) {
        value.store(to);
    } else {
        *to = value.raw;
    }
}

/// Sample i of a signal whose samples are `stride` apart.
template <class T>
STRIPWISE_INLINE T* sample_at(T* first, std::size_t i, std::ptrdiff_t stride) {
    return first + offset_of(i, stride);
}

/// Consecutive samples of one channel, or of full registers of channels that lie side by side:
/// sample i of channel c is x[i·x_stride + c]. For one channel the two strides are equal. Number i
/// of the state that goes with them is state[i·channels + c].
template <class T>
struct Samples {
    const T* x;
    T* y;
    std::ptrdiff_t x_stride, y_stride;
    std::size_t rows, channels;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::filter
