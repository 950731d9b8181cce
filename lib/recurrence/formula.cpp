// The library's side of the calls on a formula. Each describes it, and hands it on.
#include "recurrence/run.hpp"
#include "stripwise/lanes/formula_calls.hpp"

namespace stripwise::detail {

using namespace recurrence;

namespace {

template <class T>
void check_apart_from_arrays(const char* name, std::span<T> x, const ComputedSteps<T>& steps) {
    for (const Memory array : std::span(steps.arrays, steps.array_count))
        check_apart(name, x, "an array of the formula",
                    std::span(static_cast<const std::byte*>(array.data), array.bytes));
}

}  // namespace

void reject_formula_steps(std::size_t steps, int digits) {
    check_steps("the formula", steps);
    reject("the formula has ", steps, " steps; expected at most 2^", digits,
           ", beyond which its type cannot number them exactly");
}

template <class T>
LastValues<T> run_formula(const ComputedSteps<T>& steps, const LastValues<T>& start,
                          const Options& options) {
    check_start_exponent(start.exponent);
    return find_last_pair(describe(steps), start, options);
}

template <class T>
void run_formula(const ComputedSteps<T>& steps, T x0, T x1, std::span<T> x,
                 const Options& options) {
    check_apart_from_arrays("x", x, steps);
    find_all(describe(steps), {{x0, x1}, 0}, x, options);
}

template <class T>
void run_formula(const ComputedSteps<T>& steps, T x0, T x1, std::span<T> mantissas,
                 std::span<std::int64_t> exponents, const Options& options) {
    check_apart_from_arrays("mantissas", mantissas, steps);
    find_scaled(describe(steps), {{x0, x1}, 0}, mantissas, exponents, options);
}

#define STRIPWISE_INSTANTIATE(T)                                                            \
    template LastValues<T> run_formula(const ComputedSteps<T>&, const LastValues<T>&,       \
                                       const Options&);                                     \
    template void run_formula(const ComputedSteps<T>&, T, T, std::span<T>, const Options&); \
    template void run_formula(const ComputedSteps<T>&, T, T, std::span<T>,                  \
                              std::span<std::int64_t>, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
