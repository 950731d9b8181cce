#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "stripwise/export.h"
#include "stripwise/ranges.hpp"

namespace stripwise {

namespace detail {
struct CoefficientMaker;

/// No array is longer, and adding an order to this many steps cannot wrap round.
inline constexpr std::size_t most_steps = PTRDIFF_MAX;

[[noreturn]] STRIPWISE_API void reject_steps(const char* name, std::size_t steps);

inline void check_steps(const char* name, std::size_t steps) {
    if (steps > most_steps) reject_steps(name, steps);
}
}  // namespace detail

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
    Coefficients(std::size_t size, T value, std::shared_ptr<const Fill> fill)
        : size_(size), value_(value), fill_(std::move(fill)) {}

    friend detail::CoefficientMaker;
    friend detail::Access;

    const T* data_ = nullptr;
    std::size_t size_ = 0;
    T value_{};
    std::shared_ptr<const Fill> fill_;
};

/// Gives constant() and computed() the private constructor. They would be friends themselves, but
/// Clang 16 rejects friends that are constrained templates.
struct detail::CoefficientMaker {
    template <class T, class Fill>
    static Coefficients<T> make(std::size_t size, T value, Fill fill) {
        check_steps("a constant or computed coefficient", size);
        return {size, value, std::move(fill)};
    }
};

/// The same value at every step. Here and in computed(), `steps` is at most PTRDIFF_MAX, so a
/// negative count that has wrapped round throws InvalidArgument.
template <detail::Number T>
Coefficients<T> constant(T value, std::size_t steps) {
    return detail::CoefficientMaker::make(steps, value, nullptr);
}

/// Values that `fill` computes a range at a time, so that no array need hold them all. It may be
/// asked for a range more than once and in any order, and must give the same values each time. So a
/// random generator in it must be counter-based. With Options::threads above 1, several threads
/// call it at once. Its exceptions pass through.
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
