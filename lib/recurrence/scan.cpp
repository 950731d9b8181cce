// The public calls for a recurrence on each line of an array.
#include "stripwise/scan.hpp"

#include "lines/views.hpp"
#include "recurrence/lines.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;
using namespace detail::recurrence;

namespace {

template <class T>
ViewLayout checked_extents(const RecurrenceLines<T>& lines) {
    const auto [a, b, c] = Access::views(lines);
    return check_coefficients({{"a", *a}, {"b", *b}, {"c", *c}}, lines.axis());
}

/// Checks the starts of lines that fill an array with these extents.
template <class T>
LineRecurrences<T> checked_recurrences(const RecurrenceLines<T>& lines, const ViewLayout& extents,
                                       const ArrayView<const T>& starts) {
    const std::size_t axis = lines.axis(), order = lines.order();
    check_extents_or_line({"starts", starts}, with_extent(extents, axis, order), axis);
    const auto [a, b, c] = Access::views(lines);
    LineRecurrences<T> all{grid_of(extents, axis),
                           order,
                           true,
                           Access::backward(lines),
                           {lines_of(*a, axis), lines_of(*b, axis)},
                           lines_of(starts, axis)};
    const Lines<const T>& driving = all.arrays[order] = lines_of(*c, axis);
    // One zero for all steps lets the short form's values sink below the range of T and return.
    all.driven = NamedView("c", *c).is_empty() || driving.row_stride != 0 || !driving.is_shared() ||
                 *driving.data != T{0};
    return all;
}

}  // namespace

template <Number T>
void RecurrenceLines<T>::check_views() const {
    checked_extents(*this);
}

template <class T>
void scan(const RecurrenceLines<T>& lines, InputView<T> starts, OutputView<T> x,
          const Options& options) {
    const QuietArithmetic quiet;
    check_options(options);
    const auto [a, b, c] = Access::views(lines);
    const NamedView values("x", x), driving("c", *c);
    check_suits_coefficients(values, checked_extents(lines), lines.axis());
    const LineRecurrences<T> all = checked_recurrences(lines, x.layout(), starts);
    check_output(values, &driving, {{"a", *a}, {"b", *b}, {"starts", starts}});
    if (!values.is_empty()) LineRun<T>(all, options.threads).write_new(lines_of(x, lines.axis()));
}

template <class T>
void last_values(const RecurrenceLines<T>& lines, InputView<T> starts, OutputView<T> ends,
                 const Options& options) try {
    const QuietArithmetic quiet;
    check_options(options);
    const auto [a, b, c] = Access::views(lines);
    const std::size_t axis = lines.axis();
    const NamedView results("ends", ends), first("starts", starts);
    const ViewLayout coefficients = checked_extents(lines);
    const std::size_t own_axis = coefficients.rank == 1 ? 0 : axis;
    check_suits_coefficients(results, with_extent(coefficients, own_axis, lines.order()), axis);
    const LineRecurrences<T> all = checked_recurrences(
        lines, with_extent(ends.layout(), axis, coefficients.extents[own_axis]), starts);
    check_output(results, &first, {{"a", *a}, {"b", *b}, {"c", *c}});
    if (!results.is_empty()) LineRun<T>(all, options.threads).write_rounded(lines_of(ends, axis));
}
STRIPWISE_NAME_SHORTAGE("the lines of an array")

#define STRIPWISE_INSTANTIATE(T)                                                                \
    template class RecurrenceLines<T>;                                                          \
    template void scan(const RecurrenceLines<T>&, InputView<T>, OutputView<T>, const Options&); \
    template void last_values(const RecurrenceLines<T>&, InputView<T>, OutputView<T>,           \
                              const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
