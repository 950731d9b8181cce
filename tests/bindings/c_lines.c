/* The C calls on lines in each of their types, against residuals and closed forms. */
#include "c_checks.h"

#define TOLERANCE(T) (IS_SINGLE(T) ? 1e-5 : 1e-13)

enum { SIZE = 3 * 5 * 4 };
static const size_t extents[3] = {3, 5, 4};
static const ptrdiff_t strides[3] = {20, 4, 1};
static const stripwise_layout block = {.rank = 3, .extents = extents};
/* The same extents on every other entry, in reverse. Entry i of `block` is here at [-2·i]. */
static const stripwise_layout reversed = {
    .rank = 3, .extents = extents, .strides = (const ptrdiff_t[]){-40, -8, -2}};

/* Where entry i of `block` is on its line. */
static int row_of(int i, size_t axis) { return i / (int)strides[axis] % (int)extents[axis]; }

/* The entry `step` rows on from entry i, round the ring. */
static int neighbour(int i, size_t axis, int step) {
    const int n = (int)extents[axis], row = row_of(i, axis);
    return i + ((row + step + n) % n - row) * (int)strides[axis];
}

/* Each line has its own lower and main diagonal, and all share the upper. */
#define SOLVES(T, X, S, FACTOR, SOLVE)                                                            \
    for (int variant = 0; variant < 12; ++variant) {                                              \
        const double tolerance = TOLERANCE(T);                                                    \
        const size_t axis = variant % 3;                                                          \
        const int is_ring = variant / 3 % 2, flags = is_ring ? STRIPWISE_PERIODIC : 0;            \
        const int n = (int)extents[axis];                                                         \
        const stripwise_layout line = {.rank = 1, .extents = &extents[axis]};                     \
        T lower[SIZE], diagonal[SIZE], upper[5] = {1, -1, 2, 1, -2};                              \
        X rhs[SIZE], room[2 * SIZE], *const x = room + 2 * SIZE - 1;                              \
        int outcomes[20];                                                                         \
        for (int i = 0; i < SIZE; ++i) {                                                          \
            lower[i] = is_ring || row_of(i, axis) > 0 ? (T)(i % 3) - UNIT(T) : (T)NAN;            \
            diagonal[i] = (T)(6 + i % 7) * UNIT(T);                                               \
            rhs[i] = (X)(i % 11) - UNIT(X);                                                       \
            x[-2 * i] = x[-2 * i - 1] = 77;                                                       \
            outcomes[i % 20] = -1;                                                                \
        }                                                                                         \
        if (!is_ring) upper[n - 1] = NAN;                                                         \
        if (variant < 6) {                                                                        \
            OK(stripwise_solve_lines##S(lower, &block, diagonal, &block, upper, &line, axis,      \
                                        flags, rhs, &block, x, &reversed, outcomes, &context));   \
        } else {                                                                                  \
            stripwise_line_factorization* factors = NULL;                                         \
            OK(FACTOR(lower, &block, diagonal, &block, upper, &line, axis, flags, &factors, NULL, \
                      &context));                                                                 \
            OK(SOLVE(factors, rhs, &block, x, &reversed, outcomes, &context));                    \
            stripwise_free_line_factorization(factors);                                           \
        }                                                                                         \
        for (int i = 0; i < SIZE; ++i) {                                                          \
            const int row = row_of(i, axis);                                                      \
            X sum = diagonal[i] * x[-2 * i];                                                      \
            if (is_ring || row > 0) sum += lower[i] * x[-2 * neighbour(i, axis, -1)];             \
            if (is_ring || row < n - 1) sum += upper[row] * x[-2 * neighbour(i, axis, 1)];        \
            CHECK(sum, rhs[i]);                                                                   \
            CHECK(x[-2 * i - 1], 77);                                                             \
        }                                                                                         \
        for (int k = 0; k < 20; ++k) CHECK(outcomes[k], k < SIZE / n ? STRIPWISE_SOLVED : -1);    \
    }
