#pragma once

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

typedef struct stripwise_context {
    int threads;
    int relative_accuracy;
    double tolerance;
    char message[256];
} stripwise_context;

STRIPWISE_API const char* stripwise_active_isa(void);

STRIPWISE_API stripwise_status stripwise_last_values(size_t n, const double* a, const double* b,
                                                     const double* c, double x0, double x1,
                                                     double last[2], int64_t* exponent,
                                                     stripwise_context* context);

STRIPWISE_API stripwise_status stripwise_all_values(size_t n, const double* a, const double* b,
                                                    const double* c, double x0, double x1,
                                                    double* x, stripwise_context* context);

STRIPWISE_API stripwise_status stripwise_eigenvalues(size_t n, const double* d, const double* e,
                                                     size_t first, size_t last, double* values,
                                                     stripwise_context* context);

STRIPWISE_API stripwise_status stripwise_eigenvalues_between(size_t n, const double* d,
                                                             const double* e, double lower,
                                                             double upper, double* values,
                                                             size_t* count,
                                                             stripwise_context* context);

STRIPWISE_API stripwise_status stripwise_eigenpairs(size_t n, const double* d, const double* e,
                                                    size_t first, size_t last, double* values,
                                                    double* vectors, stripwise_context* context);

STRIPWISE_API stripwise_status stripwise_solve(size_t n, const double* lower,
                                               const double* diagonal, const double* upper,
                                               const double* rhs, double* x,
                                               stripwise_context* context);

typedef struct stripwise_factorization stripwise_factorization;

STRIPWISE_API stripwise_status stripwise_factor(size_t n, const double* lower,
                                                const double* diagonal, const double* upper,
                                                stripwise_factorization** factors,
                                                stripwise_context* context);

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

STRIPWISE_API stripwise_status stripwise_energies(stripwise_grid grid, const double* v, int l,
                                                  size_t first, size_t last, double* energies,
                                                  double* functions, stripwise_context* context);
STRIPWISE_API stripwise_status stripwise_phase_shifts(stripwise_grid grid, const double* v, int l,
                                                      size_t count, const double* energies,
                                                      double* shifts, stripwise_context* context);

#ifdef __cplusplus
}
#endif
