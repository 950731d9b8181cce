#pragma once

#include <span>

#include "eigen/submatrix.hpp"

namespace stripwise::detail {

/// Some eigenvalues of an unreduced matrix, and the places for their vectors.
struct VectorRequest {
    std::span<const double> values;  ///< Ascending, and good to a few eps·‖T‖.
    std::span<const std::size_t> indices;
    std::span<double* const> vectors;
    double allowed_residual;
    double precision;  ///< The epsilon of the caller's type.
    bool is_relative;  ///< Whether the values are good to a few eps of themselves.
    int threads;
};

/// Writes orthonormal vectors with the documented sign. Throws NumericalFailure unless each
/// residual is allowed.
void find_eigenvectors(PaddedMatrix t, const VectorRequest& request);

}  // namespace stripwise::detail
