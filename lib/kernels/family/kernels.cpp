// The table of kernels for families of recurrences, compiled once for each instruction set.
#include "kernels/family/parameter_lanes.hpp"
#include "simd/kernel_table.hpp"

namespace stripwise::detail {
namespace STRIPWISE_TARGET::family {
namespace {

/// Four registers hide the latency of a step. Complex states take twice the room, so there are two
/// of those unless the instruction set has 32 registers.
template <class T>
constexpr std::size_t together = is_complex<T> && sizeof(Pack<double>) < 64 ? 2 : 4;

template <class C, class T>
void plain(const FamilySteps<C>& family, std::size_t first, std::size_t last,
           ParameterGroup<T>& group, Strided<T> x, std::size_t count) {
    auto run = family.steps.driven ? run_plain<C, T, together<T>, true>
                                   : run_plain<C, T, together<T>, false>;
    if (group.width == lane_count<T>) run = run_plain<C, T, 1, true>;
    run(family, first, last, group, x, count);
}

template <class C, class T>
LaneUnderflow rescaled(const FamilySteps<C>& family, ParameterGroup<T>& group,
                       std::int64_t* exponents) {
    const bool driven = family.steps.driven;
    auto run =
        driven ? run_rescaled<C, T, together<T>, true> : run_rescaled<C, T, together<T>, false>;
    // A Green's function has the slope ±1, whose products are exact, and need not be repeated.
    if constexpr (!std::is_same_v<C, T>) {
        if (!driven && family.slope.stride == 0 && builtin::abs(*family.slope.data) == 1)
            run = run_rescaled<C, T, together<T>, false, true>;
    }
    if (group.width == lane_count<T>)
        run = driven ? run_rescaled<C, T, 1, true> : run_rescaled<C, T, 1, false>;
    return run(family, group, exponents);
}

template <class C, class T>
FamilyKernels<C, T> table() {
    static_assert(together<T> * lane_count<T> <= most_parameters<T>);
    return {{lane_count<T>, together<T> * lane_count<T>},
            plain<C, T>,
            rescaled<C, T>,
            first_terms<C, T>};
}

}  // namespace
}  // namespace STRIPWISE_TARGET::family

#define STRIPWISE_PROVIDE(C, T)                                          \
    template <>                                                          \
    affine::FamilyKernels<C, T>                                          \
    kernel_table<affine::FamilyKernels<C, T>, Isa::STRIPWISE_TARGET>() { \
        return STRIPWISE_TARGET::family::table<C, T>();                  \
    }
STRIPWISE_FOR_EACH_FAMILY(STRIPWISE_PROVIDE)
#undef STRIPWISE_PROVIDE

}  // namespace stripwise::detail
