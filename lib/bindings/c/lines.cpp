// The C calls for a tridiagonal system on each line of an array.
#include <memory>
#include <variant>

#include "bindings/c/outcomes.hpp"
#include "bindings/c/views.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

struct stripwise_line_factorization {
    std::variant<LineFactorization<float>, LineFactorization<double>,
                 LineFactorization<std::complex<float>>, LineFactorization<std::complex<double>>>
        any;
    std::size_t axis;
};

namespace {

template <class T>
TridiagonalLines<T> tridiagonal_lines(Given<const T> lower, Given<const T> diagonal,
                                      Given<const T> upper, std::size_t axis, int flags) {
    if ((flags & ~(STRIPWISE_PERIODIC | STRIPWISE_COUNT_AS_FORTRAN)) != 0)
        reject("flags is ", flags,
               "; expected a sum of STRIPWISE_PERIODIC and STRIPWISE_COUNT_AS_FORTRAN");
    const LineOptions options{.is_periodic = (flags & STRIPWISE_PERIODIC) != 0,
                              .counts_as_fortran = (flags & STRIPWISE_COUNT_AS_FORTRAN) != 0};
    return {lower.view("lower"), diagonal.view("diagonal"), upper.view("upper"), axis, options};
}

template <class T, class X>
void solve_given_lines(const TridiagonalLines<T>& lines, Given<const X> sides, Given<X> solutions,
                       int* outcomes, const Options& options) {
    const ArrayView rhs = sides.view("rhs");
    const ArrayView x = solutions.view("x");
    if (outcomes == nullptr) return solve(lines, rhs, x, options);
    check_axis({"x", x}, lines.axis());
    std::vector statuses = statuses_for(x.layout(), lines.axis());
    solve_each(lines, rhs, x, statuses, options);
    report_outcomes(statuses, outcomes);
}

/// With outcomes, `factors` is set even if this throws for lines that have failed.
template <class T>
void factor_given_lines(const TridiagonalLines<T>& lines, stripwise_line_factorization*& factors,
                        int* outcomes, const Options& options) {
    const std::size_t axis = lines.axis();
    if (outcomes == nullptr) {
        factors = new stripwise_line_factorization{LineFactorization<T>(lines, options), axis};
        return;
    }
    const ViewLayout extents = check_coefficients(
        {{"diagonal", lines.diagonal()}, {"lower", lines.lower()}, {"upper", lines.upper()}}, axis);
    std::vector statuses = statuses_for(extents, extents.rank == 1 ? 0 : axis);
    std::unique_ptr<stripwise_line_factorization> made(
        new stripwise_line_factorization{LineFactorization<T>(lines, statuses, options), axis});
    try {
        report_outcomes(statuses, outcomes);
    } catch (const NumericalFailure&) {  // a shortage of memory for its message frees the factors
        factors = made.release();
        throw;
    }
    factors = made.release();
}

template <class T>
void solve_factored_lines(const stripwise_line_factorization& factors, Given<const T> sides,
                          Given<T> solutions, int* outcomes, const Options& options) {
    const ArrayView rhs = sides.view("rhs");
    const ArrayView x = solutions.view("x");
    const auto solve_with = [&](const auto& own) {
        if (outcomes == nullptr) return own.solve(rhs, x, options);
        check_axis({"x", x}, factors.axis);
        std::vector statuses = statuses_for(x.layout(), factors.axis);
        own.solve_each(rhs, x, statuses, options);
        report_outcomes(statuses, outcomes);
    };
    with_factors_for<LineFactorization, T>(factors.any, solve_with);
}

}  // namespace

#define STRIPWISE_DEFINE(T, X, S)                                                                  \
    stripwise_status stripwise_solve_lines##S(                                                     \
        const T* lower, const stripwise_layout* lower_layout, const T* diagonal,                   \
        const stripwise_layout* diagonal_layout, const T* upper,                                   \
        const stripwise_layout* upper_layout, size_t axis, int flags, const X* rhs,                \
        const stripwise_layout* rhs_layout, X* x, const stripwise_layout* x_layout, int* outcomes, \
        stripwise_context* context) {                                                              \
        return guarded(context, [&](const Options& options) {                                      \
            const auto lines =                                                                     \
                tridiagonal_lines<T>({lower, lower_layout}, {diagonal, diagonal_layout},           \
                                     {upper, upper_layout}, axis, flags);                          \
            solve_given_lines<T, X>(lines, {rhs, rhs_layout}, {x, x_layout}, outcomes, options);   \
        });                                                                                        \
    }
STRIPWISE_C_SYSTEMS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE

#define STRIPWISE_DEFINE(T, S)                                                                     \
    stripwise_status stripwise_factor_lines##S(                                                    \
        const T* lower, const stripwise_layout* lower_layout, const T* diagonal,                   \
        const stripwise_layout* diagonal_layout, const T* upper,                                   \
        const stripwise_layout* upper_layout, size_t axis, int flags,                              \
        stripwise_line_factorization** factors, int* outcomes, stripwise_context* context) {       \
        return guarded(context, [&](const Options& options) {                                      \
            single("factors", factors) = nullptr;                                                  \
            const auto lines =                                                                     \
                tridiagonal_lines<T>({lower, lower_layout}, {diagonal, diagonal_layout},           \
                                     {upper, upper_layout}, axis, flags);                          \
            factor_given_lines(lines, *factors, outcomes, options);                                \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_solve_factored_lines##S(                                            \
        const stripwise_line_factorization* factors, const T* rhs,                                 \
        const stripwise_layout* rhs_layout, T* x, const stripwise_layout* x_layout, int* outcomes, \
        stripwise_context* context) {                                                              \
        return guarded(context, [&](const Options& options) {                                      \
            solve_factored_lines<T>(single("factors", factors), {rhs, rhs_layout}, {x, x_layout},  \
                                    outcomes, options);                                            \
        });                                                                                        \
    }
STRIPWISE_C_NUMBERS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE

void stripwise_free_line_factorization(stripwise_line_factorization* factors) { delete factors; }
