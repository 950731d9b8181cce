#include "harness.hpp"

#include <algorithm>
#include <cstdio>
#include <map>

#include "stripwise/isa.hpp"

namespace stripwise::bench {
namespace {

struct Ratio {
    std::string work;
    std::string baseline;
    double target;
};

std::vector<void (*)()>& suites() {
    static std::vector<void (*)()> list;
    return list;
}

std::vector<Ratio>& ratios() {
    static std::vector<Ratio> list;
    return list;
}

auto* add_benchmark(const std::string& name, Run run) {
    return benchmark::RegisterBenchmark(name.c_str(), std::move(run))
        ->Unit(benchmark::kMicrosecond)
        ->UseRealTime();
}

/// Keeps each benchmark's best time over its repetitions.
class RatioReporter : public benchmark::ConsoleReporter {
public:
    RatioReporter() : ConsoleReporter(OO_None) {}

    void ReportRuns(const std::vector<Run>& runs) override {
        ConsoleReporter::ReportRuns(runs);
        for (const Run& run : runs) {
            if (run.run_type != Run::RT_Iteration || run.iterations == 0) continue;
            const double time = run.GetAdjustedRealTime();
            double& best =
                microseconds_.try_emplace(run.run_name.function_name, time).first->second;
            best = std::min(best, time);
        }
    }

    void print_ratios() const {
        std::printf("\nSpeed-up over each baseline, on %s\n", std::string(active_isa()).c_str());
        std::printf("%-46s %-18s %12s %12s %8s %7s\n", "work", "baseline", "baseline us",
                    "stripwise us", "ratio", "target");
        for (const Ratio& row : ratios()) {
            const auto ours = microseconds_.find(row.work + "/stripwise");
            const auto theirs = microseconds_.find(row.work + "/" + row.baseline);
            if (ours == microseconds_.end() || theirs == microseconds_.end()) continue;
            const double ratio = theirs->second / ours->second;
            std::printf("%-46s %-18s %12.3f %12.3f %8.2f", row.work.c_str(), row.baseline.c_str(),
                        theirs->second, ours->second, ratio);
            if (row.target > 0) {
                std::printf(" %7.2f %s", row.target, ratio >= row.target ? "met" : "MISSED");
            }
            std::printf("\n");
        }
    }

private:
    std::map<std::string, double> microseconds_;
};

}  // namespace

Suite::Suite(void (*add_cases)()) { suites().push_back(add_cases); }

void compare(const std::string& work, Run stripwise, const std::vector<Contender>& baselines,
             Targets targets) {
    const bool halve = targets == Targets::scale_with_lanes && active_isa() != "avx512";
    add_benchmark(work + "/stripwise", std::move(stripwise));
    for (const Contender& baseline : baselines) {
        add_benchmark(work + "/" + baseline.name, baseline.run);
        ratios().push_back({work, baseline.name,
                            halve && baseline.target > 2 ? baseline.target / 2 : baseline.target});
    }
}

}  // namespace stripwise::bench

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
    for (const auto add_cases : stripwise::bench::suites()) add_cases();
    stripwise::bench::RatioReporter reporter;
    benchmark::RunSpecifiedBenchmarks(&reporter);
    reporter.print_ratios();
    benchmark::Shutdown();
}
