#include "band/solve/definite.hpp"

#include "band/solve/partition.hpp"
#include "band/solve/plan.hpp"
#include "support/inline_vector.hpp"

namespace stripwise::detail {
namespace {

/// LDLᴴ of an open band, column by column. `fixed` is its half-width, or 0 for any.
template <std::size_t fixed, class T>
std::optional<std::size_t> first_bad_pivot_at(const BandMatrix<T>& matrix, double diagonal_factor) {
    using Number = Wide<T>;
    const BandRows<T> rows = matrix.rows;
    const std::size_t width = fixed > 0 ? fixed : rows.below, pitch = width + 1;
    // taken[c·pitch + r] is what the columns before j take from entry (j + c + r, j + c).
    InlineVector<Number, 32> taken, column(pitch);
    taken.assign(pitch * pitch + 1, Number{});
    const std::ptrdiff_t down = rows.column_stride - rows.lower_step();
    for (std::size_t j = 0; j < rows.count; ++j) {
        const T* const entries = rows.at(j, 0);
        const double pivot = diagonal_factor * std::real(entries[0]) - std::real(taken[0]),
                     inverse = 1 / pivot;
        if (!(pivot >= std::numeric_limits<double>::min())) return j;
        const std::size_t inside = std::min(width, rows.count - 1 - j);
        STRIPWISE_UNROLL_BY(4)
        for (std::size_t r = 1; r <= width; ++r)
            column[r] = r <= inside ? Number(entries[offset_of(r, down)]) - taken[r] : Number{};
        STRIPWISE_UNROLL_BY(4)
        for (std::size_t c = 1; c <= width; ++c) {
            const Number ratio = conjugate(column[c]) * inverse;
            STRIPWISE_UNROLL_BY(4)
            for (std::size_t r = 0; r + c <= width; ++r)
                taken[(c - 1) * pitch + r] = taken[c * pitch + r] + product(column[c + r], ratio);
        }
    }
    return {};
}

}  // namespace

template <class T>
bool is_hermitian(const BandMatrix<T>& matrix) {
    const BandRows<T>& rows = matrix.rows;
    if (rows.form != BandForm::general && (!is_complex<T> || rows.is_hermitian)) return true;
    bool holds = rows.below == rows.above;
    for (std::size_t i = 0; i < rows.count && holds; ++i) {
        for (std::ptrdiff_t d = 0, last = matrix.last_diagonal(i); d <= last; ++d)
            holds = holds && matrix.entry(i, d) == conjugate(matrix.entry(matrix.column(i, d), -d));
    }
    return holds;
}

template <class T>
std::optional<std::size_t> first_bad_pivot(const BandMatrix<T>& matrix, double diagonal_factor) {
    if (matrix.is_ring) {
        const auto place = first_bad_pivot(BandCopy<T>(matrix).matrix(), diagonal_factor);
        if (!place) return {};
        return unfolded_index(*place, matrix.size());
    }
    if constexpr (!is_complex<T>) {
        if (matrix.rows.below == 2) return first_bad_pivot_at<2>(matrix, diagonal_factor);
        if (matrix.rows.below == 3) return first_bad_pivot_at<3>(matrix, diagonal_factor);
        if (matrix.rows.below == 4) return first_bad_pivot_at<4>(matrix, diagonal_factor);
    }
    return first_bad_pivot_at<0>(matrix, diagonal_factor);
}

template <class T>
std::optional<std::size_t> first_indefinite_row(const BandMatrix<T>& matrix, double margin,
                                                int threads) {
    const double factor = 1 - margin;
    // Strips also fail on a definite matrix whose factors grow.
    if (suits_strips(describe(matrix), tuning().band) &&
        is_definite_by_strips(matrix, factor, most_strip_rows, threads))
        return {};
    return first_bad_pivot(matrix, factor);
}

#define STRIPWISE_INSTANTIATE(T)                                                                 \
    template bool is_hermitian(const BandMatrix<T>&);                                            \
    template std::optional<std::size_t> first_indefinite_row(const BandMatrix<T>&, double, int); \
    template std::optional<std::size_t> first_bad_pivot(const BandMatrix<T>&, double);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
