#pragma once

#include "band/solve/eliminate.hpp"

namespace stripwise::detail {

/// The serial factors of an open band, with or without pivots.
template <class T>
class StoredFactors {
public:
    using Number = Wide<T>;

    /// The matrix must outlive its factors.
    StoredFactors(const BandMatrix<T>& matrix, bool pivots)
        : matrix_(matrix),
          pivots_(pivots),
          ratios_(room_for_ratios(rows(), pivots)),
          multipliers_(saturating_product(matrix.size(), multiplier_pitch())),
          swaps_(pivots ? matrix.size() : 0),
          scales_(swaps_.size()) {
        const T zero{};
        report_ = eliminate<T>(rows(), pivots, {&zero, 0, 0}, nullptr,
                               {ratios_.data(), multipliers_.data(), swaps_.data(), scales_.data()},
                               [](const BandReport& report, Solutions<Number>) { return report; });
        trust_ = pivots ? trust_in_pivoting(report_.elimination)
                        : trust_in_plain(report_.elimination, matrix);
    }

    const BandReport& report() const { return report_; }
    Trust trust() const { return trust_; }
    bool interchanges_rows() const { return pivots_; }

    /// Solves for one right-hand side, and returns the peak of x.
    double substitute(Strided2D<const T> rhs, Number* x) const {
        const BandKernels<T>& table = band_kernels<T>();
        return pivots_ ? table.substitute_pivoted(arrays().pivoted(rows()), rhs, x)
                       : table.substitute_plain(arrays().plain(rows().width()), rows().width(),
                                                rows().count, rhs, x);
    }

    /// Solves for a column in each lane: see BandKernels::substitute_plain_columns.
    void substitute(const BandColumns<const T>& rhs, void* workspace, double* peaks) const {
        const BandKernels<T>& table = band_kernels<T>();
        pivots_ ? table.substitute_pivoted_columns(arrays().pivoted(rows()), rhs, workspace, peaks)
                : table.substitute_plain_columns(arrays().plain(rows().width()), rows().width(),
                                                 rhs, workspace, peaks);
    }

    /// Whether the real parts of the pivots all have one sign.
    bool has_pivots_of_one_sign() const {
        std::size_t positive = 0;
        for (std::size_t i = 0; i < matrix_.size(); ++i)
            positive += std::real(inverse_pivot(i)) > 0 ? 1 : 0;
        return positive == 0 || positive == matrix_.size();
    }

    Scaled<Number> determinant() const {
        Scaled<Number> inverse{1, 0};
        for (std::size_t i = 0; i < matrix_.size(); ++i) {
            const Number own = inverse_pivot(i);
            inverse = inverse * scaled(pivots_ && swaps_[i] != 0 ? -own : own,
                                       pivots_ ? binary_exponent(scales_[i]) : 0);
        }
        return scaled(Number{1} / inverse.mantissa, -inverse.exponent);
    }

private:
    const BandRows<T>& rows() const { return matrix_.rows; }
    std::size_t multiplier_pitch() const { return (pivots_ ? rows().below : rows().width()) + 1; }
    Number inverse_pivot(std::size_t i) const {
        return multipliers_[i * multiplier_pitch() + (pivots_ ? 0 : rows().width())];
    }
    FactorArrays<const Number> arrays() const {
        return {ratios_.data(), multipliers_.data(), swaps_.data(), scales_.data()};
    }

    const BandMatrix<T>& matrix_;
    bool pivots_;
    Buffer<Number> ratios_, multipliers_;
    Buffer<std::uint32_t> swaps_;
    Buffer<double> scales_;
    BandReport report_;
    Trust trust_;
};

}  // namespace stripwise::detail
