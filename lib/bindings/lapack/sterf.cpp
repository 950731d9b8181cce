// xSTERF: the library's search on large blocks, and the QR algorithm on the rest.
#include <array>
#include <functional>
#include <vector>

#include "bindings/lapack/blocks.hpp"
#include "bindings/lapack/qr.hpp"
#include "bindings/lapack/routines.hpp"

namespace stripwise::detail::lapack {
namespace {

/// Up to this size a search is slower than the QR algorithm.
constexpr std::size_t most_for_qr = 96;

template <class T>
bool solve_large_block(std::span<T> d, std::span<T> e) {
    const bool found = library_can([&] {
        const SymmetricTridiagonal<T> t(d, e);
        std::vector<T> values = eigenvalues(t);
        refine_small_values<T>(t, values);
        std::ranges::copy(values, d.begin());
    });
    return found || eigenvalues_by_qr(d, e);
}

template <class T>
bool solve_small_block(std::span<T> d, std::span<T> e) {
    std::array<double, most_for_qr> wide_d, wide_e;
    std::ranges::copy(d, wide_d.begin());
    std::ranges::copy(e, wide_e.begin());
    if (!eigenvalues_by_qr<double>({wide_d.data(), d.size()}, {wide_e.data(), e.size()}))
        return false;
    std::array<T, most_for_qr> storage;
    const std::span<T> values(storage.data(), d.size());
    for (std::size_t i = 0; i < d.size(); ++i) values[i] = static_cast<T>(wide_d[i]);
    std::ranges::sort(values);
    // QR may miss a sign if the grading goes both up and down. Only the least values are at risk.
    const auto [least, greatest] = std::ranges::minmax(d);
    const bool may_be_definite = least > 0 || greatest < 0;
    const bool goes_one_way =
        std::ranges::is_sorted(d) || std::ranges::is_sorted(d, std::greater{});
    if (may_be_definite && !goes_one_way)
        library_can(
            [&] { refine_small_values<T>(SymmetricTridiagonal<T>(d, e), values, 0x1p-30); });
    std::ranges::copy(values, d.begin());
    return true;
}

}  // namespace

template <class T>
bool sterf(std::span<T> d, std::span<T> e) {
    if (std::isnan(largest_entry<T>(d, e))) return false;
    const auto solve_block = [&](RowRange rows) {
        const auto solve = rows.size() <= most_for_qr ? solve_small_block<T> : solve_large_block<T>;
        return solve(d.subspan(rows.first, rows.size()), e.subspan(rows.first, rows.size() - 1));
    };
    if (!for_each_block(d, e, solve_block)) return false;
    std::ranges::sort(d);
    return true;
}

template bool sterf(std::span<float>, std::span<float>);
template bool sterf(std::span<double>, std::span<double>);

}  // namespace stripwise::detail::lapack
