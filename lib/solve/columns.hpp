#pragma once

#include "solve/lines/solver.hpp"
#include "solve/partitioned.hpp"
#include "solve/serial/overflow.hpp"

// Any number of right-hand sides with the serial factors of one open matrix: a column in each lane,
// or two columns in one serial loop.
namespace stripwise::detail {

/// One call's columns. x may be rhs.
template <class T, class Value>
class ColumnSolver {
public:
    ColumnSolver(ColumnMethod method, const SerialFactors<T>& factors,
                 CachedAmplification& amplification, const Value* rhs, Value* x, Columns columns,
                 int threads)
        : factors_(factors),
          amplification_(amplification),
          rhs_(rhs),
          x_(x),
          count_(columns.count),
          distance_(columns.leading_dimension),
          in_lanes_(method == ColumnMethod::in_lanes),
          threads_(threads) {}

    /// Returns whether every solution is finite. If not, rhs is as it was.
    ///
    /// In place, no column may be written before all are known to succeed. If one call of a kernel
    /// takes them all, it writes only on success. Otherwise a bound usually rules out overflow, and
    /// failing that a dry run does.
    STRIPWISE_NOINLINE bool solve() const {
        if (x_ != rhs_) return run(Pass::direct);
        const bool is_one_call = in_lanes_ ? count_ <= line_kernels<T, Value>().lanes
                                           : count_ <= per_pair && !is_too_long_to_copy();
        if (is_one_call) return run(Pass::if_finite);
        const Amplification amplification = amplification_.of(factors_);
        const std::size_t adjacent = distance_ == n_ ? count_ : 1;
        for (std::size_t k = 0; k < count_; k += adjacent) {
            if (!cannot_overflow<T>(amplification, rhs_ + k * distance_, adjacent * n_))
                return run(Pass::dry) && run(Pass::if_finite);
        }
        if (!run(Pass::direct)) report_numerical_failure(SolveFailure::overflow);
        return true;
    }

private:
    enum class Pass {
        dry,        ///< Writes nothing, and finds out whether every solution is finite.
        if_finite,  ///< Writes the columns of each call of a kernel only if they are all finite.
        direct,     ///< Writes as it goes.
    };

    static constexpr std::size_t parts = columns_in<T, Value>, per_pair = 2 / parts;

    bool pivots() const { return factors_.order == SerialOrder::with_pivoting; }
    bool is_too_long_to_copy() const { return n_ * sizeof(Value) > most_copied_bytes; }

    /// Returns whether every solution is finite. It takes all its memory before the first write.
    STRIPWISE_NOINLINE bool run(Pass pass) const {
        if (in_lanes_) return solve_in_lanes(pass != Pass::dry);
        // Pivoting reads rhs again on the way back, so in place it needs a copy or checkpoints.
        const bool needs_room = x_ == rhs_ && (pass != Pass::direct || pivots());
        const bool by_checkpoints = needs_room && pass == Pass::direct && is_too_long_to_copy();
        InlineVector<Value, 2 * most_rows_inline> room(
            by_checkpoints ? kernels_.in_place_workspace(n_)
            : needs_room   ? std::min(per_pair, count_) * n_
                           : 0);
        for (std::size_t first = 0; first < count_; first += per_pair) {
            const std::size_t count = std::min(per_pair, count_ - first);
            Value* x = x_ + first * distance_;
            if (by_checkpoints) {
                if (!solve_by_checkpoints(x, count, room.data())) return false;
                continue;
            }
            if (!solve_pair(first, count, needs_room ? room.data() : x,
                            needs_room ? n_ : distance_))
                return false;
            for (std::size_t k = 0; k < count && needs_room && pass != Pass::dry; ++k)
                std::copy_n(&room[k * n_], n_, x + k * distance_);
        }
        return true;
    }

    /// Solves `count` columns, which make one or two of T, from column `first` on.
    bool solve_pair(std::size_t first, std::size_t count, Value* x, std::size_t x_distance) const {
        std::array<Column<T>, 2> pair = columns_of<T>(rhs_ + first * distance_, x);
        pair[1].rhs += (count - 1) * distance_;
        pair[1].x += (count - 1) * x_distance;
        return kernels_.substitute[count * parts - 1](factors_, pair.data()) == 0;
    }

    bool solve_by_checkpoints(Value* x, std::size_t count, Value* room) const {
        RealOf<T> fault = 0;
        for (std::size_t k = 0; k < count * parts; ++k) {
            T* column = reinterpret_cast<T*>(x + k / parts * distance_) + k % parts;
            fault +=
                kernels_.substitute_in_place(factors_, column, parts, reinterpret_cast<T*>(room));
        }
        return fault == 0;
    }

    STRIPWISE_NOINLINE bool solve_in_lanes(bool writes) const {
        const LineStrides strides{count_ == 1 ? 0 : static_cast<std::ptrdiff_t>(distance_)};
        const KnownFactors<T> known =
            shared_factors(factors_, amplification_.of(factors_).backward);
        const LineValues<Value> values{{rhs_, 1, strides}, {writes ? x_ : nullptr, 1, strides}};
        const LineRequest request{
            .threads = threads_, .gives_up = true, .method = LineMethod::in_lanes};
        return solve_lines(shared_systems({n_, {count_, 1, 1}}, factors_.rows), &known, values,
                           request)
                   .failed == 0;
    }

    const SolveKernels<T>& kernels_ = solve_kernels<T>();
    const SerialFactors<T>& factors_;
    CachedAmplification& amplification_;
    const Value* rhs_;
    Value* x_;
    std::size_t n_ = factors_.rows.count, count_, distance_;
    bool in_lanes_;
    int threads_;
};

/// Solves for the columns. x may be rhs. Returns false, with rhs as it was, if the factors or a
/// solution are not finite, or if a pivot grew and a solution may be below least_safe_size.
template <class T, class Value>
STRIPWISE_INLINE bool substitute_columns(ColumnMethod method, const SerialFactors<T>& factors,
                                         CachedAmplification& amplification, const Value* rhs,
                                         Value* x, Columns columns, int threads) {
    if (!factors.report.is_finite()) return false;
    for (std::size_t k = 0; k < columns.count && factors.report.grows; ++k) {
        if (may_be_tiny(factors.rows, rhs + k * columns.leading_dimension)) return false;
    }
    if (columns.count == 1 && x != rhs) return substitute(factors, rhs, x);
    return ColumnSolver<T, Value>(method, factors, amplification, rhs, x, columns, threads).solve();
}

}  // namespace stripwise::detail
