#include "band/solve/lines.hpp"

#include "band/solve/singularity.hpp"
#include "lines/backup.hpp"
#include "solve/lines/failures.hpp"

namespace stripwise::detail {
namespace {

/// Runs the panels of a walk in the lanes, and then each line that those refuse by itself.
template <class T>
class BandLineSolver {
public:
    BandLineSolver(const BandSystems<T>& systems, const LineValues<T>& values,
                   const LineRequest& request)
        : systems_(systems),
          values_(values),
          request_(request),
          walk_(systems.grid,
                {values.x.strides, values.rhs.strides,
                 systems.own != nullptr ? systems.own->strides : LineStrides{}},
                table_.lanes),
          failures_(systems.grid, request) {}

    LineOutcome run() {
        const bool is_shared = systems_.shared != nullptr, is_in_lanes = suits_lanes();
        const std::size_t width = !is_in_lanes ? 1 : is_shared ? table_.column_lanes : table_.lanes;
        const std::size_t numbers = is_in_lanes ? workspace_for_each_lane() * width : 0;
        const Panels panels(walk_, width, std::min(width, table_.lanes), sizeof(T));
        // Lines that are too few to share among the threads use them one after another.
        const bool shares_lines =
            is_in_lanes || is_shared ||
            panels.workers(request_.threads) == static_cast<std::size_t>(request_.threads);
        const int threads = shares_lines ? request_.threads : 1;
        BandWorkspace workspace(numbers * sizeof(Wide<T>), panels.workers(threads));
        panels.share(threads, [&](std::size_t worker, std::size_t first, std::size_t last) {
            for (std::size_t k = first; k < last; ++k) {
                const LinePanel panel = panels[k];
                const std::uint32_t refused =
                    !is_in_lanes ? 1 : workspace.lend(worker, [&](void* room) {
                        return solve_panel(panel, room);
                    });
                for (std::size_t s = 0; refused >> s != 0; ++s) {
                    if ((refused >> s & 1) != 0)
                        solve_alone(walk_.index_of(panel.position + s),
                                    shares_lines ? 1 : request_.threads);
                }
            }
        });
        return failures_.outcome();
    }

private:
    bool suits_lanes() const {
        if (request_.method) return request_.method == LineMethod::in_lanes;
        if (systems_.shared != nullptr)
            return runs_in_lanes(BandColumnsProblem{systems_.grid.rows, walk_.run()},
                                 tuning().band);
        const BandLinesProblem problem{describe(systems_.own->first), walk_.run(),
                                       values_.x.row_stride == 1};
        return runs_in_lanes(problem, tuning().band);
    }

    std::size_t workspace_for_each_lane() const {
        const std::size_t n = systems_.grid.rows;
        return systems_.shared != nullptr
                   ? n
                   : table_.lines_workspace(systems_.own->first.rows.width(), n);
    }

    /// Returns the lines that it has refused and not written, with bit s for line s.
    std::uint32_t solve_panel(const LinePanel& panel, void* workspace) const {
        const Strided2D<const T> rhs = walk_.from(values_.rhs, panel.index);
        const Strided2D<T> x = walk_.from(values_.x, panel.index);
        if (systems_.shared != nullptr)
            return systems_.shared->solve_in_lanes(rhs, x, panel.count, workspace);
        const BandMatrix<T> first = systems_.own->at(panel.index);
        const std::ptrdiff_t stride = systems_.own->strides[walk_.axes()[0]];
        BandReport reports[most_band_lanes];
        table_.solve_lines({first.rows, stride, rhs, panel.count}, panel.next, workspace, reports);
        std::uint32_t refused = 0;
        for (std::size_t s = 0; s < panel.count; ++s) {
            const auto& [elimination, solution] = reports[s];
            const bool stands =
                trust_in_plain(elimination, first) == Trust::proved &&
                is_in_range<T>(solution.peak, elimination) &&
                !(may_be_singular(solution) && is_singular(first.moved_by(offset_of(s, stride))));
            refused |= std::uint32_t{!stands} << s;
        }
        table_.write_lines(workspace, first.size(), panel.count, refused, x);
        return refused;
    }

    void solve_alone(const LineIndex& index, int threads) {
        const BandColumn<T> column{values_.rhs.from(index), values_.x.from(index),
                                   !request_.statuses.empty()};
        const auto solve_own = [&](const BandMatrix<T>& matrix) {
            return solve_once(plan(describe(matrix), tuning().band), matrix, column, threads);
        };
        const SolveFailure failure =
            (systems_.shared != nullptr ? systems_.shared->solve(column)
                                        : solve_own(systems_.own->at(index)))
                .failure;
        failures_.count_alone();
        if (failure != SolveFailure::none) failures_.add(index, failure);
    }

