// Runs each method of plan.hpp for one right-hand side, and follows its fallbacks.
#include "solve/solve_once.hpp"

#include "solve/bordered/ring.hpp"
#include "solve/complex_parts.hpp"
#include "solve/marching.hpp"
#include "solve/partitioned.hpp"

namespace stripwise::detail {
namespace {

/// A solve in place by strips goes through a copy of x of up to this many bytes. Otherwise it must
/// check first and then eliminate again, which costs more. So this size only limits memory.
constexpr std::size_t most_copied_without_factors = 1 << 24;

/// Each try_ function returns whether it has solved the system. If not, either check_ has recorded
/// a failure, which is final, or the next method may try.
template <class T, class Value>
class SingleSolve {
public:
    SingleSolve(const System<T>& system, const Value* rhs, Value* x, int threads,
                bool is_nonsingular)
        : system_(system), rhs_(rhs), x_(x), threads_(threads), check_(system, is_nonsingular) {}

    SolveOutcome run(SolveMethod first) {
        for (method_ = first;; method_ = fallback(method_, describe_solve<Value>(system_), setback_,
                                                  tuning().solve)) {
            const bool is_serial =
                method_ == SolveMethod::thomas || method_ == SolveMethod::pivoting;
            if (is_serial ? try_serial() : try_other()) break;
            if (check_.has_failed()) return {method_, check_.failure()};
        }
        std::copy_n(copy_.data(), copy_.size(), x_);
        return {method_};
    }

private:
    /// Where a method writes. In place that is a copy, so that a failure leaves rhs as it was.
    Value* target() {
        if (x_ != rhs_) return x_;
        copy_.resize(system_.size());
        return copy_.data();
    }

    bool try_serial() {
        const bool two_sided = method_ == SolveMethod::thomas;
        Value* x = target();
        const auto report = solve_serially(system_.rows, two_sided, rhs_, x);
        if ((two_sided && report.grows) || !check_.passes(report, rhs_) || !report.is_finite())
            return false;
        if (!report.grows || !may_be_tiny(system_.rows, rhs_)) return true;
        if constexpr (std::is_same_v<T, Value>) return system_.check_residual(rhs_, x).tolerable;
        return false;
    }

    STRIPWISE_NOINLINE bool try_other() {
        if constexpr (!std::is_same_v<T, Value>) {
            return try_by_parts();
        } else {
            if (method_ == SolveMethod::ring) return try_ring();
            if (method_ == SolveMethod::bordered) return try_bordered();
            if (method_ == SolveMethod::marching) return try_marching();
            if (method_ == SolveMethod::rescaled || method_ == SolveMethod::rotations)
                return try_rescaled();
            return try_strips();
        }
    }

    bool try_by_parts() {
        // try_serial() gives up on a complex solution that may be tiny, as it cannot measure its
        // residual. So each part tries pivoting again before it is rescaled.
        const SolveMethod first =
            method_ == SolveMethod::rescaled ? SolveMethod::pivoting : method_;
        copy_.resize(0);
        const SolveOutcome outcome = solve_by_parts(
            rhs_, x_, system_.size(), {1, 0},
            [&](const T* rhs, T* x) { return solve_once(first, system_, rhs, x, threads_); });
        method_ = outcome.method;
        return outcome.is_solved() || check_.refuse(outcome.failure);
    }

    STRIPWISE_NOINLINE bool try_ring() {
        const RingResult result = solve_ring(system_.rows, rhs_, target());
        return result.keeps_promises && (result.is_strictly_dominant || check_.passes_test());
    }

    STRIPWISE_NOINLINE bool try_bordered() {
        const BorderedFactors<T> factors(system_, nullptr);
        return check_.passes(factors.report(), rhs_) && factors.report().is_finite() &&
               factors.solve(rhs_, target());
    }

    bool try_strips() {
        const bool writes_later =
            x_ == rhs_ && copy_.empty() && system_.size() * sizeof(T) > most_copied_without_factors;
        const PartitionAttempt<T> attempt = try_partition(
            method_, system_, false, rhs_, writes_later ? nullptr : target(), threads_, check_);
        setback_ = attempt.setback;
        if (attempt.factors && writes_later)
            attempt.factors->write_in_place({&*attempt.solution, 1}, x_, 0, threads_);
        return attempt.factors != nullptr;
    }

    bool try_rescaled() {
        if (!system_.is_finite_with(rhs_)) return check_.refuse(SolveFailure::not_finite);
        const auto method = solve_rescaled(method_, system_, rhs_, target());
        method_ = method.value_or(SolveMethod::rotations);
        return method || check_.refuse(SolveFailure::overflow);
    }

    bool try_marching() {
        const MarchingResult result = solve_by_marching(system_, rhs_, target(), threads_);
        if (!result.met.row_wise && !system_.is_finite_with(rhs_))
            return check_.refuse(SolveFailure::not_finite);
        // Marching has no pivots that could rule out a singular matrix.
        if (!check_.passes_test()) return false;
        if (result.is_spoilt_by_growth) return check_.refuse(SolveFailure::marching_growth);
        // A decaying tail, badly scaled columns or a weak coupling make it fall back.
        return result.met.componentwise;
    }

    const System<T>& system_;
    const Value* rhs_;
    Value* x_;
    int threads_;
    SolveMethod method_;
    MatrixCheck<T> check_;
    PartitionSetback setback_;
    ShortArray<Value> copy_;
};

}  // namespace

template <class T, class Value>
SolveOutcome solve_once(SolveMethod method, const System<T>& system, const Value* rhs, Value* x,
                        int threads, bool is_nonsingular) {
    return SingleSolve<T, Value>(system, rhs, x, threads, is_nonsingular).run(method);
}

#define STRIPWISE_INSTANTIATE(T, Value)                                                        \
    template SolveOutcome solve_once(SolveMethod, const System<T>&, const Value*, Value*, int, \
                                     bool);
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
