#pragma once

#include "kernels/lines/lane_order.hpp"
#include "kernels/solve/step.hpp"

// What the partition method does at the joints of a bundle, with or without pivoting: it forms
// their rows of the reduced system, and later measures their residuals.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

template <class T>
inline constexpr std::size_t strips = lockstep_registers<T>* lane_count<T>;

/// One row of every strip.
template <class T>
using LaneRow = Lanes<T>[lockstep_registers<T>];

/// Prefetches a part of the next bundle, in step with the progress through this one. As each strip
/// advances by `rows` rows from row `first`, it takes as many numbers, but in the order of memory.
/// With a strip_length of 0 it prefetches this bundle instead. The strips are too many and too
/// short for the hardware's prefetchers.
template <std::size_t rows, class T>
STRIPWISE_INLINE void prefetch_next_bundle(const T* bundle, std::size_t strip_length,
                                           std::size_t first) {
    constexpr std::size_t row_bytes = strips<T> * sizeof(T);
    const std::uintptr_t start = address_of(bundle) + (strip_length + first) * row_bytes;
    STRIPWISE_UNROLL
    for (std::size_t offset = 0; offset < rows * row_bytes; offset += cache_line)
        prefetch_for_later(start + offset);
}

/// The first or the last inner unknown of each strip, as
///
///     own + before·(the joint before the strip) + after·(the strip's own joint).
///
/// `before` and `after` are the two spikes' entries in that row.
template <class T>
struct StripEnd {
    Lanes<T> own, before, after;
    Pack<RealOf<T>> error;  ///< A bound on the relative error of the nearer joint's weight.
};

/// What remains of one register of strips once their inner rows are eliminated.
template <class T>
struct ReducedStrips {
    StripEnd<T> first, last;
    Row<Lanes<T>> joint;
    Pack<RealOf<T>> total_error;  ///< The sum of the bounds on the pivots' relative errors.
};

/// Sets a spike's entry to zero once it has decayed so far that it would soon be subnormal, which
/// is slow. If the entry mattered to the far tail of a solution, the joint's residual shows that.
/// It may also matter to the singularity test, so this returns whether it dropped an entry.
template <class T>
STRIPWISE_INLINE bool drop_if_decayed(Lanes<T>& coupling) {
    // The product of two entries of this size is still a normal number.
    constexpr RealOf<T> least = sizeof(RealOf<T>) == sizeof(float) ? 0x1p-56F : RealOf<T>(0x1p-480);
    const auto size = magnitude(coupling);
    coupling = select(size < least, Lanes<T>{}, coupling);
    return any((size < least) & (size > RealOf<T>{0}));
}

/// Lane i takes lane i + 1.
struct NextLane {
    static constexpr std::size_t source(std::size_t lane, std::size_t /*width*/) {
        return lane + 1;
    }
};

/// Gives each strip the value of the strip after it. The last lane takes it from the next register.
template <class Real>
STRIPWISE_INLINE Pack<Real> of_next_strip(Pack<Real> own, Pack<Real> next_register) {
    return shuffle<NextLane>(own, next_register);
}
template <class Part>
STRIPWISE_INLINE Complex<Part> of_next_strip(Complex<Part> own, Complex<Part> next_register) {
    return {of_next_strip(own.re, next_register.re), of_next_strip(own.im, next_register.im)};
}

template <class T>
STRIPWISE_INLINE void store_lane(T* target, Lanes<T> value, std::size_t lane) {
    RealOf<T> parts[lane_count<T> * parts_of<T>];
    store_lanes(reinterpret_cast<T*>(parts), value);
    store_scalar(target, load_scalar(reinterpret_cast<T*>(parts) + lane));
}

