// The crossovers of the filters, on Butterworth low-passes in float and double.
#include "crossovers.hpp"
#include "filter/prepared.hpp"
#include "support/filters.hpp"
#include "support/random.hpp"

namespace stripwise::bench {
namespace {

using namespace detail;

constexpr SignalPlan loop{FilterMethod::loop, 0},
    all_strips{FilterMethod::strips, shortest_filter_bundle};

/// A filter with a signal, which can be timed under any plan.
template <class T>
struct Setup {
    explicit Setup(std::size_t sections) : filter(biquads(sections)) {}

    static std::vector<Biquad> biquads(std::size_t sections) {
        const auto sos =
            testing::digital("", testing::chebyshev_poles(sections), 0.05, false).as<T>();
        std::vector<Biquad> all;
        for (std::size_t i = 0; i < sos.size(); i += 6)
            all.push_back({sos[i], sos[i + 1], sos[i + 2], sos[i + 4], sos[i + 5]});
        return all;
    }

    void make_signal(std::size_t n, std::size_t channels) {
        x = y = testing::Random(1).vector<T>(n * channels);
        state.resize(2 * filter.traits().sections * channels);
    }

    Trial trial(ChannelsPlan plan, std::size_t n, Channels channels) {
        make_signal(n, channels.count);
        return timed([=, this] {
            filter.run(channel_lines(x.data(), y.data(), n, channels, state.data()), 1, plan);
        });
    }

    Trial trial(SignalPlan plan, std::size_t n) {
        make_signal(n, 1);
        return timed([=, this] { filter.run(plan, x.data(), y.data(), n, state.data()); });
    }

    PreparedFilter<T> filter;
    std::vector<T> x, y, state;
};

/// Calls run(setup, its traits) for each number of sections, in float and in double.
template <class Run>
void for_each_setup(std::initializer_list<std::size_t> counts, const Run& run) {
    for (const std::size_t sections : counts) {
        Setup<float> in_float(sections);
        Setup<double> in_double(sections);
        run(in_float, in_float.filter.traits());
        run(in_double, in_double.filter.traits());
    }
}

void long_cascade_sections(std::size_t sections, const Compare& compare) {
    for_each_setup({sections}, [&](auto& s, const CascadeTraits&) {
        compare(s.trial(all_strips, shortest_filter_bundle), s.trial(loop, shortest_filter_bundle));
    });
}

void interleaved_strip_samples(std::size_t length, const Compare& compare) {
    const Channels stereo(2, Storage::interleaved);
    for_each_setup({1, 4}, [&](auto& s, const CascadeTraits& traits) {
        const std::size_t n = std::max(length * traits.strips, shortest_filter_bundle);
        compare(s.trial({false, loop}, n, stereo), s.trial({false, all_strips}, n, stereo));
    });
}

void lane_channels(std::size_t count, const Compare& compare) {
    for_each_setup({1, 4}, [&](auto& s, const CascadeTraits&) {
        for (const Storage storage : {Storage::contiguous, Storage::interleaved}) {
            const Channels channels(count, storage);
            compare(s.trial({false, loop}, 48, channels), s.trial({true, loop}, 48, channels));
        }
    });
}

void few_channels_strip_samples(std::size_t length, const Compare& compare) {
    for_each_setup({1, 4}, [&](auto& s, const CascadeTraits& traits) {
        const std::size_t n = length * traits.strips;
        for (const std::size_t count :
             {std::max<std::size_t>(traits.lanes * 3 / 4, 3), traits.lanes * 3 / 2}) {
            const Channels channels(count);
            compare(s.trial({true, loop}, n, channels), s.trial({false, all_strips}, n, channels));
        }
    });
}

void many_channels_samples(std::size_t n, const Compare& compare) {
    const Channels channels(64);
    for_each_setup({1, 4}, [&](auto& s, const CascadeTraits&) {
        compare(s.trial({true, loop}, n, channels), s.trial({false, all_strips}, n, channels));
    });
}

}  // namespace

std::vector<Crossover> filter_crossovers() {
    const FilterTuning& table = tuning().filter;
    if (kernels<FilterKernels<double>>().lanes == 1) return {};  // then only the loop is left
    return {{"filter.long_cascade_sections",
             table.long_cascade_sections,
             {1, 2, 3, 4, 5, 6, 8, 13},
             long_cascade_sections},
            {"filter.interleaved_strip_samples",
             table.interleaved_strip_samples,
             {2, 4, 8, 16, 32},
             interleaved_strip_samples},
            {"filter.lane_channels", table.lane_channels, {2, 3, 4, 5, 6, 8}, lane_channels},
            {"filter.few_channels_strip_samples", table.few_channels_strip_samples, octaves(4, 64),
             few_channels_strip_samples},
            {"filter.many_channels_samples",
             table.many_channels_samples,
             {1000, 2500, 5000, 10'000, 16'000, 24'000, 50'000, 70'000},
             many_channels_samples}};
}

}  // namespace stripwise::bench
