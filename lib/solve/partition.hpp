#pragma once

#include "solve/mending.hpp"
#include "solve/whole.hpp"

namespace stripwise::detail {

/// A solve that has passed its checks, and can no longer fail.
template <class T>
struct CheckedSolution {
    Buffer<T> joints;  ///< Empty if strips had no part in it.
    std::vector<Patch<T>> patches;

    void write_patches(T* x) const {
        for (const Patch<T>& patch : patches)
            std::copy_n(patch.values.data(), patch.values.size(), x + patch.first_row);
    }
};

/// A system cut into strips, with its joints' system factored. Its calls are collective, but for
/// write_strips(). The bits of a solution do not depend on the threads, nor on where it is written.
template <class T>
class Partition {
public:
    using Real = RealOf<T>;

    /// With `keeps_factors`, later right-hand sides are quicker.
    Partition(const System<T>& system, Method method, std::size_t strip_length, bool keeps_factors);

    /// Factors. If it `solves`, it does as solve() on the way.
    std::optional<CheckedSolution<T>> factor(bool solves, std::span<const T> rhs, T* x,
                                             int threads);

    /// Whether the strips stayed finite and, if they are direct, did not grow.
    bool is_sound() const { return solver_.has_value(); }
    bool is_pivoted() const { return method_ == Method::pivoted; }
    /// Of the strips and the joints.
    const Findings& findings() const { return findings_; }

    /// Returns nothing if it cannot keep the promises. x is apart from rhs, or null for the checks
    /// alone.
    std::optional<CheckedSolution<T>> solve(std::span<const T> rhs, T* x, int threads) const;

    /// Turns right-hand sides, `distance` apart in x, into their solutions but for the patches.
    /// It throws only before it writes.
    void write_strips(std::span<const CheckedSolution<T>> solutions, T* x, std::size_t distance,
                      int threads) const;

private:
    class Walk;

    System<T> joint_system() const;

    System<T> system_;
    Method method_;
    JointCut cut_;
    Buffer<T> kept_factors_;
    Buffer<T> lower_, diagonal_, upper_;  ///< Of the joints.
    std::optional<WholeSolver<T>> solver_;
    Findings findings_;
    /// Whether the joints must meet the componentwise bound.
    bool is_strict_ = true;
};

}  // namespace stripwise::detail
