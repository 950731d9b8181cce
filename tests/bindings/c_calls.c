/* Every call of the C interface in each of its types, against closed forms and loops. */
#include "c_checks.h"

/* With a = 2 and b = -1 the values lie on a line, and with c = 1 on a parabola. */
#define RECURRENCES(T, S)                                                                          \
    {                                                                                              \
        const double tolerance = 0;                                                                \
        const T u = UNIT(T), a[3] = {2, 2, 2}, b[3] = {-1, -1, -1}, c[3] = {u, u, u};              \
        const T start[4] = {0, u, u, u}, *terms[3] = {a, b, a};                                    \
        T x[10];                                                                                   \
        int64_t exponents[5];                                                                      \
        OK(stripwise_last_values##S(3, a, b, NULL, 0, u, x, exponents, &context));                 \
        CHECK(x[1] * ldexp(1, (int)exponents[0]), 4 * u);                                          \
        OK(stripwise_all_values##S(3, a, b, c, 0, u, x, &context));                                \
        CHECK(x[4], 10 * u);                                                                       \
        OK(stripwise_recurrence_values##S(3, 2, terms, NULL, 0, start, x, NULL, &context));        \
        CHECK(x[4], 3 * u);                                                                        \
        OK(stripwise_recurrence_values##S(1, 3, terms, c, STRIPWISE_BACKWARD, start, x, NULL,      \
                                          &context));                                              \
        CHECK(x[0], 7 * u);                                                                        \
        OK(stripwise_recurrence_values##S(2, 3, terms, c, STRIPWISE_BACKWARD, start, x, exponents, \
                                          &context));                                              \
        CHECK(x[0] * ldexp(1, (int)exponents[0]), 10 * u);                                         \
        for (int backward = 0; backward < 2; ++backward) {                                         \
            const int flags = backward + STRIPWISE_CONSTANT_TERMS;                                 \
            OK(stripwise_recurrence_ends##S(1, 5000, terms, NULL, flags, &u, x, exponents,         \
                                            &context));                                            \
            CHECK(x[0] * ldexp(1, (int)exponents[0] - 5000), u);                                   \
            OK(stripwise_recurrence_ends##S(2, 9, terms, NULL, flags, start, x, exponents,         \
                                            &context));                                            \
            CHECK(x[1] * ldexp(1, (int)exponents[0]), 10 * u);                                     \
        }                                                                                          \
        const stripwise_batch two = {3, 2, 0};                                                     \
        OK(stripwise_recurrence_batch##S(2, two, terms, NULL, STRIPWISE_CONSTANT_TERMS, start, x,  \
                                         &context));                                               \
        CHECK(x[4], 4 * u);                                                                        \
        CHECK(x[9], u);                                                                            \
        const stripwise_batch doubling = {5000, 3, 1};                                             \
        OK(stripwise_recurrence_batch_ends##S(1, doubling, terms, NULL, STRIPWISE_CONSTANT_TERMS,  \
                                              start, x, exponents, &context));                     \
        CHECK(x[0], 0);                                                                            \
        CHECK(x[2] * ldexp(1, (int)exponents[2] - 5000), u);                                       \
        for (int interleaved = 0; interleaved < 2; ++interleaved) {                                \
            const stripwise_batch lines = {9, 2, interleaved};                                     \
            OK(stripwise_recurrence_batch_ends##S(2, lines, terms, NULL, STRIPWISE_CONSTANT_TERMS, \
                                                  start, x, exponents, &context));                 \
            CHECK(x[0] * ldexp(1, (int)exponents[0]), 9 * u);                                      \
            CHECK(x[1 + interleaved] * ldexp(1, (int)exponents[0]), 10 * u);                       \
            CHECK(x[3] * ldexp(1, (int)exponents[1]), u);                                          \
        }                                                                                          \
    }

