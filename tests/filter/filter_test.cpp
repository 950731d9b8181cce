#include "stripwise/filter.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>

#include "filter/promises.hpp"
#include "support/allocations.hpp"
#include "support/errors.hpp"
#include "support/filters.hpp"
#include "support/guard_pages.hpp"
#include "support/random.hpp"

namespace stripwise::testing {
namespace {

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

TEST_CASE_TEMPLATE("every design stays near the loop", T, float, double) {
    double worst = 0;
    std::size_t turn = 0;
    for (const Design& design : designs()) {
        const std::vector<T> sos = design.as<T>();
        const Filter f(sos);
        for (std::size_t kind = 0; kind < 6; ++kind) {
            if (sizeof(T) > sizeof(float) && sos.size() > 12 && ++turn % 5 != 0) continue;
            INFO(design.name, ", signal ", kind);
            const std::vector<T> x = signal<T>(kind, 5003);
            const LoopBound promise(sos, x);
            std::vector<T> y(x.size());
            filter(f, x, y);
            const double share = std::max({promise.share(y), promise.share(in_chunks(f, x, 256)),
                                           promise.share(in_chunks(f, x, 64))});
            CHECK(share <= 1);
            worst = std::max(worst, share);
        }
    }
    std::printf("worst share of the bound from the loop in %zu bytes: %.2f\n", sizeof(T), worst);
}

// On a constant the roundings repeat, and their mean is an offset in each section. Later sections
// stop the offset but pass its changes: at the start, and where the strips' length changes. How
// large it is for one design is luck, for the loop too, so the two are compared over many
// neighbours.
TEST_CASE("a high-pass removes an offset as well as the loop does") {
    const std::vector<float> x = signal<float>(2, 5003);
    std::vector<double> ours, loops;
    for (int k = 0; k < 200; ++k) {
        const Design design =
            with_gain_in_front(digital("", chebyshev_poles(3), 0.004 + k * 1e-5, true));
        INFO(design.name);
        const std::vector<float> sos = design.as<float>(), y = in_chunks(Filter(sos), x, x.size());
        const LoopBound bound(sos, x);
        CHECK(NoiseGainBound<float, double>(sos, x).share(y) <= 1);
        ours.push_back(bound.error(y));
        loops.push_back(bound.loop_error());
    }
    std::ranges::sort(ours);
    std::ranges::sort(loops);
    for (const std::size_t rank : {20, 100, 180, 199}) CHECK(ours[rank] <= 2 * loops[rank]);
}

TEST_CASE_TEMPLATE("a tiny gain loses nothing", T, float, double) {
    std::vector<T> x = signal<T>(0, 5003);
    for (T& value : x) value *= T{1e30F};
    for (const T factor : {T{1e-3F}, T{2}, T{1e5}}) {
        const std::vector<T> sos{factor * std::numeric_limits<T>::min(), 0, 0, 1, T{-0.99F}, 0};
        CHECK(LoopBound(sos, x).share(in_chunks(Filter(sos), x, x.size())) <= 1);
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
                CHECK(LoopBound(sos, x, start).share(y) <= 1);
                filter(f, x, y, {});
                CHECK(LoopBound(sos, x).share(y) <= 1);
            }
        }
    }
}

TEST_CASE("an oscillator does not drift" * doctest::test_suite("large")) {
    for (const float a1 : {-1.3F, -1.9999F}) {
        const std::vector<float> sos{1, 0, 0, 1, a1, 1}, x = signal<float>(1, 4'000'000);
        const LoopBound promise(sos, x);
        CHECK(promise.share(in_chunks(Filter(sos), x, x.size())) <= 1);
        CHECK(promise.share(in_chunks(Filter(sos), x, 128)) <= 1);
    }
}

