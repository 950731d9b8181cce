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

TEST_CASE("an order that a call cannot take is an error") {
    stripwise_context context{};
    const double one = 1, *const terms[3] = {&one, &one, &one}, start[3] = {};
    double x[4] = {};
    int64_t exponents[4] = {};
    constexpr int flags = STRIPWISE_CONSTANT_TERMS;
    const auto check = [&](stripwise_status status, const char* cause) {
        CHECK(status == STRIPWISE_INVALID_ARGUMENT);
        CHECK(std::string(context.message).find(cause) != std::string::npos);
    };
    for (const size_t order : {size_t{0}, SIZE_MAX, SIZE_MAX / 2 + 1, SIZE_MAX / 16}) {
        check(stripwise_recurrence_ends(order, 1, terms, nullptr, flags, start, x, exponents,
                                        &context),
              "order is");
        check(stripwise_recurrence_values(order, 1, terms, nullptr, flags, start, x, nullptr,
                                          &context),
              "order is");
        check(
            stripwise_recurrence_batch(order, {1, 1, 0}, terms, nullptr, flags, start, x, &context),
            "order is");
    }
    if constexpr (sizeof(size_t) == 8) {
        CHECK(stripwise_recurrence_ends(SIZE_MAX / 1024, 1, terms, nullptr, flags, start, x,
                                        exponents, &context) == STRIPWISE_OUT_OF_MEMORY);
    }
    check(stripwise_recurrence_values(3, 1, terms, nullptr, flags, start, x, exponents, &context),
          "expected 2 for values with exponents");
    check(stripwise_recurrence_batch(3, {1, 1, 0}, terms, nullptr, flags, start, x, &context),
          "expected 1 or 2 for a batch");
}

TEST_CASE("a family with a bad argument writes nothing") {
    stripwise_context context{};
    const double u[2] = {1, 2};
    double x[8] = {};
    int64_t exponents[2] = {7, 7};
    const auto check = [&](stripwise_status status, const char* cause) {
        CAPTURE(cause);
        CHECK(status == STRIPWISE_INVALID_ARGUMENT);
        CHECK(std::string(context.message).find(cause) != std::string::npos);
        for (const double value : x) CHECK(value == 0);
        for (const int64_t exponent : exponents) CHECK(exponent == 7);
    };
    const auto check_both = [&](size_t n, const double* slope, int flags, size_t count,
                                const double* z, const char* cause) {
        check(stripwise_family_ends(n, u, slope, u, nullptr, flags, count, z, 1, 1, x, exponents,
                                    &context),
              cause);
        check(stripwise_family_values(n, u, slope, u, nullptr, flags, count, z, 1, 1, x, &context),
              cause);
    };
    constexpr int constants =
        STRIPWISE_CONSTANT_A | STRIPWISE_CONSTANT_SLOPE | STRIPWISE_CONSTANT_B;
    check_both(2, nullptr, 0, 2, u, "slope is NULL");
    check_both(0, nullptr, STRIPWISE_BACKWARD + STRIPWISE_CONSTANT_SLOPE, 2, u, "slope is NULL");
    check_both(2, u, 0, 2, nullptr, "z is NULL");
    check_both(2, u, STRIPWISE_CONSTANT_TERMS, 2, u, "flags is 2");
    check_both(2, u, 32, 2, u, "flags is 32");
    check_both(SIZE_MAX, u, constants, 2, u, "no array can hold");
    check_both(2, u, 0, SIZE_MAX / 2 + 1, u, "z cannot have");
    check(
        stripwise_family_values(SIZE_MAX / 2, u, u, u, nullptr, constants, 2, u, 1, 1, x, &context),
        "no array can hold");
    check(stripwise_family_values(2, u, u, u, nullptr, 0, 2, x, 1, 1, x, &context), "x overlaps z");
    check(stripwise_family_ends(2, u, u, u, nullptr, 0, 2, u, 1, 1, x, nullptr, &context),
          "exponents is NULL");
    check(stripwise_family_ends(2, u, u, u, nullptr, 0, 2, u, 1, 1, nullptr, exponents, &context),
          "last is NULL");
    CHECK(stripwise_family_ends(0, nullptr, nullptr, nullptr, nullptr, 0, 0, nullptr, 1, 1, nullptr,
                                nullptr, &context) == STRIPWISE_OK);
    context.threads = -1;
    check_both(2, u, 0, 2, u, "threads is -1");
}
