#pragma once

#include "band/solve/determinant.hpp"
#include "band/solve/rescaled.hpp"
#include "band/solve/solve_once.hpp"
#include "support/lazy.hpp"

// What a BandFactorization keeps, and how it solves with that.
namespace stripwise::detail {

template <class T>
class FactoredBand;

template <class T>
struct TransposeOf {
    const FactoredBand<T>& other;
};

template <class T>
class FactoredBand {
public:
    /// Copies a matrix, and tries `first` and then its fallbacks until one factors it. `first` is
    /// plain, pivoting or rescaled. It throws only for lack of memory.
    explicit FactoredBand(const BandMatrix<T>& given, BandMethod first = BandMethod::plain);
    explicit FactoredBand(TransposeOf<T> transpose);

    /// Unless this is none, nothing else may be called.
    SolveFailure failure() const { return failure_; }

    /// The copy, which for a ring is folded.
    const BandMatrix<T>& matrix() const { return copy_.matrix(); }

    BandOutcome solve(const BandColumn<T>& column) const;

    /// Solves for up to column_lanes columns in the lanes. Returns those that it has refused and
    /// not written, with bit s for column s. The workspace is as in BandKernels.
    std::uint32_t solve_in_lanes(Strided2D<const T> rhs, Strided2D<T> x, std::size_t count,
                                 void* workspace) const;

    /// Whether a solve is sure to succeed if the sum of the sizes of its right-hand side is this.
    bool cannot_fail(double rhs_size) const;

    Scaled<Wide<T>> determinant() const {
        return determinant_of(matrix(), factors_ ? &*factors_ : nullptr);
    }

private:
    void factor(BandMethod first);
    BandOutcome solve_open(const BandColumn<T>& column) const;

    BandCopy<T> copy_;
    bool is_folded_;
    BandMethod method_ = BandMethod::rescaled;
    SolveFailure failure_ = SolveFailure::none;
    std::optional<StoredFactors<T>> factors_;  ///< Empty if the method is `rescaled`.
    Lazy<RescaledSolver<T>> rescaled_;         ///< For the columns that those factors fail on.
};

}  // namespace stripwise::detail
