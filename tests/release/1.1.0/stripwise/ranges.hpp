#pragma once

#include <complex>
#include <concepts>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "stripwise/errors.hpp"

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

template <class R, class T>
concept LastingArrayOf = ArrayOf<R, T> && std::ranges::borrowed_range<R>;

template <class T>
using Input = std::span<const std::type_identity_t<T>>;
template <class T>
using Value = std::type_identity_t<T>;
template <class T>
using Output = std::span<std::type_identity_t<T>>;

template <class Entry>
struct STRIPWISE_API GivenSpan : std::span<Entry> {
    template <class First, class... Rest>
    requires std::constructible_from<std::span<Entry>, First, Rest...> GivenSpan(First&& first,
                                                                                 Rest... rest)
        : std::span<Entry>(std::forward<First>(first), rest...) {}
};

template <class T>
using State = GivenSpan<std::type_identity_t<T>>;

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

template <class T>
std::span<const T> column(const std::vector<T>& block, std::size_t k, std::size_t columns) {
    check_index("k", k, columns);
    return std::span(block).subspan(k * (block.size() / columns), block.size() / columns);
}

struct Access;

}  // namespace stripwise::detail
