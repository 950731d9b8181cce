// Strips against the loop, and a batch or a family in lanes against one line at a time.
#include "crossovers.hpp"
#include "eigen/values/determinant_by_strips.hpp"
#include "kernels/eigen/table.hpp"
#include "recurrence/family.hpp"
#include "recurrence/lines.hpp"
#include "recurrence/run.hpp"
#include "support/recurrences.hpp"

namespace stripwise::bench {
namespace {

using namespace detail::recurrence;

/// One kind of recurrence, in one form.
struct Kind {
    Form form;
    std::size_t order;
    bool driven;
    bool constant_terms = false;
    double point = 0.3;  ///< At order 2 it is Legendre's recurrence at this point.
    Method method = Method::strips;
};

/// Calls compare(loop, the kind's method), unless this instruction set has no kernel for that.
template <class T>
void compare_methods(const Kind& kind, std::size_t n, const Compare& compare) {
    const RecurrenceKernels<T>& table = recurrence_kernels<T>();
    if (kind.order > table.highest_lockstep_order ||
        (kind.method == Method::scan && !table.scan[0]))
        return;
    testing::Sequence<T> s = kind.order == 2 ? testing::legendre<T>(n, kind.point)
                                             : testing::random_sequence<T>(kind.order, n, 0.45);
    if (kind.driven) s = testing::driven(std::move(s));
    std::vector<Coefficients<T>> terms(s.terms.begin(), s.terms.end());
    for (std::size_t j = 0; kind.constant_terms && j < kind.order; ++j)
        terms[j] = constant(s.terms[j].back(), n);
    const Coefficients<T> c(s.c);
    Description<T> r = describe<T>(terms, kind.driven ? &c : nullptr, false);

    std::vector<T> x(n + kind.order);
    std::vector<std::int64_t> exponents(x.size());
    const auto trial = [&](Method method) {
        return timed([&, forced = Plan{method, bases_for(problem_of(r, kind.form, {}))}] {
            LoopState<T> state{{1, 1}, 0};
            if (kind.form == Form::scaled_values)
                return run_scaled_form<T>(r, forced, state, x, exponents, 1);
            return kind.form == Form::last_values ? run_short_form(r, forced, state, 1)
                                                  : run_long_form<T>(r, forced, state, x, 1);
        });
    };
    compare(trial(Method::plain_loop), trial(kind.method));
}

/// The size is the number of steps, or the length of a strip if the field's name says so. The head
/// of the cut has about half of its greatest length.
Crossover strip_crossover(const std::string& field, std::size_t in_table, std::size_t shortest,
                          const std::vector<Kind>& kinds) {
    const auto run = [kinds, per_strip = field.ends_with("_strip")](std::size_t size,
                                                                    const Compare& compare) {
        const auto steps = [&](detail::StripShape shape) {
            return per_strip ? (size + 2) * shape.strips : size + 8;
        };
        for (const Kind& kind : kinds) {
            compare_methods<float>(kind, steps(recurrence_kernels<float>().shape), compare);
            compare_methods<double>(kind, steps(recurrence_kernels<double>().shape), compare);
        }
    };
    return {"recurrence." + field, in_table, octaves(shortest, 32 * shortest), run};
}

void compare_determinants(std::size_t n, const Compare& compare) {
    const std::vector<double> d = testing::Random(1).vector<double>(n + 9),
                              e = testing::Random(2).vector<double>(n + 8);
    const auto serial = detail::kernels<detail::MatrixKernels<double>>().determinant;
    detail::RecurrenceTuning always = detail::tuning().recurrence;
    always.determinant_steps = 0;
    compare(timed([&] { return serial(d.data(), e.data(), d.size(), 0.1); }), timed([&] {
                return detail::determinant_by_strips(d.data(), e.data(), d.size(), 0.1, always);
            }));
}

template <class T>
void compare_families(std::size_t parameters, const Compare& compare) {
    const testing::Sequence<T> s = testing::legendre<T>(10'000, 1);
    const RecurrenceFamily family(Recurrence(constant(T{0}, s.size()), s.terms[1]), s.terms[0]);
    const std::vector<T> z(parameters, T{0.3F});
    std::vector<LastValues<T>> ends(parameters);
    const auto trial = [&](BatchMethod method) {
        return timed([&, method] {
            return FamilyRun<T, T>(family, z, 0, 1, {}).write_ends(method, ends.data());
        });
    };
    compare(trial(BatchMethod::line_by_line), trial(BatchMethod::rescaled_lanes));
}

/// Here the plain loop is the method for large sizes.
Crossover cache_crossover(const std::string& field, std::size_t in_table,
                          const std::vector<Kind>& kinds) {
    const auto run = [kinds](std::size_t bytes, const Compare& compare) {
        const Compare swapped = [&](const Trial& loop, const Trial& strips) {
            compare(strips, loop);
        };
        for (const Kind& kind : kinds) {
            compare_methods<float>(kind, bytes / sizeof(float), swapped);
            compare_methods<double>(kind, bytes / sizeof(double), swapped);
        }
    };
    return {"recurrence." + field, in_table, octaves(1 << 18, 1 << 25), run};
}

template <class T>
void compare_batches(std::size_t lines, const Compare& compare) {
    constexpr std::size_t n = 200;
    for (const std::size_t order : {1, 2}) {
        const auto s = testing::driven(testing::random_sequence<T>(order, n * lines, 0.9));
        const RecurrenceBatch<T> batch =
            order == 1 ? RecurrenceBatch(FirstOrderRecurrence(s.terms[0], s.c), {n, lines})
                       : RecurrenceBatch(s.view(), {n, lines});
        std::vector<T> starts(order * lines), x((n + order) * lines);
        const auto trial = [&](BatchMethod method) {
            return timed([&, method] {
                return LineRun<T>(recurrences_of(batch, starts.data()), 1, method)
                    .write_all(detail::lines_of(x.data(), n + order, batch.shape()));
            });
        };
        compare(trial(BatchMethod::line_by_line), trial(BatchMethod::plain_lanes));
    }
}

}  // namespace

std::vector<Crossover> recurrence_crossovers() {
    const detail::RecurrenceTuning& table = detail::tuning().recurrence;
    constexpr Form last = Form::last_values, all = Form::all_values;
    return {
        strip_crossover("short_form_steps", table.short_form_steps, 64,
                        {{last, 1, true}, {last, 2, false}, {last, 2, true}}),
        strip_crossover("long_form_steps", table.long_form_steps, 64,
                        {{all, 1, true}, {all, 2, false}, {all, 2, true}}),
        strip_crossover("hard_steps", table.hard_steps, 128,
                        {{last, 2, false, false, 1 - 1e-5},
                         {all, 2, false, false, 1 - 1e-5},
                         {last, 2, false, false, 1.25}}),
        strip_crossover("scan_steps", table.scan_steps, 16,
                        {{all, 1, true, false, 0, Method::scan}}),
        strip_crossover(
            "scaled_form_steps", table.scaled_form_steps, 256,
            {{Form::scaled_values, 2, false}, {Form::scaled_values, 2, false, false, 1.25}}),
        {"recurrence.determinant_steps", table.determinant_steps, octaves(128, 4096),
         compare_determinants},
        strip_crossover("high_order_strip", table.high_order_strip, 64,
                        {{last, 3, true}, {last, 4, true}, {last, 4, true, true}}),
        strip_crossover("high_order_long_form_strip", table.high_order_long_form_strip, 128,
                        {{all, 3, true, true}, {all, 4, true, true}}),
        cache_crossover("high_order_bytes", table.high_order_bytes,
                        {{last, 3, true}, {last, 4, true}}),
        cache_crossover("driven_long_form_bytes", table.driven_long_form_bytes,
                        {{all, 2, true}, {all, 2, true, false, 0.99}}),
        {"recurrence.family_parameters", table.family_parameters, octaves(1, 16),
         [](std::size_t parameters, const Compare& compare) {
             compare_families<float>(parameters, compare);
             compare_families<double>(parameters, compare);
         }},
        {"recurrence.batch_lines", table.batch_lines, octaves(1, 32),
         [](std::size_t lines, const Compare& compare) {
             compare_batches<float>(lines, compare);
             compare_batches<double>(lines, compare);
         }},
    };
}

}  // namespace stripwise::bench
