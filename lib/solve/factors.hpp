#pragma once

#include "simd/tuning.hpp"
#include "solve/partitioned.hpp"
#include "solve/serial/overflow.hpp"
#include "support/lazy.hpp"

// What a Factorization keeps, and how it solves with that. Factoring and solving are collective.
namespace stripwise::detail {

/// The description of a Factorization.
template <class T>
SolveProblem describe_factorization(const System<T>& system);

/// Throws OutOfMemory unless there is room for a copy of this process's rows and for their factors.
template <class T>
void check_room_to_factor(const System<T>& system);

/// A matrix's factors by one method. Nothing changes them once they are made.
template <class T>
struct SystemFactors {
    /// Tries `first` and then its fallbacks, until one factors the matrix. `first` is not ring,
    /// marching, rescaled or rotations. It throws if the matrix is singular or not finite.
    SystemFactors(SolveMethod first, const System<T>& matrix, int threads);

    /// Solves for one right-hand side, by `method` or by its fallbacks. x is apart from rhs. If it
    /// is null, the solution is left in `checked`, to be written later.
    SolveOutcome solve(const T* rhs, T* x, CheckedSolution<T>& checked, int threads) const;

    /// Solves for each column in turn. x may be rhs. If one fails, no column of rhs has changed.
    SolveOutcome solve(const T* rhs, T* x, Columns columns, int threads) const;

    System<T> system;
    SolveMethod method;
    /// One of these two holds the factors, unless the matrix has no rows.
    std::unique_ptr<const PartitionFactors<T>> strips;
    std::optional<EliminationFactors<T>> elimination;
};

/// Applies a matrix's factors to columns. Beside the factors it caches two things that only some
/// calls need, and that it derives from the matrix at their first use.
template <class T>
class FactoredSolver {
public:
    FactoredSolver(const System<T>& system, int threads);
    FactoredSolver(SolveMethod first, const System<T>& system, int threads)
        : factors_(first, system, threads) {}

    const SystemFactors<T>& factors() const { return factors_; }

    /// Solves by the planned method, and returns the method that did. x may be rhs. If it throws,
    /// no column of rhs has changed.
    template <class Value>
    STRIPWISE_INLINE ColumnMethod solve(const Value* rhs, Value* x, Columns columns,
                                        int threads) const {
        const ColumnsProblem problem{factors_.system.size(), columns.count, factors_.system.shape(),
                                     factors_.strips != nullptr, !std::is_same_v<T, Value>};
        return solve(plan(problem, tuning().solve), rhs, x, columns, threads);
    }

    /// Solves by a given method or its fallback, and returns the one that did.
    template <class Value>
    ColumnMethod solve(ColumnMethod method, const Value* rhs, Value* x, Columns columns,
                       int threads) const;

private:
    template <class Value>
    void solve_one_by_one(const Value* rhs, Value* x, Columns columns, int threads) const;

    const SystemFactors<T> factors_;
    /// Serial factors for many or complex columns, if factors_ has strips.
    Lazy<EliminationFactors<T>> serial_beside_strips_;
    mutable CachedAmplification amplification_;  ///< Of the serial factors.
};

}  // namespace stripwise::detail
