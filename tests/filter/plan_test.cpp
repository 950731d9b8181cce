// Which method filters a signal, and each method forced on signals that it would not be given.
#include "filter/plan.hpp"

#include <doctest/doctest.h>

#include "filter/promises.hpp"
#include "simd/tuning.hpp"

namespace stripwise::testing {
namespace {

using detail::CascadeTraits;
using detail::FilterTuning;
using enum detail::FilterMethod;

constexpr detail::Isa all_isas[] = {detail::Isa::scalar, detail::Isa::sse2, detail::Isa::avx2,
                                    detail::Isa::avx512};

TEST_CASE("one signal takes strips from its shortest bundle on") {
    for (const detail::Isa isa : all_isas) {
        const FilterTuning table = detail::tuning_for(isa).filter;
        const auto starts_at = [&](const CascadeTraits& cascade, bool is_interleaved,
                                   std::size_t n) {
            return plan_signal(cascade, n - 1, is_interleaved, table).method == loop &&
                   plan_signal(cascade, n, is_interleaved, table).method == strips;
        };
        const std::size_t many = table.long_cascade_sections;
        CHECK(starts_at({many - 1, 16, 32, true, false}, false, 64));
        CHECK(starts_at({many, 16, 32, true, false}, false, 128));
        CHECK(starts_at({(many - 1) / 2, 16, 32, true, true}, false, 64));
        CHECK(starts_at({(many + 1) / 2, 16, 32, true, true}, false, 128));
        CHECK(starts_at({1, 16, 32, true, false}, true, 32 * table.interleaved_strip_samples));
        CHECK(plan_signal({1, 16, 32, false, false}, 1'000'000, false, table).method == loop);
    }
}

TEST_CASE("channels take the lanes if they are many enough for their length") {
    for (const detail::Isa isa : all_isas) {
        const FilterTuning table = detail::tuning_for(isa).filter;
        const auto in_lanes = [&](std::size_t n, std::size_t count, bool is_interleaved,
                                  bool suits_strips = true) {
            return plan_channels({2, 8, 16, suits_strips, false}, {n, count, is_interleaved}, table)
                .in_lanes;
        };
        const std::size_t few = table.lane_channels, medium = 16 * table.few_channels_strip_samples,
                          many = table.many_channels_samples;
        CHECK_FALSE(in_lanes(medium - 1, few - 1, false));
        CHECK(in_lanes(medium - 1, few, false));
        CHECK_FALSE(in_lanes(medium, 15, false));
        CHECK(in_lanes(many - 1, 16, false));
        CHECK_FALSE(in_lanes(many, 640, false));
        CHECK_FALSE(in_lanes(4096, 640, false));
        CHECK(in_lanes(many, few, false, false));
        CHECK_FALSE(in_lanes(many, 4, true));
        CHECK(in_lanes(many, 5, true));
        CHECK(in_lanes(many, 65, true));
    }
}

TEST_CASE_TEMPLATE("a cascade's traits follow its design", T, float, double) {
    const auto traits_of = [](const Design& design) { return prepared(design.as<T>()).traits(); };
    const CascadeTraits low_pass = traits_of(digital("", chebyshev_poles(5), 0.1, false));
    if (low_pass.lanes == 1) return;
    CHECK(low_pass.suits_strips);
    CHECK_FALSE(low_pass.corrects_joints);
    CHECK(traits_of(digital("", chebyshev_poles(5), 0.01, true)).corrects_joints);
    CHECK(traits_of({"barely unstable", {1, 0, 0, 1, -1.0009, 0}}).suits_strips);
    CHECK_FALSE(traits_of({"unstable", {1, 0, 0, 1, -1.0011, 0}}).suits_strips);
    CHECK_FALSE(
        traits_of({"cancelling", {1, 0, 0, 1, -0.9999, 0, 1, -0.9999, 0, 1, 0, 0}}).suits_strips);
}

// The loop and the lanes give the bits of the plain loop, and strips round differently. That shows
// which method ran on each channel.
TEST_CASE_TEMPLATE("each method runs when it is told to, and keeps the promise", T, float, double) {
    for (const std::size_t sections : {1, 6}) {
        const std::vector<T> sos = digital("", chebyshev_poles(sections), 0.03, true).as<T>();
        const detail::PreparedFilter<T> f = prepared(sos);
        for (const detail::FilterMethod method : {loop, strips}) {
            if (method == strips && !f.traits().suits_strips) continue;
            for (const std::size_t n : {64, 200, 5003}) {
                for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
                    for (const bool in_lanes : {false, true}) {
                        INFO(sections, " sections, n = ", n, ", in lanes: ", in_lanes);
                        const Channels channels(3, storage);
                        const std::vector<T> x = signal<T>(0, 3 * n);
                        std::vector<T> y(x.size());
                        f.run(detail::channel_lines<T>(x.data(), y.data(), n, channels, nullptr), 1,
                              detail::ChannelsPlan{in_lanes, {method, 64}});
                        for (std::size_t c = 0; c < 3; ++c) {
                            const std::vector<T> own_x = channel_of<T>(x, channels, c),
                                                 own_y = channel_of<T>(y, channels, c);
                            std::vector<T> rest;
                            CHECK(LoopBound(sos, own_x).share(own_y) <= 1);
                            CHECK((own_y == plain_loop(sos, own_x, rest)) ==
                                  (in_lanes || method == loop));
                        }
                    }
                }
            }
        }
    }
}

}  // namespace
}  // namespace stripwise::testing
