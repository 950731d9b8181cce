#pragma once

#include "kernels/line_solve/solves.hpp"

// Lines in which a pivot grows. Open ones are eliminated from the top, and back substitution
// chooses the pivots, lane by lane: see kernels/solve/step.hpp. Rings are solved without pivoting,
// and then every row is measured. That serves where growth is mild, as in advection.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// Replaces the y by the solution. It reads the matrices and the right-hand sides again. Ratios
/// is SharedRows or WorkspaceRows.
template <class Reader, class Ratios, class T, class Value>
STRIPWISE_NOINLINE void substitute_with_pivots(const PanelWork<T, Value>& work,
                                               const Strided2D<const T>& stored,
                                               const Strided2D<const Value>& sides) {
    const std::size_t last = work.n - 1;
    if (last == 0) return;
    const LineMatrices<T>& m = work.matrices;
    auto lowers = work.template reader<Reader>(0, lower_of(m).upwards_from(last)),
         diagonals = work.template reader<Reader>(1, work.all_rows(m.diagonal).upwards_from(last)),
         uppers = work.template reader<Reader>(2, upper_of(m).upwards_from(last));
    auto rhs_rows = work.rhs_reader(work.all_rows(sides).upwards_from(last));
    Ratios ratios({stored.upwards_from(last - 1), 0, last}, work.count, nullptr);
    // Step i finds the unknown above the row that the readers give.
    const auto take_rows = [&](std::ptrdiff_t first, std::ptrdiff_t rows, auto ratio, auto lower,
                               auto diagonal, auto upper,
                               PanelRows<Value> rhs) STRIPWISE_INLINE_LAMBDA {
        const RegisterOrder<T> order(work.count, rhs.pitch);
        const PanelRows<Value> values =
            work.values.from_row(static_cast<std::ptrdiff_t>(last) - 1 - first, true);
        for (std::ptrdiff_t i = 0; i < rows; ++i) {
            const auto r = ratio[i], l = lower[i], d = diagonal[i], u = upper[i];
            order.for_each_register([&](std::ptrdiff_t s,
                                        const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                Lanes<Value> value = values[i][s];
                const auto take = [&](Lanes<T>& y, Lanes<T> next, Lanes<T> beyond,
                                      Lanes<T> b) STRIPWISE_INLINE_LAMBDA {
                    y = BackSubstitution<Lanes<T>>{next, beyond}.take(
                        r(s, lanes), y, {l(s, lanes), d(s, lanes), u(s, lanes), b});
                };
                for_each_part<T>(take, value, values[i - 1][s], values[i - 2][s], rhs[i](s, lanes));
                values[i].store(s, value);
            });
        }
        return true;
    };
    for_each_stretch(0, last, last, take_rows, ratios, lowers, diagonals, uppers, rhs_rows);
}

/// The largest magnitudes in the rows of a register, for each part that is solved apart.
template <class T, class Value>
struct LargestParts {
    using Size = Pack<RealOf<T>>;

    STRIPWISE_INLINE void take(Lanes<Value> row) {
        Size* part = parts;
        for_each_part<T>([&](Lanes<T> x)
                             STRIPWISE_INLINE_LAMBDA { *part = max_magnitude(*part, x), ++part; },
                         row);
    }

    Size parts[2] = {0, sizeof(Value) == sizeof(T) ? 1 : 0};
};

/// The lanes whose solution is tiny in either part. It may be zero only if the rhs is, since
/// otherwise all of it has underflowed.
template <class T, class Value>
STRIPWISE_NOINLINE Mask<RealOf<T>> is_tiny(const PanelWork<T, Value>& work, std::ptrdiff_t s,
                                           const Strided2D<const Value>& rhs) {
    LargestParts<T, Value> x, given;
    for (std::ptrdiff_t i = 0; i < static_cast<std::ptrdiff_t>(work.n); ++i) {
        x.take(work.values[i][s]);
        if (all(min(x.parts[0], x.parts[1]) >= least_safe_size<T>)) break;
    }
    if (any(min(x.parts[0], x.parts[1]) < least_safe_size<T>)) {
        const auto take = [&](std::ptrdiff_t, Lanes<Value> row)
                              STRIPWISE_INLINE_LAMBDA { given.take(row); };
        for_each_row_of_register(work.n, work.count, s, take, rhs);
    }
    const auto is_small = [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        return (x.parts[k] < least_safe_size<T>)&(given.parts[k] > RealOf<T>{0});
    };
    return is_small(0) | is_small(1);
}

