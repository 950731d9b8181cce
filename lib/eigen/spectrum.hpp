#pragma once

#include <functional>
#include <vector>

#include "eigen/submatrix.hpp"
#include "support/checks.hpp"

namespace stripwise::detail {

/// The unreduced part that an eigenvalue belongs to, and its index there.
struct PartIndex {
    RowRange rows;
    std::size_t index;
};

/// Selected eigenvalues in ascending order.
struct Spectrum {
    /// The values and enclosures are the true ones times this power of two, which keeps those of a
    /// tiny matrix from going subnormal.
    double magnification = 1;
    InlineVector<double, most_rows_inline> values;
    std::vector<Enclosure> enclosures;  ///< If asked for.
    InlineVector<PartIndex, 64> parts;  ///< If asked for.

    /// The positions of the values, part by part, and ascending within each.
    InlineVector<std::size_t, 64> order_by_part() const;
};

/// Checks the arguments, splits the matrix at negligible off-diagonals, and searches the parts.
/// `on_count` learns the number of eigenvalues before the search, and may throw.
template <class T>
Spectrum find_spectrum(const SymmetricTridiagonal<T>& t, const Selection& selection,
                       const SpectrumRequest& request,
                       const std::function<void(std::size_t)>& on_count = {});

template <class T>
void check_output(const char* name, std::span<T> output, const SymmetricTridiagonal<T>& t) {
    check_apart(name, output, "d", t.diagonal());
    check_apart(name, output, "e", t.off_diagonal());
}

/// The values as the caller gets them: unscaled, rounded to T, and inside a selected Interval. If
/// one is too large, it throws before it writes.
template <class T>
void round_values(std::span<const double> values, double magnification, const Selection& selection,
                  std::span<T> rounded);

template <class T>
std::vector<T> rounded_values(std::span<const double> values, double magnification,
                              const Selection& selection) {
    std::vector<T> rounded(values.size());
    round_values<T>(values, magnification, selection, rounded);
    return rounded;
}

}  // namespace stripwise::detail
