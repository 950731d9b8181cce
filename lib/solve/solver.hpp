#pragma once

#include "solve/partition.hpp"

// Chooses among the methods, from the fastest down, until one keeps the promises: direct strips,
// pivoted strips of a few lengths, the whole system without lanes, and a rescaled copy of it.
namespace stripwise::detail {

/// Below this many rows serial elimination is the faster.
inline constexpr std::size_t shortest_system_for_strips = 400;

/// Longer direct strips would leave fewer joints to solve for. But x[i] = x[i-1] + b rounds the
/// same way at every step, and that must not add up to a miss at the joint.
inline constexpr std::size_t direct_strip_length = 88;

/// Strips that hold a whole number of half waves are nearly singular, and miss at every joint.
/// Then another length is tried.
inline constexpr std::size_t pivoted_strip_lengths[] = {79, 71, 59};

/// A factored matrix. Its calls are collective.
template <class T>
class StripSolver {
public:
    /// Solves one system from scratch. x may be rhs. `name` is what the caller calls rhs.
    static void solve_once(const System<T>& system, const char* name, std::span<const T> rhs,
                           std::span<T> x, int threads);

    /// Factors for many solves. Throws if the matrix is singular or not finite.
    StripSolver(const System<T>& system, int threads);

    /// If it throws, no column of rhs has changed.
    void solve(std::span<const T> rhs, std::span<T> x, Columns columns, int threads) const;

private:
    /// A right-hand side, with its name and its first index for messages.
    struct Named {
        std::span<const T> values;
        const char* name;
        std::size_t offset = 0;
    };

    explicit StripSolver(const System<T>& system) : system_(system) {}

    /// Leaves a partition only if strips work. Unless it `keeps` factors, it then returns their
    /// solution for rhs.
    std::optional<CheckedSolution<T>> factor_strips(bool keeps, const Named& rhs, T* x,
                                                    int threads);
    void factor_whole(const Named& rhs);
    void rule_out_singularity(const Findings& findings, const Named& rhs);

    /// x is apart from rhs, or null. Then the solution is one patch, and has no joints.
    CheckedSolution<T> solve_whole(const Named& rhs, T* x) const;
    void write(std::span<const CheckedSolution<T>> solutions, std::span<T> x, std::size_t distance,
               int threads) const;

    System<T> system_;
    std::optional<Partition<T>> partition_;
    std::optional<WholeSolver<T>> whole_;
    bool proved_nonsingular_ = false;
};

}  // namespace stripwise::detail
