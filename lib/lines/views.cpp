#include "lines/views.hpp"

#include <algorithm>

#include "kernels/bundle.hpp"
#include "lines/overlap.hpp"
#include "support/checks.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// "(3, 4, 5)".
std::string extents_in_words(const ViewLayout& layout) {
    std::string words;
    for (std::size_t k = 0; k < layout.rank; ++k)
        words += (k == 0 ? "(" : ", ") + std::to_string(layout.extents[k]);
    return words + ")";
}

bool have_same_extents(const ViewLayout& a, const ViewLayout& b) {
    return a.rank == b.rank && a.extents == b.extents;
}

void check_disjoint(const NamedView& output, const NamedView& input, const char* expected) {
    const Overlap found = find_overlap(output, input);
    if (found == Overlap::none) return;
    reject(output.name,
           found == Overlap::some ? " overlaps " : " is too intricately interleaved with ",
           input.name, "; expected ", expected);
}

}  // namespace

ViewLayout checked_layout(const void* data, std::size_t entry_bytes,
                          const PerAxis<std::size_t>& extents,
                          const PerAxis<std::ptrdiff_t>* strides) {
    constexpr std::size_t most = PTRDIFF_MAX;
    const std::size_t rank = extents.count;
    if (rank == 0 || rank > most_axes)
        reject("a view has ", rank, " extents; expected 1 to ", most_axes);
    if (strides != nullptr && strides->count != rank)
        reject("a view has ", strides->count, " strides; expected ", rank, ", one for each extent");
    ViewLayout layout{rank, extents.values, {}};
    // `entries` passes over an extent of 0, since the others are still multiplied to count lines.
    std::size_t entries = 1, reach = 0;
    bool is_empty = false;
    for (std::size_t k = rank; k-- > 0;) {
        const std::size_t extent = layout.extents[k];
        if (extent > most)
            reject("extents[", k, "] is ", static_cast<std::ptrdiff_t>(extent),
                   "; expected 0 or more");
        const std::ptrdiff_t stride = layout.strides[k] =
            strides == nullptr ? static_cast<std::ptrdiff_t>(entries) : strides->values[k];
        is_empty = is_empty || extent == 0;
        if (extent == 0) continue;
        entries = saturating_product(entries, extent);
        reach += std::min(saturating_product(extent - 1, distance_of(stride)), most);
        if (entries > most || reach >= most / entry_bytes)
            reject("a view has the extents ", extents_in_words(layout),
                   strides == nullptr ? "" : " and strides", " that no array can have");
    }
    if (data == nullptr && !is_empty)
        reject("a view's pointer is null; expected ", entries, " entries");
    return layout;
}

bool NamedView::is_empty() const {
    return std::find(layout.extents.begin(), layout.extents.begin() + layout.rank, 0) !=
           layout.extents.begin() + layout.rank;
}

void check_axis(const NamedView& view, std::size_t axis) {
    if (axis >= view.layout.rank) {
        reject("axis is ", static_cast<std::ptrdiff_t>(axis), "; expected 0 to ",
               view.layout.rank - 1, ", since ", view.name, " has rank ", view.layout.rank);
    }
}

void check_extents(const NamedView& view, const ViewLayout& expected) {
    if (!have_same_extents(view.layout, expected))
        reject(view.name, " has the extents ", extents_in_words(view.layout), "; expected ",
               extents_in_words(expected));
}

void check_extents_or_line(const NamedView& view, const ViewLayout& expected, std::size_t axis) {
    if (expected.rank == 1) return check_extents(view, expected);
    const ViewLayout line{1, {expected.extents[axis]}, {}};
    if (!have_same_extents(view.layout, expected) && !have_same_extents(view.layout, line))
        reject(view.name, " has the extents ", extents_in_words(view.layout), "; expected ",
               extents_in_words(expected), ", or ", extents_in_words(line),
               " if all lines share it");
}

ViewLayout check_coefficients(std::initializer_list<NamedView> views, std::size_t axis) {
    const NamedView& widest = *std::ranges::max_element(
        views, {}, [](const NamedView& view) { return view.layout.rank > 1; });
    if (widest.layout.rank > 1) check_axis(widest, axis);
    if (axis >= most_axes)
        reject("axis is ", static_cast<std::ptrdiff_t>(axis), "; expected 0 to ", most_axes - 1);
    for (const NamedView& view : views) check_extents_or_line(view, widest.layout, axis);
    return widest.layout;
}

void check_suits_coefficients(const NamedView& x, const ViewLayout& coefficients,
                              std::size_t axis) {
    if (coefficients.rank > 1) return check_extents(x, coefficients);
    check_axis(x, axis);
    check_extents(x, with_extent(x.layout, axis, coefficients.extents[0]));
}

bool is_same_view(const NamedView& a, const NamedView& b) {
    bool is_same = a.data == b.data && have_same_extents(a.layout, b.layout);
    for (std::size_t k = 0; k < a.layout.rank; ++k)
        is_same =
            is_same && (a.layout.extents[k] < 2 || a.layout.strides[k] == b.layout.strides[k]);
    return is_same;
}

void check_output(const NamedView& output, const NamedView* replaced,
                  std::initializer_list<NamedView> inputs) {
    if (output.is_empty()) return;
    if (find_self_overlap(output) != Overlap::none)
        reject(output.name,
               " overlaps itself; expected strides that give each entry a place of its own");
    if (replaced != nullptr && !is_same_view(output, *replaced))
        check_disjoint(output, *replaced, "the same view or separate ones");
    for (const NamedView& input : inputs) check_disjoint(output, input, "separate arrays");
}

}  // namespace stripwise::detail
