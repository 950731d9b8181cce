#pragma once

#include <optional>

#include "band/solve/trust.hpp"

namespace stripwise::detail {

/// Solves by the partition method, for half-widths up to most_fixed_width, with strips of at most
/// `longest` rows. x is apart from rhs. Returns nothing if the solution may not stand, and
/// otherwise a report for the singularity test.
template <class T>
std::optional<SolutionReport> solve_by_strips(const BandMatrix<T>& matrix, const T* rhs, T* x,
                                              std::size_t longest, int threads);

/// Whether the first pass and the reduced system have only positive pivots, for a Hermitian matrix
/// whose diagonal is multiplied by a factor. It is false too if the factors grow.
template <class T>
bool is_definite_by_strips(const BandMatrix<T>& matrix, double diagonal_factor, std::size_t longest,
                           int threads);

}  // namespace stripwise::detail
