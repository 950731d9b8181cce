#include "band/solve/singularity.hpp"

#include "band/solve/definite.hpp"
#include "solve/singular/residues.hpp"

namespace stripwise::detail {
namespace {

/// Whether the determinant of an open band is zero modulo a prime. It eliminates without division:
/// a row is multiplied by the pivot, and loses its own first entry times the pivot row. The pivot
/// row is the oldest whose first entry is not zero. convert(entry) gives a residue.
template <class R, class T, class Convert>
bool residue_vanishes(const BandMatrix<T>& matrix, const R& zero, const Convert& convert) {
    const std::size_t n = matrix.size(), below = matrix.rows.below,
                      pitch = below + matrix.rows.above + 1;
    // Each active row starts in the pivot's column. Its entries from `length` on are zeros.
    struct ActiveRow {
        R* entries;
        std::size_t length;
    };
    InlineVector<R, 64> storage(saturating_product(below + 1, pitch));
    InlineVector<ActiveRow, 8> active(below + 1);
    const auto load = [&](std::size_t i, R* entries) {
        ActiveRow row{entries, 0};
        if (i >= n) return row;
        for (std::ptrdiff_t d = matrix.rows.first_diagonal(i), last = matrix.rows.last_diagonal(i);
             d <= last; ++d)
            entries[row.length++] = convert(Wide<T>(matrix.entry(i, d)));
        return row;
    };
    for (std::size_t r = 0; r <= below; ++r) active[r] = load(r, &storage[r * pitch]);
    for (std::size_t i = 0; i < n; ++i) {
        std::size_t chosen = 0;
        while (chosen <= below && (active[chosen].length == 0 || active[chosen].entries[0] == zero))
            ++chosen;
        if (chosen > below) return true;
        const ActiveRow pivot = active[chosen];
        const R factor = pivot.entries[0];
        for (std::size_t r = 0; r < below; ++r) {
            ActiveRow row = active[r < chosen ? r : r + 1];
            if (row.length > 0) {
                const R lost = -row.entries[0];
                for (; row.length < pivot.length; ++row.length) row.entries[row.length] = zero;
                std::size_t j = 1;
                for (; j < pivot.length; ++j)
                    row.entries[j - 1] = factor * row.entries[j] + lost * pivot.entries[j];
                for (; j < row.length; ++j) row.entries[j - 1] = factor * row.entries[j];
                --row.length;
            }
            active[r] = row;
        }
        active[below] = load(i + below + 1, pivot.entries);
    }
    return false;
}

template <class T>
bool determinant_vanishes(const BandMatrix<T>& matrix) {
    if (matrix.is_ring) return determinant_vanishes(BandCopy<T>(matrix).matrix());
    if (!residue_vanishes(matrix, QuickResidue(),
                          [](Wide<T> entry) { return QuickResidue::of(entry); }))
        return false;
    EntryHash hash;
    matrix.for_each_entry([&](std::size_t, std::size_t, T entry) { hash.add_entry(entry); });
    const DrawnModulus modulus(hash.value);
    return residue_vanishes(matrix, modulus.integer(0), modulus);
}

}  // namespace

template <class T>
bool is_singular(const BandMatrix<T>& matrix, int threads) {
    // Lowering the diagonal by this much outweighs the rounding errors of a Cholesky factorization,
    // which are some eps times the width. So that finds no singular matrix definite (Rump, BIT 46,
    // 2006). It is several times quicker than exact arithmetic, and settles stiff smoothers.
    const double margin = 32 * eps * static_cast<double>(matrix.rows.below + matrix.rows.above + 1);
    return (!is_hermitian(matrix) || first_indefinite_row(matrix, margin, threads)) &&
           determinant_vanishes(matrix);
}

#define STRIPWISE_INSTANTIATE(T) template bool is_singular(const BandMatrix<T>&, int);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
