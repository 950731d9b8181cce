#pragma once

#include "band/solve/eliminate.hpp"

namespace stripwise::detail {

/// The reduced system of the partition method, with its two right-hand sides. It is block
/// tridiagonal, with blocks of `width` rows, and is held as a band. It is periodic if the whole is.
template <class Number>
class ReducedBand {
public:
    ReducedBand(std::size_t rows, std::size_t width, bool is_ring)
        : rows_(rows), width_(width), is_ring_(is_ring), numbers_(rows * (pitch() + 4)) {
        std::fill_n(numbers_.data(), rows * (pitch() + 2), Number{});
    }

    /// Adds to the entry of row i on diagonal d.
    void add(std::size_t i, std::ptrdiff_t d, Number entry) {
        numbers_[column_of(i, d) * pitch() + reach() - d] += entry;
    }

    void add_sides(std::size_t i, Number rhs, Number probe) {
        array(0)[i] += rhs;
        array(1)[i] += probe;
    }

    /// Adds to the rows of the joint that starts at row `first`. The strip's other joint is the
    /// next one (side 1) or the one before (side -1).
    void add(const JointRows<Number>& rows, std::size_t first, std::ptrdiff_t side) {
        const std::size_t step = pitch() - 1;
        Number* const own = &numbers_[first * pitch() + reach()];
        Number* const across = own + side * static_cast<std::ptrdiff_t>(width_ * step);
        for (std::size_t t = 0; t < width_; ++t) {
            for (std::size_t c = 0; c < width_; ++c) {
                own[c * step + t] += rows.own[t][c];
                across[c * step + t] += rows.across[t][c];
            }
            add_sides(first + t, rows.rhs[t], rows.probe[t]);
        }
    }

    /// Rows and columns `first` to `last` - 1 as an open band, or with no arguments the whole.
    BandMatrix<Number> matrix(std::size_t first, std::size_t last) const {
        const std::size_t width = std::min(reach(), last - first - 1);
        return {{&numbers_[first * pitch() + reach()], 1, static_cast<std::ptrdiff_t>(pitch()),
                 last - first, width, width}};
    }
    BandMatrix<Number> matrix() const {
        BandMatrix<Number> whole = matrix(0, rows_);
        whole.is_ring = is_ring_;
        return whole;
    }

    /// Solves rows `first` to `last` - 1, as if they had no entries in other columns.
    BandReport solve(std::size_t first, std::size_t last) {
        return solve(matrix(first, last).rows, first, array(0) + first, array(1) + first, false);
    }

    BandReport solve() {
        if (!is_ring_) return solve(0, rows_);
        for (std::size_t i = 0; i < rows_; ++i) {
            for (const std::size_t k : {0, 1}) array(2 + k)[folded_index(i, rows_)] = array(k)[i];
        }
        return solve(BandCopy<Number>(matrix()).matrix().rows, 0, array(2), array(3), true);
    }

    Solutions<const Number> solutions_from(std::size_t i) { return {array(2) + i, array(3) + i}; }

private:
    std::size_t reach() const { return 2 * width_ - 1; }
    std::size_t pitch() const { return 2 * reach() + 1; }
    std::size_t column_of(std::size_t i, std::ptrdiff_t d) const {
        return i + d < rows_ ? i + d : d < 0 ? i + d + rows_ : i + d - rows_;
    }
    /// After the band come the two right-hand sides, and then their solutions.
    Number* array(std::size_t k) { return &numbers_[rows_ * (pitch() + k)]; }

    BandReport solve(const BandRows<Number>& band, std::size_t first, const Number* rhs,
                     const Number* probe, bool is_folded) {
        const auto keep = [&](const BandReport& report, Solutions<Number> found) {
            for (std::size_t i = 0; i < band.count; ++i) {
                const std::size_t place = is_folded ? folded_index(i, rows_) : i;
                // Only the sign of a zero depends on the rows that were solved with it. Adding 0
                // drops that.
                array(2)[first + i] = found.x[place] + Number{};
                array(3)[first + i] = found.probe[place];
            }
            return report;
        };
        return eliminate<Number>(band, true, {rhs, 1, 0}, probe, {}, keep);
    }

    std::size_t rows_, width_;
    bool is_ring_;
    Buffer<Number> numbers_;
};

}  // namespace stripwise::detail
