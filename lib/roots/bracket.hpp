#pragma once

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>

#include "roots/counter.hpp"

// One bracket of the root finder: where to try next, and what the samples then leave of it.
namespace stripwise::detail {

/// A search for the roots numbered first to last - 1.
struct RootSearch {
    Sample lower, upper;  ///< Checked samples that enclose them.
    std::size_t first, last;
    /// A bracket is final at a width of absolute + relative · |root|.
    double absolute_tolerance, relative_tolerance;
    /// Over a longer span the determinant's logarithm bends too much for a fit to help.
    double widest_fit;
    /// Whether roots may be far smaller than the bracket, so that it is halved by exponent.
    bool graded = false;
    /// For a search of one root: a value that is likely to need no more than its proof.
    std::optional<double> guess{};
};

inline double tolerance_near(double shift, const RootSearch& search) {
    return search.absolute_tolerance + search.relative_tolerance * std::abs(shift);
}

/// Roots lower.count to upper.count - 1 lie between two samples. The brackets of a search together
/// are the paper's table of tested shifts, without the entries that can no longer help.
struct Bracket {
    Sample lower, upper;
    /// The nearest sample outside with no root between, or one whose log_size is NaN.
    Sample outer;
    int misses = 0;        ///< Recent steps that failed to halve it.
    int whole_steps = 0;   ///< Steps in a row that kept all its roots together.
    int uneven_steps = 0;  ///< Steps to go until its roots are again taken for evenly spread.

    std::size_t roots() const { return upper.count - lower.count; }
    double width() const { return upper.shift - lower.shift; }
};

inline constexpr std::size_t most_brackets_inline = 32;
using Brackets = InlineVector<Bracket, most_brackets_inline>;

/// How many of the bracket's roots the search wants.
std::size_t wanted_roots(const Bracket& bracket, const RootSearch& search);

bool is_final(const Bracket& bracket, const RootSearch& search);

/// The root of a narrow bracket whose fit has come to rest at one end. The probe that would close
/// the bracket can be saved if a proof is due anyway.
std::optional<double> settled_root(const Bracket& bracket, const RootSearch& search);

/// The best value for the roots of a final bracket.
double final_value(const Bracket& bracket);

/// Sets the shifts to try, ascending and within the bracket.
void plan_probes(const Bracket& bracket, const RootSearch& search, std::span<Sample> probes);

/// Appends the parts between the sampled probes that hold wanted roots.
void split(const Bracket& bracket, const RootSearch& search, std::span<Sample> probes,
           Brackets& parts);

}  // namespace stripwise::detail
