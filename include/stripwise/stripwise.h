#pragma once

/* Every job in C99. The C++ headers state the contracts. Indices start at 0, and ranges leave out
 * their last index. An array with no entries may be NULL.
 *
 * A call's suffix S gives its element type T: none for double, _s for float, _z for complex double
 * and _c for complex float. */

#include <stddef.h>
#include <stdint.h>

#include "stripwise/export.h"

#if defined(__cplusplus)
extern "C++" {
#include <complex>
}
typedef std::complex<float> stripwise_complex_float;
typedef std::complex<double> stripwise_complex_double;
#elif defined(__STDC_NO_COMPLEX__) || defined(_MSC_VER)
typedef struct stripwise_complex_float {
    float real, imaginary;
} stripwise_complex_float;
typedef struct stripwise_complex_double {
    double real, imaginary;
} stripwise_complex_double;
#else
typedef float _Complex stripwise_complex_float;
typedef double _Complex stripwise_complex_double;
#endif

#define STRIPWISE_C_REALS(calls) calls(double, ) calls(float, _s)
#define STRIPWISE_C_NUMBERS(calls) \
    STRIPWISE_C_REALS(calls) calls(stripwise_complex_double, _z) calls(stripwise_complex_float, _c)
/* The types of a matrix and of its right-hand side, or of a family's coefficients and of z. */
#define STRIPWISE_C_SYSTEMS(calls)                                      \
    calls(double, double, ) calls(float, float, _s)                     \
        calls(stripwise_complex_double, stripwise_complex_double, _z)   \
            calls(stripwise_complex_float, stripwise_complex_float, _c) \
                calls(double, stripwise_complex_double, _dz)            \
                    calls(float, stripwise_complex_float, _sc)

#ifdef __cplusplus
extern "C" {
#endif

typedef enum stripwise_status {
    STRIPWISE_OK = 0,
    STRIPWISE_INVALID_ARGUMENT = 1,
    STRIPWISE_NUMERICAL_FAILURE = 2,
    STRIPWISE_OUT_OF_MEMORY = 3,
    STRIPWISE_OTHER_ERROR = 4
} stripwise_status;

/* The last argument of every call, which may be NULL. All zeros are the default options. */
typedef struct stripwise_context {
    int threads;
    int relative_accuracy;
    double tolerance;
    char message[256]; /* Output: the cause of a failure, or empty. */
} stripwise_context;

/* `count` problems of one size. In an array with `length` entries for each, entry i of problem s is
 * at [s·length + i], or at [i·count + s] if they are interleaved. */
typedef struct stripwise_batch {
    size_t size, count;
    int interleaved;
} stripwise_batch;

/* NULL if STRIPWISE_ISA names no instruction set. */
STRIPWISE_API const char* stripwise_active_isa(void);

/* Recurrences. c may always be NULL. */

/* Flags, to be added up. */
enum {
    /* x[i] = terms[0][i]·x[i+1] + ... + terms[k-1][i]·x[i+k] + c[i] for i = n - 1 … 0.
     * The start and the last values are still in the order of iteration. */
    STRIPWISE_BACKWARD = 1,
    /* Each of the terms points to one number, which holds for every step. */
    STRIPWISE_CONSTANT_TERMS = 2
};

#define STRIPWISE_C_RECURRENCES(T, S)                                                           \
    /* x[i+2] = a[i]·x[i+1] + b[i]·x[i] + c[i] for n steps. */                                \
    /* x[n] is last[0]·2^exponent, and x[n+1] is last[1]·2^exponent. */                       \
    STRIPWISE_API stripwise_status stripwise_last_values##S(                                    \
        size_t n, const T* a, const T* b, const T* c, T x0, T x1, T last[2], int64_t* exponent, \
        stripwise_context* context);                                                            \
    /* x has n + 2 entries. */                                                                  \
    STRIPWISE_API stripwise_status stripwise_all_values##S(size_t n, const T* a, const T* b,    \
                                                           const T* c, T x0, T x1, T* x,        \
                                                           stripwise_context* context);         \
    /* x[i+k] = terms[0][i]·x[i+k-1] + ... + terms[k-1][i]·x[i] + c[i], of order k >= 1. */   \
    /* `start` and `last` have k entries. */                                                    \
    STRIPWISE_API stripwise_status stripwise_recurrence_ends##S(                                \
        size_t order, size_t n, const T* const* terms, const T* c, int flags, const T* start,   \
        T* last, int64_t* exponent, stripwise_context* context);                                \
    /* x has n + k entries. At order 2, `exponents` may have as many, in place of NULL. */      \
    /* The values are then x[i]·2^exponents[i]. */                                             \
    STRIPWISE_API stripwise_status stripwise_recurrence_values##S(                              \
        size_t order, size_t n, const T* const* terms, const T* c, int flags, const T* start,   \
        T* x, int64_t* exponents, stripwise_context* context);                                  \
    /* At order 1 or 2. A problem's size is its number of steps. */                             \
    STRIPWISE_API stripwise_status stripwise_recurrence_batch##S(                               \
        size_t order, stripwise_batch batch, const T* const* terms, const T* c, int flags,      \
        const T* starts, T* x, stripwise_context* context);                                     \
    /* The last values of a batch. `last` lies as `starts` does, and may be that array. */      \
    /* Those of problem s are to be multiplied by 2^exponents[s]. */                            \
    STRIPWISE_API stripwise_status stripwise_recurrence_batch_ends##S(                          \
        size_t order, stripwise_batch batch, const T* const* terms, const T* c, int flags,      \
        const T* starts, T* last, int64_t* exponents, stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_RECURRENCES)

