#include "calls.hpp"

#include <memory>

#include "stripwise/stripwise.h"
#include "support/band_systems.hpp"
#include "support/filters.hpp"
#include "support/linear_systems.hpp"
#include "support/potentials.hpp"
#include "support/recurrences.hpp"
#include "support/symmetric_matrices.hpp"

namespace stripwise::testing {
namespace {

using Vector = std::vector<double>;

template <class... Parts>
Numbers numbers(const Parts&... parts) {
    Numbers result;
    (result.add(parts), ...);
    return result;
}

/// The output array of `size` entries that write(x) fills.
template <class T, class Write>
Numbers written(std::size_t size, const Write& write) {
    std::vector<T> x(size);
    write(x);
    return numbers(x);
}

template <class T>
std::shared_ptr<const T> kept(T value) {
    return std::make_shared<const T>(std::move(value));
}

/// Adds the calls on one problem to a list.
struct Adder {
    std::vector<Call>& calls;
    std::string problem;
    double sensitivity;

    void operator()(const char* name, std::function<Numbers(const Options&)> run) const {
        calls.push_back({name + (", " + problem), std::move(run), sensitivity});
    }
};

enum class Condition { good, any };

template <class T>
Adder adder(std::vector<Call>& calls, const std::string& name, std::size_t n, Condition condition) {
    const std::string type = std::string(detail::is_complex<T> ? "complex " : "") +
                             (sizeof(detail::RealOf<T>) == sizeof(float) ? "float" : "double");
    return {calls, name + ", " + type + ", n = " + std::to_string(n),
            condition == Condition::good ? std::sqrt(detail::epsilon<T>) : 0};
}

template <class T>
void add_any_order(std::vector<Call>& calls, Sequence<T> sequence, Condition condition) {
    const auto s = kept(std::move(sequence));
    const std::size_t n = s->size(), order = s->order();
    const Adder add = adder<T>(calls, s->name + ", order " + std::to_string(order), n, condition);
    add("last_values", [=](auto& o) { return numbers(last_values(s->general(), s->start, o)); });
    add("all_values", [=](auto& o) {
        return written<T>(n + order, [&](auto& x) { all_values(s->general(), s->start, x, o); });
    });
    if (order > 1) return;
    const FirstOrderRecurrence<T> r(s->terms[0], s->c);
    add("first-order last_value", [=](auto& o) { return numbers(last_value(r, s->start[0], o)); });
    add("first-order all_values", [=](auto& o) {
        return written<T>(n + 1, [&](auto& x) { all_values(r, s->start[0], x, o); });
    });
    add("first-order backward", [=](auto& o) {
        std::vector<T> x(n + 1);
        all_values(r.backward(), s->start[0], x, o);
        return numbers(x, last_value(r.backward(), s->start[0], o));
    });
}

template <class T>
void add_second_order(std::vector<Call>& calls, Sequence<T> sequence, Condition condition) {
    const auto s = kept(std::move(sequence));
    const std::size_t n = s->size();
    const Adder add = adder<T>(calls, s->name, n, condition);
    const auto both_forms = [=](const auto& r, const Options& o, const auto&... c) {
        std::vector<T> x(n + 2);
        all_values(r, c..., s->start[0], s->start[1], x, o);
        return numbers(x, last_values(r, c..., s->start[0], s->start[1], o));
    };
    add("Recurrence", [=](auto& o) { return both_forms(s->view(), o); });
    add("backward", [=](auto& o) { return both_forms(s->view().backward(), o); });
    add("with exponents", [=](auto& o) {
        std::vector<std::int64_t> exponents(n + 2);
        return written<T>(n + 2, [&](auto& x) {
            all_values(s->view(), s->start[0], s->start[1], x, exponents, o);
        });
    });
    add("RecurrenceBatch", [=](auto& o) {
        const std::size_t count = n % 25 == 0 ? 25 : 1;
        const std::vector<T> starts(2 * count, s->start[1]);
        return written<T>(n + 2 * count, [&](auto& x) {
            all_values(RecurrenceBatch(s->view(), {n / count, count}), starts, x, o);
        });
    });
    add("RecurrenceBatch, short form", [=](auto& o) {
        const std::size_t count = n % 25 == 0 ? 25 : 1;
        const RecurrenceBatch batch(s->view(), {n / count, count});
        std::vector<T> starts(2 * count, s->start[1]);
        std::vector<LastValues<T>> ends(count);
        last_values(batch, starts, ends, o);
        last_values(batch, starts, starts, o);
        return numbers(starts, ends.back());
    });
    add("RecurrenceFamily", [=](auto& o) {
        const std::vector<T> z(n % 25 == 0 ? 25 : 1, s->start[1]);
        const RecurrenceFamily family(s->view(), s->terms[1]);
        std::vector<T> x((n + 2) * z.size());
        std::vector<LastValues<T>> ends(z.size());
        all_values(family, z, s->start[0], s->start[1], x, o);
        last_values(family, z, s->start[0], s->start[1], ends, o);
        return numbers(x, ends.back());
    });
    add("PackedRecurrence", [=](auto& o) { return both_forms(PackedRecurrence(s->view()), o); });
    add("RecurrenceBases", [=](auto& o) {
        const RecurrenceBases bases(Recurrence(s->terms[0], s->terms[1]), o);
        return both_forms(bases, o, s->terms[0]);
    });
    add("computed and constant", [=](auto& o) {
        const auto a = computed<T>(n, [&](std::size_t first, std::span<T> values) {
            std::copy_n(&s->terms[0][first], values.size(), values.begin());
        });
        return both_forms(Recurrence(a, s->terms[1], stripwise::constant(T{1}, n)), o);
    });
    add("a stream", [=](Options o) {
        o.layout = Layout::paired_bases;
        return numbers(last_values(s->view(), LastValues<T>{s->start[0], s->start[1], 3}, o));
    });
    add("Transfer", [=](auto& o) {
        const Transfer transfer(s->view(), o);
        try {
            return numbers(transfer.then(transfer).apply(s->start[0], s->start[1]));
        } catch (const NumericalFailure&) {
            if (condition == Condition::good) throw;
            return Numbers{};
        }
    });
}

template <class T>
void add_filter(std::vector<Call>& calls, std::size_t n, std::size_t count) {
    const Design design = digital("Butterworth", chebyshev_poles(3), 0.1, false);
    const auto sos = kept(design.as<T>());
    const auto x = kept(driven(random_sequence<T>(1, n * count, 0.6)).c);
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        adder<T>(calls, design.name, n, Condition::good)("filter", [=](auto& o) {
            std::vector<T> whole(x->size()), y(x->size()), state(6 * count);
            filter(Filter(*sos), *x, whole, o);
            filter(Filter(*sos), *x, y, Channels(count, storage), state, o);
            return numbers(whole, y, state);
        });
    }
}

template <class T>
void add_system(std::vector<Call>& calls, Banded<T> matrix, Condition condition) {
    const auto m = kept(std::move(matrix));
    const std::size_t n = m->size();
    const auto columns = kept(Random(n).vector<T>(2 * n));
    const Adder add = adder<T>(calls, m->name, n, condition);
    const auto rhs = [=] { return std::span(*columns).first(n); };
    add("solve",
        [=](auto& o) { return written<T>(n, [&](auto& x) { solve(m->view(), rhs(), x, o); }); });
    add("Factorization", [=](auto& o) {
        const Factorization factors(m->view(), o);
        std::vector<T> x(n), transposed(n), in_place = *columns, both(2 * n);
        factors.solve(rhs(), x, o);
        factors.solve_transposed(rhs(), transposed, o);
        factors.solve(in_place, in_place, {2, n}, o);
        factors.solve_transposed(*columns, both, {2, n}, o);
        return numbers(x, transposed, in_place, both);
    });
    adder<T>(calls, m->name, n, Condition::any)("condition_estimate", [=](auto& o) {
        return numbers(Factorization(m->view(), o).condition_estimate());
    });
    add("WeightedSum", [=](auto& o) {
        const WeightedSum sum(m->view(), rhs(), o);
        return numbers(sum.of(rhs(), o), sum.of(*columns, {2, n}, o));
    });
}

template <class T>
void add_band(std::vector<Call>& calls, OwnedBand<T> matrix, std::size_t count,
              Condition condition) {
    const auto m = kept(std::move(matrix));
    const std::size_t n = m->n, levels = m->below + m->above + 1;
    const auto rhs = kept(Random(n).vector<T>(count * n));
    const auto view = [=](auto& array) { return ArrayView(array.data(), {count, n}); };
    const Adder add = adder<T>(calls, m->name + " band", n, condition);
    add("solve", [=](auto& o) {
        return written<T>(n, [&](auto& x) { solve(m->view(), std::span(*rhs).first(n), x, o); });
    });
    add("BandFactorization", [=](auto& o) {
        const BandFactorization factors(m->view(), o);
        std::vector<T> x = *rhs, transposed(x.size());
        factors.solve(view(x), view(x), 1, o);
        factors.solve_transposed(*rhs, transposed, {count, n}, o);
        return numbers(x, transposed);
    });
    adder<T>(calls, m->name + " band", n, Condition::any)(
        "determinant and condition", [=](auto& o) {
            const BandFactorization factors(m->view(), o);
            return numbers(factors.determinant(), factors.condition_estimate());
        });
    add("a band for each line", [=](auto& o) {
        std::vector<T> ab, x = *rhs;
        for (const T entry : m->ab) ab.insert(ab.end(), count, entry);
        const Band each(ArrayView(ab.data(), {levels, count, n}, {n * count, 1, count}), m->below,
                        m->above);
        solve(m->is_ring ? each.periodic() : each, view(x), view(x), 1, o);
        return numbers(x);
    });
}

template <class T>
void add_lines(const Adder& add, const std::shared_ptr<const std::vector<T>>& diagonal,
               const std::shared_ptr<const std::vector<T>>& rhs, std::size_t size,
               std::size_t axis) {
    const std::size_t count = rhs->size() / size;
    const auto view = [=](auto& array) {
        return axis == 0 ? ArrayView(array.data(), {size, count})
                         : ArrayView(array.data(), {count, size});
    };
    const auto off = kept(std::vector<T>(size, 0.5F));
    for (const bool is_periodic : {false, true}) {
        const auto lines = [=] {
            const TridiagonalLines open(*off, view(*diagonal), *off, axis);
            return is_periodic ? open.periodic() : open;
        };
        add("TridiagonalLines", [=](auto& o) {
            return written<T>(size * count,
                              [&](auto& x) { solve(lines(), view(*rhs), view(x), o); });
        });
        add("LineFactorization", [=](auto& o) {
            return written<T>(size * count, [&](auto& x) {
                LineFactorization(lines(), o).solve(view(*rhs), view(x), o);
            });
        });
    }
    add("scan", [=](auto& o) {
        return written<T>(size * count, [&](auto& x) {
            scan(RecurrenceLines(*off, view(*rhs), axis), std::span(*off).first(1), view(x), o);
        });
    });
}

template <class T>
void add_batches(std::vector<Call>& calls, std::size_t size, std::size_t count) {
    Random random(size);
    const auto off = kept(random.vector<T>((size - 1) * count));
    const auto rhs = kept(random.vector<T>(size * count));
    for (const Condition condition : {Condition::good, Condition::any}) {
        const double least = condition == Condition::good ? 3 : -4;
        const auto diagonal = kept(random.vector<T>(size * count, least, 4));
        const Adder add = adder<T>(calls, std::to_string(count) + " systems", size, condition);
        for (const std::size_t axis : {0, 1}) add_lines<T>(add, diagonal, rhs, size, axis);
        for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
            add("TridiagonalBatch", [=](auto& o) {
                const TridiagonalBatch batch(*off, *diagonal, *off, {size, count, storage});
                return written<T>(size * count, [&](auto& x) { solve(batch, *rhs, x, o); });
            });
            add("solve_each", [=](auto& o) {
                const TridiagonalBatch batch(*off, *diagonal, *off, {size, count, storage});
                std::vector<SolveStatus> statuses(count);
                using Complex = std::complex<detail::RealOf<T>>;
                return written<Complex>(size * count, [&](auto& x) {
                    std::copy(rhs->begin(), rhs->end(), x.begin());
                    solve_each(batch, x, x, statuses, o);
                });
            });
            if constexpr (!detail::is_complex<T>) {
                if (size > 200 || condition == Condition::any) continue;
                add("SymmetricTridiagonalBatch", [=](auto& o) {
                    const SymmetricTridiagonalBatch batch(*diagonal, *off, {size, count, storage});
                    return written<T>(size * count, [&](auto& x) { eigenvalues(batch, x, o); });
                });
            }
        }
    }
}

