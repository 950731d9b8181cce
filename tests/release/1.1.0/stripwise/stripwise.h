#pragma once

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

typedef struct stripwise_context {
    int threads;
    int relative_accuracy;
    double tolerance;
    char message[256];
} stripwise_context;

typedef struct stripwise_batch {
    size_t size, count;
    int interleaved;
} stripwise_batch;

STRIPWISE_API const char* stripwise_active_isa(void);

enum {

    STRIPWISE_BACKWARD = 1,

    STRIPWISE_CONSTANT_TERMS = 2
};

#define STRIPWISE_C_RECURRENCES(T, S)                                                           \
    STRIPWISE_API stripwise_status stripwise_last_values##S(                                    \
        size_t n, const T* a, const T* b, const T* c, T x0, T x1, T last[2], int64_t* exponent, \
        stripwise_context* context);                                                            \
    STRIPWISE_API stripwise_status stripwise_all_values##S(size_t n, const T* a, const T* b,    \
                                                           const T* c, T x0, T x1, T* x,        \
                                                           stripwise_context* context);         \
    STRIPWISE_API stripwise_status stripwise_recurrence_ends##S(                                \
        size_t order, size_t n, const T* const* terms, const T* c, int flags, const T* start,   \
        T* last, int64_t* exponent, stripwise_context* context);                                \
    STRIPWISE_API stripwise_status stripwise_recurrence_values##S(                              \
        size_t order, size_t n, const T* const* terms, const T* c, int flags, const T* start,   \
        T* x, int64_t* exponents, stripwise_context* context);                                  \
    STRIPWISE_API stripwise_status stripwise_recurrence_batch##S(                               \
        size_t order, stripwise_batch batch, const T* const* terms, const T* c, int flags,      \
        const T* starts, T* x, stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_RECURRENCES)

typedef struct stripwise_filter stripwise_filter;

#define STRIPWISE_C_FILTERS(T, S)                                                              \
    STRIPWISE_API stripwise_status stripwise_make_filter##S(                                   \
        size_t sections, const T* sos, stripwise_filter** filter, stripwise_context* context); \
    STRIPWISE_API stripwise_status stripwise_apply_filter##S(                                  \
        const stripwise_filter* filter, stripwise_batch channels, const T* x, T* y, T* state,  \
        stripwise_context* context);
STRIPWISE_C_REALS(STRIPWISE_C_FILTERS)

STRIPWISE_API void stripwise_free_filter(stripwise_filter* filter);

#define STRIPWISE_C_EIGENVALUES(T, S)                                                             \
    STRIPWISE_API stripwise_status stripwise_eigenvalues##S(size_t n, const T* d, const T* e,     \
                                                            size_t first, size_t last, T* values, \
                                                            stripwise_context* context);          \
    STRIPWISE_API stripwise_status stripwise_eigenvalues_between##S(                              \
        size_t n, const T* d, const T* e, double lower, double upper, T* values, size_t* count,   \
        stripwise_context* context);                                                              \
    STRIPWISE_API stripwise_status stripwise_estimated_eigenvalues##S(                            \
        size_t n, const T* d, const T* e, T* values, stripwise_context* context);                 \
    STRIPWISE_API stripwise_status stripwise_batch_eigenvalues##S(                                \
        stripwise_batch batch, const T* d, const T* e, T* values, stripwise_context* context);    \
    STRIPWISE_API stripwise_status stripwise_eigenpairs##S(                                       \
        size_t n, const T* d, const T* e, size_t first, size_t last, T* values, T* vectors,       \
        stripwise_context* context);                                                              \
    STRIPWISE_API stripwise_status stripwise_count_below##S(                                      \
        size_t n, const T* d, const T* e, size_t count, const T* shifts, size_t* counts,          \
        stripwise_context* context);                                                              \
    STRIPWISE_API stripwise_status stripwise_determinant##S(                                      \
        size_t n, const T* d, const T* e, double shift, T* mantissa, int64_t* exponent,           \
        stripwise_context* context);                                                              \
    STRIPWISE_API stripwise_status stripwise_gauss_rule##S(                                       \
        size_t n, const T* d, const T* e, double total_weight, T* nodes, T* weights,              \
        stripwise_context* context);
STRIPWISE_C_REALS(STRIPWISE_C_EIGENVALUES)

enum {
    STRIPWISE_SOLVED = 0,
    STRIPWISE_SINGULAR = 1,
    STRIPWISE_NOT_FINITE = 2,
    STRIPWISE_OVERFLOW = 3
};

#define STRIPWISE_C_SOLVES(T, X, S)                                                                \
    STRIPWISE_API stripwise_status stripwise_solve##S(size_t n, const T* lower, const T* diagonal, \
                                                      const T* upper, const X* rhs, X* x,          \
                                                      stripwise_context* context);                 \
    STRIPWISE_API stripwise_status stripwise_solve_periodic##S(                                    \
        size_t n, const T* lower, const T* diagonal, const T* upper, const T corners[2],           \
        const X* rhs, X* x, stripwise_context* context);                                           \
    STRIPWISE_API stripwise_status stripwise_solve_batch##S(                                       \
        stripwise_batch batch, size_t matrices, const T* lower, const T* diagonal, const T* upper, \
        const X* rhs, X* x, int* outcomes, stripwise_context* context);
STRIPWISE_C_SYSTEMS(STRIPWISE_C_SOLVES)

typedef struct stripwise_factorization stripwise_factorization;

#define STRIPWISE_C_FACTORIZATIONS(T, S)                                                 \
    STRIPWISE_API stripwise_status stripwise_factor##S(                                  \
        size_t n, const T* lower, const T* diagonal, const T* upper,                     \
        stripwise_factorization** factors, stripwise_context* context);                  \
    STRIPWISE_API stripwise_status stripwise_factor_periodic##S(                         \
        size_t n, const T* lower, const T* diagonal, const T* upper, const T corners[2], \
        stripwise_factorization** factors, stripwise_context* context);                  \
    STRIPWISE_API stripwise_status stripwise_solve_factored##S(                          \
        const stripwise_factorization* factors, const T* rhs, T* x, size_t columns,      \
        size_t leading_dimension, stripwise_context* context);                           \
    STRIPWISE_API stripwise_status stripwise_solve_transposed##S(                        \
        const stripwise_factorization* factors, const T* rhs, T* x, size_t columns,      \
        size_t leading_dimension, stripwise_context* context);
STRIPWISE_C_NUMBERS(STRIPWISE_C_FACTORIZATIONS)

STRIPWISE_API void stripwise_free_factorization(stripwise_factorization* factors);

typedef struct stripwise_potential {
    double (*v)(double r, void* data);
    void* data;
    double first, last;
    const double* breaks;
    size_t break_count;
    double l;
    int zero_slope_at_first, zero_slope_at_last;
} stripwise_potential;

STRIPWISE_API stripwise_status stripwise_converged_energies(const stripwise_potential* potential,
                                                            size_t first, size_t last,
                                                            double* energies, double* errors,
                                                            size_t point_count,
                                                            const double* points, double* functions,
                                                            stripwise_context* context);

STRIPWISE_API stripwise_status stripwise_converged_energies_between(
    const stripwise_potential* potential, double lower, double upper, size_t room, double* energies,
    double* errors, size_t* count, stripwise_context* context);

typedef struct stripwise_grid {
    double first, last;
    size_t points;
    int logarithmic;
} stripwise_grid;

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