/* Families: x[i+2] = (a[i] + slope[i]·z)·x[i+1] + b[i]·x[i] + c[i] for n steps, at `count` values
 * of z. All start from x0 and x1. c may be NULL. With STRIPWISE_BACKWARD, x[i] and x[i+2] change
 * places, and x0 and x1 are x[n+1] and x[n]. */

/* A family's flags, to be added to each other and to STRIPWISE_BACKWARD. Each says that its
 * coefficient points to one number, which holds for every step. They are macros because C++20
 * deprecates a sum of two different enums. */
#define STRIPWISE_CONSTANT_A 4
#define STRIPWISE_CONSTANT_SLOPE 8
#define STRIPWISE_CONSTANT_B 16

/* These also come as _dz and _sc, for real coefficients with complex z. */
#define STRIPWISE_C_FAMILIES(T, X, S)                                                          \
    /* For z[j], the last value is last[count + j]·2^exponents[j], and the one before it */   \
    /* is last[j]·2^exponents[j]. */                                                          \
    STRIPWISE_API stripwise_status stripwise_family_ends##S(                                   \
        size_t n, const T* a, const T* slope, const T* b, const T* c, int flags, size_t count, \
        const X* z, X x0, X x1, X* last, int64_t* exponents, stripwise_context* context);      \
    /* x[i·count + j] is value i for z[j], for i up to n + 1. x must overlap nothing. */      \
    STRIPWISE_API stripwise_status stripwise_family_values##S(                                 \
        size_t n, const T* a, const T* slope, const T* b, const T* c, int flags, size_t count, \
        const X* z, X x0, X x1, X* x, stripwise_context* context);
STRIPWISE_C_SYSTEMS(STRIPWISE_C_FAMILIES)

/* Filters. */

typedef struct stripwise_filter stripwise_filter;

#define STRIPWISE_C_FILTERS(T, S)                                                               \
    /* sos has b0 b1 b2 a0 a1 a2 for each section. On failure *filter is NULL. */               \
    STRIPWISE_API stripwise_status stripwise_make_filter##S(                                    \
        size_t sections, const T* sos, stripwise_filter** filter, stripwise_context* context);  \
    /* y may be x. `state` is NULL to start from rest, or has 2 numbers for each section and */ \
    /* channel, which the call brings up to date. */                                            \
    STRIPWISE_API stripwise_status stripwise_apply_filter##S(                                   \
        const stripwise_filter* filter, stripwise_batch channels, const T* x, T* y, T* state,   \
        stripwise_context* context);
STRIPWISE_C_REALS(STRIPWISE_C_FILTERS)

