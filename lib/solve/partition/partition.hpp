#pragma once

#include <cstring>

#include "solve/matrix.hpp"
#include "solve/partition/cut.hpp"
#include "solve/partition/walk.hpp"

// The two passes of the partition method (Wang's, also known as SPIKE) over a tridiagonal matrix.
//
// The rows are cut into strips, and the last row of each is its joint. The first pass eliminates
// the inner rows of every strip, one strip in each lane. That leaves the reduced system: the Schur
// complement on the joints, which is tridiagonal too. The caller solves it. The second pass solves
// each strip afresh between its two joints, which is as stable as a serial solve. So only the
// joints' own rows can have large residuals, and local_solve.hpp deals with those.
//
// Two passes read a long system from memory twice. But in a strictly dominant matrix a joint's
// influence, its spike, decays within a few strips. The first
// pass then guesses each bundle's joints, and solves its strips while they are in the cache. The
// second pass skips only a bundle whose guesses were right to the last bit, so the result does not
// depend on the guessing.
namespace stripwise::detail {

/// Some rows, and how they are cut and eliminated.
template <class T>
struct StripLayout {
    Rows<T> rows;
    bool pivots;
    /// Whether factors are stored for later solves. Pivoted strips have none to store.
    bool keeps_factors;
    PartitionCut cut;
};

/// What the first pass finds out about the matrix. A solve only reads it.
template <class T>
struct StripFactors {
    /// The factors of each bundle in turn, if they are kept. If not, every pass eliminates again.
    Buffer<T> kept;
    RowArrays<T> reduced;
    Buffer<RowError<RealOf<T>>> reduced_errors;
    /// If it shows growth or a fault, the other members mean nothing.
    PivotReport<RealOf<T>> report;
};

/// The workspace of one right-hand side on its way through the two passes. The bits of the solution
/// depend neither on the number of threads nor on where it is written.
template <class T>
class PartitionPasses {
public:
    using Real = RealOf<T>;

    /// x is apart from rhs, or null if only the checks are wanted.
    PartitionPasses(const StripLayout<T>& layout, const T* rhs, T* x, int threads)
        : layout_(layout),
          cut_(layout.cut),
          walk_(cut_.bundles(), least_bundles_for_a_thread, threads),
          rhs_(rhs),
          x_(x),
          workers_(walk_.workers()),
          checks_(cut_.bundles()),
          guessed_(cut_.bundles()) {
        const std::size_t slot = sizes_.scaled_rhs + (layout.keeps_factors ? 0 : sizes_.factors);
        const std::size_t size =
            layout.pivots ? kernels_.pivoted_workspace(cut_.longest_strip()) : 2 * slot;
        for (Worker& worker : workers_) worker.workspace = Buffer<T>(cut_.bundles() > 0 ? size : 0);
    }

    /// The first pass over a new matrix. `is_solved` says whether a second pass will follow for
    /// this right-hand side. Only then does it guess joints.
    StripFactors<T> factor(bool is_solved) {
        const std::size_t joints = cut_.joints();
        std::size_t kept = 0;
        for (std::size_t k = 0; k < cut_.bundles() && layout_.keeps_factors; ++k)
            kept += kernels_.thomas_sizes(cut_.bundle(k).strip_length).kept_factors;
        StripFactors<T> made{
            Buffer<T>(kept), RowArrays<T>(joints), Buffer<RowError<Real>>(joints), {}};
        made.report = first_pass(made, &made, is_solved);
        return made;
    }

    /// The first pass with earlier factors. Returns whether the reduced right-hand side is finite.
    bool reduce(const StripFactors<T>& factors) {
        return first_pass(factors, nullptr, true).is_finite();
    }

    /// The right-hand side of the reduced system, after the first pass.
    Buffer<T> take_reduced_rhs() { return std::move(reduced_rhs_); }

    /// The second pass. `norm` is a lower bound on ‖x‖∞, or 0 to demand the componentwise bound of
    /// the joints. Returns the checks of each bundle.
    std::span<const JointChecks<T>> substitute_back(const StripFactors<T>& factors, const T* joints,
                                                    Real norm) {
        walk_.substitute_back(2, [&](std::size_t worker, std::size_t k) {
            const std::size_t j = cut_.joint_before(k), bytes = (cut_.strips() + 1) * sizeof(T);
            // A guess was checked with a norm of 0, so its misses may pass with the true one.
            if (guessed_[k] == 0 || std::memcmp(joints + j, &guesses_[j], bytes) != 0 ||
                (norm > 0 && checks_[k].misses != 0))
                finish_bundle(factors, workers_[worker], k, joints + j, norm);
        });
        if (x_ != nullptr)
            for_each_lone_joint([&](std::size_t j) { x_[cut_.row_of(j)] = joints[j]; });
        return checks_.span();
    }

