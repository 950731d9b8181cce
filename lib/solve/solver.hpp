#pragma once

#include <optional>

#include "solve/partition.hpp"

// Chooses among the methods, from the fastest down, until one keeps the promise: direct strips,
// pivoted strips, those with refinement, and then serial elimination or rotations.
namespace stripwise::detail {

/// A matrix with its strips and matching step factored. Its calls are collective.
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
    using Solution = typename Partition<T>::Solution;

    /// A solve that can no longer fail: the second pass or a copy is all that is left, or nothing.
    struct Prepared {
        std::optional<Solution> solution;
        Buffer<T> values;
    };

    /// The name and the first index of a right-hand side, for messages.
    struct Label {
        const char* name;
        std::size_t offset;
    };

    explicit StripSolver(const System<T>& system) : system_(system) {}

    /// Leaves no partition if neither method is sound. Returns the joints for `rhs`.
    Solution factor(bool keeps_factors, const char* name, std::span<const T> rhs, std::span<T> x,
                    int threads);

    Prepared prepare(Solution solution, Label label, std::span<const T> rhs, std::span<T> x,
                     int threads) const;
    void commit(const Prepared& prepared, std::span<const T> rhs, std::span<T> x,
                int threads) const;
    std::optional<Buffer<T>> refine(const Partition<T>& partition, const Solution& first,
                                    std::span<const T> rhs, int threads) const;
    Buffer<T> solve_slowly(std::span<const T> rhs, int threads) const;

    System<T> system_;
    std::optional<Partition<T>> partition_;
};

/// Serial elimination with partial pivoting, for a system that is_open_and_whole(). The solution is
/// at the front of the result.
template <class T>
Buffer<T> solve_serially(const System<T>& system, const char* name, std::span<const T> rhs);

/// Whether what that elimination found calls for a closer look.
template <class T>
bool is_suspect(std::size_t rows, const SystemReport<RealOf<T>>& report) {
    return !(report.fault == 0) ||
           amplifies_suspiciously<T>(double{report.amplification} * report.norm, rows);
}

/// Below this many rows serial elimination is the faster.
inline constexpr std::size_t shortest_system_for_strips = 400;

}  // namespace stripwise::detail
