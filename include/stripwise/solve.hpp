#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "stripwise/batch.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"

// Tridiagonal linear systems in float, double and their complex types.
//
// For every matrix, each row has |Ax - b|ᵢ <= 30 eps·(‖row i‖₁·‖x‖∞ + |bᵢ|). If the matrix is
// strictly diagonally dominant, by rows or by columns, then |Ax - b|ᵢ <= 30 eps·(|A||x| + |b|)ᵢ
// down to underflow, so a decaying solution keeps its tails. A singular matrix, or a solution that
// overflows, throws NumericalFailure. A non-finite entry throws InvalidArgument. An ill-conditioned
// matrix is solved: docs/linear-systems.md gives the test for singularity.
//
// A real matrix takes complex right-hand sides too. Their real and imaginary parts are solved as
// two columns, and each keeps those promises.
//
// x may be rhs itself, and must overlap nothing else. A call that throws leaves rhs as it was.
namespace stripwise {

/// A view of a matrix with n - 1, n and n - 1 entries on its three diagonals.
template <detail::Number T>
class STRIPWISE_API Tridiagonal {
public:
    template <detail::LastingArrayOf<T> L, detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> U>
    Tridiagonal(L&& lower, D&& diagonal, U&& upper)
        : lower_(lower), diagonal_(diagonal), upper_(upper) {
        detail::check_length("lower", lower_.size(), size() == 0 ? 0 : size() - 1);
        detail::check_length("upper", upper_.size(), lower_.size());
    }

    /// A periodic matrix: this one with top_right added to A[0][n-1], and bottom_left to A[n-1][0].
    Tridiagonal with_corners(T top_right, T bottom_left) const {
        Tridiagonal periodic = *this;
        periodic.top_right_ = top_right;
        periodic.bottom_left_ = bottom_left;
        return periodic;
    }

    std::size_t size() const { return diagonal_.size(); }
    std::span<const T> lower() const { return lower_; }
    std::span<const T> diagonal() const { return diagonal_; }
    std::span<const T> upper() const { return upper_; }
    T top_right() const { return top_right_; }
    T bottom_left() const { return bottom_left_; }

private:
    std::span<const T> lower_, diagonal_, upper_;
    T top_right_{}, bottom_left_{};
};

template <class L, class D, class U>
Tridiagonal(L&&, D&&, U&&) -> Tridiagonal<detail::ElementOf<D>>;

/// Solves m·x = rhs, and pivots if the matrix needs it. Solver::marching takes no corners, and
/// throws NumericalFailure where growth would spoil its answer.
template <class T>
STRIPWISE_API void solve(const Tridiagonal<T>& m, detail::Input<T> rhs, detail::Output<T> x,
                         const Options& options = {});

/// Solves a real matrix with a complex right-hand side. It does not offer Solver::marching.
template <class T>
STRIPWISE_API void solve(const Tridiagonal<T>& m, detail::ComplexInput<T> rhs,
                         detail::ComplexOutput<T> x, const Options& options = {});

/// Several right-hand sides in one column-major array: entry i of column k is at
/// [i + k·leading_dimension]. Entries between the columns are neither read nor written.
struct Columns {
    std::size_t count;
    std::size_t leading_dimension;

    constexpr Columns(std::integral auto columns, std::integral auto distance)
        : count(static_cast<std::size_t>(columns)),
          leading_dimension(static_cast<std::size_t>(distance)) {}
};

/// A matrix factored once for many solves. It owns a copy of the matrix and its factors, which
/// copies of the Factorization share.
template <detail::Number T>
class STRIPWISE_API Factorization {
public:
    explicit Factorization(const Tridiagonal<T>& m, const Options& options = {});
    Factorization(const Factorization&) = default;  // also serves moves, so none is left empty
    Factorization& operator=(const Factorization&) = default;

    std::size_t size() const;

