// survey [--cells FILE] [JOB...]: times the jobs, and prints the worst case of each.
#include <cmath>
#include <cstdio>
#include <fstream>
#include <map>
#include <set>

#include "stripwise/isa.hpp"
#include "survey.hpp"

namespace stripwise::bench {
namespace {

/// The best times of one case.
struct Cell {
    Case input;
    double ours = HUGE_VAL;
    std::map<std::string, double> baselines{};

    auto fastest() const {
        return *std::ranges::min_element(baselines, {}, [](auto& entry) { return entry.second; });
    }
    double ratio() const { return fastest().second / ours; }

    /// Infinite if the target is not about this cell.
    double ratio_for(const Target& target) const {
        const bool applies = input.n >= target.least_n && input.n <= target.most_n &&
                             (target.family.empty() || target.family == input.family) &&
                             (target.type.empty() || target.type == input.type);
        return applies && baselines.contains(target.baseline) ? baselines.at(target.baseline) / ours
                                                              : HUGE_VAL;
    }

    std::string name() const {
        return input.family + ", n = " + std::to_string(input.n) + ", " + input.type +
               (input.seed > 0 ? ", seed " + std::to_string(input.seed) : "");
    }
};

double scaled_to_lanes(double target) {
    return target > 2 && active_isa() != "avx512" ? target / 2 : target;
}

double wanted(const Target& target) {
    return target.is_halved ? scaled_to_lanes(target.ratio) : target.ratio;
}

class JobSurvey {
public:
    explicit JobSurvey(const Job& job) : job_(job) {
        seconds_ = seconds_for([&] { job.run(std::bind_front(&JobSurvey::measure, this)); });
        std::ranges::sort(cells_, {}, &Cell::ratio);
    }

    /// Returns whether every target is met.
    bool print() const {
        if (cells_.empty()) return std::printf("%-22s no cells\n", job_.name.c_str()) > 0;
        const double median =
            (cells_[(cells_.size() - 1) / 2].ratio() + cells_[cells_.size() / 2].ratio()) / 2;
        std::printf("%-22s %6zu %7.2f %7.2f %7.1f %7.0f   %s\n", job_.name.c_str(), cells_.size(),
                    cells_.front().ratio(), median, cells_.back().ratio(), seconds_,
                    cells_.front().name().c_str());
        bool met = print_target("floor", job_.floor, &Cell::ratio);
        for (const Target& target : job_.targets) {
            met = print_target((target.family.empty() ? target.baseline : target.family) +
                                   " from n = " + std::to_string(target.least_n),
                               wanted(target),
                               [&](const Cell& cell) { return cell.ratio_for(target); }) &&
                  met;
        }
        if (job_.in_total == 0) return met;
        double ours = 0, theirs = 0;
        for (const Cell& cell : cells_) {
            ours += cell.ours;
            theirs += cell.fastest().second;
        }
        const bool is_enough = theirs >= scaled_to_lanes(job_.in_total) * ours;
        std::printf("    %-25s %7.2f of %-4g %s\n", "in total", theirs / ours,
                    scaled_to_lanes(job_.in_total), is_enough ? "met" : "MISSED");
        return met && is_enough;
    }

    void write_cells(std::ostream& file) const {
        for (const Cell& cell : cells_) {
            const Case& input = cell.input;
            for (const auto& [baseline, seconds] : cell.baselines) {
                file << job_.name << ',' << input.family << ',' << input.n << ',' << input.seed
                     << ',' << input.type << ',' << baseline << ',' << seconds << ',' << cell.ours
                     << '\n';
            }
        }
    }

private:
    /// The worst of thousands of cells would otherwise be the noisiest. So a cell that is the worst
    /// so far gets more rounds, of every contender alike.
    void measure(const Case& input, const Trial& ours, const std::vector<Baseline>& baselines) {
        Cell cell{input};
        const auto round = [&] {
            for (const Baseline& baseline : baselines) {
                double& best = cell.baselines.try_emplace(baseline.name, HUGE_VAL).first->second;
                // A call this slow has no use for a warm cache.
                if (std::isinf(best) || best < 0.1) best = std::min(best, baseline.trial());
            }
            if (std::isinf(cell.ours) || cell.ours < 0.25) cell.ours = std::min(cell.ours, ours());
        };
        const auto rounds = [&](int least, int most, double seconds) {
            for (int k = 0; k < most && (k < least || seconds > 0); ++k)
                seconds -= seconds_for(round);
        };
        rounds(2, 4, 0.01);
        for (int again = 0; again < 3 && is_in_doubt(cell); ++again) rounds(1, 10, 0.02);
        worst_ = std::min(worst_, cell.ratio());
        cells_.push_back(cell);
    }

