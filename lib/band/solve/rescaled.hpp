#pragma once

#include <memory>

#include "band/solve/stored.hpp"
#include "solve/errors.hpp"

// The last resort for a band: a copy in double whose rows are scaled by powers of two, solved with
// pivots and iterative refinement. It serves entries and solutions near the ends of the range, and
// columns whose scales mislead the choice of pivots.
namespace stripwise::detail {

/// A copy of an open band with scaled rows and columns, and its pivoted factors.
template <class Number>
struct ScaledBand {
    /// Column j is multiplied by 2^column_exponents[j], and then each row to a size near 1. Without
    /// exponents, the columns stay as they are.
    template <class T>
    ScaledBand(const BandMatrix<T>& matrix, std::vector<std::int64_t> exponents);

    /// That of the matrix before it was scaled.
    Scaled<Number> determinant() const {
        Scaled<Number> found = factors.determinant();
        for (std::size_t i = 0; i < row_exponents.size(); ++i)
            found.exponent -= row_exponents[i] + column_exponents[i];
        return found;
    }

    std::vector<std::int64_t> column_exponents, row_exponents;
    BandCopy<Number> copy;
    StoredFactors<Number> factors;
};

template <class T>
class RescaledSolver {
public:
    using Number = Wide<T>;

    /// The matrix is open, finite and nonsingular, and must outlive this.
    explicit RescaledSolver(const BandMatrix<T>& matrix);

    /// It is false if the matrix is singular to working precision. Nothing else may be called then.
    bool has_factors() const { return scaled_->factors.trust() != Trust::none; }

    /// Returns none, not_finite or overflow. If it fails, x is as it was.
    SolveFailure solve(Strided2D<const T> rhs, Strided2D<T> x) const;

    /// The copy whose factors it starts with.
    std::shared_ptr<const ScaledBand<Number>> scaled() const { return scaled_; }

private:
    /// A copy whose columns are scaled by their largest entries, which is right if the rows are
    /// alike in size.
    std::shared_ptr<const ScaledBand<Number>> with_equal_columns() const;

    const BandMatrix<T>& matrix_;
    /// Residuals are measured in the first, whose columns are as they were. The second is the same,
    /// unless that has a zero pivot. It is then with_equal_columns().
    std::shared_ptr<const ScaledBand<Number>> by_rows_, scaled_;
};

}  // namespace stripwise::detail
