#include "radial/adaptive/search.hpp"

#include <exception>
#include <optional>
#include <type_traits>
#include <utility>

#include "radial/adaptive/cell_counter.hpp"
#include "roots/root_finder.hpp"
#include "support/checks.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// A level nearer to the continuum than this share of the well's depth is lost in rounding.
constexpr double closest = 0x1p-42;

/// Works down from the highest level that is wanted, a window at a time.
class ConvergedSearch {
public:
    ConvergedSearch(Outline outline, Tolerance tolerance, int threads)
        : outline_(std::move(outline)), tolerance_(tolerance), threads_(threads) {}

    const Sampler& sampler() const { return outline_.sampler(); }

    /// The levels that are certainly below an energy.
    std::size_t count_below(double energy) {
        if (energy >= outline_.threshold() && !outline_.has_last_level())
            reject("the interval holds infinitely many levels");
        const Reach reach = outline_.refine(goal({.highest = energy, .closeness = closest}));
        const Window window(outline_, reach);
        return CellCounter(window).sample_at(reach.top, ShotSide::upper).count;
    }

    std::vector<LevelRun> find(Indices indices, Interval bounds) {
        auto [first, last] = indices;
        if (first < last && last > most_cells / 2)
            reject("level ", last - 1, " is too high; expected one below ", most_cells / 2);
        std::vector<LevelRun> runs;
        for (double highest = HUGE_VAL; last > first;) {
            runs.push_back(highest_run(first, last, highest, bounds));
            last -= runs.back().energies.size();
            highest = runs.back().window.floor;
        }
        std::ranges::reverse(runs);
        return runs;
    }

private:
    Goal goal(Goal given) const {
        given.tolerance = {tolerance_.size * strictness_, tolerance_.unit};
        return given;
    }

    /// Level last - 1, and as many of the wanted ones below it as its window holds.
    LevelRun highest_run(std::size_t first, std::size_t last, double highest, Interval bounds) {
        Goal aim{.levels = static_cast<double>(last) + 0.3, .highest = highest};
        double worst_so_far = HUGE_VAL;
        for (int attempt = 0; attempt < 1000; ++attempt) {
            const Reach reach = outline_.refine(goal(aim));
            LevelRun run{Window(outline_, reach), {}, {}};
            const CellCounter counter(run.window);
            const std::size_t certain = counter.sample_at(reach.top, ShotSide::upper).count;
            if (certain < last) {
                aim_higher(reach, certain, last, aim);
                continue;
            }
            std::array<Sample, 2> ends{{{.shift = run.window.floor}, {.shift = reach.top}}};
            counter.sample_side(ends, ShotSide::middle);
            if (ends[0].count >= last) {
                aim.highest = run.window.floor;
                continue;
            }
            const std::size_t lowest = std::max(first, ends[0].count);
            run.energies.resize(last - lowest);
            find_roots(
                counter,
                {ends[0], ends[1], lowest, last, 64 * eps * reach.kinetic, 4 * eps, HUGE_VAL},
                run.energies, {}, threads_);
            for (double& energy : run.energies)
                energy = std::clamp(energy, bounds.lower, std::nextafter(bounds.upper, -HUGE_VAL));
            outline_.check_known(run.energies.back());
            run.errors = error_bounds(counter, run, lowest);

            const auto [at, excess] = worst_excess(run);
            if (excess <= 1) return run;
            const bool is_improving = worst_so_far == HUGE_VAL || excess < worst_so_far / 2;
            if (!is_improving || !(reach.tolerance < 1e6 * reach.asked) || sampler().is_spent()) {
                fail("level ", lowest + at, " reached ", run.energies[at],
                     " with an error of up to ", run.errors[at],
                     ", short of the tolerance: ", outline_.obstacle(reach));
            }
            worst_so_far = excess;
            strictness_ *=
                std::min(1.0, reach.tolerance / reach.asked) / std::clamp(16 * excess, 64.0, 1e12);
        }
        fail("level ", last - 1, " could not be found; v may be too singular");
    }

    /// For when the top had only `found` levels below it.
    void aim_higher(const Reach& reach, std::size_t found, std::size_t last, Goal& aim) {
        if (sampler().is_spent() && reach.is_at_continuum)
            fail("no level could be found: ", outline_.obstacle(reach));
        if (!reach.is_at_continuum) {
            if (reach.top == aim.highest) {
                aim.highest = HUGE_VAL;
            } else {
                aim.levels = 1.2 * aim.levels + static_cast<double>(last - found);
            }
        } else if (reach.top >= sampler().tallest() / 8) {
            reject("level ", last - 1, " lies beyond ", reach.top,
                   "; expected v to be less than that somewhere");
        } else if (aim.closeness > closest && reach.kinetic > 0) {
            aim.closeness /= 64;
        } else if (outline_.comb()) {
            aim.closeness = Goal{}.closeness;
        } else if (!outline_.has_last_level()) {
            fail("level ", last - 1, " is too close to the continuum to be found");
        } else {
            reject("level ", last - 1, " is not bound: the potential has ", found,
                   found == 1 ? " bound state" : " bound states");
        }
    }

    /// With a tolerance of 0, half of the digits are the least that will do.
    double tolerance_at(double energy, const Window& window) const {
        if (tolerance_.size == 0) return 0x1p-26 * window.kinetic + 256 * eps * std::abs(energy);
        return tolerance_.at(energy, window.kinetic);
    }

