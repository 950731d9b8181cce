// xSTERF: the library's search on large or graded blocks, and the QR algorithm on the rest.
#include <array>

#include "bindings/lapack/blocks.hpp"
#include "bindings/lapack/qr.hpp"
#include "bindings/lapack/routines.hpp"

namespace stripwise::detail::lapack {
namespace {

/// Up to this size a search is slower than the QR algorithm.
constexpr std::size_t most_for_qr = 96;

template <class T>
bool solve_by_library(std::span<T> d, std::span<T> e) {
    return library_can(
        [&] { std::ranges::copy(eigenvalues(SymmetricTridiagonal<T>(d, e)), d.begin()); });
}

template <class T>
bool solve_by_qr_in_double(std::span<T> d, std::span<T> e) {
    std::array<double, most_for_qr> wide_d, wide_e;
    std::ranges::copy(d, wide_d.begin());
    std::ranges::copy(e, wide_e.begin());
    if (!eigenvalues_by_qr<double>({wide_d.data(), d.size()}, {wide_e.data(), e.size()}))
        return false;
    for (std::size_t i = 0; i < d.size(); ++i) d[i] = static_cast<T>(wide_d[i]);
    return true;
}

template <class T>
bool solve_block(std::span<T> d, std::span<T> e) {
    if (d.size() > most_for_qr) return solve_by_library(d, e) || eigenvalues_by_qr(d, e);
    // QR keeps the small eigenvalues of some graded matrices, but not of all.
    const bool is_graded = d.size() > 2 && small_bound_of(SymmetricTridiagonal<T>(d, e)) > 0;
    return (is_graded && solve_by_library(d, e)) || solve_by_qr_in_double(d, e);
}

}  // namespace

template <class T>
bool sterf(std::span<T> d, std::span<T> e) {
    if (std::isnan(largest_entry<T>(d, e))) return false;
    const bool has_converged = for_each_block(d, e, [&](RowRange rows) {
        return solve_block(d.subspan(rows.first, rows.size()),
                           e.subspan(rows.first, rows.size() - 1));
    });
    if (!has_converged) return false;
    std::ranges::sort(d);
    return true;
}

template bool sterf(std::span<float>, std::span<float>);
template bool sterf(std::span<double>, std::span<double>);

}  // namespace stripwise::detail::lapack
