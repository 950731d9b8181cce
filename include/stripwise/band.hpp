#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "stripwise/array_view.hpp"
#include "stripwise/scaled.hpp"
#include "stripwise/solve.hpp"

// Band matrices of any width and their linear systems, in float, double and their complex types.
//
// For every matrix and any scaling of its rows, each row has
//
//     |Ax - b|ᵢ <= 10·(below + above + 1)·eps·(‖row i‖₁·‖x‖∞ + |bᵢ|).
//
// A singular matrix, or a solution that overflows, throws NumericalFailure. A non-finite entry
// throws InvalidArgument. An ill-conditioned matrix is solved: docs/bands.md gives the test for
// singularity. A real matrix takes complex right-hand sides too, and solves their two parts apart.
//
// x may be rhs itself, and must overlap nothing else. A call that throws leaves rhs as it was.
namespace stripwise {

namespace detail {

/// Which of a band's entries are stored: all, or one triangle of a symmetric matrix.
enum class BandForm : unsigned char { general, lower, upper };

struct BandOptions {
    BandForm form = BandForm::general;
    bool is_periodic = false;
    bool is_hermitian = false;
    /// Messages count from 1, and lines are numbered with the first index the fastest.
    bool counts_as_fortran = false;
    /// Room for later options. Zeros mean none.
    std::uint64_t reserved[4] = {};
};

/// What Band and SymmetricBand share. Every call that takes one of these takes both.
template <Number T>
class STRIPWISE_API AnyBand {
public:
    /// For the library's own use.
    AnyBand(ArrayView<const T> ab, std::size_t below, std::size_t above,
            const BandOptions& options);

    const ArrayView<const T>& ab() const { return ab_; }
    std::size_t below() const { return below_; }
    std::size_t above() const { return above_; }
    bool is_periodic() const { return options_.is_periodic; }

protected:
    friend Access;
    ArrayView<const T> ab_;
    std::size_t below_, above_;
    BandOptions options_;
};

}  // namespace detail

/// A view of a matrix with `below` diagonals under the main one, and `above` over it:
///
///     A[i][j] = ab(above + i - j, j),
///
/// where ab has the extents (below + above + 1, n). That is SciPy's layout, and with the strides
/// (1, ldab) it is LAPACK's. Entries of ab that lie outside the matrix have no effect.
///
/// For a matrix on each line of an array, ab has the extents (below + above + 1, those of x), and
/// x has a rank of 2 or 3. Then j is the index along the axis.
template <detail::Number T>
class STRIPWISE_API Band : public detail::AnyBand<T> {
public:
    Band(ArrayView<const T> ab, std::size_t below, std::size_t above)
        : detail::AnyBand<T>(ab, below, above, {}) {}

    /// The matrix as a ring: i is taken modulo n, so the corners of ab wrap round. If the band is
    /// wider than the ring, entries that land on the same place are added up.
    Band periodic() const {
        Band ring = *this;
        ring.options_.is_periodic = true;
        return ring;
    }
};

template <class View>
Band(View&&, std::size_t, std::size_t) -> Band<detail::ViewElement<View>>;

/// A view of a symmetric matrix, which need not be definite, from its lower triangle:
///
///     A[i][j] = A[j][i] = ab(i - j, j) for i >= j,
///
/// where ab has the extents (width + 1, n), or further ones as in a Band.
template <detail::Number T>
class STRIPWISE_API SymmetricBand : public detail::AnyBand<T> {
public:
    explicit SymmetricBand(ArrayView<const T> ab)
        : detail::AnyBand<T>(ab, ab.extent(0) - 1, ab.extent(0) - 1, {detail::BandForm::lower}) {}

    std::size_t width() const { return this->below(); }

    /// The matrix as a ring, as in Band::periodic.
    SymmetricBand periodic() const {
        SymmetricBand ring = *this;
        ring.options_.is_periodic = true;
        return ring;
    }

    /// The matrix of which ab holds the upper triangle: A[i][j] = ab(width + i - j, j) for i <= j.
    SymmetricBand upper_form() const {
        SymmetricBand other = *this;
        other.options_.form = detail::BandForm::upper;
        return other;
    }

