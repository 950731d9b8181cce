// The public calls for band systems: they check their arguments, and hand over to the methods.
#include "band/solve/lines.hpp"
#include "lines/batch.hpp"
#include "lines/views.hpp"
#include "solve/condition.hpp"
#include "solve/lines/failures.hpp"
#include "support/access.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

[[noreturn]] void report_band_failure(SolveFailure failure) {
    if (failure == SolveFailure::singular || failure == SolveFailure::maybe_singular)
        fail("the matrix is singular: its determinant is zero");
    report_numerical_failure(SolveFailure::overflow);
}

/// The extents of x for which a band has a matrix on each line, or of one line if it has just one.
template <class T>
ViewLayout extents_of(const AnyBand<T>& band) {
    const ViewLayout& ab = band.ab().layout();
    ViewLayout extents{ab.rank - 1, {}, {}};
    std::copy_n(ab.extents.begin() + 1, extents.rank, extents.extents.begin());
    return extents;
}

/// The size of a band that must be a single matrix.
template <class T>
std::size_t size_of_one(const AnyBand<T>& band) {
    if (band.ab().rank() != 2)
        reject("ab has rank ", band.ab().rank(), "; expected 2, for one matrix");
    return band.ab().extent(1);
}

/// The right-hand sides and solutions of one call, after their checks.
template <class Value>
struct Sides {
    LineGrid grid;
    LineValues<Value> values;
    std::size_t rank = 1, axis = 0;
    bool are_columns = false;

    bool is_empty() const { return grid.rows == 0 || grid.count() == 0; }

    std::string place_of(const LineIndex& index, bool counts_as_fortran) const {
        if (!are_columns) return place_of_line(index, rank, axis, counts_as_fortran);
        return "column " + std::to_string(index[0] + (counts_as_fortran ? 1 : 0));
    }
};

/// Without `columns`, rhs and x are exactly one column.
template <class Value>
Sides<Value> checked_sides(std::size_t n, std::span<const Value> rhs, std::span<Value> x,
                           std::optional<Columns> columns = {}) {
    columns ? check_columns("rhs", rhs.size(), n, *columns) : check_length("rhs", rhs.size(), n);
    columns ? check_columns("x", x.size(), n, *columns) : check_length("x", x.size(), n);
    check_same_or_apart(rhs, x);
    const std::size_t count = columns ? columns->count : 1;
    const LineStrides strides{count > 1 ? static_cast<std::ptrdiff_t>(columns->leading_dimension)
                                        : 0};
    return {{n, {count, 1, 1}},
            {{rhs.data(), 1, strides}, {x.data(), 1, strides}},
            1,
            0,
            columns.has_value()};
}

/// `extents` is as from extents_of. x must not overlap `inputs`.
template <class Value>
Sides<Value> checked_sides(const ViewLayout& extents, const ArrayView<const Value>& rhs,
                           const ArrayView<Value>& x, std::size_t axis,
                           std::initializer_list<NamedView> inputs) {
    const NamedView sides("rhs", rhs), solutions("x", x);
    check_axis(sides, axis);
    check_suits_coefficients(sides, extents, axis);
    check_extents(solutions, sides.layout);
    check_output(solutions, &sides, inputs);
    return {grid_of(x.layout(), axis), {lines_of(rhs, axis), lines_of(x, axis)}, x.rank(), axis};
}

