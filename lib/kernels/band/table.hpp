#pragma once

#include <cstdint>

#include "kernels/band/rows.hpp"

// The contract between the band solvers and their kernels. Whatever the caller's type T, all
// arithmetic is in Wide<T>, that is in double precision.
//
// Elimination turns row i into x[i] + Σ ratio[j]·x[i+1+j] = y[i], and back substitution solves
// those rows. Beside the caller's right-hand side, each elimination solves for a *probe*: a
// pseudo-random one, whose entry i is as large as row i. Its solution is huge if the matrix is
// singular. band/solve/singularity.hpp has the argument.
namespace stripwise::detail {

/// What an elimination has found out about its matrix. The size of a row is its 1-norm.
struct EliminationReport {
    /// The largest ratio of a row's size in |L||U| to its size in A. It is infinite if a pivot is
    /// over 4 times its diagonal entry. An elimination with pivots leaves it at 0.
    double growth = 0;
    double least_row = builtin::infinity;
    /// The sum of the rows' sizes in |L||U|. It is not finite if an entry is not, or a pivot is
    /// zero.
    double total = 0;

    STRIPWISE_INLINE void add(const EliminationReport& other) {
        // A NaN counts as infinite.
        if (!(other.growth <= growth))
            growth = other.growth > growth ? other.growth : builtin::infinity;
        least_row = other.least_row < least_row ? other.least_row : least_row;
        total += other.total;
    }
};

/// Without pivots, an elimination may stop as soon as its growth is above this.
inline constexpr double most_growth = 32;

/// What a back substitution has found out about its solutions.
struct SolutionReport {
    double peak = 0;           ///< The largest part of any x[i], or NaN if one is not finite.
    double probe_squares = 0;  ///< ‖the probe's solution‖₂², which may be NaN.

    STRIPWISE_INLINE void add(const SolutionReport& other) {
        peak = (other.peak > peak ? other.peak : peak) + 0 * other.peak;
        probe_squares += other.probe_squares;
    }
};

struct BandReport {
    EliminationReport elimination;
    SolutionReport solution;
};

/// Factors without pivots, with w = BandRows::width(). Number is const for a solve.
template <class Number>
struct PlainFactors {
    Number* ratios;  ///< w for each row. There must be room for w rows before the first.
    /// w + 1 for each row i, or null if they are not wanted: the multipliers of y[i-1] to y[i-w],
    /// and 1/pivot, which multiplies rhs[i].
    Number* multipliers;
};

/// Factors with partial pivoting. All but the ratios are null if they are not wanted.
template <class Number>
struct PivotedFactors {
    template <class Entry>
    using Pointer = std::conditional_t<std::is_const_v<Number>, const Entry*, Entry*>;

    std::size_t count, below, above;
    Number* ratios;  ///< below + above for each row, and room for most_band_lanes more.
    /// below + 1 for each step i: 1/pivot, and the multiples of the pivot row that rows i + 1 to
    /// i + below lose.
    Number* multipliers;
    Pointer<std::uint32_t> swaps;  ///< Step i first exchanges rows i and i + swaps[i].
    Pointer<double> scales;        ///< The power of two by which each row of A is multiplied.
};

inline constexpr std::size_t most_band_lanes = 8;

/// The solutions for the right-hand side and for the probe. Each array must have room for
/// most_fixed_width entries before its first.
template <class Number>
struct Solutions {
    Number *x, *probe;
};

/// The bounds that a residual r = b - Ax is to meet in every row.
struct ResidualBounds {
    double row_wise;       ///< |r| <= row_wise·(‖row‖₁·norm + |b|).
    double componentwise;  ///< |r| <= componentwise·(|A||x| + |b|), down to underflow.
};

/// The lanes that miss each bound, with bit s for lane s. A NaN is a miss.
struct ResidualMisses {
    std::uint32_t row_wise = 0, componentwise = 0;

    STRIPWISE_INLINE std::uint32_t either() const { return row_wise | componentwise; }
};

/// What the elimination of a strip's inner rows contributes to the w rows of a joint beside it.
template <class Number>
struct JointRows {
    Number own[most_fixed_width][most_fixed_width];  ///< [row][unknown of this joint]
    Number across[most_fixed_width]
                 [most_fixed_width];  ///< [row][unknown of the strip's other joint]
    Number rhs[most_fixed_width], probe[most_fixed_width];
};

/// The last w rows of a strip are its joint. `bottom` has those rows, but for their entries in the
/// columns after them. `top` is to be added to the rows of the joint before the strip.
template <class Number>
struct StripEnds {
    JointRows<Number> top, bottom;
    bool is_cut_off;  ///< Whether the spikes have died out, so that both `across` are zeros.
};

/// What the first pass of the partition method eliminates.
template <class T>
struct StripTask {
    BandRows<T> band;
    Strided2D<const T> rhs;
    bool prefetches;
    /// For the test of definiteness: a factor on the main diagonal, and whether the growth is to be
    /// infinite unless every pivot is positive.
    double diagonal_factor = 1;
    bool needs_positive_pivots = false;
};

/// The kernels that use no lanes.
template <class T>
struct SerialBandKernels {
    using Number = Wide<T>;

