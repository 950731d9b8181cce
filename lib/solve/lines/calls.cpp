// The public calls for the lines of an array: they check their arguments, and hand over to
// solver.hpp.
#include "lines/views.hpp"
#include "solve/lines/factors.hpp"
#include "solve/lines/failures.hpp"
#include "stripwise/lines.hpp"
#include "support/access.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// What a solve must know of its matrices to check its views and to name a line.
struct LinesShape {
    ViewLayout extents;  ///< Those of the diagonals, or of one line if all have rank 1.
    std::size_t axis;
    LineOptions options;

    /// The line is one of an array of this rank.
    LineNames names_of(const LineIndex& index, std::size_t rank) const {
        return {place_of_line(index, rank, axis, options.counts_as_fortran),
                options.counts_as_fortran, options.has_short_off_diagonals};
    }
};

template <class T>
LinesShape checked_shape(const TridiagonalLines<T>& lines) {
    const LineOptions& options = Access::options(lines);
    NamedView lower("lower", lines.lower()), upper("upper", lines.upper());
    const NamedView diagonal("diagonal", lines.diagonal());
    if (options.has_short_off_diagonals) {
        if (options.is_periodic) reject("periodic lines need n entries in lower and in upper");
        const auto own_axis = [&](const NamedView& view) {
            return view.layout.rank == 1 ? 0 : lines.axis();
        };
        for (const NamedView& view : {diagonal, lower, upper}) check_axis(view, own_axis(view));
        const bool has_rows = diagonal.layout.extents[own_axis(diagonal)] > 0;
        for (NamedView* view : {&lower, &upper})
            view->layout.extents[own_axis(*view)] += has_rows ? 1 : 0;
    }
    return {check_coefficients({diagonal, lower, upper}, lines.axis()), lines.axis(), options};
}

/// The grid must have a row and a line.
template <class T>
LineSystems<T> systems_of(const TridiagonalLines<T>& lines, const LineGrid& grid) {
    const std::size_t axis = lines.axis();
    const Lines<const T> diagonal = lines_of(lines.diagonal(), axis);
    if (grid.rows == 1 && !lines.is_periodic()) return {grid, diagonal, diagonal, diagonal};
    const bool is_short = Access::options(lines).has_short_off_diagonals;
    return {grid, lines_of(lines.lower(), axis).from_row(is_short ? -1 : 0), diagonal,
            lines_of(lines.upper(), axis), lines.is_periodic()};
}

/// One call's right-hand sides and solutions, with their checks.
template <class Value>
class LineCall {
public:
    /// x must not overlap `matrices`.
    LineCall(const LinesShape& shape, const ArrayView<const Value>& rhs, const ArrayView<Value>& x,
             std::initializer_list<NamedView> matrices, Statuses statuses, const Options& options)
        : shape_(shape), rank_(x.rank()), throws_(!statuses) {
        const NamedView sides("rhs", rhs), solutions("x", x);
        check_solve_options(options);
        check_suits_coefficients(sides, shape.extents, shape.axis);
        check_extents(solutions, sides.layout);
        check_output(solutions, &sides, matrices);
        grid_ = grid_of(x.layout(), shape.axis);
        values_ = {lines_of(rhs, shape.axis), lines_of(x, shape.axis)};
        request_ = checked_request(grid_, statuses, shape.options.counts_as_fortran, options);
    }

    const LineGrid& grid() const { return grid_; }
    bool is_empty() const { return grid_.rows == 0 || grid_.count() == 0; }

    /// Returns how many lines failed. Without statuses, a failure throws.
    template <class T>
    std::size_t solve(const LineSystems<T>& systems, const KnownFactors<T>* factors) const {
        const LineOutcome outcome = solve_lines(systems, factors, values_, request_);
        if (outcome.failed > 0 && throws_)
            report_line_failure(outcome, systems, values_.rhs,
                                shape_.names_of(outcome.first, rank_));
        return outcome.failed;
    }

private:
    const LinesShape& shape_;
    std::size_t rank_;
    bool throws_;
    LineGrid grid_{};
    LineValues<Value> values_{};
    LineRequest request_;
};

template <class T, class Value>
std::size_t check_and_solve_lines(const TridiagonalLines<T>& lines,
                                  const ArrayView<const Value>& rhs, const ArrayView<Value>& x,
                                  Statuses statuses, const Options& options) try {
    const QuietArithmetic quiet;
    const LinesShape shape = checked_shape(lines);
    const LineCall<Value> call(
        shape, rhs, x,
        {{"lower", lines.lower()}, {"diagonal", lines.diagonal()}, {"upper", lines.upper()}},
        statuses, options);
    if (call.is_empty()) return 0;
    const LineSystems<T> systems = systems_of(lines, call.grid());
    if (!systems.is_shared() || call.grid().count() == 1)
        return call.template solve<T>(systems, nullptr);
    return call.solve(systems, &SharedFactors<T>(systems).known());
}
STRIPWISE_NAME_SHORTAGE("the lines of an array")

}  // namespace

template <Number T>
TridiagonalLines<T>::TridiagonalLines(ArrayView<const T> lower, ArrayView<const T> diagonal,
                                      ArrayView<const T> upper, std::size_t axis,
                                      const LineOptions& options)
    : lower_(lower), diagonal_(diagonal), upper_(upper), axis_(axis), options_(options) {
    checked_shape(*this);
}