STRIPWISE_API void stripwise_free_filter(stripwise_filter* filter);

/* Eigenvalues. d has n entries and e has n - 1. */

#define STRIPWISE_C_EIGENVALUES(T, S)                                                             \
    /* values gets last - first of them. */                                                       \
    STRIPWISE_API stripwise_status stripwise_eigenvalues##S(size_t n, const T* d, const T* e,     \
                                                            size_t first, size_t last, T* values, \
                                                            stripwise_context* context);          \
    /* Those with lower <= value < upper. values has room for n, and count gets their number. */  \
    STRIPWISE_API stripwise_status stripwise_eigenvalues_between##S(                              \
        size_t n, const T* d, const T* e, double lower, double upper, T* values, size_t* count,   \
        stripwise_context* context);                                                              \
    /* All n, with Accuracy::estimated. */                                                        \
    STRIPWISE_API stripwise_status stripwise_estimated_eigenvalues##S(                            \
        size_t n, const T* d, const T* e, T* values, stripwise_context* context);                 \
    /* All of each matrix. values lies as d does. */                                              \
    STRIPWISE_API stripwise_status stripwise_batch_eigenvalues##S(                                \
        stripwise_batch batch, const T* d, const T* e, T* values, stripwise_context* context);    \
    /* vectors gets last - first columns of n entries. */                                         \
    STRIPWISE_API stripwise_status stripwise_eigenpairs##S(                                       \
        size_t n, const T* d, const T* e, size_t first, size_t last, T* values, T* vectors,       \
        stripwise_context* context);                                                              \
    /* How many eigenvalues lie below each of `count` shifts. */                                  \
    STRIPWISE_API stripwise_status stripwise_count_below##S(                                      \
        size_t n, const T* d, const T* e, size_t count, const T* shifts, size_t* counts,          \
        stripwise_context* context);                                                              \
    /* That of the matrix less shift·I is mantissa·2^exponent. */                               \
    STRIPWISE_API stripwise_status stripwise_determinant##S(                                      \
        size_t n, const T* d, const T* e, double shift, T* mantissa, int64_t* exponent,           \
        stripwise_context* context);                                                              \
    STRIPWISE_API stripwise_status stripwise_gauss_rule##S(                                       \
        size_t n, const T* d, const T* e, double total_weight, T* nodes, T* weights,              \
        stripwise_context* context);
STRIPWISE_C_REALS(STRIPWISE_C_EIGENVALUES)

/* Linear systems. lower and upper have n - 1 entries. x may be rhs. The two corners of a periodic
 * matrix are its top right and its bottom left. */

/* What became of one system of a batch. */
enum {
    STRIPWISE_SOLVED = 0,
    STRIPWISE_SINGULAR = 1,
    STRIPWISE_NOT_FINITE = 2,
    STRIPWISE_OVERFLOW = 3
};

/* These also come as _dz and _sc, for a real matrix with a complex right-hand side. */
#define STRIPWISE_C_SOLVES(T, X, S)                                                                \
    STRIPWISE_API stripwise_status stripwise_solve##S(size_t n, const T* lower, const T* diagonal, \
                                                      const T* upper, const X* rhs, X* x,          \
                                                      stripwise_context* context);                 \
    STRIPWISE_API stripwise_status stripwise_solve_periodic##S(                                    \
        size_t n, const T* lower, const T* diagonal, const T* upper, const T corners[2],           \
        const X* rhs, X* x, stripwise_context* context);                                           \
    /* `matrices` is batch.count, or 1 if all share one. Unless `outcomes` is NULL, it gets */     \
    /* one for each system, and the others are solved even if some fail. */                        \
    STRIPWISE_API stripwise_status stripwise_solve_batch##S(                                       \
        stripwise_batch batch, size_t matrices, const T* lower, const T* diagonal, const T* upper, \
        const X* rhs, X* x, int* outcomes, stripwise_context* context);
STRIPWISE_C_SYSTEMS(STRIPWISE_C_SOLVES)

typedef struct stripwise_factorization stripwise_factorization;

