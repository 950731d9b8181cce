#include "solve/solver.hpp"

#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace {

[[noreturn]] void fail_to_stay_finite() {
    fail("the matrix is singular to working precision, or the solution overflows");
}

template <class T>
SystemReport<RealOf<T>> eliminate(const Tridiagonal<T>& m, const T* rhs, T* workspace) {
    const auto table = [](const T* data) { return Table2D<const T>{data, 1, 0}; };
    return kernels<SolveKernels<T>>().solve_serially(
        {table(m.lower().data()), table(m.diagonal().data()), table(m.upper().data()), table(rhs),
         m.size()},
        workspace);
}

/// The same on a copy of norm 1, for entries so large or small that their inverses are out of
/// range.
template <class T>
SystemReport<RealOf<T>> eliminate_rescaled(const Tridiagonal<T>& m, std::span<const T> rhs,
                                           T* workspace) {
    const std::span<const T> originals[4] = {m.lower(), m.diagonal(), m.upper(), rhs};
    double largest = 0;
    for (std::size_t k = 0; k < 3; ++k) {
        for (const T entry : originals[k]) largest = std::max<double>(largest, magnitude(entry));
    }
    std::vector<T> copies[4];
    for (std::size_t k = 0; k < 4; ++k) {
        for (const T entry : originals[k])
            copies[k].push_back(times_power_of_two(entry, -binary_exponent(largest)));
    }
    return eliminate<T>({copies[0], copies[1], copies[2]}, copies[3].data(), workspace);
}

}  // namespace

template <class T>
Buffer<T> solve_serially(const System<T>& system, const char* name, std::span<const T> rhs) {
    Buffer<T> workspace(workspace_per_row * system.size());
    const auto report = eliminate(system.m, rhs.data(), workspace.data());
    if (!is_suspect<T>(system.size(), report)) return workspace;
    system.check_finite_with(name, rhs);
    system.check_nonsingular();
    if (report.fault == 0 || eliminate_rescaled(system.m, rhs, workspace.data()).fault == 0)
        return workspace;
    fail_to_stay_finite();
}

template <class T>
auto StripSolver<T>::factor(bool keeps_factors, const char* name, std::span<const T> rhs,
                            std::span<T> x, int threads) -> Solution {
    Solution solution;
    for (const Method method : {Method::direct, Method::pivoted}) {
        if (!partition_.emplace(system_, method, keeps_factors, rhs, x, threads, solution)
                 .is_sound())
            continue;
        if (partition_->may_be_singular()) system_.check_nonsingular();
        return solution;
    }
    partition_.reset();
    system_.check_finite_with(name, rhs);
    system_.check_nonsingular();
    return {{}, {.fault = NAN}};
}

template <class T>
void StripSolver<T>::solve_once(const System<T>& system, const char* name, std::span<const T> rhs,
                                std::span<T> x, int threads) {
    if (system.total_rows == 0) return;
    if (system.is_open_and_whole() && system.size() < shortest_system_for_strips) {
        std::copy_n(solve_serially(system, name, rhs).data(), x.size(), x.begin());
        return;
    }
    StripSolver solver(system);
    Solution solution = solver.factor(false, name, rhs, x, threads);
    solver.commit(solver.prepare(std::move(solution), {name, 0}, rhs, x, threads), rhs, x, threads);
}

template <class T>
StripSolver<T>::StripSolver(const System<T>& system, int threads) : system_(system) {
    // Any right-hand side will do for the first pass.
    if (system.total_rows > 0) factor(true, "diagonal", system.m.diagonal(), {}, threads);
}

