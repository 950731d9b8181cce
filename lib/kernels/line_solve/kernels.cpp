// The tables of the kernels for tridiagonal lines, compiled once per instruction set.
#include "kernels/line_solve/growth.hpp"
#include "kernels/line_solve/solution_bound.hpp"
#include "kernels/line_solve/solves.hpp"
#include "simd/kernel_table.hpp"
#include "simd/target.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::line_solve {
namespace {

template <class T, class Value>
LineSolveKernels<T, Value> solve_table() {
    return {lane_count<T>,
            PanelWork<T, Value>::bytes,
            solve_lines<T, Value>,
            substitute_lines<T, Value>,
            goes_by_register<T, Value>,
            solve_with_growth<T, Value>};
}

template <class T>
LineMatrixKernels<T> matrix_table() {
    LineMatrixKernels<T> entries{factor_lines<T>, nullptr, copy_lines<T>};
    if constexpr (!is_complex<T>) entries.cannot_fail = cannot_fail<T>;
    return entries;
}

}  // namespace
}  // namespace STRIPWISE_TARGET::line_solve

#define STRIPWISE_PROVIDE(T, Value)                                                                \
    template <>                                                                                    \
    LineSolveKernels<T, Value> kernel_table<LineSolveKernels<T, Value>, Isa::STRIPWISE_TARGET>() { \
        return STRIPWISE_TARGET::line_solve::solve_table<T, Value>();                              \
    }
STRIPWISE_FOR_EACH_SYSTEM(STRIPWISE_PROVIDE)
#undef STRIPWISE_PROVIDE
#define STRIPWISE_PROVIDE(T) \
    STRIPWISE_PROVIDE_KERNELS(line_solve::matrix_table<T>(), LineMatrixKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)
#undef STRIPWISE_PROVIDE

}  // namespace stripwise::detail
