#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "stopwatch.hpp"

// A job is timed beside its baselines in many cells, and judged by the worst.
namespace stripwise::bench {

inline constexpr std::size_t any_size = std::numeric_limits<std::size_t>::max();

/// Below this a single problem takes little more than a call's fixed cost, which has its own table.
inline constexpr std::size_t least_rows = 32;
/// A batch shares that cost among its problems, so short ones count.
inline constexpr std::size_t least_rows_in_batch = 4;

/// One input.
struct Case {
    std::string family;
    std::size_t n;
    std::uint64_t seed;  ///< 0 if the family is not random.
    std::string type;
};

/// Several of one name are variants, of which the fastest counts.
struct Baseline {
    std::string name;
    Trial trial;
};

/// A ratio that some cells of a job should reach, on AVX-512.
struct Target {
    double ratio;
    std::string baseline;
    std::size_t least_n = 0, most_n = any_size;
    std::string family{};   ///< Empty for all.
    std::string type{};     ///< Empty for both.
    bool is_halved = true;  ///< On narrower instruction sets, if it is above 2.
};

inline Target at_any_width(Target target) {
    target.is_halved = false;
    return target;
}

/// Times stripwise and its baselines on one input.
using Measure = std::function<void(const Case&, Trial ours, std::vector<Baseline> baselines)>;

struct Job {
    std::string name;
    std::function<void(const Measure&)> run;
    std::vector<Target> targets{};  ///< Beside the floor, which holds for every cell.
    double floor = 0.8;
    double in_total = 0;  ///< A target for the sums of all cells' times, unless 0.
};

std::vector<Job> eigenvalue_jobs();
std::vector<Job> spectrum_jobs();
std::vector<Job> eigenpair_jobs();
std::vector<Job> radial_jobs();
std::vector<Job> recurrence_jobs();
std::vector<Job> scan_jobs();
std::vector<Job> native_formula_jobs();
std::vector<Job> narrow_formula_jobs();  ///< Compiled without AVX-512.
std::vector<Job> filter_jobs();
std::vector<Job> solve_jobs();
std::vector<Job> long_solve_jobs();
std::vector<Job> batch_jobs();
std::vector<Job> line_jobs();
std::vector<Job> band_jobs();
std::vector<Job> drop_in_jobs();

/// Prints the time of each job's call on 4 rows.
void print_fixed_costs();

/// Powers of two and of ten. If `close`, also the neighbours of some powers of two, where methods
/// change or arrays compete for cache sets.
std::vector<std::size_t> sizes(std::size_t least, std::size_t most, bool close = false);

/// How many seeds a random family gets. Long random problems differ little from each other.
inline std::uint64_t seeds_for(std::size_t n) { return n <= 129 ? 8 : n <= 4097 ? 4 : 2; }

/// Calls visit(case, family, T{}) for each family, size, seed and real type.
template <class Family, class Visit>
void for_each_case(const std::vector<Family>& families, const std::vector<std::size_t>& all_sizes,
                   const Visit& visit) {
    for (const std::size_t n : all_sizes) {
        for (const Family& family : families) {
            for (std::uint64_t seed = family.is_random ? 1 : 0;
                 seed <= (family.is_random ? seeds_for(n) : 0); ++seed) {
                visit(Case{family.name, n, seed, "float"}, family, float{});
                visit(Case{family.name, n, seed, "double"}, family, double{});
            }
        }
    }
}

/// The families with these names.
template <class Family>
std::vector<Family> only(std::vector<Family> families, const std::vector<std::string>& names) {
    std::erase_if(families,
                  [&](const Family& f) { return std::ranges::count(names, f.name) == 0; });
    return families;
}

}  // namespace stripwise::bench