    /// Factors and solves without pivots, for half-widths up to most_fixed_width. If it stops for
    /// growth, the factors and solutions mean nothing.
    BandReport (*solve_plain)(const BandRows<T>& band, Strided2D<const T> rhs,
                              PlainFactors<Number> factors, Solutions<Number> solutions);

    /// Solve with stored factors, and return the peak of x. If T is Number, x may be rhs.
    double (*substitute_plain)(PlainFactors<const Number> factors, std::size_t width,
                               std::size_t rows, Strided2D<const T> rhs, Number* x);
    double (*substitute_pivoted)(const PivotedFactors<const Number>& factors,
                                 Strided2D<const T> rhs, Number* x);
};

/// Workspaces start on a cache line, and are counted in registers of `lanes` Numbers.
template <class T>
struct BandKernels : SerialBandKernels<T> {
    using Number = Wide<T>;

    std::size_t lanes;

    /// Factors and solves with partial pivoting, for any widths. `probe` is null, or replaces the
    /// pseudo-random right-hand side.
    BandReport (*solve_pivoted)(const BandRows<T>& band, Strided2D<const T> rhs,
                                const Number* probe, const PivotedFactors<Number>& factors,
                                Solutions<Number> solutions, void* workspace);
    std::size_t (*pivoted_workspace)(std::size_t below, std::size_t above);

    /// Measures the residual of rows `first` to `last` - 1, and stores it unless `residual` is
    /// null. `norm` is at most ‖x‖∞.
    ResidualMisses (*measure)(const BandRows<T>& band, std::size_t first, std::size_t last,
                              Strided2D<const T> rhs, const Number* x, double norm,
                              ResidualBounds bounds, Number* residual);

    /// The first pass of the partition method, on `lanes` strips that have at least w rows before
    /// and after them. The factors stay in the workspace. `ends` is null, or gets one for each
    /// strip. The growth counts the spikes.
    EliminationReport (*reduce_strips)(const StripTask<T>& task, Bundle bundle, void* workspace,
                                       StripEnds<Number>* ends);
    /// The second pass, which uses up the workspace. `joints` starts at the joint before the
    /// bundle, and x at the bundle's first row. The peak is NaN if a solution decays so far that it
    /// misses a spike which was cut off.
    SolutionReport (*finish_strips)(std::size_t width, std::size_t strip_length, void* workspace,
                                    Solutions<const Number> joints, T* x);
    std::size_t (*strips_workspace)(std::size_t width, std::size_t strip_length);

    /// Solves a system in each lane without pivots, and writes a report for each. The solutions
    /// stay in the workspace. `next` is how far the next panel lies, in lanes, or 0 not to
    /// prefetch.
    void (*solve_lines)(const BandPanel<T>& panel, std::ptrdiff_t next, void* workspace,
                        BandReport* reports);
    std::size_t (*lines_workspace)(std::size_t width, std::size_t rows);

    /// Solve for a column in each of up to `column_lanes` lanes, and write the peak of each. The
    /// solutions stay in the workspace, which needs column_lanes / lanes registers for each row.
    void (*substitute_plain_columns)(PlainFactors<const Number> factors, std::size_t width,
                                     const BandColumns<const T>& rhs, void* workspace,
                                     double* peaks);
    void (*substitute_pivoted_columns)(const PivotedFactors<const Number>& factors,
                                       const BandColumns<const T>& rhs, void* workspace,
                                       double* peaks);
    std::size_t column_lanes;
    /// `measure` for the solutions of columns, whose norms are their peaks. The band is general.
    ResidualMisses (*measure_columns)(const BandRows<T>& band, const BandColumns<const T>& rhs,
                                      const void* workspace, const double* peaks,
                                      ResidualBounds bounds);

    /// Write the solutions that solve_lines, or a solve for columns, has left in the workspace.
    /// A lane whose bit is set in `skipped` keeps its x.
    void (*write_lines)(const void* workspace, std::size_t rows, std::size_t count,
                        std::uint32_t skipped, Strided2D<T> x);
    void (*write_columns)(const void* workspace, std::uint32_t skipped, const BandColumns<T>& x);

    /// Σ|values[i]|, in any order.
    double (*sum_of_sizes)(const RealOf<T>* values, std::size_t count);
};

}  // namespace stripwise::detail
