#include "band/matrix.hpp"

#include "support/access.hpp"
#include "support/checks.hpp"

namespace stripwise::detail {
namespace {

/// The row of ab that holds the main diagonal.
template <class T>
std::size_t main_level(const AnyBand<T>& band) {
    return Access::options(band).form == BandForm::lower ? 0 : band.above();
}

}  // namespace

template <Number T>
AnyBand<T>::AnyBand(ArrayView<const T> ab, std::size_t below, std::size_t above,
                    const BandOptions& options)
    : ab_(ab), below_(below), above_(above), options_(options) {
    if (ab.rank() < 2)
        reject("ab has rank 1; expected an axis for the diagonals and one for the columns");
    const std::size_t levels = ab.extent(0);
    if (options.form != BandForm::general) {
        if (levels == 0) reject("ab has 0 diagonals; expected at least the main one");
        below_ = above_ = levels - 1;
        return;
    }
    for (const auto& [name, width] : {std::pair{"below", below}, {"above", above}}) {
        if (static_cast<std::ptrdiff_t>(width) < 0)
            reject(name, " is ", static_cast<std::ptrdiff_t>(width), "; expected 0 or more");
    }
    if (levels != below + above + 1)
        reject("ab has ", levels, " diagonals; expected below + above + 1, which is ",
               below + above + 1);
}

template <class T>
BandCopy<T>::BandCopy(std::size_t n, std::size_t below, std::size_t above)
    : pitch_((divide_up(n, 16) | 1) * 16),  // so that the diagonals use different sets of the cache
      matrix_{{nullptr, static_cast<std::ptrdiff_t>(pitch_), 1, n, std::min(below, n - 1),
               std::min(above, n - 1)}},
      entries_(saturating_product(matrix_.diagonals, pitch_)) {
    std::fill_n(entries_.data(), entries_.size(), T{});
    matrix_.rows.main_diagonal = &(*this)(0, 0);
}

template <class T>
BandCopy<T>::BandCopy(const BandMatrix<T>& from, bool transposes)
    : BandCopy(from.size(), copied_width(from, !transposes), copied_width(from, transposes)) {
    const std::size_t n = from.size();
    matrix_.diagonals = from.diagonals;
    if (from.is_ring || from.rows.is_hermitian) {
        from.for_each_entry([&](std::size_t i, std::size_t j, T entry) {
            if (transposes) std::swap(i, j);
            (from.is_ring ? (*this)(folded_index(i, n), folded_index(j, n)) : (*this)(i, j)) +=
                entry;
        });
        return;
    }
    // A few rows at a time stay in the cache, in any layout.
    constexpr std::size_t rows = 256;
    for (std::size_t first = 0; first < n; first += rows) {
        for (std::ptrdiff_t d = from.first_diagonal(n - 1); d <= from.last_diagonal(0); ++d) {
            const std::size_t low = std::max(first, d < 0 ? distance_of(d) : 0),
                              high = std::min(first + rows, d < 0 ? n : n - d);
            if (low >= high) continue;
            const T* const source = from.rows.at(low, d);
            T* const target = transposes ? &(*this)(low + d, low) : &(*this)(low, low + d);
            for (std::size_t k = 0; k < high - low; ++k)
                target[k] = source[offset_of(k, from.rows.column_stride)];
        }
    }
}

template <class T>
BandLines<T> lines_of(const AnyBand<T>& band, std::size_t axis) {
    const ViewLayout& layout = band.ab().layout();
    const BandOptions& options = Access::options(band);
    const std::ptrdiff_t level_stride = layout.extents[0] > 1 ? layout.strides[0] : 0;
    const std::span extents = std::span(layout.extents).subspan(1, layout.rank - 1);
    const ArrayView<const T> diagonal(band.ab().data() + offset_of(main_level(band), level_stride),
                                      extents,
                                      std::span(layout.strides).subspan(1, layout.rank - 1));
    const Lines<const T> lines = lines_of(diagonal, axis);
    const std::size_t n = extents[layout.rank == 2 ? 0 : axis],
                      most = options.is_periodic ? SIZE_MAX : n - 1;
    const BandRows<T> rows{lines.data,
                           level_stride,
                           lines.row_stride,
                           n,
                           std::min(band.below(), most),
                           std::min(band.above(), most),
                           options.form,
                           is_complex<T> && options.is_hermitian};
    return {{rows, options.is_periodic, band.below() + band.above() + 1}, lines.strides};
}

template <class T>
bool is_finite(const BandMatrix<T>& matrix) {
    bool holds = true;
    matrix.for_each_entry(
        [&](std::size_t, std::size_t, T entry) { holds = holds && is_finite(entry); });
    return holds;
}

template <class T>
void check_finite(const AnyBand<T>& band, const BandMatrix<T>& matrix) {
    const std::size_t base = Access::options(band).counts_as_fortran ? 1 : 0;
    for (std::size_t i = 0; i < matrix.size(); ++i) {
        for (std::ptrdiff_t d = matrix.first_diagonal(i); d <= matrix.last_diagonal(i); ++d) {
            const T entry = matrix.entry(i, d);
            if (is_finite(entry) || matrix.rows.is_mirrored(d)) continue;
            reject("ab(", main_level(band) + base - d, ", ", matrix.column(i, d) + base, ") is ",
                   non_finite_part(entry), "; expected a finite number");
        }
    }
}

#define STRIPWISE_INSTANTIATE(T)                                    \
    template class AnyBand<T>;                                      \
    template class BandCopy<T>;                                     \
    template BandLines<T> lines_of(const AnyBand<T>&, std::size_t); \
    template bool is_finite(const BandMatrix<T>&);                  \
    template void check_finite(const AnyBand<T>&, const BandMatrix<T>&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
