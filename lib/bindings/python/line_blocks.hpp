#pragma once

#include "bindings/python/arrays.hpp"
#include "lines/grid.hpp"
#include "support/inline_vector.hpp"

// From NumPy's arrays, of any rank and strides, to the library's views, of up to four axes.
//
// The package's Python code has chosen each array's type, and has moved the axis of its lines to
// the end. Axes are counted from that end, as broadcasting aligns them: axis 0 is the lines' own.
// An array repeats its entries along each axis that it lacks, or on which it has length 1.
namespace stripwise::python {

using StridedIn = nb::ndarray<nb::ro, nb::device::cpu>;
using StridedOut = nb::ndarray<nb::device::cpu>;

/// The extents and strides of an array, which must outlive this.
class Layout {
public:
    /// That of a single number.
    Layout() = default;
    template <class... Traits>
    Layout(const nb::ndarray<Traits...>& array)
        : rank_(array.ndim()), extents_(array.shape_ptr()), strides_(array.stride_ptr()) {}

    std::size_t rank() const { return rank_; }
    std::size_t extent(std::size_t axis) const {
        return axis < rank_ ? static_cast<std::size_t>(extents_[rank_ - 1 - axis]) : 1;
    }
    std::ptrdiff_t stride(std::size_t axis) const {
        return extent(axis) > 1 ? static_cast<std::ptrdiff_t>(strides_[rank_ - 1 - axis]) : 0;
    }

private:
    std::size_t rank_ = 0;
    const std::int64_t *extents_ = nullptr, *strides_ = nullptr;
};

/// The lines of some arrays, cut into blocks that each fit one view. A block spans the *inner*
/// axes, and has one index on each of the *outer* ones. Up to rank 4 there need be no outer axes.
///
/// Lines are numbered as in the library, with the last index the fastest, and so are blocks.
class LineBlocks {
public:
    /// Whether neighbouring axes count as one where all arrays run through them with one stride.
    enum class Merging { where_possible, never };

    /// The lines are those of the first array, to which the others broadcast. Long axes become the
    /// inner ones, and so does the axis on which the lines of `leader` lie closest.
    LineBlocks(std::span<const Layout> arrays, const Layout& leader,
               std::size_t most_inner = detail::other_axes,
               Merging merging = Merging::where_possible);

    /// The lines of `wider`, to which these broadcast, in blocks with the same inner axes. These
    /// must not be merged.
    LineBlocks widened_to(const Layout& wider) const;
    /// Which of these blocks is repeated in a block of a result of widened_to.
    std::size_t source_of(const LineBlocks& wider, std::size_t block) const;

    std::size_t count() const { return count_; }
    std::size_t lines_in_each() const { return extents_[0] * extents_[1] * extents_[2]; }

    /// The number, among all lines, of the one with these indices on the inner axes of a block.
    std::size_t number_of(std::size_t block, const detail::LineIndex& index) const;
    /// The inner indices of line k of any block.
    detail::LineIndex index_of(std::size_t k) const;

    /// A block of an array as a view of rank 4, with lines of `rows` entries along its axis 0.
    template <class T, class Array>
    auto view(const Array& array, std::size_t block, std::size_t rows) const {
        const Layout layout(array);
        if (layout.extent(0) != 1) detail::check_length("a line", layout.extent(0), rows);
        return view_from(first_entry<T>(array, block), layout, rows);
    }

    /// Such a view, with the same number in each entry.
    template <class T>
    ArrayView<const T> repeated(const T& value, std::size_t rows) const {
        return view_from(&value, {}, rows);
    }

    template <class T, class Array>
    auto* first_entry(const Array& array, std::size_t block) const {
        return data_of<T>(array) + offset_of(array, block);
    }

private:
    /// One axis, or several that are merged.
    struct Axis {
        std::size_t fastest;  ///< The one among them whose strides serve for all.
        std::size_t extent;
        std::size_t lines_apart;  ///< What a step along it adds to a line's number.
    };
    /// The fastest comes first.
    using Axes = detail::InlineVector<Axis, 8>;

    explicit LineBlocks(const Layout& all);
    void merge(std::span<const Layout> arrays);
    /// Moves the axes for which is_inner(axis) holds from the outer to the inner ones.
    template <class Test>
    void split(const Test& is_inner);
    /// Σ index·weight(axis) over the outer axes of a block.
    template <class Weight>
    auto outer_sum(std::size_t block, const Weight& weight) const;
    std::ptrdiff_t offset_of(const Layout& array, std::size_t block) const;

    template <class Entry>
    ArrayView<Entry> view_from(Entry* data, const Layout& layout, std::size_t rows) const {
        const auto stride = [&](std::size_t k) {
            return extents_[k] > 1 ? layout.stride(inner_[k]) : 0;
        };
        return {data,
                {rows, extents_[0], extents_[1], extents_[2]},
                {layout.stride(0), stride(0), stride(1), stride(2)}};
    }

    Axes outer_;
    /// Of the inner axes, in the order of a view: the slowest first, and unused ones last.
    detail::LineIndex inner_{}, extents_{1, 1, 1}, lines_apart_{};
    std::size_t count_ = 0;
};

}  // namespace stripwise::python
