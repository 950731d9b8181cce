#pragma once

#include <vector>

#include "solve/reductions.hpp"

namespace stripwise::detail {

/// A system cut into strips, and its matching step, factored. Its calls are collective.
template <class T>
class Partition {
public:
    using W = Wide<T>;

    /// One right-hand side on its way through the two passes.
    struct Solution {
        /// One more than there are strips. Empty on a peer with no rows.
        Buffer<Pair<W>> joints;
        /// Over all peers. `solution` includes the joints, and `fault` covers them.
        BlockReport report;
        bool started = false;

        Pair<T> outside() const {
            if (joints.size() == 0) return {};
            return {static_cast<T>(joints[0][0]), static_cast<T>(joints[joints.size() - 1][1])};
        }
    };

    /// Reduces the strips with a first right-hand side, whose joints it finds if is_sound().
    /// Unless x is empty or rhs itself, the solve starts there, and finish() must get the same x.
    Partition(const System<T>& system, Method method, bool keeps_factors, std::span<const T> rhs,
              std::span<T> x, int threads, Solution& solution);

    Method method() const { return method_; }
    /// Whether the first pass stayed finite and, without pivots, safe.
    bool is_sound() const { return sound_; }
    /// Whether the factors amplify so much that the matrix may be singular.
    bool may_be_singular() const { return suspect_; }

    /// The first pass for another right-hand side.
    Solution find_joints(std::span<const T> rhs, std::span<T> x, int threads) const;

    /// The second pass. x may be rhs, or empty for a pivoted report alone. The report is this
    /// peer's own.
    BlockReport finish(const Solution& solution, std::span<const T> rhs, std::span<T> x,
                       int threads) const;

    BlockReport over_all_peers(const BlockReport& own) const;

private:
    void build_trees(std::span<const StripEquations<W>> equations);
    void solve_joints(std::span<const Pair<W>> right_sides, Solution& solution) const;

    System<T> system_;
    Method method_;
    std::unique_ptr<Reduction<T>> reduction_;
    JointTree<W> own_tree_, peer_tree_;
    /// Which peers have rows, and so a strip in the peer tree.
    std::vector<std::size_t> occupied_ranks_;
    bool sound_ = false, suspect_ = false;
};

}  // namespace stripwise::detail
