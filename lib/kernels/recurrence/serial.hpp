#pragma once

#include "kernels/prefetch.hpp"
#include "kernels/recurrence/table.hpp"
#include "kernels/scalar.hpp"
#include "stripwise/lanes/compensated.hpp"
#include "stripwise/lanes/lockstep.hpp"

// The serial loops, whose contracts are in table.hpp. They use no lanes, and are kernels only so
// that they get the CPU's fused multiply-add.
namespace stripwise::detail::STRIPWISE_TARGET::recurrence {

using namespace affine;

/// Steps through an array from entry `first` on, at one addition a step. The address is an integer
/// because, unlike a pointer, it may end up outside the array.
template <class T>
class Cursor {
public:
    Cursor() = default;
    STRIPWISE_INLINE Cursor(Strided<T> array, std::size_t first)
        : bytes_(static_cast<std::uintptr_t>(array.stride) * sizeof(T)),
          address_(address_of(array.data) + first * bytes_) {}

    STRIPWISE_INLINE T* next() {
        address_ += bytes_;
        return reinterpret_cast<T*>(address_ - bytes_);  // NOLINT(performance-no-int-to-ptr)
    }

private:
    std::uintptr_t bytes_, address_;
};

/// Local copies of a loop's arrays and state, which the compiler can keep in registers.
template <class T, std::size_t order>
struct LoopRegisters {
    Cursor<const T> arrays[order + 1];
    Scalar<T> terms[order + 1], values[order];

    /// If `forward`, every array that is read has a stride of 1.
    STRIPWISE_INLINE LoopRegisters(const Steps<T>& steps, std::size_t first, const T* state,
                                   bool forward = false) {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j <= order; ++j)
            arrays[j] = {{steps.arrays[j].data, forward ? 1 : steps.arrays[j].stride}, first};
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) values[j] = load_scalar(state + j);
    }

    template <bool driven>
    STRIPWISE_INLINE void load_terms() {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order + driven; ++j) terms[j] = load_scalar(arrays[j].next());
    }

    /// Whether no scale could change the next value: either its driving term and a factor of each
    /// product are zero, or the newest value is not finite, so that no later one can be.
    STRIPWISE_INLINE bool needs_no_scale(RealOf<T> driving) const {
        bool all_zero = driving == 0;
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j)
            all_zero &= absolute_sum(terms[j]) == 0 || absolute_sum(values[order - 1 - j]) == 0;
        constexpr RealOf<T> largest = std::numeric_limits<RealOf<T>>::max();
        return all_zero || !(absolute_sum(values[order - 1]) <= largest);
    }

    /// Divides the values by checked_size, if that brings the newest into range from above and
    /// costs neither a value nor the driving factor any digits. Returns whether it did.
    STRIPWISE_INLINE bool scale_down(StateScale<T>& scale) {
        constexpr RealOf<T> limit = checked_size<T>, least = least_exact<T> * limit;
        const RealOf<T> newest = absolute_sum(values[order - 1]);
        bool is_exact = scale.driving_factor == 0 || scale.driving_factor >= least;
        STRIPWISE_UNROLL
        for (const Scalar<T> value : values)
            is_exact &= absolute_sum(value) == 0 || absolute_sum(value) >= least;
        if (!(is_exact && newest > limit && newest <= limit * limit)) return false;
        STRIPWISE_UNROLL
        for (Scalar<T>& value : values) value = value * RealScalar<RealOf<T>>(1 / limit);
        scale.driving_factor *= 1 / limit;
        scale.exponent += checked_exponent<T>;
        return true;
    }

    STRIPWISE_INLINE void store(T* state) const {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < order; ++j) store_scalar(state + j, values[j]);
    }
};

/// Whether an order is common enough, and its step light enough, for its loops to be tuned.
template <class T, std::size_t order>
inline constexpr bool is_light = order <= (is_complex<T> ? 2 : 4);

