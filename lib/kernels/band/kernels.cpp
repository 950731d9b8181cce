// The table of band kernels, compiled once per instruction set.
#include "kernels/band/columns.hpp"
#include "kernels/band/serial.hpp"
#include "kernels/band/strips.hpp"
#include "simd/kernel_table.hpp"
#include "simd/target.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::band {
namespace {

template <class T>
SerialBandKernels<T> serial_kernels() {
    if constexpr (serial_isa != target_isa) {
        return kernel_table<BandKernels<T>, serial_isa>();
    } else {
        return {solve_plain<T>, substitute_plain<T>, substitute_pivoted<T>};
    }
}

template <class T>
BandKernels<T> table() {
    constexpr std::size_t lanes = lane_count<Wide<T>>;
    static_assert(lanes <= most_band_lanes);
    return {serial_kernels<T>(),
            lanes,
            solve_pivoted<T>,
            pivoted_workspace<T>,
            measure<T>,
            reduce_strips<T>,
            finish_strips<T>,
            strips_workspace<T>,
            solve_lines<T>,
            lines_workspace<T>,
            substitute_plain_columns<T>,
            substitute_pivoted_columns<T>,
            ColumnPanel<T>::registers * lanes,
            measure_columns<T>,
            write_lines<T>,
            write_columns<T>,
            sum_of_sizes<RealOf<T>>};
}

}  // namespace
}  // namespace STRIPWISE_TARGET::band

#define STRIPWISE_PROVIDE(T) STRIPWISE_PROVIDE_KERNELS(band::table<T>(), BandKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)
#undef STRIPWISE_PROVIDE

}  // namespace stripwise::detail
