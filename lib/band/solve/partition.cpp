// The partition method (SPIKE) for a band, open or periodic. The first pass eliminates the inner
// rows of every strip, one strip in each lane. That leaves the reduced system, a block-tridiagonal
// Schur complement on the joints, which is solved as a band with pivots. The second pass
// substitutes back in each strip.
//
// The growth vouches for the inner rows. A joint's row takes rounding errors from all of the strip
// after it, so its residual is measured.
#include "band/solve/partition.hpp"

#include "band/solve/cut.hpp"
#include "band/solve/eliminate.hpp"
#include "band/solve/plan.hpp"
#include "solve/partition/walk.hpp"

namespace stripwise::detail {
namespace {

/// The reduced system with its two right-hand sides. That of a ring is folded as it is written.
template <class Number>
class ReducedBand {
public:
    ReducedBand(std::size_t rows, std::size_t width, bool is_ring)
        : width_(width),
          is_ring_(is_ring),
          band_(rows, (2 * width - 1) * (is_ring ? 2 : 1), (2 * width - 1) * (is_ring ? 2 : 1)),
          values_(2 * rows) {
        std::fill_n(values_.data(), values_.size(), Number{});
    }

    void add(std::size_t i, std::size_t j, Number entry) { band_(place(i), place(j)) += entry; }

    void add_sides(std::size_t i, Number rhs, Number probe) {
        values_[place(i)] += rhs;
        values_[size() + place(i)] += probe;
    }

    /// Adds to the rows of the joint that starts at `own`. The strip's other joint starts at
    /// `other`.
    void add(const JointRows<Number>& rows, std::size_t own, std::size_t other) {
        for (std::size_t t = 0; t < width_; ++t) {
            for (std::size_t c = 0; c < width_; ++c) {
                add(own + t, own + c, rows.own[t][c]);
                add(own + t, other + c, rows.across[t][c]);
            }
            add_sides(own + t, rows.rhs[t], rows.probe[t]);
        }
    }

    /// Replaces the right-hand sides by the solutions, in the order of the rows before any folding.
    BandReport solve() {
        return eliminate<Number>(band_.matrix().rows, true, {values_.data(), 1, 0},
                                 &values_[size()], {},
                                 [&](const BandReport& report, Solutions<Number> found) {
                                     for (std::size_t i = 0; i < size(); ++i) {
                                         values_[i] = found.x[place(i)];
                                         values_[size() + i] = found.probe[place(i)];
                                     }
                                     return report;
                                 });
    }

    Solutions<const Number> solutions_from(std::size_t i) const {
        return {&values_[i], &values_[size() + i]};
    }

private:
    std::size_t size() const { return band_.matrix().size(); }
    std::size_t place(std::size_t i) const { return is_ring_ ? folded_index(i, size()) : i; }

    std::size_t width_;
    bool is_ring_;
    BandCopy<Number> band_;
    Buffer<Number> values_;
};

template <class T>
class BandPartition {
public:
    using Number = Wide<T>;

    BandPartition(const BandMatrix<T>& matrix, const BandCut& cut, const T* rhs, T* x, int threads)
        : matrix_(matrix),
          cut_(cut),
          rhs_(rhs),
          x_(x),
          walk_(cut.bundles(), threads),
          slot_(table_.strips_workspace(width_, cut.bundle(0).strip_length) * table_.lanes),
          kept_(
              plan_kept_bundles(divide_up(cut.bundles(), walk_.workers()), slot_ * sizeof(Number))),
          slots_(slot_ * kept_ * walk_.workers()),
          reduced_(cut.reduced_rows(), width_, matrix.is_ring),
          reports_(cut.bundles()) {}

    std::optional<SolutionReport> run() {
        if (!reduce()) return {};
        add_head_and_tail();
        const BandReport joints = reduced_.solve();
        if (!is_in_range(joints.elimination) ||
            !is_in_range<T>(joints.solution.peak, joints.elimination))
            return {};
        substitute_back();
        BandReport all{{}, joints.solution};
        for (const BandReport& own : reports_) {
            all.elimination.add(own.elimination);
            all.solution.add(own.solution);
        }
        all.elimination.least_row =
            std::min(all.elimination.least_row, joints.elimination.least_row);
        const double peak = all.solution.peak;
        const Trust trust = trust_in_plain(all.elimination, matrix_);
        if (trust == Trust::none || !is_in_range<T>(peak, all.elimination) || !joints_hold(peak))
            return {};
        if constexpr (std::is_same_v<T, Number>) {  // any growth up to most_growth is proved for
                                                    // floats
            if (trust == Trust::measured && table_.measure(matrix_.rows, width_, cut_.tail_row(),
                                                           {rhs_, 1, 0}, x_, peak, bounds_, nullptr)
                                                    .either() != 0)
                return {};
        }
        return all.solution;
    }

private:
    /// The first pass. Returns false if the strips cannot do without pivots.
    bool reduce() {
        const auto reduce_bundle = [&](std::size_t worker, std::size_t k, JointRows<Number>& top) {
            StripEnds<Number> ends[most_band_lanes];
            const EliminationReport report = reports_[k].elimination =
                eliminate_bundle(worker, k, ends);
            if (trust_in_plain(report, matrix_) == Trust::none) return false;
            top = ends[0].top;
            for (std::size_t s = 0; s < table_.lanes; ++s) {
                const std::size_t before = cut_.joint_before(k, s);
                if (s > 0) reduced_.add(ends[s].top, before, before + width_);
                reduced_.add(ends[s].bottom, before + width_, before);
            }
            return true;
        };
        const auto link = [&](std::size_t k, const JointRows<Number>& top) {
            reduced_.add(top, cut_.joint_before(k), cut_.joint_before(k) + width_);
        };
        return walk_.reduce<JointRows<Number>>(reduce_bundle, link,
                                               [](std::size_t, std::size_t) {});
    }

