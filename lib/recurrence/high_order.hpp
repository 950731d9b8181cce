#pragma once

#include <vector>

#include "recurrence/run.hpp"
#include "strips/affine/exact_step.hpp"

// Recurrences above highest_order, whose states do not fit in registers. They run as the loop, on a
// window of values in memory. Each coefficient has a Description of its own, as if it were of
// order 1.
namespace stripwise::detail::recurrence {

template <class T>
class HighOrderLoop {
public:
    HighOrderLoop(const OrderKRecurrence<T>& r, bool backward)
        : order_(r.order()), size_(r.size()), backward_(backward), window_(order_ + block) {
        const auto add = [&](const Coefficients<T>& c) {
            coefficients_.push_back(describe<T>({&c, 1}, nullptr, backward));
        };
        for (const Coefficients<T>& term : Access::terms(r)) add(term);
        if (Access::driving(r) != nullptr) add(*Access::driving(r));
        scratch_.resize(coefficients_.size());
        // A description with no driving term has the constant -0 in its place.
        arrays_.assign(order_ + 1, coefficients_[0].steps.arrays[1]);
    }

    /// The long form, with the rules of check_long_form.
    void find_all(std::span<const T> start, std::span<T> x) {
        check_length("x", x.size(), size_ + order_);
        for (std::size_t j = 0; j < order_; ++j) {
            if (coefficients_[j].overlaps(x))
                reject("x overlaps terms[", j, "]; only c may be overwritten");
        }
        std::ranges::copy(start, window_.begin());
        if (is_driven() && lies_within(coefficients_.back().memory_of(0), x, order_))
            move_driving_term(coefficients_.back(), 0, x.data() + (backward_ ? 0 : order_));
        const Strided<T> all = directed(x.data(), x.size(), backward_);
        for (std::size_t j = 0; j < order_; ++j) all[j] = window_[j];
        for (std::size_t first = 0; first < size_; first += block) {
            const std::size_t count = read(first);
            recurrence_kernels<T>().loops.any_order(arrays_.data(), order_, count, window_.data());
            for (std::size_t i = 0; i < count; ++i) all[first + order_ + i] = window_[order_ + i];
            std::copy_n(&window_[count], order_, window_.begin());
        }
    }

    /// The short form, with the bits that the loop would have if exponents had no bounds.
    std::vector<Scaled<T>> find_last(std::span<const T> start) {
        std::vector<Scaled<T>> state(order_);
        std::ranges::transform(start, state.begin(), [](T value) { return scaled(value); });
        for (std::size_t first = 0; first < size_; first += block) {
            const std::size_t count = read(first);
            if (try_plain(count, state)) continue;
            for (std::size_t i = 0; i < count; ++i) take_exact_step<T>(arrays_.data(), i, state);
        }
        const std::int64_t exponent = shared_exponent(state.data(), order_, is_driven());
        for (Scaled<T>& value : state)
            value = {times_power_of_two(value.mantissa, value.exponent - exponent), exponent};
        return state;
    }

private:
    /// The steps that run at once. Few enough seldom leave the range, and many enough repay the
    /// handling of exponents.
    static constexpr std::size_t block = 64;

    bool is_driven() const { return coefficients_.size() > order_; }

    /// Points arrays_ at the block of steps from `first` on, and returns their number.
    std::size_t read(std::size_t first) {
        const std::size_t count = std::min(block, size_ - first);
        for (std::size_t j = 0; j < coefficients_.size(); ++j) {
            const Description<T>& own = coefficients_[j];
            arrays_[j] = own.any_computed ? own.read({first, count}, scratch_[j]).arrays[0]
                                          : own.steps.arrays[0].from(first);
        }
        return count;
    }

    /// Takes a block under one exponent. Returns false, and does nothing, if it leaves the range.
    bool try_plain(std::size_t count, std::vector<Scaled<T>>& state) {
        const std::int64_t exponent =
            is_driven() ? 0 : usual_exponent<T>(exponent_range(state.data(), order_).second);
        take_range_flags();
        for (std::size_t j = 0; j < order_; ++j)
            window_[j] = times_power_of_two(state[j].mantissa, state[j].exponent - exponent);
        recurrence_kernels<T>().loops.any_order(arrays_.data(), order_, count, window_.data());
        if (take_range_flags().any()) return false;
        for (std::size_t j = 0; j < order_; ++j) state[j] = scaled(window_[count + j], exponent);
        return true;
    }

    std::size_t order_, size_;
    bool backward_;
    std::vector<Description<T>> coefficients_;  ///< The terms, and then the driving term if any.
    std::vector<Buffer<T>> scratch_;
    std::vector<Strided<const T>> arrays_;
    std::vector<T> window_;  ///< The state, and then the new values of a block.
};

}  // namespace stripwise::detail::recurrence
