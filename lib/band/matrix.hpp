#pragma once

#include "kernels/band/rows.hpp"
#include "lines/grid.hpp"
#include "solve/matrix.hpp"
#include "support/buffer.hpp"
#include "support/scaled.hpp"

// Band matrices, open or periodic, as the drivers see them: views, copies, and the folding of
// rings.
namespace stripwise::detail {

/// A view of a matrix with at least one row. The half-widths of an open one are below its size.
template <class T>
struct BandMatrix {
    BandRows<T> rows;
    bool is_ring = false;
    /// below + above + 1 of the caller's matrix, on which the promised residual depends.
    std::size_t diagonals = rows.below + rows.above + 1;

    std::size_t size() const { return rows.count; }

    /// The diagonals on which row i has entries.
    std::ptrdiff_t first_diagonal(std::size_t i) const {
        return is_ring ? -static_cast<std::ptrdiff_t>(rows.below) : rows.first_diagonal(i);
    }
    std::ptrdiff_t last_diagonal(std::size_t i) const {
        return is_ring ? static_cast<std::ptrdiff_t>(rows.above) : rows.last_diagonal(i);
    }

    /// i + d, taken modulo the size.
    std::size_t column(std::size_t i, std::ptrdiff_t d) const {
        if (i + d < size()) return i + d;
        const auto n = static_cast<std::ptrdiff_t>(size());
        return static_cast<std::size_t>((static_cast<std::ptrdiff_t>(i + d) % n + n) % n);
    }

    /// The entry of row i on diagonal d.
    T entry(std::size_t i, std::ptrdiff_t d) const {
        const T stored =
            rows.main_diagonal[rows.level(d) * rows.level_stride +
                               offset_of(column(i, rows.shift(d)), rows.column_stride)];
        if (!is_complex<T> || !rows.is_hermitian) return stored;
        // A NaN in the imaginary part must still show.
        if (d == 0) return is_finite(stored) ? T{std::real(stored)} : stored;
        return rows.is_mirrored(d) ? conjugate(stored) : stored;
    }

    /// Calls visit(i, j, entry) for each entry. A ring that is shorter than its band is wide has
    /// several for one i and j.
    template <class Visit>
    void for_each_entry(const Visit& visit) const {
        for (std::size_t i = 0; i < size(); ++i) {
            for (std::ptrdiff_t d = first_diagonal(i), last = last_diagonal(i); d <= last; ++d)
                visit(i, column(i, d), entry(i, d));
        }
    }

    /// The matrix whose entries lie `offset` further on.
    BandMatrix moved_by(std::ptrdiff_t offset) const {
        BandMatrix other = *this;
        other.rows.main_diagonal += offset;
        return other;
    }
};

/// The lower or the upper half-width of a matrix's open copy. Folding a ring doubles the wider one.
template <class T>
std::size_t copied_width(const BandMatrix<T>& from, bool is_below) {
    const BandRows<T>& rows = from.rows;
    if (from.is_ring) return std::min(2 * std::max(rows.below, rows.above), from.size() - 1);
    return is_below ? rows.below : rows.above;
}

/// An open band in SciPy's layout that owns its entries.
template <class T>
class BandCopy {
public:
    /// Zeros. The half-widths are cut to n - 1.
    BandCopy(std::size_t n, std::size_t below, std::size_t above);
    /// A copy of a matrix or of its transpose. A ring is folded.
    explicit BandCopy(const BandMatrix<T>& from, bool transposes = false);

    const BandMatrix<T>& matrix() const { return matrix_; }

    /// A[i][j], which must lie in the band.
    T& operator()(std::size_t i, std::size_t j) {
        return entries_[(matrix_.rows.above + i - j) * pitch_ + j];
    }

private:
    std::size_t pitch_;
    BandMatrix<T> matrix_;
    Buffer<T> entries_;
};

/// Refuses a job that needs at least `copies` arrays of Number as large as a BandCopy of the
/// matrix, if they cannot all fit in memory.
template <class Number, class T>
void check_room_for_copies(const char* what, const BandMatrix<T>& matrix, std::size_t copies) {
    const std::size_t diagonals = copied_width(matrix, true) + copied_width(matrix, false) + 1;
    check_room_for_rows<Number>(what, matrix.size(), copies * diagonals);
}

/// A matrix for each line of a grid. `strides` are all 0 if the lines share one.
template <class T>
struct BandLines {
    BandMatrix<T> first;
    LineStrides strides;

    BandMatrix<T> at(const LineIndex& index) const {
        return first.moved_by(
            Lines<const T>{first.rows.main_diagonal, 0, strides}.from(index).data -
            first.rows.main_diagonal);
    }
};

/// The matrices of a public view, whose columns lie along `axis` of x. They must have a row.
template <class T>
BandLines<T> lines_of(const AnyBand<T>& band, std::size_t axis);

/// Whether all entries of a matrix are finite.
template <class T>
bool is_finite(const BandMatrix<T>& matrix);

/// Throws InvalidArgument for the first entry that is not finite, and names it by its level and
/// column in ab. `matrix` is one of the view's.
template <class T>
void check_finite(const AnyBand<T>& band, const BandMatrix<T>& matrix);

}  // namespace stripwise::detail
