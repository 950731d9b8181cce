#pragma once

#include <optional>

#include "band/solve/trust.hpp"
#include "solve/errors.hpp"

// The singularity test for bands. Rounding hides a zero determinant from any elimination, and a
// running error bound on a band's pivots would grow without limit. So a probe screens the matrix,
// and exact arithmetic examines those that it suspects.
//
// Let the rows have size 1. An elimination solves (A + E)·y = z for the probe z, where ‖E‖ is about
// eps. If uᵀA = 0, then uᵀE·y = uᵀz, so ‖y‖₂ is at least about |uᵀz|/eps for a unit vector u. For a
// pseudo-random z, |uᵀz| is below 2⁻²⁰ about once in a million times.
namespace stripwise::detail {

/// Whether a probe's solution is large enough for the matrix to be singular: 2⁻²⁰/eps or more.
inline bool may_be_singular(const SolutionReport& report) {
    return !(report.probe_squares < 0x1p64);
}

/// Whether a finite matrix is singular, as its entries are stored. It is not if it is positive
/// definite by a margin, or if its determinant is not zero modulo one of two primes.
template <class T>
bool is_singular(const BandMatrix<T>& matrix, int threads = 1);

/// Decides whether a matrix must be refused. It examines it at most once, however many methods ask.
template <class T>
class BandCheck {
public:
    BandCheck(const BandMatrix<T>& matrix, int threads) : matrix_(matrix), threads_(threads) {}

    /// Returns none, not_finite or singular.
    SolveFailure examine(bool is_known_finite) {
        if (!found_) {
            found_ = !is_known_finite && !is_finite(matrix_) ? SolveFailure::not_finite
                     : is_singular(matrix_, threads_)        ? SolveFailure::singular
                                                             : SolveFailure::none;
        }
        return *found_;
    }

    /// The verdict after an elimination whose factors can be trusted. A pass is not remembered: if
    /// another method is needed, these factors may have grown.
    SolveFailure screen(const SolutionReport& report) {
        return found_ || may_be_singular(report) ? examine(true) : SolveFailure::none;
    }

private:
    const BandMatrix<T>& matrix_;
    int threads_;
    std::optional<SolveFailure> found_;
};

}  // namespace stripwise::detail
