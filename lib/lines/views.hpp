#pragma once

#include <initializer_list>
#include <string>

#include "stripwise/array_view.hpp"

// The checks of the views that a call is given.
namespace stripwise::detail {

/// A view of any element type, with the name that the caller knows it by.
struct NamedView {
    template <class T>
    NamedView(const char* given_name, const ArrayView<T>& view)
        : name(given_name), data(view.data()), entry_bytes(sizeof(T)), layout(view.layout()) {}

    bool is_empty() const;

    const char* name;
    const void* data;
    std::size_t entry_bytes;
    ViewLayout layout;
};

/// A layout with another extent on one axis.
inline ViewLayout with_extent(ViewLayout layout, std::size_t axis, std::size_t extent) {
    layout.extents[axis] = extent;
    return layout;
}

/// Throws unless the view has that axis.
void check_axis(const NamedView& view, std::size_t axis);

/// Throws unless the view has the extents of `expected`.
void check_extents(const NamedView& view, const ViewLayout& expected);

/// As check_extents, but the view may also be a single line, of rank 1.
void check_extents_or_line(const NamedView& view, const ViewLayout& expected, std::size_t axis);

/// Checks that the coefficients of some lines agree: each is a single line, or has the extents of
/// the first that is not. Returns those, or the layout of a line if all are single.
ViewLayout check_coefficients(std::initializer_list<NamedView> views, std::size_t axis);

/// Throws unless x has the axis, and the extents that check_coefficients has returned. A single
/// line fixes only the extent on the axis.
void check_suits_coefficients(const NamedView& x, const ViewLayout& coefficients, std::size_t axis);

/// Whether two views of the same extents have the same entries in the same order.
bool is_same_view(const NamedView& a, const NamedView& b);

/// Throws if an output has an entry twice, or has one of an input's. It may be the `replaced` input
/// itself, which is null if there is none.
void check_output(const NamedView& output, const NamedView* replaced,
                  std::initializer_list<NamedView> inputs);

}  // namespace stripwise::detail