/// Solves open lines in the workspace, and marks those that fail.
template <class T, class Value>
STRIPWISE_INLINE void solve_with_pivots(const PanelWork<T, Value>& work,
                                        const LineFactors<const T>* shared,
                                        const LineSides<Value>& sides, LineMask& failed) {
    const Half all_rows{false, 0, work.n};
    if (shared != nullptr) {
        PanelPrefetcher prefetcher(work.n, work.count, sides.next_panel);
        prefetcher.add(sides.rhs);
        work.clear_boundaries(work.values);
        ExactTest<T>().start(work, all_rows);
        substitute_inwards<SharedRows<T>>(work, all_rows, shared->inverses, sides.rhs, prefetcher);
        substitute_with_pivots<SharedRows<T>, SharedRows<T>>(work, shared->ratios, sides.rhs);
    } else {
        if (!Elimination<Keeps::solution, T, Value, ExactTest<T>>(work, sides, ExactTest<T>(true))
                 .take(all_rows)) {
            work.mark_all(failed);
            return;
        }
        substitute_with_pivots<PanelReader<T>, WorkspaceRows<T>>(work, work.own_ratios(),
                                                                 sides.rhs);
    }
    const auto fails = [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        const auto error = work.errors[0][s];
        const auto is_faulty = (!equal(error, error)) | work.is_not_finite(s);
        return shared == nullptr || shared->grows ? is_faulty | is_tiny(work, s, sides.rhs)
                                                  : is_faulty;
    };
    work.mark(fails, failed);
}

/// Solves rings in the workspace without pivoting, and measures the residual of every row. It marks
/// those that may be singular, miss the bound, or have a solution that is tiny or not finite.
template <class T, class Value>
STRIPWISE_INLINE void solve_and_measure_rings(const PanelWork<T, Value>& work,
                                              const LineSides<Value>& sides, LineMask& failed) {
    if (!Elimination<Keeps::scaled_rhs, T, Value, ExactTest<T>>(work, sides, ExactTest<T>(true))
             .from_both_ends()) {
        work.mark_all(failed);
        return;
    }
    substitute_rings(work, LastRows<T, Value>(work, sides.rhs), sides, false);
    const LineMatrices<T>& m = work.matrices;
    const auto fails = [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        auto misses = work.is_not_finite(s) | is_tiny(work, s, sides.rhs);
        const auto measure = [&](std::ptrdiff_t i, Lanes<T> lower, Lanes<T> diagonal,
                                 Lanes<T> upper, Lanes<Value> rhs) STRIPWISE_INLINE_LAMBDA {
            misses = misses | row_misses(work, s, i, {lower, diagonal, upper, {}}, rhs);
        };
        if (!all(misses))
            for_each_row_of_register(work.n, work.count, s, measure, m.lower, m.diagonal, m.upper,
                                     sides.rhs);
        return misses;
    };
    work.mark(fails, failed);
}

template <class T, class Value>
bool solve_with_growth(const LineMatrices<T>& matrices, const LineFactors<const T>* shared,
                       const LineSides<Value>& sides, LineMask& refused, void* workspace) {
    const PanelWork<T, Value> work(matrices, sides.count, workspace);
    LineMask skipped;
    if (matrices.is_ring) {
        solve_and_measure_rings(work, sides, skipped);
    } else {
        solve_with_pivots(work, shared, sides, skipped);
    }
    bool refuses = false, skips = false;
    for (std::size_t g = 0; g < work.registers; ++g) {
        const std::uint32_t unwanted = ~refused.registers[g] & work.present(g);
        refuses |= (refused.registers[g] &= skipped.registers[g]) != 0;
        skips |= (skipped.registers[g] |= unwanted) != 0;
    }
    work.write(sides, skips ? &skipped : nullptr);
    return refuses;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
