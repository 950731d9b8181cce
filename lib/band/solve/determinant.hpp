#pragma once

#include "band/solve/stored.hpp"

namespace stripwise::detail {

/// The determinant of an open, nonsingular band, as the product of the pivots of `own`, or of
/// better factors. `own` is null if only a rescaled copy can be factored. It throws
/// NumericalFailure if growth has spoilt all the factors that it tries.
template <class T>
Scaled<Wide<T>> determinant_of(const BandMatrix<T>& matrix, const StoredFactors<T>* own);

}  // namespace stripwise::detail
