// NaN, infinity and the subnormal numbers, in signals and in states.
#include <doctest/doctest.h>

#include <algorithm>
#include <cfenv>
#include <cmath>

#include "filter/promises.hpp"

namespace stripwise::testing {
namespace {

TEST_CASE_TEMPLATE("a NaN or an infinity leaves earlier output untouched", T, float, double) {
    bool is_high_pass = false;
    SUBCASE("with plain joints") {}
    SUBCASE("with corrected joints") { is_high_pass = true; }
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

/// Whether NaNs and infinities of each sign are in the same places, and the rest is close.
template <class T>
bool is_like(const std::vector<T>& ours, const std::vector<T>& loops, T size = 1) {
    return std::ranges::equal(ours, loops, [&](T a, T b) {
        return std::isnan(b) ? std::isnan(a)
                             : a == b || (std::isfinite(b) && std::abs(a - b) <= T{0.01F} * size);
    });
}

TEST_CASE_TEMPLATE("NaN and infinity go where the loop takes them", T, float, double) {
    // With a2 < 0 an infinity can last for ever, with one sign or with each in turn.
    const Design designs[] = {
        digital("plain joints", chebyshev_poles(4), 0.1, false),
        digital("corrected joints", chebyshev_poles(3), 0.02, true),
        {"lasting", {0.1, 0.2, 0.1, 1, -0.5, -0.3, 0.1, 0.1, 0.1, 1, -0.2, -0.6}},
        {"alternating", {0.1, -0.2, 0.1, 1, 0.5, -0.3, 0.1, -0.1, 0.1, 1, 0.2, -0.6}},
        {"lasting, with corrected joints",
         {0.01, 0.01, 0.01, 1, -0.9, -0.09, 1, -2, 1, 1, -0.5, -0.1}}};
    Random random(1);
    for (const Design& design : designs) {
        const std::vector<T> sos = design.as<T>();
        const Filter f(sos);
        for (int trial = 0; trial < 300; ++trial) {
            const std::size_t n = std::size_t{64} << random.below(8);
            std::vector<T> x = random.vector<T>(n + random.below(2) * random.below(n)),
                           state = random.vector<T>(sos.size() / 3, -0.01, 0.01);
            for (std::size_t faults = 1 + random.below(2); faults-- > 0;) {
                std::vector<T>& victim = random.below(3) == 0 ? state : x;
                const T choices[] = {NAN, HUGE_VALF, -HUGE_VALF};
                victim[random.below(victim.size())] = choices[random.below(3)];
            }
            INFO(design.name, ", trial ", trial);
            std::vector<T> loop_state = state;
            const std::vector<T> expected = plain_loop(sos, x, loop_state);
            filter(f, x, x, state);
            CHECK(is_like(x, expected));
            CHECK(is_like(state, loop_state));
        }
    }
}

TEST_CASE_TEMPLATE("a signal near the largest number overflows no sooner than the loop", T, float,
                   double) {
    for (const bool is_high_pass : {false, true}) {
        const std::vector<T> sos = digital("", chebyshev_poles(3), 0.02, is_high_pass).as<T>();
        for (const T fraction : {T{0.05F}, T{1e-3F}, T{1e-4F}}) {
            std::vector<T> x = signal<T>(0, 5003);
            for (std::size_t i = 700; i < 4000; ++i)
                x[i] *= fraction * std::numeric_limits<T>::max();
            const LoopBound bound(sos, x);
            REQUIRE(std::isfinite(bound.loop_error()));
            CHECK(bound.share(in_chunks(Filter(sos), x, x.size())) <= 1);
        }
    }
}

TEST_CASE_TEMPLATE("a tail ends in exact zeros in every layout", T, float, double) {
    constexpr std::size_t n = sizeof(T) == sizeof(float) ? 5120 : 20'480;
    const Design designs[] = {with_gain_in_front(digital("", chebyshev_poles(4), 0.05, false)),
                              digital("", chebyshev_poles(7), 0.2, true),
                              {"real poles", {1, 0, 0, 1, -0.95, 0, 1, 1, 0, 1, 0.1, -0.8}}};
    for (const Design& design : designs) {
        const std::vector<T> sos = design.as<T>(), impulse = signal<T>(1, n),
                             noise = signal<T>(0, n);
        const Filter f(sos);
        const LoopBound of_impulse(sos, impulse), of_noise(sos, noise);
        for (const std::size_t count : {1, 2, 5, 16, 19}) {
            for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
                for (const std::size_t chunk : {std::size_t{16}, std::size_t{64}, n}) {
                    INFO(design.name, ", ", count, " channels in chunks of ", chunk);
                    // Channel 1 goes on while its neighbours fall silent.
                    const Channels channels(count, storage);
                    std::vector<T> state(2 * f.sections() * count), x(chunk * count);
                    std::vector<std::vector<T>> y(count);
                    for (std::size_t first = 0; first < n; first += chunk) {
                        for (std::size_t k = 0; k < x.size(); ++k) {
                            const bool is_interleaved = storage == Storage::interleaved;
                            const std::size_t c = is_interleaved ? k % count : k / chunk,
                                              i = is_interleaved ? k / count : k % chunk;
                            x[k] = (c == 1 ? noise : impulse)[first + i];
                        }
                        filter(f, x, x, channels, state);
                        for (const std::size_t c : {std::size_t{0}, count - 1, count / 3})
                            if (y[c].size() == first)
                                std::ranges::copy(channel_of<T>(x, channels, c),
                                                  std::back_inserter(y[c]));
                    }
                    for (std::size_t c = 0; c < count; ++c) {
                        CHECK((c == 1 ? of_noise : of_impulse).share(y[c]) <= 1);
                        CHECK((largest_of(state_of<T>(state, channels, c)) == 0) == (c != 1));
                    }
                }
            }
        }
    }
}

TEST_CASE_TEMPLATE("a channel's tail has the same bits however the channels are grouped", T, float,
                   double) {
    const std::vector<T> sos{1, 2, 1, 1, T{-1.56F}, T{0.64F}};
    const Filter f(sos);
    for (const std::size_t count : {11, 17, 35}) {
        for (std::size_t n = 60; n <= 200; ++n) {
            INFO(count, " channels of ", n);
            // Tails that become subnormal at once. Later impulses interrupt the silence.
            std::vector<T> x(n * count), padded(n * (count + 1)), y(x), other(x);
            for (std::size_t c = 0; c < count; ++c) {
                for (const std::size_t i : {std::size_t{0}, std::min(n - 1, 110 + c)})
                    x[i * count + c] = padded[i * (count + 1) + c] =
                        std::numeric_limits<T>::denorm_min() * 1000;
            }
            const auto view = [&](auto& array) {
                return ArrayView(array.data(), {n, count}, {array.size() / n, 1});
            };
            filter(f, view(x), view(y), 0);
            filter(f, view(padded), view(other), 0);
            CHECK(other == y);
            filter(f, view(x), view(other), 0, {.threads = 2});
            CHECK(other == y);
        }
    }
}

TEST_CASE_TEMPLATE("a subnormal signal is not taken for a limit cycle", T, float, double) {
    constexpr T unit = std::numeric_limits<T>::denorm_min();
    const std::vector<T> slow{1, 0, 0, 1, T{-0.9999F}, 0}, integrator{1, 0, 0, 1, -1, 0},
        faint{1000 * unit, 0, 0, 1, T{-1.9999F}, T{0.99991F}};
    const std::vector<T> steady(2048, 20 * unit), impulse = signal<T>(1, 2048);
    std::vector<T> blip(2048);
    blip[0] = 4 * unit;
    for (const std::size_t chunk : {16, 64, 2048}) {
        CHECK(LoopBound(slow, steady).share(in_chunks(Filter(slow), steady, chunk)) <= 1);
        CHECK(in_chunks(Filter(integrator), blip, chunk) == std::vector<T>(2048, 4 * unit));
        const std::vector<T> y = in_chunks(Filter(faint), impulse, chunk);
        CHECK(LoopBound(faint, impulse).error(y) <= 0.1 * largest_of(y));
    }
}

// A public call hides the flags, so this runs the strips directly. Without fused arithmetic the
// tiny products themselves underflow.
TEST_CASE("noise seldom meets a subnormal number in the strips") {
    if (active_isa() == "scalar" || active_isa() == "sse2") return;
    int bundles = 0, underflows = 0;
    for (const double cut_off : {0.025, 0.05, 0.075, 0.1, 0.15, 0.2}) {
        for (const bool is_high_pass : {false, true}) {
            const auto sos =
                with_gain_in_front(digital("", chebyshev_poles(8), cut_off, is_high_pass))
                    .as<float>();
            const detail::PreparedFilter<float> f = prepared(sos);
            REQUIRE(f.traits().suits_strips);
            const std::size_t n = detail::longest_filter_strip * f.traits().strips;
            std::vector<float> state(16);
            for (int k = 0; k < 10; ++k, ++bundles) {
                std::vector<float> x = Random(bundles).vector<float>(n);
                std::feclearexcept(FE_UNDERFLOW);
                f.run({detail::FilterMethod::strips, n}, x.data(), x.data(), n, state.data());
                underflows += std::fetestexcept(FE_UNDERFLOW) != 0 ? 1 : 0;
            }
        }
    }
    CHECK(underflows <= bundles / 10);
}

}  // namespace
}  // namespace stripwise::testing