    const BandKernels<T>& table_ = band_kernels<T>();
    const BandSystems<T>& systems_;
    const LineValues<T>& values_;
    const LineRequest& request_;
    const LineWalk walk_;
    LineFailures failures_;
};

/// Solves the lines that it can, and leaves the x of each other as it was if there are statuses.
template <class T>
LineOutcome solve_possible_lines(const BandSystems<T>& systems, const LineValues<T>& values,
                                 const LineRequest& request) {
    const BandLines<T>* own = systems.own;
    if (own == nullptr || own->first.is_ring || own->first.rows.is_hermitian ||
        plan(describe(own->first), tuning().band) != BandMethod::tridiagonal)
        return BandLineSolver<T>(systems, values, request).run();
    const BandRows<T>& rows = own->first.rows;
    const auto diagonal = [&](std::ptrdiff_t d) {
        return Lines<const T>{rows.at(0, d), rows.column_stride, own->strides};
    };
    return solve_lines<T, T>(LineSystems<T>{systems.grid, diagonal(-1), diagonal(0), diagonal(1)},
                             nullptr, values, request);
}

/// The real parts (0) or the imaginary parts (1) of complex lines.
template <class Real, class Entry>
Lines<Real> part_of(const Lines<Entry>& lines, std::size_t part) {
    Lines<Real> parts{reinterpret_cast<Real*>(lines.data) + part, 2 * lines.row_stride,
                      lines.strides};
    for (std::ptrdiff_t& stride : parts.strides) stride *= 2;
    return parts;
}

/// A real matrix takes the two parts of complex lines one after the other. A line that fails may
/// then have one part written.
template <class T>
LineOutcome solve_possible_lines(const BandSystems<T>& systems,
                                 const LineValues<std::complex<T>>& values,
                                 const LineRequest& request) {
    const auto solve_part = [&](std::size_t part) {
        return solve_possible_lines<T>(
            systems, LineValues<T>{part_of<const T>(values.rhs, part), part_of<T>(values.x, part)},
            request);
    };
    LineOutcome outcome = solve_part(0);
    if (outcome.failed > 0 && outcome.first == LineIndex{} && request.statuses.empty())
        return outcome;
    const LineOutcome second = solve_part(1);
    const auto number = [&](const LineOutcome& own) {
        return number_of_line(systems.grid, own.first, request.counts_as_fortran);
    };
    if (outcome.failed == 0 || (second.failed > 0 && number(second) < number(outcome)))
        outcome = second;
    if (!request.statuses.empty())
        outcome.failed = request.statuses.size() - static_cast<std::size_t>(std::ranges::count(
                                                       request.statuses, SolveStatus::solved));
    return outcome;
}

/// Whether no line can fail, by the size of all right-hand sides together.
template <class T, class Value>
bool cannot_fail(const BandSystems<T>& systems, const Lines<const Value>& rhs) {
    if (systems.shared == nullptr) return false;
    using Real = RealOf<T>;
    double size = 0;
    for_each_run(systems.grid, rhs,
                 [&](const Value* first, std::ptrdiff_t stride, std::size_t count) {
                     const auto* parts = reinterpret_cast<const Real*>(first);
                     if (stride == 1) {
                         size += band_kernels<Real>().sum_of_sizes(parts, count * parts_of<Value>);
                         return;
                     }
                     for (std::size_t k = 0; k < count; ++k)
                         size += std::abs(std::real(first[offset_of(k, stride)])) +
                                 std::abs(std::imag(first[offset_of(k, stride)]));
                 });
    return systems.shared->cannot_fail(size);
}

}  // namespace

template <class T, class Value>
LineOutcome solve_lines(const BandSystems<T>& systems, const LineValues<Value>& values,
                        const LineRequest& request) {
    constexpr bool has_two_parts = !std::is_same_v<T, Value>;
    const bool has_statuses = !request.statuses.empty();
    const bool may_spoil = has_statuses ? has_two_parts
                                        : values.x.data == values.rhs.data &&
                                              (has_two_parts || systems.grid.count() > 1);
    if (!may_spoil || cannot_fail(systems, values.rhs))
        return solve_possible_lines<T>(systems, values, request);
    const LineBackup<Value> backup(systems.grid, values.x);
    try {
        const LineOutcome outcome = solve_possible_lines<T>(systems, values, request);
        if (outcome.failed > 0) {
            backup.restore([&](const LineIndex& index) {
                return !has_statuses ||
                       request.statuses[number_of_line(
                           systems.grid, index, request.counts_as_fortran)] != SolveStatus::solved;
            });
        }
        return outcome;
    } catch (...) {
        backup.restore([](const LineIndex&) { return true; });
        throw;
    }
}

#define STRIPWISE_INSTANTIATE(T, Value)                                               \
    template LineOutcome solve_lines(const BandSystems<T>&, const LineValues<Value>&, \
                                     const LineRequest&);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
