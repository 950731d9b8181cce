// The C calls for a recurrence on each line of an array.
#include "bindings/c/views.hpp"
#include "lines/views.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

namespace {

/// One zero for every step of the coefficient `a`.
template <class T>
ArrayView<const T> zeros_beside(const ArrayView<const T>& a, std::size_t axis) {
    static constexpr T zero{};
    const std::size_t own_axis = a.rank() == 1 ? 0 : axis;
    check_axis({"a", a}, own_axis);
    return {&zero, {a.extent(own_axis)}, {0}};
}

template <class T>
RecurrenceLines<T> recurrence_lines(Given<const T> given_a, Given<const T> b,
                                    Given<const T> given_c, std::size_t axis, int flags) {
    if ((flags & ~STRIPWISE_BACKWARD) != 0)
        reject("flags is ", flags, "; expected 0 or STRIPWISE_BACKWARD");
    const ArrayView a = given_a.view("a");
    const ArrayView c = given_c.is_left_out() ? zeros_beside(a, axis) : given_c.view("c");
    const RecurrenceLines<T> forward = b.is_left_out()
                                           ? RecurrenceLines<T>(a, c, axis)
                                           : RecurrenceLines<T>(a, b.view("b"), c, axis);
    return flags == STRIPWISE_BACKWARD ? forward.backward() : forward;
}

}  // namespace

#define STRIPWISE_DEFINE(T, S)                                                                   \
    stripwise_status stripwise_scan_lines##S(                                                    \
        const T* a, const stripwise_layout* a_layout, const T* b,                                \
        const stripwise_layout* b_layout, const T* c, const stripwise_layout* c_layout,          \
        size_t axis, int flags, const T* starts, const stripwise_layout* starts_layout, T* x,    \
        const stripwise_layout* x_layout, stripwise_context* context) {                          \
        return guarded(context, [&](const Options& options) {                                    \
            scan(recurrence_lines<T>({a, a_layout}, {b, b_layout}, {c, c_layout}, axis, flags),  \
                 Given<const T>{starts, starts_layout}.view("starts"),                           \
                 Given<T>{x, x_layout}.view("x"), options);                                      \
        });                                                                                      \
    }                                                                                            \
    stripwise_status stripwise_scan_ends##S(                                                     \
        const T* a, const stripwise_layout* a_layout, const T* b,                                \
        const stripwise_layout* b_layout, const T* c, const stripwise_layout* c_layout,          \
        size_t axis, int flags, const T* starts, const stripwise_layout* starts_layout, T* ends, \
        const stripwise_layout* ends_layout, stripwise_context* context) {                       \
        return guarded(context, [&](const Options& options) {                                    \
            last_values(                                                                         \
                recurrence_lines<T>({a, a_layout}, {b, b_layout}, {c, c_layout}, axis, flags),   \
                Given<const T>{starts, starts_layout}.view("starts"),                            \
                Given<T>{ends, ends_layout}.view("ends"), options);                              \
        });                                                                                      \
    }
STRIPWISE_C_NUMBERS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE
