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
BlockReport reduce(const SystemBlock<T>& block, Elimination elimination, T* factors,
                   BlockEquations<T>& equations) {
    if (elimination == Elimination::pivoted) return PivotedStrips<T>::reduce(block, equations);
    return DirectStrips<T>::reduce(block, elimination == Elimination::kept, factors, equations);
}

template <class T>
BlockReport finish(const SystemBlock<T>& block, Elimination elimination, const T* factors,
                   const BlockJoints<T>& joints, Table2D<T> x) {
    if (elimination == Elimination::pivoted) return PivotedStrips<T>::finish(block, joints, x);
    DirectStrips<T>::finish(block, elimination == Elimination::kept ? factors : nullptr, joints, x);
    return {};
}

template <class T>
constexpr SolveKernels<T> table{{strips<T>, chunk_rows, longest_direct},
                                longest_pivoted,
                                reduce<T>,
                                finish<T>,
                                solve_in_lanes<T>,
                                solve_serially<T>,
                                dot<T>};

}  // namespace
}  // namespace STRIPWISE_TARGET::solve

#define STRIPWISE_PROVIDE(T) STRIPWISE_PROVIDE_KERNELS(solve::table<T>, SolveKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)

}  // namespace stripwise::detail
