#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "stripwise/batch.hpp"
#include "stripwise/errors.hpp"
#include "stripwise/export.h"
#include "stripwise/options.hpp"
#include "stripwise/ranges.hpp"
#include "stripwise/scaled.hpp"
#include "stripwise/selection.hpp"

// The symmetric tridiagonal eigenproblem, in float and double. Below, eps is the machine epsilon
// of T, and ‖T‖ the largest absolute row sum. A non-finite entry throws InvalidArgument.
//
// A matrix is graded if some absolute row sum is below ‖T‖/128. Its eigenvalues below that
// magnitude are also as accurate as the entries determine them. So are their vectors, and counts at
// such shifts.
namespace stripwise {

/// A view of a matrix with n entries on its diagonal d, and n - 1 on its off-diagonal e.
template <detail::Real T>
class STRIPWISE_API SymmetricTridiagonal {
public:
    template <detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> E>
    SymmetricTridiagonal(D&& d, E&& e) : d_(d), e_(e) {
        detail::check_length("e", e_.size(), d_.empty() ? 0 : d_.size() - 1);
    }

    std::size_t size() const { return d_.size(); }
    std::span<const T> diagonal() const { return d_; }
    std::span<const T> off_diagonal() const { return e_; }

private:
    std::span<const T> d_, e_;
};

template <class D, class E>
SymmetricTridiagonal(D&&, E&&) -> SymmetricTridiagonal<detail::ElementOf<D>>;

/// The selected eigenvalues in ascending order, each within 8 eps·‖T‖ of the true one with its
/// index, or within options.tolerance if that is larger.
template <class T>
STRIPWISE_API std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t,
                                         const Selection& selection = {},
                                         const Options& options = {});

template <class T>
std::vector<T> eigenvalues(const SymmetricTridiagonal<T>& t, const Options& options) {
    return eigenvalues(t, All{}, options);
}

/// Writes those eigenvalues to the front of `values`. Returns how many there are. If they do not
/// fit, it throws InvalidArgument with that number, and writes nothing.
template <class T>
STRIPWISE_API std::size_t eigenvalues(const SymmetricTridiagonal<T>& t, const Selection& selection,
                                      detail::Output<T> values, const Options& options = {});

/// A view of many matrices of one size.
template <detail::Real T>
class STRIPWISE_API SymmetricTridiagonalBatch {
public:
    template <detail::LastingArrayOf<T> D, detail::LastingArrayOf<T> E>
    SymmetricTridiagonalBatch(D&& d, E&& e, BatchShape shape) : d_(d), e_(e), shape_(shape) {
        check_lengths();
    }

    BatchShape shape() const { return shape_; }
    std::span<const T> diagonal() const { return d_; }
    std::span<const T> off_diagonal() const { return e_; }

private:
    void check_lengths() const;

    std::span<const T> d_, e_;
    BatchShape shape_;
};

template <class D, class E>
SymmetricTridiagonalBatch(D&&, E&&, BatchShape) -> SymmetricTridiagonalBatch<detail::ElementOf<D>>;

/// All eigenvalues of each matrix, ascending and as accurate as above. `values` has the length and
/// the storage of d. An error names the first matrix that fails, and leaves `values` partly
/// written.
template <class T>
STRIPWISE_API void eigenvalues(const SymmetricTridiagonalBatch<T>& batch, detail::Output<T> values,
                               const Options& options = {});

/// An eigenvalue, and a bracket that is proved to hold the true one, rounding errors included.
template <class T>
struct STRIPWISE_API Bracketed {
    T value, lower, upper;
};

/// The selected eigenvalues in ascending order, each with its bracket.
template <class T>
STRIPWISE_API std::vector<Bracketed<T>> bracketed_eigenvalues(const SymmetricTridiagonal<T>& t,
                                                              const Selection& selection = {},
                                                              const Options& options = {});

/// Eigenvalues with their vectors. The vectors are orthonormal. In each, the first entry that
/// reaches a tenth of the largest magnitude, to rounding, is positive.
template <class T>
struct STRIPWISE_API Eigenpairs {
    std::vector<T> values;
    std::vector<T> vectors;  ///< Column-major, with one column for each value.

    std::span<const T> vector(std::size_t k) const& {
        return detail::column(vectors, k, values.size());
    }
};

/// The selected eigenvalues, as from `eigenvalues`, and their vectors.
/// Residuals are at most 30·n·eps·‖T‖, and inner products are off by at most 30·n·eps; otherwise
/// it throws NumericalFailure. The vectors need full accuracy, so options.tolerance is ignored.
/// With Accuracy::relative, tiny eigenvalues with a large relative gap get their own vectors.
/// Throws OutOfMemory, before the search, if the vectors cannot fit.
template <class T>
STRIPWISE_API Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>& t,
                                       const Selection& selection = {},
                                       const Options& options = {});

template <class T>
Eigenpairs<T> eigenpairs(const SymmetricTridiagonal<T>& t, const Options& options) {
    return eigenpairs(t, All{}, options);
}

/// Writes those pairs to the fronts of `values` and `vectors`. Returns how many pairs there are.
template <class T>
STRIPWISE_API std::size_t eigenpairs(const SymmetricTridiagonal<T>& t, const Selection& selection,
                                     detail::Output<T> values, detail::Output<T> vectors,
                                     const Options& options = {});

/// Σ weights[k]·f(nodes[k]) approximates the integral of f against a measure.
template <class T>
struct STRIPWISE_API GaussRule {
    std::vector<T> nodes;  ///< Ascending.
    std::vector<T> weights;
};

/// The Gauss rule of a Jacobi matrix, in O(n) memory. The nodes are its eigenvalues, and a weight
/// is `total_weight` times the square of a unit eigenvector's first entry. However tiny a weight
/// is, its relative error is about eps·‖T‖ over the gap to the nearest node. The weights of nodes
/// that all but coincide are accurate only in their sum. Accuracy::relative applies to the nodes
/// alone, and options.tolerance is ignored.
template <class T>
STRIPWISE_API GaussRule<T> gauss_rule(const SymmetricTridiagonal<T>& t, double total_weight,
                                      const Options& options = {});

/// det(T - shift·I), exact for a matrix within a few roundings of each entry of T - shift·I.
/// The mantissa is zero, or between 1 and 2 in magnitude.
template <class T>
STRIPWISE_API Scaled<T> determinant(const SymmetricTridiagonal<T>& t, double shift = 0);

/// A packed copy of a matrix, for counts at many shifts. Copies share it.
template <detail::Real T>
class STRIPWISE_API SturmSequence {
public:
    explicit SturmSequence(const SymmetricTridiagonal<T>& t);
    SturmSequence(const SturmSequence&) = default;  // also serves moves, so none is left empty
    SturmSequence& operator=(const SturmSequence&) = default;

    std::size_t size() const;

    /// How many eigenvalues are less than `shift`. It lies between the true counts at
    /// shift ± 8 eps·‖T‖, and is exact for a diagonal matrix. The shift may be infinite.
    std::size_t count_below(double shift, const Options& options = {}) const;

    /// That count for each of many shifts, which is faster than one call for each.
    std::vector<std::size_t> count_below(std::span<const T> shifts,
                                         const Options& options = {}) const;

    /// det(T - shift·I), with the promise of the function `determinant`.
    Scaled<T> determinant(double shift) const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

}  // namespace stripwise
