#include "solve/reductions.hpp"

#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace {

/// Each piece is one leaf. In a strictly dominant matrix a piece feels its neighbours only in a few
/// rows at either end, so the first pass can solve it, and the second merely corrects those rows.
template <class T>
class DirectReduction final : public Reduction<T> {
    using W = Wide<T>;

public:
    DirectReduction(const System<T>& system, bool keeps_factors)
        : system_(system),
          pieces_(system.size(), kernels_.shape),
          factors_(keeps_factors ? pieces_.steps() * pieces_.lanes() * kept_per_row : 0),
          end_bases_(pieces_.steps()),
          reaches_(pieces_.size()) {}

    std::size_t leaves() const override { return pieces_.size(); }

    BlockReport reduce(std::span<const T> rhs, std::span<T> x, int threads,
                       StripEquations<W>* equations, Pair<W>* right_sides) override {
        const bool is_first = equations != nullptr;
        return pieces_.for_each(threads, [&](const Piece& piece) {
            DirectEnds<T> ends;
            const BlockReport report =
                kernels_.direct(PieceView(system_, piece, rhs.data()).block,
                                {.factors = factors_of(piece),
                                 .reuses_factors = !is_first && factors_.size() > 0,
                                 .ends = &ends,
                                 .end_bases = is_first ? &end_bases_[piece.steps_before] : nullptr,
                                 .x = x.empty() ? nullptr : &x[piece.first_row]});
            const auto& [first, last] = ends.combinations;
            right_sides[piece.index] = {first[0], last[0]};
            if (is_first) {
                equations[piece.index] = {{{first[1], 1, 0, first[2]}, {last[1], 0, 1, last[2]}}};
                reaches_[piece.index] = {ends.left_rows, ends.right_rows};
            }
            return report;
        });
    }

    BlockReport finish(const Pair<W>* joints, std::span<const T> rhs, std::span<T> x, bool started,
                       int threads) const override {
        return pieces_.for_each(threads, [&](const Piece& piece) {
            const T outside[2] = {static_cast<T>(joints[piece.index][0]),
                                  static_cast<T>(joints[piece.index + 1][1])};
            const auto [left_rows, right_rows] = reaches_[piece.index];
            if (!started || left_rows == 0) {
                return kernels_.direct(PieceView(system_, piece, rhs.data()).block,
                                       {.factors = factors_of(piece),
                                        .reuses_factors = factors_.size() > 0,
                                        .outside = outside,
                                        .x = &x[piece.first_row]});
            }
            const T* bases = &end_bases_[piece.steps_before];
            kernels_.subtract_multiple(&outside[0], bases, &x[piece.first_row], left_rows);
            kernels_.subtract_multiple(&outside[1], bases + piece.strip_length - right_rows,
                                       &x[piece.first_row + piece.rows() - right_rows], right_rows);
            return BlockReport{};
        });
    }

private:
    /// The kernel writes them only in the first pass.
    T* factors_of(const Piece& piece) const {
        return factors_.size() == 0
                   ? nullptr
                   : const_cast<T*>(&factors_[piece.steps_before * pieces_.lanes() * kept_per_row]);
    }

    const SolveKernels<T>& kernels_ = kernels<SolveKernels<T>>();
    System<T> system_;
    Pieces pieces_;
    Buffer<T> factors_, end_bases_;
    Buffer<Pair<std::size_t>> reaches_;
};

/// Each strip is one leaf.
template <class T>
class PivotedReduction final : public Reduction<T> {
    using W = Wide<T>;

public:
    explicit PivotedReduction(const System<T>& system)
        : system_(system), pieces_(system.size(), with_longest(kernels_.shape, longest_pivoted)) {}

    std::size_t leaves() const override { return pieces_.strips(); }

    BlockReport reduce(std::span<const T> rhs, std::span<T> /*x*/, int threads,
                       StripEquations<W>* equations, Pair<W>* right_sides) override {
        return pieces_.for_each(threads, [&](const Piece& piece) {
            BlockEquations<T> found;
            const BlockReport report =
                kernels_.reduce_pivoted(PieceView(system_, piece, rhs.data()).block, found);
            for (std::size_t s = 0; s < piece.strips; ++s) {
                right_sides[piece.strips_before + s] = {found[0][4][s], found[1][4][s]};
                for (std::size_t k = 0; k < 8 && equations != nullptr; ++k) {
                    equations[piece.strips_before + s][k / 4][k % 4] = found[k / 4][k % 4][s];
                }
            }
            return report;
        });
    }

    BlockReport finish(const Pair<W>* joints, std::span<const T> rhs, std::span<T> x,
                       bool /*started*/, int threads) const override {
        return pieces_.for_each(threads, [&](const Piece& piece) {
            BlockJoints<T> own;
            for (std::size_t s = 0; s < pieces_.lanes(); ++s) {
                const Pair<W>* ends = joints + piece.strips_before + std::min(s, piece.strips - 1);
                for (std::size_t j = 0; j < 4; ++j) own[j][s] = static_cast<T>(ends[j / 2][j % 2]);
            }
            return kernels_.finish_pivoted(PieceView(system_, piece, rhs.data()).block, own,
                                           x.empty() ? nullptr : &x[piece.first_row]);
        });
    }

private:
    const SolveKernels<T>& kernels_ = kernels<SolveKernels<T>>();
    System<T> system_;
    Pieces pieces_;
};

/// Each row is one leaf, whose second equation says that its first unknown is its last. It also
/// stands in for the other methods on a peer with too few rows for a strip.
template <class T>
class RowReduction final : public Reduction<T> {
    using W = Wide<T>;

public:
    RowReduction(const System<T>& system, Method method) : system_(system), method_(method) {}

    std::size_t leaves() const override { return system_.size(); }

    BlockReport reduce(std::span<const T> rhs, std::span<T> /*x*/, int /*threads*/,
                       StripEquations<W>* equations, Pair<W>* right_sides) override {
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
            report = merged(
                report, {.fault = finite ? 0 : NAN,
                         .growth = method_ == Method::direct && size > magnitude(d) ? HUGE_VAL : 0,
                         .norm = size,
                         .source = magnitude(b)});
        }
        return report;
    }

    BlockReport finish(const Pair<W>* joints, std::span<const T> rhs, std::span<T> x,
                       bool /*started*/, int /*threads*/) const override {
        BlockReport report;
        for (std::size_t row = 0; row < system_.size(); ++row) {
            const auto at = [&](std::size_t joint, std::size_t k) {
                return W(static_cast<T>(joints[joint][k]));
            };
            const W miss = W(rhs[row]) - product<W>(system_.lower(row), at(row, 0)) -
                           product<W>(system_.diagonal(row), at(row, 1)) -
                           product<W>(system_.upper(row), at(row + 1, 1));
            report =
                merged(report, {.fault = is_finite(miss) ? 0 : NAN, .residual = magnitude(miss)});
            if (!x.empty()) x[row] = static_cast<T>(at(row, 1));
        }
        return report;
    }

private:
    System<T> system_;
    Method method_;
};

}  // namespace

template <class T>
std::unique_ptr<Reduction<T>> Reduction<T>::make(const System<T>& system, Method method,
                                                 bool keeps_factors) {
    if (method == Method::by_rows || system.size() < 2)
        return std::make_unique<RowReduction<T>>(system, method);
    if (method == Method::pivoted) return std::make_unique<PivotedReduction<T>>(system);
    return std::make_unique<DirectReduction<T>>(system, keeps_factors);
}

#define STRIPWISE_INSTANTIATE(T) template class Reduction<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise::detail
