// The plan on both sides of each crossover, each method on its own, and each fallback.
#include <doctest/doctest.h>

#include "forced.hpp"
#include "recurrence/lines.hpp"

namespace stripwise::testing {
namespace {

/// Each field differs from the others, so that a plan which reads the wrong one is caught.
constexpr detail::RecurrenceTuning table{.short_form_steps = 1100,
                                         .long_form_steps = 1200,
                                         .hard_steps = 1250,
                                         .scan_steps = 50,
                                         .scaled_form_steps = 1300,
                                         .determinant_steps = 1400,
                                         .driven_long_form_bytes = 720'000,
                                         .high_order_strip = 500,
                                         .high_order_long_form_strip = 600,
                                         .high_order_bytes = 800'000,
                                         .batch_lines = 5,
                                         .family_parameters = 3};

constexpr Form last = Form::last_values, all = Form::all_values;

/// In double, with 16 strips to a bundle.
Problem problem(Form form, std::size_t order, bool driven = false, bool constant_terms = false) {
    return {form, 0, order, 8, 16, driven, constant_terms, Layout::automatic};
}

Method method_at(Problem p, std::size_t steps) {
    p.steps = steps;
    return plan(p, table).method;
}

bool strips_start_at(const Problem& p, std::size_t steps, Method below = Method::plain_loop) {
    return method_at(p, steps - 1) == below && method_at(p, steps) == Method::strips;
}

TEST_CASE("strips start at each crossover") {
    CHECK(strips_start_at(problem(last, 1), 1100));
    CHECK(strips_start_at(problem(last, 2, true), 1100));
    CHECK(strips_start_at(problem(all, 1, true), 1200));
    CHECK(strips_start_at(problem(all, 2), 1200));
    CHECK(strips_start_at(problem(all, 2, true, true), 1200));
    CHECK(strips_start_at(problem(all, 2, true), 1200));
    CHECK(strips_start_at(problem(Form::scaled_values, 2), 1300, Method::rescaled_loop));
    CHECK(strips_start_at(problem(Form::determinant, 2), 1400));
    CHECK(strips_start_at(problem(last, 3), 16 * 500));
    CHECK(strips_start_at(problem(last, 4, true, true), 16 * 500));
    CHECK(strips_start_at(problem(all, 4, true, true), 16 * 600));
    CHECK(strips_start_at(problem(Form::transfer, 2), fewest_cut_steps, Method::tracked_loop));
    CHECK(strips_start_at(problem(Form::prepared, 2), fewest_cut_steps));
    Problem complex = problem(Form::prepared, 2);
    complex.is_complex = true;
    CHECK(strips_start_at(complex, 16 * shortest_complex_strip));
}

TEST_CASE("order 1 takes a scan between two sizes, and steep steps put off strips") {
    Problem first = problem(all, 1, true), steep = problem(last, 2);
    first.can_scan = steep.looks_hard = true;
    CHECK((method_at(first, 49) == Method::plain_loop && method_at(first, 50) == Method::scan));
    CHECK(strips_start_at(first, most_scanned_steps, Method::scan));
    first.form = last;
    CHECK(strips_start_at(first, 1100));
    CHECK(strips_start_at(steep, 1250));
}

TEST_CASE("the long form of three arrays is the loop again beyond the cache") {
    Problem p = problem(all, 2, true);
    CHECK(method_at(p, 90'000) == Method::strips);
    p.has_three_arrays = true;
    CHECK((method_at(p, 89'999) == Method::strips && method_at(p, 90'000) == Method::plain_loop));
    p.form = last;
    CHECK(method_at(p, 90'000) == Method::strips);
}

TEST_CASE("a family takes strips only for a few long members") {
    const auto method = [](Form form, std::size_t parameters, bool driven, bool has_strips) {
        return plan(FamilyProblem{form, parameters, driven, has_strips}, table);
    };
    CHECK(method(last, 2, false, true) == BatchMethod::line_by_line);
    CHECK(method(last, 3, false, true) == BatchMethod::rescaled_lanes);
    CHECK(method(last, 1, true, false) == BatchMethod::plain_lanes);
    CHECK(method(all, 1, false, true) == BatchMethod::line_by_line);
    CHECK(method(all, 2, false, true) == BatchMethod::plain_lanes);
}

TEST_CASE("a high order leaves strips beyond the cache, unless its terms are constant") {
    CHECK(method_at(problem(last, 3), 99'999) == Method::strips);
    CHECK(method_at(problem(last, 3), 100'000) == Method::plain_loop);
    CHECK(method_at(problem(last, 3, true, true), 100'000) == Method::strips);
    CHECK(method_at(problem(all, 3), 50'000) == Method::plain_loop);
    CHECK(method_at(problem(last, 4), 50'000) == Method::plain_loop);
}

TEST_CASE("with no lanes there are no strips") {
    const auto with_strips = [](Problem p, std::size_t strips) {
        p.strips = strips;
        return method_at(p, 1'000'000);
    };
    CHECK(with_strips(problem(all, 2, true), 4) == Method::strips);
    CHECK(with_strips(problem(last, 2), 0) == Method::plain_loop);
    CHECK(with_strips(problem(Form::transfer, 2), 0) == Method::tracked_loop);
}

TEST_CASE("the bases and matching follow the order and the layout") {
    const auto bases = [](Problem p, Layout layout) {
        p.steps = 50'000;
        p.layout = layout;
        return plan(p, table).bases;
    };
    CHECK(bases(problem(last, 1), Layout::paired_bases) == Bases::unit);
    CHECK(bases(problem(last, 2), Layout::automatic) == Bases::unit_or_differences);
    CHECK(bases(problem(last, 2), Layout::register_per_basis) == Bases::unit_or_differences);
    CHECK(bases(problem(last, 2), Layout::paired_bases) == Bases::paired_or_differences);
    CHECK(bases(problem(last, 2, true), Layout::paired_bases) == Bases::unit_or_differences);
    const auto matching = [](Layout layout) {
        return plan({last, 50'000, 2, 8, 16, false, false, layout}, table).matching;
    };
    CHECK(matching(Layout::automatic) == Matching::in_registers);
    CHECK(matching(Layout::register_per_basis) == Matching::scalar);
    CHECK(matching(Layout::paired_bases) == Matching::scalar);
}

TEST_CASE("a problem describes its recurrence") {
    if (active_isa() == "scalar") return;
    const std::vector<double> a(5000, 0.1);
    const auto b = constant(0.1, 5000);
    const Problem p = problem_of(describe(Recurrence(a, b, a)), last, Layout::automatic);
    CHECK((p.steps == 5000 && p.order == 2 && p.driven && p.strips >= 4));
    CHECK(problem_of(describe(OrderKRecurrence<double>({b, b, b}, a)), last, {}).constant_terms);
    CHECK(!problem_of(describe(OrderKRecurrence<double>({b, a, b})), last, {}).constant_terms);
}

template <class T>
double share_of(const Sequence<T>& s, const LoopState<T>& end) {
    std::vector<Exact> values;
    values.reserve(s.order());
    for (std::size_t j = 0; j < s.order(); ++j)
        values.push_back(Exact(end.values[j]).times_power_of_two(end.exponent));
    return Promise(s).share(values);
}

TEST_CASE_TEMPLATE("each method keeps the promise at each order", T, float, double,
                   std::complex<double>) {
    for (std::size_t order = 1; order <= highest_order; ++order) {
        const Sequence<T> s = driven(random_sequence<T>(order, 6001, 0.45));
        const std::vector<T> by_loop = s.by_loop();
        for (const Plan forced : {strips_if_possible<T>(order), Plan{Method::plain_loop},
                                  Plan{Method::rescaled_loop}}) {
            INFO("order ", order, ", method ", static_cast<int>(forced.method));
            const auto [method, end] = short_form_by(forced, s);
            CHECK(method == forced.method);
            CHECK(share_of(s, end) <= 1);
            if (method != Method::strips) CHECK(end.values[order - 1] == by_loop.back());
            if (method == Method::rescaled_loop) continue;
            const LongForm<T> values = long_form_by(forced, s);
            CHECK(values.method == forced.method);
            CHECK(Promise(s).share(values.x) <= 1);
        }
    }
}

// Where a plan never chooses strips, only this test runs their kernels.
TEST_CASE_TEMPLATE("forced strips keep the promise for every family and choice of bases", T, float,
                   double, std::complex<float>) {
    if (strips_if_possible<T>(2).method != Method::strips) return;
    for (const Sequence<T>& s : sequence_families<T>(2501)) {
        const Promise promise(s);
        if (!promise.applies()) continue;
        INFO(s.name);
        const LongForm<T> values = long_form_by({Method::strips, Bases::unit_or_differences}, s);
        CHECK(promise.share(values.x) <= 1);
        const auto by_scalar_step = [&](Bases bases) {
            return long_form_by({Method::strips, bases, 0, Matching::scalar}, s).x;
        };
        const std::vector<T> scalar = by_scalar_step(Bases::unit_or_differences);
        CHECK(promise.share(scalar) <= 1);
        if (s.c.empty()) CHECK(by_scalar_step(Bases::paired_or_differences) == scalar);
    }
}

TEST_CASE("near a double root the guard rejects the paper's bases, and passes differences") {
    if (active_isa() == "scalar") return;
    const Sequence<double> s = chebyshev<double>(100'000, std::cos(1e-5));
    const auto differences = short_form_by({Method::strips, Bases::unit_or_differences}, s),
               unit = short_form_by({Method::strips, Bases::unit}, s);
    CHECK(differences.method == Method::strips);
    CHECK(unit.method == Method::plain_loop);
    CHECK(share_of(s, differences.state) <= 1);
    const auto ordinary = chebyshev<double>(100'000, 0.3);
    CHECK(short_form_by({Method::strips, Bases::unit}, ordinary).method == Method::strips);
}

TEST_CASE_TEMPLATE("the scan keeps the promise, and gives way to a step that grows", T, float,
                   double) {
    if (recurrence_kernels<T>().scan[0] == nullptr) return;
    for (const std::size_t n : {16, 17, 31, 32, 33, 255, 256, 257, 273, 1000}) {
        Sequence<T> sum = driven(random_sequence<T>(1, n, 0.5, n));
        for (const T gain : {T{0}, T{1}, T{-1}, T{0.999F}}) {
            if (gain != 0) sum.terms[0].assign(n, gain);
            if (gain > 0) sum.c.assign(n, T{0.1F});
            INFO("n = ", n, ", gain ", gain);
            const auto [method, x] = long_form_by({Method::scan}, sum);
            CHECK(method == Method::scan);
            CHECK(Promise(sum).share(x) <= 1);
        }
        for (const std::size_t step : {std::size_t{0}, n - 1}) {
            Sequence<T> s = sum;
            s.terms[0][step] = 1.5;
            const auto [method, x] = long_form_by({Method::scan}, s);
            CHECK(method != Method::scan);
            CHECK(Promise(s).share(x) <= 1);
        }
        // The values stay finite, but the sum of two neighbouring c would not.
        const T large = std::numeric_limits<T>::max() / 4 * 3;
        Sequence<T> edge{"", {std::vector<T>(n, 1)}, std::vector<T>(n), {-large}};
        edge.c[0] = edge.c[1] = large;
        edge.c[2] = -large;
        CHECK(long_form_by({Method::scan}, edge).x == edge.by_loop());
    }
}

TEST_CASE("each method falls back to the next") {
    const Plan strips = strips_if_possible<double>(2);
    const Sequence<double> cancelling = fixed<double>("", 5000, 3, -2, 1, 1);
    CHECK(short_form_by(strips, cancelling).method == Method::plain_loop);
    CHECK(long_form_by(strips, cancelling).method == Method::plain_loop);
    CHECK(long_form_by(strips, cancelling).x == std::vector(5002, 1.0));

    // The solution 2^-i is outgrown by the other, and also leaves the range.
    const auto [method, end] = short_form_by(strips, fixed<double>("", 5000, 2.5, -1, 1, 0.5));
    CHECK(method == Method::rescaled_loop);
    CHECK(std::ldexp(end.values[1], static_cast<int>(end.exponent + 5001)) == 1);
}

TEST_CASE_TEMPLATE("the rescaled loop has the bits of a loop without bounds", T, float, double) {
    // Multiplying term j by 2^(power·(j + 1)) multiplies x[i] by 2^(power·i), and changes no digit.
    for (const std::size_t order : {1, 2, 3, 8, 11}) {
        for (const int power : {-7, 1, 7}) {
            Sequence<T> level = random_sequence<T>(order, 3000, 0.002, order);
            for (T& oldest : level.terms.back()) oldest += 1;
            Sequence<T> s = level;
            for (int j = 0; j < static_cast<int>(order); ++j) {
                s.start[j] = std::ldexp(s.start[j], power * j);
                for (T& term : s.terms[j]) term = std::ldexp(term, power * (j + 1));
            }
            INFO("order ", order, ", power ", power);
            Scaled<T> end = last_values(s.general(), s.start).back();
            if (order <= highest_order) {
                const auto [method, state] = short_form_by({Method::plain_loop}, s);
                CHECK(method == Method::rescaled_loop);
                end = {state.values[order - 1], state.exponent};
            }
            const auto shift = end.exponent - power * static_cast<int>(3000 + order - 1);
            CHECK(std::ldexp(end.mantissa, static_cast<int>(shift)) == level.by_loop().back());
        }
    }
}

TEST_CASE("a transfer runs by strips or by the tracked loop") {
    const auto check = [](const Sequence<double>& s, const Plan& forced, Method expected) {
        TrackedTransfer<double> transfer;
        CHECK(run_transfer(describe(s.view()), forced, transfer, 1) == expected);
        auto state = to_tracked<2>(start_of(s));
        apply_transfer(transfer, state);
        CHECK(share_of(s, to_loop_state<double>(state)) <= 1);
    };
    const Sequence<double> s = driven(legendre<double>(5000, 0.4));
    check(s, {Method::tracked_loop}, Method::tracked_loop);
    if (active_isa() == "scalar") return;
    check(s, strips_if_possible<double>(2), Method::strips);
    // These two steps cancel, but the bases overflow between them.
    Sequence<double> steep = fixed<double>("", 5000, 1, 0, 1, 1);
    std::fill_n(&steep.terms[0][4000], 2, 0x1p900);
    std::fill_n(&steep.terms[0][4002], 2, 0x1p-900);
    check(steep, strips_if_possible<double>(2), Method::tracked_loop);
}

TEST_CASE("a batch runs in lanes from its crossover on") {
    CHECK(plan(BatchProblem{4, false}, table) == BatchMethod::line_by_line);
    CHECK(plan(BatchProblem{4, true}, table) == BatchMethod::line_by_line);
    CHECK(plan(BatchProblem{5, false}, table) == BatchMethod::plain_lanes);
    CHECK(plan(BatchProblem{5, true}, table) == BatchMethod::rescaled_lanes);
}

TEST_CASE("each method of a batch gives the loop's values, and falls back to the next") {
    constexpr std::size_t n = 200, lines = 3;
    // The first half of each line multiplies by `factor`, and the second half divides by it.
    const auto check = [](double factor, BatchMethod first, BatchMethod expected) {
        std::vector<double> a(n * lines), ends(lines), x((n + 1) * lines);
        for (std::size_t i = 0; i < a.size(); ++i) a[i] = i % n < n / 2 ? factor : 1 / factor;
        const std::vector<double> starts{1, 2, 3};
        const RecurrenceBatch batch{FirstOrderRecurrence(a), {n, lines}};
        const auto run = [&] {
            return LineRun<double>(recurrences_of(batch, starts.data()), 1, first);
        };
        CHECK(run().write_rounded({ends.data(), 1, {1}}) == expected);
        CHECK(ends == starts);
        CHECK(run().write_all({x.data(), 1, {n + 1}}) == first);
        CHECK(x[n + 2] == 2 * factor);
        LastValues<double> scaled[lines];
        CHECK(run().write_scaled(scaled) == std::max(expected, BatchMethod::rescaled_lanes));
        CHECK(std::ldexp(scaled[2].last, static_cast<int>(scaled[2].exponent)) == 3);
    };
    check(2, BatchMethod::plain_lanes, BatchMethod::plain_lanes);
    check(0x1p20, BatchMethod::plain_lanes, BatchMethod::rescaled_lanes);
    check(0x1p100, BatchMethod::plain_lanes, BatchMethod::line_by_line);
    check(2, BatchMethod::line_by_line, BatchMethod::line_by_line);
    check(0x1p100, BatchMethod::line_by_line, BatchMethod::line_by_line);
}

}  // namespace
}  // namespace stripwise::testing
