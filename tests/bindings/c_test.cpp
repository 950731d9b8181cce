// The C interface's statuses. c_calls.c checks its results.
#include <doctest/doctest.h>

#include <cmath>
#include <cstdint>
#include <string>

#include "stripwise/stripwise.h"

TEST_CASE("errors come back as statuses with messages") {
    stripwise_context context{};
    const auto says = [&](const char* text) {
        return std::string(context.message).find(text) != std::string::npos;
    };
    double d[3] = {1, 1, NAN}, e[2] = {1, 0}, x[3] = {1, 2, 3};

    CHECK(stripwise_eigenvalues(3, d, e, 0, 1, x, &context) == STRIPWISE_INVALID_ARGUMENT);
    CHECK(says("d[2] is NaN"));
    CHECK(stripwise_eigenvalues(2, d, e, 1, 0, x, &context) == STRIPWISE_INVALID_ARGUMENT);
    CHECK(says("Indices{1, 0}"));
    CHECK(stripwise_eigenvalues(2, d, nullptr, 0, 1, x, &context) == STRIPWISE_INVALID_ARGUMENT);
    CHECK(says("e is NULL"));
    CHECK(stripwise_all_values(static_cast<size_t>(-3), d, d, nullptr, 0, 1, x, nullptr) ==
          STRIPWISE_INVALID_ARGUMENT);
    CHECK(stripwise_solve(2, e, d, e, x, x, &context) == STRIPWISE_NUMERICAL_FAILURE);
    CHECK(says("singular"));
    CHECK(x[1] == 2);

    stripwise_factorization* factors = nullptr;
    CHECK(stripwise_factor(2, e, d, e, &factors, nullptr) == STRIPWISE_NUMERICAL_FAILURE);
    CHECK(stripwise_solve_factored(factors, x, x, 1, 2, &context) == STRIPWISE_INVALID_ARGUMENT);
    stripwise_free_factorization(factors);

    CHECK(stripwise_eigenvalues(0, nullptr, nullptr, 0, 0, nullptr, &context) == STRIPWISE_OK);
    CHECK(context.message[0] == '\0');
    context.threads = -1;
    CHECK(stripwise_solve(1, nullptr, d, nullptr, x, x, &context) == STRIPWISE_INVALID_ARGUMENT);
}

TEST_CASE("no size of a recurrence wraps round") {
    const double one = 1, *const terms[2] = {&one, &one}, start[4] = {};
    double x[4] = {};
    int64_t exponents[4] = {};
    constexpr int flags = STRIPWISE_CONSTANT_TERMS;
    constexpr size_t half = SIZE_MAX / 2 + 1;
    for (const size_t n : {SIZE_MAX, SIZE_MAX - 1, half}) {
        for (const stripwise_status status :
             {stripwise_last_values(n, x, x, nullptr, 0, 1, x, exponents, nullptr),
              stripwise_all_values(n, start, start, nullptr, 0, 1, x, nullptr),
              stripwise_recurrence_ends(2, n, terms, nullptr, flags, start, x, exponents, nullptr),
              stripwise_recurrence_values(2, n, terms, nullptr, flags, start, x, nullptr, nullptr),
              stripwise_recurrence_values(2, n, terms, nullptr, flags, start, x, exponents,
                                          nullptr)})
            CHECK(status == STRIPWISE_INVALID_ARGUMENT);
    }
    for (const stripwise_batch batch : {stripwise_batch{SIZE_MAX, 0, 0},
                                        {SIZE_MAX - 1, 1, 0},
                                        {half, 2, 1},
                                        {2, half, 0},
                                        {0, half, 0}}) {
        CHECK(stripwise_recurrence_batch(2, batch, terms, nullptr, flags, start, x, nullptr) ==
              STRIPWISE_INVALID_ARGUMENT);
        CHECK(stripwise_recurrence_batch_ends(2, batch, terms, nullptr, flags, start, x, exponents,
                                              nullptr) == STRIPWISE_INVALID_ARGUMENT);
    }
}
