#pragma once

#include "kernels/line_solve/pivot_tests.hpp"

// A look at the entries of some real open lines that can show that no solve of them will fail. It
// neither divides nor transposes, so it costs far less than a dry run.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// A bound on the solutions, from the least margin of dominance of the rows that it has taken.
template <class T>
class SolutionBound {
public:
    using V = Pack<T>;

    /// Takes `count` rows whose entries lie end to end. `lower` or `upper` may be null for zeros.
    STRIPWISE_INLINE void take(const T* lower, const T* diagonal, const T* upper, const T* rhs,
                               std::size_t count) {
        RegisterOrder<T>(count, 0).for_each_register(
            [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                take({lower == nullptr ? V(0) : lanes.load(lower + s), lanes.load(diagonal + s),
                      upper == nullptr ? V(0) : lanes.load(upper + s), lanes.load(rhs + s)});
            });
    }

    STRIPWISE_INLINE void take(const Row<V>& row) {
        const V margin = dominance_margin<T>(row);
        least_margin_ = min(least_margin_, margin);
        squares_[0] = fma(row.diagonal, row.diagonal, squares_[0]);
        squares_[1] = fma(row.rhs, row.rhs, fma(margin, V(0), squares_[1]));
    }

    /// With every row dominant by μ, no |x| exceeds max|rhs| / μ, and no |y| twice that. The limit
    /// leaves room for the sums of squares in DominanceTest.
    STRIPWISE_INLINE bool passes() const {
        constexpr T limit = sizeof(T) == sizeof(float) ? 0x1p80F : T(0x1p800);
        const T margin = lane_min(least_margin_);
        return margin > 0 && 1 + lane_sum(squares_[0] + squares_[1]) < limit * margin * margin;
    }

private:
    V least_margin_ = T{1}, squares_[2] = {T{0}, T{0}};
};

/// LineMatrixKernels::cannot_fail.
template <class T>
bool cannot_fail(const LineMatrices<T>& m, const Strided2D<const T>& rhs, std::size_t count) {
    const std::size_t last = m.rows - 1;
    SolutionBound<T> bound;
    for (std::size_t i = 0; i <= last && rhs.lane_stride == 1; ++i)
        bound.take(i == 0 ? nullptr : m.lower.at(i), m.diagonal.at(i),
                   i == last ? nullptr : m.upper.at(i), rhs.at(i), count);
    for (std::size_t s = 0; s < count && rhs.lane_stride != 1; ++s) {
        bound.take({T{0}, *m.diagonal.at(0, s), *m.upper.at(0, s), *rhs.at(0, s)});
        bound.take(m.lower.at(1, s), m.diagonal.at(1, s), m.upper.at(1, s), rhs.at(1, s), last - 1);
        bound.take({*m.lower.at(last, s), *m.diagonal.at(last, s), T{0}, *rhs.at(last, s)});
        if (s == 0 && !bound.passes()) return false;
    }
    return bound.passes();
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
