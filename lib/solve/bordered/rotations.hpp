#pragma once

#include <array>

#include "solve/bordered/system.hpp"

// A QR factorization by Givens rotations, under which nothing can grow. It needs no part of the
// matrix to be nonsingular on its own, as the open part of a ring or of a peer's share must be for
// elimination. Neighbouring runs of rows merge in a binary tree, whose last levels join the peers,
// so that each number passes through only about log n rotations. W is double or its complex type.
namespace stripwise::detail {

template <class W>
class RotationTree {
public:
    /// The two unknowns at a boundary between rows: the last one before it, and the first after it.
    using Pair = std::array<W, 2>;
    /// A run of rows, reduced to two equations. Each has its coefficients of the pair at the run's
    /// top, those of the pair at its bottom, and its right-hand side.
    using Run = std::array<std::array<W, 5>, 2>;

    /// Merges `count` runs, where leaf(k) gives run k.
    RotationTree(std::size_t count, FunctionView<Run(std::size_t)> leaf)
        : nodes_(count == 0 ? 0 : count - 1), root_(count == 0 ? Run{} : merge(leaf, 0, count)) {}

    const Run& root() const { return root_; }

    /// The pair at the top of the root, if the one at its bottom is the same, as in a ring. An open
    /// matrix is a ring with zero corners.
    Pair close_ring() const {
        Node rows;
        for (std::size_t k = 0; k < 2; ++k)
            rows[k] = {
                root_[k][0] + root_[k][2], root_[k][1] + root_[k][3], 0, 0, 0, 0, root_[k][4]};
        rotate(rows[0], rows[1], 0);
        return solve_node(rows, {}, {});
    }

    /// Back substitution. Given the pairs at the top of run `first` and the bottom of run last - 1,
    /// it calls visit(k, top, bottom) with the pairs of each run k between them.
    void substitute_back(std::size_t first, std::size_t last, const Pair& top, const Pair& bottom,
                         FunctionView<void(std::size_t, const Pair&, const Pair&)> visit) const {
        if (last - first == 1) return visit(first, top, bottom);
        const std::size_t middle = (first + last) / 2;
        const Pair between = solve_node(nodes_[middle - 1], top, bottom);
        substitute_back(first, middle, top, between, visit);
        substitute_back(middle, last, between, bottom, visit);
    }

private:
    /// The coefficients of the pair between two runs, of the top pair and of the bottom pair, and
    /// the right-hand side.
    using Equation = std::array<W, 7>;
    /// Two equations, triangular in the pair between two runs.
    using Node = std::array<Equation, 2>;

    /// Rotates two equations so that the second has a zero in one column.
    static STRIPWISE_NOINLINE void rotate(Equation& a, Equation& b, std::size_t column) {
        if (b[column] == W{0}) return;
        const double length = std::hypot(std::abs(a[column]), std::abs(b[column]));
        const W cosine = a[column] / length, sine = b[column] / length;
        for (std::size_t j = 0; j < a.size(); ++j) {
            const W first = product(conjugate(cosine), a[j]) + product(conjugate(sine), b[j]);
            b[j] = product(cosine, b[j]) - product(sine, a[j]);
            a[j] = first;
        }
    }

    /// Two neighbouring runs have four equations. Five rotations leave two of them for the pair
    /// between the runs, and clear that pair from the other two, which are the merged run.
    Run merge(FunctionView<Run(std::size_t)> leaf, std::size_t first, std::size_t last) {
        if (last - first == 1) return leaf(first);
        const std::size_t middle = (first + last) / 2;
        const Run above = merge(leaf, first, middle), below = merge(leaf, middle, last);
        std::array<Equation, 4> rows;
        for (std::size_t k = 0; k < 2; ++k) {
            rows[k] = {above[k][2], above[k][3], above[k][0], above[k][1], 0, 0, above[k][4]};
            rows[k + 2] = {below[k][0], below[k][1], 0, 0, below[k][2], below[k][3], below[k][4]};
        }
        rotate(rows[0], rows[1], 0);
        rotate(rows[2], rows[3], 0);
        rotate(rows[0], rows[2], 0);
        rotate(rows[1], rows[3], 1);
        rotate(rows[1], rows[2], 1);
        nodes_[middle - 1] = {rows[0], rows[1]};
        Run merged;
        for (std::size_t k = 0; k < 2; ++k) std::copy_n(&rows[k + 2][2], 5, merged[k].begin());
        return merged;
    }