/* Integer coefficients keep the values of the loop exact. */
#define HIGH_ORDERS(T, S)                                                                    \
    for (int backward = 0; backward < 2; ++backward) {                                       \
        enum { order = 11, n = 4, size = order + n };                                        \
        const double tolerance = 0;                                                          \
        const T c[n] = {1, -2, UNIT(T), 3}, *terms[order];                                   \
        T table[order][n], truth[size], x[size];                                             \
        int64_t exponent;                                                                    \
        for (int j = 0; j < order; ++j) {                                                    \
            for (int i = 0; i < n; ++i) table[j][i] = (T)((i + j * j) % 5 - 2);              \
            terms[j] = table[j];                                                             \
            truth[j] = (T)j * UNIT(T);                                                       \
        }                                                                                    \
        for (int k = 0; k < n; ++k) {                                                        \
            const int i = backward ? n - 1 - k : k;                                          \
            truth[order + k] = c[i];                                                         \
            for (int j = 0; j < order; ++j)                                                  \
                truth[order + k] += table[j][i] * truth[order + k - 1 - j];                  \
        }                                                                                    \
        OK(stripwise_recurrence_values##S(order, n, terms, c, backward, truth, x, NULL,      \
                                          &context));                                        \
        for (int k = 0; k < size; ++k) CHECK(x[backward ? size - 1 - k : k], truth[k]);      \
        OK(stripwise_recurrence_ends##S(order, n, terms, c, backward, truth, x, &exponent,   \
                                        &context));                                          \
        for (int j = 0; j < order; ++j) CHECK(x[j] * ldexp(1, (int)exponent), truth[n + j]); \
    }

/* Every sum of a family's flags, with and without c, against a loop that is exact. */
#define FAMILIES(T, X, S)                                                                      \
    for (int choice = 0; choice < 32; ++choice) {                                              \
        enum { n = 3, count = 4 };                                                             \
        const double tolerance = 0;                                                            \
        const int flags = choice & ~2, backward = flags & STRIPWISE_BACKWARD;                  \
        const T a[n] = {2, UNIT(T), -3}, slope[n] = {-1, 2, UNIT(T)}, b[n] = {3, -1, 2};       \
        const T driving[n] = {1, 4, UNIT(T)}, *c = choice & 2 ? driving : NULL;                \
        const X u = UNIT(X), z[count] = {0, u, -2, 3 * u};                                     \
        X x[(n + 2) * count], last[2 * count], truth[n + 2] = {2, u};                          \
        int64_t exponents[count];                                                              \
        OK(stripwise_family_values##S(n, a, slope, b, c, flags, count, z, 2, u, x, &context)); \
        OK(stripwise_family_ends##S(n, a, slope, b, c, flags, count, z, 2, u, last, exponents, \
                                    &context));                                                \
        for (int j = 0; j < count; ++j) {                                                      \
            for (int k = 0; k < n; ++k) {                                                      \
                const int i = backward ? n - 1 - k : k;                                        \
                const X factor = a[flags & STRIPWISE_CONSTANT_A ? 0 : i] +                     \
                                 slope[flags & STRIPWISE_CONSTANT_SLOPE ? 0 : i] * z[j];       \
                truth[k + 2] = factor * truth[k + 1] +                                         \
                               b[flags & STRIPWISE_CONSTANT_B ? 0 : i] * truth[k] +            \
                               (c ? c[i] : 0);                                                 \
            }                                                                                  \
            for (int k = 0; k < n + 2; ++k)                                                    \
                CHECK(x[(backward ? n + 1 - k : k) * count + j], truth[k]);                    \
            for (int k = 0; k < 2; ++k)                                                        \
                CHECK(last[k * count + j] * ldexp(1, (int)exponents[j]), truth[n + k]);        \
        }                                                                                      \
    }

