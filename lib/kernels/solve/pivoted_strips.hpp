#pragma once

#include "kernels/solve/joints.hpp"

// The partition method with pivoting, for any matrix. Without pivoting a strip's first unknown is a
// sum over its rows, which would cancel after a small pivot. So here the first pass eliminates each
// strip twice: downwards for its last unknown, and upwards for its first. The second pass
// eliminates downwards again, and pivots in the back substitution.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// Copies chunk_rows rows of every strip of one array into lane order, from row `first` on.
template <class T>
STRIPWISE_NOINLINE void stage_chunk(const T* bundle, std::size_t length, std::size_t first,
                                    LaneRow<T>* rows) {
    prefetch_next_bundle<chunk_rows>(bundle, length, first);
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
        STRIPWISE_UNROLL
        for (std::size_t i = 0; i < chunk_rows; i += tile_rows<T>) {
            Lanes<T> tile[tile_rows<T>];
            load_tile(bundle + g * lane_count<T> * length + first + i,
                      static_cast<std::ptrdiff_t>(length), tile);
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < tile_rows<T>; ++k) rows[first + i + k][g] = tile[k];
        }
    }
}

/// The workspace: a copy of a bundle in lane order, and room for its ratios and its y.
template <class T>
struct StagedBundle {
    STRIPWISE_INLINE StagedBundle(T* workspace, std::size_t rows)
        : lower(reinterpret_cast<LaneRow<T>*>(workspace)),
          diagonal(lower + rows),
          upper(diagonal + rows),
          rhs(upper + rows),
          ratios(rhs + rows),
          ys(ratios + rows) {}

    /// Copies the chunk of rows that starts at `first`.
    STRIPWISE_INLINE void read(const BundleRows<T>& bundle, std::size_t first) const {
        // A full chunk that overlaps the one before is quicker than a partial one.
        first = lesser(first, bundle.strip_length - chunk_rows);
        stage_chunk(bundle.lower, bundle.strip_length, first, lower);
        stage_chunk(bundle.diagonal, bundle.strip_length, first, diagonal);
        stage_chunk(bundle.upper, bundle.strip_length, first, upper);
        stage_chunk(bundle.rhs, bundle.strip_length, first, rhs);
    }

    STRIPWISE_INLINE Row<Lanes<T>> row(std::size_t i, std::size_t g) const {
        return {lower[i][g], diagonal[i][g], upper[i][g], rhs[i][g]};
    }

    LaneRow<T>*lower, *diagonal, *upper, *rhs, *ratios, *ys;
};

/// The six arrays of a StagedBundle.
template <class T>
std::size_t pivoted_workspace(std::size_t strip_length) {
    return 6 * strip_length * strips<T>;
}

/// An elimination that starts at one joint and moves towards the other. It leaves its latest row as
/// x + ratio·(the next x) = own + behind·(the joint where it started).
template <class T>
struct Sweep {
    ForwardElimination<T, Lanes<T>> forward;
    Lanes<T> own{}, behind = from_real<T>(RealOf<T>{1});
    bool has_dropped = false;

    STRIPWISE_INLINE void take(const Row<Lanes<T>>& row) {
        const Step<Lanes<T>> step = forward.take(row);
        own = step.y(row.rhs, own);
        behind = fnma(step.multiplier, behind, Lanes<T>{});
    }
};

/// Eliminates the inner rows of every strip in one direction. The downward sweep comes first, and
/// copies the rows into `staged` as it goes.
template <class T>
STRIPWISE_NOINLINE void sweep_strips(const BundleRows<T>& bundle, const StagedBundle<T> staged,
                                     bool downwards, Sweep<T>* result) {
    const std::size_t inner = bundle.strip_length - 1;
    const LaneRow<T>*behind = downwards ? staged.lower : staged.upper,
          *ahead = downwards ? staged.upper : staged.lower;
    Sweep<T> sweeps[lockstep_registers<T>];
    for (std::size_t first = 0; first < bundle.strip_length; first += chunk_rows) {
        if (downwards) staged.read(bundle, first);
        for (std::size_t k = first; k < lesser(first + chunk_rows, inner); ++k) {
            const std::size_t i = downwards ? k : inner - 1 - k;
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < lockstep_registers<T>; ++g)
                sweeps[g].take(
                    {behind[i][g], staged.diagonal[i][g], ahead[i][g], staged.rhs[i][g]});
        }
        STRIPWISE_UNROLL
        for (Sweep<T>& sweep : sweeps) {
            if (drop_if_decayed<T>(sweep.behind)) sweep.has_dropped = true;
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g) result[g] = sweeps[g];
}

