// The partition method (SPIKE) for a band, open or periodic. The first pass eliminates the inner
// rows of every strip, one strip in each lane. That leaves the reduced system, a block-tridiagonal
// Schur complement on the joints, which is solved as a band with pivots. The second pass
// substitutes back in each strip.
//
// Two passes read a long system from memory twice. But where a strip's spikes die out, the reduced
// system falls apart. If it does so on both sides of a bundle, the first pass solves that bundle
// while it is in the cache, with the same bits as the second pass would.
//
// The growth vouches for the inner rows. A joint's row takes rounding errors from all of the strip
// after it, so its residual is measured.
#include "band/solve/partition.hpp"

#include "band/solve/cut.hpp"
#include "band/solve/definite.hpp"
#include "band/solve/plan.hpp"
#include "band/solve/reduced.hpp"
#include "solve/partition/walk.hpp"

namespace stripwise::detail {
namespace {

template <class T>
class BandPartition {
public:
    using Number = Wide<T>;

    /// If x is null, only is_definite may be called.
    BandPartition(const BandMatrix<T>& matrix, const BandCut& cut, const StripTask<T>& task, T* x,
                  int threads)
        : matrix_(matrix),
          cut_(cut),
          task_(task),
          x_(x),
          walk_(cut.bundles(), 1, threads),
          slot_(table_.strips_workspace(width_, cut.bundle(0).strip_length) * table_.lanes),
          kept_(x == nullptr ? 1
                             : plan_kept_bundles(divide_up(cut.bundles(), walk_.workers()),
                                                 slot_ * sizeof(Number))),
          slots_(slot_ * kept_ * walk_.workers()),
          reduced_(cut.reduced_rows(), width_, matrix.is_ring),
          bundles_(cut.bundles()) {}

    bool is_definite() { return reduce() && !first_bad_pivot(reduced_.matrix(), 1); }

    std::optional<SolutionReport> solve() {
        if (!reduce()) return {};
        const BandReport joints = reduced_.solve();
        if (!is_in_range(joints.elimination) ||
            !is_in_range<T>(joints.solution.peak, joints.elimination))
            return {};
        substitute_back();
        BandReport all{{}, joints.solution};
        for (const BundleState& own : bundles_) {
            all.elimination.add(own.elimination);
            all.solution.add(own.solution);
        }
        all.elimination.least_row =
            std::min(all.elimination.least_row, joints.elimination.least_row);
        const double peak = all.solution.peak;
        const Trust trust = trust_in_plain(all.elimination, matrix_);
        if (trust == Trust::none || !is_in_range<T>(peak, all.elimination) || !joints_hold(peak))
            return {};
        // For floats, any growth up to most_growth is proved harmless.
        if constexpr (std::is_same_v<T, Number>) {
            if (trust == Trust::measured && !inner_rows_hold(peak)) return {};
        }
        return all.solution;
    }

private:
    struct BundleState : BandReport {
        /// Whether its first strip, and its last, have nothing left of their spikes at their ends.
        bool is_cut_at_first = false, is_cut_at_last = false;
        bool is_solved = false;
    };

    /// The first pass. Returns false if the strips cannot do without pivots.
    bool reduce() {
        add_head_and_tail();
        const auto reduce_bundle = [&](std::size_t worker, std::size_t k, JointRows<Number>& top) {
            StripEnds<Number> ends[most_band_lanes];
            BundleState& own = bundles_[k];
            own.elimination = table_.reduce_strips(task_, cut_.bundle(k), slot_of(worker, k), ends);
            if (trust_in_plain(own.elimination, matrix_) == Trust::none) return false;
            own.is_cut_at_first = ends[0].is_cut_off;
            own.is_cut_at_last = ends[table_.lanes - 1].is_cut_off;
            top = ends[0].top;
            for (std::size_t s = 0; s < table_.lanes; ++s) {
                if (s > 0) reduced_.add(ends[s].top, cut_.joint_before(k, s), 1);
                reduced_.add(ends[s].bottom, cut_.joint_before(k, s + 1), -1);
            }
            return true;
        };
        const auto link = [&](std::size_t k, const JointRows<Number>& top) {
            reduced_.add(top, cut_.joint_before(k), 1);
        };
        const auto solve_early = [&](std::size_t worker, std::size_t k) {
            // A ring's reduced system is folded, so a part of it would be solved in another order.
            if (x_ == nullptr || matrix_.is_ring || !bundles_[k + 1].is_cut_at_first ||
                (k > 0 && !bundles_[k - 1].is_cut_at_last))
                return;
            reduced_.solve(cut_.joint_before(k), cut_.joint_before(k + 1) + width_);
            finish(worker, k);
        };
        return walk_.reduce<JointRows<Number>>(reduce_bundle, link, solve_early);
    }

    /// The second pass. It eliminates again the bundles whose factors were not kept.
    void substitute_back() {
        walk_.substitute_back(kept_, [&](std::size_t worker, std::size_t k) {
            if (bundles_[k].is_solved) return;
            if (k + kept_ < walk_.end(worker))
                table_.reduce_strips(task_, cut_.bundle(k), slot_of(worker, k), nullptr);
            finish(worker, k);
        });
        write_solution<T>(reduced_.solutions_from(0).x, width_, {x_, 1, 0});
        write_solution<T>(reduced_.solutions_from(cut_.reduced_tail()).x,
                          matrix_.size() - cut_.tail_row(), {x_ + cut_.tail_row(), 1, 0});
    }

    void finish(std::size_t worker, std::size_t k) {
        const Bundle bundle = cut_.bundle(k);
        bundles_[k].solution = table_.finish_strips(width_, bundle.strip_length, slot_of(worker, k),
                                                    reduced_.solutions_from(cut_.joint_before(k)),
                                                    x_ + bundle.first_row);
        bundles_[k].is_solved = true;
    }

