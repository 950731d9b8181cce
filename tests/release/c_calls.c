/* Every C call of release 1.0.0. */
#include <stripwise/stripwise.h>

#include <math.h>
#include <stdio.h>
#include <string.h>

static int failures = 0;

#define EXPECT(holds) ((holds) ? 0 : (++failures, printf("line %d: %s\n", __LINE__, #holds)))
#define SUCCEEDS(call) EXPECT((call) == STRIPWISE_OK)

static int near(double found, double right) { return fabs(found - right) <= 1e-7; }

static void recurrences(void) {
    const double a[] = {1, 2, 3}, b[] = {4, 5, 6}, c[] = {7, 8, 9};
    double last[2], x[5];
    int64_t exponent = 0;
    SUCCEEDS(stripwise_last_values(3, a, b, NULL, 1, 2, last, &exponent, NULL));
    EXPECT(ldexp(last[0], (int)exponent) == 22 && ldexp(last[1], (int)exponent) == 102);
    SUCCEEDS(stripwise_all_values(3, a, b, c, 1, 2, x, NULL));
    EXPECT(x[0] == 1 && x[1] == 2 && x[2] == 13 && x[3] == 44 && x[4] == 219);
}

static void eigenproblems(void) {
    const double d[] = {2, 2, 2}, e[] = {-1, -1}, graded[] = {1, 2e-30}, coupling[] = {1e-15};
    double values[3], vectors[3];
    size_t count = 0;
    stripwise_context context = {2, 0, 1e-9, "stale"};
    SUCCEEDS(stripwise_eigenvalues(3, d, e, 1, 3, values, &context));
    EXPECT(near(values[0], 2) && near(values[1], 2 + sqrt(2)) && context.message[0] == 0);
    SUCCEEDS(stripwise_eigenvalues_between(3, d, e, 0, 3, values, &count, NULL));
    EXPECT(count == 2 && near(values[0], 2 - sqrt(2)) && near(values[1], 2));
    SUCCEEDS(stripwise_eigenpairs(3, d, e, 2, 3, values, vectors, NULL));
    EXPECT(near(values[0], 2 + sqrt(2)) && near(vectors[0], 0.5) && near(vectors[1], -sqrt(0.5)));

    context = (stripwise_context){.relative_accuracy = 1};
    SUCCEEDS(stripwise_eigenvalues(2, graded, coupling, 0, 1, values, &context));
    EXPECT(near(values[0] * 1e30, 1));
    EXPECT(stripwise_eigenvalues(3, d, e, 0, 4, values, &context) == STRIPWISE_INVALID_ARGUMENT);
    EXPECT(context.message[0] != 0);
}

static void linear_systems(void) {
    const double lower[] = {2}, diagonal[] = {4, 5}, upper[] = {1}, singular[] = {1, 2};
    const double rhs[] = {6, 12, 0, 16, 26};
    double x[5] = {0};
    stripwise_factorization* factors = NULL;
    SUCCEEDS(stripwise_solve(2, lower, diagonal, upper, rhs + 3, x, NULL));
    EXPECT(near(x[0], 3) && near(x[1], 4));
    SUCCEEDS(stripwise_factor(2, lower, diagonal, upper, &factors, NULL));
    SUCCEEDS(stripwise_solve_factored(factors, rhs, x, 2, 3, NULL));
    EXPECT(near(x[0], 1) && near(x[1], 2) && x[2] == 0 && near(x[3], 3) && near(x[4], 4));
    stripwise_free_factorization(factors);
    EXPECT(stripwise_factor(2, lower, singular, upper, &factors, NULL) ==
           STRIPWISE_NUMERICAL_FAILURE);
    EXPECT(factors == NULL);
}

static void radial_problems(void) {
    enum { steps = 4000 };
    static double v[steps + 1], u[steps + 1];
    const stripwise_grid even = {0, 20, steps + 1, 0}, logarithmic = {1e-10, 100, steps + 1, 1};
    const double energy = 4;
    double level = 0, shift = 0;
    for (int i = 0; i <= steps; ++i) v[i] = -2 / (1e-10 * pow(1e12, (double)i / steps));
    SUCCEEDS(stripwise_energies(logarithmic, v, 1, 1, 2, &level, NULL, NULL));
    EXPECT(near(level, -1.0 / 9));
    for (int i = 0; i <= steps; ++i) v[i] = -2 / (20.0 * i / steps);
    SUCCEEDS(stripwise_energies(even, v, 0, 0, 1, &level, u, NULL));
    EXPECT(near(level, -1) && near(u[steps / 20], 2 * exp(-1)));
    /* For v = -2/cosh² r, tan δ = 1/k. */
    for (int i = 0; i <= steps; ++i) v[i] = -2 / pow(cosh(20.0 * i / steps), 2);
    SUCCEEDS(stripwise_phase_shifts(even, v, 0, 1, &energy, &shift, NULL));
    EXPECT(near(shift, atan(0.5)));
}

int main(void) {
    const char* isa = stripwise_active_isa();
    EXPECT(isa != NULL && isa[0] != 0 && strstr("avx512 avx2 sse2 neon scalar", isa) != NULL);
    recurrences();
    eigenproblems();
    linear_systems();
    radial_problems();
    return failures != 0;
}
