#pragma once

#include <optional>
#include <span>
#include <vector>

#include "filter/biquad.hpp"
#include "filter/plan.hpp"
#include "lines/batch.hpp"
#include "simd/kernel_table.hpp"
#include "stripwise/filter.hpp"
#include "support/buffer.hpp"

namespace stripwise::detail {

/// A signal on each line of a grid, which has a row and a line.
template <class T>
struct ChannelLines {
    LineGrid grid;
    Lines<const T> x;
    Lines<T> y;
    Lines<T> states;  ///< With section_stride, as in ChannelStates.
    std::ptrdiff_t section_stride;
};

/// Channels of n samples each. `state` has the layout of SciPy's zi, which stripwise/filter.hpp
/// gives.
template <class T>
ChannelLines<T> channel_lines(const T* x, T* y, std::size_t n, Channels channels, T* state) {
    const BatchShape shape{n, channels.count, channels.storage};
    return {grid_of(shape), lines_of(x, n, shape), lines_of(y, n, shape), lines_of(state, 2, shape),
            static_cast<std::ptrdiff_t>(2 * channels.count)};
}

/// A cascade with its tables. It runs the plans that it is given, on arguments that have been
/// checked, and allocates nothing after it is made. A null state is a start from rest.
template <class T>
class PreparedFilter {
public:
    /// The coefficients must be finite, and exact in T.
    explicit PreparedFilter(std::span<const Biquad> biquads);

    const CascadeTraits& traits() const { return traits_; }

    /// Filters one signal of n samples. `state` has two numbers for each section.
    STRIPWISE_INLINE void run(SignalPlan plan, const T* x, T* y, std::size_t n, T* state) const {
        T rest[16] = {};
        if (state == nullptr && 2 * cascade_.size > std::size(rest))
            return run(channel_lines<T>(x, y, n, Channels{1}, nullptr), 1,
                       ChannelsPlan{false, plan});
        run_kernel(plan, cascade_, x, y, 1, n, state == nullptr ? rest : state);
    }

    /// Filters each line, by the given plan or else by its own.
    void run(const ChannelLines<T>& lines, int threads,
             std::optional<ChannelsPlan> given = {}) const;

private:
    STRIPWISE_INLINE void run_kernel(SignalPlan plan, const Cascade<T>& cascade, const T* x, T* y,
                                     std::ptrdiff_t stride, std::size_t n, T* state) const {
        if (plan.method == FilterMethod::loop)
            return kernels_.run_loop(cascade, x, y, stride, n, state);
        kernels_.run_strips(cascade, x, y, stride, n, state, plan.shortest_bundle);
    }

    void run_alone(SignalPlan plan, const Cascade<T>& cascade, Strided2D<const T> x, Strided2D<T> y,
                   std::size_t n, const ChannelStates<T>& states) const;

    const FilterKernels<T>& kernels_ = kernels<FilterKernels<T>>();
    std::vector<Section<T>> sections_;
    Buffer<SectionTables<T>> tables_;
    Cascade<T> cascade_;
    CascadeTraits traits_;
};

}  // namespace stripwise::detail
