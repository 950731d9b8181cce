#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "stripwise/export.h"
#include "stripwise/ranges.hpp"

namespace stripwise {

template <detail::Number T>
class STRIPWISE_API Coefficients {
public:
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

template <detail::Number T>
Coefficients<T> constant(T value, std::size_t steps) {
    Coefficients<T> coefficients;
    coefficients.size_ = steps;
    coefficients.value_ = value;
    return coefficients;
}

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
