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

/// LAPACK finds the small eigenvalues of a graded matrix with small relative errors, and callers
/// count on their signs. So if a row is below `fraction` of the norm, such values are found again.
template <class T>
void refine_small_values(const SymmetricTridiagonal<T>& t, std::span<T> ascending, T fraction) {
    const T small = std::max(-ascending.front(), ascending.back()) * fraction;
    bool is_graded = false;
    for (std::size_t row = 0; row < t.size(); ++row)
        is_graded |= row_sum(t.diagonal(), t.off_diagonal(), row) < small;
    if (!is_graded) return;
    const auto first = std::ranges::lower_bound(ascending, -small);
    const auto last = std::ranges::upper_bound(ascending, small);
    const Indices indices{first - ascending.begin(), last - ascending.begin()};
    std::ranges::copy(eigenvalues(t, indices, Options{.accuracy = Accuracy::relative}), first);
}

template <class T>
bool solve_large_block(std::span<T> d, std::span<T> e) {
    const bool found = library_can([&] {
        const SymmetricTridiagonal<T> t(d, e);
        std::vector<T> values = eigenvalues(t);
        refine_small_values<T>(t, values, 0x1p-7);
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
    for (std::size_t first = 0, row = 0; row < d.size(); ++row) {
        if (row < e.size() && !is_negligible(e[row], d[row], d[row + 1])) continue;
        const std::size_t size = row + 1 - first;
        const auto solve = size <= most_for_qr ? solve_small_block<T> : solve_large_block<T>;
        if (size > 1 && !solve(d.subspan(first, size), e.subspan(first, size - 1))) return false;
        first = row + 1;
    }
    std::ranges::sort(d);
    return true;
}

template bool sterf(std::span<float>, std::span<float>);
template bool sterf(std::span<double>, std::span<double>);

}  // namespace stripwise::detail::lapack
