#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "stripwise/eigen.hpp"

// LAPACK's QR routines find the small eigenvalues of a graded matrix with small relative errors,
// and callers count on their signs. So the layers that stand in for them must too.
namespace stripwise::detail {

/// Up to this size xSTEDC runs the QR algorithm.
inline constexpr std::size_t most_rows_for_lapack_qr = 25;
/// Beyond this share of the norm, an absolute error is a small relative one too.
inline constexpr float small_share = 0x1p-7;

template <class T>
T row_sum(std::span<const T> d, std::span<const T> e, std::size_t row) {
    return std::abs(d[row]) + (row > 0 ? std::abs(e[row - 1]) : 0) +
           (row < e.size() ? std::abs(e[row]) : 0);
}

template <class T>
bool has_row_below(const SymmetricTridiagonal<T>& t, T size) {
    bool is_found = false;
    for (std::size_t row = 0; row < t.size(); ++row)
        is_found |= row_sum(t.diagonal(), t.off_diagonal(), row) < size;
    return is_found;
}

/// If a row is below `fraction` of the norm, the values of that size are found again.
template <class T>
void refine_small_values(const SymmetricTridiagonal<T>& t, std::span<T> ascending,
                         T fraction = small_share, int threads = 1) {
    const T small = std::max(-ascending.front(), ascending.back()) * fraction;
    if (!has_row_below(t, small)) return;
    const auto first = std::lower_bound(ascending.begin(), ascending.end(), -small);
    const auto last = std::upper_bound(first, ascending.end(), small);
    const std::vector<T> refined =
        eigenvalues(t, Indices{first - ascending.begin(), last - ascending.begin()},
                    Options{.threads = threads, .accuracy = Accuracy::relative});
    std::copy(refined.begin(), refined.end(), first);
}

}  // namespace stripwise::detail
