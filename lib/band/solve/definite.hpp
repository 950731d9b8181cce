#pragma once

#include <optional>

#include "band/matrix.hpp"

namespace stripwise::detail {

/// Whether a matrix equals its conjugate transpose.
template <class T>
bool is_hermitian(const BandMatrix<T>& matrix);

/// Tests a finite Hermitian matrix whose diagonal is lowered by the fraction `margin`. Returns
/// nothing if that is positive definite, as far as elimination in double can tell. Otherwise it
/// returns the first row whose pivot is not positive. The rows of a ring are taken in folded order.
template <class T>
std::optional<std::size_t> first_indefinite_row(const BandMatrix<T>& matrix, double margin,
                                                int threads);

/// That test without strips, and so for any width. It reads only the lower triangle of an open
/// band.
template <class T>
std::optional<std::size_t> first_bad_pivot(const BandMatrix<T>& matrix, double diagonal_factor);

}  // namespace stripwise::detail