    static Pair solve_node(const Node& rows, const Pair& top, const Pair& bottom) {
        const auto rest = [&](const Equation& row) {
            return row[6] - (product(row[2], top[0]) + product(row[3], top[1])) -
                   (product(row[4], bottom[0]) + product(row[5], bottom[1]));
        };
        // The rows have a size near 1, so one rounding error stands in for a pivot of zero.
        const auto nonzero = [](W pivot) { return pivot == W{0} ? W{epsilon<W> / 4} : pivot; };
        const W second = rest(rows[1]) / nonzero(rows[1][1]);
        return {(rest(rows[0]) - product(rows[0][1], second)) / nonzero(rows[0][0]), second};
    }

    Buffer<Node> nodes_;  ///< Node k gives the pair between runs k and k + 1.
    Run root_;
};

/// Adds the solution for rhs to x.
template <class W>
void add_solution_by_rotations(const System<W>& system, const W* rhs, W* x) {
    using Tree = RotationTree<W>;
    using Pair = typename Tree::Pair;
    const Rows<W>& m = system.rows;
    // A single row is a run. Its own unknown is in both pairs, which the second equation says.
    const Tree rows(m.count, [&](std::size_t i) {
        return typename Tree::Run{
            {{m.lower_at(i), m.diagonal[i], 0, m.upper_at(i), rhs[i]}, {0, 1, -1, 0, 0}}};
    });
    const auto roots = system.gather(rows.root());
    const Tree shares(roots.values.size(), [&](std::size_t k) { return roots.values[k]; });
    const Pair ends = shares.close_ring();
    const auto add = [&](std::size_t i, const Pair& top, const Pair&) { x[i] += top[1]; };
    shares.substitute_back(0, roots.values.size(), ends, ends,
                           [&](std::size_t k, const Pair& top, const Pair& bottom) {
                               if (k == roots.own)
                                   rows.substitute_back(0, m.count, top, bottom, add);
                           });
}

/// For rows of a size near 1. It refines the solution up to three times, and returns whether x
/// meets the row-wise bound.
template <class W>
STRIPWISE_COLD bool solve_by_rotations(const System<W>& system, const W* rhs, W* x) {
    const std::size_t n = system.size();
    Buffer<W> residual(std::span(rhs, n)), refined(n);
    std::fill_n(refined.data(), n, W{0});
    BoundsMet met{};
    for (int round = 0; round < 4 && !met.tolerable; ++round) {
        add_solution_by_rotations(system, residual.data(), refined.data());
        const BoundsMet next = system.check_residual(rhs, refined.data(), residual.data());
        // Refinement can diverge on a nearly singular matrix, and then the earlier solution stands.
        if (met.row_wise && !next.row_wise) break;
        met = next;
        std::copy_n(refined.data(), n, x);
    }
    return met.row_wise;
}

/// For rows of a size near 1: whether a random right-hand side shows a condition number within a
/// factor of 16 of 1/eps, or beyond.
template <class W>
STRIPWISE_COLD bool is_singular_to_working_precision(const System<W>& system) {
    Buffer<W> rhs(system.size()), x(system.size());
    std::uint64_t seed = 1;
    for (W& entry : rhs.span()) entry = next_random(seed);
    const auto is_moderate = [](W value) { return std::abs(value) < 1 / (16 * epsilon<W>); };
    return !solve_by_rotations(system, rhs.data(), x.data()) ||
           !system.everywhere(std::ranges::all_of(x.span(), is_moderate));
}

}  // namespace stripwise::detail
