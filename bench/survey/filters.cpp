// Cascades of second-order sections. A family is a number of sections.
#include "support/filters.hpp"

#include "baselines/filter_loop.hpp"
#include "stripwise/filter.hpp"
#include "support/random.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

enum class Form { whole, silence, chunks, contiguous, interleaved };

template <class T, std::size_t sections>
void measure_filter(const Measure& measure, Form form, std::size_t n, std::size_t channels) {
    const std::vector<T> sos =
        testing::digital("", testing::chebyshev_poles(sections), 0.05, false).template as<T>();
    const Filter f(sos);
    std::vector<T> x = testing::Random(1).vector<T>(n * channels), y(x.size()),
                   state(2 * sections * channels);
    if (form == Form::silence) std::fill(x.begin() + 1, x.end(), 0);
    const std::size_t chunk = form == Form::chunks ? 256 : n;
    const Channels layout{channels,
                          form == Form::interleaved ? Storage::interleaved : Storage::contiguous};
    const auto ours = [&] {
        if (form == Form::whole || form == Form::silence) return filter(f, x, y);
        if (form != Form::chunks) return filter(f, x, y, layout, state);
        for (std::size_t first = 0; first < n; first += chunk)
            filter(f, std::span(x).subspan(first, chunk), std::span(y).subspan(first, chunk),
                   state);
    };
    const auto loop = [&] {
        if (form == Form::interleaved)
            return interleaved_filter_loop<T, sections>(sos.data(), x.data(), y.data(), n, channels,
                                                        state.data());
        if (form == Form::silence) std::ranges::fill(state, 0);
        for (std::size_t first = 0, channel = 0;
             first<x.size(); first += chunk, channel += channels> 1 ? 1 : 0)
            filter_loop<T, sections>(sos.data(), &x[first], &y[first], chunk,
                                     &state[2 * sections * channel]);
    };
    const std::string name = std::to_string(sections) + (sections == 1 ? " section" : " sections") +
                             (channels > 1 ? " on " + std::to_string(channels) : "");
    measure({name, n, 0, sizeof(T) == sizeof(float) ? "float" : "double"}, timed(ours),
            {{"loop", timed(loop)}});
}

template <std::size_t... sections>
auto survey(Form form, const std::vector<std::size_t>& all,
            const std::vector<std::size_t>& counts = {1}) {
    return [=](const Measure& measure) {
        for (const std::size_t n : all) {
            for (const std::size_t channels : counts) {
                (measure_filter<float, sections>(measure, form, n, channels), ...);
                (measure_filter<double, sections>(measure, form, n, channels), ...);
            }
        }
    };
}

}  // namespace

std::vector<Job> filter_jobs() {
    const auto target = [](double ratio, const char* family, const char* type) {
        return Target{ratio, "loop", 16'384, 16'384, family, type};
    };
    return {{"filter",
             survey<1, 2, 3, 4, 5, 8, 13>(Form::whole, sizes(2, any_size, true)),
             {target(10, "1 section", "float"), target(8, "4 sections", "float"),
              target(4, "1 section", "double"), target(2.5, "4 sections", "double")}},
            {"filter-silence", survey<1, 4>(Form::silence, sizes(1000, 1'000'000))},
            {"filter-chunks",
             survey<1, 2, 4, 8>(Form::chunks, {16'384}),
             {target(2, "4 sections", "float")}},
            {"filter-channels", survey<1, 4>(Form::contiguous, sizes(16, 65'536), {2, 6, 64})},
            {"filter-interleaved", survey<1, 4>(Form::interleaved, sizes(16, 65'536), {2, 6, 64})}};
}

}  // namespace stripwise::bench
