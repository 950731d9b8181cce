// Every C++ call that came with release 1.1.0, in every element type.
#include <cstdlib>

#include "../expect.hpp"

namespace release {
namespace {

template <class T>
void scans_and_batches() {
    const KnownRecurrence<T> known;
    const auto& [a, b, c, x] = known;
    std::vector<T> found(n + 2), ends(2);
    std::vector<std::int64_t> exponents(n + 2);
    sw::all_values(sw::Recurrence(a, b, c), x[0], x[1], found, exponents);
    expect(near(unscaled(found.back(), exponents.back()), x.back()));

    const sw::RecurrenceBatch batch(sw::Recurrence(a, b, c), {n, 1, sw::Storage::interleaved});
    const std::vector<T> starts = slice(x, 0, 2);
    sw::all_values(batch, starts, found);
    sw::last_values(batch, starts, ends);
    expect(batch.order() == 2 && batch.shape().size == n);
    expect(near(found, x) && near(ends, slice(x, n, n + 2)));

    std::vector<T> reward(n), returns(n + 1), again(n + 1);
    for (std::size_t i = 0; i < n; ++i) reward[i] = x[i] - a[i] * x[i + 1];
    const auto scan = sw::FirstOrderRecurrence(a, reward).backward();
    sw::all_values(scan, x[n], returns);
    sw::all_values(sw::RecurrenceBatch(scan, {n, 1}), slice(x, n, n + 1), again);
    const sw::Scaled<T> first = sw::last_value(scan, x[n]);
    expect(scan.size() == n && near(returns, slice(x, 0, n + 1)) && near(again, returns));
    expect(near(unscaled(first.mantissa, first.exponent), x[0]));
}

/// Value is T or its complex type.
template <class T, class Value>
void linear_systems() {
    const KnownSystem<T> known(false);
    const std::vector<T> lower = slice(known.lower, 1, n), upper = slice(known.upper, 0, n - 1);
    const std::vector<Value> rhs(known.rhs.begin(), known.rhs.end()),
        transposed_rhs(known.transposed_rhs.begin(), known.transposed_rhs.end());
    const auto check = [&](const auto& solve) {
        std::vector<Value> x(n);
        solve(x);
        expect(near(x, known.x));
    };
    const sw::Tridiagonal m(lower, known.diagonal, upper);
    const sw::Factorization factors(m);
    const sw::TridiagonalBatch batch(lower, known.diagonal, upper, {n, 1});
    std::vector statuses{sw::SolveStatus::overflow};
    check([&](auto& x) { sw::solve(m, rhs, x); });
    check([&](auto& x) { sw::solve(batch, rhs, x); });
    check([&](auto& x) { expect(sw::solve_each(batch, rhs, x, statuses) == 0); });
    check([&](auto& x) { factors.solve(rhs, x); });
    check([&](auto& x) { factors.solve(rhs, x, sw::Columns{1, n}); });
    check([&](auto& x) { factors.solve_transposed(transposed_rhs, x); });
    check([&](auto& x) { factors.solve_transposed(transposed_rhs, x, sw::Columns{1, n}); });
    expect(statuses[0] == sw::SolveStatus::solved);
}

template <class T>
void spectra() {
    constexpr std::size_t rows = 5;
    const std::vector<T> d(rows, 2), e(rows - 1, -1);
    const std::vector<double> right = laplacian_values(rows, 0, rows);
    const sw::SymmetricTridiagonal t(d, e);
    expect(near(sw::eigenvalues(t, sw::Options{.accuracy = sw::Accuracy::estimated}), right));
    std::vector<T> values(rows);
    sw::eigenvalues(sw::SymmetricTridiagonalBatch(d, e, {rows, 1}), values);
    const sw::GaussRule<T> rule = sw::gauss_rule(t, 12.0);
    expect(near(values, right) && near(rule.nodes, right));
    expect(near(rule.weights, std::vector{1.0, 3.0, 4.0, 3.0, 1.0}));
}

template <class T>
void filters() {
    const sw::Filter running_sum(std::vector<T>{1, 0, 0, 1, -1, 0});
    const std::vector<T> x{1, 2, 3, 4};
    std::vector<T> y(4), state{10, 0}, states{10, 20, 0, 0};
    sw::filter(running_sum, x, y);
    expect(running_sum.sections() == 1 && y == std::vector<T>{1, 3, 6, 10});
    sw::filter(running_sum, x, y, state);
    expect(y == std::vector<T>{11, 13, 16, 20} && state[0] == 20);
    sw::filter(running_sum, x, y, sw::Channels(2));
    expect(y == std::vector<T>{1, 3, 3, 7});
    sw::filter(running_sum, x, y, sw::Channels(2, sw::Storage::interleaved), states);
    expect(y == std::vector<T>{11, 22, 14, 26});
}

void bound_states() {
    const sw::Potential half_oscillator{.v = [](double x) { return x * x; },
                                        .first = 0.0,
                                        .last = 12.0,
                                        .breaks = {1.0},
                                        .l = 0.0,
                                        .first_wall = sw::Wall::zero_slope,
                                        .last_wall = sw::Wall::zero_value};
    const sw::BoundStates states =
        sw::converged_energies(half_oscillator, sw::Indices{0, 2}, {.tolerance = 1e-10});
    expect(near(states.energies, std::vector{1.0, 5.0}, 1e-10) && states.errors[1] <= 1e-10);
    const std::vector<double> u = states.function(0, std::vector{0.0, 1.0});
    expect(near(u[1] / u[0], std::exp(-0.5), 1e-9));
}

template <class T>
void every_job() {
    using Complex = std::complex<T>;
    scans_and_batches<T>();
    scans_and_batches<Complex>();
    linear_systems<T, T>();
    linear_systems<T, Complex>();
    linear_systems<Complex, Complex>();
    spectra<T>();
    filters<T>();
}

}  // namespace
}  // namespace release

int main() try {
    release::every_job<float>();
    release::every_job<double>();
    release::bound_states();
    return release::failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
    std::puts(error.what());
    return EXIT_FAILURE;
}