#define SAME_TYPE_SOLVES(T, S) \
    SOLVES(T, T, S, stripwise_factor_lines##S, stripwise_solve_factored_lines##S)

/* With a = 2 alone the values double. With b = -1 and a constant c they lie on a parabola. */
#define SCANS(T, S)                                                                              \
    for (int variant = 0; variant < 6; ++variant) {                                              \
        const double tolerance = 0;                                                              \
        const size_t axis = variant % 3;                                                         \
        const int flags = variant < 3 ? 0 : STRIPWISE_BACKWARD, n = (int)extents[axis];          \
        const T u = UNIT(T), a = 2, b = -1, starts[2] = {0, u};                                  \
        const stripwise_layout constant = {                                                      \
            .rank = 1, .extents = &extents[axis], .strides = (const ptrdiff_t[]){0}};            \
        const stripwise_layout one = {.rank = 1, .extents = (const size_t[]){1}};                \
        const stripwise_layout two = {.rank = 1, .extents = (const size_t[]){2}};                \
        T doubled[SIZE], x[SIZE], ends[2] = {0, u};                                              \
        for (int i = 0; i < SIZE; ++i) x[i] = u;                                                 \
        OK(stripwise_scan_lines##S(&a, &constant, NULL, NULL, NULL, NULL, axis, flags, &u, &one, \
                                   doubled, &block, &context));                                  \
        OK(stripwise_scan_lines##S(&a, &constant, &b, &constant, x, &block, axis, flags, starts, \
                                   &two, x, &block, &context));                                  \
        for (int i = 0; i < SIZE; ++i) {                                                         \
            const int steps = flags == 0 ? row_of(i, axis) + 1 : n - row_of(i, axis);            \
            CHECK(doubled[i], ldexp(1, steps) * u);                                              \
            CHECK(x[i], (steps + 1) * (steps + 2) / 2.0 * u);                                    \
        }                                                                                        \
        OK(stripwise_scan_ends##S(&a, &constant, &b, &constant, &u, &constant, 0, flags, ends,   \
                                  &two, ends, &two, &context));                                  \
        CHECK(ends[0], n*(n + 1) / 2.0 * u);                                                     \
        CHECK(ends[1], (n + 1) * (n + 2) / 2.0 * u);                                             \
    }

/* y[i] = x[i] + y[i-1]/2 turns a constant into 2 - 2^-i times itself. A second call with the state
 * goes on from there. */
#define FILTERS(T, S)                                                                        \
    for (size_t axis = 0; axis < 3; ++axis) {                                                \
        const double tolerance = TOLERANCE(T);                                               \
        const T sos[6] = {1, 0, 0, 1, -0.5F, 0};                                             \
        size_t state_extents[3] = {3, 5, 4};                                                 \
        state_extents[axis] = 2;                                                             \
        const stripwise_layout states = {.rank = 3, .extents = state_extents};               \
        T x[SIZE], y[SIZE], state[SIZE] = {0};                                               \
        stripwise_filter* filter = NULL;                                                     \
        for (int i = 0; i < SIZE; ++i) x[i] = (T)neighbour(i, axis, -row_of(i, axis));       \
        OK(stripwise_make_filter##S(1, sos, &filter, &context));                             \
        for (int call = 0; call < 3; ++call) {                                               \
            OK(stripwise_filter_lines##S(filter, axis, x, &block, y, &block,                 \
                                         call > 0 ? state : NULL, call > 0 ? &states : NULL, \
                                         &context));                                         \
            const int before = call == 2 ? (int)extents[axis] : 0;                           \
            for (int i = 0; i < SIZE; ++i)                                                   \
                CHECK(y[i], x[i] * (2 - ldexp(1, -before - row_of(i, axis))));               \
        }                                                                                    \
        stripwise_free_filter(filter);                                                       \
    }

int main(void) {
    STRIPWISE_C_NUMBERS(SAME_TYPE_SOLVES)
    SOLVES(double, stripwise_complex_double, _dz, stripwise_factor_lines,
           stripwise_solve_factored_lines_z)
    SOLVES(float, stripwise_complex_float, _sc, stripwise_factor_lines_s,
           stripwise_solve_factored_lines_c)
    STRIPWISE_C_NUMBERS(SCANS)
    STRIPWISE_C_REALS(FILTERS)
    return failures != 0;
}
