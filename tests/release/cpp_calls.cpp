// Every C++ call of release 1.0.0, in every element type.
#include <cstdlib>

#include "expect.hpp"

namespace release {
namespace {

// Programs may set the fields by name or in order.
constexpr sw::Options two_threads{.threads = 2};
constexpr sw::Options in_order{1, 0.0, sw::Accuracy::absolute, sw::Layout::automatic,
                               sw::Solver::partition};

template <class T>
void second_order_recurrences() {
    const KnownRecurrence<T> known;
    const auto& [a, b, c, x] = known;
    const auto check = [&](const std::vector<T>& right, const auto&... arguments) {
        std::vector<T> found(n + 2);
        sw::all_values(arguments..., right[0], right[1], found);
        expect(near(found, right));
        expect(ends_like(sw::last_values(arguments..., right[0], right[1], two_threads), right));
    };
    const sw::Recurrence r(a, b, c);
    const sw::PackedRecurrence packed(r);
    const sw::RecurrenceBases bases(sw::Recurrence(a, b), in_order);
    expect(r.size() == n && packed.size() == n && bases.size() == n);
    check(x, r);
    check(x, packed);
    check(x, bases, c);
    expect(ends_like(sw::last_values(r, sw::LastValues<T>{x[0] / T(4), x[1] / T(4), 2}), x));

    const auto fill = [&](std::size_t first, std::span<T> values) {
        for (T& value : values) value = known.c[first++];
    };
    const sw::Coefficients<T> driving = sw::computed<T>(n, fill);
    expect(driving.size() == n);
    check(x, sw::Recurrence(a, b, driving));

    std::vector<T> backward_c(n), found(n + 2);
    for (std::size_t i = 0; i < n; ++i) backward_c[i] = x[i] - a[i] * x[i + 1] - b[i] * x[i + 2];
    sw::all_values(sw::Recurrence(a, b, backward_c).backward(), x[n + 1], x[n], found, in_order);
    expect(near(found, x));

    const sw::Recurrence doubling(sw::constant(T(2), n), sw::constant(T(0), n));
    for (const sw::Layout layout :
         {sw::Layout::automatic, sw::Layout::register_per_basis, sw::Layout::paired_bases}) {
        const auto [previous, last, exponent] =
            sw::last_values(doubling, x[0], x[1], {.layout = layout});
        const std::int64_t excess = exponent - std::int64_t{n};
        expect(near(unscaled(last, excess), x[1]) && near(unscaled(previous, excess + 1), x[1]));
    }

    const auto stretch = [&](std::size_t first) {
        const auto half = [&](const std::vector<T>& all) {
            return std::span(all).subspan(first, n / 2);
        };
        return sw::Transfer(sw::Recurrence(half(known.a), half(known.b), half(known.c)));
    };
    const sw::Transfer<T> whole = sw::Transfer<T>().then(stretch(0)).then(stretch(n / 2));
    expect(ends_like(whole.apply(x[0], x[1]), x));
    expect(ends_like(stretch(n / 2).apply(stretch(0).apply(x[0], x[1])), x));
}

template <class T>
void other_recurrences() {
    const std::vector<T> a = pattern<T>(n, 3, 0.125), x = pattern<T>(n + 3, 7, 0.25);
    std::vector<T> c(n), found(n + 3);
    for (std::size_t i = 0; i < n; ++i) c[i] = x[i + 3] - a[i] * x[i + 2] - x[i] / T(4);
    const sw::OrderKRecurrence<T> third({a, sw::constant(T(0), n), sw::constant(T(0.25), n)}, c);
    expect(third.order() == 3 && third.size() == n);
    sw::all_values(third, slice(x, 0, 3), found);
    expect(near(found, x));
    const std::vector<sw::Scaled<T>> ends = sw::last_values(third, slice(x, 0, 3));
    for (std::size_t k = 0; k < 3; ++k)
        expect(near(unscaled(ends.at(k).mantissa, ends.at(k).exponent), x[n + k]));

    for (std::size_t i = 0; i < n; ++i) c[i] = x[i + 1] - a[i] * x[i];
    const sw::FirstOrderRecurrence first(a, c);
    found.assign(first.size() + 1, 0);
    sw::all_values(first, x[0], found);
    expect(near(found, slice(x, 0, n + 1)));
    const auto [mantissa, exponent] =
        sw::last_value(sw::FirstOrderRecurrence(sw::constant(T(2), n)), x[1]);
    expect(near(unscaled(mantissa, exponent - std::int64_t{n}), x[1]));
}

template <class T>
void linear_systems(bool periodic) {
    const KnownSystem<T> s(periodic);
    const sw::Tridiagonal plain(std::span(s.lower).last(n - 1), s.diagonal,
                                std::span(s.upper).first(n - 1));
    const auto m = periodic ? plain.with_corners(s.lower[0], s.upper[n - 1]) : plain;
    expect(m.size() == n && m.lower()[0] == s.lower[1] && m.diagonal()[0] == s.diagonal[0] &&
           m.upper()[0] == s.upper[0] && m.top_right() == s.lower[0] &&
           m.bottom_left() == s.upper[n - 1]);
    std::vector<T> x = s.rhs;
    sw::solve(m, x, x);
    expect(near(x, s.x));

    const sw::Factorization factors(m, two_threads);
    expect(factors.size() == n);
    factors.solve(s.rhs, x = s.lower);
    expect(near(x, s.x));
    factors.solve_transposed(s.transposed_rhs, x = s.lower);
    expect(near(x, s.x));

    const sw::Columns columns{2, n + 1};
    const auto with_negative = [](std::vector<T> column) {
        column.push_back(9);
        for (std::size_t i = 0; i < n; ++i) column.push_back(-column[i]);
        return column;
    };
    x = with_negative(s.lower);
    factors.solve(with_negative(s.rhs), x, columns);
    expect(near(x, with_negative(s.x)));
    x = with_negative(s.transposed_rhs);
    factors.solve_transposed(x, x, columns, in_order);
    expect(near(x, with_negative(s.x)));

    const sw::WeightedSum sum(m, s.weights);
    expect(sum.size() == n && near(sum.of(s.rhs), s.weighted_sum));
    expect(
        near(sum.of(with_negative(s.rhs), columns), std::vector{s.weighted_sum, -s.weighted_sum}));
}

template <class T>
void batches_and_marching() {
    // The systems are (4 1; 2 5), (3 2; 1 6) and (7 0; 3 2).
    const std::vector<T> lower{2, 1, 3}, upper{1, 2, 0};
    const std::vector<T> by_system{4, 5, 3, 6, 7, 2}, by_row{4, 3, 7, 5, 6, 2};
    std::vector<T> x{6, 12, 17, 27, 35, 27};
    const sw::TridiagonalBatch batch(lower, by_system, upper, {.size = 2, .count = 3});
    expect(batch.shape().storage == sw::Storage::contiguous && batch.lower()[2] == T(3) &&
           batch.diagonal()[1] == T(5) && batch.upper()[1] == T(2));
    sw::solve(batch, x, x);
    expect(near(x, std::vector<T>{1, 2, 3, 4, 5, 6}));
    x = {6, 17, 35, 12, 27, 27};
    sw::solve(sw::TridiagonalBatch(lower, by_row, upper, {2, 3, sw::Storage::interleaved}), x, x);
    expect(near(x, std::vector<T>{1, 3, 5, 2, 4, 6}));

    const std::vector<T> ones{1, 1}, minus_ones{-1, -1, -1}, rhs{1, 2, -1};
    x.resize(3);
    sw::solve(sw::Tridiagonal(ones, minus_ones, ones), rhs, x, {.solver = sw::Solver::marching});
    expect(near(x, std::vector<T>{1, 2, 3}));
}

template <class T>
void eigenproblems() {
    constexpr std::size_t rows = 20;
    const std::vector<T> d(rows, 2), e(rows - 1, -1);
    const sw::SymmetricTridiagonal t(d, e);
    expect(t.size() == rows && t.diagonal()[0] == 2 && t.off_diagonal()[0] == -1);
    const std::vector<double> all = laplacian_values(rows, 0, rows), some = slice(all, 2, 5);
    const sw::Indices indices{2, 5};
    expect(near(sw::eigenvalues(t), all) && near(sw::eigenvalues(t, two_threads), all));
    expect(near(sw::eigenvalues(t, sw::All{}, {.tolerance = 1e-3}), all, 1e-3));
    expect(near(sw::eigenvalues(t, sw::Interval{.lower = 0.15, .upper = 0.6}), some));
    std::vector<T> values(3), vectors(3 * rows);
    expect(sw::eigenvalues(t, indices, values) == 3 && near(values, some));
    const auto [value, lower, upper] = sw::bracketed_eigenvalues(t, indices).at(0);
    expect(near(value, some[0]) && lower <= some[0] && some[0] <= upper && near(lower, upper));

    std::vector<double> waves;
    for (std::size_t k = indices.first; k < indices.last; ++k) {
        for (std::size_t i = 1; i <= rows; ++i) {
            const double angle = std::acos(-1.0) * static_cast<double>(i * (k + 1)) / (rows + 1);
            waves.push_back(std::sqrt(2.0 / (rows + 1)) * std::sin(angle));
        }
    }
    const sw::Eigenpairs<T> pairs = sw::eigenpairs(t, indices);
    expect(near(pairs.values, some) && near(pairs.vectors, waves));
    expect(pairs.vector(1).size() == rows && near(pairs.vector(1)[0], waves[rows]));
    expect(near(sw::eigenpairs(t).values, all) && near(sw::eigenpairs(t, in_order).values, all));
    values.assign(3, 0);
    expect(sw::eigenpairs(t, indices, values, vectors) == 3 && near(values, some) &&
           near(vectors, waves));

    const sw::SturmSequence sturm(t);
    expect(sturm.size() == rows && sturm.count_below(2) == rows / 2);
    expect(sturm.count_below(std::vector<T>{-1, 2, 5}) == std::vector<std::size_t>{0, 10, 20});
    for (const sw::Scaled<T> found : {sw::determinant(t), sturm.determinant(4)})
        expect(near(found.mantissa, (rows + 1) / 16.0) && found.exponent == 4);

    const std::vector<T> graded{1, T(2e-30)}, coupling{T(1e-15)};
    const T least = sw::eigenvalues(sw::SymmetricTridiagonal(graded, coupling),
                                    {.accuracy = sw::Accuracy::relative})[0];
    expect(near(least * T(1e30), 1));
}

void radial_problems() {
    using Vector = std::vector<double>;
    const sw::RadialProblem oscillator(sw::UniformGrid{0, 10}, oscillator_samples(), 1);
    expect(oscillator.size() == n + 1 && near(oscillator.radius(n / 2), 5));
    expect(oscillator.count_below(10) == 2);
    expect(near(sw::energies(oscillator, sw::Indices{1, 3}), Vector{9, 13}, 1e-8));

    const sw::RadialProblem hydrogen(sw::LogarithmicGrid{.first = 1e-13, .last = 80}, 1001,
                                     [](double r) { return -2 / r; });
    const sw::Levels lowest = sw::Interval{-2, -0.2};
    const Vector levels = sw::energies(hydrogen, lowest, two_threads);
    expect(near(levels, Vector{-1, -0.25}, 1e-6));
    expect(near(sw::energy_errors(hydrogen, lowest).at(1) / (levels.at(1) + 0.25), 1, 0.1));
    const sw::WaveFunctions states = sw::wave_functions(hydrogen, lowest);
    const double r = hydrogen.radius(870);
    expect(near(states.energies, levels) && states.functions.size() == 2 * hydrogen.size());
    expect(near(states.function(0)[870], 2 * r * std::exp(-r), 1e-5));

    // For v = -2/cosh² r, tan δ = 1/k.
    const sw::RadialProblem well(sw::UniformGrid{0, 20}, 4001,
                                 [](double x) { return -2 / std::pow(std::cosh(x), 2); });
    expect(near(sw::phase_shifts(well, Vector{1, 4}), Vector{std::atan(1), std::atan(0.5)}, 1e-7));
}

void errors() {
    const std::vector<double> one{1}, two{1, 1};
    std::vector<double> x(2);
    const auto too_long = [&] { sw::SymmetricTridiagonal(two, two).size(); };
    expect(throws<sw::InvalidArgument>(too_long) && throws<std::invalid_argument>(too_long));
    const sw::Eigenpairs<double> pairs = sw::eigenpairs(sw::SymmetricTridiagonal(two, one));
    expect(throws<sw::InvalidArgument>([&] { pairs.vector(2); }));
    const auto singular = [&] { sw::solve(sw::Tridiagonal(one, two, one), two, x); };
    expect(throws<sw::NumericalFailure>(singular) && throws<std::runtime_error>(singular));

    // These vectors would take 8 TB.
    const std::vector<double> d(1'000'000, 2), e(d.size() - 1, -1);
    const auto too_large = [&] { sw::eigenpairs(sw::SymmetricTridiagonal(d, e)); };
    expect(throws<sw::OutOfMemory>(too_large) && throws<std::bad_alloc>(too_large));
}

template <class T>
void every_job() {
    second_order_recurrences<T>();
    other_recurrences<T>();
    linear_systems<T>(false);
    linear_systems<T>(true);
    batches_and_marching<T>();
    if constexpr (std::is_floating_point_v<T>) eigenproblems<T>();
}

}  // namespace
}  // namespace release

int main() try {
    using namespace release;
    const std::string_view isa = sw::active_isa();
    expect(isa == "avx512" || isa == "avx2" || isa == "sse2" || isa == "neon" || isa == "scalar");
    every_job<float>();
    every_job<double>();
    every_job<std::complex<float>>();
    every_job<std::complex<double>>();
    radial_problems();
    errors();
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
    std::puts(error.what());
    return EXIT_FAILURE;
}
