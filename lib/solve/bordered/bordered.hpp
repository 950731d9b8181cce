#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "solve/bordered/in_turns.hpp"
#include "solve/serial/serial.hpp"

// Elimination without lanes for a ring (a periodic tridiagonal matrix), or for a system that is
// shared among peers. The last row of each share is the border. The other rows, the inner ones,
// form an open system, and eliminating them leaves the Schur complement on the border: a
// tridiagonal matrix with one row for each share. Every peer holds and solves that small system.
namespace stripwise::detail {

template <class T>
class BorderedFactors;

/// The factors of any System without strips: serial ones if it is open, and bordered ones if not.
template <class T>
class EliminationFactors {
public:
    /// `errors` has an entry for each row, or is null for exact rows. Only exact rows of an open
    /// system can be factored `two_sided`.
    EliminationFactors(const System<T>& system, bool two_sided,
                       const RowError<RealOf<T>>* errors = nullptr) {
        if (system.is_open()) {
            storage_.resize(2 * system.size());
            serial_ = factor_serially(system.rows, two_sided, errors, storage_.data());
        } else {
            bordered_ = std::make_unique<const BorderedFactors<T>>(system, errors);
        }
    }
    EliminationFactors(const EliminationFactors&) = delete;

    const PivotReport<RealOf<T>>& report() const {
        return bordered_ ? bordered_->report() : serial_.report;
    }
    /// For an open system only.
    const SerialFactors<T>& serial() const { return serial_; }

    /// Returns whether x, which is apart from rhs, meets at least the row-wise bound.
    bool solve(const T* rhs, T* x) const {
        if (!report().is_finite()) return false;
        if (bordered_) return bordered_->solve(rhs, x);
        return substitute(serial_, rhs, x) &&
               (!serial_.report.grows || !may_be_tiny(serial_.rows, rhs) ||
                System<T>{serial_.rows}.check_residual(rhs, x).tolerable);
    }

private:
    InlineVector<T, 2 * factorization_inline_bytes / sizeof(T)> storage_;
    SerialFactors<T> serial_;
    std::unique_ptr<const BorderedFactors<T>> bordered_;
};

template <class T>
class BorderedFactors {
public:
    using Real = RealOf<T>;

    /// `errors` has an entry for each row, or is null for exact rows.
    BorderedFactors(const System<T>& system, const RowError<Real>* errors)
        : system_(system),
          n_(std::max<std::size_t>(system.size(), 1) - 1),
          storage_(2 * n_),
          from_before_(n_),
          from_own_(n_) {
        if (n_ > 0) {
            inner_ = factor_serially(system.rows.slice(0, n_), false, errors, storage_.data());
            const T zero{};
            const Column<T> spikes[2] = {{&zero, from_before_.data(), {1, 0}, 0},
                                         {&zero, from_own_.data(), {0, 1}, 0}};
            solve_kernels<T>().substitute[1](inner_, spikes);
        }
        factor_border(system.gather(system.size() > 0 ? own_border(errors) : Border{}).values);
        report_ = inner_.report;
        report_.add(border_factors_->report());
        report_ = system.combined(report_);
    }

    /// On the inner rows of all shares, and on the border.
    const PivotReport<Real>& report() const { return report_; }

    /// Returns whether x, which is apart from rhs, meets at least the row-wise bound.
    bool solve(const T* rhs, T* x) const {
        if (!superpose(rhs, x)) return false;
        return system_.check_residual(rhs, x).componentwise || refine(rhs, x);
    }

private:
    /// What one share gives to the Schur complement.
    struct Border {
        /// Its last row, with the inner unknown above substituted. `upper` is as in the matrix.
        T lower, diagonal, upper;
        /// The weights, in its first unknown, of the border unknown before and of its own.
        T first_before, first_own;
        Real first_error;  ///< A bound on the relative error of first_before.
        RowError<Real> error;
    };

    Border own_border(const RowError<Real>* errors) const {
        const Rows<T>& rows = system_.rows;
        const T lower = rows.lower_at(n_), from_above = n_ == 0 ? T{0} : lower * from_own_[n_ - 1];
        const RowError<Real> given = errors == nullptr ? RowError<Real>{} : errors[n_];
        const Real relative = 2 * inner_.report.largest_error + given.coupling + 4 * epsilon<T>;
        return {n_ == 0 ? lower : lower * from_before_[n_ - 1],
                rows.diagonal[n_] + from_above,
                rows.last_upper,
                n_ == 0 ? T{0} : from_before_[0],
                n_ == 0 ? T{1} : from_own_[0],
                relative + (errors == nullptr ? 0 : errors[0].coupling),
                {given.diagonal + relative * (std::abs(from_above) + std::abs(rows.diagonal[n_])),
                 2 * inner_.report.total_error + relative}};
    }

