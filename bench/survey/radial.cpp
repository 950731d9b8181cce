// Bound states, against a scalar sweep under the same root finder.
#include "baselines/sturm_loops.hpp"
#include "support/potentials.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

using namespace detail;

struct Potential {
    const char* name;
    double (*value)(double);
    double length;
    int l;
};

void survey_levels(const Measure& measure, std::size_t count) {
    for (const Potential& v : {Potential{"Woods-Saxon", testing::woods_saxon, 15, 0},
                               Potential{"oscillator", testing::oscillator, 10, 2},
                               Potential{"hydrogen", testing::hydrogen, 80, 1}}) {
        for (const std::size_t n : sizes(100, 1'000'000, true)) {
            const Mesh mesh(UniformGrid{0, v.length}, n, v.l);
            const Numerov numerov = Numerov::sampled(
                mesh, {0, n}, [&](std::size_t i) { return v.value(mesh.radius(i)); }, alone);
            const LocalLevels ours(numerov, {});
            const NumerovLoop loop(numerov);
            const auto search = [&](const Counter& counter) {
                return timed([&] {
                    return LevelSearch(numerov, counter, {}).find(Indices{0, count});
                });
            };
            measure({v.name, n, 0, "double"}, search(ours.counter), {{"loop", search(loop)}});
        }
    }
}

}  // namespace

std::vector<Job> radial_jobs() {
    return {{"ground-state", [](auto& measure) { survey_levels(measure, 1); }},
            {"5-levels", [](auto& measure) { survey_levels(measure, 5); }}};
}

}  // namespace stripwise::bench
