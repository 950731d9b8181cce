#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "stripwise/export.h"
#include "stripwise/ranges.hpp"

namespace stripwise {

namespace detail {
struct CoefficientMaker;
}

template <detail::Number T>
class STRIPWISE_API Coefficients {
public:
    using Fill = std::function<void(std::size_t first, std::span<T> values)>;

    template <detail::LastingArrayOf<T> Array>
    Coefficients(Array&& array)
        : data_(std::ranges::data(array)), size_(std::ranges::size(array)) {}

    std::size_t size() const { return size_; }

private:
    Coefficients(std::size_t size, T value, std::shared_ptr<const Fill> fill)
        : size_(size), value_(value), fill_(std::move(fill)) {}

    friend detail::CoefficientMaker;
    friend detail::Access;

    const T* data_ = nullptr;
    std::size_t size_ = 0;
    T value_{};
    std::shared_ptr<const Fill> fill_;
};

struct detail::CoefficientMaker {
    template <class T, class Fill>
    static Coefficients<T> make(std::size_t size, T value, Fill fill) {
        return {size, value, std::move(fill)};
    }
};

template <detail::Number T>
Coefficients<T> constant(T value, std::size_t steps) {
    return detail::CoefficientMaker::make(steps, value, nullptr);
}

template <detail::Number T>
Coefficients<T> computed(std::size_t steps, typename Coefficients<T>::Fill fill) {
    return detail::CoefficientMaker::make(
        steps, T{}, std::make_shared<const typename Coefficients<T>::Fill>(std::move(fill)));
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