    /// Substitutes each share's first unknown into the border row before it, and factors the Schur
    /// complement that results.
    void factor_border(std::span<const Border> shares) {
        const std::size_t count = shares.size();
        RowArrays<T>& m = border_ = RowArrays<T>(count);
        Buffer<RowError<Real>> errors(count);
        for (std::size_t k = 0; k < count; ++k) {
            const Border &own = shares[k], &next = shares[(k + 1) % count];
            const T from_below = product(own.upper, next.first_before);
            m.lower[k] = own.lower;
            m.diagonal[k] = own.diagonal + from_below;
            m.upper[k] = product(own.upper, next.first_own);
            errors[k] = {own.error.diagonal + next.first_error * std::abs(from_below),
                         own.error.coupling};
        }
        if (count == 1) {
            // A lone border unknown is its own neighbour on both sides, so its row is one number.
            // If that cancels to zero, its error bound stands in for it.
            const T lower = std::exchange(m.lower[0], 0), upper = std::exchange(m.upper[0], 0);
            m.diagonal[0] += lower + upper;
            errors[0].diagonal += errors[0].coupling * (std::abs(lower) + std::abs(upper));
            if (m.diagonal[0] == T{0}) m.diagonal[0] = errors[0].diagonal;
        }
        border_factors_.emplace(System<T>{m.rows()}, false, errors.data());
    }

    /// Solves the inner rows with the border at zero, solves for the border, and adds the spikes.
    bool superpose(const T* rhs, T* x) const {
        struct Ends {
            T first, border_rhs, upper;
        } mine{0, system_.size() == 0 ? T{0} : rhs[n_], system_.rows.last_upper};
        if (n_ > 0) {
            substitute(inner_, rhs, x);
            mine.first = x[0];
            mine.border_rhs -= system_.rows.lower_at(n_) * x[n_ - 1];
        }
        const auto [ends, own] = system_.gather(mine);
        const std::size_t count = ends.size();
        InlineVector<T, 1> border_rhs(count), values(count);
        for (std::size_t k = 0; k < count; ++k)
            border_rhs[k] = ends[k].border_rhs - ends[k].upper * ends[(k + 1) % count].first;
        const bool solved = border_factors_->solve(border_rhs.data(), values.data());
        if (system_.size() > 0 && solved) {
            const T before = values[(own + count - 1) % count], last = x[n_] = values[own];
            for (std::size_t i = 0; i < n_; ++i)
                x[i] += product(from_before_[i], before) + product(from_own_[i], last);
        }
        return system_.everywhere(solved);
    }

    /// The inner solution and the spikes may cancel where x is small. Iterative refinement repairs
    /// that for the row-wise bound. A dominant matrix is promised the componentwise bound, so its
    /// rounds alternate: eliminate_in_turns, and then refinement for the row at which a ring was
    /// cut open. After the last round, the row-wise bound is enough for any matrix.
    STRIPWISE_NOINLINE bool refine(const T* rhs, T* x) const {
        // A residual is measured on a row that is scaled to a size of 1, so it misses the terms
        // whose entries then underflow.
        if (!system_.everywhere(are_rows_in_range(system_.rows))) return false;
        const std::size_t n = system_.size();
        InlineVector<T, most_rows_inline> residual(n), correction(n);
        BoundsMet met = system_.check_residual(rhs, x, residual.data());
        const bool by_rows = system_.everywhere(is_dominant_by_rows(system_.rows));
        const bool is_dominant =
            by_rows || system_.everywhere(is_dominant_by_columns(system_.rows));
        constexpr int most_rounds = 6;
        for (int round = 0; round < most_rounds; ++round) {
            if (is_dominant ? met.componentwise : met.tolerable) break;
            if (is_dominant && round % 2 == 0) {
                eliminate_in_turns(system_, by_rows, rhs, x);
            } else {
                if (!superpose(residual.data(), correction.data())) return false;
                for (std::size_t i = 0; i < n; ++i) x[i] += correction[i];
            }
            met = system_.check_residual(rhs, x, residual.data());
        }
        return met.row_wise;
    }

    System<T> system_;
    std::size_t n_;  ///< The number of inner rows.
    Buffer<T> storage_;
    SerialFactors<T> inner_{};
    /// The spikes: the inner unknowns for a right-hand side of zero, when the border unknown before
    /// this share, or its own, is 1 and the other is 0.
    Buffer<T> from_before_, from_own_;
    RowArrays<T> border_;
    std::optional<EliminationFactors<T>> border_factors_;
    PivotReport<Real> report_;
};

}  // namespace stripwise::detail
