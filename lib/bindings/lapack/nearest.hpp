#pragma once

#include "eigen/pairs.hpp"

namespace stripwise::detail::lapack {

/// The eigenvalues that some ascending numbers stand for: a different one for each, and as near as
/// can be. They are ready for find_vectors.
template <class T>
Spectrum nearest_spectrum(const SymmetricTridiagonal<T>& t, std::span<const T> given,
                          const Options& options);

}  // namespace stripwise::detail::lapack
