#include "stripwise/filter.hpp"

#include <algorithm>
#include <cstdio>

#include "stripwise/isa.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/filters.hpp"
#include "support/fused.hpp"
#include "support/quad.hpp"
#include "support/random.hpp"

namespace stripwise::testing {
namespace {

/// 10 times the loop's error, plus 16·eps·max|y|.
template <class T>
class Promise {
public:
    Promise(const std::vector<T>& sos, const std::vector<T>& x, std::vector<T> state = {}) {
        std::vector<Exact> exact_state(state.begin(), state.end());
        truth_ = filter_by_loop(sos, x, exact_state,
                                [](Exact a, Exact b, Exact c) { return a * b + c; });
        const bool fuses = active_isa() != "scalar" && active_isa() != "sse2";
        double largest = 0;
        for (const Exact value : truth_)
            largest = std::max(largest, std::abs(static_cast<double>(value)));
        const auto loop = filter_by_loop(sos, x, state, [=](T a, T b, T c) {
            return fuses ? fused_product_sum(a, b, c) : a * b + c;
        });
        allowed_ = 10 * error(loop) + 16 * std::numeric_limits<T>::epsilon() * largest;
    }

    double share(const std::vector<T>& y) const {
        const double worst = error(y);
        return worst == 0 || !std::isfinite(allowed_) ? 0 : worst / allowed_;
    }

private:
    using Exact = std::conditional_t<sizeof(T) == sizeof(float), double, Quad>;

    double error(const std::vector<T>& y) const {
        double worst = 0;
        for (std::size_t i = 0; i < y.size(); ++i) {
            const double miss = std::abs(static_cast<double>(y[i] - truth_[i]));
            worst = std::isnan(miss) ? HUGE_VAL : std::max(worst, miss);
        }
        return worst;
    }

