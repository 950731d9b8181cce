#pragma once

#include <complex>
#include <concepts>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "stripwise/errors.hpp"

// The element types and arrays that the calls accept.
namespace stripwise::detail {

template <class T>
concept Real = std::same_as<T, float> || std::same_as<T, double>;

template <class T>
concept Number =
    Real<T> || std::same_as<T, std::complex<float>> || std::same_as<T, std::complex<double>>;

template <class R>
using ElementOf = std::ranges::range_value_t<R>;

template <class R, class T>
concept ArrayOf = std::ranges::contiguous_range<R> && std::ranges::sized_range<R> &&
    std::same_as<ElementOf<R>, T>;

/// An array that outlives the call, so that a view may keep it. A temporary container is not one.
template <class R, class T>
concept LastingArrayOf = ArrayOf<R, T> && std::ranges::borrowed_range<R>;

/// Parameters whose element type is deduced from another argument.
template <class T>
using Input = std::span<const std::type_identity_t<T>>;
template <class T>
using Value = std::type_identity_t<T>;
template <class T>
using Output = std::span<std::type_identity_t<T>>;

/// A span that cannot be made from `{}`, so that a call with empty braces means another overload.
template <class Entry>
struct STRIPWISE_API GivenSpan : std::span<Entry> {
    template <class First, class... Rest>
    requires std::constructible_from<std::span<Entry>, First, Rest...> GivenSpan(First&& first,
                                                                                 Rest... rest)
        : std::span<Entry>(std::forward<First>(first), rest...) {}
};

template <class T>
using State = GivenSpan<std::type_identity_t<T>>;

/// Complex parameters for a real T. For any other T they rule out the overload. A constraint would
/// too, but compilers disagree on whether it is part of the symbol.
template <class T>
struct Complexified {};
template <Real T>
struct Complexified<T> {
    using Type = std::complex<T>;
};
template <class T>
using ComplexOf = typename Complexified<T>::Type;
template <class T>
using ComplexInput = std::span<const ComplexOf<T>>;
template <class T>
using ComplexOutput = GivenSpan<ComplexOf<T>>;

/// Column k of a column-major block with `columns` of them.
template <class T>
std::span<const T> column(const std::vector<T>& block, std::size_t k, std::size_t columns) {
    check_index("k", k, columns);
    return std::span(block).subspan(k * (block.size() / columns), block.size() / columns);
}

/// The library's way into the private parts of the public classes.
struct Access;

}  // namespace stripwise::detail
