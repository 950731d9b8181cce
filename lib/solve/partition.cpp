#include "solve/partition.hpp"

#include <atomic>
#include <numeric>

#include "simd/kernel_table.hpp"
#include "strips/threads.hpp"

namespace stripwise::detail {
namespace {

/// The first odd strip. The last has this many rows or more.
constexpr std::size_t end_rows = 2;
/// Diagonally dominant matrices stay within 1.
constexpr double allowed_growth = 1.5;

BlockReport merge(const BlockReport& a, const BlockReport& b) {
    return {a.fault + b.fault,
            std::max(a.growth, b.growth),
            std::max(a.amplification, b.amplification),
            std::max(a.norm, b.norm),
            std::max(a.source, b.source),
            std::max(a.solution, b.solution),
            std::max(a.residual, b.residual)};
}

bool is_safe(const BlockReport& report) {
    return report.fault == 0 && report.growth <= allowed_growth;
}

}  // namespace

/// A piece as the kernels see it. An odd strip runs in every lane, from a copy with its corner.
template <class T>
class Partition<T>::PieceView {
public:
    PieceView(const System<T>& system, const Piece& piece, const T* rhs)
        : step_(piece.strips == 1 ? 0 : piece.strip_length) {
        const std::size_t first = piece.first_row;
        const auto table = [&](const T* data) { return Table2D<const T>{data, 1, step_}; };
        if (piece.strips == 1) {
            T *lower = copies(), *upper = lower + capacity;
            for (std::size_t i = 0; i < piece.strip_length; ++i) {
                lower[i] = system.lower(first + i);
                upper[i] = system.upper(first + i);
            }
            block = {table(lower), table(&system.m.diagonal()[first]), table(upper),
                     table(rhs + first), piece.strip_length};
        } else {
            block = {table(&system.m.lower()[first - 1]), table(&system.m.diagonal()[first]),
                     table(&system.m.upper()[first]), table(rhs + first), piece.strip_length};
        }
    }

    Table2D<T> output(T* first) const { return {first, 1, step_}; }

    SystemBlock<T> block;

private:
    static constexpr std::size_t capacity = 256;
    T* copies() { return reinterpret_cast<T*>(parts_); }

