// xSTEDC: the library's divide and conquer for a large matrix, and the QR algorithm for the rest.
// Twisted vectors would often be faster, but callers expect inner products of a few eps.
#include <numeric>

#include "bindings/lapack/blocks.hpp"
#include "bindings/lapack/columns.hpp"
#include "bindings/lapack/qr.hpp"
#include "bindings/lapack/routines.hpp"
#include "eigen/merged_vectors.hpp"
#include "eigen/qr_steps.hpp"
#include "eigen/spectrum.hpp"

namespace stripwise::detail::lapack {
namespace {

/// Turns the columns of z that belong to one unreduced block. Only `length` rows of them, from
/// z.data on, can be other than zero.
template <class T>
bool rotate_block(std::span<T> d, std::span<T> e, ColumnBlock<T> z, std::size_t length) {
    const bool is_reversed = put_large_end_first(d, e);
    const std::int64_t exponent = binary_exponent(largest_entry<T>(d, e));
    for (const std::span<T> entries : {d, e})
        for (T& entry : entries) entry = times_power_of_two(entry, -exponent);
    const auto column = [&](std::size_t i) { return z.column(is_reversed ? e.size() - i : i); };
    const bool has_converged = diagonalise(
        d, e,
        [&](std::size_t i) {
            constexpr double share = double{epsilon<T>} * epsilon<T> / 4;
            constexpr double least_normal = std::numeric_limits<T>::min();
            return double{e[i]} * e[i] <= share * std::abs(double{d[i]} * d[i + 1]) +
                                              std::max(0x1p-900, least_normal * least_normal);
        },
        [&](std::size_t i, double cosine, double sine) {
            rotate_pair(column(i), column(i + 1), length, static_cast<T>(cosine),
                        static_cast<T>(sine));
        });
    for (T& entry : d) entry = times_power_of_two(entry, exponent);
    if (is_reversed) std::reverse(d.begin(), d.end());
    return has_converged;
}

template <class T>
bool solve_by_rotations(std::span<T> d, std::span<T> e, ColumnBlock<T> z, bool multiplies) {
    const std::size_t n = d.size();
    if (!multiplies) {
        fill_columns<T>(z, n, n, 0);
        for (std::size_t k = 0; k < n; ++k) z.column(k)[k] = 1;
    }
    const bool has_converged = for_each_block(d, e, [&](RowRange rows) {
        return rotate_block<T>(
            d.subspan(rows.first, rows.size()), e.subspan(rows.first, rows.size() - 1),
            {z.column(rows.first) + (multiplies ? 0 : rows.first), z.leading_dimension},
            multiplies ? n : rows.size());
    });
    sort_pairs(d, z, n);
    return has_converged && std::isfinite(d.front()) && std::isfinite(d.back());
}

/// Whether counts show that the values below `small` have their first digits right.
template <class T>
bool are_small_values_right(const SymmetricTridiagonal<T>& t, std::span<const T> ascending,
                            T small) {
    constexpr T share = std::is_same_v<T, float> ? 0x1p-10F : 0x1p-20F;
    const Bisection<T> counts = whole_bisection(t, largest_entry(t.diagonal(), t.off_diagonal()));
    for (std::size_t k = 0; k < ascending.size(); ++k) {
        const T value = ascending[k] * counts.factor(), error = std::abs(value) * share;
        if (std::abs(ascending[k]) >= small) continue;
        const Slice<T> around = counts.between(value - error, value + error);
        if (k < around.first || k >= around.last) return false;
    }
    return true;
}

/// Rotations lose the small values of a definite matrix that is graded steeply, or up and down.
template <class T>
bool solve_small(std::span<T> d, std::span<T> e, ColumnBlock<T> z, bool multiplies) {
    T kept_d[most_rows_for_lapack_qr], kept_e[most_rows_for_lapack_qr];
    std::copy(d.begin(), d.end(), kept_d);
    std::copy(e.begin(), e.end(), kept_e);
    const SymmetricTridiagonal<T> t(std::span(kept_d, d.size()), std::span(kept_e, e.size()));
    const auto [least, greatest] = std::minmax_element(kept_d, kept_d + d.size());
    if (!solve_by_rotations(d, e, z, multiplies)) return false;
    const T fraction = std::sqrt(epsilon<T>), small = fraction * std::max(-d.front(), d.back());
    const bool is_graded = (*least > 0 && *least < small) || (*greatest < 0 && *greatest > -small);
    if (is_graded && !are_small_values_right<T>(t, d, small))
        library_can([&] { refine_small_values(t, d, 4 * fraction); });
    return true;
}

template <class T>
void solve_by_merging(std::span<T> d, std::span<T> e, ColumnBlock<T> z, T* work) {
    const SymmetricTridiagonal<T> t(d, e);
    const std::size_t n = d.size();
    const MatrixScale scale = scale_of(t);
    std::vector<std::size_t> all(n);
    std::iota(all.begin(), all.end(), 0);
    const MergedVectors vectors(ScaledCopy(t, scale.factor).view(), all, epsilon<T>);
    const std::vector<T> values = rounded_values<T>(vectors.values(), scale.factor, All{});
    // The other route needs z as it was, if this one runs out of memory.
    work == nullptr ? vectors.multiply<T>({}, z)
                    : vectors.multiply<T>({z.data, z.leading_dimension}, {work, n});
    for (std::size_t k = 0; work != nullptr && k < n; ++k)
        std::copy_n(work + k * n, n, z.column(k));
    std::copy(values.begin(), values.end(), d.begin());
}

}  // namespace

template <class T>
bool stedc(std::span<T> d, std::span<T> e, ColumnBlock<T> z, T* work) {
    if (std::isnan(largest_entry<T>(d, e))) return false;
    if (d.size() <= most_rows_for_lapack_qr) return solve_small(d, e, z, work != nullptr);
    return library_can([&] { solve_by_merging(d, e, z, work); }) ||
           solve_by_rotations(d, e, z, work != nullptr);
}

template bool stedc(std::span<float>, std::span<float>, ColumnBlock<float>, float*);
template bool stedc(std::span<double>, std::span<double>, ColumnBlock<double>, double*);

}  // namespace stripwise::detail::lapack
