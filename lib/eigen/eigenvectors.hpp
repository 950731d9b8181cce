#pragma once

#include <span>

#include "eigen/submatrix.hpp"

namespace stripwise::detail {

/// Orthonormal vectors for ascending eigenvalues of an unreduced matrix, which must be good to a
/// few eps·‖T‖. Vector k gets t.n entries at vectors[k], with the documented sign.
/// Throws NumericalFailure unless each residual is at most `allowed_residual`.
void find_eigenvectors(PaddedMatrix t, std::span<const double> values,
                       std::span<double* const> vectors, double allowed_residual, int threads);

}  // namespace stripwise::detail