#define FILTERS(T, S)                                                             \
    {                                                                             \
        const double tolerance = 0;                                               \
        const T running_sum[6] = {1, 0, 0, 1, -1, 0}, x[4] = {1, 10, 2, 20};      \
        const stripwise_batch one = {4, 1, 0}, stereo = {2, 2, 1};                \
        T y[4], state[4] = {0};                                                   \
        stripwise_filter* filter = NULL;                                          \
        OK(stripwise_make_filter##S(1, running_sum, &filter, &context));          \
        OK(stripwise_apply_filter##S(filter, one, x, y, NULL, &context));         \
        CHECK(y[3], 33);                                                          \
        for (int k = 0; k < 2; ++k)                                               \
            OK(stripwise_apply_filter##S(filter, stereo, x, y, state, &context)); \
        CHECK(y[2], 6);                                                           \
        CHECK(y[3], 60);                                                          \
        stripwise_free_filter(filter);                                            \
    }

#define EIGENVALUES(T, S)                                                         \
    {                                                                             \
        const double tolerance = IS_SINGLE(T) ? 1e-6 : 1e-14;                     \
        const T d[4] = {2, 2, 2, 5}, e[2] = {-1, -1}, shifts[2] = {1, 3};         \
        const stripwise_batch two = {2, 2, 0};                                    \
        T x[4], y[3];                                                             \
        size_t counts[2];                                                         \
        int64_t exponent;                                                         \
        OK(stripwise_eigenvalues##S(3, d, e, 0, 2, x, &context));                 \
        CHECK(x[0], 2 - sqrt(2));                                                 \
        OK(stripwise_eigenvalues_between##S(3, d, e, 1, 9, x, counts, &context)); \
        CHECK(x[counts[0] - 1], 2 + sqrt(2));                                     \
        OK(stripwise_estimated_eigenvalues##S(3, d, e, x, &context));             \
        CHECK(x[1], 2);                                                           \
        OK(stripwise_batch_eigenvalues##S(two, d, e, x, &context));               \
        CHECK(x[3], 3.5 + sqrt(3.25));                                            \
        OK(stripwise_eigenpairs##S(3, d, e, 1, 2, x, y, &context));               \
        CHECK(y[2], -sqrt(0.5));                                                  \
        OK(stripwise_count_below##S(3, d, e, 2, shifts, counts, &context));       \
        CHECK(10 * counts[0] + counts[1], 12);                                    \
        OK(stripwise_determinant##S(3, d, e, -1, x, &exponent, &context));        \
        CHECK(ldexp(x[0], (int)exponent), 21);                                    \
        OK(stripwise_gauss_rule##S(3, d, e, 8, x, y, &context));                  \
        CHECK(y[1], 4);                                                           \
    }

/* The matrix is (1, 4, 2), and the solution (1, 2, 3) times the unit. */
#define SOLVES(T, X, S)                                                                           \
    {                                                                                             \
        const double tolerance = IS_SINGLE(T) ? 1e-6 : 1e-14;                                     \
        const T m = UNIT(T), lower[4] = {m, m}, diagonal[6] = {4 * m, 4 * m, 4 * m};              \
        const T upper[4] = {2 * m, 2 * m}, corners[2] = {m, -m};                                  \
        const X u = UNIT(X), rhs[6] = {8 * m * u, 15 * m * u, 14 * m * u};                        \
        const X ring[3] = {11 * m * u, 15 * m * u, 13 * m * u};                                   \
        const stripwise_batch two = {3, 2, 0};                                                    \
        X x[6];                                                                                   \
        int outcomes[2];                                                                          \
        OK(stripwise_solve##S(3, lower, diagonal, upper, rhs, x, &context));                      \
        CHECK(x[2], 3 * u);                                                                       \
        OK(stripwise_solve_periodic##S(3, lower, diagonal, upper, corners, ring, x, &context));   \
        CHECK(x[0], u);                                                                           \
        OK(stripwise_solve_batch##S(two, 1, lower, diagonal, upper, rhs, x, NULL, &context));     \
        CHECK(x[1] + x[4], 2 * u);                                                                \
        x[1] = 0;                                                                                 \
        CHECK(                                                                                    \
            stripwise_solve_batch##S(two, 2, lower, diagonal, upper, rhs, x, outcomes, &context), \
            STRIPWISE_NUMERICAL_FAILURE);                                                         \
        CHECK(x[1], 2 * u);                                                                       \
        CHECK(outcomes[0] == STRIPWISE_SOLVED && outcomes[1] == STRIPWISE_SINGULAR, 1);           \
    }

#define FACTORIZATIONS(T, S)                                                                      \
    {                                                                                             \
        const double tolerance = IS_SINGLE(T) ? 1e-6 : 1e-14;                                     \
        const T u = UNIT(T), lower[2] = {u, u}, diagonal[3] = {4 * u, 4 * u, 4 * u};              \
        const T upper[2] = {2 * u, 2 * u}, corners[2] = {u, -u};                                  \
        const T rhs[3][3] = {{8, 15, 14}, {6, 13, 16}, {11, 15, 13}};                             \
        T x[3];                                                                                   \
        stripwise_factorization* factors = NULL;                                                  \
        OK(stripwise_factor##S(3, lower, diagonal, upper, &factors, &context));                   \
        OK(stripwise_solve_factored##S(factors, rhs[0], x, 1, 3, &context));                      \
        CHECK(x[2] * u, 3);                                                                       \
        OK(stripwise_solve_transposed##S(factors, rhs[1], x, 1, 3, &context));                    \
        CHECK(x[2] * u, 3);                                                                       \
        stripwise_free_factorization(factors);                                                    \
        OK(stripwise_factor_periodic##S(3, lower, diagonal, upper, corners, &factors, &context)); \
        OK(stripwise_solve_factored##S(factors, rhs[2], x, 1, 3, &context));                      \
        CHECK(x[2] * u, 3);                                                                       \
        stripwise_free_factorization(factors);                                                    \
    }

static void check_mixed_factors(void) {
    const double tolerance = 0, two = 2;
    double _Complex z = 2 + 6 * I;
    float single = 1;
    stripwise_factorization* factors = NULL;
    OK(stripwise_factor(1, NULL, &two, NULL, &factors, &context));
    OK(stripwise_solve_factored_z(factors, &z, &z, 1, 1, &context));
    CHECK(z, 1 + 3 * I);
    CHECK(stripwise_solve_factored_s(factors, &single, &single, 1, 1, &context),
          STRIPWISE_INVALID_ARGUMENT);
    stripwise_free_factorization(factors);
}

static double oscillator(double r, void* stiffness) { return *(double*)stiffness * r * r; }

static void check_bound_states(void) {
    const double tolerance = 1e-8, pi = acos(-1), origin = 0;
    double stiffness = 4, x[3], errors[3], u[2];
    size_t count = 0;
    const stripwise_potential even = {
        .v = oscillator, .data = &stiffness, .last = INFINITY, .zero_slope_at_first = 1};
    OK(stripwise_converged_energies(&even, 0, 2, x, errors, 1, &origin, u, &context));
    CHECK(x[1], 10);
    CHECK(errors[1], 0);
    CHECK(u[0], sqrt(2) * pow(2 / pi, 0.25));
    CHECK(stripwise_converged_energies_between(&even, 3, 30, 2, x, errors, &count, &context),
          STRIPWISE_INVALID_ARGUMENT);
    OK(stripwise_converged_energies_between(&even, 3, 30, count, x, errors, &count, &context));
    CHECK(x[count - 1], 26);

    static double v[101];
    const stripwise_grid grid = {0, pi, 101, 0};
    OK(stripwise_energies(grid, v, 0, 2, 3, x, NULL, &context));
    OK(stripwise_energy_errors(grid, v, 0, 2, 3, errors, &context));
    CHECK(x[0] - errors[0], 9);
    OK(stripwise_levels_below(grid, v, 0, 20, &count, &context));
    CHECK(count, 4);
}

int main(void) {
    STRIPWISE_C_NUMBERS(RECURRENCES)
    STRIPWISE_C_NUMBERS(HIGH_ORDERS)
    STRIPWISE_C_SYSTEMS(FAMILIES)
    STRIPWISE_C_REALS(FILTERS)
    STRIPWISE_C_REALS(EIGENVALUES)
    STRIPWISE_C_SYSTEMS(SOLVES)
    STRIPWISE_C_NUMBERS(FACTORIZATIONS)
    check_mixed_factors();
    check_bound_states();
    return failures != 0;
}
