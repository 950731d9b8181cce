// The bound from the noise gain, which holds on signals where the loop can be lucky.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numbers>

#include "filter/promises.hpp"

namespace stripwise::testing {
namespace {

/// With its edges between 5e-6 and 0.45 of the sampling rate, or as near to a half.
Design random_design(Random& random) {
    const auto edge = [&] {
        const double low =
            0.45 * std::pow(10.0, random.uniform(random.below(2) == 0 ? -5 : -2.5, 0));
        return random.below(5) == 0 ? 0.5 - low : low;
    };
    const std::size_t sections = 1 + random.below(5), kind = random.below(5);
    const bool is_high = random.below(2) == 0;
    const double cut_off = edge(), other = edge();
    if (kind == 0) {
        const double warp = std::tan(std::numbers::pi * cut_off),
                     gain = (is_high ? 1 : warp) / (1 + warp);
        return {"order 1 at " + std::to_string(cut_off),
                {gain, is_high ? -gain : gain, 0, 1, (warp - 1) / (warp + 1), 0}};
    }
    const Design design =
        kind == 1   ? digital("Butterworth", chebyshev_poles(sections), cut_off, is_high)
        : kind == 2 ? digital("Chebyshev", chebyshev_poles(sections, 0.5), cut_off, is_high)
        : kind == 3 ? digital("elliptic", elliptic_poles(sections, 0.9), cut_off, is_high)
                    : band(chebyshev_poles((sections + 1) / 2), std::min(cut_off, other),
                           std::max(cut_off, other), is_high);
    return random.below(2) == 0 ? with_gain_in_front(design) : design;
}

/// A step for a frequency of 0, and an alternating signal for π.
template <class T>
std::vector<T> tone(double amplitude, double frequency, std::size_t n) {
    std::vector<T> x(n);
    for (std::size_t i = 0; i < n; ++i)
        x[i] = static_cast<T>(amplitude * std::cos(frequency * static_cast<double>(i)));
    return x;
}

TEST_CASE_TEMPLATE("random designs keep the bound from their noise gain", T, float, double) {
    Random random(sizeof(T));
    double on_steady = 0, on_noise = 0;
    for (int trial = 0; trial < 200; ++trial) {
        const Design design = random_design(random);
        const std::vector<T> sos = design.as<T>();
        const Filter f(sos);
        const std::size_t n = trial % 4 == 0 ? 4096 + random.below(2048) : 64 + random.below(1024),
                          chunks[] = {n, 64, 64 + random.below(448)};
        const double amplitude = trial % 3 == 0 ? 1 : random.uniform(0.5, 1);
        for (const double frequency :
             {0.0, std::numbers::pi, std::pow(10.0, random.uniform(-3, 0.5))}) {
            const std::vector<T> x = tone<T>(amplitude, frequency, n);
            const NoiseGainBound bound(sos, x);
            for (const std::size_t chunk : chunks) {
                INFO(design.name, ", frequency ", frequency, ", ", n, " in chunks of ", chunk);
                const double share = bound.share(in_chunks(f, x, chunk));
                CHECK(share <= 1);
                on_steady = std::max(on_steady, share);
            }
        }
        const std::vector<T> x = random.vector<T>(n);
        const NoiseGainBound bound(sos, x);
        const LoopBound near_loop(sos, x);
        for (const std::size_t chunk : chunks) {
            INFO(design.name, ", noise, ", n, " in chunks of ", chunk);
            const std::vector<T> y = in_chunks(f, x, chunk);
            CHECK(bound.share_on_noise(y) <= 1);
            if (bound.leaves_digits()) CHECK(near_loop.share(y) <= 1);
            on_noise = std::max(on_noise, bound.share_on_noise(y));
        }
    }
    std::printf(
        "worst share of the noise gain's bound in %zu bytes: %.2f on tones, %.2f on noise\n",
        sizeof(T), on_steady, on_noise);
    // A bound that nothing came near would say little.
    CHECK(on_steady >= 0.05);
    CHECK(on_noise >= 0.05);
}

TEST_CASE("the bound holds where the loop is lucky") {
    // SciPy's bessel(3, 1e-5, "high").
    const Design design{"Bessel",
                        {0.999961261731741, -0.999961261731741, 0, 1, -0.9999666361495592, 0, 1, -2,
                         1, 1, -1.9999558861133744, 0.9999558870426758}};
    const std::vector<float> sos = design.as<float>();
    for (const std::size_t n : {700, 5003, 50'000}) {
        const std::vector<float> x = tone<float>(1, std::numbers::pi, n);
        const NoiseGainBound bound(sos, x);
        for (const std::size_t chunk : {std::size_t{64}, std::size_t{448}, n})
            CHECK(bound.share(in_chunks(Filter(sos), x, chunk)) <= 1);
    }
}

}  // namespace
}  // namespace stripwise::testing
