#include "solve/short.hpp"

#include "solve/whole.hpp"

namespace stripwise::detail {
namespace {

template <class T>
using ShortArray = InlineVector<T, 4096 / sizeof(T)>;

template <class T>
ShortOutcome outcome_of(const System<T>& system, const Findings& findings) {
    if (!findings.finite) return ShortOutcome::undecided;
    return findings.may_be_singular && system.is_singular() ? ShortOutcome::singular
                                                            : ShortOutcome::solved;
}

template <class T, class Value>
ShortOutcome solve_open(const System<T>& system, const Value* rhs, Value* x) {
    constexpr std::size_t parts = parts_of<Value> / parts_of<T>;
    ShortArray<T> ratios(SolveKernels<T>::serial_workspace(system.size()));
    Findings findings;
    findings.add(solve_kernels<T>().solve_serially[parts - 1](
        system.rows(0, system.size()), ratios.data(), columns_of<T>(rhs, x).data()));
    if (findings.grows && may_be_tiny(system.rows(0, system.size()), rhs))
        return ShortOutcome::undecided;
    return outcome_of(system, findings);
}

/// The last unknown is held back. The others are a solution without it, plus it times a spike.
template <class T>
ShortOutcome solve_ring(const System<T>& system, const T* rhs, T* x) {
    const std::size_t last = system.size() - 1;
    const T zero{};
    ShortArray<T> ratios(SolveKernels<T>::serial_workspace(last)), spike(last);
    const Column<T> columns[2] = {{{rhs}, x}, {{&zero, 1, 1}, spike.data(), 0}};
    const auto gauges =
        solve_kernels<T>().solve_serially[1](system.rows(0, last), ratios.data(), columns);
    const T lower = system.lower(last), upper = system.upper(last);
    const T from_above = product(lower, spike[last - 1]), from_below = product(upper, spike[0]);
    const T pivot = system.diagonal(last) + from_above + from_below;
    const T held = x[last] =
        (rhs[last] - product(lower, x[last - 1]) - product(upper, x[0])) / pivot;
    for (std::size_t i = 0; i < last; ++i) x[i] += product(spike[i], held);

    const auto residuals =
        solve_kernels<T>().measure(system.rows(0, last + 1), {rhs, held, x[0]}, x, nullptr);
    const Standing standing = standing_of<T>(residuals, residuals.solution);
    if (standing.componentwise || (standing.tolerable && !system.dominance()))
        return outcome_of(system, {.may_be_singular = !(residuals.least_dominance > 0)});
    return gauges.fault == 0 && is_finite(pivot) && system.is_singular() ? ShortOutcome::singular
                                                                         : ShortOutcome::undecided;
}

}  // namespace

template <class T, class Value>
ShortOutcome solve_if_short(const System<T>& system, const Value* rhs, Value* x) {
    const std::size_t n = system.size();
    // A pair of columns in one serial pass beats two passes by strips, at any length.
    if (n >= shortest_system_for_strips && std::is_same_v<T, Value>) return ShortOutcome::undecided;
    ShortArray<Value> apart(x == rhs ? n : 0);
    Value* target = x == rhs ? apart.data() : x;
    ShortOutcome outcome = ShortOutcome::undecided;
    if (system.is_open_and_whole()) {
        outcome = solve_open(system, rhs, target);
    } else if constexpr (std::is_same_v<T, Value>) {
        if (n > 1) outcome = solve_ring(system, rhs, target);
    }
    if (outcome == ShortOutcome::solved && x == rhs) std::copy_n(target, n, x);
    return outcome;
}

#define STRIPWISE_INSTANTIATE(T, Value) \
    template ShortOutcome solve_if_short(const System<T>&, const Value*, Value*);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
