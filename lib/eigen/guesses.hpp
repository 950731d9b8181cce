#pragma once

#include "eigen/matrix_scale.hpp"

// What counts make of guessed eigenvalues. All values are scaled.
namespace stripwise::detail {

/// Moves each of the ascending values, from index `first` on, to within `window` of a serial count
/// on either side. A good guess takes two counts and stays. `enclosures` may be empty.
void prove_guesses(const SturmEngine& engine, std::size_t first, double window,
                   std::span<double> values, std::span<Enclosure> enclosures, int threads);

/// Whether a whole spectrum has the traces of T and T², and a sample of it is within `window` by
/// counts.
bool passes_spot_checks(PaddedMatrix t, const SturmEngine& engine, double window,
                        std::span<const double> values, int threads);

}  // namespace stripwise::detail