    std::vector<Exact> truth_;
    double allowed_;
};

std::vector<Design> designs() {
    std::vector<Design> all{
        {"integrator", {1, 0, 0, 1, -1, 0}},
        {"double integrator", {1, 0, 0, 1, -2, 1}},
        {"running difference and sum", {1, 0, -1, 1, 0, 0, 1, 0, 0, 1, -1, 0}},
        {"blocker of DC", {1, -1, 0, 1, -0.9995, 0}},
        {"oscillator", {1, 0, 0, 1, -1.3, 1}},
        {"barely unstable", {1, 0.5, 0, 1, -1.9, 1.0004}},
        {"unstable", {0.2, 0.3, 0.1, 1, -0.5, 0.2, 1, 0, 0, 1, -1.9, 1.01}},
        {"with an a0", {0.3, 0.1, 0.7, 3, -5.7, 2.9, -2, 1, 0.1, -0.7, 0.3, -0.1}},
        {"delay", {0, 0, 1, 1, 0, 0}}};
    for (const double angle : {0.006, 1.0, 3.1})
        all.push_back({"resonator", {1e-4, 0, -1e-4, 1, -2 * 0.99995 * std::cos(angle), 0.9999}});
    for (const std::size_t sections : {1, 2, 3, 4, 5, 8}) {
        for (const double cut_off : {0.001, 0.03, 0.3, 0.49}) {
            for (const bool is_high_pass : {false, true}) {
                all.push_back(
                    digital("Butterworth", chebyshev_poles(sections), cut_off, is_high_pass));
                all.push_back(
                    digital("Chebyshev", chebyshev_poles(sections, 0.5), cut_off, is_high_pass));
                all.push_back(
                    digital("elliptic", elliptic_poles(sections, 0.9), cut_off, is_high_pass));
            }
        }
    }
    for (const std::size_t sections : {1, 2, 4}) {
        for (const auto& [low, high] : {std::pair{0.005, 0.499}, {0.005, 0.495}, {0.015, 0.11}}) {
            all.push_back(band(chebyshev_poles(sections), low, high, true));
            all.push_back(band(chebyshev_poles(sections), low, high, false));
        }
    }
    // The first b0 goes down to a subnormal float.
    for (const std::size_t sections : {4, 6, 7, 8})
        all.push_back(
            with_gain_in_front(digital("Butterworth", chebyshev_poles(sections), 0.001, false)));
    return all;
}

/// Noise, an impulse, a step, two tones, and noise on a large offset.
template <class T>
std::vector<T> signal(std::size_t kind, std::size_t n) {
    std::vector<T> x = Random(n + kind).vector<T>(n);
    for (std::size_t i = 0; i < n; ++i) {
        const T choices[] = {x[i],
                             T(i == 0),
                             T{0.7F},
                             static_cast<T>(std::sin(0.37 * static_cast<double>(i))),
                             static_cast<T>(std::sin(0.007 * static_cast<double>(i))),
                             1000 + x[i]};
        x[i] = choices[kind];
    }
    return x;
}

template <class T>
std::vector<T> in_chunks(const Filter<T>& f, std::vector<T> x, std::size_t chunk) {
    std::vector<T> state(2 * f.sections());
    for (std::size_t first = 0; first < x.size(); first += chunk) {
        const std::span part = std::span(x).subspan(first, std::min(chunk, x.size() - first));
        filter(f, part, part, state);
    }
    return x;
}

TEST_CASE_TEMPLATE("every design keeps the promise", T, float, double) {
    double worst = 0;
    std::size_t turn = 0;
    for (const Design& design : designs()) {
        const std::vector<T> sos = design.as<T>();
        const Filter f(sos);
        for (std::size_t kind = 0; kind < 6; ++kind) {
            if (sizeof(T) > sizeof(float) && sos.size() > 12 && ++turn % 5 != 0) continue;
            INFO(design.name, ", signal ", kind);
            const std::vector<T> x = signal<T>(kind, 5003);
            const Promise promise(sos, x);
            std::vector<T> y(x.size());
            filter(f, x, y);
            const double share = std::max(promise.share(y), promise.share(in_chunks(f, x, 256)));
            CHECK(share <= 1);
            worst = std::max(worst, share);
        }
    }
    std::printf("worst share of the filters' promise in %zu bytes: %.2f\n", sizeof(T), worst);
}

TEST_CASE("a high-pass removes an offset as well as the loop does") {
    const std::vector<float> x = signal<float>(2, 5003);
    for (int k = 0; k < 200; ++k) {
        const Design design =
            with_gain_in_front(digital("", chebyshev_poles(3), 0.004 + k * 1e-5, true));
        INFO(design.name);
        const std::vector<float> sos = design.as<float>();
        CHECK(Promise(sos, x).share(in_chunks(Filter(sos), x, x.size())) <= 0.5);
    }
}

TEST_CASE_TEMPLATE("a tiny gain loses nothing", T, float, double) {
    std::vector<T> x = signal<T>(0, 5003);
    for (T& value : x) value *= T{1e30F};
    for (const T factor : {T{1e-3F}, T{2}, T{1e5}}) {
        const std::vector<T> sos{factor * std::numeric_limits<T>::min(), 0, 0, 1, T{-0.99F}, 0};
        CHECK(Promise(sos, x).share(in_chunks(Filter(sos), x, x.size())) <= 1);
    }
}

TEST_CASE_TEMPLATE("at lengths around every boundary, and from any state", T, float, double) {
    for (const std::size_t sections : {1, 2, 4, 7, 35}) {
        const std::vector<T> sos = digital("", chebyshev_poles(sections), 0.2, false).as<T>();
        const Filter f(sos);
        for (std::size_t power = 1; power <= 4096; power *= 2) {
            for (const std::size_t n : {power - 1, power, power + 1}) {
                INFO(sections, " sections, n = ", n);
                const std::vector<T> x = signal<T>(0, n + 5),
                                     start = Random(n).vector<T>(2 * sections);
                std::vector<T> y(x.size()), state = start;
                filter(f, std::span(x).first(n), std::span(y).first(n), state);
                filter(f, std::span(x).last(5), std::span(y).last(5), state);
                CHECK(Promise(sos, x, start).share(y) <= 1);
                filter(f, x, y, {});
                CHECK(Promise(sos, x).share(y) <= 1);
            }
        }
    }
}

TEST_CASE("an oscillator does not drift" * doctest::test_suite("large")) {
    for (const float a1 : {-1.3F, -1.9999F}) {
        const std::vector<float> sos{1, 0, 0, 1, a1, 1}, x = signal<float>(1, 4'000'000);
        const Promise promise(sos, x);
        CHECK(promise.share(in_chunks(Filter(sos), x, x.size())) <= 1);
        CHECK(promise.share(in_chunks(Filter(sos), x, 128)) <= 1);
    }
}

TEST_CASE_TEMPLATE("each channel is filtered as it would be alone", T, float, double) {
    for (const std::size_t sections : {1, 5, 35}) {
        const std::vector<T> sos = digital("", chebyshev_poles(sections), 0.2, false).as<T>();
        const Filter f(sos);
        for (const std::size_t count : {1, 2, 3, 6, 8, 19}) {
            for (const std::size_t n : {0, 3, 130, sections > 5 ? 9 : 700}) {
                for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
                    INFO(sections, " sections, ", count, " channels of ", n);
                    const bool is_interleaved = storage == Storage::interleaved;
                    const std::vector<T> x = signal<T>(0, n * count),
                                         more = signal<T>(0, 2 * count),
                                         start = Random(1).vector<T>(2 * sections * count);
                    std::vector<T> y = x, later = more, from_rest = x, state = start;
                    filter(f, y, y, Channels{count, storage}, state, {.threads = 2});
                    filter(f, more, later, Channels{count, storage}, state);
                    filter(f, x, from_rest, Channels{count, storage});
                    for (std::size_t c = 0; c < count; ++c) {
                        const auto channel = [&](const std::vector<T>& all,
                                                 std::vector<T> own = {}) {
                            const std::size_t length = all.size() / count;
                            for (std::size_t i = 0; i < length; ++i)
                                own.push_back(all[is_interleaved ? i * count + c : c * length + i]);
                            return own;
                        };
                        std::vector<T> own_start(2 * sections);
                        for (std::size_t i = 0; i < 2 * sections; ++i)
                            own_start[i] = start[is_interleaved ? i * count + c
                                                                : (i / 2 * count + c) * 2 + i % 2];
                        CHECK(Promise(sos, channel(more, channel(x)), own_start)
                                  .share(channel(later, channel(y))) <= 1);
                        CHECK(Promise(sos, channel(x)).share(channel(from_rest)) <= 1);
                    }
                }
            }
        }
    }
}

TEST_CASE_TEMPLATE("a NaN or an infinity leaves earlier output untouched", T, float, double) {
    bool is_high_pass = false;
    SUBCASE("with plain joints") {}
    SUBCASE("with mended joints") { is_high_pass = true; }
    const Filter f(
        digital("", chebyshev_poles(5), is_high_pass ? 0.01 : 0.1, is_high_pass).as<T>());
    const std::vector<T> x = signal<T>(0, 3000), clean = in_chunks(f, x, x.size());
    for (std::size_t place = 0; place < x.size(); place += 83) {
        for (const T bad : {T{NAN}, T{HUGE_VALF}}) {
            std::vector<T> y = x;
            y[place] = bad;
            filter(f, y, y);
            INFO("at ", place);
            CHECK(std::equal(clean.begin(), clean.begin() + static_cast<std::ptrdiff_t>(place),
                             y.begin()));
            CHECK(std::ranges::none_of(std::span(y).subspan(place),
                                       [](T value) { return std::isfinite(value); }));
        }
    }
}

TEST_CASE_TEMPLATE("a response keeps its digits down to the subnormal numbers", T, float, double) {
    for (const T pole : {T{0.5}, T{0.75}, T{0.9375}}) {
        std::vector<T> y = signal<T>(1, 12'000);
        filter(Filter(std::vector<T>{1, 0, 0, 1, -pole, 0}), y, y);
        for (std::size_t i = 0; i < y.size(); ++i) {
            const long double exact = std::pow(static_cast<long double>(pole), i);
            REQUIRE(std::abs(y[i] - exact) <= 100 * std::numeric_limits<T>::epsilon() * exact +
                                                  std::numeric_limits<T>::min());
        }
    }
}

TEST_CASE("a call allocates nothing") {
    const Filter f(digital("", chebyshev_poles(40), 0.1, false).as<float>());
    std::vector<float> x = signal<float>(0, 24'000), state(80), states(80 * 24);
    const AllocationMeter meter;
    filter(f, x, x);
    filter(f, x, x, state);
    filter(f, x, x, Channels{2, Storage::interleaved});
    filter(f, x, x, Channels{24}, states);
    CHECK(meter.peak_bytes() == 0);
}

TEST_CASE("bad arguments get clear errors, and change nothing") {
    using Vector = std::vector<double>;
    check_error("sos has 0 entries", [] { Filter(Vector{}).sections(); });
    check_error("sos has 7 entries", [] { Filter(Vector(7, 1)).sections(); });
    check_error("sos[9], the a0 of section 1, is 0", [] {
        Filter(Vector{1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0}).sections();
    });
    check_error("sos[4] is NaN", [] { Filter(Vector{1, 0, 0, 1, NAN, 0}).sections(); });
    check_error("sos[1] overflows", [] { Filter(Vector{1, 1e300, 0, 1e-300, 0, 0}).sections(); });

    const Filter f(Vector{1, 0, 0, 1, -0.5, 0});
    Vector x(10, 1), state(2, 1);
    const std::span all(x);
    check_error("y has 2 entries; expected 10", [&] { filter(f, x, state); });
    check_error("y overlaps x", [&] { filter(f, all.first(9), all.last(9)); });
    check_error("state has 1 entries; expected 2",
                [&] { filter(f, x, x, std::span(state).first(1)); });
    check_error("state overlaps x", [&] { filter(f, x, x, all.first(2)); });
    check_error("each of 3 channels", [&] { filter(f, x, x, Channels{3}); });
    check_error("each of 0 channels", [&] { filter(f, x, x, Channels{0}); });
    check_error("state has 2 entries; expected 4", [&] { filter(f, x, x, Channels{2}, state); });
    CHECK(x == Vector(10, 1));
    CHECK(state == Vector(2, 1));
}

}  // namespace
}  // namespace stripwise::testing