template <class T>
auto StripSolver<T>::prepare(Solution solution, Label label, std::span<const T> rhs, std::span<T> x,
                             int threads) const -> Prepared {
    const BlockReport& first = solution.report;
    if (!(first.fault == 0)) {
        system_.check_finite_with(label.name, rhs, label.offset);
    } else if (partition_->method() == Method::direct) {
        // x is the sum of a few bounded terms, so it cannot overflow if they are well short of it.
        if (first.solution < std::numeric_limits<RealOf<T>>::max() / 16)
            return {std::move(solution), {}};
    } else {
        const bool in_place = x.data() == rhs.data();
        const BlockReport second = partition_->over_all_peers(
            partition_->finish(solution, rhs, in_place ? std::span<T>{} : x, threads));
        const double size = std::max(first.solution, second.solution) + second.fault;
        if (backward_error(second.residual, first.norm, size, first.source) + second.fault <=
            accepted_backward_error<T>) {
            return in_place ? Prepared{std::move(solution), {}} : Prepared{};
        }
        if (auto refined = refine(*partition_, solution, rhs, threads))
            return {{}, std::move(*refined)};
    }
    return {{}, solve_slowly(rhs, threads)};
}

template <class T>
void StripSolver<T>::commit(const Prepared& prepared, std::span<const T> rhs, std::span<T> x,
                            int threads) const {
    if (prepared.solution) partition_->finish(*prepared.solution, rhs, x, threads);
    if (prepared.values.size() > 0) std::copy_n(prepared.values.data(), x.size(), x.begin());
}

template <class T>
std::optional<Buffer<T>> StripSolver<T>::refine(const Partition<T>& partition,
                                                const Solution& first, std::span<const T> rhs,
                                                int threads) const {
    Buffer<T> x, residual;
    system_.peers->together([&] {
        x = Buffer<T>(rhs.size());
        residual = Buffer<T>(rhs.size());
    });
    const auto finish = [&](const Solution& solution, std::span<const T> from, std::span<T> to) {
        return solution.report.fault == 0 &&
               partition.over_all_peers(partition.finish(solution, from, to, threads)).fault == 0;
    };
    if (!finish(first, rhs, x.span())) return std::nullopt;
    Pair<T> outside = first.outside();
    for (int round = 0;; ++round) {
        const double error = system_.backward_error(rhs, x.span(), outside, residual.span());
        if (error <= accepted_backward_error<T>) return x;
        if (round == 2 || std::isnan(error)) return std::nullopt;
        const Solution correction = partition.find_joints(residual.span(), {}, threads);
        if (!finish(correction, residual.span(), residual.span())) return std::nullopt;
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += residual[i];
        for (std::size_t k = 0; k < 2; ++k) outside[k] += correction.outside()[k];
    }
}

template <class T>
Buffer<T> StripSolver<T>::solve_slowly(std::span<const T> rhs, int threads) const {
    if (system_.is_open_and_whole()) return solve_serially(system_, "rhs", rhs);
    Solution solution;
    const Partition<T> rows(system_, Method::by_rows, false, rhs, {}, threads, solution);
    auto refined = refine(rows, solution, rhs, threads);
    if (!refined) fail_to_stay_finite();
    return std::move(*refined);
}

template <class T>
void StripSolver<T>::solve(std::span<const T> rhs, std::span<T> x, Columns columns,
                           int threads) const {
    if (system_.total_rows == 0) return;
    const std::size_t n = system_.size();
    const auto column = [&](auto array, std::size_t k) {
        return n == 0 ? array.first(0) : array.subspan(k * columns.leading_dimension, n);
    };
    // In place, nothing is written until every column is sure to succeed.
    const bool in_place = x.data() == rhs.data();
    std::vector<Prepared> waiting;
    for (std::size_t k = 0; k < columns.count; ++k) {
        Solution solution = partition_
                                ? partition_->find_joints(column(rhs, k), column(x, k), threads)
                                : Solution{{}, {.fault = NAN}};
        Prepared prepared = prepare(std::move(solution), {"rhs", k * columns.leading_dimension},
                                    column(rhs, k), column(x, k), threads);
        if (in_place && k + 1 < columns.count) {
            waiting.push_back(std::move(prepared));
        } else {
            commit(prepared, column(rhs, k), column(x, k), threads);
        }
    }
    for (std::size_t k = 0; k < waiting.size(); ++k)
        commit(waiting[k], column(rhs, k), column(x, k), threads);
}

#define STRIPWISE_INSTANTIATE(T)   \
    template class StripSolver<T>; \
    template Buffer<T> solve_serially(const System<T>&, const char*, std::span<const T>);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
