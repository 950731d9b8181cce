// Runs the methods of plan.hpp on the panels of a walk, and follows their fallbacks.
#include "solve/lines/solver.hpp"

#include <bit>

#include "lines/batch.hpp"
#include "solve/lines/failures.hpp"
#include "solve/solve_once.hpp"

namespace stripwise::detail {
namespace {

template <class T, class Value>
class LineSolver {
public:
    LineSolver(const LineSystems<T>& systems, const KnownFactors<T>* factors,
               const LineValues<Value>& values, const LineRequest& request)
        : systems_(systems),
          has_factors_(factors != nullptr && factors->inverses.data != nullptr),
          failed_to_factor_(factors != nullptr && !has_factors_),
          factors_(factors != nullptr ? *factors : KnownFactors<T>{}),
          values_(values),
          request_(request),
          // With no x and a constant rhs, the matrices alone decide the order.
          walk_(systems.grid,
                {values.rhs.is_shared() && values.x.data == nullptr ? systems.diagonal.strides
                 : values.x.data == nullptr                         ? values.rhs.strides
                                                                    : values.x.strides,
                 values.rhs.strides, systems.lower.strides, systems.diagonal.strides,
                 systems.upper.strides, factors_.inverses.strides},
                kernels_.lanes),
          failures_(systems.grid, request) {}

    LineOutcome run() {
        const LineProblem problem{n_, walk_.run(), values_.rhs.row_stride == 1,
                                  systems_.is_shared(), systems_.is_ring};
        const bool suits_lanes =
            !failed_to_factor_ || (systems_.is_ring && factors_.is_nonsingular);
        if (suits_lanes &&
            request_.method.value_or(plan(problem, tuning().solve)) == LineMethod::in_lanes) {
            run_in_lanes();
        } else {
            const Panels lines(walk_, 1, 1, sizeof(Value));
            lines.share(request_.threads, [&](std::size_t, std::size_t first, std::size_t last) {
                for (; first < last; ++first) solve_alone(walk_.index_of(first));
            });
        }
        return failures_.outcome();
    }

private:
    void run_in_lanes() {
        const std::size_t lanes = kernels_.lanes;
        const bool is_ring = systems_.is_ring,
                   has_own_factors = has_factors_ && !systems_.is_shared();
        const bool is_by_register =
            has_factors_ && !has_own_factors && factors_.order == SerialOrder::two_sided &&
            kernels_.goes_by_register(matrices_of({}), factors_.from(walk_, {}), sides_of({}));
        // Stored factors lie side by side, however x does.
        const PanelProblem problem{
            .register_bytes = lanes * sizeof(Value),
            .workspace_bytes = kernels_.workspace(n_, is_ring, 1),
            .array_bytes = n_ * walk_.count() * sizeof(Value),
            .is_side_by_side = walk_.is_side_by_side() || has_own_factors,
            .eliminates_rings = is_ring && !has_factors_,
            .keeps_checkpoints = !is_complex<Value> && !is_ring && has_factors_ && !has_own_factors,
            .may_allocate = request_.may_allocate || n_ > most_rows_inline};
        const std::size_t width = lanes * (is_by_register ? widest_panel : plan_panel(problem));
        // A short first panel can align the others in x. But it would misalign each line's own
        // factors, which outweigh x, and in a short run it costs more than it saves.
        const bool aligns = !has_own_factors && walk_.run() >= 4 * width;
        const Panels panels(walk_, width, lanes, sizeof(Value), aligns ? lines_to_alignment() : 0);
        prefetches_ = panels.prefetches();
        PanelWorkspace workspace(
            kernels_.workspace(n_, is_ring, is_by_register ? 1 : panels.widest()),
            panels.workers(request_.threads));
        panels.share(request_.threads, [&](std::size_t worker, std::size_t k, std::size_t last) {
            bool expects_dominance = true;
            LineMask refused;
            while (k < last) {
                // Lines are solved alone between the loans, as both take much of the stack.
                const std::optional<LinePanel> panel = workspace.lend(worker, [&](void* memory) {
                    for (; k < last; ++k) {
                        const LinePanel next = panels[k];
                        if (solve_panel(next, expects_dominance, refused, memory))
                            return ++k, std::optional(next);
                    }
                    return std::optional<LinePanel>();
                });
                if (panel)
                    for_each_line(*panel, refused,
                                  [&](const LineIndex& index) { solve_alone(index); });
            }
        });
    }