    /// The second pass. It eliminates again the bundles whose factors were not kept.
    void substitute_back() {
        walk_.substitute_back(kept_, [&](std::size_t worker, std::size_t k) {
            if (k + kept_ < walk_.end(worker)) eliminate_bundle(worker, k, nullptr);
            const Bundle bundle = cut_.bundle(k);
            reports_[k].solution = table_.finish_strips(
                width_, bundle.strip_length, slot_of(worker, k),
                reduced_.solutions_from(cut_.joint_before(k)), x_ + bundle.first_row);
        });
        write_solution<T>(reduced_.solutions_from(0).x, width_, {x_, 1, 0});
        write_solution<T>(reduced_.solutions_from(cut_.reduced_tail()).x,
                          matrix_.size() - cut_.tail_row(), {x_ + cut_.tail_row(), 1, 0});
    }

    EliminationReport eliminate_bundle(std::size_t worker, std::size_t k, StripEnds<Number>* ends) {
        const Bundle bundle = cut_.bundle(k);
        const bool prefetches = k + 1 < cut_.bundles() &&
                                matrix_.size() * matrix_.diagonals * sizeof(T) > cached_band_bytes;
        return table_.reduce_strips(matrix_.rows, rhs_, bundle,
                                    prefetches ? bundle.strip_length * table_.lanes : 0,
                                    slot_of(worker, k), ends);
    }

    /// A worker's last bundles each keep a slot. Those before them all use the first.
    Number* slot_of(std::size_t worker, std::size_t k) {
        const std::size_t end = walk_.end(worker);
        return &slots_[(worker * kept_ + (k + kept_ < end ? 0 : k + kept_ - end)) * slot_];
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
                if (d >= first && d <= last) reduced_.add(place, (place + rows + d) % rows, entry);
                size += magnitude(entry);
            }
            if (i < width_ || i >= tail)
                reduced_.add_sides(place, rhs_[i], 2 * size * next_random(seed));
        };
        const auto width = static_cast<std::ptrdiff_t>(width_);
        for (std::size_t i = 0; i < width_; ++i)
            add_row(i, i, -width, static_cast<std::ptrdiff_t>(width_ - 1 - i));
        for (std::size_t i = tail - width_; i < n; ++i)
            add_row(i, i + rows - n, i < tail ? static_cast<std::ptrdiff_t>(tail - i) : -width,
                    width);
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
            Number miss = rhs_[i];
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
            holds =
                holds &&
                error <= bounds_.row_wise * size * peak + bounds_.row_wise * magnitude(rhs_[i]) &&
                error <= componentwise * local +
                             std::max(size, 1.0) * 4 * std::numeric_limits<RealOf<T>>::min();
        }
        return holds;
    }

    const BandKernels<T>& table_ = band_kernels<T>();
    const BandMatrix<T>& matrix_;
    const std::size_t width_ = matrix_.rows.width();
    const ResidualBounds bounds_ = bounds_for<T>(matrix_.diagonals);
    const BandCut& cut_;
    const T* rhs_;
    T* x_;
    const PartitionWalk walk_;
    const std::size_t slot_, kept_;  ///< The numbers in one bundle's workspace; a worker's slots.
    Buffer<Number> slots_;
    ReducedBand<Number> reduced_;
    std::vector<BandReport> reports_;
};

}  // namespace

template <class T>
std::optional<SolutionReport> solve_by_strips(const BandMatrix<T>& matrix, const T* rhs, T* x,
                                              std::size_t longest, int threads) {
    const BandCut cut(matrix.size(), matrix.rows.width(), band_kernels<T>().lanes, longest);
    if (cut.bundles() == 0) return {};
    return BandPartition<T>(matrix, cut, rhs, x, threads).run();
}

#define STRIPWISE_INSTANTIATE(T)                                                               \
    template std::optional<SolutionReport> solve_by_strips(const BandMatrix<T>&, const T*, T*, \
                                                           std::size_t, int);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