    /// The second pass alone, which replaces the right-hand side in x. It allocates nothing.
    void substitute_in_place(const StripFactors<T>& factors, const T* joints, T* x) {
        rhs_ = x_ = x;
        substitute_back(factors, joints, 0);
    }

private:
    static constexpr std::size_t least_bundles_for_a_thread = 16;

    struct Worker {
        /// Without pivoting it has two slots, for even and odd bundles. A slot holds a bundle's
        /// scaled right-hand side, and then its factors unless those are kept.
        Buffer<T> workspace;
        std::size_t in_slot[2] = {SIZE_MAX, SIZE_MAX};  ///< The bundle that each slot holds.
        PivotReport<Real> report;
    };

    /// `made` is where to write the factors, or null if `factors` are complete already.
    PivotReport<Real> first_pass(const StripFactors<T>& factors, StripFactors<T>* made,
                                 bool guesses) {
        reduced_rhs_ = Buffer<T>(cut_.joints());
        if (guesses && !layout_.pivots) guesses_ = Buffer<T>(cut_.joints());
        for_each_lone_joint([&](std::size_t joint) { copy_row(made, joint); });
        const auto reduce = [&](std::size_t w, std::size_t k, FirstUnknown<T>& top) {
            const std::size_t j = cut_.joint_before(k) + 1;
            ReducedRows<T> to{&reduced_rhs_[j], &top, nullptr, nullptr, nullptr, nullptr};
            if (made != nullptr) {
                RowArrays<T>& m = made->reduced;
                to = {to.rhs,         &top,        &m.lower[j],
                      &m.diagonal[j], &m.upper[j], &made->reduced_errors[j]};
            }
            PivotReport<Real>& report = workers_[w].report;
            report.add(reduce_bundle(factors, made, workers_[w], k, to));
            return report.is_finite() && !report.grows;
        };
        const bool is_complete = walk_.reduce<FirstUnknown<T>>(
            reduce, [&](std::size_t k, const FirstUnknown<T>& top) { link(made, k, top); },
            [&](std::size_t w, std::size_t k) { finish_by_guess(factors, workers_[w], k); });
        // The unknown after the last bundle is itself a joint, the first of the tail.
        if (is_complete && cut_.bundles() > 0) link(made, cut_.bundles(), {0, 0, 1, 0});
        PivotReport<Real> report;
        for (const Worker& worker : workers_) report.add(worker.report);
        return report;
    }

    /// Calls visit(joint) for the joints that end no strip: the first row, and the tail.
    template <class Visit>
    void for_each_lone_joint(const Visit& visit) const {
        if (cut_.joints() > 0) visit(0);
        for (std::size_t j = cut_.tail_joint(); j < cut_.joints(); ++j) visit(j);
    }

    /// A lone joint starts as its own row of the matrix, with no rounding errors.
    void copy_row(StripFactors<T>* made, std::size_t joint) {
        const std::size_t row = cut_.row_of(joint);
        reduced_rhs_[joint] = rhs_[row];
        if (made == nullptr) return;
        made->reduced.lower[joint] = layout_.rows.lower_at(row);
        made->reduced.diagonal[joint] = layout_.rows.diagonal[row];
        made->reduced.upper[joint] = layout_.rows.upper_at(row);
        made->reduced_errors[joint] = {};
    }

    /// Substitutes bundle k's first unknown into the reduced row of the joint before it.
    void link(StripFactors<T>* made, std::size_t k, const FirstUnknown<T>& top) {
        const std::size_t joint = cut_.joint_before(k), row = cut_.row_of(joint);
        const T upper = layout_.rows.upper_at(row), from_below = product(upper, top.before);
        reduced_rhs_[joint] -= product(upper, top.own);
        if (made == nullptr) return;
        made->reduced.diagonal[joint] += from_below;
        made->reduced.upper[joint] = product(upper, top.after);
        made->reduced_errors[joint].diagonal +=
            parts_of<T> * top.error *
            (magnitude(from_below) + magnitude(layout_.rows.diagonal[row]));
    }

    BundleRows<T> bundle_rows(std::size_t k) const {
        const auto [first, length] = cut_.bundle(k);
        const Rows<T>& m = layout_.rows;
        return {m.lower + (first - 1), m.diagonal + first, m.upper + first, rhs_ + first, length};
    }
    T* x_of(std::size_t k) const { return x_ == nullptr ? nullptr : x_ + cut_.bundle(k).first_row; }
    T* slot_of(Worker& worker, std::size_t k) const {
        return worker.workspace.data() + k % 2 * (worker.workspace.size() / 2);
    }