    /// How many lines come before the first whose register of x is aligned in every row, or 0 if
    /// there is none. A register that straddles two cache lines takes longer to load and store.
    std::size_t lines_to_alignment() const {
        const std::size_t lanes = kernels_.lanes,
                          first = reinterpret_cast<std::uintptr_t>(values_.x.data) / sizeof(Value);
        const bool can_align = !is_complex<Value> && walk_.is_side_by_side() &&
                               distance_of(values_.x.row_stride) % lanes == 0;
        return can_align ? (lanes - first % lanes) % lanes : 0;
    }

    LineMatrices<T> matrices_of(const LinePanel& panel) const {
        return systems_.from(walk_, panel.index);
    }
    LineSides<Value> sides_of(const LinePanel& panel) const {
        return {walk_.from(values_.rhs, panel.index),
                walk_.from(values_.x, panel.index),
                panel.count,
                request_.gives_up && walk_.count() <= kernels_.lanes,
                prefetches_,
                panel.next};
    }

    /// Returns whether it has left any lines to be solved alone.
    bool solve_panel(const LinePanel& panel, bool& expects_dominance, LineMask& refused,
                     void* workspace) {
        const LineMatrices<T> matrices = matrices_of(panel);
        const LineSides<Value> sides = sides_of(panel);
        const LineFactors<const T> factors = factors_.from(walk_, panel.index);
        if (failed_to_factor_ || (has_factors_ && factors_.order != SerialOrder::two_sided)) {
            std::fill_n(refused.registers, divide_up(panel.count, kernels_.lanes), ~0U);
            return kernels_.solve_with_growth(matrices, has_factors_ ? &factors : nullptr, sides,
                                              refused, workspace);
        }
        if (has_factors_) {
            if (!kernels_.substitute(matrices, factors, sides, refused, workspace)) return false;
            if (factors_.is_nonsingular) return true;  // a shared matrix, which needs no pivots
        } else if (!kernels_.solve(matrices, sides, expects_dominance, refused, workspace)) {
            return false;
        }
        return solve_with_growth(panel, refused, workspace);
    }

    /// Solves the refused lines again, in each stretch of registers that has some.
    bool solve_with_growth(const LinePanel& panel, LineMask& refused, void* workspace) {
        const std::size_t lanes = kernels_.lanes, registers = divide_up(panel.count, lanes);
        if (!systems_.is_ring) settle_by_end_rows(panel, refused);
        bool refuses = false;
        for (std::size_t first = 0, last = 0; first < registers; first = last + 1) {
            for (last = first; last < registers && refused.registers[last] != 0;) ++last;
            if (last == first) continue;
            const LinePanel part{0, walk_.index_of(panel.position + first * lanes),
                                 std::min(panel.count, last * lanes) - first * lanes, panel.next};
            LineMask own;
            std::copy(refused.registers + first, refused.registers + last, own.registers);
            refuses |= kernels_.solve_with_growth(matrices_of(part), nullptr, sides_of(part), own,
                                                  workspace);
            std::copy_n(own.registers, last - first, refused.registers + first);
        }
        return refuses;
    }

    /// Lines that a mask has filled with zeros or NaNs, as for the land or the sea floor in an
    /// ocean model, fail by their first or last row. This reports them, and clears their bits.
    void settle_by_end_rows(const LinePanel& panel, LineMask& refused) {
        const LineMatrices<T> m = matrices_of(panel);
        const Strided2D<const Value> rhs = walk_.from(values_.rhs, panel.index);
        const auto failure_of = [&](std::size_t i, std::size_t s,
                                    const Strided2D<const T>& beside) {
            const T diagonal = *m.diagonal.at(i, s);
            if (!is_finite(diagonal) || !is_finite(*rhs.at(i, s))) return SolveFailure::not_finite;
            return diagonal == T{0} && (n_ == 1 || *beside.at(i, s) == T{0})
                       ? SolveFailure::singular
                       : SolveFailure::none;
        };
        for (std::size_t g = 0; g * kernels_.lanes < panel.count; ++g) {
            for (std::uint32_t bits = refused.registers[g]; bits != 0; bits &= bits - 1) {
                const std::size_t lane = std::countr_zero(bits), s = g * kernels_.lanes + lane;
                SolveFailure failure = failure_of(0, s, m.upper);
                if (failure == SolveFailure::none) failure = failure_of(n_ - 1, s, m.lower);
                if (failure == SolveFailure::none) continue;
                failures_.add(walk_.index_of(panel.position + s), failure);
                refused.registers[g] &= ~(1U << lane);
            }
        }
    }

