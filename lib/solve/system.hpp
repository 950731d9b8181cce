#pragma once

#include <array>
#include <optional>
#include <span>

#include "kernels/solve/table.hpp"
#include "simd/kernel_table.hpp"
#include "strips/peers.hpp"
#include "stripwise/solve.hpp"
#include "support/buffer.hpp"
#include "support/checks.hpp"
#include "support/scaled.hpp"

namespace stripwise::detail {

template <class T>
const SolveKernels<T>& solve_kernels() {
    return kernels<SolveKernels<T>>();
}

/// Which promises a solution keeps, on all peers.
struct Standing {
    bool row_wise, componentwise;
    /// Row-wise, and within tolerated_residual componentwise.
    bool tolerable;
};

/// `norm` is at most ‖x‖∞.
template <class T>
Standing standing_of(const Residuals<RealOf<T>>& found, RealOf<T> norm) {
    const bool componentwise = found.fault == 0 && found.componentwise <= accepted_residual<T>;
    const bool row_wise =
        componentwise || (found.fault == 0 && found.row_wise / accepted_residual<T> <= norm);
    return {row_wise, componentwise, row_wise && found.componentwise <= tolerated_residual<T>};
}

/// Whether a matrix is diagonally dominant, weakly and give or take a rounding.
struct Dominance {
    bool by_rows, by_columns;

    explicit operator bool() const { return by_rows || by_columns; }
};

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

    Rows<T> rows(std::size_t first, std::size_t count) const {
        return {m.lower().data() + first,
                m.diagonal().data() + first,
                m.upper().data() + first,
                count,
                lower(first),
                upper(first + count - 1)};
    }

    /// Whether plain serial elimination can take it.
    bool is_open_and_whole() const {
        return peers == &alone && m.top_right() == T{0} && m.bottom_left() == T{0};
    }

    /// Reports the first entry that is not finite, on all peers.
    void check_finite_with(const char* name, std::span<const T> rhs, std::size_t offset = 0) const;

    /// Throws if the determinant is exactly zero. Rounding hides that from any elimination, so a
    /// solver asks when its pivots are noisy.
    void check_nonsingular() const;

    /// Of this peer's rows alone.
    Dominance dominance() const;

    /// Whether something holds on every peer.
    bool everywhere(bool holds) const;

    /// rhs, with the unknowns that lie before and after this peer's x.
    Side<T> side_around(const T* rhs, std::span<const T> x) const;

    /// Also writes the residual, unless that is null.
    Standing judge(std::span<const T> rhs, std::span<const T> x, T* residual) const;
};

/// What the nearest peers before and after this one have, round the ring. Peers with no rows have
/// nothing, and get zeros if all are so.
template <class Value>
std::array<Value, 2> neighbours(const Peers& peers, const std::optional<Value>& own) {
    const std::vector<std::optional<Value>> all = peers.gather(own);
    const auto nearest = [&](std::size_t step) {
        for (std::size_t k = 1; k <= all.size(); ++k) {
            if (const auto& other = all[(peers.rank() + k * step) % all.size()]) return *other;
        }
        return Value{};
    };
    return {nearest(all.size() - 1), nearest(1)};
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

/// A system in double with every row scaled to a size near 1, for entries whose quotients or
/// inverses are out of range.
template <class T>
struct RescaledSystem {
    using W = Wide<T>;

    RescaledSystem(const System<T>& original, std::span<const T> original_rhs);

    Buffer<W> lower, diagonal, upper, rhs;
    System<W> system;
};

/// A view of arrays that have an entry for every row, corners included.
template <class T>
Tridiagonal<T> matrix_by_rows(std::span<const T> lower, std::span<const T> diagonal,
                              std::span<const T> upper) {
    const std::size_t n = diagonal.size();
    if (n == 0) return {lower, diagonal, upper};
    return Tridiagonal<T>(lower.last(n - 1), diagonal, upper.first(n - 1))
        .with_corners(lower.front(), upper.back());
}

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
