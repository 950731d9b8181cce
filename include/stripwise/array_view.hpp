#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "stripwise/errors.hpp"
#include "stripwise/ranges.hpp"

// Views of the caller's arrays of rank 1 to 4, for the calls that work along an axis. A *line* of
// an array is the entries whose indices differ only on that axis.
//
// A call reads and writes nothing outside its views. An output may lie between the entries of
// another view, as the fields of an array of structs do. It is refused if it shares an entry with
// itself, or with an input that it is not allowed to replace.
namespace stripwise {

namespace detail {

inline constexpr std::size_t most_axes = 4;

/// A number for each axis, from a list in braces or from any range of integers.
template <class Integer>
struct PerAxis {
    template <std::integral... Given>
    constexpr PerAxis(Given... given) {
        (append(given), ...);
    }
    template <std::ranges::range Range>
    constexpr PerAxis(const Range& given) requires std::integral<ElementOf<Range>> {
        for (const auto value : given) append(value);
    }

    constexpr void append(std::integral auto value) {
        if (count < most_axes) values[count] = static_cast<Integer>(value);
        ++count;
    }

    std::size_t count = 0;  ///< It may be above most_axes, which the view then refuses.
    std::array<Integer, most_axes> values{};
};

/// An ArrayView without its element type.
struct ViewLayout {
    std::size_t rank;
    std::array<std::size_t, most_axes> extents;
    std::array<std::ptrdiff_t, most_axes> strides;
};

/// Throws InvalidArgument unless these describe an array that could exist. If `strides` is null,
/// the entries are contiguous, with the last index the fastest.
STRIPWISE_API ViewLayout checked_layout(const void* data, std::size_t entry_bytes,
                                        const PerAxis<std::size_t>& extents,
                                        const PerAxis<std::ptrdiff_t>* strides);

/// What ArrayView needs of std::mdspan.
template <class Span>
concept MdspanLike = requires(const Span& span) {
    { span.rank() } -> std::integral;
    { span.extent(0) } -> std::integral;
    { span.stride(0) } -> std::integral;
    requires std::is_pointer_v<std::remove_cvref_t<decltype(span.data_handle())>>;
    // An accessor that computes its values, by scaling them say, cannot be read through a pointer.
    requires !requires { typename Span::reference; }
    || std::is_lvalue_reference_v<typename Span::reference>;
};

template <class Span>
using MdspanEntry = std::remove_reference_t<decltype(*std::declval<const Span&>().data_handle())>;

template <class Range>
using RangeEntry = std::remove_reference_t<std::ranges::range_reference_t<Range>>;

/// Entry is T, or T without its const.
template <class Entry, class T>
concept ViewableAs = std::same_as<Entry, T> || std::same_as<const Entry, T>;

}  // namespace detail

/// A view of an array whose entry (i, j, …) is data[i·stride(0) + j·stride(1) + …]. Strides count
/// entries, and may be negative, or 0 to repeat the same entries along an axis. T may be const.
/// A rank outside 1 to 4, a null pointer to some entries, or a shape that no array can have throws
/// InvalidArgument.
template <class T>
class ArrayView {
public:
    /// Contiguous entries, with the last index the fastest.
    ArrayView(T* data, const detail::PerAxis<std::size_t>& extents)
        : data_(data), layout_(detail::checked_layout(data, sizeof(T), extents, nullptr)) {}

    /// `data` points to entry (0, 0, …), whatever the signs of the strides.
    ArrayView(T* data, const detail::PerAxis<std::size_t>& extents,
              const detail::PerAxis<std::ptrdiff_t>& strides)
        : data_(data), layout_(detail::checked_layout(data, sizeof(T), extents, &strides)) {}

    template <detail::ViewableAs<T> Entry>
    ArrayView(const ArrayView<Entry>& other) : data_(other.data()), layout_(other.layout()) {}

    /// Rank 1, from a contiguous range that is not a temporary container.
    template <detail::LastingArrayOf<std::remove_const_t<T>> Range>
    ArrayView(Range&& range) requires detail::ViewableAs<detail::RangeEntry<Range>, T>
        : ArrayView(std::ranges::data(range), std::ranges::size(range)) {}

    /// From a std::mdspan with a strided layout, or any class with its rank(), extent(), stride()
    /// and data_handle().
    template <detail::MdspanLike Span>
    ArrayView(const Span& span) requires detail::ViewableAs<detail::MdspanEntry<Span>, T>
        : data_(span.data_handle()) {
        detail::PerAxis<std::size_t> extents;
        detail::PerAxis<std::ptrdiff_t> strides;
        for (decltype(span.rank()) axis = 0; axis < span.rank(); ++axis) {
            extents.append(span.extent(axis));
            strides.append(span.stride(axis));
        }
        layout_ = detail::checked_layout(data_, sizeof(T), extents, &strides);
    }

    T* data() const { return data_; }
    std::size_t rank() const { return layout_.rank; }
    std::size_t extent(std::size_t axis) const { return layout_.extents[checked(axis)]; }
    std::ptrdiff_t stride(std::size_t axis) const { return layout_.strides[checked(axis)]; }

    /// For the library's own use.
    const detail::ViewLayout& layout() const { return layout_; }

private:
    std::size_t checked(std::size_t axis) const {
        detail::check_index("axis", axis, rank());
        return axis;
    }

    T* data_;
    detail::ViewLayout layout_{};
};

template <std::ranges::contiguous_range Range>
ArrayView(Range&&) -> ArrayView<detail::RangeEntry<Range>>;
template <detail::MdspanLike Span>
ArrayView(const Span&) -> ArrayView<detail::MdspanEntry<Span>>;

namespace detail {

/// The element type, without const, of anything that converts to an ArrayView.
template <class Source>
using ViewElement = std::remove_cvref_t<decltype(*ArrayView(std::declval<Source>()).data())>;

/// Parameters whose element type is deduced from another argument.
template <class T>
using InputView = ArrayView<const std::type_identity_t<T>>;
template <class T>
using OutputView = ArrayView<std::type_identity_t<T>>;

}  // namespace detail
}  // namespace stripwise