    template <class Visit>
    void for_each_line(const LinePanel& panel, const LineMask& mask, const Visit& visit) const {
        for (std::size_t g = 0; g * kernels_.lanes < panel.count; ++g) {
            for (std::uint32_t bits = mask.registers[g]; bits != 0; bits &= bits - 1)
                visit(walk_.index_of(panel.position + g * kernels_.lanes + std::countr_zero(bits)));
        }
    }

    STRIPWISE_NOINLINE void solve_alone(const LineIndex& index) {
        if (request_.gives_up) return failures_.add(index, SolveFailure::overflow);
        failures_.count_alone();
        if (factors_.failure != SolveFailure::none) return failures_.add(index, factors_.failure);
        const ContiguousSystem<T> line(systems_, index);
        const ContiguousLine<Value> rhs(values_.rhs.from(index), n_);
        const Strided2D<Value> x = values_.x.from(index);
        // In place, solve_once leaves a line that fails as it was.
        const bool is_in_place = x.data == rhs.data();
        InlineVector<Value, most_rows_inline> copy(is_in_place ? 0 : n_);
        const SolveMethod method = plan(describe_solve<Value>(line.system()), tuning().solve);
        const SolveOutcome outcome =
            solve_once(method, line.system(), rhs.data(), is_in_place ? x.data : copy.data(),
                       walk_.count() == 1 ? request_.threads : 1, factors_.is_nonsingular);
        if (!outcome.is_solved()) return failures_.add(index, outcome.failure);
        if (x.data != nullptr) write_line<Value>(copy, x);
    }

    const LineSolveKernels<T, Value>& kernels_ = line_kernels<T, Value>();
    const LineSystems<T>& systems_;
    const std::size_t n_ = systems_.grid.rows;
    const bool has_factors_;
    /// Whether factoring was tried and gave no factors, as when a pivot grows in a shared ring.
    const bool failed_to_factor_;
    const KnownFactors<T> factors_;
    const LineValues<Value>& values_;
    const LineRequest& request_;
    const LineWalk walk_;
    bool prefetches_ = false;
    LineFailures failures_;
};

}  // namespace

template <class T, class Value>
LineOutcome solve_lines(const LineSystems<T>& systems, const KnownFactors<T>* factors,
                        const LineValues<Value>& values, const LineRequest& request) {
    return LineSolver<T, Value>(systems, factors, values, request).run();
}

template <class T, class Value>
void report_line_failure(const LineOutcome& outcome, const LineSystems<T>& systems,
                         const Lines<const Value>& rhs, const LineNames& names) try {
    const std::size_t n = systems.grid.rows, ignored = systems.is_ring ? 0 : 1;
    const LineIndex& index = outcome.first;
    const bool as_fortran = names.counts_as_fortran;
    check_line_is_finite("lower", systems.lower.from(index), ignored, n,
                         names.has_short_lower ? 1 : 0, as_fortran);
    check_line_is_finite("diagonal", systems.diagonal.from(index), 0, n, 0, as_fortran);
    check_line_is_finite("upper", systems.upper.from(index), 0, n - ignored, 0, as_fortran);
    check_line_is_finite("rhs", rhs.from(index), 0, n, 0, as_fortran);
    report_numerical_failure(outcome.failure);
} catch (...) {
    if (names.place.empty()) throw;
    rethrow_in(names.place);
}

#define STRIPWISE_INSTANTIATE(T, Value)                                             \
    template LineOutcome solve_lines(const LineSystems<T>&, const KnownFactors<T>*, \
                                     const LineValues<Value>&, const LineRequest&); \
    template void report_line_failure(const LineOutcome&, const LineSystems<T>&,    \
                                      const Lines<const Value>&, const LineNames&);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
