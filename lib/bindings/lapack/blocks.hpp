#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "bindings/lapack/bisection.hpp"
#include "bindings/lapack/routines.hpp"

// Where a matrix falls apart into blocks, and the scale at which LAPACK's rules apply to it.
namespace stripwise::detail::lapack {

/// Numbers within this many rounding errors of the matrix are too close for xSTEIN to tell apart.
inline constexpr int clearance = 128;

template <class T>
T row_sum(std::span<const T> d, std::span<const T> e, std::size_t row) {
    return std::abs(d[row]) + (row > 0 ? std::abs(e[row - 1]) : 0) +
           (row < e.size() ? std::abs(e[row]) : 0);
}

/// MatrixScale::small_bound in the caller's units: positive if a finite matrix is graded. It is 0
/// if the library cannot run.
template <class T>
double small_bound_of(const SymmetricTridiagonal<T>& t) {
    double bound = 0;
    library_can([&] {
        const MatrixScale scale = scale_of(t);
        bound = scale.small_bound() / scale.factor;
    });
    return bound;
}

template <class T>
bool has_value_below(std::span<const T> values, double bound) {
    return std::ranges::any_of(values, [&](T value) { return std::abs(value) < bound; });
}

/// The largest magnitude of an entry, or NaN if one is not finite.
template <class T>
T largest_entry(std::span<const T> d, std::span<const T> e) {
    T on_diagonal = std::abs(d.back()), off_diagonal = 0, fault = d.back() * 0;
    for (std::size_t i = 0; i < e.size(); ++i) {
        on_diagonal = std::max(on_diagonal, std::abs(d[i]));
        off_diagonal = std::max(off_diagonal, std::abs(e[i]));
        fault += d[i] * 0 + e[i] * 0;  // max may drop a NaN; this keeps it
    }
    return std::max(on_diagonal, off_diagonal) + fault;
}

/// Whether an off-diagonal is below eps times the geometric mean of its neighbours on the diagonal.
template <class T>
bool is_negligible(T coupling, T above, T below) {
    const double size = std::abs(coupling), upper = std::abs(above), lower = std::abs(below);
    return size <= epsilon<T> * std::max(upper, lower) &&
           (size == 0 || size < epsilon<T> * std::sqrt(upper) * std::sqrt(lower));
}

/// Calls solve(rows) for each unreduced block. Returns false as soon as that does.
template <class T, class Solve>
bool for_each_block(std::span<T> d, std::span<T> e, const Solve& solve) {
    for (std::size_t first = 0, row = 0; row < d.size(); ++row) {
        if (row < e.size() && !is_negligible(e[row], d[row], d[row + 1])) continue;
        if (row > first && !solve(RowRange{first, row + 1})) return false;
        first = row + 1;
    }
    return true;
}

/// A finite matrix with zeros between its blocks, kept in xSTEBZ's arrays. It never allocates.
template <class T, class Int>
class Blocks {
public:
    /// `couplings` and `ends` have room for a number a row. `ends` becomes ISPLIT.
    Blocks(std::span<const T> d, std::span<const T> e, T largest, T* couplings, Int* ends)
        : d_(d), e_(e), factor_(bisection_factor(largest)), couplings_(couplings), ends_(ends) {}

    /// Splits at the negligible off-diagonals, and at those whose squares underflow. xSTEIN does
    /// not scale, and makes NaN of a block that is near underflow.
    void split_as_lapack() {
        split([factor = factor_](T coupling, T above, T below) {
            const T rounding =
                std::abs(above * factor * (below * factor)) * (epsilon<T> * epsilon<T>);
            return coupling * factor * (coupling * factor) <
                   rounding + std::numeric_limits<T>::min();
        });
    }

    /// Splits only where no eigenvalue loses relative accuracy.
    void split_where_negligible() { split(is_negligible<T>); }

    /// Splits further, wherever an off-diagonal is at most eps times the norm of its block, beside
    /// a diagonal entry near zero. No eigenvalue moves by more than twice that.
    void split_at_noise() {
        for (std::size_t block = 0; block < count_; ++block) {
            const auto [first, last] = rows(block);
            T norm = 0;
            for (std::size_t row = first; row < last; ++row)
                norm = std::max(norm, row_sum(d_, matrix().off_diagonal(), row));
            const T noise = epsilon<T> * std::min(norm, std::numeric_limits<T>::max());
            for (std::size_t row = first; row + 1 < last; ++row) {
                const T diagonal = std::min(std::abs(d_[row]), std::abs(d_[row + 1]));
                if (std::abs(couplings_[row]) <= noise && diagonal <= clearance * noise)
                    couplings_[row] = 0;
            }
        }
        count_ = 0;
        for (std::size_t row = 0; row < d_.size(); ++row)
            if (couplings_[row] == 0) ends_[count_++] = static_cast<Int>(row + 1);
    }

    std::size_t count() const { return count_; }

    RowRange rows(std::size_t block) const {
        return {static_cast<std::size_t>(block == 0 ? 0 : ends_[block - 1]),
                static_cast<std::size_t>(ends_[block])};
    }

    std::size_t block_of(std::size_t row) const {
        return std::upper_bound(ends_, ends_ + count_, static_cast<Int>(row)) - ends_;
    }

    /// Not scaled.
    SymmetricTridiagonal<T> matrix() const {
        return {d_, std::span<const T>(couplings_, e_.size())};
    }

    /// The power of two by which bisection multiplies the matrix.
    T factor() const { return factor_; }

    T least_pivot() const { return least_pivot_for(largest_coupling_ * factor_); }

    Bisection<T> bisection(RowRange range) const {
        return {rows_of(matrix(), range), factor_, least_pivot()};
    }

private:
    template <class Rule>
    void split(const Rule& splits_at) {
        std::size_t count = 0;
        T largest = 0;
        for (std::size_t row = 0; row < d_.size(); ++row) {
            const bool ends_block = row == e_.size() || splits_at(e_[row], d_[row], d_[row + 1]);
            couplings_[row] = ends_block ? 0 : e_[row];
            largest = std::max(largest, std::abs(couplings_[row]));
            if (ends_block) ends_[count++] = static_cast<Int>(row + 1);
        }
        count_ = count;
        largest_coupling_ = largest;
    }

    std::span<const T> d_, e_;
    T factor_;
    T* couplings_;
    Int* ends_;
    std::size_t count_ = 0;
    T largest_coupling_ = 0;
};

}  // namespace stripwise::detail::lapack
