#include "solve/lines/factors.hpp"

#include <mutex>

#include "solve/lines/plan.hpp"
#include "solve/singular/singularity.hpp"

namespace stripwise::detail {
namespace {

/// The strides of a dense array for the lines of a walk. The axes of its runs come first, then the
/// lines' own axis, and then the others. So a panel finds its factors side by side, even if the
/// caller's lines are contiguous. Their panels are narrow, and so are their rows here.
template <class T>
Lines<T> dense_lines(T* data, const LineGrid& grid, const LineWalk& walk) {
    const auto wide_row = static_cast<std::ptrdiff_t>(
        walk.is_side_by_side() ? walk.run() : std::min<std::size_t>(walk.run(), 32));
    Lines<T> lines{data, 0, {}};
    std::ptrdiff_t stride = 1;
    const auto place_rows = [&] {
        lines.row_stride = stride;
        stride *= static_cast<std::ptrdiff_t>(grid.rows);
    };
    for (const std::size_t axis : walk.axes()) {
        if (lines.row_stride == 0 && stride >= wide_row) place_rows();
        lines.strides[axis] = grid.extents[axis] == 1 ? 0 : stride;
        stride *= static_cast<std::ptrdiff_t>(grid.extents[axis]);
    }
    if (lines.row_stride == 0) place_rows();
    return lines;
}

}  // namespace

template <class T>
SharedFactors<T>::SharedFactors(const LineSystems<T>& systems) {
    const ContiguousSystem<T> line(systems, {});
    const System<T>& system = line.system();
    const auto test_matrix = [&] {
        if (!system.is_finite_with(system.rows.diagonal)) return SolveFailure::not_finite;
        return test_singularity(system);
    };
    if (systems.is_ring) {
        if (system.size() > 1) factor_ring(systems);
        if (known_.inverses.data == nullptr) known_.failure = test_matrix();
    } else {
        storage_.resize(2 * system.size());
        const SerialFactors<T> factors =
            factor_serially<T>(system.rows, true, nullptr, storage_.data());
        if (!factors.report.is_finite() || factors.report.may_be_singular())
            known_.failure = test_matrix();
        if (factors.report.is_finite() && known_.failure == SolveFailure::none) {
            const Amplification amplification = amplification_of(factors);
            known_ = shared_factors(factors, amplification.backward);
            if (!factors.report.grows) amplification_ = amplification;
        }
    }
    known_.is_nonsingular = known_.failure == SolveFailure::none;
}

template <class T>
void SharedFactors<T>::factor_ring(const LineSystems<T>& systems) {
    const std::size_t n = systems.grid.rows;
    storage_.resize(3 * n);
    T* const data = storage_.data();
    LineFactors<T> made{{data, 1, 0}, {data + n, 1, 0}, {data + 2 * n, 1, 0}, 0};
    const LineMatrices<T> matrix{systems.lower.from({}), systems.diagonal.from({}),
                                 systems.upper.from({}), n, true};
    const bool fails =
        PanelWorkspace(line_kernels<T, T>().workspace(n, true, 1), 1).lend(0, [&](void* memory) {
            return kernels<LineMatrixKernels<T>>().factor(matrix, 1, made, memory);
        });
    if (!fails) known_ = {{data, 1, {}}, {data + n, 1, {}}, {data + 2 * n, 1, {}}, made.gain};
}

template <class T>
StoredLines<T>::StoredLines(const LineSystems<T>& given, int threads) : systems_(given) {
    LineGrid& grid = systems_.grid;
    for (std::size_t k = 0; k < other_axes; ++k) {
        if (given.lower.strides[k] == 0 && given.diagonal.strides[k] == 0 &&
            given.upper.strides[k] == 0)
            grid.extents[k] = 1;
    }
    const LineSolveKernels<T, T>& table = line_kernels<T, T>();
    const LineStrides& leading =
        given.diagonal.is_shared() ? given.lower.strides : given.diagonal.strides;
    const LineWalk order(grid, {leading}, table.lanes);
    const bool is_shared = grid.count() == 1, is_ring = given.is_ring;
    const bool has_factors = !is_shared && !(is_ring && grid.rows == 1);
    // The arrays start on cache lines, but do not lie a multiple of 4 KiB apart.
    const std::size_t arrays = !has_factors ? 3
                               : is_ring    ? 6
                                            : 5,
                      each = (divide_up(grid.rows * grid.count(), 64) | 1) * 64;
    storage_ = Buffer<T>(saturating_product(arrays, each));
    const auto array = [&](std::size_t k) {
        return dense_lines(k < arrays ? storage_.data() + k * each : nullptr, grid, order);
    };
    const Lines<T> copies[3] = {array(0), array(1), array(2)}, inverses = array(3),
                   ratios = array(4), weights = array(5);
    systems_ = {grid, copies[0], copies[1], copies[2], is_ring};

    const std::size_t n = grid.rows, ignored = is_ring ? 0 : 1;
    if (is_shared) {
        const auto copy = [&](const Lines<const T>& from, T* to, std::size_t first,
                              std::size_t last) {
            for (std::size_t i = first; i < last; ++i) to[i] = *from.from({}).at(i);
        };
        copy(given.lower, copies[0].data, ignored, n);
        copy(given.diagonal, copies[1].data, 0, n);
        copy(given.upper, copies[2].data, 0, n - ignored);
        has_doubts_ = shared_.emplace(systems_).known().failure != SolveFailure::none;
        return;
    }

    const LineWalk walk(
        grid, {inverses.strides, given.lower.strides, given.diagonal.strides, given.upper.strides},
        table.lanes);
    const PanelProblem problem{.register_bytes = table.lanes * sizeof(T),
                               .workspace_bytes = table.workspace(n, is_ring, 1),
                               .array_bytes = 0,
                               .is_side_by_side = order.is_side_by_side(),
                               .eliminates_rings = is_ring,
                               .keeps_checkpoints = false,
                               .may_allocate = true};
    const Panels panels(walk, table.lanes * plan_panel(problem), table.lanes, sizeof(T));
    PanelWorkspace workspace(table.workspace(n, is_ring, panels.widest()), panels.workers(threads));
    std::mutex mutex;
    const auto store = [&](const LinePanel& panel, void* memory) {
        const LineMatrixKernels<T>& kernel = kernels<LineMatrixKernels<T>>();
        const auto of = [&](const auto& lines) { return walk.from(lines, panel.index); };
        kernel.copy(of(given.lower).from_row(ignored), of(copies[0]).from_row(ignored), n - ignored,
                    panel.count, memory);
        kernel.copy(of(given.diagonal), of(copies[1]), n, panel.count, memory);
        kernel.copy(of(given.upper), of(copies[2]), n - ignored, panel.count, memory);
        LineFactors<T> made{of(inverses), of(ratios), of(weights), 0};
        const bool fails = !has_factors || kernel.factor(systems_.from(walk, panel.index),
                                                         panel.count, made, memory);
        const std::lock_guard lock(mutex);
        has_doubts_ |= fails;
        factors_.gain = std::max(factors_.gain, made.gain);
    };
    panels.share(threads, [&](std::size_t worker, std::size_t first, std::size_t last) {
        workspace.lend(worker, [&](void* memory) {
            for (; first < last; ++first) store(panels[first], memory);
        });
    });
    factors_ = {inverses, ratios, weights, factors_.gain};
}

#define STRIPWISE_INSTANTIATE(T)     \
    template class SharedFactors<T>; \
    template class StoredLines<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
