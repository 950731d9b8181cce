#pragma once

#include <limits>

#include "lines/grid.hpp"
#include "stripwise/batch.hpp"
#include "support/checks.hpp"
#include "support/numbers.hpp"

// A batch as lines: its problems lie along the first of the other axes.
namespace stripwise::detail {

/// Throws unless size, count and their product all fit in ptrdiff_t. Each is tested on its own too,
/// since the product is 0 if the other is, and callers go on to compute size + 2 and the like.
inline void check_shape(BatchShape shape, const char* problems) {
    constexpr std::size_t most = std::numeric_limits<std::ptrdiff_t>::max();
    if (shape.size > most || shape.count > most ||
        saturating_product(shape.size, shape.count) > most)
        reject("shape is ", shape.count, " ", problems, " of size ", shape.size,
               ", which no array can hold");
}

inline LineGrid grid_of(BatchShape shape) { return {shape.size, {shape.count, 1, 1}}; }

/// The lines of an array that has `length` entries for each problem of the batch.
template <class Entry>
Lines<Entry> lines_of(Entry* data, std::size_t length, BatchShape shape) {
    if (shape.count == 1) return {data, 1, {}};
    if (shape.storage == Storage::interleaved)
        return {data, static_cast<std::ptrdiff_t>(shape.count), {1}};
    return {data, 1, {static_cast<std::ptrdiff_t>(length)}};
}

/// As lines_of, unless the array has just `length` entries in all. Then every problem shares them.
template <class Entry>
Lines<Entry> lines_or_shared(std::span<Entry> array, std::size_t length, BatchShape shape) {
    if (array.size() == length) return {array.data(), 1, {}};
    return lines_of(array.data(), length, shape);
}

/// For use inside a catch block: throws the same error with the place of its problem in front.
[[noreturn]] inline void rethrow_in(const std::string& place) {
    const Caught error = describe_current_exception();
    throw_error(error.fault, {"in ", place, ", ", without_prefix(error.message)});
}

}  // namespace stripwise::detail