    /// The matrix whose other triangle is the conjugate of the stored one. The imaginary parts of
    /// its diagonal count as zeros. Without this, a complex matrix is equal to its plain transpose.
    SymmetricBand hermitian() const {
        SymmetricBand other = *this;
        other.options_.is_hermitian = true;
        return other;
    }
};

template <class View>
SymmetricBand(View&&) -> SymmetricBand<detail::ViewElement<View>>;

/// Solves band·x = rhs for a Band or a SymmetricBand, and pivots if the matrix needs it.
template <class T>
STRIPWISE_API void solve(const detail::AnyBand<T>& band, detail::Input<T> rhs, detail::Output<T> x,
                         const Options& options = {});
template <class T>
STRIPWISE_API void solve(const detail::AnyBand<T>& band, detail::ComplexInput<T> rhs,
                         detail::ComplexOutput<T> x, const Options& options = {});

/// Solves on each line along an axis of rhs, with the one matrix or with the line's own. An error
/// names the first line that fails, by its indices.
template <class T>
STRIPWISE_API void solve(const detail::AnyBand<T>& band, detail::InputView<T> rhs,
                         detail::OutputView<T> x, std::size_t axis, const Options& options = {});
template <class T>
STRIPWISE_API void solve(const detail::AnyBand<T>& band,
                         detail::InputView<detail::ComplexOf<T>> rhs,
                         detail::OutputView<detail::ComplexOf<T>> x, std::size_t axis,
                         const Options& options = {});

/// Solves every line that it can, and writes a status for each, with the last index the fastest.
/// The x of a line that fails is left as it was. Returns how many failed.
template <class T>
STRIPWISE_API std::size_t solve_each(const detail::AnyBand<T>& band, detail::InputView<T> rhs,
                                     detail::OutputView<T> x, std::size_t axis,
                                     std::span<SolveStatus> statuses, const Options& options = {});
template <class T>
STRIPWISE_API std::size_t solve_each(const detail::AnyBand<T>& band,
                                     detail::InputView<detail::ComplexOf<T>> rhs,
                                     detail::OutputView<detail::ComplexOf<T>> x, std::size_t axis,
                                     std::span<SolveStatus> statuses, const Options& options = {});

/// One Band or SymmetricBand, factored once for many solves. It owns a copy of the matrix and its
/// factors, which copies of the BandFactorization share.
template <detail::Number T>
class STRIPWISE_API BandFactorization {
public:
    explicit BandFactorization(const detail::AnyBand<T>& band, const Options& options = {});
    BandFactorization(const BandFactorization&) = default;  // also serves moves
    BandFactorization& operator=(const BandFactorization&) = default;

    std::size_t size() const;

    /// Solves for one right-hand side, for columns, or for each line along an axis of a view.
    void solve(std::span<const T> rhs, std::span<T> x, const Options& options = {}) const;
    void solve(std::span<const T> rhs, std::span<T> x, Columns columns,
               const Options& options = {}) const;
    void solve(ArrayView<const T> rhs, ArrayView<T> x, std::size_t axis,
               const Options& options = {}) const;

    /// Solves with the transpose, which is not conjugated. The first such call factors it.
    void solve_transposed(std::span<const T> rhs, std::span<T> x,
                          const Options& options = {}) const;
    void solve_transposed(std::span<const T> rhs, std::span<T> x, Columns columns,
                          const Options& options = {}) const;
    void solve_transposed(ArrayView<const T> rhs, ArrayView<T> x, std::size_t axis,
                          const Options& options = {}) const;

    /// `solve` and `solve_transposed` for a real matrix with complex right-hand sides.
    template <class U = T>
    STRIPWISE_API void solve(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                             const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                             Columns columns, const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve(detail::InputView<detail::ComplexOf<U>> rhs,
                             detail::OutputView<detail::ComplexOf<U>> x, std::size_t axis,
                             const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                                        const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::ComplexInput<U> rhs, detail::ComplexOutput<U> x,
                                        Columns columns, const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API void solve_transposed(detail::InputView<detail::ComplexOf<U>> rhs,
                                        detail::OutputView<detail::ComplexOf<U>> x,
                                        std::size_t axis, const Options& options = {}) const;

    /// The determinant, as a product of pivots. The larger part of the mantissa is in [1, 2). An
    /// ill-conditioned matrix that is not definite is factored again, with its columns scaled.
    Scaled<T> determinant() const;

    /// An estimate of the condition number ‖A‖₁·‖A⁻¹‖₁, as in Factorization::condition_estimate.
    double condition_estimate() const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

}  // namespace stripwise