#define STRIPWISE_C_FACTORIZATIONS(T, S)                                                       \
    /* On failure *factors is NULL. */                                                         \
    STRIPWISE_API stripwise_status stripwise_factor##S(                                        \
        size_t n, const T* lower, const T* diagonal, const T* upper,                           \
        stripwise_factorization** factors, stripwise_context* context);                        \
    STRIPWISE_API stripwise_status stripwise_factor_periodic##S(                               \
        size_t n, const T* lower, const T* diagonal, const T* upper, const T corners[2],       \
        stripwise_factorization** factors, stripwise_context* context);                        \
    /* rhs and x are column-major. A complex call also takes real factors of its precision. */ \
    STRIPWISE_API stripwise_status stripwise_solve_factored##S(                                \
        const stripwise_factorization* factors, const T* rhs, T* x, size_t columns,            \
        size_t leading_dimension, stripwise_context* context);                                 \
    STRIPWISE_API stripwise_status stripwise_solve_transposed##S(                              \
        const stripwise_factorization* factors, const T* rhs, T* x, size_t columns,            \
        size_t leading_dimension, stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_FACTORIZATIONS)

/* An estimate of the condition number in the 1-norm, for factors of any type. */
STRIPWISE_API stripwise_status stripwise_condition_estimate(const stripwise_factorization* factors,
                                                            double* estimate,
                                                            stripwise_context* context);

STRIPWISE_API void stripwise_free_factorization(stripwise_factorization* factors);

/* Lines: the entries of an array whose indices differ only on one axis. Each array comes as a
 * pointer to its entry (0, 0, …) and a layout. A coefficient or a diagonal has x's extents, or has
 * rank 1 if all lines share it. */

/* Entry (i, j, …) is at [i·strides[0] + j·strides[1] + …]. No call keeps a layout's pointers. */
typedef struct stripwise_layout {
    size_t rank; /* 1 to 4 */
    const size_t* extents;
    /* They count entries, and may be negative, or 0 to repeat an input along an axis. NULL means
     * contiguous entries, with the last index the fastest. */
    const ptrdiff_t* strides;
    uint64_t reserved[4]; /* Room for later options. It must be zeros. */
} stripwise_layout;

/* The flags of tridiagonal lines and of bands, to be added up. */
/* Each line is a ring: lower[0] multiplies x[n-1], and upper[n-1] multiplies x[0]. */
#define STRIPWISE_PERIODIC 32
/* Messages count lines and entries from 1, and outcomes lie with the first index the fastest. */
#define STRIPWISE_COUNT_AS_FORTRAN 64

/* Row i of a line is lower[i]·x[i-1] + diagonal[i]·x[i] + upper[i]·x[i+1]. Unless it is a ring,
 * lower[0] and upper[n-1] are never read. x may be rhs. A solve leaves the x of a line that fails
 * as it was, and still solves the others. Unless `outcomes` is NULL, it gets one for each line: it
 * is contiguous, with x's extents less the axis. */

/* These also come as _dz and _sc, for real matrices with complex right-hand sides. */
#define STRIPWISE_C_LINE_SOLVES(T, X, S)                                                           \
    STRIPWISE_API stripwise_status stripwise_solve_lines##S(                                       \
        const T* lower, const stripwise_layout* lower_layout, const T* diagonal,                   \
        const stripwise_layout* diagonal_layout, const T* upper,                                   \
        const stripwise_layout* upper_layout, size_t axis, int flags, const X* rhs,                \
        const stripwise_layout* rhs_layout, X* x, const stripwise_layout* x_layout, int* outcomes, \
        stripwise_context* context);
STRIPWISE_C_SYSTEMS(STRIPWISE_C_LINE_SOLVES)

typedef struct stripwise_line_factorization stripwise_line_factorization;

