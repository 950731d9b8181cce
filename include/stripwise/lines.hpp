#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "stripwise/array_view.hpp"
#include "stripwise/solve.hpp"

// A tridiagonal system on each line of an array, along any axis, as in ADI steps, compact
// differences and the columns of an ocean. Each line keeps the promises in solve.hpp.
//
// rhs and x have the same extents. x may be rhs itself, and must overlap nothing else. A call
// solves every line that it can, and leaves the x of each other line as it was. So a call that
// throws for a line has still written the others, even if it throws InvalidArgument for an entry
// that is not finite. One that runs out of memory may have written some. A wrong extent, axis,
// overlap or option changes nothing.
//
// Lines are numbered by their indices on the other axes, with the last index the fastest.
namespace stripwise {

namespace detail {

/// The options of a TridiagonalLines. The last two are for the bindings.
struct LineOptions {
    bool is_periodic = false;
    /// `lower` and `upper` have n - 1 entries along the axis, as in Tridiagonal.
    bool has_short_off_diagonals = false;
    /// Messages count from 1, and lines are numbered with the first index the fastest.
    bool counts_as_fortran = false;
    /// Room for later options. Zeros mean none.
    std::uint64_t reserved[4] = {};
};

}  // namespace detail

/// A view of a matrix for each line. Row i of a line is
///
///     lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1].
///
/// Each of the three has x's extents, or has rank 1 if all lines share it. lower[0] and upper[n-1]
/// are never read.
template <detail::Number T>
class STRIPWISE_API TridiagonalLines {
public:
    TridiagonalLines(ArrayView<const T> lower, ArrayView<const T> diagonal,
                     ArrayView<const T> upper, std::size_t axis)
        : TridiagonalLines(lower, diagonal, upper, axis, {}) {}

    /// For the library's own use.
    TridiagonalLines(ArrayView<const T> lower, ArrayView<const T> diagonal,
                     ArrayView<const T> upper, std::size_t axis,
                     const detail::LineOptions& options);

    /// The lines as rings: lower[0] multiplies x[n-1], and upper[n-1] multiplies x[0].
    TridiagonalLines periodic() const {
        TridiagonalLines rings = *this;
        rings.options_.is_periodic = true;
        return rings;
    }

    const ArrayView<const T>& lower() const { return lower_; }
    const ArrayView<const T>& diagonal() const { return diagonal_; }
    const ArrayView<const T>& upper() const { return upper_; }
    std::size_t axis() const { return axis_; }
    bool is_periodic() const { return options_.is_periodic; }

private:
    friend detail::Access;
    ArrayView<const T> lower_, diagonal_, upper_;
    std::size_t axis_;
    detail::LineOptions options_;
};

template <class L, class D, class U>
TridiagonalLines(L&&, D&&, U&&, std::size_t) -> TridiagonalLines<detail::ViewElement<D>>;

/// Solves every line that it can, with pivots where a line needs them. Then, if any has failed, it
/// throws for the first, and names it by its indices.
template <class T>
STRIPWISE_API void solve(const TridiagonalLines<T>& lines, detail::InputView<T> rhs,
                         detail::OutputView<T> x, const Options& options = {});
template <class T>
STRIPWISE_API void solve(const TridiagonalLines<T>& lines,
                         detail::InputView<detail::ComplexOf<T>> rhs,
                         detail::OutputView<detail::ComplexOf<T>> x, const Options& options = {});

/// Solves every line that it can, and writes a status for each. Returns how many failed.
template <class T>
STRIPWISE_API std::size_t solve_each(const TridiagonalLines<T>& lines, detail::InputView<T> rhs,
                                     detail::OutputView<T> x, std::span<SolveStatus> statuses,
                                     const Options& options = {});
template <class T>
STRIPWISE_API std::size_t solve_each(const TridiagonalLines<T>& lines,
                                     detail::InputView<detail::ComplexOf<T>> rhs,
                                     detail::OutputView<detail::ComplexOf<T>> x,
                                     std::span<SolveStatus> statuses, const Options& options = {});

/// The matrices of some lines, factored once for many tracers or time steps. It owns a copy of them
/// and their factors, which copies of the LineFactorization share. A matrix that several lines
/// share, by rank 1 or by strides of 0 in all three diagonals, is stored once.
///
/// Its solves are those above, along the same axis. x has the extents of the diagonals, but any
/// strides. If all three have rank 1, x may have any extents on its other axes.
template <detail::Number T>
class STRIPWISE_API LineFactorization {
public:
    /// Throws for the first line whose matrix is singular or not finite.
    explicit LineFactorization(const TridiagonalLines<T>& lines, const Options& options = {});
    /// Writes a status for each line instead, or one in all if the three diagonals have rank 1. A
    /// line that fails here fails in every solve.
    LineFactorization(const TridiagonalLines<T>& lines, detail::GivenSpan<SolveStatus> statuses,
                      const Options& options = {});
    LineFactorization(const LineFactorization&) = default;  // also serves moves
    LineFactorization& operator=(const LineFactorization&) = default;

    void solve(ArrayView<const T> rhs, ArrayView<T> x, const Options& options = {}) const;
    std::size_t solve_each(ArrayView<const T> rhs, ArrayView<T> x, std::span<SolveStatus> statuses,
                           const Options& options = {}) const;

    /// The same for real matrices with complex right-hand sides.
    template <class U = T>
    STRIPWISE_API void solve(detail::InputView<detail::ComplexOf<U>> rhs,
                             detail::OutputView<detail::ComplexOf<U>> x,
                             const Options& options = {}) const;
    template <class U = T>
    STRIPWISE_API std::size_t solve_each(detail::InputView<detail::ComplexOf<U>> rhs,
                                         detail::OutputView<detail::ComplexOf<U>> x,
                                         std::span<SolveStatus> statuses,
                                         const Options& options = {}) const;

private:
    struct STRIPWISE_PRIVATE Data;
    std::shared_ptr<const Data> data_;
};

}  // namespace stripwise
