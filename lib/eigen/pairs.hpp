#pragma once

#include "eigen/eigenvectors.hpp"
#include "eigen/spectrum.hpp"
#include "support/column_block.hpp"

// The two steps to eigenpairs: a spectrum, and then its vectors.
namespace stripwise::detail {

/// Eigenvalues in full double precision, whatever T is, as their vectors need.
template <class T>
Spectrum spectrum_for_vectors(const SymmetricTridiagonal<T>& t, const Selection& selection,
                              Options options,
                              const std::function<void(std::size_t)>& on_count = {});

/// The spectrum may have gaps.
template <class T>
void find_vectors(const SymmetricTridiagonal<T>& t, const Spectrum& spectrum,
                  ColumnBlock<T> vectors, const Options& options,
                  Orthogonality orthogonality = Orthogonality::promised);

}  // namespace stripwise::detail
