#include "band/solve/factors.hpp"

#include "band/solve/singularity.hpp"

namespace stripwise::detail {
namespace {

template <class T>
BandCopy<T> copy_to_factor(const BandMatrix<T>& matrix, bool transposes) {
    check_room_for_copies<T>("the factorization", matrix, 2);
    return BandCopy<T>(matrix, transposes);
}

}  // namespace

template <class T>
FactoredBand<T>::FactoredBand(const BandMatrix<T>& given, BandMethod first)
    : copy_(copy_to_factor(given, false)), is_folded_(given.is_ring) {
    factor(first);
}

template <class T>
FactoredBand<T>::FactoredBand(TransposeOf<T> transpose)
    : copy_(copy_to_factor(transpose.other.matrix(), true)),
      is_folded_(transpose.other.is_folded_) {
    factor(BandMethod::plain);
}

template <class T>
void FactoredBand<T>::factor(BandMethod first) {
    BandCheck<T> check(matrix(), 1);
    first = std::max(first, plan_without_strips(matrix().rows.width()));
    for (const BandMethod method : {BandMethod::plain, BandMethod::pivoting}) {
        if (method < first ||
            factors_.emplace(matrix(), method == BandMethod::pivoting).trust() == Trust::none)
            continue;
        method_ = method;
        failure_ = check.screen(factors_->report().solution);
        return;
    }
    factors_.reset();
    failure_ = check.examine(false);
    if (failure_ == SolveFailure::none && !rescaled_.get(matrix()).has_factors())
        failure_ = SolveFailure::overflow;
}

template <class T>
BandOutcome FactoredBand<T>::solve(const BandColumn<T>& column) const {
    if (!is_folded_) return solve_open(column);
    return solve_folded(column, matrix().size(),
                        [&](const BandColumn<T>& own) { return solve_open(own); });
}

template <class T>
BandOutcome FactoredBand<T>::solve_open(const BandColumn<T>& column) const {
    const std::size_t n = matrix().size();
    if (factors_) {
        const auto solve_into = [&](Wide<T>* x) {
            const double peak = factors_->substitute(column.rhs, x);
            return may_stand(factors_->trust(), factors_->report().elimination, matrix(),
                             column.rhs, x, peak);
        };
        const auto solve_through = [&](void* room) {
            const bool stands = solve_into(static_cast<Wide<T>*>(room));
            if (stands) write_solution(static_cast<Wide<T>*>(room), n, column.x);
            return stands;
        };
        const bool is_direct = std::is_same_v<T, Wide<T>> && column.may_write_early();
        if (is_direct ? solve_into(reinterpret_cast<Wide<T>*>(column.x.data))
                      : BandWorkspace(n * sizeof(Wide<T>), 1).lend(0, solve_through))
            return {method_};
        // A NaN is no reason to make the rescaled copy.
        for (std::size_t i = 0; i < n; ++i) {
            if (!is_finite(*column.rhs.at(i))) return {method_, SolveFailure::not_finite};
        }
    }
    const RescaledSolver<T>& solver = rescaled_.get(matrix());
    return {BandMethod::rescaled,
            solver.has_factors() ? solver.solve(column.rhs, column.x) : SolveFailure::overflow};
}

template <class T>
std::uint32_t FactoredBand<T>::solve_in_lanes(Strided2D<const T> rhs, Strided2D<T> x,
                                              std::size_t count, void* workspace) const {
    const std::uint32_t all = (std::uint32_t{1} << count) - 1;
    if (!factors_) return all;
    const BandKernels<T>& table = band_kernels<T>();
    const BandColumns<const T> sides{rhs, matrix().size(), count, is_folded_};
    double peaks[2 * most_band_lanes];
    factors_->substitute(sides, workspace, peaks);
    std::uint32_t refused = 0;
    if (factors_->trust() == Trust::measured)
        refused =
            table.measure_columns(matrix().rows, sides, workspace, peaks, bounds_for(matrix()))
                .either() &
            all;
    for (std::size_t s = 0; s < count; ++s)
        refused |= std::uint32_t{!is_in_range<T>(peaks[s], factors_->report().elimination)} << s;
    if (refused != all)
        table.write_columns(workspace, refused, {x, matrix().size(), count, is_folded_});
    return refused;
}

template <class T>
bool FactoredBand<T>::cannot_fail(double rhs_size) const {
    if (!factors_ || may_be_singular(factors_->report().solution)) return false;
    // By the argument in singularity.hpp, the inverse of the matrix with rows of size 1 has a norm
    // below 2²⁰ times the probe's solution. Refinement converges on such a matrix.
    const auto& [elimination, solution] = factors_->report();
    const double gain = 0x1p20 * std::sqrt(std::max(1.0, solution.probe_squares));
    return rhs_size / elimination.least_row * gain < std::numeric_limits<RealOf<T>>::max();
}

#define STRIPWISE_INSTANTIATE(T) template class FactoredBand<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