    /// The first pass over bundle k. Without pivoting, it leaves the bundle in its slot.
    PivotReport<Real> reduce_bundle(const StripFactors<T>& factors, StripFactors<T>* made,
                                    Worker& worker, std::size_t k, const ReducedRows<T>& to) {
        const BundleRows<T> rows = bundle_rows(k);
        if (layout_.pivots) return kernels_.reduce_pivoted(rows, worker.workspace.data(), to);
        worker.in_slot[k % 2] = k;
        T* slot = slot_of(worker, k);
        const std::size_t at = k * sizes_.kept_factors;
        if (!layout_.keeps_factors)
            return kernels_.factor_thomas(rows, false, slot + sizes_.scaled_rhs, slot, x_of(k), to);
        if (made != nullptr)
            return kernels_.factor_thomas(rows, true, &made->kept[at], slot, x_of(k), to);
        return kernels_.reduce_thomas(rows, &factors.kept[at], slot, x_of(k), to);
    }

    /// Guesses the joints of bundle k by solving a window of the reduced system around them, if the
    /// couplings are so weak that the joints outside it should not change their last bits.
    bool guess_by_window(const RowArrays<T>& m, std::size_t k) {
        const std::size_t j = cut_.joint_before(k), strips = cut_.strips();
        // The reduced rows of the two neighbouring bundles are complete, but for their outer
        // joints.
        const Real coupling =
            (magnitude(m.lower[j + 1]) + magnitude(m.upper[j + 1])) / magnitude(m.diagonal[j + 1]);
        std::size_t margin = 1;
        for (Real reach = coupling; margin < strips && !(reach < epsilon<T> / 1024);
             reach *= coupling)
            ++margin;
        const bool is_open = layout_.rows.first_lower == T{0} && layout_.rows.last_upper == T{0};
        if (margin == strips || k == 0 || !is_open) return false;
        const std::size_t first = j - margin, count = strips + 1 + 2 * margin;
        T ratios[3 * most_strips<T>], values[3 * most_strips<T>];
        const Column<T> column{&reduced_rhs_[first], values};
        kernels_.solve_from_top[0](
            {&m.lower[first + 1], &m.diagonal[first], &m.upper[first], count, 0, 0}, ratios,
            &column);
        std::copy_n(values + margin, strips + 1, &guesses_[j]);
        return true;
    }

    /// Solves bundle k at once, if its joints depend on none that are far away.
    void finish_by_guess(const StripFactors<T>& factors, Worker& worker, std::size_t k) {
        if (guesses_.size() == 0) return;
        const std::size_t j = cut_.joint_before(k);
        const RowArrays<T>& m = factors.reduced;
        if (!kernels_.guess_joints({&m.lower[j], &m.diagonal[j], &m.upper[j], &reduced_rhs_[j], 0},
                                   &guesses_[j]) &&
            !guess_by_window(m, k))
            return;
        finish_bundle(factors, worker, k, &guesses_[j], 0);
        guessed_[k] = 1;
    }

    /// The second pass over bundle k. It repeats the first if the bundle has left its slot.
    void finish_bundle(const StripFactors<T>& factors, Worker& worker, std::size_t k,
                       const T* joints, Real norm) {
        const BundleSolution<T> solution{joints, norm, x_of(k)};
        if (layout_.pivots) {
            checks_[k] = kernels_.finish_pivoted(bundle_rows(k), worker.workspace.data(), solution);
            return;
        }
        if (worker.in_slot[k % 2] != k) reduce_bundle(factors, nullptr, worker, k, {});
        worker.in_slot[k % 2] = SIZE_MAX;  // the kernel overwrites the slot
        T* slot = slot_of(worker, k);
        const T* own = !layout_.keeps_factors ? slot + sizes_.scaled_rhs
                                              : &factors.kept[k * sizes_.kept_factors];
        checks_[k] = kernels_.finish_thomas(cut_.bundle(k).strip_length, own, slot, solution);
    }

    const SolveKernels<T>& kernels_ = solve_kernels<T>();
    const StripLayout<T>& layout_;
    const PartitionCut& cut_;
    const ThomasStripSizes sizes_ = kernels_.thomas_sizes(cut_.longest_strip());
    const PartitionWalk walk_;
    const T* rhs_;
    T* x_;
    std::vector<Worker> workers_;
    Buffer<JointChecks<T>> checks_;
    std::vector<char> guessed_;  ///< Whether each bundle was solved from guesses of its joints.
    Buffer<T> reduced_rhs_, guesses_;
};

}  // namespace stripwise::detail