#define STRIPWISE_C_LINE_FACTORIZATIONS(T, S)                                                      \
    /* `outcomes` is NULL, or gets one for each line, or one in all if the three have rank 1. */   \
    /* With outcomes, STRIPWISE_NUMERICAL_FAILURE still gives factors, to be used and freed. */    \
    /* On any other failure *factors is NULL. */                                                   \
    STRIPWISE_API stripwise_status stripwise_factor_lines##S(                                      \
        const T* lower, const stripwise_layout* lower_layout, const T* diagonal,                   \
        const stripwise_layout* diagonal_layout, const T* upper,                                   \
        const stripwise_layout* upper_layout, size_t axis, int flags,                              \
        stripwise_line_factorization** factors, int* outcomes, stripwise_context* context);        \
    /* The axis and the flags are those of the factors. A complex call also takes real factors */  \
    /* of its precision. */                                                                        \
    STRIPWISE_API stripwise_status stripwise_solve_factored_lines##S(                              \
        const stripwise_line_factorization* factors, const T* rhs,                                 \
        const stripwise_layout* rhs_layout, T* x, const stripwise_layout* x_layout, int* outcomes, \
        stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_LINE_FACTORIZATIONS)

STRIPWISE_API void stripwise_free_line_factorization(stripwise_line_factorization* factors);

/* x[i] = a[i]·x[i-1] + b[i]·x[i-2] + c[i] on each line. Leave out b for order 1, or c for zeros, by
 * a NULL pointer with a NULL layout. `flags` is 0, or STRIPWISE_BACKWARD for x[i+1] and x[i+2].
 * `starts` has the values before the first step, in the order of iteration. It has x's extents with
 * the order in place of n, or rank 1 if all lines share it. */
#define STRIPWISE_C_SCANS(T, S)                                                                  \
    /* x gets the n new values of each line, and may be c. */                                    \
    STRIPWISE_API stripwise_status stripwise_scan_lines##S(                                      \
        const T* a, const stripwise_layout* a_layout, const T* b,                                \
        const stripwise_layout* b_layout, const T* c, const stripwise_layout* c_layout,          \
        size_t axis, int flags, const T* starts, const stripwise_layout* starts_layout, T* x,    \
        const stripwise_layout* x_layout, stripwise_context* context);                           \
    /* `ends` gets only the last values, as the starts for a next step. It may be `starts`. */   \
    STRIPWISE_API stripwise_status stripwise_scan_ends##S(                                       \
        const T* a, const stripwise_layout* a_layout, const T* b,                                \
        const stripwise_layout* b_layout, const T* c, const stripwise_layout* c_layout,          \
        size_t axis, int flags, const T* starts, const stripwise_layout* starts_layout, T* ends, \
        const stripwise_layout* ends_layout, stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_SCANS)

#define STRIPWISE_C_LINE_FILTERS(T, S)                                                             \
    /* y may be x. `state` and its layout are NULL to start from rest. Otherwise it has x's */     \
    /* extents, with 2 numbers for each section along the axis, and is brought up to date. */      \
    STRIPWISE_API stripwise_status stripwise_filter_lines##S(                                      \
        const stripwise_filter* filter, size_t axis, const T* x, const stripwise_layout* x_layout, \
        T* y, const stripwise_layout* y_layout, T* state, const stripwise_layout* state_layout,    \
        stripwise_context* context);
STRIPWISE_C_REALS(STRIPWISE_C_LINE_FILTERS)

/* Bands: A[i][j] = ab(above + i - j, j), where ab has the extents (below + above + 1, n). With the
 * extents (below + above + 1, those of x), it has a matrix for each line of x along the axis. With
 * STRIPWISE_PERIODIC, i is taken modulo n. x may be rhs, which a call that fails leaves as it was.
 */

/* Further flags of a band. With either form, ab has one triangle of a symmetric matrix, and below
 * and above are both its first extent less 1. */
#define STRIPWISE_LOWER_FORM 128 /* A[i][j] = ab(i - j, j) for i >= j */
#define STRIPWISE_UPPER_FORM 256 /* A[i][j] = ab(above + i - j, j) for i <= j */
/* The other triangle is the conjugate of that one. */
#define STRIPWISE_HERMITIAN 512
/* The flag of a solve with factors: it takes the transpose, which is not conjugated. */
#define STRIPWISE_TRANSPOSED 1024