template <class T>
void add_marching(std::vector<Call>& calls, std::size_t n) {
    const auto m = kept(toeplitz<T>("Helmholtz", n, 1, -1.5, 1));
    adder<T>(calls, m->name, n, Condition::any)("marching", [=](Options o) {
        o.solver = Solver::marching;
        return written<T>(n, [&](auto& x) { solve(m->view(), m->diagonal, x, o); });
    });
}

template <class T>
void add_symmetric(std::vector<Call>& calls, Symmetric<T> matrix, Indices some) {
    const auto m = kept(std::move(matrix));
    const std::size_t n = m->size();
    const Adder add = adder<T>(calls, m->name, n, Condition::good);
    const Adder add_sensitive = adder<T>(calls, m->name, n, Condition::any);
    add("eigenvalues", [=](auto& o) { return numbers(eigenvalues(m->view(), some, o)); });
    add("relative eigenvalues", [=](Options o) {
        o.accuracy = Accuracy::relative;
        return written<T>(some.last, [&](auto& x) { eigenvalues(m->view(), some, x, o); });
    });
    add("bracketed_eigenvalues",
        [=](auto& o) { return numbers(bracketed_eigenvalues(m->view(), some, o)); });
    add_sensitive("eigenpairs", [=](auto& o) {
        const auto pairs = eigenpairs(m->view(), some, o);
        std::vector<T> value(1), vector(n);
        eigenpairs(m->view(), Indices{0, 1}, value, vector, o);
        return numbers(pairs.values, pairs.vectors, value, vector);
    });
    if (n < 5000) {
        add_sensitive("gauss_rule", [=](auto& o) {
            const auto rule = gauss_rule(m->view(), 1, o);
            return numbers(rule.nodes, rule.weights);
        });
        add_sensitive("many eigenpairs", [=](auto& o) {
            return numbers(
                eigenpairs(m->view(), Indices{0, std::min<std::size_t>(n, 100)}, o).vectors);
        });
    }
    add_sensitive("determinant", [=](auto&) { return numbers(determinant(m->view(), 1)); });
    add_sensitive("SturmSequence", [=](auto& o) {
        const SturmSequence sturm(m->view());
        const auto shifts = std::span(m->d).first(std::min<std::size_t>(n, 70));
        return numbers(sturm.count_below(0, o), sturm.count_below(1e308, o),
                       sturm.count_below(shifts, o), sturm.determinant(1e300));
    });
}

