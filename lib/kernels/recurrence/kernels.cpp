// The table of recurrence kernels, compiled once for each instruction set. The passes over arrays
// are instances of the templates in stripwise/lanes/, which a caller's formula uses too.
#include "kernels/recurrence/batch.hpp"
#include "kernels/recurrence/modulus.hpp"
#include "kernels/recurrence/reader.hpp"
#include "kernels/recurrence/serial.hpp"
#include "simd/kernel_table.hpp"
#include "simd/target.hpp"
#include "stripwise/lanes/extraction.hpp"
#include "stripwise/lanes/first_pass.hpp"
#include "stripwise/lanes/refinement.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::recurrence {
namespace {

/// The bases take `order` times the arithmetic of the loop, so few lanes pay only at a low order.
template <class T>
constexpr std::size_t highest_lockstep_order =
    !has_strips<T> ? 0
                   : lesser(lane_count<T> <= 4 ? 2 : lane_count<T> == 8 ? 4 : 5,
                            highest_strip_order<T>);

template <class T, std::size_t order, bool driven, Arrangement arrangement>
constexpr StripPasses<T> passes = [] {
    using Reader = ArrayReader<T, order, driven, arrangement>;
    using General = ArrayReader<T, order, driven>;
    StripPasses<T> all{first_pass<Reader, General, true>, nullptr, extract<Reader, General>};
    if constexpr (order <= highest_refined_order) all.compensated = run_compensated<General>;
    return all;
}();

/// The passes for steps that lie as `found`. The arrangements in `own` have copies of their own,
/// which save 5 to 45% of a pass. But complex steps have arithmetic enough to hide the branches,
/// and SSE2 runs only on old CPUs.
template <class T, std::size_t order, bool driven, Arrangement... own>
const StripPasses<T>* passes_among([[maybe_unused]] Arrangement found) {
    const StripPasses<T>* chosen = &passes<T, order, driven, Arrangement::any>;
    if constexpr (!is_complex<T> && target_isa != Isa::sse2)
        ((chosen = found == own ? &passes<T, order, driven, own> : chosen), ...);
    return chosen;
}

template <class T, std::size_t order = 1>
const StripPasses<T>* passes_for(const ArraySource<T>& source, std::size_t strips) {
    using enum Arrangement;
    if constexpr (order < highest_lockstep_order<T>) {
        if (source.steps->order > order) return passes_for<T, order + 1>(source, strips);
    }
    const Arrangement found = order <= 2 ? arrangement_of(source, strips) : any;
    if constexpr (order == 1) {
        if (!source.steps->driven) return passes_among<T, 1, false>(found);
        return passes_among<T, 1, true, forward, backward, constant_terms>(found);
    } else if constexpr (order == 2) {
        if (!source.steps->driven) return passes_among<T, 2, false, forward, packed>(found);
        return passes_among<T, 2, true, forward, constant_terms>(found);
    } else {
        return passes_among<T, order, true>(found);
    }
}

template <class T>
RecurrenceKernels<T> table() {
    constexpr std::size_t strips = lockstep_registers<T> * lane_count<T>;
    static_assert(strips <= most_strips<T>, "passes.hpp must have room for these lanes");
    RecurrenceKernels<T> entries{};
    if constexpr (serial_isa != target_isa) {
        entries.loops = kernel_table<RecurrenceKernels<T>, serial_isa>().loops;
    } else {
        unroll<highest_order>([&](auto k) {
            entries.loops.plain[k] = plain_loop<T, k + 1>;
            entries.loops.checked[k] = checked_loop<T, k + 1>;
        });
        unroll<highest_refined_order>(
            [&](auto k) { entries.loops.compensated[k] = compensated_loop<T, k + 1>; });
        entries.loops.any_order = any_order_loop<T>;
        entries.loops.add_product = add_product<T>;
    }
    entries.shape = {strips, tile_rows<T>, longest_strip};
    entries.narrow_shape = {lane_count<T> >= 8 ? lane_count<T> : strips, tile_rows<T>, longest_strip};
    entries.highest_lockstep_order = highest_lockstep_order<T>;
    if constexpr (highest_lockstep_order<T> != 0) entries.passes_for = passes_for<T>;
    entries.run_lines[0] = run_lines<T, 1>;
    entries.run_lines[1] = run_lines<T, 2>;
    entries.largest_modulus = largest_modulus<T>;
    return entries;
}

}  // namespace
}  // namespace STRIPWISE_TARGET::recurrence

#define STRIPWISE_PROVIDE(T) \
    STRIPWISE_PROVIDE_KERNELS(recurrence::table<T>(), affine::RecurrenceKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)
#undef STRIPWISE_PROVIDE

}  // namespace stripwise::detail
