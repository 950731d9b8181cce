#include "solve/partition.hpp"

namespace stripwise::detail {

template <class T>
BlockReport Partition<T>::over_all_peers(const BlockReport& own) const {
    const std::vector<BlockReport> all = system_.peers->gather(own);
    return std::accumulate(all.begin(), all.end(), BlockReport{}, merged);
}

template <class T>
Partition<T>::Partition(const System<T>& system, Method method, bool keeps_factors,
                        std::span<const T> rhs, std::span<T> x, int threads, Solution& solution)
    : system_(system), method_(method) {
    Buffer<StripEquations<W>> equations;
    Buffer<Pair<W>> right_sides;
    BlockReport own;
    solution.started = !x.empty() && x.data() != rhs.data();
    system_.peers->together([&] {
        reduction_ = Reduction<T>::make(system, method, keeps_factors);
        equations = Buffer<StripEquations<W>>(reduction_->leaves());
        right_sides = Buffer<Pair<W>>(reduction_->leaves());
        own = reduction_->reduce(rhs, solution.started ? x : x.first(0), threads, equations.data(),
                                 right_sides.data());
    });
    const BlockReport report = solution.report = over_all_peers(own);
    sound_ = is_safe(report);
    if (!sound_) return;
    build_trees(equations.span());

    const double unit = method == Method::pivoted ? report.norm : 1;
    const double by_trees =
        over_all_peers({.amplification = own_tree_.amplification(unit)}).amplification *
        peer_tree_.amplification(unit);
    suspect_ = amplifies_suspiciously<T>(by_trees * std::max(1.0, report.amplification * unit),
                                         system_.total_rows);
    solve_joints(right_sides.span(), solution);
}

template <class T>
void Partition<T>::build_trees(std::span<const StripEquations<W>> equations) {
    const Merging merging = method_ == Method::by_rows ? Merging::rotating : Merging::pivoting;
    system_.peers->together([&] {
        if (!equations.empty()) own_tree_ = JointTree<W>(equations, merging);
    });
    struct Root {
        StripEquations<W> equations;
        std::size_t rows;
    };
    const std::vector<Root> roots = system_.peers->gather(Root{own_tree_.root(), system_.size()});
    std::vector<StripEquations<W>> occupied;
    for (std::size_t rank = 0; rank < roots.size(); ++rank) {
        if (roots[rank].rows == 0) continue;
        occupied_ranks_.push_back(rank);
        occupied.push_back(roots[rank].equations);
    }
    peer_tree_ = JointTree<W>(occupied, merging);
    peer_tree_.close_ring();
}

template <class T>
void Partition<T>::solve_joints(std::span<const Pair<W>> right_sides, Solution& solution) const {
    const Peers& peers = *system_.peers;
    solution.joints = Buffer<Pair<W>>(right_sides.empty() ? 0 : right_sides.size() + 1);
    const std::span<Pair<W>> joints = solution.joints.span();
    std::vector<Pair<W>> sides =
        peers.gather(joints.empty() ? Pair<W>{} : own_tree_.ascend(right_sides, joints));

    const std::size_t count = occupied_ranks_.size();
    for (std::size_t k = 0; k < count; ++k) sides[k] = sides[occupied_ranks_[k]];
    std::vector<Pair<W>> outer(count + 1);
    outer.front() = outer.back() =
        peer_tree_.solve_ring(peer_tree_.ascend(std::span(sides).first(count), outer));
    peer_tree_.descend(outer);

    BlockReport own;
    if (!joints.empty()) {
        const auto place = std::find(occupied_ranks_.begin(), occupied_ranks_.end(), peers.rank()) -
                           occupied_ranks_.begin();
        joints.front() = outer[place];
        joints.back() = outer[place + 1];
        own_tree_.descend(joints);
    }
    for (const Pair<W>& joint : joints) {
        own.solution = std::max({own.solution, magnitude(joint[0]), magnitude(joint[1])});
        if (!is_finite(joint[0]) || !is_finite(joint[1])) own.fault = NAN;
    }
    solution.report = merged(solution.report, over_all_peers(own));
}

template <class T>
auto Partition<T>::find_joints(std::span<const T> rhs, std::span<T> x, int threads) const
    -> Solution {
    Buffer<Pair<W>> right_sides(reduction_->leaves());
    Solution solution;
    solution.started = !x.empty() && x.data() != rhs.data();
    solution.report = over_all_peers(reduction_->reduce(rhs, solution.started ? x : x.first(0),
                                                        threads, nullptr, right_sides.data()));
    if (solution.report.fault == 0) solve_joints(right_sides.span(), solution);
    return solution;
}

template <class T>
BlockReport Partition<T>::finish(const Solution& solution, std::span<const T> rhs, std::span<T> x,
                                 int threads) const {
    return reduction_->finish(solution.joints.data(), rhs, x, solution.started, threads);
}

#define STRIPWISE_INSTANTIATE(T) template class Partition<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