    void solve(std::span<const T> rhs, std::span<T> x, const Options& options = {}) const;
    void solve(std::span<const T> rhs, std::span<T> x, Columns columns,
               const Options& options = {}) const;

    /// Solves with the transpose, which is not conjugated. The first such call factors it.
    void solve_transposed(std::span<const T> rhs, std::span<T> x,
                          const Options& options = {}) const;
    void solve_transposed(std::span<const T> rhs, std::span<T> x, Columns columns,
                          const Options& options = {}) const;

    /// `solve` and `solve_transposed` for a real matrix with complex right-hand sides.
    template <class U = T>
    STRIPWISE_API void solve(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                             const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                             Columns columns, const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                                        const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                                        Columns columns, const Options& options = {}) const;

    /// An estimate of the condition number ‖A‖₁·‖A⁻¹‖₁, from at most 10 solves. Rounding apart it
    /// is a lower bound, and rarely under a third of the truth. It is infinite if one overflows.
    double condition_estimate() const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

/// S = Σ weights[i]·x[i] for the solution of m·x = rhs, without forming x. It takes one transposed
/// solve to make, and then one dot product for each right-hand side.
template <detail::Number T>
class STRIPWISE_API WeightedSum {
public:
    WeightedSum(const Tridiagonal<T>& m, detail::Input<T> weights, const Options& options = {});

    std::size_t size() const { return response_.size(); }

    T of(std::span<const T> rhs, const Options& options = {}) const;
    std::vector<T> of(std::span<const T> rhs, Columns columns, const Options& options = {}) const;

private:
    std::vector<T> response_;
};

/// A view of many matrices of one size. If the arrays hold only one matrix, all systems share it.
template <detail::Number T>
class STRIPWISE_API TridiagonalBatch {
public:
    template <detail::LastingArrayOf<T> L, detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> U>
    TridiagonalBatch(L&& lower, D&& diagonal, U&& upper, BatchShape shape)
        : lower_(lower), diagonal_(diagonal), upper_(upper), shape_(shape) {
        check_lengths();
    }

    BatchShape shape() const { return shape_; }
    std::span<const T> lower() const { return lower_; }
    std::span<const T> diagonal() const { return diagonal_; }
    std::span<const T> upper() const { return upper_; }

private:
    void check_lengths() const;

    std::span<const T> lower_, diagonal_, upper_;
    BatchShape shape_;
};

template <class L, class D, class U>
TridiagonalBatch(L&&, D&&, U&&, BatchShape) -> TridiagonalBatch<detail::ElementOf<D>>;

/// Solves every system, with one in each SIMD lane. An error names the first system that fails.
template <class T>
STRIPWISE_API void solve(const TridiagonalBatch<T>& batch, detail::Input<T> rhs,
                         detail::Output<T> x, const Options& options = {});
template <class T>
STRIPWISE_API void solve(const TridiagonalBatch<T>& batch, detail::ComplexInput<T> rhs,
                         detail::ComplexOutput<T> x, const Options& options = {});

/// What became of one system of a batch.
enum class SolveStatus : unsigned char {
    solved,
    singular,    ///< Its determinant is zero, or cannot be told from zero in 1,024-bit arithmetic.
    not_finite,  ///< Its matrix or its right-hand side has a NaN or an infinity.
    overflow,    ///< Its solution is too large for the type, or is lost to rounding.
};

/// Solves every system that it can, and writes a status for each. The x of a system that fails is
/// left as it was. Returns how many failed.
template <class T>
STRIPWISE_API std::size_t solve_each(const TridiagonalBatch<T>& batch, detail::Input<T> rhs,
                                     detail::Output<T> x, std::span<SolveStatus> statuses,
                                     const Options& options = {});
template <class T>
STRIPWISE_API std::size_t solve_each(const TridiagonalBatch<T>& batch, detail::ComplexInput<T> rhs,
                                     detail::ComplexOutput<T> x, std::span<SolveStatus> statuses,
                                     const Options& options = {});

}  // namespace stripwise