/// Throws for the first line that failed. check_matrix(index) must throw if its matrix is not
/// finite.
template <class Value>
[[noreturn]] void report_first_failure(const LineOutcome& outcome, const Sides<Value>& sides,
                                       bool counts_as_fortran,
                                       FunctionView<void(const LineIndex&)> check_matrix) try {
    check_matrix(outcome.first);
    check_line_is_finite("rhs", sides.values.rhs.from(outcome.first), 0, sides.grid.rows, 0,
                         counts_as_fortran);
    report_band_failure(outcome.failure);
} catch (...) {
    const std::string place = sides.place_of(outcome.first, counts_as_fortran);
    if (place.empty()) throw;
    rethrow_in(place);
}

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
    } else if (const FactoredBand<T> factors(lines.first, false);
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

template <Number T>
struct BandFactorization<T>::Data {
    explicit Data(const AnyBand<T>& band)
        : size(size_of_one(band)),
          counts_as_fortran(Access::options(band).counts_as_fortran),
          is_symmetric(Access::options(band).form != BandForm::general &&
                       !(is_complex<T> && Access::options(band).is_hermitian)) {
        if (size == 0) return;
        const BandMatrix<T> matrix = lines_of(band, 0).first;
        if (factors.emplace(matrix, false).failure() == SolveFailure::none) return;
        check_finite(band, matrix);
        report_band_failure(factors->failure());
    }

    const FactoredBand<T>& factors_for(bool transposes) const {
        return transposes && !is_symmetric ? of_transpose.get(&*factors) : *factors;
    }

    template <class Value>
    void solve(bool transposes, const Sides<Value>& sides, const Options& options) const try {
        const QuietArithmetic quiet;
        check_solve_options(options);
        if (sides.is_empty()) return;
        const FactoredBand<T>& own = factors_for(transposes);
        if (own.failure() != SolveFailure::none) report_band_failure(own.failure());
        LineOutcome outcome;
        if (sides.grid.count() > 1 || !std::is_same_v<T, Value>) {
            outcome =
                solve_lines<T, Value>(BandSystems<T>{sides.grid, &own, nullptr}, sides.values,
                                      checked_request(sides.grid, {}, counts_as_fortran, options));
        } else if constexpr (std::is_same_v<T, Value>) {
            outcome.failure =
                own.solve({sides.values.rhs.from({}), sides.values.x.from({})}).failure;
        }
        if (outcome.failure != SolveFailure::none)
            report_first_failure(outcome, sides, counts_as_fortran, [](const LineIndex&) {});
    }
    STRIPWISE_NAME_SHORTAGE("a band system")

    template <class Value>
    Sides<Value> along(const ArrayView<const Value>& rhs, const ArrayView<Value>& x,
                       std::size_t axis) const {
        return checked_sides(ViewLayout{1, {size}, {}}, rhs, x, axis, {});
    }

    std::size_t size;
    bool counts_as_fortran, is_symmetric;
    std::optional<FactoredBand<T>> factors;  ///< Empty if the matrix is.
    Lazy<FactoredBand<T>> of_transpose;
};

template <Number T>
BandFactorization<T>::BandFactorization(const AnyBand<T>& band, const Options& options) try {
    const QuietArithmetic quiet;
    check_solve_options(options);
    data_ = std::make_shared<const Data>(band);
}
STRIPWISE_NAME_SHORTAGE("a band system")

template <Number T>
std::size_t BandFactorization<T>::size() const {
    return data_->size;
}

template <Number T>
Scaled<T> BandFactorization<T>::determinant() const {
    const QuietArithmetic quiet;
    if (size() == 0) return {T{1}, 0};
    const auto [mantissa, exponent] = data_->factors->determinant();
    return scaled(static_cast<T>(mantissa), exponent);
}

template <Number T>
double BandFactorization<T>::condition_estimate() const try {
    const QuietArithmetic quiet;
    if (size() == 0) return 1;
    MatrixNorm norm(size());
    data_->factors->matrix().for_each_entry(
        [&](std::size_t, std::size_t j, T entry) { norm.add(j, entry); });
    return estimate_condition<T>(norm, [&](std::span<T> x, bool transposes) {
        data_->solve(transposes, checked_sides<T>(size(), x, x), {});
    });
}
STRIPWISE_NAME_SHORTAGE("a condition estimate")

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

// The three forms of a factorization's solve, with the parameters In, Out and the views of Value.
#define STRIPWISE_DEFINE(prefix, name, transposes, Value, In, Out, InView, OutView)                \
    prefix void BandFactorization<T>::name(In rhs, Out x, const Options& options) const {          \
        data_->solve(transposes, checked_sides<Value>(size(), rhs, x), options);                   \
    }                                                                                              \
    prefix void BandFactorization<T>::name(In rhs, Out x, Columns columns, const Options& options) \
        const {                                                                                    \
        data_->solve(transposes, checked_sides<Value>(size(), rhs, x, columns), options);          \
    }                                                                                              \
    prefix void BandFactorization<T>::name(InView rhs, OutView x, std::size_t axis,                \
                                           const Options& options) const {                         \
        data_->solve(transposes, data_->along(rhs, x, axis), options);                             \
    }
#define STRIPWISE_DEFINE_BOTH(name, transposes)                                                  \
    STRIPWISE_DEFINE(template <Number T>, name, transposes, T, std::span<const T>, std::span<T>, \
                     ArrayView<const T>, ArrayView<T>)                                           \
    STRIPWISE_DEFINE(template <Number T> template <class U>, name, transposes, ComplexOf<U>,     \
                     ComplexInput<U>, ComplexOutput<U>, InputView<ComplexOf<U>>,                 \
                     OutputView<ComplexOf<U>>)
STRIPWISE_DEFINE_BOTH(solve, false)
STRIPWISE_DEFINE_BOTH(solve_transposed, true)
#undef STRIPWISE_DEFINE_BOTH
#undef STRIPWISE_DEFINE

#define STRIPWISE_INSTANTIATE(T, Value)                                                      \
    template void solve(const AnyBand<T>&, InputView<Value>, OutputView<Value>, std::size_t, \
                        const Options&);                                                     \
    template std::size_t solve_each(const AnyBand<T>&, InputView<Value>, OutputView<Value>,  \
                                    std::size_t, std::span<SolveStatus>, const Options&);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE
#define STRIPWISE_INSTANTIATE(T)                                                 \
    template void solve(const AnyBand<T>&, Input<T>, Output<T>, const Options&); \
    template class BandFactorization<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE
#define STRIPWISE_INSTANTIATE(T, name)                                                             \
    template void BandFactorization<T>::name<T>(ComplexInput<T>, ComplexOutput<T>, const Options&) \
        const;                                                                                     \
    template void BandFactorization<T>::name<T>(ComplexInput<T>, ComplexOutput<T>, Columns,        \
                                                const Options&) const;                             \
    template void BandFactorization<T>::name<T>(InputView<ComplexOf<T>>, OutputView<ComplexOf<T>>, \
                                                std::size_t, const Options&) const;
STRIPWISE_INSTANTIATE(float, solve)
STRIPWISE_INSTANTIATE(double, solve)
STRIPWISE_INSTANTIATE(float, solve_transposed)
STRIPWISE_INSTANTIATE(double, solve_transposed)
#undef STRIPWISE_INSTANTIATE
template void solve(const AnyBand<float>&, ComplexInput<float>, ComplexOutput<float>,
                    const Options&);
template void solve(const AnyBand<double>&, ComplexInput<double>, ComplexOutput<double>,
                    const Options&);

}  // namespace stripwise
