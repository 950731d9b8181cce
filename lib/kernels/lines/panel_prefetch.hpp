#pragma once

#include "kernels/bundle.hpp"
#include "kernels/prefetch.hpp"

namespace stripwise::detail::STRIPWISE_TARGET {

/// Prefetches the next panel of contiguous lines in the order of memory, a share with each row of
/// this one. Its lines are too many and too short for the hardware's prefetchers, and a burst of
/// prefetches would hold up the loads behind it.
class PanelPrefetcher {
public:
    /// The next panel starts `next` lines on. With 0, nothing is prefetched.
    STRIPWISE_INLINE PanelPrefetcher(std::size_t rows, std::size_t count, std::ptrdiff_t next)
        : rows_(rows), count_(count), next_(next) {}

    /// It passes over an array unless its lines are contiguous and lie nearly end to end.
    template <class T>
    STRIPWISE_INLINE void add(const Strided2D<T>& lines) {
        const auto apart = static_cast<std::size_t>(lines.lane_stride);
        if (next_ == 0 || lines.row_stride != 1 || apart == 0 || apart > 2 * rows_) return;
        if (rows_ * count_ * sizeof(T) > most_prefetched_bytes) return;
        const std::size_t bytes = apart * count_ * sizeof(T) / rows_ + 1;
        arrays_[size_++] = address_of(lines.data) + next_ * apart * sizeof(T);
        if (bytes > bytes_) bytes_ = bytes;
    }

    /// Called once for each row.
    STRIPWISE_INLINE void advance() {
        if (size_ == 0) return;
        for (due_ += bytes_; done_ < due_; done_ += cache_line) {
            for (std::size_t k = 0; k < size_; ++k) prefetch_for_later(arrays_[k] + done_);
        }
    }

private:
    std::size_t rows_, count_;
    std::ptrdiff_t next_;
    std::size_t size_ = 0, bytes_ = 0, done_ = 0, due_ = 0;
    std::uintptr_t arrays_[4];
};

}  // namespace stripwise::detail::STRIPWISE_TARGET
