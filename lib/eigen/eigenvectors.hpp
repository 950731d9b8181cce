#pragma once

#include <span>

#include "eigen/submatrix.hpp"

namespace stripwise::detail {

/// How large the inner product of two vectors may be.
enum class Orthogonality {
    promised,  ///< A few n·eps.
    tight,     ///< Some tens of eps, as from divide and conquer. It can take n³ operations.
};

/// Some eigenvalues of an unreduced matrix, and the places for their vectors.
struct VectorRequest {
    std::span<const double> values;  ///< Ascending, and good to a few eps·‖T‖.
    std::span<const std::size_t> indices;
    std::span<double* const> vectors;
    double allowed_residual;
    double precision;  ///< The epsilon of the caller's type.
    /// Values of less magnitude are as good as the entries determine, and their vectors must be
    /// too.
    double small_bound;
    Orthogonality orthogonality;
    int threads;
};

/// Writes orthonormal vectors with the documented sign. Throws NumericalFailure unless each
/// residual is allowed.
void find_eigenvectors(PaddedMatrix t, const VectorRequest& request);

}  // namespace stripwise::detail
