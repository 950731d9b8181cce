// Recurrences and filters along an axis of arrays with random ranks and strides.
#include <doctest/doctest.h>

#include "filter/promises.hpp"
#include "stripwise/stripwise.hpp"
#include "support/filters.hpp"
#include "support/linear_systems.hpp"
#include "support/strided_arrays.hpp"

namespace stripwise::testing {
namespace {

/// The new values of one line in the caller's order, by a loop in extended precision.
template <class T>
auto exact_scan(const std::vector<std::vector<T>>& coefficients, const std::vector<T>& starts,
                bool backward) {
    using Long = std::conditional_t<detail::is_complex<T>, std::complex<long double>, long double>;
    const std::size_t n = coefficients[0].size(), order = starts.size();
    std::vector<Long> history(starts.begin(), starts.end()), x(n);
    for (std::size_t step = 0; step < n; ++step) {
        const std::size_t i = backward ? n - 1 - step : step;
        x[i] = coefficients[order][i];
        for (std::size_t j = 0; j < order; ++j)
            x[i] += Long(coefficients[j][i]) * history[history.size() - 1 - j];
        history.push_back(x[i]);
    }
    return x;
}

template <class T>
void check_random_scan(std::uint64_t seed) {
    Random random(seed);
    const GridShape shape = random_shape(random);
    const Arrangement usual(shape.extents.size(), random);
    const std::size_t order = 1 + random.below(2), n = shape.rows();
    const bool backward = random.below(2) == 0, in_place = random.below(3) == 0;
    INFO("seed ", seed, ", ", shape.name(), ", order ", order);
    std::vector<StridedArray<T>> arrays;
    for (std::size_t j = 0; j <= order; ++j) {
        arrays.push_back(j == order && in_place ? StridedArray<T>(shape, usual, random)
                                                : random_input<T>(shape, usual, random));
        arrays[j].fill(random, j < order ? -0.3 : -1, j < order ? 0.3 : 1);
    }
    StridedArray<T> starts = random_input<T>(shape.with_rows(order), usual, random),
                    apart(shape, usual.or_another(random), random),
                    ends(shape.with_rows(order), usual.or_another(random), random);
    starts.fill(random);
    std::vector<decltype(exact_scan<T>({}, {}, false))> expected;
    for (std::size_t s = 0; s < shape.lines(); ++s) {
        expected.push_back(
            exact_scan<T>({arrays[0].line(s), arrays[1].line(s), arrays[order].line(s)},
                          starts.line(s), backward));
        ends.set_line(s, starts.line(s));
    }

    const RecurrenceLines forward =
        order == 1
            ? RecurrenceLines(arrays[0].view(), arrays[1].view(), shape.axis)
            : RecurrenceLines(arrays[0].view(), arrays[1].view(), arrays[2].view(), shape.axis);
    const RecurrenceLines lines = backward ? forward.backward() : forward;
    const Options options{.threads = random.below(4) == 0 ? 2 : 1};
    const StridedArray<T>& x = in_place ? arrays[order] : apart;
    last_values(lines, random.below(2) == 0 ? ends.view() : starts.view(), ends.view(), options);
    scan(lines, starts.view(), x.view(), options);

    CHECK(x.are_gaps_intact());
    CHECK(ends.are_gaps_intact());
    bool is_close = true, ends_agree = true;
    for (std::size_t s = 0; s < shape.lines(); ++s) {
        std::vector<T> values = x.line(s), history = starts.line(s);
        for (std::size_t i = 0; i < n; ++i)
            is_close &= std::abs(expected[s][i] - decltype(+expected[s][i])(values[i])) <
                        16 * detail::epsilon<T>;
        if (backward) std::ranges::reverse(values);
        history.insert(history.end(), values.begin(), values.end());
        ends_agree &= std::ranges::equal(ends.line(s), std::span(history).last(order));
    }
    CHECK(is_close);
    CHECK(ends_agree);
}

TEST_CASE_TEMPLATE("random scans give the loop's values, and their last ones", T, float, double,
                   std::complex<float>, std::complex<double>) {
    for (std::uint64_t seed = 0; seed < (detail::is_complex<T> ? 200 : 800); ++seed)
        check_random_scan<T>(seed);
}

TEST_CASE_TEMPLATE("the last values of lines survive a dip or a rise beyond the range", T, float,
                   double) {
    constexpr std::size_t n = 64, count = 37;
    for (const std::size_t axis : {0, 1}) {
        for (const T factor : {T{0x1p-6}, T{0x1p6}, T{0x1p-60}, T{0x1p60}}) {
            std::vector<T> a(n * count), ends(count);
            for (std::size_t k = 0; k < a.size(); ++k)
                a[k] = (axis == 0 ? k / count : k % n) < n / 2 ? factor : 1 / factor;
            const T zero = 0, start = 3;
            const auto view = [&](auto* data, std::size_t rows) {
                return axis == 0 ? ArrayView(data, {rows, count}) : ArrayView(data, {count, rows});
            };
            last_values(RecurrenceLines(view(a.data(), n), ArrayView(&zero, {n}, {0}), axis),
                        ArrayView(&start, {1}), view(ends.data(), 1));
            CHECK(ends == std::vector(count, start));
        }
    }
}

template <class T>
void check_random_filter(std::uint64_t seed) {
    Random random(seed);
    GridShape shape = random_shape(random);
    if (shape.lines() < 20 && random.below(2) == 0)
        shape = shape.with_rows(1000 + random.below(200));
    const Arrangement usual(shape.extents.size(), random);
    const std::size_t sections = seed % 50 == 0 ? 35 : 1 + random.below(6);
    INFO("seed ", seed, ", ", shape.name(), ", ", sections, " sections");
    const std::vector<T> one = digital("", chebyshev_poles(1), 0.3, false).as<T>();
    std::vector<T> sos;
    for (std::size_t k = 0; k < sections; ++k) sos.insert(sos.end(), one.begin(), one.end());
    StridedArray<T> x(shape, usual, random), apart(shape, usual.or_another(random), random),
        state(shape.with_rows(2 * sections), usual.or_another(random), random);
    x.fill(random);
    const bool has_state = random.below(2) == 0;
    state.fill(random, has_state ? -1 : 0, has_state ? 1 : 0);
    std::vector<std::vector<T>> expected, states;
    for (std::size_t s = 0; s < shape.lines(); ++s)
        expected.push_back(plain_loop(sos, x.line(s), states.emplace_back(state.line(s))));

    const StridedArray<T>& y = random.below(2) == 0 ? x : apart;
    const Options options{.threads = random.below(4) == 0 ? 2 : 1};
    has_state ? filter(Filter(sos), x.view(), y.view(), shape.axis, state.view(), options)
              : filter(Filter(sos), x.view(), y.view(), shape.axis, options);
    CHECK(y.are_gaps_intact());
    CHECK(state.are_gaps_intact());
    // Strips round differently from the loop.
    const auto agree = [&](const std::vector<T>& a, const std::vector<T>& b) {
        T largest = 1;
        for (const T value : b) largest = std::max(largest, std::abs(value));
        return std::ranges::equal(
            a, b, [&](T p, T q) { return std::abs(p - q) < 200 * detail::epsilon<T> * largest; });
    };
    bool all_agree = true;
    for (std::size_t s = 0; s < shape.lines(); ++s)
        all_agree &=
            agree(y.line(s), expected[s]) && (!has_state || agree(state.line(s), states[s]));
    CHECK(all_agree);
}

TEST_CASE_TEMPLATE("random lines are filtered as by the loop", T, float, double) {
    for (std::uint64_t seed = 0; seed < 400; ++seed) check_random_filter<T>(seed);
}

}  // namespace
}  // namespace stripwise::testing
