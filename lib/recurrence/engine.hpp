#pragma once

#include <vector>

#include "matching/affine.hpp"
#include "recurrence/serial.hpp"

// Recurrences by strips: cut, iterate the bases in lockstep, match, and fill in the values.
// If the estimated error of matching ever exceeds its budget, the whole job is the plain loop's.
namespace stripwise::detail {

template <class T>
using PairState = AffineState<Wide<T>, 2>;
template <class T>
using PairTransfer = AffineTransfer<Wide<T>, 2>;

/// The short form. The exponent of the result is 0 if its values are of ordinary size.
template <class T>
void run_short_form(const Source<T>& source, LoopState<T>& state, const Options& options);

/// The long form. x has order + size entries, and is filled from its end if the source is backward.

template <class T>
void run_long_form(const Source<T>& source, const T* start, std::span<T> x, const Options& options);

/// Throws if x has the wrong length or overlaps what it must not. Returns the driving term if it
/// lies within x.
template <class T>
const T* check_long_form(const Source<T>& source, std::span<T> x);

template <class T>
struct FoundTransfer : PairTransfer<T> {
    /// False if strips failed. The bases are then the plain loop's, and their errors a guess.
    bool errors_known = true;
};

/// The transfer of a whole source of order 2, with its estimated errors.
template <class T>
FoundTransfer<T> find_transfer(const Source<T>& source, const Options& options);

/// The bases of each block, for Source::bases.
template <class T>
std::vector<BlockEnds<T>> find_bases(const Source<T>& source, const Options& options);

template <class T, std::size_t capacity = 2>
AffineState<Wide<T>, capacity> widened(const LoopState<T>& state, std::size_t order = 2) {
    AffineState<Wide<T>, capacity> wide{.exponent = state.exponent};
    std::copy_n(state.values, order, wide.values.begin());
    wide.normalise();
    return wide;
}

template <class T, std::size_t capacity>
LoopState<T> narrowed(AffineState<Wide<T>, capacity> wide) {
    wide.set_slope(0);
    wide.errors = {};
    wide.normalise();
    if (std::abs(wide.exponent) <= binary_exponent(safe_size<T>))
        wide.shift_exponent(-wide.exponent);
    LoopState<T> state{{}, wide.exponent};
    for (std::size_t j = 0; j < capacity; ++j) state.values[j] = static_cast<T>(wide.values[j]);
    return state;
}

}  // namespace stripwise::detail
