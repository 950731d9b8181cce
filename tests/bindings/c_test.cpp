// The C interface's statuses. c_calls.c checks its results.
#include <doctest/doctest.h>

#include <cmath>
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
