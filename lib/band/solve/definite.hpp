#pragma once

#include "band/matrix.hpp"

namespace stripwise::detail {

/// Whether a matrix equals its conjugate transpose.
template <class T>
bool is_hermitian(const BandMatrix<T>& matrix);

/// Whether a finite Hermitian matrix is positive definite once its diagonal is lowered by the
/// fraction `margin`, as far as elimination in double can tell: all of its pivots must be positive.
template <class T>
bool is_positive_definite(const BandMatrix<T>& matrix, double margin, int threads);

/// That test without strips, and so for any width. It reads only the lower triangle of an open
/// band.
template <class T>
bool has_positive_pivots(const BandMatrix<T>& matrix, double diagonal_factor);

}  // namespace stripwise::detail