template <class T>
PivotReport<RealOf<T>> reduce_pivoted(const BundleRows<T>& bundle, T* workspace,
                                      const ReducedRows<T>& rows) {
    const StagedBundle<T> staged(workspace, bundle.strip_length);
    Sweep<T> down[lockstep_registers<T>], up[lockstep_registers<T>];
    sweep_strips(bundle, staged, true, down);
    sweep_strips(bundle, staged, false, up);
    ReducedStrips<T> reduced[lockstep_registers<T>];
    PivotReport<RealOf<T>> report;
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
        const auto &above = down[g].forward, &below = up[g].forward;
        reduced[g] = {{up[g].own, -below.ratio, up[g].behind, below.error.last},
                      {down[g].own, down[g].behind, -above.ratio, above.error.last},
                      staged.row(bundle.strip_length - 1, g),
                      above.error.total + below.error.total};
        report.fault += lane_sum(above.fault() + below.fault());
        report.largest_error += lane_sum(reduced[g].total_error);
        if (down[g].has_dropped || up[g].has_dropped) report.largest_error += 1;
    }
    report.fault += write_joint_rows(reduced, rows);
    return report;
}

template <class T>
JointChecks<T> finish_pivoted(const BundleRows<T>& bundle, T* workspace,
                              const BundleSolution<T>& solution) {
    using Number = Lanes<T>;
    const StagedBundle<T> staged(workspace, bundle.strip_length);
    const std::size_t inner = bundle.strip_length - 1;
    ForwardElimination<T, Number> forward[lockstep_registers<T>];
    LaneRow<T> y;
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g)
        y[g] = load_lanes(solution.joints + g * lane_count<T>);
    for (std::size_t first = 0; first < bundle.strip_length; first += chunk_rows) {
        staged.read(bundle, first);
        if (solution.x != nullptr) prefetch_next_bundle<chunk_rows>(solution.x, 0, first);
        for (std::size_t i = first; i < lesser(first + chunk_rows, inner); ++i) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
                const Step<Number> step = forward[g].take(staged.row(i, g));
                staged.ratios[i][g] = step.ratio;
                staged.ys[i][g] = y[g] = step.y(staged.rhs[i][g], y[g]);
            }
        }
    }

    LaneRow<T>* const x = staged.ys;
    BackSubstitution<Number> backward[lockstep_registers<T>];
    STRIPWISE_UNROLL
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
        x[inner][g] = backward[g].next = load_lanes(solution.joints + 1 + g * lane_count<T>);
        x[inner - 1][g] = backward[g].take(staged.ratios[inner - 1][g], y[g]);
    }
    for (std::size_t i = inner - 1; i-- > 0;) {
        // With only one register, GCC would apply STRIPWISE_UNROLL to the outer loop.
        unroll<lockstep_registers<T>>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
            x[i][g] = backward[g].take(staged.ratios[i][g], x[i][g], staged.row(i + 1, g));
        });
    }
    if (solution.x != nullptr)
        from_lane_order<T>({solution.x, 1, static_cast<std::ptrdiff_t>(bundle.strip_length)},
                           bundle.strip_length, {}, x[0]);
    FinishedStrips<T> finished[lockstep_registers<T>];
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g)
        finished[g] = {x[0][g], x[inner - 1][g], staged.row(inner, g)};
    return check_joints(finished, solution);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
