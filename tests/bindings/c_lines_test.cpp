// The statuses, outcomes and messages of the C calls on lines. c_lines.c checks their results.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "stripwise/stripwise.h"

namespace {

/// 2 by 3 lines along the last axis, each with the matrix (2, 1; 1, 2) and the solution (1, 1).
struct SixLines {
    SixLines() {
        beside.fill(1);
        diagonal.fill(2);
        x.fill(3);
    }

    stripwise_status solve(const stripwise_layout* of_x, std::size_t axis, int flags, int* found) {
        return stripwise_solve_lines(beside.data(), &block, diagonal.data(), &block, beside.data(),
                                     &block, axis, flags, x.data(), &block, x.data(), of_x, found,
                                     &context);
    }
    stripwise_status factor(stripwise_line_factorization** factors, int* found) {
        return stripwise_factor_lines(beside.data(), &block, diagonal.data(), &block, beside.data(),
                                      &block, 2, 0, factors, found, &context);
    }
    /// Makes line (0, 1, :) singular.
    void spoil() { diagonal[2] = diagonal[3] = 1; }
    void check_says(const char* text) const {
        const std::string message = context.message;
        CAPTURE(message);
        CHECK(message.find(text) != std::string::npos);
    }
    void check_refusal(stripwise_status status, const char* text) const {
        CHECK(status == STRIPWISE_INVALID_ARGUMENT);
        check_says(text);
    }

    const std::size_t extents[3] = {2, 3, 2};
    const stripwise_layout block{3, extents, nullptr, {}};
    std::array<double, 12> beside{}, diagonal{}, x{};
    std::array<int, 6> outcomes{-1, -1, -1, -1, -1, -1};
    stripwise_context context{};
};

}  // namespace

TEST_CASE_FIXTURE(SixLines, "a line that fails is named, and the others are solved") {
    spoil();
    CHECK(solve(&block, 2, 0, nullptr) == STRIPWISE_NUMERICAL_FAILURE);
    check_says("line (0, 1, :)");
    for (std::size_t i = 0; i < x.size(); ++i) CHECK(x[i] == doctest::Approx(i / 2 == 1 ? 3 : 1));
    CHECK(solve(&block, 2, STRIPWISE_COUNT_AS_FORTRAN, nullptr) == STRIPWISE_NUMERICAL_FAILURE);
    check_says("line (1, 2, :)");
}

TEST_CASE_FIXTURE(SixLines, "outcomes lie in C's order or in Fortran's") {
    spoil();
    x[6] = NAN;  // in line (1, 0, :)
    CHECK(solve(&block, 2, 0, outcomes.data()) == STRIPWISE_NUMERICAL_FAILURE);
    check_says("2 of 6 lines failed");
    CHECK(outcomes == std::array<int, 6>{0, STRIPWISE_SINGULAR, 0, STRIPWISE_NOT_FINITE, 0, 0});
    solve(&block, 2, STRIPWISE_COUNT_AS_FORTRAN, outcomes.data());
    CHECK(outcomes == std::array<int, 6>{0, STRIPWISE_NOT_FINITE, STRIPWISE_SINGULAR, 0, 0, 0});
}

TEST_CASE_FIXTURE(SixLines, "factors outlive a line that fails only if there are outcomes") {
    spoil();
    stripwise_line_factorization* factors = nullptr;
    CHECK(factor(&factors, nullptr) == STRIPWISE_NUMERICAL_FAILURE);
    CHECK(factors == nullptr);
    check_refusal(stripwise_solve_factored_lines(factors, x.data(), &block, x.data(), &block,
                                                 nullptr, &context),
                  "factors is NULL");
    check_refusal(factor(nullptr, nullptr), "factors is NULL");

    const std::array<int, 6> expected{0, STRIPWISE_SINGULAR, 0, 0, 0, 0};
    CHECK(factor(&factors, outcomes.data()) == STRIPWISE_NUMERICAL_FAILURE);
    CHECK(outcomes == expected);
    outcomes.fill(-1);
    CHECK(stripwise_solve_factored_lines(factors, x.data(), &block, x.data(), &block,
                                         outcomes.data(), &context) == STRIPWISE_NUMERICAL_FAILURE);
    CHECK(outcomes == expected);
    for (std::size_t i = 0; i < x.size(); ++i) CHECK(x[i] == doctest::Approx(i / 2 == 1 ? 3 : 1));
    float narrow[12] = {};
    check_refusal(stripwise_solve_factored_lines_s(factors, narrow, &block, narrow, &block, nullptr,
                                                   &context),
                  "another element type");
    stripwise_free_line_factorization(factors);
}

TEST_CASE_FIXTURE(SixLines, "a bad layout, axis or flag is named, and changes nothing") {
    const auto check_layout = [&](stripwise_layout layout, const char* text) {
        check_refusal(solve(&layout, 2, 0, outcomes.data()), text);
    };
    const std::size_t negative[3] = {2, static_cast<std::size_t>(-3), 2}, other[3] = {3, 2, 2};
    const std::ptrdiff_t repeating[3] = {0, 2, 1};
    check_layout({0, extents, nullptr, {}}, "x_layout.rank is 0");
    check_layout({5, extents, nullptr, {}}, "x_layout.rank is 5");
    check_layout({3, nullptr, nullptr, {}}, "x_layout.extents is NULL");
    check_layout({3, extents, nullptr, {0, 0, 0, 1}}, "x_layout.reserved");
    check_layout({3, negative, nullptr, {}}, "in x, extents[1] is -3");
    check_layout({3, other, nullptr, {}}, "x has the extents (3, 2, 2)");
    check_layout({2, extents, nullptr, {}}, "axis is 2");
    check_layout({3, extents, repeating, {}}, "x overlaps itself");
    check_refusal(solve(nullptr, 2, 0, outcomes.data()), "x_layout is NULL");
    check_refusal(solve(&block, 3, 0, outcomes.data()), "axis is 3");
    check_refusal(solve(&block, 2, STRIPWISE_BACKWARD, outcomes.data()), "flags is 1");
    CHECK(std::ranges::count(x, 3) == 12);
    CHECK(std::ranges::count(outcomes, -1) == 6);
}

TEST_CASE_FIXTURE(SixLines, "half of an optional array is refused") {
    const auto scan = [&](const double* b, const stripwise_layout* of_b, std::size_t axis,
                          int flags) {
        return stripwise_scan_lines(beside.data(), &block, b, of_b, nullptr, nullptr, axis, flags,
                                    diagonal.data(), &block, x.data(), &block, &context);
    };
    check_refusal(scan(beside.data(), nullptr, 2, 0), "b_layout is NULL");
    check_refusal(scan(nullptr, &block, 2, 0), "in b, a view's pointer is null");
    check_refusal(scan(nullptr, nullptr, 2, 0), "starts has the extents (2, 3, 2)");
    check_refusal(scan(nullptr, nullptr, 7, 0), "axis is 7");
    check_refusal(scan(nullptr, nullptr, 2, STRIPWISE_PERIODIC), "flags is 32");

    const double sos[6] = {1, 0, 0, 1, 0, 0};
    stripwise_filter* filter = nullptr;
    REQUIRE(stripwise_make_filter(1, sos, &filter, &context) == STRIPWISE_OK);
    check_refusal(stripwise_filter_lines(filter, 2, x.data(), &block, x.data(), &block,
                                         beside.data(), nullptr, &context),
                  "state_layout is NULL");
    stripwise_free_filter(filter);
}