void add_radial(std::vector<Call>& calls, const char* name, Grid grid, std::size_t points,
                double (*v)(double), int l) {
    const Adder add = adder<double>(calls, name, points, Condition::good);
    const auto problem = [=] { return RadialProblem(grid, points, v, l); };
    add("energies", [=](auto& o) {
        const RadialProblem p = problem();
        return numbers(energies(p, Indices{0, 3}, o), p.count_below(-0.3, o), p.radius(points / 2));
    });
    add("wave_functions", [=](auto& o) {
        return numbers(wave_functions(problem(), Indices{0, 2}, o).functions);
    });
    adder<double>(calls, name, points, Condition::any)("energy_errors", [=](auto& o) {
        return numbers(energy_errors(problem(), Indices{0, 2}, o));
    });
    if (v != woods_saxon) return;
    add("phase_shifts", [=](auto& o) {
        return numbers(phase_shifts(problem(), Vector{0.5, 1, 20}, o));
    });
}

void add_converged(std::vector<Call>& calls, const char* name, const Potential& potential) {
    adder<double>(calls, name, 0, Condition::good)("converged_energies", [=](auto& o) {
        const BoundStates states = converged_energies(potential, Indices{0, 3}, o);
        return numbers(states.energies, states.function(2, Vector{0.5, 1, 4}));
    });
}

