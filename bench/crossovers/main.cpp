// crossovers [PREFIX]: measures the entries of the tuning table whose names start so.
#include <cmath>
#include <cstdio>

#include "crossovers.hpp"
#include "stripwise/isa.hpp"

namespace stripwise::bench {
namespace {

/// The speed of the method for large sizes over the other's: a geometric mean over the inputs.
double gain_at(const Crossover& crossover, std::size_t size) {
    double log_sum = 0, inputs = 0;
    crossover.run(size, [&](const Trial& below, const Trial& above) {
        double best_below = HUGE_VAL, best_above = HUGE_VAL, seconds = 0;
        for (int round = 0; round < 20 && (round < 3 || seconds < 0.02); ++round) {
            seconds += seconds_for([&] {
                best_below = std::min(best_below, below());
                best_above = std::min(best_above, above());
            });
        }
        log_sum += std::log(best_below / best_above);
        ++inputs;
    });
    return std::exp(log_sum / inputs);
}

/// The measured crossover is the size from which changing methods saves the most, over all sizes.
/// One noisy ratio moves that less than it would move the first gain above 1.
void print(const Crossover& crossover) {
    std::string gains, found = "never";
    double log_sum = 0;  // of the gains since `found`
    for (const std::size_t size : crossover.sizes) {
        const double gain = gain_at(crossover, size);
        if (log_sum == 0) found = std::to_string(size);
        log_sum = std::max(0.0, log_sum + std::log(gain));
        if (log_sum == 0) found = "never";
        char text[48];
        std::snprintf(text, sizeof text, " %zu:%.2f", size, gain);
        gains += text;
    }
    std::printf("%-44s %9zu %9s\n   %s\n", crossover.entry.c_str(), crossover.in_table,
                found.c_str(), gains.c_str());
    std::fflush(stdout);
}

int run(const std::string& prefix) {
    std::printf("Crossovers on %s. Under each: size:gain of the method for large sizes.\n",
                std::string(active_isa()).c_str());
    std::printf("%-44s %9s %9s\n", "entry", "in table", "measured");
    bool any = false;
    for (const auto job : {sturm_crossovers, recurrence_crossovers, filter_crossovers,
                           solve_crossovers, band_crossovers, eigen_crossovers, merge_crossovers}) {
        for (const Crossover& crossover : job()) {
            if (!crossover.entry.starts_with(prefix)) continue;
            print(crossover);
            any = true;
        }
    }
    if (!any) std::fprintf(stderr, "no entry starts with \"%s\"\n", prefix.c_str());
    return any ? 0 : 2;
}

}  // namespace

std::vector<std::size_t> octaves(std::size_t least, std::size_t most) {
    std::vector<std::size_t> sizes;
    for (std::size_t size = least; size <= most; size *= 2) {
        sizes.push_back(size);
        if (size > 1 && size + size / 2 <= most) sizes.push_back(size + size / 2);
    }
    return sizes;
}

}  // namespace stripwise::bench

int main(int argc, char** argv) { return stripwise::bench::run(argc > 1 ? argv[1] : ""); }
