#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "simd/tuning.hpp"
#include "survey/stopwatch.hpp"

// The benchmarks that set the tuning tables. Each forces the methods on the two sides of one entry.
namespace stripwise::bench {

/// Times the method that serves small sizes and the one that serves large ones, on one input.
using Compare = std::function<void(const Trial& below, const Trial& above)>;

struct Crossover {
    std::string entry;     ///< Its name in the tuning table, such as "solve.partition_rows".
    std::size_t in_table;  ///< Its value there, for the instruction set in use.
    std::vector<std::size_t> sizes;
    /// Makes inputs of one size, and compares the methods on each. The ratios are averaged.
    std::function<void(std::size_t size, const Compare&)> run;
};

/// Sizes from `least` to `most`, two to an octave.
std::vector<std::size_t> octaves(std::size_t least, std::size_t most);

std::vector<Crossover> sturm_crossovers();
std::vector<Crossover> recurrence_crossovers();
std::vector<Crossover> filter_crossovers();
std::vector<Crossover> solve_crossovers();
std::vector<Crossover> band_crossovers();
std::vector<Crossover> eigen_crossovers();
std::vector<Crossover> merge_crossovers();

}  // namespace stripwise::bench
