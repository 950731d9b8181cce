// The kernels of the eigenvalue and radial jobs, compiled once per instruction set.
#include "kernels/eigen/lane_search.hpp"
#include "kernels/eigen/matrix.hpp"
#include "kernels/eigen/twisted.hpp"
#include "kernels/eigen/vectors.hpp"
#include "kernels/radial/shots.hpp"
#include "kernels/sturm/matrix_source.hpp"
#include "kernels/sturm/numerov_source.hpp"
#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET {
namespace {

template <class T>
constexpr auto& matrix_sturm_table = sturm::table<sturm::MatrixSource<T>>;

constexpr ShortKernels short_table{
    eigen::count_below, eigen::search_in_lanes<eigen::Width::fixed, SquaredRows<double>>,
    eigen::search_in_lanes<eigen::Width::relative, SquaredRows<double>>};

constexpr VectorKernels vector_table{eigen::ManyTwisted::lanes,
                                     eigen::ManyTwisted::workspace,
                                     eigen::twisted_vectors,
                                     eigen::ManyTwisted::first_entries,
                                     eigen::inner_product,
                                     eigen::add_multiple,
                                     eigen::scale,
                                     eigen::squared_residual,
                                     eigen::residual_sizes};

constexpr CellKernels cell_table{Pack<double>::width, radial::find_transfers, radial::shoot};

}  // namespace
}  // namespace STRIPWISE_TARGET

STRIPWISE_PROVIDE_KERNELS(matrix_sturm_table<float>, SturmKernelsFor<MatrixRows<float>>)
STRIPWISE_PROVIDE_KERNELS(matrix_sturm_table<double>, SturmKernelsFor<MatrixRows<double>>)
STRIPWISE_PROVIDE_KERNELS(sturm::table<STRIPWISE_TARGET::sturm::NumerovSource>,
                          SturmKernelsFor<NumerovRows>)
STRIPWISE_PROVIDE_KERNELS(eigen::matrix_table<float>, MatrixKernels<float>)
STRIPWISE_PROVIDE_KERNELS(eigen::matrix_table<double>, MatrixKernels<double>)
STRIPWISE_PROVIDE_KERNELS(short_table, ShortKernels)
STRIPWISE_PROVIDE_KERNELS(vector_table, VectorKernels)
STRIPWISE_PROVIDE_KERNELS(cell_table, CellKernels)

}  // namespace stripwise::detail
