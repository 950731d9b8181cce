#pragma once

#include <span>

#include "matching/joint_tree.hpp"
#include "strips/peers.hpp"
#include "stripwise/solve.hpp"
#include "support/checks.hpp"
#include "support/scaled.hpp"

namespace stripwise::detail {

/// This process's rows of a matrix. The corners couple its first and last rows to the unknowns
/// before and after them: on another peer, or round the ring.
template <class T>
struct System {
    Tridiagonal<T> m;
    const Peers* peers = &alone;
    std::size_t total_rows = m.size();

    std::size_t size() const { return m.size(); }
    T lower(std::size_t row) const { return row == 0 ? m.top_right() : m.lower()[row - 1]; }
    T diagonal(std::size_t row) const { return m.diagonal()[row]; }
    T upper(std::size_t row) const { return row + 1 == size() ? m.bottom_left() : m.upper()[row]; }

    /// Whether plain serial elimination can take it.
    bool is_open_and_whole() const {
        return peers == &alone && m.top_right() == T{0} && m.bottom_left() == T{0};
    }

    /// Reports the first entry that is not finite, on all peers.
    void check_finite_with(const char* name, std::span<const T> rhs, std::size_t offset = 0) const;

    /// Throws if the determinant is exactly zero. Rounding hides that from any elimination, so a
    /// solver asks when its factors amplify suspiciously.
    void check_nonsingular() const;

    /// The backward error of x on all peers, or NaN. It throws if x shows the matrix to be
    /// singular. `outside` has the unknowns before and after this peer's. The residual is left in
    /// `residual`.
    double backward_error(std::span<const T> rhs, std::span<const T> x, Pair<T> outside,
                          std::span<T> residual) const;
};

/// Whether factors that amplify a right-hand side this much, relative to the entries, may belong to
/// a singular matrix.
template <class T>
bool amplifies_suspiciously(double amplification, std::size_t rows) {
    return !(amplification * 64 * std::sqrt(static_cast<double>(rows)) * epsilon<T> < 1);
}

/// The largest backward error, as computed, that keeps the promise of 30 eps once its own rounding
/// and the √2 of complex magnitudes are allowed for.
template <class T>
inline constexpr double accepted_backward_error = 12 * epsilon<T>;

inline double backward_error(double residual, double norm, double solution, double source) {
    return residual == 0 ? 0 : residual / norm / (solution + source / norm);
}

template <class T>
Tridiagonal<T> transposed(const Tridiagonal<T>& m) {
    return Tridiagonal<T>(m.upper(), m.diagonal(), m.lower())
        .with_corners(m.bottom_left(), m.top_right());
}

/// A matrix with its own arrays.
template <class T>
struct MatrixCopy {
    explicit MatrixCopy(const Tridiagonal<T>& m)
        : lower(m.lower()),
          diagonal(m.diagonal()),
          upper(m.upper()),
          view(Tridiagonal<T>(lower.span(), diagonal.span(), upper.span())
                   .with_corners(m.top_right(), m.bottom_left())) {}

    Buffer<T> lower, diagonal, upper;
    Tridiagonal<T> view;
};

/// x must be rhs itself or apart from it, and apart from the matrix.
template <class Matrix, class T>
void check_solution_array(const Matrix& m, std::span<const T> rhs, std::span<T> x) {
    if (x.data() != rhs.data() && overlap(x, rhs))
        reject("x overlaps rhs; expected the same array or separate ones");
    check_apart("x", x, "lower", m.lower());
    check_apart("x", x, "diagonal", m.diagonal());
    check_apart("x", x, "upper", m.upper());
}

inline void check_partition(const Options& options) {
    if (options.solver == Solver::marching)
        reject("options.solver is marching, which this call does not offer");
}

/// Checks that an array holds the columns, each of n entries.
void check_columns(const char* name, std::size_t length, std::size_t n, Columns columns);

}  // namespace stripwise::detail
