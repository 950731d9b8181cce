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
        // Taking `order` steps at a time spares the moves between them.
        std::size_t row = first;
        if constexpr (order == 2 || (order <= 4 && order > 1 && !is_complex<T>)) {
            for (; row + order <= last; row += order) {
                unroll<order>([&](std::size_t j) STRIPWISE_INLINE_LAMBDA { advance(row + j); });
            }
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

template <class T, bool driven, bool writes>
STRIPWISE_INLINE bool short_loop_of(const T* a, const T* b, const T* c, std::size_t count, T* state,
                                    T* x) {
    Single<T> values[2] = {load_single(state), load_single(state + 1)};
    const auto advance = [&](std::size_t i) STRIPWISE_INLINE_LAMBDA {
        const Single<T> terms[3] = {load_single(a + i), load_single(b + i),
                                    load_single((driven ? c : a) + i)};
        step<2, driven>(terms, values);
        if constexpr (writes) store_single(x + i, values[1]);
    };
    std::size_t i = 0;
    for (; i + 1 < count; i += 2) {
        advance(i);
        advance(i + 1);
    }
    if (i < count) advance(i);
    store_single(state, values[0]);
    store_single(state + 1, values[1]);
    if constexpr (writes) return true;
    const RealOf<T> size = absolute_sum(values[0]) + absolute_sum(values[1]);
    return size <= safe_size<T> && size >= 1 / safe_size<T>;
}

template <class T>
bool short_loop(const T* a, const T* b, const T* c, std::size_t count, T* state, T* x) {
    if (c == nullptr) {
        return x == nullptr ? short_loop_of<T, false, false>(a, b, c, count, state, x)
                            : short_loop_of<T, false, true>(a, b, c, count, state, x);
    }
    return x == nullptr ? short_loop_of<T, true, false>(a, b, c, count, state, x)
                        : short_loop_of<T, true, true>(a, b, c, count, state, x);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
