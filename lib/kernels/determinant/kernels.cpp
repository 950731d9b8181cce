// The passes of the recurrence engine over the minors of a matrix, for each instruction set.
#include "kernels/determinant/table.hpp"
#include "simd/kernel_table.hpp"
#include "stripwise/lanes/first_pass.hpp"
#include "stripwise/lanes/refinement.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::minors {
namespace {

using namespace recurrence;
using V = Pack<double>;

/// A Reader (see stripwise/lanes/strip_lanes.hpp) of a MinorSource.
template <class T>
struct MinorReader {
    using Number = double;
    static constexpr std::size_t order = 2, rows = sizeof(T) == 4 ? V::width : tile_rows<double>,
                                 registers = V::width < 8 ? 2 : 1;
    static constexpr bool driven = false;

    const T *d, *e;
    std::size_t length;
    V shift, factor;

    STRIPWISE_INLINE void start(const BundleSteps& bundle, std::size_t strip, std::size_t row) {
        const auto& source = *static_cast<const MinorSource<T>*>(bundle.source);
        length = bundle.strip_length;
        d = source.d + 1 + bundle.first_step + strip * length + row;
        e = source.e + bundle.first_step + strip * length + row;
        shift = source.shift * source.factor;
        factor = source.factor;
    }

    template <class Visit>
    STRIPWISE_INLINE void read_tile(const Visit& visit) {
        V centres[rows];
        for_each_row_as_double(d, length, rows,
                               [&](std::size_t i, V entry) STRIPWISE_INLINE_LAMBDA {
                                   centres[i] = fms(entry, factor, shift);
                               });
        for_each_row_as_double(e, length, rows,
                               [&](std::size_t i, V entry) STRIPWISE_INLINE_LAMBDA {
                                   const V coupling = entry * factor;
                                   V terms[2] = {centres[i], -(coupling * coupling)};
                                   visit(i, terms);
                               });
        d += rows;
        e += rows;
    }
};

template <class T>
void fill(const void* erased, std::size_t first, std::size_t count, double* const* arrays) {
    const auto [d, e, shift, factor] = *static_cast<const MinorSource<T>*>(erased);
    const auto scaled = [factor = factor](double x) STRIPWISE_INLINE_LAMBDA {
        return x != 0 && builtin::abs(x * factor) < 0x1p-500 ? builtin::not_a_number : x * factor;
    };
    for (std::size_t i = 0; i < count; ++i) {
        const double coupling = scaled(e[first + i]);
        arrays[0][i] = scaled(d[first + i + 1] - shift);
        arrays[1][i] = -(coupling * coupling);
    }
}

template <class T>
DeterminantKernels<T> table() {
    using Reader = MinorReader<T>;
    ComputedSteps<double> steps{};
    steps.fill = fill<T>;
    steps.version = passes_version;
    if constexpr (has_strips<double>) {
        steps.shape = {Reader::registers * V::width, Reader::rows, longest_strip};
        steps.passes = {first_pass<Reader, Reader, false>, run_compensated<Reader, void>, nullptr};
    }
    return {steps};
}

}  // namespace
}  // namespace STRIPWISE_TARGET::minors

STRIPWISE_PROVIDE_KERNELS(minors::table<float>(), DeterminantKernels<float>)
STRIPWISE_PROVIDE_KERNELS(minors::table<double>(), DeterminantKernels<double>)

}  // namespace stripwise::detail