    Number* slot_of(std::size_t worker, std::size_t k) {
        return &slots_[(worker * kept_ + k % kept_) * slot_];
    }

    /// Adds the entries that no strip has taken. They keep their diagonals in the reduced system.
    void add_head_and_tail() {
        const std::size_t n = matrix_.size(), rows = cut_.reduced_rows(), tail = cut_.tail_row();
        std::uint64_t seed = 1;
        const auto add_row = [&](std::size_t i, std::size_t place, std::ptrdiff_t first,
                                 std::ptrdiff_t last) {
            double size = 0;
            for (std::ptrdiff_t d = matrix_.first_diagonal(i); d <= matrix_.last_diagonal(i); ++d) {
                const Number entry = matrix_.entry(i, d);
                if (d >= first && d <= last)
                    reduced_.add(place, d, d == 0 ? entry * task_.diagonal_factor : entry);
                size += magnitude(entry);
            }
            if (i < width_ || i >= tail)
                reduced_.add_sides(place, *task_.rhs.at(i), 2 * size * next_random(seed));
        };
        const auto width = static_cast<std::ptrdiff_t>(width_);
        for (std::size_t i = 0; i < width_; ++i)
            add_row(i, i, -width, static_cast<std::ptrdiff_t>(width_ - 1 - i));
        for (std::size_t i = tail - width_; i < n; ++i)
            add_row(i, i + rows - n, i < tail ? static_cast<std::ptrdiff_t>(tail - i) : -width,
                    width);
    }

    bool inner_rows_hold(double peak) const requires std::is_same_v<T, Number> {
        const ResidualMisses misses = table_.measure(matrix_.rows, width_, cut_.tail_row(),
                                                     task_.rhs, x_, peak, bounds_, nullptr);
        return misses.either() == 0;
    }

    /// Whether the rows of the reduced system have small residuals in the original one.
    bool joints_hold(double peak) const {
        bool holds = rows_hold(0, width_, peak) && rows_hold(cut_.tail_row(), matrix_.size(), peak);
        for (std::size_t k = 0; k < cut_.bundles() && holds; ++k) {
            const auto [first, length] = cut_.bundle(k);
            for (std::size_t end = first + length; end <= first + length * table_.lanes;
                 end += length)
                holds = rows_hold(end - width_, end, peak) && holds;
        }
        return holds;
    }

    /// A joint's row is held to a loose componentwise bound, since its errors are relative to the
    /// whole strip. That still finds a decaying solution that has lost its tail.
    bool rows_hold(std::size_t first, std::size_t last, double peak) const {
        const double componentwise = std::max(0x1p-26, bounds_.componentwise);
        bool holds = true;
        for (std::size_t i = first; i < last; ++i) {
            Number miss = *task_.rhs.at(i);
            double local = magnitude(miss), size = 0;
            for (std::ptrdiff_t d = matrix_.first_diagonal(i), end = matrix_.last_diagonal(i);
                 d <= end; ++d) {
                const Number entry = matrix_.entry(i, d),
                             term = product(entry, Number(x_[matrix_.column(i, d)]));
                miss -= term;
                local += magnitude(term);
                size += magnitude(entry);
            }
            const double error = std::abs(std::real(miss)) + std::abs(std::imag(miss));
            holds = holds &&
                    error <= bounds_.row_wise * size * peak +
                                 bounds_.row_wise * magnitude(*task_.rhs.at(i)) &&
                    error <= componentwise * local +
                                 std::max(size, 1.0) * 4 * std::numeric_limits<RealOf<T>>::min();
        }
        return holds;
    }

    const BandKernels<T>& table_ = band_kernels<T>();
    const BandMatrix<T>& matrix_;
    const std::size_t width_ = matrix_.rows.width();
    const ResidualBounds bounds_ = bounds_for(matrix_);
    const BandCut& cut_;
    const StripTask<T> task_;
    T* x_;
    const PartitionWalk walk_;
    const std::size_t slot_, kept_;  ///< The numbers in one bundle's workspace; a worker's slots.
    Buffer<Number> slots_;
    ReducedBand<Number> reduced_;
    std::vector<BundleState> bundles_;
};

template <class T>
bool is_worth_prefetching(const BandMatrix<T>& matrix) {
    return matrix.size() * matrix.diagonals * sizeof(T) > cached_band_bytes;
}

}  // namespace

template <class T>
std::optional<SolutionReport> solve_by_strips(const BandMatrix<T>& matrix, const T* rhs, T* x,
                                              std::size_t longest, int threads) {
    const BandCut cut(matrix.size(), matrix.rows.width(), band_kernels<T>().lanes, longest);
    if (cut.bundles() == 0) return {};
    return BandPartition<T>(matrix, cut, {matrix.rows, {rhs, 1, 0}, is_worth_prefetching(matrix)},
                            x, threads)
        .solve();
}

template <class T>
bool is_definite_by_strips(const BandMatrix<T>& matrix, double diagonal_factor, std::size_t longest,
                           int threads) {
    const BandCut cut(matrix.size(), matrix.rows.width(), band_kernels<T>().lanes, longest);
    const T zero{};
    const StripTask<T> task{
        matrix.rows, {&zero, 0, 0}, is_worth_prefetching(matrix), diagonal_factor, true};
    return cut.bundles() > 0 && BandPartition<T>(matrix, cut, task, nullptr, threads).is_definite();
}

#define STRIPWISE_INSTANTIATE(T)                                                               \
    template bool is_definite_by_strips(const BandMatrix<T>&, double, std::size_t, int);       \
    template std::optional<SolutionReport> solve_by_strips(const BandMatrix<T>&, const T*, T*, \
                                                           std::size_t, int);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
