/* A user's program in C99, through every call. */
#include <stripwise/stripwise.h>

#include <math.h>
#include <stdio.h>

static stripwise_context context;
static int failures;

static void check(stripwise_status status, const double* value, double expected) {
    if (status == STRIPWISE_OK && fabs(*value - expected) < 1e-8) return;
    printf("found %.12g for %.12g %s\n", *value, expected, context.message);
    ++failures;
}

int main(void) {
    const double d[3] = {2, 2, 2}, e[3] = {-1, -1, -1}, ones[3] = {1, 1, 1};
    double x[5] = {0}, vectors[3] = {0};
    int64_t exponent = 1;
    size_t count = 0;

    check(stripwise_last_values(3, d, e, NULL, 0, 1, x, &exponent, &context), &x[1], 4);
    check(stripwise_all_values(3, d, e, ones, 0, 1, x, &context), &x[4], 10);
    check(stripwise_eigenvalues(3, d, e, 0, 2, x, &context), &x[0], 2 - sqrt(2));
    check(stripwise_eigenvalues_between(3, d, e, 1, 9, x, &count, &context), &x[1], 2 + sqrt(2));
    check(stripwise_eigenpairs(3, d, e, 1, 2, x, vectors, &context), &vectors[2], -sqrt(0.5));
    check(stripwise_solve(3, e, d, e, ones, x, &context), &x[1], 2);

    stripwise_factorization* factors = NULL;
    stripwise_factor(3, e, d, e, &factors, &context);
    check(stripwise_solve_factored(factors, ones, x, 1, 3, &context), &x[0], 1.5);
    stripwise_free_factorization(factors);

    static double v[1001], u[1001];
    const stripwise_grid grid = {1, 1 + acos(-1), 1001, 0};
    check(stripwise_energies(grid, v, 0, 0, 2, x, NULL, &context), &x[1], 4);
    check(stripwise_energies(grid, v, 0, 0, 1, x, u, &context), &u[500], sqrt(2 / acos(-1)));
    check(stripwise_phase_shifts(grid, v, 0, 1, ones, x, &context), &x[0], -1);
    return failures != 0 || exponent != 0 || count != 2 || stripwise_active_isa() == NULL;
}
