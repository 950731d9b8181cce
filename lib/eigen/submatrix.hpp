#pragma once

#include <algorithm>
#include <span>

#include "eigen/matrix_scale.hpp"
#include "eigen/quotient_counter.hpp"

namespace stripwise::detail {

/// Rows first to last - 1 of a matrix.
struct RowRange {
    std::size_t first, last;

    std::size_t size() const { return last - first; }
    bool operator==(const RowRange&) const = default;
};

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
        return with_counter([&](const Counter& counter) {
            return scale_.count_below(counter, n_, shift * to_scaled_, request_.options.threads);
        });
    }

    /// `enclosures` may be empty.
    void find(Indices indices, std::span<double> values, std::span<Enclosure> enclosures) const {
        const Options& options = request_.options;
        RootSearch search = scale_.search(n_, indices, request_.precision, options.tolerance);
        if (is_relative()) {
            constexpr double finest = 0x1p-1020;
            search.absolute_tolerance = std::max(finest, options.tolerance * scale_.factor / 2);
            search.relative_tolerance = std::max(2 * epsilon<double>, request_.precision / 16);
            search.graded = true;
        }
        if (n_ == 2 && !is_relative()) {
            solve_two_rows(indices.first, values, enclosures);
        } else {
            with_counter([&](const Counter& counter) {
                find_roots(counter, search, values, enclosures, options.threads);
            });
        }
        for (double& value : values) {
            if (!is_relative()) value = std::clamp(value, scale_.extent.lower, scale_.extent.upper);
            value /= to_scaled_;
        }
        for (Enclosure& enclosure : enclosures) {
            enclosure = {(enclosure.lower - scale_.uncertainty()) / to_scaled_,
                         (enclosure.upper + scale_.uncertainty()) / to_scaled_};
        }
    }

private:
    bool is_relative() const { return request_.options.accuracy == Accuracy::relative; }

    /// Split matrices are full of these. The rounding is well within the uncertainty of a count.
    void solve_two_rows(std::size_t first, std::span<double> values,
                        std::span<Enclosure> enclosures) const {
        const double top = rows_.d[0] * rows_.scale, bottom = rows_.d[1] * rows_.scale;
        const double radius = std::hypot((top - bottom) / 2, rows_.e[0] * rows_.scale);
        for (std::size_t k = 0; k < values.size(); ++k)
            values[k] = (top + bottom) / 2 + (first + k == 0 ? -radius : radius);
        for (std::size_t k = 0; k < enclosures.size(); ++k) enclosures[k] = {values[k], values[k]};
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