/// The calls in C, with `middle` halfway along each diagonal or potential.
void add_c_calls(std::vector<Call>& calls, std::size_t n, double middle) {
    Vector diagonal(n, 1);
    diagonal[n / 2] = middle;
    const auto d = kept(diagonal), e = kept(Vector(n, -1));
    const stripwise_grid grid{0, 1, n, 0};
    const auto add = [&](const char* name, auto call) {
        adder<double>(calls, "in C", n, Condition::any)(name, [=](const Options& o) {
            stripwise_context context{o.threads, 0, 0, {}};
            return written<double>(n + 2, [&](Vector& x) {
                if (call(d->data(), e->data(), x.data(), &context) != STRIPWISE_OK)
                    throw InvalidArgument(context.message);
            });
        });
    };
    add("eigenvalues", [=](auto* a, auto* b, auto* x, auto* context) {
        return stripwise_eigenvalues(n, a, b, 0, 2, x, context);
    });
    add("eigenvalues_between", [=](auto* a, auto* b, auto* x, auto* context) {
        std::size_t count = 0;
        return stripwise_eigenvalues_between(n, a, b, -HUGE_VAL, -0.99, x, &count, context);
    });
    add("eigenpairs", [=](auto* a, auto* b, auto* x, auto* context) {
        return stripwise_eigenpairs(n, a, b, 0, 1, x, x + 1, context);
    });
    add("solve", [=](auto* a, auto* b, auto* x, auto* context) {
        return stripwise_solve(n, b, a, b, b, x, context);
    });
    add("factor", [=](auto* a, auto* b, auto* x, auto* context) {
        stripwise_factorization* factors = nullptr;
        stripwise_status status = stripwise_factor(n, b, a, b, &factors, context);
        if (status == STRIPWISE_OK) status = stripwise_solve_factored(factors, b, x, 1, n, context);
        stripwise_free_factorization(factors);
        return status;
    });
    add("energies", [=](auto* a, auto*, auto* x, auto* context) {
        return stripwise_energies(grid, a, 1, 0, 1, x, x + 1, context);
    });
    add("phase_shifts", [=](auto* a, auto*, auto* x, auto* context) {
        Vector barrier(n);
        std::copy_n(a, n / 2 + 1, barrier.begin());
        return stripwise_phase_shifts(grid, barrier.data(), 0, 1, a, x, context);
    });
    if (std::isnan(middle)) return;  // which is no error in a recurrence
    add("last_values", [=](auto* a, auto* b, auto* x, auto* context) {
        std::int64_t exponent = 0;
        return stripwise_last_values(n, a, b, nullptr, 0, 1, x, &exponent, context);
    });
    add("all_values", [=](auto* a, auto* b, auto* x, auto* context) {
        return stripwise_all_values(n, a, b, a, 0, 1, x, context);
    });
}

