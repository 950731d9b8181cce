#pragma once

/* The main calls in C99, in double. The C++ headers state their contracts. Indices start at 0, and
 * ranges leave out their last index. An array with no entries may be NULL. */

#include <stddef.h>
#include <stdint.h>

#include "stripwise/export.h"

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

/* NULL if STRIPWISE_ISA names no instruction set. */
STRIPWISE_API const char* stripwise_active_isa(void);

/* x[i+2] = a[i]·x[i+1] + b[i]·x[i] + c[i] for n steps. c may be NULL.
 * x[n] is last[0]·2^exponent, and x[n+1] is last[1]·2^exponent. */
STRIPWISE_API stripwise_status stripwise_last_values(size_t n, const double* a, const double* b,
                                                     const double* c, double x0, double x1,
                                                     double last[2], int64_t* exponent,
                                                     stripwise_context* context);
/* x has n + 2 entries. */
STRIPWISE_API stripwise_status stripwise_all_values(size_t n, const double* a, const double* b,
                                                    const double* c, double x0, double x1,
                                                    double* x, stripwise_context* context);

/* d has n entries and e has n - 1. values gets last - first of them. */
STRIPWISE_API stripwise_status stripwise_eigenvalues(size_t n, const double* d, const double* e,
                                                     size_t first, size_t last, double* values,
                                                     stripwise_context* context);
/* Those with lower <= λ < upper. values has room for n, and count gets how many there are. */
STRIPWISE_API stripwise_status stripwise_eigenvalues_between(size_t n, const double* d,
                                                             const double* e, double lower,
                                                             double upper, double* values,
                                                             size_t* count,
                                                             stripwise_context* context);
/* vectors gets last - first columns of n entries. */
STRIPWISE_API stripwise_status stripwise_eigenpairs(size_t n, const double* d, const double* e,
                                                    size_t first, size_t last, double* values,
                                                    double* vectors, stripwise_context* context);

/* lower and upper have n - 1 entries. x may be rhs. */
STRIPWISE_API stripwise_status stripwise_solve(size_t n, const double* lower,
                                               const double* diagonal, const double* upper,
                                               const double* rhs, double* x,
                                               stripwise_context* context);

typedef struct stripwise_factorization stripwise_factorization;

/* On failure *factors is NULL. */
STRIPWISE_API stripwise_status stripwise_factor(size_t n, const double* lower,
                                                const double* diagonal, const double* upper,
                                                stripwise_factorization** factors,
                                                stripwise_context* context);
/* rhs and x are column-major. */
STRIPWISE_API stripwise_status stripwise_solve_factored(const stripwise_factorization* factors,
                                                        const double* rhs, double* x,
                                                        size_t columns, size_t leading_dimension,
                                                        stripwise_context* context);
STRIPWISE_API void stripwise_free_factorization(stripwise_factorization* factors);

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
STRIPWISE_API stripwise_status stripwise_phase_shifts(stripwise_grid grid, const double* v, int l,
                                                      size_t count, const double* energies,
                                                      double* shifts, stripwise_context* context);

#ifdef __cplusplus
}
#endif
