// The recurrence kernels, compiled once per instruction set.
#include "kernels/recurrence/high_order.hpp"
#include "kernels/recurrence/low_order.hpp"
#include "kernels/recurrence/serial.hpp"
#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::recurrence {
namespace {

template <class T, bool sloped>
void find_second_order_ends(const BlockSteps<T>& block, Wanted wanted, BlockEnds<T>& ends) {
    if (wanted == Wanted::driven)
        return find_low_order_ends<T, 2, Wanted::driven, sloped>(block, ends);
    if (wanted == Wanted::both) return find_low_order_ends<T, 2, Wanted::both, sloped>(block, ends);
    if (wanted == Wanted::bases || sloped)
        return find_low_order_ends<T, 2, Wanted::bases, sloped>(block, ends);
    find_low_order_ends<T, 2, Wanted::paired_bases, false>(block, ends);
}

template <class T>
void find_ends(const BlockSteps<T>& block, Wanted wanted, BlockEnds<T>& ends) {
    if constexpr (highest_lockstep_order < T >> 2) {
        if (block.steps.order > 2) return HighOrder<T>::find_ends(block, wanted, ends);
    }
    if (block.steps.order == 2) {
        return (ends.any_slope ? find_second_order_ends<T, true>
                               : find_second_order_ends<T, false>)(block, wanted, ends);
    }
    (wanted == Wanted::both ? find_low_order_ends<T, 1, Wanted::both, false>
                            : find_low_order_ends<T, 1, Wanted::bases, false>)(block, ends);
}

template <class T, bool driven>
void fill_any_order(const BlockSteps<T>& block, const T* starts, T* x) {
    if constexpr (highest_lockstep_order < T >> 2) {
        if (block.steps.order > 2) return HighOrder<T>::fill(block, starts, x);
    }
    (block.steps.order == 2 ? fill_low_order<T, 2, driven>
                            : fill_low_order<T, 1, driven>)(block, starts, x);
}

template <class T>
void fill(const BlockSteps<T>& block, const T* starts, T* x) {
    (block.steps.driving.data != nullptr ? fill_any_order<T, true>
                                         : fill_any_order<T, false>)(block, starts, x);
}

template <class T>
constexpr RecurrenceKernels<T> table = [] {
    RecurrenceKernels<T> entries{shape<T>, highest_lockstep_order<T>, nullptr, nullptr, loop<T>};
    if constexpr (highest_lockstep_order < T >> 0) {
        entries.find_ends = find_ends<T>;
        entries.fill = fill<T>;
    }
    return entries;
}();

}  // namespace
}  // namespace STRIPWISE_TARGET::recurrence

#define STRIPWISE_PROVIDE(T) STRIPWISE_PROVIDE_KERNELS(recurrence::table<T>, RecurrenceKernels<T>)
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_PROVIDE)

}  // namespace stripwise::detail
