/* The C calls on bands in each of their types, against closed forms. */
#include <string.h>

#include "c_checks.h"

enum { N = 6, LINES = 3, LEVELS = 4 };
/* LAPACK's layout of a band with 2 diagonals below the main one and 1 above. */
static const stripwise_layout columns = {
    .rank = 2, .extents = (const size_t[]){LEVELS, N}, .strides = (const ptrdiff_t[]){1, LEVELS}};
static const stripwise_layout grid = {.rank = 2, .extents = (const size_t[]){N, LINES}};

/* The ring has the diagonals (1, 8, 2, 1), so its rows and its columns add up to 12. Without its
 * upper diagonal and its corners it is a triangle, whose determinant is 8^N. */
#define SOLVES(T, X, S, F, XS)                                                                 \
    {                                                                                          \
        const double tolerance = IS_SINGLE(T) ? 1e-6 : 1e-14;                                  \
        T ab[LEVELS * N];                                                                      \
        X rhs[N * LINES], x[N * LINES], mantissa;                                              \
        int outcomes[LINES] = {-1, -1, -1};                                                    \
        int64_t exponent;                                                                      \
        double estimate;                                                                       \
        stripwise_band_factorization* factors = NULL;                                          \
        for (int k = 0; k < LEVELS * N; ++k) ab[k] = (T)(k % 4 == 1 ? 8 : k % 4 == 2 ? 2 : 1); \
        for (int k = 0; k < N * LINES; ++k) rhs[k] = (X)(12 * (1 + k % LINES)) * UNIT(X);      \
        OK(stripwise_solve_band##S(ab, &columns, 2, 1, 0, STRIPWISE_PERIODIC, rhs, &grid, x,   \
                                   &grid, outcomes, &context));                                \
        for (int k = 0; k < N * LINES; ++k) CHECK(x[k], (X)(1 + k % LINES) * UNIT(X));         \
        CHECK(outcomes[LINES - 1], STRIPWISE_SOLVED);                                          \
        for (int k = 0; k < LEVELS * N; k += LEVELS) ab[k] = 0;                                \
        OK(stripwise_factor_band##F(ab, &columns, 2, 1, 0, &factors, &context));               \
        OK(stripwise_solve_factored_band##XS(factors, 0, 0, rhs, &grid, x, &grid, &context));  \
        CHECK(x[0], 1.5 * UNIT(X));                                                            \
        OK(stripwise_solve_factored_band##XS(factors, 0, STRIPWISE_TRANSPOSED, rhs, &grid, x,  \
                                             &grid, &context));                                \
        CHECK(x[N * LINES - LINES], 1.5 * UNIT(X));                                            \
        OK(stripwise_band_determinant##XS(factors, &mantissa, &exponent, &context));           \
        CHECK(mantissa, 1);                                                                    \
        CHECK(exponent, 3 * N);                                                                \
        OK(stripwise_band_condition_estimate(factors, &estimate, &context));                   \
        CHECK(estimate > 11.0 / 8 && estimate < 11.0 / 5, 1);                                  \
        stripwise_free_band_factorization(factors);                                            \
    }

#define FAILS(call, status, text)        \
    check_at(__LINE__, call, status, 0); \
    check_at(__LINE__, strstr(context.message, text) != NULL, 1, 0)

static void check_forms_and_failures(void) {
    const double tolerance = 1e-15;
    const stripwise_layout square = {.rank = 2, .extents = (const size_t[]){2, 2}};
    const stripwise_layout pair = {.rank = 1, .extents = square.extents};
    const double _Complex lower[4] = {2, 2, I, NAN}, upper[4] = {NAN, -I, 2, 2}, rhs[2] = {3, 0};
    double _Complex x[2];
#define SOLVE(ab, above, flags) \
    stripwise_solve_band_z(ab, &square, 1, above, 0, flags, rhs, &pair, x, &pair, NULL, &context)
    OK(SOLVE(lower, 1, STRIPWISE_LOWER_FORM));
    CHECK(x[1], -0.6 * I);
    OK(SOLVE(upper, 1, STRIPWISE_UPPER_FORM + STRIPWISE_HERMITIAN));
    CHECK(x[1], -I);
    FAILS(SOLVE(lower, 1, STRIPWISE_UPPER_FORM), STRIPWISE_INVALID_ARGUMENT, "ab(1, 1) is NaN");
    FAILS(SOLVE(lower, 0, STRIPWISE_LOWER_FORM), STRIPWISE_INVALID_ARGUMENT, "below and above");
    FAILS(SOLVE(lower, 0, STRIPWISE_HERMITIAN), STRIPWISE_INVALID_ARGUMENT, "either the lower");
    FAILS(SOLVE(lower, 0, STRIPWISE_TRANSPOSED), STRIPWISE_INVALID_ARGUMENT, "flags is 1024");
    FAILS(SOLVE(NULL, 0, 0), STRIPWISE_INVALID_ARGUMENT, "in ab, a view's pointer is null");
    const double _Complex ones[4] = {1, 1, 1, 1};
    FAILS(SOLVE(ones, 1, STRIPWISE_LOWER_FORM), STRIPWISE_NUMERICAL_FAILURE, "singular");
    double estimate = 0;
    FAILS(stripwise_band_condition_estimate(NULL, &estimate, &context), STRIPWISE_INVALID_ARGUMENT,
          "factors");
    const double beside[1] = {1}, diagonal[2] = {2, 2};
    stripwise_factorization* factors = NULL;
    OK(stripwise_factor(2, beside, diagonal, beside, &factors, &context));
    OK(stripwise_condition_estimate(factors, &estimate, &context));
    CHECK(estimate, 3);
    stripwise_free_factorization(factors);
}

int main(void) {
    SOLVES(double, double, , , )
    SOLVES(float, float, _s, _s, _s)
    SOLVES(double _Complex, double _Complex, _z, _z, _z)
    SOLVES(float _Complex, float _Complex, _c, _c, _c)
    SOLVES(double, double _Complex, _dz, , _z)
    SOLVES(float, float _Complex, _sc, _s, _c)
    check_forms_and_failures();
    return failures != 0;
}
