#pragma once

#include "solve/partition/local_solve.hpp"
#include "solve/partition/partition.hpp"
#include "solve/rescaled.hpp"
#include "solve/singular/singularity.hpp"

// The partition method on a System. partition/ forms the reduced system of this process's rows.
// That has the shape of the original, open, ring or distributed, and is solved here by elimination.
namespace stripwise::detail {

/// Longer strips would leave fewer joints to solve for. But a row such as x[i] = x[i-1] + b rounds
/// in the same direction at every step, and the sum of those errors over a strip must not make its
/// joint miss the bound on the residual. The value is a compromise, not derived.
inline constexpr std::size_t thomas_strip_length = 88;

/// A strip that holds an integer number of half waves of an oscillating solution is nearly
/// singular, and then every joint misses its bound. These lengths are prime, so that few waves
/// resonate with two of them.
inline constexpr std::array<std::size_t, 3> pivoted_strip_lengths{79, 71, 59};

/// A solve in place must know that it will succeed before it writes. With stored factors, up to
/// this size it solves into a copy. Beyond it, the partition method checks first, and takes one
/// more pass to write.
inline constexpr std::size_t most_copied_bytes = 1 << 19;

/// A solution that has passed its checks, so that writing it cannot fail.
template <class T>
struct CheckedSolution {
    Buffer<T> joints;  ///< Empty if the patches are the entire solution.
    std::vector<Patch<T>> patches;

    void write_patches(T* x) const {
        for (const Patch<T>& patch : patches)
            std::copy_n(patch.values.data(), patch.values.size(), x + patch.first_row);
    }
};

/// The factors of the strips and of the reduced system. Only write_in_place() is not collective.
template <class T>
class PartitionFactors {
public:
    using Real = RealOf<T>;

    /// `strips` come from a first pass with no growth and no fault on any share.
    PartitionFactors(const System<T>& system, const StripLayout<T>& layout, StripFactors<T> strips)
        : layout_(layout),
          strips_(std::move(strips)),
          reduced_system_(system.with_rows(strips_.reduced.rows())),
          reduced_(reduced_system_, false, strips_.reduced_errors.data()),
          report_(strips_.report) {
        strips_.reduced_errors = {};
        report_.add(reduced_.report());
        // The componentwise bound is promised only for a dominant matrix, and one row that is not
        // dominant shows that it need not be met. Where no pivot grew, meeting it anyway costs less
        // than a pass over the matrix, so only the first few rows are examined.
        const std::size_t rows = !layout.pivots && !report_.grows ? 8 : SIZE_MAX;
        is_strict_ =
            is_dominant_by_rows(layout.rows, rows) || is_dominant_by_columns(layout.rows, rows);
    }

    bool pivots() const { return layout_.pivots; }
    /// On the strips and the reduced system.
    const PivotReport<Real>& report() const { return report_; }

    /// x is apart from rhs, or null for the checks alone. Returns nothing if it misses a promise.
    std::optional<CheckedSolution<T>> solve(const T* rhs, T* x, int threads) const {
        PartitionPasses<T> passes(layout_, rhs, x, threads);
        if (!reduced_system_.everywhere(passes.reduce(strips_))) return std::nullopt;
        return complete(passes, rhs, x);
    }

    /// The rest of solve(), after the first pass: the reduced system, the second pass, and the
    /// local re-solve.
    std::optional<CheckedSolution<T>> complete(PartitionPasses<T>& passes, const T* rhs,
                                               T* x) const {
        CheckedSolution<T> solution{Buffer<T>(layout_.cut.joints()), {}};
        T* joints = solution.joints.data();
        if (!solve_reduced(passes.take_reduced_rhs(), joints)) return std::nullopt;
        // A sixteenth is held back from the norm, as a local re-solve may lower the largest value.
        Real norm = 0;
        for (std::size_t j = 0; j < solution.joints.size() && !is_strict_; ++j)
            norm = std::max(norm, magnitude(joints[j]) * Real{0.9375});
        LocalSolver<T> local({layout_.rows, layout_.cut, rhs, joints,
                              reduced_system_.outer_values(joints), norm, is_open_});
        auto patches = local.patches(passes.substitute_back(strips_, joints, norm));
        if (!reduced_system_.everywhere(patches.has_value())) return std::nullopt;
        solution.patches = std::move(*patches);
        if (x != nullptr) solution.write_patches(x);
        return solution;
    }

