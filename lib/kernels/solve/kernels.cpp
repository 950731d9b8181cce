// The table of tridiagonal kernels, compiled once per instruction set.
#include "kernels/dot.hpp"
#include "kernels/solve/in_place.hpp"
#include "kernels/solve/pivoted_strips.hpp"
#include "kernels/solve/residuals.hpp"
#include "kernels/solve/residues.hpp"
#include "kernels/solve/thomas_strips.hpp"
#include "kernels/solve/two_sided.hpp"
#include "simd/kernel_table.hpp"
#include "simd/target.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::solve {
namespace {

/// The kernel is exact only with a fused multiply-add, and under 4 lanes it gains nothing.
template <class T>
constexpr decltype(SolveKernels<T>::residues) residues_kernel() {
    static_assert(Residues::width <= most_strips<double>);
    if constexpr (fused_multiply_add && Residues::width >= 4) return find_strip_residues<T>;
    return nullptr;
}

/// Serial loops use no lanes, so instruction sets that round alike share one copy of them.
template <class T>
SerialKernels<T> serial_kernels() {
    if constexpr (serial_isa != target_isa) {
        return kernel_table<SolveKernels<T>, serial_isa>();
    } else {
        return {factor_from_top<T>,
                factor_two_sided<T>,
                {solve_from_top<T, 1>, solve_from_top<T, 2>},
                {solve_two_sided<T, 1>, solve_two_sided<T, 2>},
                {substitute<T, 1>, substitute<T, 2>},
                substitute_in_place<T>,
                in_place_workspace};
    }
}

template <class T>
SolveKernels<T> table() {
    return {serial_kernels<T>(),
            {strips<T>, factor_thomas<T>, reduce_thomas<T>, finish_thomas<T>, thomas_sizes<T>,
             guess_joints<T>, reduce_pivoted<T>, finish_pivoted<T>, pivoted_workspace<T>},
            measure<T>,
            residues_kernel<T>(),
            Residues::width,
            dot<T>};
}

}  // namespace
}  // namespace STRIPWISE_TARGET::solve

#define STRIPWISE_PROVIDE(T) STRIPWISE_PROVIDE_KERNELS(solve::table<T>(), SolveKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)
#undef STRIPWISE_PROVIDE

}  // namespace stripwise::detail
