// The linear solver's kernels, compiled once per instruction set.
#include "kernels/dot.hpp"
#include "kernels/solve/batch.hpp"
#include "kernels/solve/direct.hpp"
#include "kernels/solve/pivoted.hpp"
#include "kernels/solve/serial.hpp"
#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::solve {
namespace {

template <class T>
constexpr SolveKernels<T> table{strips<T>,
                                reduce_direct<T>,
                                finish_direct<T>,
                                guess_joints<T>,
                                reduce_pivoted<T>,
                                finish_pivoted<T>,
                                eliminate<T>,
                                substitute<T>,
                                measure<T>,
                                solve_in_lanes<T>,
                                dot<T>};

}  // namespace
}  // namespace STRIPWISE_TARGET::solve

#define STRIPWISE_PROVIDE(T) STRIPWISE_PROVIDE_KERNELS(solve::table<T>, SolveKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)

}  // namespace stripwise::detail
