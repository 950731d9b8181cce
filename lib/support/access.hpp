#pragma once

#include <array>

#include "stripwise/coefficients.hpp"

namespace stripwise::detail {

/// The friend of the public classes, through which the library reads their private members.
struct Access {
    template <class T>
    static const T* array(const Coefficients<T>& c) {
        return c.data_;
    }
    template <class T>
    static const T* value(const Coefficients<T>& c) {
        return &c.value_;
    }
    template <class T>
    static const auto* fill(const Coefficients<T>& c) {
        return c.fill_.get();
    }

    template <class R>
    static auto terms(const R& r) {
        return std::span(r.terms_);
    }
    template <class R>
    static const auto* driving(const R& r) {
        return r.driving_ ? &*r.driving_ : nullptr;
    }
    template <class R>
    static bool backward(const R& r) {
        if constexpr (requires { r.backward_; }) return r.backward_;
        return false;
    }
    template <class R>
    static const auto& recurrence(const R& r) {
        return r.recurrence_;
    }
    template <class R>
    static const auto& slope(const R& r) {
        return r.slope_;
    }
    template <class R>
    static const auto& options(const R& r) {
        return r.options_;
    }
    /// Those of a RecurrenceLines: a, b and c.
    template <class R>
    static auto views(const R& r) {
        return std::array{&r.a_, &r.b_, &r.c_};
    }
    template <class R>
    static const auto& data(const R& r) {
        return *r.data_;
    }
};

}  // namespace stripwise::detail