/* These also come as _dz and _sc, for real matrices with complex right-hand sides. */
#define STRIPWISE_C_BAND_SOLVES(T, X, S)                                                         \
    /* With `outcomes`, which are as for lines, all lines that can be are solved. */             \
    STRIPWISE_API stripwise_status stripwise_solve_band##S(                                      \
        const T* ab, const stripwise_layout* ab_layout, size_t below, size_t above, size_t axis, \
        int flags, const X* rhs, const stripwise_layout* rhs_layout, X* x,                       \
        const stripwise_layout* x_layout, int* outcomes, stripwise_context* context);
STRIPWISE_C_SYSTEMS(STRIPWISE_C_BAND_SOLVES)

typedef struct stripwise_band_factorization stripwise_band_factorization;

#define STRIPWISE_C_BAND_FACTORIZATIONS(T, S)                                                  \
    /* ab has rank 2. On failure *factors is NULL. */                                          \
    STRIPWISE_API stripwise_status stripwise_factor_band##S(                                   \
        const T* ab, const stripwise_layout* ab_layout, size_t below, size_t above, int flags, \
        stripwise_band_factorization** factors, stripwise_context* context);                   \
    /* These two complex calls also take real factors of their precision. */                   \
    STRIPWISE_API stripwise_status stripwise_solve_factored_band##S(                           \
        const stripwise_band_factorization* factors, size_t axis, int flags, const T* rhs,     \
        const stripwise_layout* rhs_layout, T* x, const stripwise_layout* x_layout,            \
        stripwise_context* context);                                                           \
    /* It is mantissa·2^exponent. */                                                          \
    STRIPWISE_API stripwise_status stripwise_band_determinant##S(                              \
        const stripwise_band_factorization* factors, T* mantissa, int64_t* exponent,           \
        stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_BAND_FACTORIZATIONS)

STRIPWISE_API stripwise_status stripwise_band_condition_estimate(
    const stripwise_band_factorization* factors, double* estimate, stripwise_context* context);

STRIPWISE_API void stripwise_free_band_factorization(stripwise_band_factorization* factors);

/* Bound states, in double. */

typedef struct stripwise_potential {
    double (*v)(double r, void* data);
    void* data;
    double first, last; /* They may be infinite. */
    const double* breaks;
    size_t break_count;
    double l;
    int zero_slope_at_first, zero_slope_at_last; /* Otherwise u is zero there. */
} stripwise_potential;

/* energies[k] is within errors[k] of the truth. For each of the last - first, `functions` gets a
 * column with its values at `point_count` points, of which there may be none. */
STRIPWISE_API stripwise_status stripwise_converged_energies(const stripwise_potential* potential,
                                                            size_t first, size_t last,
                                                            double* energies, double* errors,
                                                            size_t point_count,
                                                            const double* points, double* functions,
                                                            stripwise_context* context);
/* Those with lower <= E < upper. count gets their number, even if that is more than `room`, which
 * is an error. */
STRIPWISE_API stripwise_status stripwise_converged_energies_between(
    const stripwise_potential* potential, double lower, double upper, size_t room, double* energies,
    double* errors, size_t* count, stripwise_context* context);

typedef struct stripwise_grid {
    double first, last;
    size_t points;
    int logarithmic;
} stripwise_grid;

/* v has a sample for each point. functions is NULL, or gets a column of grid.points values for each
 * of the last - first energies. */
STRIPWISE_API stripwise_status stripwise_energies(stripwise_grid grid, const double* v, int l,
                                                  size_t first, size_t last, double* energies,
                                                  double* functions, stripwise_context* context);
STRIPWISE_API stripwise_status stripwise_energy_errors(stripwise_grid grid, const double* v, int l,
                                                       size_t first, size_t last, double* errors,
                                                       stripwise_context* context);
STRIPWISE_API stripwise_status stripwise_levels_below(stripwise_grid grid, const double* v, int l,
                                                      double energy, size_t* count,
                                                      stripwise_context* context);
STRIPWISE_API stripwise_status stripwise_phase_shifts(stripwise_grid grid, const double* v, int l,
                                                      size_t count, const double* energies,
                                                      double* shifts, stripwise_context* context);

#ifdef __cplusplus
}
#endif