    /// Replaces right-hand sides, `distance` apart in x, by their solutions. It throws only before
    /// it writes.
    void write_in_place(std::span<const CheckedSolution<T>> solutions, T* x, std::size_t distance,
                        int threads) const {
        PartitionPasses<T> passes(layout_, nullptr, nullptr, threads);
        for (const CheckedSolution<T>& solution : solutions) {
            T* column = x + (&solution - solutions.data()) * distance;
            if (solution.joints.size() > 0)
                passes.substitute_in_place(strips_, solution.joints.data(), column);
            solution.write_patches(column);
        }
    }

private:
    /// Bordered elimination can break down where the matrix is nonsingular. The reduced system is
    /// short, so it then goes straight to the last resort, rescaled.hpp.
    bool solve_reduced(const Buffer<T>& rhs, T* joints) const {
        return reduced_.solve(rhs.data(), joints) ||
               (!is_open_ &&
                solve_rescaled(SolveMethod::rescaled, reduced_system_, rhs.data(), joints));
    }

    StripLayout<T> layout_;
    StripFactors<T> strips_;
    System<T> reduced_system_;
    EliminationFactors<T> reduced_;
    PivotReport<Real> report_;
    bool is_open_ = reduced_system_.is_open();
    bool is_strict_;  ///< Whether the joints must meet the componentwise bound.
};

/// Whether the right-hand side allows a solution below least_safe_size on every share. Pivoted
/// strips would not notice the underflow that such a solution risks.
template <class T>
bool is_tiny_everywhere(const System<T>& system, const T* rhs) {
    const bool is_zero = std::all_of(rhs, rhs + system.size(), [](T b) { return b == T{0}; });
    return system.everywhere(is_zero || may_be_tiny(system.rows, rhs));
}

/// The lengths of pivoted strips, starting with one that does not resonate with the wave of the
/// middle row. That halves the time of a resonant solve. A distributed system keeps the usual
/// order, as its shares must agree.
template <class T>
std::array<std::size_t, 3> pivoted_lengths_for(const System<T>& system) {
    std::array lengths = pivoted_strip_lengths;
    if (system.is_distributed()) return lengths;
    // With a constant row (l, d, u), solutions turn each step by an angle with cos² = d²/(4·l·u).
    const std::size_t row = system.size() / 2;
    const Wide<T> l = system.rows.lower_at(row), d = system.rows.diagonal[row],
                  u = system.rows.upper_at(row);
    const double squared_cosine = std::real(d / l * d / u) / 4;
    if (!(squared_cosine > 0 && squared_cosine < 1)) return lengths;
    const double angle = std::acos(std::sqrt(squared_cosine));
    const auto first = std::ranges::find_if(lengths, [&](std::size_t length) {
        return std::abs(std::sin(angle * static_cast<double>(length))) > 0.25;
    });
    std::rotate(lengths.begin(), first, lengths.end());
    return lengths;
}

template <class T>
struct PartitionAttempt {
    std::unique_ptr<const PartitionFactors<T>> factors;  ///< Null if the method has failed.
    std::optional<CheckedSolution<T>> solution;
    PartitionSetback setback;
};

/// Factors a system by one of the two partition methods, and solves for rhs on the way: into x, or
/// for the checks alone if x is null. If it `keeps` factors without pivoting, it does not solve.
/// Pivoted strips always do, because only a solution shows whether their length suits the matrix.
template <class T>
STRIPWISE_NOINLINE PartitionAttempt<T> try_partition(SolveMethod method, const System<T>& system,
                                                     bool keeps, const T* rhs, T* x, int threads,
                                                     MatrixCheck<T>& check) {
    const bool pivots = method == SolveMethod::pivoted_partition, solves = pivots || !keeps;
    PartitionAttempt<T> attempt;
    for (const std::size_t length :
         pivots ? pivoted_lengths_for(system) : std::array<std::size_t, 3>{thomas_strip_length}) {
        const StripLayout<T> layout{system.rows,
                                    pivots,
                                    !solves,
                                    {system.size(), solve_kernels<T>().strips, pivots, length}};
        PartitionPasses<T> passes(layout, rhs, x, threads);
        StripFactors<T> strips = passes.factor(solves);
        strips.report = system.combined(strips.report);
        attempt.setback.needs_pivoting = strips.report.grows || !strips.report.is_finite();
        if (attempt.setback.needs_pivoting) break;
        auto factors =
            std::make_unique<const PartitionFactors<T>>(system, layout, std::move(strips));
        if (!check.passes(factors->report(), rhs)) break;
        attempt.setback.needs_pivoting = !factors->report().is_finite();
        if (solves) attempt.solution = factors->complete(passes, rhs, x);
        if (solves ? attempt.solution.has_value() : !attempt.setback.needs_pivoting)
            attempt.factors = std::move(factors);
        // With few strips, serial elimination is cheaper than another length.
        if (attempt.factors || !pivots || system.total_rows < 64 * length) break;
    }
    if (attempt.setback.needs_pivoting && !keeps)
        attempt.setback.rhs_is_tiny = is_tiny_everywhere(system, rhs);
    return attempt;
}

}  // namespace stripwise::detail
