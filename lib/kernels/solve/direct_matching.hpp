#pragma once

#include "kernels/solve/staging.hpp"

namespace stripwise::detail::STRIPWISE_TARGET::solve {

/// An unknown as own - left·(x before) - right·(x after), for a strip or for a whole block.
template <class Number>
struct Combination {
    Number own, left, right;

    STRIPWISE_INLINE Number at(Number before, Number after) const {
        return fnma(right, after, fnma(left, before, own));
    }
};

/// The scalar matching step within a block of direct strips. It makes them one longer strip.
template <class T>
class DirectMatching {
    using Real = RealOf<T>;
    using Size = One<Real>;
    using Number = Single<T>;

public:
    /// Each strip's first and last unknown: by its own neighbours before join(), and then by the
    /// block's.
    Combination<Number> first[strips<T>], last[strips<T>];
    Size growth = Real{0}, amplification = Real{1};

    [[gnu::noinline]] void join(std::size_t count) {
        const Number zero{}, one = zero - Size(-1);
        // Downwards, "right" stands for the first unknown of the next strip.
        Size inverse_size = Real{1}, downwards = Real{1}, upwards = Real{1}, largest = Real{1};
        for (std::size_t s = 1; s < count; ++s) {
            const auto& before = last[s - 1];
            const Number inverse = reciprocal(fnma(first[s].left, before.right, one));
            first[s] = {fnma(first[s].left, before.own, first[s].own) * inverse,
                        -(first[s].left * before.left) * inverse, first[s].right * inverse};
            const Combination<Number> entering = through(before, first[s]);
            const Number weight = last[s].left;
            last[s] = {fnma(weight, entering.own, last[s].own), -(weight * entering.left),
                       fnma(weight, entering.right, last[s].right)};
            growth = max_magnitude(max_magnitude(growth, first[s].right), last[s].right);
            inverse_size = max_magnitude(inverse_size, inverse);
            downwards = max(downwards * magnitude(weight * inverse), Size(1));
            upwards = max(upwards * magnitude(first[s].right), Size(1));
            largest = max(largest, max(downwards, upwards));
        }
        amplification = inverse_size * largest;
        for (std::size_t s = count - 1; s-- > 0;) {
            for (std::size_t k = 0; k < 2; ++k) {
                Combination<Number>* end = k == 0 ? &first[s] : &last[s];
                *end = through(*end, first[s + 1]);
                growth = max_magnitude(max_magnitude(growth, end->left), end->right);
            }
        }
        growth = max_magnitude(growth, last[count - 1].left);
    }

private:
    /// Puts `next` in for the unknown on the right.
    static STRIPWISE_INLINE Combination<Number> through(const Combination<Number>& own,
                                                        const Combination<Number>& next) {
        return {fnma(own.right, next.own, own.own), fnma(own.right, next.left, own.left),
                -(own.right * next.right)};
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