/// Writes the joints' rows of the reduced system, by substituting the unknowns on both sides of
/// each joint into its row. Returns the fault of the right-hand sides.
template <class T>
STRIPWISE_NOINLINE RealOf<T> write_joint_rows(const ReducedStrips<T>* reduced,
                                              const ReducedRows<T>& rows) {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    V fault = Real{0};
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
        const auto& [first, last, joint, total_error] = reduced[g];
        const StripEnd<T> later =
            g + 1 < lockstep_registers<T> ? reduced[g + 1].first : StripEnd<T>{};
        const std::size_t at = g * lane_count<T>;
        const Lanes<T> rhs = fnma(joint.upper, of_next_strip(first.own, later.own),
                                  fnma(joint.lower, last.own, joint.rhs));
        store_lanes(rows.rhs + at, rhs);
        fault = flag_non_finite(fault, rhs);
        if (rows.diagonal == nullptr) continue;

        const Lanes<T> from_above = joint.lower * last.after,
                       from_below = joint.upper * of_next_strip(first.before, later.before);
        store_lanes(rows.lower + at, joint.lower * last.before);
        store_lanes(rows.diagonal + at, joint.diagonal + from_above + from_below);
        store_lanes(rows.upper + at, joint.upper * of_next_strip(first.after, later.after));
        const V error = fma(last.error, magnitude(from_above),
                            of_next_strip(first.error, later.error) *
                                (magnitude(from_below) + magnitude(joint.diagonal)));
        // A RowError is two reals, so it can be stored as a complex number is.
        store_lanes(reinterpret_cast<std::complex<Real>*>(rows.errors + at),
                    {error * Real{parts_of<T>}, total_error * Real{2}});
    }
    store_lane(&rows.top->own, reduced[0].first.own, 0);
    store_lane(&rows.top->before, reduced[0].first.before, 0);
    store_lane(&rows.top->after, reduced[0].first.after, 0);
    store_lane(&rows.top->error, reduced[0].first.error, 0);
    return lane_sum(fault);
}

/// What the joints' residuals need of one register of solved strips.
template <class T>
struct FinishedStrips {
    Lanes<T> first, before_last;
    Row<Lanes<T>> joint;
};

/// A joint passes if it meets the componentwise bound, or both the row-wise bound and
/// tolerated_residual.
template <class T>
STRIPWISE_NOINLINE JointChecks<T> check_joints(const FinishedStrips<T>* finished,
                                               const BundleSolution<T>& solution) {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    JointChecks<T> checks;
    checks.misses = 0;
    V fault = Real{0};
    for (std::size_t g = 0; g < lockstep_registers<T>; ++g) {
        const auto& [first, before_last, joint] = finished[g];
        const RowResidual<T, Lanes<T>> row(
            joint, before_last, load_lanes(solution.joints + 1 + g * lane_count<T>),
            of_next_strip(first,
                          g + 1 < lockstep_registers<T> ? finished[g + 1].first : Lanes<T>{}));
        fault = flag_non_finite(flag_non_finite(fault, first), row.local);
        const V row_wise = min(row.row_sum * solution.norm,
                               row.local * (tolerated_residual<T> / accepted_residual<T>));
        const auto holds =
            magnitude(row.miss) * (1 / accepted_residual<T>) <= max(row.local, row_wise);
        checks.misses |= lane_bits(!holds) << g * lane_count<T>;
    }
    checks.misses &= ~(std::uint32_t{1} << (strips<T> - 1));
    checks.is_finite = lane_sum(fault) == 0;
    store_lane(&checks.first, finished[0].first, 0);
    store_lane(&checks.before_last, finished[lockstep_registers<T> - 1].before_last,
               lane_count<T> - 1);
    return checks;
}

template <class T>
bool guess_joints(const BundleRows<T>& rows, T* x) {
    // Couplings this small seldom change even the last bit of the solution. The driver compares
    // each guess with the true value, so the factor affects only the speed.
    constexpr RealOf<T> negligible = epsilon<T> / 1024;
    // The first register starts at the joint before the bundle, and overlaps the second.
    for (std::size_t g = 0; g <= lockstep_registers<T>; ++g) {
        const std::size_t at = g == 0 ? 0 : 1 + (g - 1) * lane_count<T>;
        const Lanes<T> diagonal = load_lanes(rows.diagonal + at);
        const auto coupling =
            max_magnitude(magnitude(load_lanes(rows.lower + at)), load_lanes(rows.upper + at));
        if (!all(coupling * (1 / negligible) < magnitude(diagonal))) return false;
        store_lanes(x + at, load_lanes(rows.rhs + at) * reciprocal(diagonal));
    }
    return true;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
