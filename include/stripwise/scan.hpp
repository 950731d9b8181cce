#pragma once

#include <cstdint>

#include "stripwise/array_view.hpp"
#include "stripwise/options.hpp"

// A recurrence of order 1 or 2 on each line of an array, along any axis, in float, double and their
// complex types. Each value is the plain loop's own, which recurrence.hpp describes. NaN and
// infinity are not errors: they propagate as in that loop.
namespace stripwise {

/// A view of a recurrence for each line, with a step for each of its n entries:
///
///     x[i] = a[i]·x[i-1] + c[i],    or    x[i] = a[i]·x[i-1] + b[i]·x[i-2] + c[i].
///
/// Each coefficient has x's extents, or has rank 1 if all lines share it. With a stride of 0 on the
/// axis, it is constant along each line.
template <detail::Number T>
class STRIPWISE_API RecurrenceLines {
public:
    RecurrenceLines(ArrayView<const T> a, ArrayView<const T> c, std::size_t axis)
        : a_(a), b_(a), c_(c), order_(1), axis_(axis) {
        check_views();
    }
    RecurrenceLines(ArrayView<const T> a, ArrayView<const T> b, ArrayView<const T> c,
                    std::size_t axis)
        : a_(a), b_(b), c_(c), order_(2), axis_(axis) {
        check_views();
    }

    /// The steps for i = n - 1 … 0, with x[i+1] and x[i+2] in place of x[i-1] and x[i-2].
    RecurrenceLines backward() const {
        RecurrenceLines reversed = *this;
        reversed.backward_ = true;
        return reversed;
    }

    std::size_t order() const { return order_; }
    std::size_t axis() const { return axis_; }

private:
    friend detail::Access;
    void check_views() const;

    ArrayView<const T> a_, b_, c_;
    std::size_t order_, axis_;
    bool backward_ = false;
    /// Room for later options. Zeros mean none.
    [[maybe_unused]] std::uint64_t reserved_[4] = {};
};

template <class A, class... Rest>
RecurrenceLines(A&&, Rest&&...) -> RecurrenceLines<detail::ViewElement<A>>;

/// Writes the n new values of each line. x may be c itself, and must overlap nothing else.
///
/// `starts` has the values before the first step, in the order of iteration: x[-2] and x[-1], or
/// backward x[n+1] and x[n]. At order 1 it has only the second. So its extents are x's, with the
/// order in place of n. It may have rank 1 if all lines share it.
template <class T>
STRIPWISE_API void scan(const RecurrenceLines<T>& lines, detail::InputView<T> starts,
                        detail::OutputView<T> x, const Options& options = {});

/// Writes only the last values of each line, as the starts for a next step. `ends` may be `starts`
/// itself. Overflow or underflow on the way does not spoil them: each is rounded to T only at the
/// end, to an infinity of its sign if it is too large.
template <class T>
STRIPWISE_API void last_values(const RecurrenceLines<T>& lines, detail::InputView<T> starts,
                               detail::OutputView<T> ends, const Options& options = {});

}  // namespace stripwise
