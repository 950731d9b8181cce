#pragma once

#include "eigen/eigenvectors.hpp"

namespace stripwise::detail {

/// Up to here, the QR algorithm is the quickest way through a cluster.
inline constexpr std::size_t most_rows_for_qr_vectors = 32;

/// Writes orthonormal vectors of either sign. Returns whether it converged.
bool find_vectors_by_qr(PaddedMatrix t, const VectorRequest& request);

}  // namespace stripwise::detail
