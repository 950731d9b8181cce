#pragma once

#include <algorithm>
#include <span>

#include "eigen/localised.hpp"
#include "eigen/matrix_scale.hpp"
#include "eigen/quotient_counter.hpp"
#include "eigen/scaled_copy.hpp"
#include "eigen/short_matrix.hpp"
#include "eigen/whole_spectrum.hpp"

namespace stripwise::detail {

template <class T>
SymmetricTridiagonal<T> rows_of(const SymmetricTridiagonal<T>& t, RowRange rows) {
    return {t.diagonal().subspan(rows.first, rows.size()),
            t.off_diagonal().subspan(rows.first, rows.size() - 1)};
}

/// How eigenvalues are to be found.
struct SpectrumRequest {
    Options options;
    double precision;  ///< The epsilon that the results are to be good for.
    bool with_enclosures = false;
    bool with_rows = false;
    Sweep sweep = Sweep::fastest;
    bool splits_only_at_zeros = false;
};

/// Counts and eigenvalues of one matrix, taken whole. It has its own scale, so a small part of a
/// split matrix keeps its own accuracy. Shifts and results are the true ones times `magnification`.
template <class T>
class Submatrix {
public:
    Submatrix(const SymmetricTridiagonal<T>& t, const MatrixScale& scale, double magnification,
              const SpectrumRequest& request)
        : n_(t.size()),
          scale_(scale),
          rows_{t.diagonal().data(), t.off_diagonal().data(), scale.factor},
          to_scaled_(scale.factor / magnification),
          request_(request) {}

    std::size_t count_below(double shift) const {
        return scale_.count_below(n_, shift * to_scaled_, [&](double scaled_shift) {
            if (is_short()) return short_matrix().count_below(scaled_shift);
            return with_counter([&](const Counter& counter) {
                return counter.count_below(scaled_shift, request_.options.threads);
            });
        });
    }

    /// `enclosures` may be empty.
    void find(Indices indices, std::span<double> values, std::span<Enclosure> enclosures) const {
        const Options& options = request_.options;
        double uncertainty = scale_.uncertainty();
        if (is_plain() && merging_is_faster(n_, values.size())) {
            uncertainty = 2.5 * scale_.unit();
            const MergeGoal goal(scale_, request_.precision, search_for(indices).absolute_tolerance,
                                 options.accuracy == Accuracy::estimated);
            find_by_merging(ScaledCopy(rows_, n_).view(), {rows_, n_}, goal, indices.first, values,
                            enclosures, options.threads);
        } else if (!is_short()) {
            with_counter([&](const Counter& counter) {
                find_roots(counter, search_for(indices), values, enclosures, options.threads);
            });
        } else if (!find_by_qr(indices.first, values, enclosures)) {
            // Serial counts need no joint check, which leaves room. So does float.
            uncertainty -= 2 * scale_.unit();
            const double slack =
                std::max(2 * scale_.unit(), request_.precision * scale_.extent.norm / 16);
            short_matrix().find(search_for(indices), slack, values, enclosures, options.threads);
        }
        for (double& value : values) {
            if (!is_relative()) value = std::clamp(value, scale_.extent.lower, scale_.extent.upper);
            value /= to_scaled_;
        }
        for (Enclosure& enclosure : enclosures) {
            enclosure = {(enclosure.lower - uncertainty) / to_scaled_,
                         (enclosure.upper + uncertainty) / to_scaled_};
        }
    }

private:
    bool is_relative() const { return request_.options.accuracy == Accuracy::relative; }

    bool is_plain() const { return !is_relative() && request_.sweep == Sweep::fastest; }
    bool is_short() const { return n_ <= ShortMatrix::longest && is_plain(); }
    ShortMatrix short_matrix() const { return {rows_.d, rows_.e, n_, rows_.scale}; }

    RootSearch search_for(Indices indices) const {
        const double tolerance = request_.options.tolerance;
        RootSearch search = scale_.search(n_, indices, request_.precision, tolerance);
        if (is_relative()) {
            constexpr double finest = 0x1p-1020;
            search.absolute_tolerance = std::max(finest, tolerance * scale_.factor / 2);
            search.relative_tolerance = std::max(2 * epsilon<double>, request_.precision / 16);
            search.graded = true;
        } else if (n_ >= LocalisedGuess<T>::least_rows &&
                   (indices.last == 1 || indices.first == n_ - 1)) {
            search.guess = LocalisedGuess<T>(rows_, {rows_, n_}, scale_, indices.first == 0).find();
        }
        return search;
    }

    /// Up to four rows the QR algorithm is the faster. Returns whether its values are proved.
    bool find_by_qr(std::size_t first, std::span<double> values,
                    std::span<Enclosure> enclosures) const {
        constexpr std::size_t most_rows = 4;
        if (n_ > most_rows || n_ < 2) return false;
        double d[most_rows], e[most_rows], all[most_rows];
        for (std::size_t i = 0; i < n_; ++i) {
            d[i] = rows_.d[i] * rows_.scale;
            e[i] = i + 1 < n_ ? rows_.e[i] * rows_.scale : 0;
        }
        if (kernels<MatrixKernels<double>>().spectra({d, 1, 0}, {e, 1, 0}, n_, 1, {all, 1, 0}) != 0)
            return false;
        for (std::size_t k = 0; k < values.size(); ++k) values[k] = all[first + k];
        // With the uncertainty that is added to these, that makes the 8 eps.
        for (std::size_t k = 0; k < enclosures.size(); ++k)
            enclosures[k] = {values[k] - 2 * scale_.unit(), values[k] + 2 * scale_.unit()};
        return true;
    }

    template <class Use>
    auto with_counter(const Use& use) const {
        if (is_relative()) return use(QuotientCounter<T>(rows_, n_));
        return use(SturmCounter({rows_, n_}, scale_.check_rule(), request_.sweep));
    }

    std::size_t n_;
    MatrixScale scale_;
    MatrixRows<T> rows_;
    double to_scaled_;
    const SpectrumRequest& request_;
};

}  // namespace stripwise::detail
