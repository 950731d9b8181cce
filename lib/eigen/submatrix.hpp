#pragma once

#include <algorithm>
#include <span>

#include "eigen/graded.hpp"
#include "eigen/localised.hpp"
#include "eigen/matrix_scale.hpp"
#include "eigen/quotient_counts.hpp"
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
            if (is_relative() || std::abs(scaled_shift) < scale_.small_bound())
                return count_by_quotients(rows_, n_, scaled_shift);
            if (is_short()) return short_matrix().count_below(scaled_shift);
            return counter().count_below(scaled_shift, request_.options.threads);
        });
    }

    /// `enclosures` may be empty.
    void find(Indices indices, std::span<double> values, std::span<Enclosure> enclosures) const {
        if (is_short() && find_by_qr(indices.first, values, enclosures)) {
            widen(enclosures, scale_.uncertainty());
        } else if (is_relative() || are_mostly_small(indices)) {
            find_small(indices, 0, values, enclosures);
        } else {
            const Indices rough = merges(values.size()) ? merge(indices, values, enclosures)
                                                        : isolate(indices, values, enclosures);
            refine(indices.first, rough, values, enclosures);
        }
        for (double& value : values) value /= to_scaled_;
        for (Enclosure& enclosure : enclosures)
            enclosure = {enclosure.lower / to_scaled_, enclosure.upper / to_scaled_};
    }

private:
    bool is_relative() const { return request_.options.accuracy == Accuracy::relative; }

    bool is_plain() const { return !is_relative() && request_.sweep == Sweep::fastest; }
    bool is_short() const { return n_ <= ShortMatrix::longest && is_plain(); }
    bool merges(std::size_t count) const { return is_plain() && merging_is_faster(n_, count); }
    bool estimates(std::size_t count) const {
        return request_.options.accuracy == Accuracy::estimated && merges(count);
    }
    ShortMatrix short_matrix() const { return {rows_.d, rows_.e, n_, rows_.scale}; }
    SturmCounter counter() const { return {{rows_, n_}, scale_.check_rule(), request_.sweep}; }

    bool needs_quotients() const {
        return is_relative() || scale_.extent.least_coupling < least_coupling;
    }

    /// Whether small eigenvalues are merged and proved like the rest, and searched only if that
    /// fails.
    bool merges_small(std::size_t count) const {
        return small_bound(count) > 0 && merges(count) && !estimates(count) && !needs_quotients();
    }

    /// Of `count` eigenvalues, those below this magnitude need find_small.
    double small_bound(std::size_t count) const {
        if (scale_.is_met_anyway(request_.options.tolerance, request_.precision)) return 0;
        // Each costs a few sweeps. So estimates, which must take near-linear time, are refined only
        // if they may have no digit right.
        if (estimates(count)) return scale_.small_bound(1024 * request_.precision);
        return scale_.small_bound();
    }

    /// Then one search is quicker than two. On a long matrix it would cost too much to ask.
    bool are_mostly_small(Indices indices) const {
        const std::size_t count = indices.last - indices.first;
        const double bound = small_bound(count);
        if (bound == 0 || !is_short() || merges_small(count)) return false;
        const ShortMatrix matrix = short_matrix();
        const std::size_t below = scale_.is_below_all(-bound) ? 0 : matrix.count_below(-bound);
        return std::min(matrix.count_below(bound), indices.last) >
               std::max(below, indices.first) + count / 2;
    }

    static void widen(std::span<Enclosure> enclosures, double margin) {
        for (Enclosure& enclosure : enclosures)
            enclosure = {enclosure.lower - margin, enclosure.upper + margin};
    }

    RootSearch absolute_search(Indices indices) const {
        return scale_.search(n_, indices, request_.precision, request_.options.tolerance);
    }

    /// Finds the values to a few eps·‖T‖. Returns the positions of those that need more.
    Indices merge(Indices indices, std::span<double> values,
                  std::span<Enclosure> enclosures) const {
        MergeGoal goal(scale_, request_.precision, absolute_search(indices).absolute_tolerance,
                       estimates(values.size()));
        const bool with_small = merges_small(values.size());
        // Values that get vectors need their last digits.
        const double relative = request_.with_rows ? 2 * eps : 64 * eps;
        if (with_small) goal.include_small(scale_, request_.precision, relative);
        const Indices unproved =
            find_by_merging(ScaledCopy(rows_, n_).view(), {rows_, n_}, goal, indices.first, values,
                            enclosures, request_.options.threads);
        widen(enclosures, 2.5 * scale_.unit());
        keep_in_extent(values);
        if (with_small) return unproved;
        make_ascending(values, enclosures);
        return positions_below(values, small_bound(values.size()));
    }

    /// As merge().
    Indices isolate(Indices indices, std::span<double> values,
                    std::span<Enclosure> enclosures) const {
        const Options& options = request_.options;
        RootSearch search = absolute_search(indices);
        if (is_short()) {
            // Serial counts need no joint check, which leaves room. So does float.
            const double slack =
                std::max(2 * scale_.unit(), request_.precision * scale_.extent.norm / 16);
            short_matrix().find(search, slack, values, enclosures, options.threads);
            widen(enclosures, scale_.uncertainty() - 2 * scale_.unit());
        } else {
            const bool is_lowest = indices.first == 0;
            if (n_ >= LocalisedGuess<T>::least_rows &&
                (indices.last == 1 || indices.first == n_ - 1))
                search.guess = LocalisedGuess<T>(rows_, {rows_, n_}, scale_, is_lowest).find();
            find_roots(counter(), search, values, enclosures, options.threads);
            widen(enclosures, scale_.uncertainty());
        }
        keep_in_extent(values);
        return positions_below(values, small_bound(values.size()));
    }

    void keep_in_extent(std::span<double> values) const {
        for (double& value : values)
            value = std::clamp(value, scale_.extent.lower, scale_.extent.upper);
    }

    /// As well as the entries determine them. `guess_error` is that of find_relatively.
    void find_small(Indices indices, double guess_error, std::span<double> values,
                    std::span<Enclosure> enclosures) const {
        const double least = is_relative() ? 0 : least_diagonal(rows_.d, n_) * rows_.scale;
        const RootSearch search = scale_.relative_search(n_, indices, request_.precision,
                                                         request_.options.tolerance, least);
        find_relatively(rows_, n_, needs_quotients(), search, guess_error, values, enclosures,
                        request_.options.threads);
        widen(enclosures, scale_.uncertainty());
    }

    /// Finds the values at the positions `rough` again. Position 0 has the index `first`.
    void refine(std::size_t first, Indices rough, std::span<double> values,
                std::span<Enclosure> enclosures) const {
        if (!scale_.is_graded()) return;
        if (const std::size_t count = rough.last - rough.first; count > 0) {
            // Twice the promise, as the counts that follow have errors of their own.
            const double guess_error = estimates(values.size()) || request_.options.tolerance > 0
                                           ? 0
                                           : 2 * scale_.promised_error(request_.precision);
            find_small({first + rough.first, first + rough.last}, guess_error,
                       values.subspan(rough.first, count),
                       enclosures.empty() ? enclosures : enclosures.subspan(rough.first, count));
        }
        make_ascending(values, enclosures);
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

    std::size_t n_;
    MatrixScale scale_;
    MatrixRows<T> rows_;
    double to_scaled_;
    const SpectrumRequest& request_;
};

}  // namespace stripwise::detail
