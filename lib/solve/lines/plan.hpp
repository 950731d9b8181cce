#pragma once

#include <algorithm>

#include "kernels/line_solve/table.hpp"
#include "lines/workspace.hpp"
#include "simd/tuning.hpp"

// Which method solves the lines of an array or of a batch, and how many lines make a panel.
// ../plan.hpp defines growth and tiny, and has the methods for one system.
namespace stripwise::detail {

enum class LineMethod {
    /// A line in each lane (kernels/line_solve/). A panel first takes the Thomas algorithm from
    /// both
    /// ends, or substitution if it has factors. A matrix that all lines share is factored once. The
    /// open lines that this refuses are solved in the lanes again, with pivots. A line falls back
    /// to
    /// one_by_one if it may be singular, if its solution is not finite, if it is tiny after growth,
    /// or if it is a ring that was refused.
    in_lanes,
    /// Each line by the plan of one system, with its fallbacks.
    one_by_one,
};

struct LineProblem {
    std::size_t rows;
    std::size_t run;            ///< How many lines could share a panel: see LineWalk.
    bool is_contiguous = true;  ///< Whether each line of x is.
    bool is_shared = false;     ///< Whether all lines have one matrix.
    bool is_ring = false;
};

constexpr LineMethod plan(const LineProblem& problem, const SolveTuning& tuning) {
    if (problem.is_ring && problem.rows == 1) return LineMethod::one_by_one;
    // A system that is long enough for strips fills the lanes itself, so it takes four to win.
    const std::size_t least = problem.rows < tuning.partition_rows ? 2 : 4;
    // A line that is not contiguous must be gathered to be solved alone, and one with a shared
    // matrix would be factored again. So those stay in the lanes however long they are.
    const bool is_long =
        problem.rows >= tuning.long_batch_rows && problem.is_contiguous && !problem.is_shared;
    return problem.run >= least && !is_long ? LineMethod::in_lanes : LineMethod::one_by_one;
}

struct PanelProblem {
    std::size_t register_bytes;   ///< Of x, in one row of one register.
    std::size_t workspace_bytes;  ///< For one register.
    std::size_t array_bytes;      ///< Of all of x.
    bool is_side_by_side;
    bool may_allocate;
};

/// The registers in a panel. Lines that lie side by side stream best in long rows, and the more so
/// if they come from main memory. Others need only enough registers to hide a division's latency.
constexpr std::size_t plan_panel(const PanelProblem& problem) {
    constexpr std::size_t cached_array = 4 << 20, most_workspace = 5 << 18;
    const std::size_t widest = !problem.is_side_by_side              ? 512
                               : problem.array_bytes <= cached_array ? 1024
                                                                     : 4096,
                      narrowest = problem.is_side_by_side ? 512 : 256;
    const std::size_t room = problem.is_side_by_side && problem.may_allocate
                                 ? most_workspace
                                 : PanelWorkspace::stack_bytes;
    const std::size_t fitting =
        std::min(widest / problem.register_bytes, room / problem.workspace_bytes);
    return std::clamp<std::size_t>(
        std::max(fitting, problem.may_allocate ? narrowest / problem.register_bytes : 0), 1,
        widest_panel);
}

}  // namespace stripwise::detail