/// SerialLoops::plain for one case. If `forward`, every array that it reads or writes has a stride
/// of 1, so that one index serves them all.
template <class T, std::size_t order, bool forward = false, bool driven = true, bool writes = true>
void plain_loop_of(const Steps<T>& steps, std::size_t first, std::size_t last, T* state,
                   Strided<T> x) {
    // After `order` steps each value is back in its own register, so a round needs no moves.
    constexpr std::size_t round = !is_light<T, order> ? 1 : order == 1 ? 2 : order;
    LoopRegisters<T, order> loop(steps, first, state, forward);
    Cursor<T> target({x.data, forward ? 1 : x.stride}, first);
    const auto take_step = [&]() STRIPWISE_INLINE_LAMBDA {
        loop.template load_terms<driven>();
        step<order, driven>(loop.terms, loop.values);
        if constexpr (writes) store_scalar(target.next(), loop.values[order - 1]);
    };
    for (; round > 1 && first + round <= last; first += round) {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < round; ++k) take_step();
    }
    for (; first < last; ++first) take_step();
    loop.store(state);
}

/// Forward arrays get loops with about half the instructions. A step takes as long, since it waits
/// for the one before. But a short call can overlap with the code after it, and more is left for
/// another thread on the same core.
template <class T, std::size_t order>
void plain_loop(const Steps<T>& steps, std::size_t first, std::size_t last, T* state,
                Strided<T> x) {
    auto loop = plain_loop_of<T, order>;
    if constexpr (is_light<T, order>) {
        const bool driven = steps.driven;
        bool forward = true;
        for (std::size_t j = 0; j < order + driven; ++j) forward &= steps.arrays[j].stride == 1;
        if (forward && x.stride == 1)
            loop = driven ? plain_loop_of<T, order, true> : plain_loop_of<T, order, true, false>;
        if (forward && x.stride == 0)
            loop = driven ? plain_loop_of<T, order, true, true, false>
                          : plain_loop_of<T, order, true, false, false>;
    }
    loop(steps, first, last, state, x);
}

/// SerialLoops::checked for one case. Order 2 has a copy with no driving term, for Miller's method.
template <class T, std::size_t order, bool driven = true>
std::size_t checked_loop(const Steps<T>& steps, std::size_t first, std::size_t last, T* state,
                         Strided<T> x, Strided<std::int64_t> exponents, StateScale<T>& outer) {
    if constexpr (order == 2 && driven) {
        if (!steps.driven)
            return checked_loop<T, 2, false>(steps, first, last, state, x, exponents, outer);
    }
    StateScale<T> scale = outer;
    LoopRegisters<T, order> loop(steps, first, state);
    Cursor<T> target(x, first);
    Cursor<std::int64_t> exponent(exponents, first);
    for (loop.terms[order] = {}; first < last; ++first) {
        loop.template load_terms<driven>();
        const RealOf<T> driving = driven ? absolute_sum(loop.terms[order]) : 0;
        loop.terms[order] = loop.terms[order] * RealScalar<RealOf<T>>(scale.driving_factor);
        LoopRegisters<T, order> next = loop;
        step<order, driven>(next.terms, next.values);
        const RealOf<T> size = absolute_sum(next.values[order - 1]);
        const bool is_valid = !driven || driving <= scale.largest_driving;
        if (STRIPWISE_RARELY(!is_valid || !(size <= checked_size<T>) ||
                             size < 1 / checked_size<T>)) {
            if (!(is_valid && next.scale_down(scale)) && !loop.needs_no_scale(driving)) break;
        }
        loop = next;
        store_scalar(target.next(), loop.values[order - 1]);
        *exponent.next() = scale.exponent;
    }
    loop.store(state);
    outer = scale;
    return first;
}

template <class T, std::size_t order>
void compensated_loop(const Steps<T>& steps, std::size_t count, T* high, T* low) {
    LoopRegisters<T, order> loop(steps, 0, high), errors(steps, 0, low);
    for (std::size_t i = 0; i < count; ++i) {
        loop.template load_terms<true>();
        compensated_step<RealOf<T>, order, true>(loop.terms, loop.values, errors.values);
    }
    loop.store(high);
    errors.store(low);
}

template <class T>
void any_order_loop(const Strided<const T>* arrays, std::size_t order, std::size_t count,
                    T* window) {
    for (std::size_t i = 0; i < count; ++i) {
        Scalar<T> sum = load_scalar(&arrays[order][i]);
        for (std::size_t j = 0; j < order; ++j)
            sum = fma(load_scalar(&arrays[order - 1 - j][i]), load_scalar(window + i + j), sum);
        store_scalar(window + i + order, sum);
    }
}

template <class T>
void add_product(const T& a, const T& x, T& sum) {
    store_scalar(&sum, fma(load_scalar(&a), load_scalar(&x), load_scalar(&sum)));
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::recurrence
