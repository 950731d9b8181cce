#include "baselines/recurrence_loop.hpp"
#include "harness.hpp"

namespace stripwise::bench {
namespace {

using testing::Sequence;

[[gnu::noinline]] std::uint64_t bare_read(const Sequence<double>& s) {
    using Line = std::uint64_t __attribute__((vector_size(64), aligned(8), may_alias));
    const auto* a = reinterpret_cast<const Line*>(s.terms[0].data());
    const auto* b = reinterpret_cast<const Line*>(s.terms[1].data());
    // Several streams at once, as memory delivers more that way.
    constexpr std::size_t streams = 4;
    const std::size_t lines = s.size() / 8 / streams;
    Line seen{};
    for (std::size_t i = 0; i < lines; ++i) {
        for (std::size_t k = 0; k < streams; ++k) seen |= a[k * lines + i] | b[k * lines + i];
    }
    return seen[0] | seen[1] | seen[2] | seen[3] | seen[4] | seen[5] | seen[6] | seen[7];
}

/// Coefficients that vary from step to step, and whose solutions stay of ordinary size.
template <class T, std::size_t order, bool driven>
Sequence<T> ordinary(std::size_t n) {
    if (order != 2) return testing::driven(testing::random_sequence<T>(order, n, 0.9));
    testing::Random random(1);
    const double noise = 1 / std::sqrt(static_cast<double>(n));
    auto s = testing::second_order<T>(
        "", n, [&](double) { return 0.6 + noise * random.uniform(); }, [](double) { return -1; }, 1,
        0.3);
    return driven ? testing::driven(std::move(s)) : s;
}

template <class T, std::size_t order = 2, bool driven = false>
struct Problem {
    std::string name;
    std::size_t n;
    Sequence<T> (*make)(std::size_t) = ordinary<T, order, driven>;

    std::string work(const std::string& form) const {
        return "recurrence/" + form + "/" + name + "/" + std::to_string(n);
    }

    /// prepare(s) makes what call(prepared, s, x) needs, ahead of the timing.
    template <class Prepare, class Call>
    Run timed(Prepare prepare, Call call) const {
        return [*this, prepare, call](benchmark::State& state) {
            const Sequence<T>& s =
                kept<Sequence<T>>(name + std::to_string(n), [&] { return make(n); });
            std::vector<T>& x = kept<std::vector<T>>(std::to_string(n + order),
                                                     [&] { return std::vector<T>(n + order); });
            const auto prepared = prepare(s);
            time_calls(state, [&] { return call(prepared, s, x); });
        };
    }

    using View =
        std::conditional_t<order == 1, FirstOrderRecurrence<T>,
                           std::conditional_t<order == 2, Recurrence<T>, OrderKRecurrence<T>>>;

    static View view(const Sequence<T>& s) {
        if constexpr (order == 1) {
            return FirstOrderRecurrence(s.terms[0], s.c);
        } else if constexpr (order == 2) {
            return s.view();
        } else {
            return s.general();
        }
    }

    template <bool writes>
    Contender loop(double target) const {
        return {"loop",
                timed(view, [](auto&, auto& s,
                               auto& x) { return plain_loop<order, driven, writes>(s, x.data()); }),
                target};
    }

    Contender read() const {
        return {"bare read", timed(view, [](auto&, auto& s, auto&) { return bare_read(s); })};
    }

    template <class Prepare>
    Run short_form(Prepare prepare, Options options = {}) const {
        return timed(prepare, [options](auto& r, auto& s, auto&) {
            if constexpr (order == 1) {
                return last_value(r, s.start[0], options);
            } else if constexpr (order == 2) {
                return last_values(r, s.start[0], s.start[1], options);
            } else {
                return last_values(r, s.start, options);
            }
        });
    }

    template <class Prepare>
    Run long_form(Prepare prepare) const {
        return timed(prepare, [](auto& r, auto& s, auto& x) {
            if constexpr (order == 1) {
                all_values(r, s.start[0], x);
            } else if constexpr (order == 2) {
                all_values(r, s.start[0], s.start[1], x);
            } else {
                all_values(r, s.start, x);
            }
        });
    }

    void compare_forms(double short_target, double long_target,
                       Targets targets = Targets::fixed) const {
        compare(work("short"), short_form(view), {loop<false>(short_target)}, targets);
        compare(work("long"), long_form(view), {loop<true>(long_target)}, targets);
    }
};

void compare_main_forms(std::size_t n, bool in_cache) {
    const Problem<double> p{"double", n};
    const auto pack = [](const Sequence<double>& s) { return PackedRecurrence(s.view()); };
    compare(p.work("short"), p.short_form(p.view), {p.loop<false>(in_cache ? 5 : 1.7), p.read()});
    compare(p.work("short packed"), p.short_form(pack), {p.loop<false>(in_cache ? 13 : 0)});
    compare(p.work("long"), p.long_form(p.view), {p.loop<true>(in_cache ? 3 : 1)},
            in_cache ? Targets::scale_with_lanes : Targets::fixed);
    if (!in_cache) return;
    compare(p.work("short paired"), p.short_form(p.view, {.layout = Layout::paired_bases}),
            {p.loop<false>(0)});
    compare(p.work("short backward"), p.short_form([](auto& s) { return s.view().backward(); }),
            {p.loop<false>(0)});
    compare(p.work("long packed"), p.long_form(pack), {p.loop<true>(0)});
}

const Suite suite([] {
    for (const std::size_t n : {16'001, 30'000'000}) {
        const bool in_cache = n < 100'000;
        const double target = in_cache ? 1 : 0;
        compare_main_forms(n, in_cache);
        Problem<double, 2, true>{"driven", n}.compare_forms(target, target);
        Problem<double, 1, true>{"order 1", n}.compare_forms(target, target);
        Problem<double, 4, true>{"order 4", n}.compare_forms(target, target);
        Problem<float>{"float", n}.compare_forms(target, target);
        Problem<std::complex<double>>{"complex", n}.compare_forms(target, target);
    }
    Problem<double>{"double root", 16'001,
                    [](std::size_t n) { return testing::legendre<double>(n, 1 - 1e-7); }}
        .compare_forms(0, 0);
    Problem<double>{"cancelling", 16'001,
                    [](std::size_t n) { return testing::fixed<double>("", n, 3, -2, 1, 1); }}
        .compare_forms(0, 0);
    Problem<double>{"subnormal", 16'001,
                    [](std::size_t n) { return testing::fixed<double>("", n, 0.9, 0, 1, 1); }}
        .compare_forms(1, 1);
});

}  // namespace
}  // namespace stripwise::bench
