#include "solve/marching.hpp"

#include <utility>

#include "solve/solver.hpp"
#include "stripwise/recurrence.hpp"

namespace stripwise::detail {
namespace {

/// The rows as a recurrence. A row whose upper entry is zero brings no new unknown, so it ends a
/// part that can be solved on its own. Its step gives that row's residual instead.
template <class T>
class March {
public:
    March(const System<T>& system, int threads)
        : system_(system),
          options_{.threads = threads},
          a_(system.size()),
          b_(system.size()),
          c_(system.size()),
          values_(system.size() + 2) {
        for (std::size_t row = 0; row < system.size(); ++row) {
            a_[row] = -system.diagonal(row) / divisor(row);
            b_[row] = -system.lower(row) / divisor(row);
        }
    }

    /// The result lasts until the next call.
    STRIPWISE_NOINLINE std::span<const T> solve(std::span<const T> rhs) {
        const std::size_t n = system_.size();
        for (std::size_t row = 0; row < n; ++row) c_[row] = rhs[row] / divisor(row);
        values_[0] = T{0};
        for (std::size_t first = 0, row = 0; row < n; ++row) {
            if (system_.upper(row) == T{0}) solve_part(std::exchange(first, row + 1), row + 1);
        }
        return values_.span().subspan(1, n);
    }

private:
    T divisor(std::size_t row) const {
        if (system_.upper(row) != T{0}) return system_.upper(row);
        return std::max(magnitude(system_.lower(row)), magnitude(system_.diagonal(row)));
    }

    void solve_part(std::size_t first, std::size_t last) {
        const auto part = [&](Buffer<T>& array) {
            return array.span().subspan(first, last - first);
        };
        const Recurrence<T> homogeneous(part(a_), part(b_)), driven(part(a_), part(b_), part(c_));
        const T before = values_[first];
        const LastValues<T> basis = last_values(homogeneous, T{0}, T{1}, options_);
        const LastValues<T> particular = last_values(driven, before, T{0}, options_);
        const T start =
            times_power_of_two(-particular.last / basis.last, particular.exponent - basis.exponent);
        all_values(driven, before, start, values_.span().subspan(first, last - first + 2),
                   options_);
    }

    const System<T>& system_;
    Options options_;
    Buffer<T> a_, b_, c_, values_;
};

/// Whether some upper entry is too small to march across, but not zero, which would end a part.
template <class T>
bool has_faint_upper(const System<T>& system) {
    for (std::size_t row = 0; row < system.size(); ++row) {
        const RealOf<T> upper = magnitude(system.upper(row)),
                        rest =
                            std::max(magnitude(system.lower(row)), magnitude(system.diagonal(row)));
        if (upper > 0 && upper < std::sqrt(epsilon<T>) * rest) return true;
    }
    return false;
}

}  // namespace

template <class T>
void solve_by_marching(const System<T>& system, const char* name, std::span<const T> rhs,
                       std::span<T> x, int threads) {
    if (!system.is_open_and_whole()) reject("options.solver is marching, which takes no corners");
    if (system.size() == 0) return;
    check_room_for_rows<T>("marching", system.size(), 6);
    March<T> march(system, threads);
    const std::span<const T> first = march.solve(rhs);
    std::vector<T> solution(first.begin(), first.end());
    Buffer<T> residual(system.size());
    // Rounding adds up along a march, so even a good one needs refining to reach a few eps. That
    // cannot be trusted to rescue a first answer that has lost half its digits.
    const auto found = solve_kernels<T>().measure(system.rows(0, system.size()), {rhs.data()},
                                                  solution.data(), residual.data());
    const double repairable =
        std::sqrt(epsilon<T>) + static_cast<double>(system.size()) * epsilon<T>;
    Standing standing = standing_of<T>(found, found.solution);
    const int rounds = found.row_wise <= repairable * found.solution ? 3 : 0;
    for (int round = 0; round < rounds && !standing.componentwise; ++round) {
        const std::span<const T> correction = march.solve(residual.span());
        for (std::size_t i = 0; i < solution.size(); ++i) solution[i] += correction[i];
        standing = system.judge(rhs, solution, residual.data());
    }
    if (!standing.row_wise) system.check_finite_with(name, rhs);
    // Marching has no factors that would show a singular matrix.
    system.check_nonsingular();
    if (!standing.row_wise && !has_faint_upper(system))
        fail("marching loses its accuracy to growth on this matrix; use Solver::partition");
    // A march cannot follow a decaying tail, badly scaled columns or a faint coupling.
    if (!standing.componentwise) return solve_once(system, name, rhs, x, threads);
    std::copy(solution.begin(), solution.end(), x.begin());
}

#define STRIPWISE_INSTANTIATE(T)                                                       \
    template void solve_by_marching(const System<T>&, const char*, std::span<const T>, \
                                    std::span<T>, int);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
