#pragma once

#include "kernels/recurrence/step.hpp"
#include "kernels/single.hpp"

// The plain loop. It is a kernel so that it gets the CPU's fused multiply-add.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

template <class T, std::size_t order, bool driven>
[[gnu::noinline]] std::size_t loop_of_order(const Steps<T>& steps, std::size_t count, T* state,
                                            Strided<T> x, RealOf<T> driving_factor) {
    using Real = RealOf<T>;
    static constexpr Real zero[2] = {};
    Strided<const T> sources[order + 1];
    Single<T> values[order];
    STRIPWISE_UNROLL
    for (std::size_t j = 0; j < order; ++j) {
        sources[j] = steps.terms[j];
        values[j] = load_single(state + j);
    }
    const bool has_driving = steps.driving.data != nullptr;
    sources[order] =
        has_driving ? steps.driving : Strided<const T>{reinterpret_cast<const T*>(zero), 0};
    const auto measure = [&]() STRIPWISE_INLINE_LAMBDA {
        Real sum = absolute_sum(values[0]);
        STRIPWISE_UNROLL
        for (std::size_t j = 1; j < order; ++j) sum += absolute_sum(values[j]);
        return sum;
    };
    const bool guarded = x.data == nullptr, may_be_small = has_driving || measure() == 0;
    Real discarded[2];
    if (guarded) x = {reinterpret_cast<T*>(discarded), 0};

    for (std::size_t first = 0, last = 0; first < count; first = last) {
        last = guarded ? lesser(first + serial_chunk, count) : count;
        const auto advance = [&](std::size_t row) STRIPWISE_INLINE_LAMBDA {
            const auto i = static_cast<std::ptrdiff_t>(row);
            Single<T> terms[order + 1];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < order + driven; ++j) {
                terms[j] = load_single(sources[j].data + i * sources[j].step);
            }
            if constexpr (driven) terms[order] = terms[order] * One<Real>(driving_factor);
            step<order, driven>(terms, values);
            store_single(x.data + i * x.step, values[order - 1]);
        };
        // In pairs, the two values of order 2 swap roles without a move between the steps.
        std::size_t row = first;
        for (; order == 2 && row + 1 < last; row += 2) {
            advance(row);
            advance(row + 1);
        }
        for (; row < last; ++row) advance(row);
        constexpr Real largest = std::numeric_limits<Real>::max();
        constexpr Real least_exact = std::numeric_limits<Real>::min() / epsilon<T>;
        const Real size = measure();
        const bool safe =
            !guarded || (size <= safe_size<T> && (may_be_small || size >= 1 / safe_size<T>));
        if (!safe && !(size <= largest && size >= least_exact)) return first;
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) store_single(state + j, values[j]);
        if (!safe) return last;
    }
    return count;
}

template <class T>
std::size_t loop(const Steps<T>& steps, std::size_t count, T* state, Strided<T> x,
                 RealOf<T> driving_factor) {
    // Only order 2 is worth a second copy of the loop. The others add a driving term of zero.
    if (steps.order == 2 && steps.driving.data == nullptr) {
        return loop_of_order<T, 2, false>(steps, count, state, x, driving_factor);
    }
    return with_order<1, highest_order>(steps.order, [&](auto order) STRIPWISE_INLINE_LAMBDA {
        return loop_of_order<T, order, true>(steps, count, state, x, driving_factor);
    });
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
