// The public `solve` and `solve_each` for bands.
#include "band/solve/sides.hpp"
#include "support/access.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// Returns how many lines failed. Without statuses, a failure throws.
template <class T, class Value>
std::size_t solve_sides(const AnyBand<T>& band, const Sides<Value>& sides, Statuses statuses,
                        const Options& options) try {
    const QuietArithmetic quiet;
    check_solve_options(options);
    const bool counts_as_fortran = Access::options(band).counts_as_fortran;
    const LineRequest request = checked_request(sides.grid, statuses, counts_as_fortran, options);
    if (sides.is_empty()) return 0;
    const BandLines<T> lines = lines_of(band, sides.axis);
    const bool is_one_solve = sides.grid.count() == 1 && std::is_same_v<T, Value>;
    LineOutcome outcome;
    if (is_one_solve && !statuses) {
        if constexpr (std::is_same_v<T, Value>) {
            const BandColumn<T> column{sides.values.rhs.from({}), sides.values.x.from({})};
            outcome.failure = solve_once(plan(describe(lines.first), tuning().band), lines.first,
                                         column, options.threads)
                                  .failure;
        }
    } else if (is_one_solve || lines.strides != LineStrides{}) {
        outcome = solve_lines<T, Value>(BandSystems<T>{sides.grid, nullptr, &lines}, sides.values,
                                        request);
    } else if (const FactoredBand<T> factors(lines.first);
               factors.failure() == SolveFailure::none) {
        outcome = solve_lines<T, Value>(BandSystems<T>{sides.grid, &factors, nullptr}, sides.values,
                                        request);
    } else {
        outcome = {.failed = sides.grid.count(), .failure = factors.failure()};
        std::ranges::fill(request.statuses, status_of(outcome.failure));
    }
    if (outcome.failure != SolveFailure::none && !statuses)
        report_first_failure(outcome, sides, counts_as_fortran,
                             [&](const LineIndex& index) { check_finite(band, lines.at(index)); });
    return outcome.failed;
}
STRIPWISE_NAME_SHORTAGE("a band system")

template <class T, class Value>
void solve_column(const AnyBand<T>& band, std::span<const Value> rhs, std::span<Value> x,
                  const Options& options) {
    const Sides<Value> sides = checked_sides(size_of_one(band), rhs, x);
    check_output({"x", ArrayView<Value>(x)}, nullptr, {{"ab", band.ab()}});
    solve_sides(band, sides, {}, options);
}

template <class T, class Value>
std::size_t solve_along(const AnyBand<T>& band, const ArrayView<const Value>& rhs,
                        const ArrayView<Value>& x, std::size_t axis, Statuses statuses,
                        const Options& options) {
    return solve_sides(band, checked_sides(extents_of(band), rhs, x, axis, {{"ab", band.ab()}}),
                       statuses, options);
}

}  // namespace

template <class T>
void solve(const AnyBand<T>& band, Input<T> rhs, Output<T> x, const Options& options) {
    solve_column(band, rhs, x, options);
}

template <class T>
void solve(const AnyBand<T>& band, ComplexInput<T> rhs, ComplexOutput<T> x,
           const Options& options) {
    solve_column<T, std::complex<T>>(band, rhs, x, options);
}

template <class T>
void solve(const AnyBand<T>& band, InputView<T> rhs, OutputView<T> x, std::size_t axis,
           const Options& options) {
    solve_along(band, rhs, x, axis, {}, options);
}

template <class T>
void solve(const AnyBand<T>& band, InputView<ComplexOf<T>> rhs, OutputView<ComplexOf<T>> x,
           std::size_t axis, const Options& options) {
    solve_along(band, rhs, x, axis, {}, options);
}

template <class T>
std::size_t solve_each(const AnyBand<T>& band, InputView<T> rhs, OutputView<T> x, std::size_t axis,
                       std::span<SolveStatus> statuses, const Options& options) {
    return solve_along(band, rhs, x, axis, statuses, options);
}

template <class T>
std::size_t solve_each(const AnyBand<T>& band, InputView<ComplexOf<T>> rhs,
                       OutputView<ComplexOf<T>> x, std::size_t axis,
                       std::span<SolveStatus> statuses, const Options& options) {
    return solve_along(band, rhs, x, axis, statuses, options);
}

#define STRIPWISE_INSTANTIATE(T, Value)                                                      \
    template void solve(const AnyBand<T>&, InputView<Value>, OutputView<Value>, std::size_t, \
                        const Options&);                                                     \
    template std::size_t solve_each(const AnyBand<T>&, InputView<Value>, OutputView<Value>,  \
                                    std::size_t, std::span<SolveStatus>, const Options&);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE
#define STRIPWISE_INSTANTIATE(T) \
    template void solve(const AnyBand<T>&, Input<T>, Output<T>, const Options&);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE
template void solve(const AnyBand<float>&, ComplexInput<float>, ComplexOutput<float>,
                    const Options&);
template void solve(const AnyBand<double>&, ComplexInput<double>, ComplexOutput<double>,
                    const Options&);

}  // namespace stripwise