template <class T>
Banded<T> periodic(Banded<T> m) {
    m.name += ", periodic";
    m.top_right = m.bottom_left = 0.25F;
    return m;
}

template <class T>
void add_varied(std::vector<Call>& calls) {
    for (const std::size_t n : {2, 37, 2600}) {
        for (Sequence<T>& s : sequence_families<T>(n))
            add_second_order(calls, std::move(s), Condition::any);
        add_second_order(calls, driven(fixed<T>("damped", n, 0.5, -0.4, 1, 1)), Condition::good);
        for (std::size_t order = 1; order <= 8; ++order) {
            add_any_order(calls, driven(random_sequence<T>(order, n, 0.6)), Condition::good);
            add_any_order(calls, driven(random_sequence<T>(order, n, 40)), Condition::any);
        }
        for (Banded<T>& m : banded_families<T>(n)) add_system(calls, std::move(m), Condition::any);
        add_system(calls, periodic(dominant<T>(n)), Condition::good);
        add_system(calls, periodic(random_banded<T>(n)), Condition::any);
        add_band(calls, dominant_band<T>({n, 3, 2}), 9, Condition::good);
        add_band(calls, dominant_band<T>({n, 2, 2, true}), 5, Condition::good);
        add_band(calls, random_band<T>({n, 5, 5}), 5, Condition::any);
        add_marching<T>(calls, n);
        add_batches<T>(calls, n, 19);
    }
    if constexpr (!detail::is_complex<T>) {
        for (const std::size_t n : {1, 2, 43, 1100}) {
            for (const Symmetric<>& m : symmetric_families(n))
                add_symmetric(calls, m.as<T>(), {0, n < 100 ? n : 1});
            add_filter<T>(calls, n, 19);
        }
        for (const double factor :
             {double{std::numeric_limits<T>::min()} * 1e6, std::numeric_limits<T>::max() / 4.5})
            add_symmetric(calls, laplacian(43).as<T>(factor), {0, 43});
    }
}

