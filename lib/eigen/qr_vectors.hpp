#pragma once

#include <span>

#include "kernels/eigen/table.hpp"

namespace stripwise::detail {

/// Up to here, the QR algorithm is the quickest way through a cluster.
inline constexpr std::size_t most_rows_for_qr_vectors = 32;

/// Writes orthonormal vectors of either sign for these indices, and their values unless that is
/// null. `precision` is the epsilon of the caller's type. Returns whether it converged.
bool find_pairs_by_qr(PaddedMatrix t, double precision, std::span<const std::size_t> indices,
                      std::span<double* const> vectors, double* values);

}  // namespace stripwise::detail