template <class T>
void solve(const TridiagonalLines<T>& lines, InputView<T> rhs, OutputView<T> x,
           const Options& options) {
    check_and_solve_lines(lines, rhs, x, {}, options);
}

template <class T>
void solve(const TridiagonalLines<T>& lines, InputView<ComplexOf<T>> rhs,
           OutputView<ComplexOf<T>> x, const Options& options) {
    check_and_solve_lines(lines, rhs, x, {}, options);
}

template <class T>
std::size_t solve_each(const TridiagonalLines<T>& lines, InputView<T> rhs, OutputView<T> x,
                       std::span<SolveStatus> statuses, const Options& options) {
    return check_and_solve_lines(lines, rhs, x, statuses, options);
}

template <class T>
std::size_t solve_each(const TridiagonalLines<T>& lines, InputView<ComplexOf<T>> rhs,
                       OutputView<ComplexOf<T>> x, std::span<SolveStatus> statuses,
                       const Options& options) {
    return check_and_solve_lines(lines, rhs, x, statuses, options);
}

template <Number T>
struct LineFactorization<T>::Data {
    Data(const TridiagonalLines<T>& lines, Statuses statuses, const Options& options)
        : shape(checked_shape(lines)) {
        check_solve_options(options);
        const LineGrid grid = grid_of(shape.extents, shape.extents.rank == 1 ? 0 : shape.axis);
        const LineRequest request =
            checked_request(grid, statuses, shape.options.counts_as_fortran, options);
        if (grid.rows == 0 || grid.count() == 0) return;
        if (!stored.emplace(systems_of(lines, grid), options.threads).has_doubts()) return;
        // A matrix that fails with any right-hand side does so with zeros.
        const T zero{};
        const LineValues<T> zeros{{&zero, 0, {}}, {}};
        const LineSystems<T> systems = stored->systems(grid);
        const LineOutcome outcome = solve_lines(systems, &stored->factors(), zeros, request);
        if (outcome.failed > 0 && !statuses)
            report_line_failure(outcome, systems, zeros.rhs,
                                shape.names_of(outcome.first, shape.extents.rank));
    }

    static std::shared_ptr<const Data> make(const TridiagonalLines<T>& lines, Statuses statuses,
                                            const Options& options) try {
        const QuietArithmetic quiet;
        return std::make_shared<const Data>(lines, statuses, options);
    }
    STRIPWISE_NAME_SHORTAGE("a factorization of lines")

    template <class Value>
    std::size_t solve(const ArrayView<const Value>& rhs, const ArrayView<Value>& x,
                      Statuses statuses, const Options& options) const try {
        const QuietArithmetic quiet;
        const LineCall<Value> call(shape, rhs, x, {}, statuses, options);
        return call.is_empty() || !stored
                   ? 0
                   : call.solve(stored->systems(call.grid()), &stored->factors());
    }
    STRIPWISE_NAME_SHORTAGE("the lines of an array")

    LinesShape shape;
    std::optional<StoredLines<T>> stored;  ///< Empty if the matrices are.
};

template <Number T>
LineFactorization<T>::LineFactorization(const TridiagonalLines<T>& lines, const Options& options)
    : data_(Data::make(lines, {}, options)) {}

template <Number T>
LineFactorization<T>::LineFactorization(const TridiagonalLines<T>& lines,
                                        GivenSpan<SolveStatus> statuses, const Options& options)
    : data_(Data::make(lines, std::span<SolveStatus>(statuses), options)) {}

template <Number T>
void LineFactorization<T>::solve(ArrayView<const T> rhs, ArrayView<T> x,
                                 const Options& options) const {
    data_->solve(rhs, x, {}, options);
}

template <Number T>
std::size_t LineFactorization<T>::solve_each(ArrayView<const T> rhs, ArrayView<T> x,
                                             std::span<SolveStatus> statuses,
                                             const Options& options) const {
    return data_->solve(rhs, x, statuses, options);
}

template <Number T>
template <class U>
void LineFactorization<T>::solve(InputView<ComplexOf<U>> rhs, OutputView<ComplexOf<U>> x,
                                 const Options& options) const {
    data_->solve(rhs, x, {}, options);
}

template <Number T>
template <class U>
std::size_t LineFactorization<T>::solve_each(InputView<ComplexOf<U>> rhs,
                                             OutputView<ComplexOf<U>> x,
                                             std::span<SolveStatus> statuses,
                                             const Options& options) const {
    return data_->solve(rhs, x, statuses, options);
}

#define STRIPWISE_INSTANTIATE(T, Value)                                                  \
    template void solve(const TridiagonalLines<T>&, InputView<Value>, OutputView<Value>, \
                        const Options&);                                                 \
    template std::size_t solve_each(const TridiagonalLines<T>&, InputView<Value>,        \
                                    OutputView<Value>, std::span<SolveStatus>, const Options&);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE
#define STRIPWISE_INSTANTIATE(T)        \
    template class TridiagonalLines<T>; \
    template class LineFactorization<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE
#define STRIPWISE_INSTANTIATE(T)                                                                   \
    template void LineFactorization<T>::solve<T>(InputView<ComplexOf<T>>,                          \
                                                 OutputView<ComplexOf<T>>, const Options&) const;  \
    template std::size_t LineFactorization<T>::solve_each<T>(                                      \
        InputView<ComplexOf<T>>, OutputView<ComplexOf<T>>, std::span<SolveStatus>, const Options&) \
        const;
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
