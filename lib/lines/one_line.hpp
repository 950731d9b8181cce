#pragma once

#include <span>

#include "kernels/bundle.hpp"
#include "support/inline_vector.hpp"

// One line by itself, for the methods that take contiguous arrays.
namespace stripwise::detail {

/// The first of some lines as a contiguous array: the caller's own memory if its stride is 1, else
/// a copy.
template <class T>
class ContiguousLine {
public:
    STRIPWISE_NOINLINE ContiguousLine(Strided2D<const T> lines, std::size_t length)
        : span_(lines.data, length) {
        if (lines.row_stride == 1) return;
        copy_.resize(length);
        for (std::size_t i = 0; i < length; ++i) copy_[i] = *lines.at(i);
        span_ = copy_;
    }

    std::span<const T> span() const { return span_; }
    const T* data() const { return span_.data(); }

private:
    InlineVector<T, most_rows_inline> copy_;
    std::span<const T> span_;
};

/// Copies the values to the first of the lines.
template <class T>
void write_line(std::span<const T> values, Strided2D<T> lines) {
    for (std::size_t i = 0; i < values.size(); ++i) *lines.at(i) = values[i];
}

}  // namespace stripwise::detail
