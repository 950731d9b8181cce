// The linear solver's kernels, compiled once per instruction set.
#include "kernels/dot.hpp"
#include "kernels/solve/direct.hpp"
#include "kernels/solve/pivoted.hpp"
#include "kernels/solve/whole.hpp"
#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::solve {
namespace {

template <class T>
constexpr SolveKernels<T> table{{strips<T>, chunk_rows, longest_direct},

                                DirectStrips<T>::run,
                                PivotedStrips<T>::reduce,
                                PivotedStrips<T>::finish,
                                solve_in_lanes<T>,
                                solve_serially<T>,
                                subtract_multiple<T>,
                                dot<T>};

}  // namespace
}  // namespace STRIPWISE_TARGET::solve

#define STRIPWISE_PROVIDE(T) STRIPWISE_PROVIDE_KERNELS(solve::table<T>, SolveKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)

}  // namespace stripwise::detail