    std::pair<std::size_t, double> worst_excess(const LevelRun& run) const {
        std::pair<std::size_t, double> worst{0, 0};
        for (std::size_t k = 0; k < run.energies.size(); ++k) {
            const double excess = run.errors[k] / tolerance_at(run.energies[k], run.window);
            if (excess > worst.second) worst = {k, excess};
        }
        return worst;
    }

    /// Level k is no lower than E - error if the lower side has at most k levels below that, and no
    /// higher than E + error if the upper side has more. Each error is doubled until both hold.
    std::vector<double> error_bounds(const CellCounter& counter, const LevelRun& run,
                                     std::size_t lowest) const {
        const Window& window = run.window;
        const double slack = (window.top - window.floor) / 16;
        std::vector<double> errors(run.energies.size());
        std::vector<std::size_t> open(errors.size());
        for (std::size_t k = 0; k < errors.size(); ++k) {
            const double least = 2 * eps * std::abs(run.energies[k]) + eps * window.kinetic / 64;
            const double usual =
                tolerance_.size == 0
                    ? 0
                    : std::min(tolerance_at(run.energies[k], window) / 8, slack / 8);
            errors[k] = least > usual ? least : usual;
            open[k] = k;
        }
        while (!open.empty()) {
            PerProbe<Sample> below, above;
            for (const std::size_t k : open) {
                // Rounded inwards, so that the bound holds as it stands.
                const double energy = run.energies[k],
                             reach = errors[k] - eps * std::abs(energy) / 2;
                below.push_back({.shift = energy - reach});
                above.push_back({.shift = std::min(energy + reach, window.top)});
            }
            counter.sample_side(below, ShotSide::lower);
            counter.sample_side(above, ShotSide::upper);
            std::size_t kept = 0;
            for (std::size_t i = 0; i < open.size(); ++i) {
                const std::size_t k = open[i];
                const bool is_beyond =
                    below[i].shift < window.floor - slack - 16 * eps * std::abs(window.floor);
                if (is_beyond) errors[k] = HUGE_VAL;
                if (is_beyond || (below[i].count <= lowest + k && above[i].count > lowest + k))
                    continue;
                const double tolerance = tolerance_at(run.energies[k], window);
                errors[k] =
                    errors[k] < tolerance ? std::min(2 * errors[k], tolerance) : 2 * errors[k];
                open[kept++] = k;
            }
            open.resize(kept);
        }
        return errors;
    }

    Outline outline_;
    Tolerance tolerance_;
    int threads_;
    double strictness_ = 1.0 / 16;  ///< The share of the tolerance that V may be off by.
};

/// job(search) for a search that starts from the outline.
///
/// A tolerance of 0 may spend every sample on a noisy or singular v, where a modest one would do.
/// Then it asks for four digits, and for two more at a time for as long as that succeeds.
template <class Job>
auto run_search(const Outline& outline, const Options& options, const Job& job) {
    std::optional<std::invoke_result_t<Job, ConvergedSearch&>> result;
    std::exception_ptr first_failure;
    const auto succeeds = [&](Tolerance tolerance) {
        ConvergedSearch search(outline, tolerance, options.threads);
        try {
            result = job(search);
            return true;
        } catch (const NumericalFailure&) {
            if (options.tolerance > 0 || search.sampler().has_thrown()) throw;
            if (!first_failure) first_failure = std::current_exception();
            return false;
        }
    };
    const bool is_relative = options.accuracy == Accuracy::relative;
    if (!succeeds({options.tolerance, is_relative ? Tolerance::Of::energy : Tolerance::Of::one})) {
        for (double share = 1e-4; share > eps && succeeds({share, Tolerance::Of::kinetic});)
            share /= 100;
    }
    if (!result) std::rethrow_exception(first_failure);
    return std::move(*result);
}

/// The levels in an interval. If there are none, or if it reaches the continuum, the outline is
/// combed first.
Indices indices_in(Interval interval, Outline& outline, const Options& options) {
    // Each count starts afresh, so that intervals that share an end get the same count there.
    const auto count_below = [&](double energy) -> std::size_t {
        if (energy == -HUGE_VAL) return 0;
        return run_search(outline, options,
                          [&](ConvergedSearch& search) { return search.count_below(energy); });
    };
    if (interval.upper >= outline.threshold()) outline.comb();
    for (;;) {
        const std::size_t last = count_below(interval.upper), first = count_below(interval.lower);
        if (first < last || !outline.comb()) return {first, last};
    }
}

}  // namespace

std::vector<LevelRun> find_converged(const Potential& potential, const Levels& levels,
                                     const Options& options) {
    check_options(options);
    std::visit(
        [](auto given) { check_selection(given, std::numeric_limits<std::ptrdiff_t>::max()); },
        levels);
    Outline outline(potential);
    const auto* interval = std::get_if<Interval>(&levels);
    const Interval bounds = interval != nullptr ? *interval : Interval{-HUGE_VAL, HUGE_VAL};
    const Indices indices =
        interval != nullptr ? indices_in(bounds, outline, options) : std::get<Indices>(levels);
    return run_search(outline, options,
                      [&](ConvergedSearch& search) { return search.find(indices, bounds); });
}

}  // namespace stripwise::detail