    bool is_in_doubt(const Cell& cell) const {
        return cell.ratio() < worst_ ||
               std::ranges::any_of(job_.targets, [&](const Target& target) {
                   return cell.ratio_for(target) < wanted(target);
               });
    }

    template <class Ratio>
    bool print_target(const std::string& name, double target, const Ratio& ratio) const {
        const Cell& worst = *std::ranges::min_element(cells_, {}, ratio);
        const auto misses = std::ranges::count_if(
            cells_, [&](double reached) { return reached < target; }, ratio);
        const std::string verdict = misses == 0 ? "met" : "MISSED in " + std::to_string(misses);
        std::printf("    %-25s %7.2f of %-4g %-14s %s\n", name.c_str(), std::invoke(ratio, worst),
                    target, verdict.c_str(), worst.name().c_str());
        return misses == 0;
    }

    const Job& job_;
    std::vector<Cell> cells_;
    double worst_ = HUGE_VAL, seconds_ = 0;
};

std::vector<Job> all_jobs() {
    const auto formula_jobs = active_isa() == "avx512" ? native_formula_jobs : narrow_formula_jobs;
    std::vector<Job> all;
    for (const auto jobs : {eigenvalue_jobs, spectrum_jobs, eigenpair_jobs, solve_jobs,
                            long_solve_jobs, batch_jobs, line_jobs, band_jobs, recurrence_jobs,
                            scan_jobs, formula_jobs, filter_jobs, radial_jobs, drop_in_jobs})
        std::ranges::move(jobs(), std::back_inserter(all));
    return all;
}

int run(std::vector<std::string> arguments) {
    std::ofstream cells;
    if (arguments.size() >= 2 && arguments[0] == "--cells") {
        cells.open(arguments[1]);
        cells << "job,family,n,seed,type,baseline,baseline seconds,stripwise seconds\n";
        arguments.erase(arguments.begin(), arguments.begin() + 2);
    }
    const bool is_whole = arguments.empty();
    const bool with_fixed_costs = std::erase(arguments, "fixed-costs") > 0 || is_whole;
    const std::vector<Job> jobs = is_whole ? all_jobs() : only(all_jobs(), arguments);
    if (jobs.size() < arguments.size()) {
        std::fprintf(stderr,
                     "usage: survey [--cells FILE] [JOB...]\nThe jobs are:\n  fixed-costs\n");
        for (const Job& job : all_jobs()) std::fprintf(stderr, "  %s\n", job.name.c_str());
        return 2;
    }
    if (with_fixed_costs) print_fixed_costs();
    if (jobs.empty()) return 0;
    std::printf("Speed-up over the fastest baseline, on %s\n%-22s %6s %7s %7s %7s %7s   %s\n",
                std::string(active_isa()).c_str(), "job", "cells", "worst", "median", "best",
                "seconds", "worst case");
    std::size_t short_of_target = 0;
    for (const Job& job : jobs) {
        const JobSurvey survey(job);
        short_of_target += survey.print() ? 0 : 1;
        survey.write_cells(cells);
        std::fflush(stdout);
    }
    std::printf("%zu of %zu jobs miss a target\n", short_of_target, jobs.size());
    return 0;
}

}  // namespace

std::vector<std::size_t> sizes(std::size_t least, std::size_t most, bool close) {
    std::set<std::size_t> all{100, 1000, 10'000, 100'000, 1'000'000, 10'000'000};
    for (std::size_t n = 4; n <= 1 << 16; n *= n < 4096 ? 2 : 4) {
        all.insert(n);
        if (close && (n <= 256 || n == 1024 || n == 16'384)) all.insert({n - 1, n + 1});
    }
    return {all.lower_bound(least), all.upper_bound(most)};
}

}  // namespace stripwise::bench

int main(int argc, char** argv) { return stripwise::bench::run({argv + 1, argv + argc}); }