template <class T>
void add_large(std::vector<Call>& calls, std::size_t n) {
    add_second_order(calls, driven(fixed<T>("damped", n, 0.5, -0.4, 1, 1)), Condition::good);
    add_any_order(calls, driven(random_sequence<T>(1, n, 0.6)), Condition::good);
    add_any_order(calls, driven(random_sequence<T>(3, n, 0.6)), Condition::good);
    add_system(calls, dominant<T>(n), Condition::good);
    add_system(calls, random_banded<T>(n), Condition::any);
    add_batches<T>(calls, 100, n / 100);
    add_band(calls, whittaker_band<T>(n / 3, 2, 1e8), 1, Condition::any);
    add_band(calls, dominant_band<T>({100, 2, 2}), n / 100, Condition::good);
}

template <class Fill>
std::vector<Call> list(const Fill& fill) {
    std::vector<Call> calls;
    fill(calls);
    return calls;
}

}  // namespace

const std::vector<Call>& varied_calls() {
    static const std::vector<Call> all = list([](std::vector<Call>& calls) {
        add_varied<float>(calls);
        add_varied<double>(calls);
        add_varied<std::complex<float>>(calls);
        add_varied<std::complex<double>>(calls);
        for (const int l : {0, 1, 7}) {
            add_radial(calls, "Woods-Saxon", UniformGrid{0, 15}, 3001, woods_saxon, l);
            add_radial(calls, "oscillator", UniformGrid{0, 60}, 3001, oscillator, l);
        }
        add_radial(calls, "hydrogen", UniformGrid{0, 80}, 3001, hydrogen, 0);
        add_radial(calls, "hydrogen", LogarithmicGrid{1e-10, 80}, 3001, hydrogen, 0);
        add_converged(calls, "Woods-Saxon", {woods_saxon, 0});
        add_converged(calls, "Morse", {morse});
        add_converged(calls, "hydrogen", {.v = hydrogen, .first = 0, .l = 0.5});
        add_converged(calls, "walls", {[](double x) { return x < 0.25 || x > 5 ? HUGE_VAL : 0; }});
        add_c_calls(calls, 1200, 2);
    });
    return all;
}

const std::vector<Call>& large_calls() {
    static const std::vector<Call> all = list([](std::vector<Call>& calls) {
        constexpr std::size_t n = 270'000;
        add_large<double>(calls, n);
        add_marching<double>(calls, n);
        add_filter<double>(calls, n / 40, 40);
        add_symmetric(calls, random_symmetric(520), {0, 520});
        const auto m = kept(random_symmetric(n));
        adder<double>(calls, m->name, n, Condition::good)("eigenvalues", [=](auto& o) {
            return numbers(eigenvalues(m->view(), Indices{0, 1}, o));
        });
        add_radial(calls, "Woods-Saxon", UniformGrid{0, 15}, 70'001, woods_saxon, 0);
    });
    return all;
}

const std::vector<Call>& refused_calls() {
    static const std::vector<Call> all = list([](std::vector<Call>& calls) {
        for (const double nan : {std::numeric_limits<double>::quiet_NaN(),
                                 std::numeric_limits<double>::signaling_NaN()}) {
            for (const std::size_t n : {30, 2600}) {
                Symmetric<> symmetric = laplacian(n);
                Banded<double> banded = dominant<double>(n);
                symmetric.d[n / 2] = banded.diagonal[n / 2] = nan;
                add_symmetric(calls, symmetric, {0, 2});
                add_system(calls, banded, Condition::any);
                OwnedBand<double> band = dominant_band<double>({n, 2, 2});
                band(n / 2, n / 2) = nan;
                add_band(calls, band, 5, Condition::any);
                add_c_calls(calls, n, nan);
            }
            const auto m = kept(laplacian(30));
            const Adder add{calls, "NaN as a number", 0};
            add("Interval", [=](auto&) {
                return numbers(eigenvalues(m->view(), Interval{nan, 1}));
            });
            add("tolerance",
                [=](auto&) { return numbers(eigenvalues(m->view(), {.tolerance = nan})); });
            add("count_below",
                [=](auto&) { return numbers(SturmSequence(m->view()).count_below(nan)); });
            add("determinant", [=](auto&) { return numbers(determinant(m->view(), nan)); });
            add("grid", [=](auto&) {
                return numbers(RadialProblem(UniformGrid{0, nan}, m->d).size());
            });
            add("v", [=](auto&) {
                return numbers(
                    converged_energies({[=](double) { return nan; }}, Indices{0, 1}).energies);
            });
            add("energy", [=](auto&) {
                return numbers(RadialProblem(UniformGrid{0, 1}, m->d).count_below(nan));
            });
        }
    });
    return all;
}

}  // namespace stripwise::testing
