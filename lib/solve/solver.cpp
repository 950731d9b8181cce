#include "solve/solver.hpp"

#include "solve/rotations.hpp"

namespace stripwise::detail {
namespace {

/// A solve in place must know that it will succeed before it writes. Up to this size it solves
/// into another array, and beyond it makes one more pass instead.
constexpr std::size_t most_copied_bytes = 1 << 19;

/// Returns false, and leaves x as it was, if the system needs a closer look.
template <class T>
bool solve_if_short(const System<T>& system, std::span<const T> rhs, std::span<T> x) {
    const std::size_t n = system.size();
    if (n >= shortest_system_for_strips || !system.is_open_and_whole()) return false;
    RealOf<T> parts[2 * shortest_system_for_strips * parts_of<T>];  // as T they would be zeroed
    T *ratios = reinterpret_cast<T*>(parts), *values = ratios + n;
    Findings findings;
    findings.add(solve_kernels<T>().eliminate(system.rows(0, n), nullptr, ratios, nullptr,
                                              {rhs.data()}, values));
    if (!findings.finite || findings.may_be_singular) return false;
    std::copy_n(values, n, x.begin());
    return true;
}

/// Calls solve(x apart from rhs, or null), for a result that x must take in the end.
template <class T, class Solve>
void solve_apart(std::span<const T> rhs, std::span<T> x, Columns columns, std::size_t n,
                 const Solve& solve) {
    if (x.data() != rhs.data()) return solve(x.data());
    if (n == 0 || columns.count == 0) return solve(nullptr);
    const std::size_t size = (columns.count - 1) * columns.leading_dimension + n;
    if (size * sizeof(T) > most_copied_bytes) return solve(nullptr);
    Buffer<T> apart(size);
    solve(apart.data());
    for (std::size_t first = 0; first < size; first += columns.leading_dimension)
        std::copy_n(&apart[first], n, &x[first]);
}

}  // namespace

template <class T>
void StripSolver<T>::rule_out_singularity(const Findings& findings, const Named& rhs) {
    if (proved_nonsingular_ || (findings.finite && !findings.may_be_singular)) return;
    if (!findings.finite) system_.check_finite_with(rhs.name, rhs.values);
    system_.check_nonsingular();
    proved_nonsingular_ = true;
}

template <class T>
std::optional<CheckedSolution<T>> StripSolver<T>::factor_strips(bool keeps, const Named& rhs, T* x,
                                                                int threads) {
    if (system_.total_rows < shortest_system_for_strips) return std::nullopt;
    std::optional<CheckedSolution<T>> solution;
    const auto attempt = [&](Method method, std::size_t length, bool solves) {
        solution = partition_.emplace(system_, method, length, keeps)
                       .factor(solves, rhs.values, x, threads);
        if (!partition_->is_sound()) return false;
        rule_out_singularity(partition_->findings(), rhs);
        return solution.has_value() || (!solves && partition_->findings().finite);
    };
    if (attempt(Method::direct, direct_strip_length, !keeps)) return solution;
    // Where direct strips were sound, and failed all the same, pivots would not help.
    const bool needs_pivots = !partition_->is_sound() || !partition_->findings().finite;
    for (const std::size_t length : pivoted_strip_lengths) {
        if (!needs_pivots) break;
        if (attempt(Method::pivoted, length, true)) return solution;
        if (!partition_->is_sound() || system_.total_rows < 64 * length) break;
    }
    partition_.reset();
    return std::nullopt;
}

template <class T>
void StripSolver<T>::factor_whole(const Named& rhs) {
    rule_out_singularity(whole_.emplace(system_).findings(), rhs);
}

template <class T>
CheckedSolution<T> StripSolver<T>::solve_whole(const Named& rhs, T* x) const {
    const std::size_t n = system_.size();
    CheckedSolution<T> solution;
    if (x == nullptr) x = solution.patches.emplace_back(Patch<T>{0, Buffer<T>(n)}).values.data();
    if (whole_ ? whole_->solve(rhs.values, {x, n})
               : WholeSolver<T>(system_).solve(rhs.values, {x, n})) {
        return solution;
    }
    system_.check_finite_with(rhs.name, rhs.values, rhs.offset);
    if (solve_rescaled<T>(system_, rhs.values, {x, n})) return solution;
    fail("the matrix is singular to working precision, or the solution overflows");
}

template <class T>
void StripSolver<T>::write(std::span<const CheckedSolution<T>> solutions, std::span<T> x,
                           std::size_t distance, int threads) const {
    if (system_.size() == 0) return;
    if (partition_) partition_->write_strips(solutions, x.data(), distance, threads);
    for (std::size_t k = 0; k < solutions.size(); ++k) solutions[k].write_patches(&x[k * distance]);
}

template <class T>
void StripSolver<T>::solve_once(const System<T>& system, const char* name, std::span<const T> rhs,
                                std::span<T> x, int threads) {
    if (system.total_rows == 0 || solve_if_short(system, rhs, x)) return;
    StripSolver solver(system);
    solve_apart(rhs, x, {1, x.size()}, x.size(), [&](T* apart) {
        auto solution = solver.factor_strips(false, {rhs, name}, apart, threads);
        if (!solution) {
            solver.factor_whole({rhs, name});
            solution = solver.solve_whole({rhs, name}, apart);
        }
        if (apart == nullptr) solver.write({&*solution, 1}, x, 0, threads);
    });
}

template <class T>
StripSolver<T>::StripSolver(const System<T>& system, int threads) : system_(system) {
    if (system.total_rows == 0) return;
    // Any right-hand side will do for trying out the strips.
    const Named trial{system.m.diagonal(), "diagonal"};
    factor_strips(true, trial, nullptr, threads);
    if (!partition_) factor_whole(trial);
}

template <class T>
void StripSolver<T>::solve(std::span<const T> rhs, std::span<T> x, Columns columns,
                           int threads) const {
    if (system_.total_rows == 0) return;
    const std::size_t n = system_.size(), distance = n == 0 ? 0 : columns.leading_dimension;
    solve_apart(rhs, x, columns, n, [&](T* apart) {
        std::vector<CheckedSolution<T>> waiting;
        for (std::size_t k = 0; k < columns.count; ++k) {
            const Named column{rhs.subspan(k * distance, n), "rhs", k * distance};
            T* target = apart == nullptr ? nullptr : apart + column.offset;
            auto solution =
                partition_ ? partition_->solve(column.values, target, threads) : std::nullopt;
            if (!solution) solution = solve_whole(column, target);
            if (apart == nullptr) waiting.push_back(std::move(*solution));
        }
        if (!waiting.empty()) write(waiting, x, distance, threads);
    });
}

#define STRIPWISE_INSTANTIATE(T) template class StripSolver<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
