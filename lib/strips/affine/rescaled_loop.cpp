// The rescaled loop, which takes over where the plain loop would leave the range of its type.
#include "strips/affine/exact_step.hpp"
#include "strips/affine/serial.hpp"

namespace stripwise::detail::affine {
namespace {

/// The plain loop as it would run if exponents had no bounds. It keeps an exponent for each value
/// of the state. While those are close, it puts the values under one exponent and lets the checked
/// kernel run. A step that the kernel refuses even then is taken with an exponent for every number.
template <class T>
class RescaledLoop {
public:
    RescaledLoop(const LoopState<T>& start, std::size_t order) : order_(order) {
        for (std::size_t j = 0; j < order; ++j)
            values_[j] = scaled(start.values[j], start.exponent);
    }

    /// Takes `count` steps. New value i is x[i]·2^exponents[i].
    STRIPWISE_NOINLINE void run(const Steps<T>& steps, std::size_t count, Strided<T> x,
                                Strided<std::int64_t> exponents) {
        for (std::size_t first = 0; first < count;) {
            const std::size_t next = run_kernel(steps, first, count, x, exponents);
            if (next == first) {
                take_exact_step<T>(steps.arrays, first, {values_, order_});
                x[first] = values_[order_ - 1].mantissa;
                exponents[first] = values_[order_ - 1].exponent;
            }
            first = std::max(next, first + 1);
        }
    }

    LoopState<T> result(bool driven) const { return with_one_exponent(values_, order_, driven); }

private:
    using Real = RealOf<T>;

    /// The driving factor is 2^-exponent if that is a normal number. Otherwise the driving term is
    /// dropped, which is allowed while it is below eps² of any value that the checked kernel
    /// accepts.
    static StateScale<T> scale_of(std::int64_t exponent, bool driven) {
        using Limits = std::numeric_limits<Real>;
        if (driven && std::abs(exponent) <= Limits::max_exponent - 2)
            return {exponent, times_power_of_two(Real{1}, -exponent), Limits::infinity()};
        const Real negligible = epsilon<T> * epsilon<T> / checked_size<T>;
        return {exponent, 0, times_power_of_two(negligible, exponent)};
    }

    /// Runs the checked kernel, if the values can share an exponent. Returns the step it stopped
    /// at.
    std::size_t run_kernel(const Steps<T>& steps, std::size_t first, std::size_t last, Strided<T> x,
                           Strided<std::int64_t> exponents) {
        const auto [lowest, highest] = exponent_range(values_, order_);
        const std::int64_t exponent = usual_exponent<T>(highest);
        if (lowest - exponent < binary_exponent(least_exact<T>)) return first;
        T state[highest_order];
        for (std::size_t j = 0; j < order_; ++j)
            state[j] = times_power_of_two(values_[j].mantissa, values_[j].exponent - exponent);
        StateScale<T> scale = scale_of(exponent, steps.driven);
        last = recurrence_kernels<T>().loops.checked[order_ - 1](steps, first, last, state, x,
                                                                 exponents, scale);
        for (std::size_t j = 0; j < order_; ++j) values_[j] = scaled(state[j], scale.exponent);
        return last;
    }

    std::size_t order_;
    Scaled<T> values_[highest_order];
};

}  // namespace

template <class T>
void rescaled_loop(const Description<T>& r, std::size_t count, LoopState<T>& state, Strided<T> x,
                   Strided<std::int64_t> exponents) {
    Scaled<T> unused;
    const bool writes = x.data != nullptr;
    if (!writes) x = {&unused.mantissa, 0};
    if (!writes) exponents = {&unused.exponent, 0};
    RescaledLoop<T> loop(state, r.order());
    for_each_segment(r, count, [&](const Steps<T>& steps, std::size_t first, std::size_t length) {
        loop.run(steps, length, x.from(first), exponents.from(first));
        return true;
    });
    if (!writes) state = loop.result(r.driven());
}

#define STRIPWISE_INSTANTIATE(T)                                                               \
    template void rescaled_loop(const Description<T>&, std::size_t, LoopState<T>&, Strided<T>, \
                                Strided<std::int64_t>);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail::affine
