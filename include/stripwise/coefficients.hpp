#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "stripwise/export.h"
#include "stripwise/ranges.hpp"

namespace stripwise {

/// One coefficient for each step of a recurrence: a view of an array, or what constant() or
/// computed() returns.
template <detail::Number T>
class STRIPWISE_API Coefficients {
public:
    /// fill(first, values) sets values[i] to the coefficient of step first + i.
    using Fill = std::function<void(std::size_t first, std::span<T> values)>;

    template <detail::LastingArrayOf<T> Array>
    Coefficients(Array&& array)
        : data_(std::ranges::data(array)), size_(std::ranges::size(array)) {}

    std::size_t size() const { return size_; }

private:
    Coefficients() = default;

    template <detail::Number U>
    friend Coefficients<U> constant(U value, std::size_t steps);
    template <detail::Number U>
    friend Coefficients<U> computed(std::size_t steps, typename Coefficients<U>::Fill fill);
    friend detail::Access;

    const T* data_ = nullptr;
    std::size_t size_ = 0;
    T value_{};
    std::shared_ptr<const Fill> fill_;
};

/// The same value at every step.
template <detail::Number T>
Coefficients<T> constant(T value, std::size_t steps) {
    Coefficients<T> coefficients;
    coefficients.size_ = steps;
    coefficients.value_ = value;
    return coefficients;
}

/// Values that `fill` computes a block at a time, so that no array need hold them all. It may be
/// asked for a block more than once and in any order, and must give the same values each time.
/// With Options::threads above 1, several threads call it at once. Its exceptions pass through.
template <detail::Number T>
Coefficients<T> computed(std::size_t steps, typename Coefficients<T>::Fill fill) {
    Coefficients<T> coefficients;
    coefficients.size_ = steps;
    coefficients.fill_ = std::make_shared<const typename Coefficients<T>::Fill>(std::move(fill));
    return coefficients;
}

namespace detail {

template <class Source>
struct CoefficientType {
    using Type = ElementOf<Source>;
};
template <class T>
struct CoefficientType<Coefficients<T>> {
    using Type = T;
};
template <class Source>
using CoefficientOf = typename CoefficientType<std::remove_cvref_t<Source>>::Type;

}  // namespace detail
}  // namespace stripwise
