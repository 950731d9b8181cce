#pragma once

#include <algorithm>

#include "kernels/line_solve/table.hpp"
#include "lines/workspace.hpp"
#include "solve/plan.hpp"

// Which method solves the lines of an array or of a batch, and how many lines make a panel.
// ../plan.hpp defines growth and tiny, and has the methods for one system.
namespace stripwise::detail {

enum class LineMethod {
    /// Panels of lines, one in each lane. A panel first takes the Thomas algorithm from both ends,
    /// or substitution if it has factors. A matrix that all lines share is factored once. The lines
    /// that this refuses are solved in the lanes again: open ones with pivots, and rings with every
    /// row measured. A line falls back to one_by_one if it may be singular, if its solution is not
    /// finite or is tiny after growth, or if it is a ring that misses the bound.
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
    // A line that is not contiguous must be gathered to be solved alone, so it stays in the lanes
    // however long it is. A shared matrix would be factored again for each line.
    const bool is_long =
        problem.is_contiguous && (problem.is_shared ? problem.rows > most_rows_in_lanes
                                                    : problem.rows >= tuning.long_batch_rows);
    return problem.run >= least && !is_long ? LineMethod::in_lanes : LineMethod::one_by_one;
}

struct PanelProblem {
    std::size_t register_bytes;   ///< Of x, in one row of one register.
    std::size_t workspace_bytes;  ///< For one register.
    std::size_t array_bytes;      ///< Of all of x.
    bool is_side_by_side;
    bool eliminates_rings;
    /// Whether the lines are real and open, and share their factors. If they lie side by side, few
    /// of their rows are then stored: see kernels/line_solve/checkpoints.hpp.
    bool keeps_checkpoints;
    bool may_allocate;
};

/// The registers in a panel. The sizes are those at which the survey's grids ran best.
constexpr std::size_t plan_panel(const PanelProblem& problem) {
    struct Limits {
        std::size_t least_row_bytes, most_row_bytes, workspace_bytes;
    };
    // Lines that lie side by side stream best in long rows, the more so if they come from main
    // memory or use little of the workspace. Others need only enough registers to hide the latency
    // of a division. Rings take more passes over their workspace, so it pays to keep that small.
    constexpr Limits gathered{256, 512, 96 << 10}, rings{512, 1024, 96 << 10},
        cached{512, 1024, 1280 << 10}, streamed{512, 4096, 1280 << 10};
    const bool is_cached = problem.array_bytes <= 4 << 20;
    Limits limits = !problem.is_side_by_side                  ? gathered
                    : !is_cached || problem.keeps_checkpoints ? streamed
                    : problem.eliminates_rings                ? rings
                                                              : cached;
    if (!problem.may_allocate) limits = {0, limits.most_row_bytes, PanelWorkspace::stack_bytes};
    const std::size_t fitting = std::min(limits.most_row_bytes / problem.register_bytes,
                                         limits.workspace_bytes / problem.workspace_bytes);
    return std::clamp<std::size_t>(
        std::max(fitting, limits.least_row_bytes / problem.register_bytes), 1, widest_panel);
}

}  // namespace stripwise::detail
