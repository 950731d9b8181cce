#pragma once

#include "kernels/bundle.hpp"
#include "stripwise/band.hpp"

// Where the entries of a band matrix lie in the caller's array.
namespace stripwise::detail {

/// Half-widths up to this have kernels of fixed width.
inline constexpr std::size_t most_fixed_width = 4;

/// A view of an open band. A[i][i + d] is said to lie on diagonal d, so d runs from -below to
/// `above`. In the array ab it is in row level(d), counted from the main diagonal's, and in column
/// i + shift(d).
template <class T>
struct BandRows {
    const T* main_diagonal;
    std::ptrdiff_t level_stride, column_stride;
    std::size_t count, below, above;
    BandForm form = BandForm::general;
    bool is_hermitian = false;  ///< Never for a real T.

    STRIPWISE_INLINE std::ptrdiff_t level(std::ptrdiff_t d) const {
        return is_mirrored(d) ? d : -d;
    }
    STRIPWISE_INLINE std::ptrdiff_t shift(std::ptrdiff_t d) const { return is_mirrored(d) ? 0 : d; }
    /// Whether diagonal d is not stored, and is read from diagonal -d.
    STRIPWISE_INLINE bool is_mirrored(std::ptrdiff_t d) const {
        return d > 0 ? form == BandForm::lower : d < 0 && form == BandForm::upper;
    }

    /// Entry (i, i + d) as it is stored, before any conjugation.
    STRIPWISE_INLINE const T* at(std::size_t i, std::ptrdiff_t d) const {
        return main_diagonal + (level(d) * level_stride + offset_of(i + shift(d), column_stride));
    }

    /// Entry (i, i + d) lies d steps after (i, i). The step differs below and above the diagonal.
    STRIPWISE_INLINE std::ptrdiff_t lower_step() const {
        return -(level(-1) * level_stride + shift(-1) * column_stride);
    }
    STRIPWISE_INLINE std::ptrdiff_t upper_step() const {
        return level(1) * level_stride + shift(1) * column_stride;
    }

    /// The least and the greatest d for which row i has an entry.
    STRIPWISE_INLINE std::ptrdiff_t first_diagonal(std::size_t i) const {
        return -static_cast<std::ptrdiff_t>(lesser(below, i));
    }
    STRIPWISE_INLINE std::ptrdiff_t last_diagonal(std::size_t i) const {
        return static_cast<std::ptrdiff_t>(lesser(above, count - 1 - i));
    }

    /// The half-width of the kernels that eliminate this band without pivots, if they have one so
    /// large. They take the diagonals that it lacks as zeros.
    STRIPWISE_INLINE std::size_t width() const {
        const std::size_t wider = below > above ? below : above;
        return wider < 2 ? 2 : wider;
    }
};

/// A band and a right-hand side for each of `count` lanes. Those of lane s lie s·band_stride and
/// s·rhs.lane_stride entries after the first.
template <class T>
struct BandPanel {
    BandRows<T> band;
    std::ptrdiff_t band_stride;
    Strided2D<const T> rhs;
    std::size_t count;
};

/// A ring becomes an open band of twice its half-width if it is *folded*, which is to take its rows
/// and columns in the order 0, n - 1, 1, n - 2, and so on. This is the place of index i then.
STRIPWISE_INLINE std::size_t folded_index(std::size_t i, std::size_t n) {
    return 2 * i < n ? 2 * i : 2 * (n - 1 - i) + 1;
}

/// The inverse of folded_index.
STRIPWISE_INLINE std::size_t unfolded_index(std::size_t place, std::size_t n) {
    return place % 2 == 0 ? place / 2 : n - 1 - place / 2;
}

/// Right-hand sides or solutions for one matrix, which go one to a lane.
template <class Entry>
struct BandColumns {
    Strided2D<Entry> entries;
    std::size_t rows, count;
    bool is_folded;  ///< Whether the matrix is a folded ring. These are in the ring's own order.
};

}  // namespace stripwise::detail
