#pragma once

#include <cstddef>
#include <vector>

#include "support/linear_systems.hpp"

// The loops that people write for systems that need no pivots. A Value is T or its complex type.
namespace stripwise::bench {

template <class T, class Value>
[[gnu::noinline]] void thomas_loop(std::size_t n, const T* lower, const T* diagonal, const T* upper,
                                   const Value* rhs, T* __restrict ratios, Value* __restrict x) {
    T pivot = diagonal[0];
    Value value = x[0] = rhs[0] / pivot;
    for (std::size_t i = 1; i < n; ++i) {
        const T ratio = ratios[i - 1] = upper[i - 1] / pivot;
        pivot = diagonal[i] - lower[i - 1] * ratio;
        value = x[i] = (rhs[i] - lower[i - 1] * value) / pivot;
    }
    for (std::size_t i = n - 1; i-- > 0;) value = x[i] -= ratios[i] * value;
}

/// With the last unknown held back, whose column is eliminated in the same loop. n is at least 3.
template <class T>
[[gnu::noinline]] void periodic_loop(const testing::Banded<T>& m, const T* rhs,
                                     T* __restrict ratios, T* __restrict spike, T* __restrict x) {
    const std::size_t last = m.size() - 1;
    const T *lower = m.lower.data(), *diagonal = m.diagonal.data(), *upper = m.upper.data();
    T pivot = diagonal[0], value = x[0] = rhs[0] / pivot, weight = spike[0] = -m.top_right / pivot;
    for (std::size_t i = 1; i < last; ++i) {
        const T ratio = ratios[i - 1] = upper[i - 1] / pivot;
        pivot = diagonal[i] - lower[i - 1] * ratio;
        value = x[i] = (rhs[i] - lower[i - 1] * value) / pivot;
        weight = spike[i] = -lower[i - 1] * weight / pivot;
    }
    weight = spike[last - 1] -= upper[last - 1] / pivot;
    for (std::size_t i = last - 1; i-- > 0;) {
        value = x[i] -= ratios[i] * value;
        weight = spike[i] -= ratios[i] * weight;
    }
    const T held = x[last] =
        (rhs[last] - lower[last - 1] * x[last - 1] - m.bottom_left * value) /
        (diagonal[last] + lower[last - 1] * spike[last - 1] + m.bottom_left * weight);
    for (std::size_t i = 0; i < last; ++i) x[i] += held * spike[i];
}

/// Interleaved systems, in loops that the compiler vectorises.
template <class T>
[[gnu::noinline]] void interleaved_loop(std::size_t n, std::size_t count, const T* lower,
                                        const T* diagonal, const T* upper, const T* rhs,
                                        T* __restrict pivots, T* __restrict x) {
    for (std::size_t s = 0; s < count; ++s) {
        pivots[s] = 1 / diagonal[s];
        x[s] = rhs[s] * pivots[s];
    }
    for (std::size_t i = count; i < n * count; ++i) {
        const std::size_t above = i - count;
        pivots[i] = 1 / (diagonal[i] - lower[above] * upper[above] * pivots[above]);
        x[i] = (rhs[i] - lower[above] * x[above]) * pivots[i];
    }
    for (std::size_t row = (n - 1) * count; row > 0; row -= count) {
        for (std::size_t i = row - count; i < row; ++i) x[i] -= upper[i] * pivots[i] * x[i + count];
    }
}

/// Thomas's factors, kept so that a row waits for one multiply-add each way.
template <class T>
class ThomasFactors {
public:
    explicit ThomasFactors(const testing::Banded<T>& m)
        : n_(m.size()), storage_(std::make_unique_for_overwrite<T[]>(3 * n_)) {
        T *inverses = storage_.get(), *multipliers = inverses + n_, *ratios = multipliers + n_;
        T ratio = 0;
        for (std::size_t i = 0; i < n_; ++i) {
            const T lower = i == 0 ? 0 : m.lower[i - 1], pivot = m.diagonal[i] - lower * ratio;
            ratio = ratios[i] = (i + 1 == n_ ? 0 : m.upper[i]) / pivot;
            inverses[i] = 1 / pivot;
            multipliers[i] = lower * inverses[i];
        }
    }

    template <class Value>
    [[gnu::noinline]] void solve(const Value* rhs, Value* __restrict x) const {
        const T *inverses = storage_.get(), *multipliers = inverses + n_,
                *ratios = multipliers + n_;
        Value value = 0;
        for (std::size_t i = 0; i < n_; ++i)
            value = x[i] = minus_product(rhs[i] * inverses[i], multipliers[i], value);
        for (std::size_t i = n_ - 1; i-- > 0;) value = x[i] = minus_product(x[i], ratios[i], value);
    }

private:
    template <class Value>
    static Value minus_product(Value sum, T factor, Value value) {
        if constexpr (detail::is_complex<Value>) {
            return {std::fma(-factor, value.real(), sum.real()),
                    std::fma(-factor, value.imag(), sum.imag())};
        } else {
            return std::fma(-factor, value, sum);
        }
    }

    std::size_t n_;
    std::unique_ptr<T[]> storage_;
};

template <class T>
[[gnu::noinline]] T dot_loop(const T* x, const T* y, std::size_t n) {
    constexpr std::size_t width = 64 / sizeof(T);
    typedef T Line __attribute__((vector_size(64), aligned(sizeof(T)), may_alias));
    T sum = 0;
    std::size_t i = 0;
    if (n >= 2 * width) {
        Line sums{};
        for (; i + width <= n; i += width)
            sums += *reinterpret_cast<const Line*>(x + i) * *reinterpret_cast<const Line*>(y + i);
        for (std::size_t lane = 0; lane < width; ++lane) sum += sums[lane];
    }
    for (; i < n; ++i) sum += x[i] * y[i];
    return sum;
}

}  // namespace stripwise::bench
