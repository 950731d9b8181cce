// The C calls for band systems.
#include <variant>

#include "bindings/c/outcomes.hpp"
#include "bindings/c/views.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

struct stripwise_band_factorization {
    std::variant<BandFactorization<float>, BandFactorization<double>,
                 BandFactorization<std::complex<float>>, BandFactorization<std::complex<double>>>
        any;
};

namespace {

template <class T>
AnyBand<T> band_of(Given<const T> ab, std::size_t below, std::size_t above, int flags) {
    constexpr int forms = STRIPWISE_LOWER_FORM | STRIPWISE_UPPER_FORM;
    if ((flags &
         ~(STRIPWISE_PERIODIC | STRIPWISE_COUNT_AS_FORTRAN | forms | STRIPWISE_HERMITIAN)) != 0)
        reject("flags is ", flags, "; expected a sum of the flags of a band");
    const int form = flags & forms;
    const bool is_hermitian = (flags & STRIPWISE_HERMITIAN) != 0;
    if (form == forms || (form == 0 && is_hermitian))
        reject("flags is ", flags,
               "; expected either the lower or the upper form for a symmetric or Hermitian band");
    const AnyBand<T> band(ab.view("ab"), below, above,
                          {form == 0                      ? BandForm::general
                           : form == STRIPWISE_LOWER_FORM ? BandForm::lower
                                                          : BandForm::upper,
                           (flags & STRIPWISE_PERIODIC) != 0, is_hermitian,
                           (flags & STRIPWISE_COUNT_AS_FORTRAN) != 0});
    if (band.below() != below || band.above() != above)
        reject("ab has ", band.below() + 1,
               " diagonals of a symmetric band; expected below and above to be ", band.below());
    return band;
}

template <class T, class X>
void solve_given_band(const AnyBand<T>& band, std::size_t axis, Given<const X> sides,
                      Given<X> solutions, int* outcomes, const Options& options) {
    const ArrayView rhs = sides.view("rhs");
    const ArrayView x = solutions.view("x");
    if (outcomes == nullptr) return solve(band, rhs, x, axis, options);
    check_axis({"x", x}, axis);
    std::vector statuses = statuses_for(x.layout(), axis);
    solve_each(band, rhs, x, axis, statuses, options);
    report_outcomes(statuses, outcomes);
}

template <class T>
void solve_factored_band(const stripwise_band_factorization& factors, std::size_t axis, int flags,
                         Given<const T> sides, Given<T> solutions, const Options& options) {
    if ((flags & ~STRIPWISE_TRANSPOSED) != 0)
        reject("flags is ", flags, "; expected 0 or STRIPWISE_TRANSPOSED");
    const ArrayView rhs = sides.view("rhs");
    const ArrayView x = solutions.view("x");
    with_factors_for<BandFactorization, T>(factors.any, [&](const auto& own) {
        flags != 0 ? own.solve_transposed(rhs, x, axis, options) : own.solve(rhs, x, axis, options);
    });
}

template <class T>
void write_determinant(const stripwise_band_factorization& factors, T& mantissa,
                       std::int64_t& exponent) {
    with_factors_for<BandFactorization, T>(factors.any, [&](const auto& own) {
        const auto found = own.determinant();
        mantissa = found.mantissa;
        exponent = found.exponent;
    });
}

}  // namespace

#define STRIPWISE_DEFINE(T, X, S)                                                                \
    stripwise_status stripwise_solve_band##S(                                                    \
        const T* ab, const stripwise_layout* ab_layout, size_t below, size_t above, size_t axis, \
        int flags, const X* rhs, const stripwise_layout* rhs_layout, X* x,                       \
        const stripwise_layout* x_layout, int* outcomes, stripwise_context* context) {           \
        return guarded(context, [&](const Options& options) {                                    \
            solve_given_band<T, X>(band_of<T>({ab, ab_layout}, below, above, flags), axis,       \
                                   {rhs, rhs_layout}, {x, x_layout}, outcomes, options);         \
        });                                                                                      \
    }
STRIPWISE_C_SYSTEMS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE

#define STRIPWISE_DEFINE(T, S)                                                                  \
    stripwise_status stripwise_factor_band##S(                                                  \
        const T* ab, const stripwise_layout* ab_layout, size_t below, size_t above, int flags,  \
        stripwise_band_factorization** factors, stripwise_context* context) {                   \
        return guarded(context, [&](const Options& options) {                                   \
            single("factors", factors) = nullptr;                                               \
            *factors = new stripwise_band_factorization{                                        \
                BandFactorization(band_of<T>({ab, ab_layout}, below, above, flags), options)};  \
        });                                                                                     \
    }                                                                                           \
    stripwise_status stripwise_solve_factored_band##S(                                          \
        const stripwise_band_factorization* factors, size_t axis, int flags, const T* rhs,      \
        const stripwise_layout* rhs_layout, T* x, const stripwise_layout* x_layout,             \
        stripwise_context* context) {                                                           \
        return guarded(context, [&](const Options& options) {                                   \
            solve_factored_band<T>(single("factors", factors), axis, flags, {rhs, rhs_layout},  \
                                   {x, x_layout}, options);                                     \
        });                                                                                     \
    }                                                                                           \
    stripwise_status stripwise_band_determinant##S(const stripwise_band_factorization* factors, \
                                                   T* mantissa, int64_t* exponent,              \
                                                   stripwise_context* context) {                \
        return guarded(context, [&](const Options&) {                                           \
            write_determinant(single("factors", factors), single("mantissa", mantissa),         \
                              single("exponent", exponent));                                    \
        });                                                                                     \
    }
STRIPWISE_C_NUMBERS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE

stripwise_status stripwise_band_condition_estimate(const stripwise_band_factorization* factors,
                                                   double* estimate, stripwise_context* context) {
    return guarded(context, [&](const Options&) {
        single("estimate", estimate) =
            std::visit([](const auto& own) { return own.condition_estimate(); },
                       single("factors", factors).any);
    });
}

void stripwise_free_band_factorization(stripwise_band_factorization* factors) { delete factors; }