/// Checks each channel's output and, unless that is empty, its final state.
template <class T>
void check_channels(const std::vector<T>& sos, std::span<const T> x, std::span<const T> y,
                    Channels channels, std::span<const T> start, std::span<const T> end) {
    for (std::size_t c = 0; c < channels.count; ++c) {
        std::vector<T> own_x = channel_of(x, channels, c), own_y = channel_of(y, channels, c);
        if (!end.empty()) {  // a state shows in the output that follows it
            std::vector<T> state = state_of(end, channels, c);
            const std::vector<T> zeros(4), more = plain_loop(sos, zeros, state);
            own_x.insert(own_x.end(), zeros.begin(), zeros.end());
            own_y.insert(own_y.end(), more.begin(), more.end());
        }
        REQUIRE(LoopBound(sos, own_x, state_of(start, channels, c)).share(own_y) <= 1);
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
                    const Channels channels(count, storage);
                    const std::vector<T> x = signal<T>(0, n * count),
                                         start = Random(1).vector<T>(2 * sections * count);
                    std::vector<T> y = x, from_rest = x, state = start;
                    filter(f, y, y, channels, state, {.threads = 2});
                    filter(f, x, from_rest, channels);
                    check_channels<T>(sos, x, y, channels, start, state);
                    check_channels<T>(sos, x, from_rest, channels, std::vector<T>(start.size()),
                                      {});
                }
            }
        }
    }
}

TEST_CASE_TEMPLATE("any count of channels stays within its arrays", T, float, double) {
    Random random(1);
    for (std::size_t count = 1; count <= 72; ++count) {
        for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
            // The last two have more states than a kernel holds at once.
            const Channels channels(count <= 70 ? count : 80 * (count - 70), storage);
            const std::size_t sections = count > 70 ? 35 : 1 + random.below(7),
                              longest = count > 70 || random.below(4) > 0 ? 70 : 700,
                              n = 1 + random.below(longest);
            INFO(sections, " sections, ", channels.count, " channels of ", n);
            const std::vector<T> sos = digital("", chebyshev_poles(sections), 0.2, false).as<T>(),
                                 input = random.vector<T>(n * channels.count),
                                 start = random.vector<T>(2 * sections * channels.count);
            const Filter f(sos);
            std::vector<T> output(input.size()), from_rest = output, end = start,
                                                 rest(start.size());
            filter(f, input, output, channels, end);
            check_channels<T>(sos, input, output, channels, start, end);
            filter(f, input, from_rest, channels, rest);
            for (const GuardedEnd side : {GuardedEnd::front, GuardedEnd::back}) {
                GuardedArray<T> x(input, side), y(input.size(), T{NAN}, side), state(start, side);
                filter(f, x, y, channels, state);
                CHECK(std::ranges::equal(x, input));
                CHECK(std::ranges::equal(y, output));
                CHECK(std::ranges::equal(state, end));
                filter(f, x, x, channels);
                CHECK(std::ranges::equal(x, from_rest));
            }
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

TEST_CASE_TEMPLATE("a coefficient that is not finite is refused in every position", T, float,
                   double) {
    const std::vector<T> good = digital("", chebyshev_poles(3), 0.1, false).as<T>();
    for (std::size_t i = 0; i < good.size(); ++i) {
        for (const auto& [bad, name] :
             {std::pair{NAN, "NaN"}, {HUGE_VALF, "inf"}, {-HUGE_VALF, "-inf"}}) {
            std::vector<T> sos = good;
            sos[i] = bad;
            check_error("sos[" + std::to_string(i) + "] is " + name,
                        [&] { Filter(sos).sections(); });
        }
    }
}

TEST_CASE_TEMPLATE("no count of channels wraps a size", T, float, double) {
    const Filter f(digital("", chebyshev_poles(2), 0.1, false).as<T>());
    std::vector<T> x(8), state(4), none;
    for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
        // Four numbers for each of these channels come to 0, 4 or -4, modulo a word.
        for (const std::size_t count : {SIZE_MAX / 4 + 1, SIZE_MAX / 4 + 2, SIZE_MAX}) {
            const Channels channels(count, storage);
            check_error("no array can hold", [&] { filter(f, none, none, channels, none); });
            check_error("no array can hold", [&] { filter(f, x, x, channels, state); });
            check_error("x has 8 entries", [&] { filter(f, x, x, channels); });
            CHECK_NOTHROW(filter(f, none, none, channels));
        }
    }
}

TEST_CASE("bad arguments get clear errors, and change nothing") {
    using Vector = std::vector<double>;
    check_error("sos has 0 entries", [] { Filter(Vector{}).sections(); });
    check_error("sos has 7 entries", [] { Filter(Vector(7, 1)).sections(); });
    check_error("sos[9], the a0 of section 1, is 0", [] {
        Filter(Vector{1, 0, 0, 1, 0, 0, 1, 0, 0, 0, 1, 0}).sections();
    });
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
