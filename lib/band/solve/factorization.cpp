// The public class BandFactorization.
#include "band/solve/sides.hpp"
#include "solve/condition.hpp"
#include "support/access.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

template <Number T>
struct BandFactorization<T>::Data {
    explicit Data(const AnyBand<T>& band)
        : size(size_of_one(band)),
          counts_as_fortran(Access::options(band).counts_as_fortran),
          is_symmetric(Access::options(band).form != BandForm::general &&
                       !(is_complex<T> && Access::options(band).is_hermitian)) {
        if (size == 0) return;
        const BandMatrix<T> matrix = lines_of(band, 0).first;
        if (factors.emplace(matrix).failure() == SolveFailure::none) return;
        check_finite(band, matrix);
        report_band_failure(factors->failure());
    }

    const FactoredBand<T>& factors_for(bool transposes) const {
        return transposes && !is_symmetric ? of_transpose.get(TransposeOf<T>{*factors}) : *factors;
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
Scaled<T> BandFactorization<T>::determinant() const try {
    const QuietArithmetic quiet;
    if (size() == 0) return {T{1}, 0};
    const auto [mantissa, exponent] = data_->factors->determinant();
    return scaled(static_cast<T>(mantissa), exponent);
}
STRIPWISE_NAME_SHORTAGE("a determinant")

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

#define STRIPWISE_INSTANTIATE(T) template class BandFactorization<T>;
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

}  // namespace stripwise
