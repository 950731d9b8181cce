#pragma once

#include <limits>

#include "kernels/block.hpp"
#include "stripwise/batch.hpp"
#include "support/checks.hpp"
#include "support/inline_vector.hpp"
#include "support/numbers.hpp"

// The arrays of a batch, whose problems are the strips.
namespace stripwise::detail {

/// Each extent must be in range even if the other is zero, so that a caller may add to it.
inline void check_shape(BatchShape shape, const char* problems) {
    constexpr std::size_t most = std::numeric_limits<std::ptrdiff_t>::max();
    if (shape.size > most || shape.count > most ||
        saturating_product(shape.size, shape.count) > most)
        reject("shape is ", shape.count, " ", problems, " of size ", shape.size,
               ", which no array can hold");
}

/// An array with `length` entries for each problem.
template <class Entry>
Table2D<Entry> members_of(Entry* data, std::size_t length, BatchShape shape) {
    if (shape.storage == Storage::interleaved) return {data, shape.count, 1};
    return {data, 1, length};
}

/// The same, or one that has them once for all.
template <class Entry>
Table2D<Entry> table_of(std::span<Entry> array, std::size_t length, BatchShape shape) {
    if (array.size() == length) return {array.data(), 1, 0};
    return members_of(array.data(), length, shape);
}

template <class Entry>
Table2D<Entry> from_strip(Table2D<Entry> table, std::size_t first) {
    return {table.data + first * table.strip_step, table.row_step, table.strip_step};
}

/// A table's first strip as an array, which is a copy if it has to be.
template <class T>
class StripArray {
public:
    STRIPWISE_NOINLINE StripArray(Table2D<const T> table, std::size_t length)
        : span_(table.data, length) {
        if (table.row_step == 1) return;
        copy_.resize(length);
        for (std::size_t i = 0; i < length; ++i) copy_[i] = table.data[i * table.row_step];
        span_ = copy_;
    }

    std::span<const T> span() const { return span_; }

private:
    InlineVector<T, most_rows_inline> copy_;
    std::span<const T> span_;
};

template <class T>
void write_strip(std::span<const T> values, Table2D<T> table) {
    for (std::size_t i = 0; i < values.size(); ++i) table.data[i * table.row_step] = values[i];
}

/// For use inside a catch block: throws the same error with the problem's number in front.
[[noreturn]] inline void blame(const char* problem, std::size_t index) {
    const Caught error = describe_current_exception();
    raise(error.fault, {"in ", problem, " ", index, ", ", without_prefix(error.message)});
}

}  // namespace stripwise::detail