    std::size_t step_;
    RealOf<T>
        parts_[2 * capacity * parts_of<T>];  // not as T, which would be zeroed for every piece
};

// The rows are: an odd strip, the blocks, and the rest in one to three odd strips.
template <class T>
std::size_t Partition<T>::pieces() const {
    const std::size_t head = system_.size() < 2 * end_rows ? 0 : end_rows;
    const std::size_t tail = system_.size() - head - cut_.tail_begin();
    return (head > 0 ? 1 : 0) + cut_.blocks() + divide_up(tail, kernels_.longest_pivoted);
}

template <class T>
auto Partition<T>::piece(std::size_t index) const -> Piece {
    const std::size_t n = system_.size(), per_block = cut_.strips_per_block();
    const std::size_t factors_per_step = kept_per_row * per_block;
    if (n < 2 * end_rows) return {0, n, 0, 1, 0};
    if (index == 0) return {0, end_rows, 0, 1, 0};
    const std::size_t blocks_before = std::min(index - 1, cut_.blocks());
    const Block block = cut_.block(blocks_before);
    const Piece next{end_rows + block.first_row, block.strip_length, 1 + blocks_before * per_block,
                     per_block, end_rows * factors_per_step + kept_per_row * block.first_row};
    if (index <= cut_.blocks()) return next;
    const std::size_t tail = n - next.first_row, parts = pieces() - 1 - cut_.blocks(),
                      part = index - 1 - cut_.blocks();
    const std::size_t before = part * tail / parts;
    return {next.first_row + before, (part + 1) * tail / parts - before, next.first_strip + part, 1,
            next.first_factor + before * factors_per_step};
}

template <class T>
std::size_t Partition<T>::strips() const {
    if (is_by_rows()) return system_.size();
    return piece(pieces() - 1).first_strip + 1;
}

template <class T>
Elimination Partition<T>::elimination() const {
    if (method_ == Method::pivoted) return Elimination::pivoted;
    return factors_.size() > 0 ? Elimination::kept : Elimination::direct;
}

template <class T>
template <class Visit>
BlockReport Partition<T>::over_pieces(int threads, const Visit& visit) const {
    constexpr std::size_t pieces_per_task = 16;
    const std::size_t count = pieces();
    std::vector<BlockReport> reports(divide_up(count, pieces_per_task));
    std::atomic<bool> gave_up = false;
    for_each_task(reports.size(), threads, [&](std::size_t task) {
        const std::size_t last = std::min(count, (task + 1) * pieces_per_task);
        for (std::size_t index = task * pieces_per_task;
             index < last && !gave_up.load(std::memory_order_relaxed); ++index) {
            reports[task] = merge(reports[task], visit(piece(index)));
            if (!is_safe(reports[task])) gave_up = true;
        }
    });
    return std::accumulate(reports.begin(), reports.end(), BlockReport{}, merge);
}

template <class T>
BlockReport Partition<T>::reduce(Elimination elimination, std::span<const T> rhs, int threads,
                                 T* factors, StripEquations<W>* equations,
                                 Pair<W>* right_sides) const {
    if (is_by_rows()) return reduce_rows(rhs, equations, right_sides);
    return over_pieces(threads, [&](const Piece& piece) {
        BlockEquations<T> found;
        const BlockReport report =
            kernels_.reduce(PieceView(system_, piece, rhs.data()).block, elimination,
                            factors == nullptr ? nullptr : factors + piece.first_factor, found);
        for (std::size_t s = 0; s < piece.strips; ++s) {
            right_sides[piece.first_strip + s] = {found[0][4][s], found[1][4][s]};
            for (std::size_t k = 0; k < 8 && equations != nullptr; ++k) {
                equations[piece.first_strip + s][k / 4][k % 4] = found[k / 4][k % 4][s];
            }
        }
        return report;
    });
}

/// A row's second equation says that its first unknown is its last.
template <class T>
BlockReport Partition<T>::reduce_rows(std::span<const T> rhs, StripEquations<W>* equations,
                                      Pair<W>* right_sides) const {
    BlockReport report;
    for (std::size_t row = 0; row < system_.size(); ++row) {
        const W l = system_.lower(row), d = system_.diagonal(row), u = system_.upper(row),
                b = rhs[row];
        const double size = std::max({magnitude(l), magnitude(d), magnitude(u)});
        // Pivoted strips keep the matrix's scale. The others have a scale of 1.
        const std::int64_t exponent = method_ == Method::pivoted ? 0 : -binary_exponent(size);
        const auto scale = [&](W entry) { return times_power_of_two(entry, exponent); };
        const W unit = scale(size);
        if (equations != nullptr)
            equations[row] = {{{scale(l), scale(d), 0, scale(u)}, {0, unit, -unit, 0}}};
        right_sides[row] = {scale(b), 0};
        const bool finite = is_finite(l) && is_finite(d) && is_finite(u) && is_finite(b);
        report = merge(report,
                       {.fault = finite ? 0 : NAN,
                        .growth = method_ == Method::direct && size > magnitude(d) ? HUGE_VAL : 0,
                        .norm = size,
                        .source = magnitude(scale(b))});
    }
    return report;
}

template <class T>
BlockReport Partition<T>::over_all_peers(const BlockReport& own) const {
    const std::vector<BlockReport> all = system_.peers->gather(own);
    return std::accumulate(all.begin(), all.end(), BlockReport{}, merge);
}

template <class T>
Partition<T>::Partition(const System<T>& system, Method method, bool keeps_factors,
                        std::span<const T> rhs, int threads, Solution& solution)
    : system_(system),
      method_(method),
      kernels_(kernels<SolveKernels<T>>()),
      cut_(std::max(system.size(), 2 * end_rows) - 2 * end_rows,
           with_longest(kernels_.shape, method == Method::direct ? 0 : kernels_.longest_pivoted)) {
    Buffer<StripEquations<W>> equations;
    Buffer<Pair<W>> right_sides;
    BlockReport own;
    system_.peers->together([&] {
        equations = Buffer<StripEquations<W>>(strips());
        right_sides = Buffer<Pair<W>>(strips());
        const Elimination first_pass = elimination();
        if (keeps_factors && method == Method::direct && !is_by_rows()) {
            const Piece last = piece(pieces() - 1);
            factors_ = Buffer<T>(last.first_factor +
                                 last.strip_length * kept_per_row * cut_.strips_per_block());
        }
        own =
            reduce(first_pass, rhs, threads, factors_.data(), equations.data(), right_sides.data());
    });
    const BlockReport report = solution.report = over_all_peers(own);
    sound_ = is_safe(report);
    if (!sound_) return;
    build_trees(equations.span());

    const double unit = method == Method::pivoted ? report.norm : 1;
    const double by_trees =
        over_all_peers({.amplification = own_tree_.amplification(unit)}).amplification *
        peer_tree_.amplification(unit);
    suspect_ = is_suspect_pivot<T>(1 / (by_trees * std::max(1.0, report.amplification * unit)),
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
    solution.report = merge(solution.report, over_all_peers(own));
}

template <class T>
auto Partition<T>::find_joints(std::span<const T> rhs, int threads) const -> Solution {
    Buffer<Pair<W>> right_sides(strips());
    // Kept factors are only read.
    T* factors = const_cast<T*>(factors_.data());
    Solution solution{
        {},
        over_all_peers(reduce(elimination(), rhs, threads, factors, nullptr, right_sides.data()))};
    if (solution.report.fault == 0) solve_joints(right_sides.span(), solution);
    return solution;
}

template <class T>
BlockReport Partition<T>::finish(const Solution& solution, std::span<const T> rhs, std::span<T> x,
                                 int threads) const {
    if (is_by_rows()) {
        BlockReport report;
        for (std::size_t row = 0; row < system_.size(); ++row) {
            const auto at = [&](std::size_t joint, std::size_t k) {
                return W(static_cast<T>(solution.joints[joint][k]));
            };
            const W miss = W(rhs[row]) - W(system_.lower(row)) * at(row, 0) -
                           W(system_.diagonal(row)) * at(row, 1) -
                           W(system_.upper(row)) * at(row + 1, 1);
            report =
                merge(report, {.fault = is_finite(miss) ? 0 : NAN, .residual = magnitude(miss)});
            if (!x.empty()) x[row] = static_cast<T>(at(row, 1));
        }
        return report;
    }
    return over_pieces(threads, [&](const Piece& piece) {
        BlockJoints<T> joints;
        for (std::size_t s = 0; s < cut_.strips_per_block(); ++s) {
            const Pair<W>* ends =
                &solution.joints[piece.first_strip + std::min(s, piece.strips - 1)];
            for (std::size_t j = 0; j < 4; ++j) joints[j][s] = static_cast<T>(ends[j / 2][j % 2]);
        }
        const PieceView view(system_, piece, rhs.data());
        return kernels_.finish(
            view.block, elimination(),
            factors_.size() == 0 ? nullptr : factors_.data() + piece.first_factor, joints,
            view.output(x.empty() ? nullptr : &x[piece.first_row]));
    });
}

#define STRIPWISE_INSTANTIATE(T) template class Partition<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
