// The table of recurrence kernels, compiled once for each instruction set. The passes over arrays
// are instances of the templates in stripwise/lanes/, which a caller's formula uses too.
#include "kernels/recurrence/lines.hpp"
#include "kernels/recurrence/modulus.hpp"
#include "kernels/recurrence/reader.hpp"
#include "kernels/recurrence/register_matching.hpp"
#include "kernels/recurrence/scan.hpp"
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
constexpr std::size_t highest_lockstep_order = !has_strips<T> ? 0
                                                              : lesser(lane_count<T> <= 4   ? 2
                                                                       : lane_count<T> == 8 ? 4
                                                                                            : 5,
                                                                       highest_strip_order<T>);

template <class T, std::size_t order, bool driven, Arrangement arrangement>
constexpr StripPasses<T> passes = [] {
    using Reader = ArrayReader<T, order, driven, arrangement>;
    using General = ArrayReader<T, order, driven>;
    StripPasses<T> all{first_pass<Reader, General, true>, nullptr, extract<Reader, General>};
    // Only a homogeneous chain is refined often enough to need a copy of its own.
    using Refined =
        std::conditional_t<!driven && arrangement == Arrangement::forward, Reader, General>;
    if constexpr (order <= highest_refined_order)
        all.compensated = run_compensated<Refined, General>;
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

/// Whether the shortest recurrences take the passes of AVX2, since 16 lanes would leave a head of
/// up to 127 steps.
template <class T>
constexpr bool borrows_passes = lane_count<T> > 8 && serial_isa != target_isa;

template <class T>
StripShape shape_for(std::size_t steps, std::size_t order) {
    constexpr std::size_t lanes = lane_count<T>, strips = lockstep_registers<T> * lanes;
    if constexpr (borrows_passes<T>) {
        if (order <= 2 && steps < 96 * lanes) return {lanes / 2, tile_rows<T> / 2, longest_strip};
    }
    return {lanes >= 8 && order <= 2 && steps < 250 * strips ? lanes : strips, tile_rows<T>,
            longest_strip};
}

template <class T, std::size_t order = 1>
const StripPasses<T>* passes_for(const ArraySource<T>& source, std::size_t strips) {
    using enum Arrangement;
    if constexpr (order == 1 && borrows_passes<T>) {
        static const auto narrower = kernel_table<RecurrenceKernels<T>, serial_isa>().passes_for;
        if (strips < lane_count<T>) return narrower(source, strips);
    }
    if constexpr (order < highest_lockstep_order<T>) {
        if (source.steps->order > order) return passes_for<T, order + 1>(source, strips);
    }
    const Arrangement found = order <= 2 ? arrangement_of<order>(source, strips) : any;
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
    entries.shape_for = shape_for<T>;
    entries.matched_strips = has_strips<T> ? Pack<double>::width : SIZE_MAX;
    if constexpr (has_strips<T> && !is_complex<T>) {
        unroll<8>([&](auto k) {
            entries.match_in_registers[k / 4][k / 2 % 2][k % 2] =
                RegisterMatcher<T, k / 4 + 1, k / 2 % 2 != 0, k % 2 != 0>::run;
        });
    }
    entries.highest_lockstep_order = highest_lockstep_order<T>;
    if constexpr (highest_lockstep_order<T> != 0) entries.passes_for = passes_for<T>;
    if constexpr (lane_count<T> >= 4 && !is_complex<T>) {
        entries.scan[0] = scan<T, false>;
        entries.scan[1] = scan<T, true>;
    }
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
