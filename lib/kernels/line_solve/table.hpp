#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/bundle.hpp"

// The contracts of the kernels that solve a *panel* of tridiagonal systems, with a line of an array
// in each lane. kernels/solve/rows.hpp defines ratio, growth and tiny. The matrices have entries of
// type T, and the right-hand sides of type Value: T, or the complex type of a real T.
//
// A kernel *refuses* a line whose solution it cannot vouch for, and leaves that line's x as it was.
// A solution's bits do not depend on the other lines of the panel.
namespace stripwise::detail {

/// The most registers in a panel.
inline constexpr std::size_t widest_panel = 128;

/// A matrix for each line. Row i is lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1]. Only for
/// a ring, which has two rows or more, are lower[0] and upper[rows - 1] read.
template <class T>
struct LineMatrices {
    Strided2D<const T> lower, diagonal, upper;
    std::size_t rows;
    bool is_ring;
};

/// The factors of each line, with an entry for each row. Entry is T or const T. If all lines share
/// them, their lane strides are 0.
///
/// An open line is eliminated from both ends, as the two_sided SerialFactors are. A ring's rows but
/// the last are factored as such a line. ring.hpp defines its weights and its last entries.
template <class Entry>
struct LineFactors {
    Strided2D<Entry> inverses, ratios, weights;
    /// A bound on |x| / max|y| in back substitution. If that rules out overflow, it saves a pass.
    RealOf<std::remove_const_t<Entry>> gain;
    bool grows = false;  ///< For solve_with_growth: whether a pivot grew.
};

/// A right-hand side and a solution for each of `count` lines.
template <class Value>
struct LineSides {
    Strided2D<const Value> rhs;
    Strided2D<Value> x;  ///< It may be rhs itself, or null to find only which lines are refused.
    std::size_t count;
    /// For one register: whether a refused line keeps all the others from being written.
    bool all_or_none = false;
    /// Whether to prefetch, because the arrays of the call may outgrow the second-level cache.
    bool prefetches = false;
    /// Where the next panel starts, as the lane strides count lines. It is 0 unless that is to be
    /// prefetched.
    std::ptrdiff_t next_panel = 0;
};

/// A bit for each line of a panel: line s has bit s % lanes of registers[s / lanes].
struct LineMask {
    std::uint32_t registers[widest_panel];
};

/// Each solve returns whether it refused any line, and if so has written `refused`. The workspace
/// starts on a cache line, and the same one serves all the kernels.
template <class T, class Value>
struct LineSolveKernels {
    std::size_t lanes;  ///< In a register.
    /// The bytes of workspace for a panel of up to `count` lines, or SIZE_MAX if that would wrap
    /// round.
    std::size_t (*workspace)(std::size_t rows, bool is_ring, std::size_t count);

    /// Eliminates and solves in one pass, without pivoting. If it `expects_dominance`, it first
    /// tries the cheaper test for that, and clears the flag if the panel fails it. An open line
    /// gets the bits of the serial Thomas algorithm. It refuses a line in which a pivot grows or
    /// may be zero, or whose solution is not finite, and a ring whose last row misses the
    /// componentwise bound.
    bool (*solve)(const LineMatrices<T>& matrices, const LineSides<Value>& sides,
                  bool& expects_dominance, LineMask& refused, void* workspace);
    /// Solves by substitution with stored factors. It refuses the lines that `solve` would.
    bool (*substitute)(const LineMatrices<T>& matrices, const LineFactors<const T>& factors,
                       const LineSides<Value>& sides, LineMask& refused, void* workspace);

    /// Whether `substitute` takes these lines one register at a time. It then needs the workspace
    /// of only one.
    bool (*goes_by_register)(const LineMatrices<T>& matrices, const LineFactors<const T>& factors,
                             const LineSides<Value>& sides);

    /// Solves the lines whose bits are set in `refused`, and clears those of the lines that it
    /// solves. An open line gets the bits of serial elimination with pivoting. It refuses a line
    /// that may be singular, or whose solution is tiny or not finite, and a ring in which any row
    /// misses the componentwise bound. `shared` is null, or has the factors from the top of the one
    /// open matrix that all lines share.
    bool (*solve_with_growth)(const LineMatrices<T>& matrices, const LineFactors<const T>* shared,
                              const LineSides<Value>& sides, LineMask& refused, void* workspace);
};

/// The kernels that do not depend on the type of the right-hand sides.
template <class T>
struct LineMatrixKernels {
    /// Writes the factors of `count` lines, and sets their gain. A matrix that `solve`
    /// would refuse gets factors with which `substitute` refuses it. Returns whether there was one.
    bool (*factor)(const LineMatrices<T>& matrices, std::size_t count, LineFactors<T>& factors,
                   void* workspace);
    /// Whether `solve` is sure to refuse none of `count` open lines, by their dominance. All arrays
    /// lie alike: side by side, or in contiguous lines of two rows or more. It is null for a
    /// complex T.
    bool (*cannot_fail)(const LineMatrices<T>& matrices, const Strided2D<const T>& rhs,
                        std::size_t count);
    /// Copies `rows` rows of `count` lines.
    void (*copy)(const Strided2D<const T>& from, const Strided2D<T>& to, std::size_t rows,
                 std::size_t count, void* workspace);
};

}  // namespace stripwise::detail
