// The public calls for a batch, which is lines with one other axis.
#include "solve/lines/batch.hpp"

#include "lines/batch.hpp"
#include "solve/lines/factors.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

constexpr std::size_t most_copied_batch_bytes = 1 << 20;

template <class T>
LineSystems<T> systems_of(const TridiagonalBatch<T>& batch) {
    const BatchShape shape = batch.shape();
    const Lines<const T> diagonal = lines_or_shared(batch.diagonal(), shape.size, shape);
    if (shape.size == 1) return {grid_of(shape), diagonal, diagonal, diagonal};
    return {grid_of(shape), lines_or_shared(batch.lower(), shape.size - 1, shape).from_row(-1),
            diagonal, lines_or_shared(batch.upper(), shape.size - 1, shape)};
}

/// Whether every system is so dominant that none can fail.
template <class T, class Value>
bool is_dominant(const LineSystems<T>& systems, const Lines<const Value>& rhs) {
    if constexpr (is_complex<Value>) {
        return false;
    } else {
        const LineMatrices<T> all{systems.lower.from({}), systems.diagonal.from({}),
                                  systems.upper.from({}), systems.grid.rows, false};
        return kernels<LineMatrixKernels<T>>().cannot_fail(all, rhs.from({}), systems.grid.count());
    }
}

/// Returns how many systems failed. Without statuses, a failure throws.
template <class T, class Value>
std::size_t check_and_solve_batch(const TridiagonalBatch<T>& batch, std::span<const Value> rhs,
                                  std::span<Value> x, std::optional<std::span<SolveStatus>> wanted,
                                  const Options& options) try {
    const QuietArithmetic quiet;
    const auto [n, count, storage] = batch.shape();
    check_solve_options(options);
    check_length("rhs", rhs.size(), n * count);
    check_length("x", x.size(), rhs.size());
    check_solution_array(batch.lower(), batch.diagonal(), batch.upper(), rhs, x);
    if (wanted) check_length("statuses", wanted->size(), count);
    const std::span<SolveStatus> statuses = wanted.value_or(std::span<SolveStatus>{});
    std::ranges::fill(statuses, SolveStatus::solved);
    return x.empty() ? 0 : solve_batch(batch, rhs, x, {options.threads, statuses}).failed;
}
STRIPWISE_NAME_SHORTAGE("a batch of systems")

}  // namespace

template <class T, class Value>
LineOutcome detail::solve_batch(const TridiagonalBatch<T>& batch, std::span<const Value> rhs,
                                std::span<Value> x, const LineRequest& request) {
    const BatchShape shape = batch.shape();
    const LineSystems<T> systems = systems_of(batch);
    std::optional<SharedFactors<T>> shared;
    if (systems.is_shared() && shape.count > 1) shared.emplace(systems);
    const auto solve_into = [&](Value* target) {
        const LineValues<Value> values{lines_of(rhs.data(), shape.size, shape),
                                       lines_of(target, shape.size, shape)};
        const LineOutcome outcome =
            solve_lines(systems, shared ? &shared->known() : nullptr, values, request);
        if (outcome.failed > 0 && request.statuses.empty())
            report_line_failure(outcome, systems, values.rhs,
                                {"system " + std::to_string(outcome.first[0]), false, true});
        return outcome;
    };
    if (x.data() != rhs.data() || !request.statuses.empty() || shape.count == 1)
        return solve_into(x.data());

    // In place, a late system may fail after others are written. So may a long one that is solved
    // alone, for lack of memory. A bound or a dry run rules that out, or else x is copied. A small
    // copy is faster than a dry run, but short systems must allocate nothing.
    const bool is_short = shape.size <= most_rows_inline;
    const LineProblem problem{shape.size, shape.count, shape.storage == Storage::contiguous,
                              systems.is_shared()};
    const bool in_lanes =
        request.method.value_or(plan(problem, tuning().solve)) == LineMethod::in_lanes;
    if (in_lanes && (shared ? shared->cannot_fail(rhs)
                            : is_dominant(systems, lines_of(rhs.data(), shape.size, shape))))
        return solve_into(x.data());
    if (is_short || (in_lanes && x.size_bytes() > most_copied_batch_bytes)) {
        if (solve_into(nullptr).alone == 0 || is_short) return solve_into(x.data());
    }
    Buffer<Value> copy(x.size());
    const LineOutcome outcome = solve_into(copy.data());
    std::copy_n(copy.data(), copy.size(), x.begin());
    return outcome;
}

template <Number T>
void TridiagonalBatch<T>::check_lengths() const {
    const std::size_t n = shape_.size;
    check_shape(shape_, "systems");
    const std::size_t matrices = diagonal_.size() == n ? 1 : shape_.count;
    if (diagonal_.size() != matrices * n) {
        reject("diagonal has ", diagonal_.size(), " entries; expected ", shape_.count * n, ", or ",
               n, " for a shared matrix");
    }
    check_length("lower", lower_.size(), n == 0 ? 0 : matrices * (n - 1));
    check_length("upper", upper_.size(), lower_.size());
}

template <class T>
void solve(const TridiagonalBatch<T>& batch, Input<T> rhs, Output<T> x, const Options& options) {
    check_and_solve_batch(batch, rhs, x, {}, options);
}

template <class T>
void solve(const TridiagonalBatch<T>& batch, ComplexInput<T> rhs, ComplexOutput<T> x,
           const Options& options) {
    check_and_solve_batch<T, std::complex<T>>(batch, rhs, x, {}, options);
}

template <class T>
std::size_t solve_each(const TridiagonalBatch<T>& batch, Input<T> rhs, Output<T> x,
                       std::span<SolveStatus> statuses, const Options& options) {
    return check_and_solve_batch(batch, rhs, x, statuses, options);
}

template <class T>
std::size_t solve_each(const TridiagonalBatch<T>& batch, ComplexInput<T> rhs, ComplexOutput<T> x,
                       std::span<SolveStatus> statuses, const Options& options) {
    return check_and_solve_batch<T, std::complex<T>>(batch, rhs, x, statuses, options);
}

#define STRIPWISE_INSTANTIATE(T, Rhs, X)                                           \
    template void solve(const TridiagonalBatch<T>&, Rhs<T>, X<T>, const Options&); \
    template std::size_t solve_each(const TridiagonalBatch<T>&, Rhs<T>, X<T>,      \
                                    std::span<SolveStatus>, const Options&);
#define STRIPWISE_INSTANTIATE_OWN(T)    \
    template class TridiagonalBatch<T>; \
    STRIPWISE_INSTANTIATE(T, Input, Output)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE_OWN)
STRIPWISE_INSTANTIATE(float, ComplexInput, ComplexOutput)
STRIPWISE_INSTANTIATE(double, ComplexInput, ComplexOutput)
#undef STRIPWISE_INSTANTIATE_OWN
#undef STRIPWISE_INSTANTIATE
#define STRIPWISE_INSTANTIATE(T, Value)                                                          \
    template LineOutcome detail::solve_batch(const TridiagonalBatch<T>&, std::span<const Value>, \
                                             std::span<Value>, const LineRequest&);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
