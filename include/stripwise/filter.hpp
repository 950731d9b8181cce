#pragma once

#include <cstddef>
#include <memory>

#include "stripwise/array_view.hpp"
#include "stripwise/batch.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"

// Recursive (IIR) digital filters in float and double.
//
// The error in n samples is at most 2·Σ G·(eps·M + tiny), summed over the sections, where tiny is
// the least normal number. With a0 = 1:
//   M = (|b0| + |b1| + |b2|)·max|the section's input| + (1 + |a1| + |a2|)·max|its output|.
//   G = Σ|g[i]| for i < n is its noise gain: g is the impulse response of the cascade from that
//       section on, with that section's numerator replaced by 1.
// If the signal is random noise, √Σg[i]² serves for G. On noise and impulses that are clear of
// underflow, the error is also at most 10 times that of the transposed direct form II loop in the
// same type, plus 16·eps·max|y|, unless the bound for noise is above max|y|. All this is tested,
// not proved: see docs/accuracy.md.
//
// NaN and infinity in a signal or a state are not errors: they propagate as in that loop, and leave
// earlier output untouched. On one thread a call allocates nothing and takes no lock, unless it
// throws.
//
// y may be x itself. No other overlap is allowed.
namespace stripwise {

/// A cascade of second-order sections. It owns its coefficients, and its copies share them.
template <detail::Real T>
class STRIPWISE_API Filter {
public:
    /// `sos` has b0 b1 b2 a0 a1 a2 for each section, as in SciPy. They are divided by a0.
    explicit Filter(std::span<const T> sos);
    Filter(const Filter&) = default;  // also serves moves, so none is left empty
    Filter& operator=(const Filter&) = default;

    std::size_t sections() const;

private:
    friend detail::Access;
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

template <class Array>
Filter(const Array&) -> Filter<detail::ElementOf<Array>>;

/// Filters x into y, which has the same length, from a state of zeros.
template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          const Options& options = {});

/// Filters x into y from `state`, and leaves the final state there. The state has two numbers for
/// each section, as SciPy's zi.
template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          detail::State<T> state, const Options& options = {});

/// Several signals of one length in one array.
struct Channels {
    explicit Channels(std::size_t how_many, Storage layout = Storage::contiguous)
        : count(how_many), storage(layout) {}

    std::size_t count;
    Storage storage;
};

/// Filters each channel of x into y, from a state of zeros. Threads share the channels.
template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          Channels channels, const Options& options = {});

/// Filters each channel from its own state, and leaves the final states there. `state` has the
/// shape of SciPy's zi: [section][channel][2] if the channels are contiguous, and
/// [section][2][channel] if they are interleaved.
template <class T>
STRIPWISE_API void filter(const Filter<T>& f, detail::Input<T> x, detail::Output<T> y,
                          Channels channels, detail::State<T> state, const Options& options = {});

namespace detail {

/// `state` is null for a start from rest.
template <class T>
STRIPWISE_API void filter_lines(const Filter<T>& f, const ArrayView<const T>& x,
                                const ArrayView<T>& y, std::size_t axis, const ArrayView<T>* state,
                                const Options& options);

}  // namespace detail

/// Filters each line of x along an axis into y, which has the same extents, from a state of zeros.
/// Threads share the lines. The axis's type is deduced so that braces there still mean Options.
template <class T>
void filter(const Filter<T>& f, detail::InputView<T> x, detail::OutputView<T> y,
            std::integral auto axis, const Options& options = {}) {
    detail::filter_lines<T>(f, x, y, static_cast<std::size_t>(axis), nullptr, options);
}

/// Filters each line from its own state, and leaves the final states there. `state` has x's
/// extents, except that along the axis it has two numbers for each section, as one signal's has.
template <class T>
void filter(const Filter<T>& f, detail::InputView<T> x, detail::OutputView<T> y,
            std::integral auto axis, detail::OutputView<T> state, const Options& options = {}) {
    detail::filter_lines<T>(f, x, y, static_cast<std::size_t>(axis), &state, options);
}

}  // namespace stripwise
