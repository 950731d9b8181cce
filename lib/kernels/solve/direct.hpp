#pragma once

#include "kernels/solve/staging.hpp"

// The partition method without pivots. The paper's three solutions of a strip are pinned at its
// two ends here, so that none can run away: x = own - left·(x before) - right·(x after).
//
// Reducing and finishing compute them with the same operations, so the strips meet to the last
// bit, and the backward error is a few eps times the square of the report's growth.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

inline constexpr std::size_t longest_direct = 248;

template <class T>
class DirectStrips {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    using Number = Lanes<T>;

public:
    static BlockReport reduce(const SystemBlock<T>& block, bool kept, T* factors,
                              BlockEquations<T>& equations) {
        DirectStrips pass(block, factors);
        const auto put = [&](std::size_t equation, std::size_t column, const LaneRow<T>& values) {
            for (std::size_t g = 0; g < groups<T>; ++g)
                store_lanes(equations[equation][column] + g * lane_count<T>, values[g]);
        };
        kept ? pass.template eliminate<true>() : pass.template eliminate<false>();
        pass.substitute_own();
        const std::size_t last = block.rows - 1;
        put(0, 4, pass.own_[0]);
        put(1, 4, pass.own_[last]);
        if (kept) return LaneReport<T>::total(pass.report_);

        LaneRow<T> zero = {}, one;
        for (Number& value : one) value = from_real<T>(Real{1});
        pass.measure_amplification();
        const std::size_t left_rows = pass.find_left();
        put(0, 0, pass.basis_[0]);
        put(1, 0, left_rows == block.rows ? pass.basis_[last] : zero);
        const std::size_t right_from = pass.find_right();
        put(0, 3, right_from == 0 ? pass.basis_[0] : zero);
        put(1, 3, pass.basis_[last]);
        for (std::size_t k = 0; k < 4; ++k) put(k / 2, 1 + k % 2, k % 3 == 0 ? one : zero);
        return LaneReport<T>::total(pass.report_);
    }

    static void finish(const SystemBlock<T>& block, const T* factors, const BlockJoints<T>& joints,
                       Table2D<T> x) {
        DirectStrips pass(block, const_cast<T*>(factors));  // kept factors are only read
        factors != nullptr ? pass.template eliminate<true>() : pass.template eliminate<false>();
        pass.substitute_own();
        pass.subtract_basis(0, pass.find_left(), joints[0]);
        pass.subtract_basis(pass.find_right(), block.rows, joints[3]);
        for (std::size_t first = 0; first < block.rows; first += chunk_rows) {
            unstage<T>(x, first, lesser(chunk_rows, block.rows - first), strips<T>,
                       pass.own_ + first);
        }
    }

private:
    DirectStrips(const SystemBlock<T>& block, T* kept)
        : block_(block),
          ratios_(kept != nullptr ? reinterpret_cast<LaneRow<T>*>(kept) : own_factors_),
          multipliers_(ratios_ + block.rows),
          inverses_(kept != nullptr ? multipliers_ + block.rows : nullptr) {}

    /// A basis this small cannot matter. Cutting it off saves the work, and keeps it from going
    /// subnormal.
    static STRIPWISE_INLINE bool has_faded(LaneRow<T>& basis) {
        bool faded = true;
        STRIPWISE_UNROLL
        for (std::size_t g = 0; g < groups<T>; ++g) {
            const auto faint = magnitude(basis[g]) < epsilon<T> * epsilon<T>;
            basis[g] = select(faint, Number{}, basis[g]);
            faded = faded && all(faint);
        }
        return faded;
    }

    /// Row i becomes x[i] + ratio·x[i+1] = rhs·inverse - multiplier·(what row i - 1 became).
    template <bool kept>
    [[gnu::noinline]] void eliminate() {
        LaneRow<T>*const ratios = ratios_, *const multipliers = multipliers_,
                         *const inverses = inverses_;
        StagedSystem<T, chunk_rows> staged;
        LaneRow<T> ratio = {}, own = {};
        V largest_pivot = Real{0};
        for (std::size_t first = 0, length = block_.rows; first < length; first += chunk_rows) {
            const std::size_t rows = lesser(chunk_rows, length - first);
            if constexpr (kept) {
                stage<T>(block_.rhs, first, rows, strips<T>, staged.rhs);
            } else {
                staged.read(block_, first, rows, 0);
            }
            for (std::size_t i = 0, row = first; i < rows; ++i, ++row) {
                STRIPWISE_UNROLL
                for (std::size_t g = 0; g < groups<T>; ++g) {
                    Number inverse, multiplier;
                    if constexpr (kept) {
                        inverse = inverses[row][g];
                        multiplier = multipliers[row][g];
                    } else {
                        const Number pivot =
                            fnma(staged.lower[i][g], ratio[g], staged.diagonal[i][g]);
                        inverse = reciprocal(pivot);
                        ratios[row][g] = ratio[g] = staged.upper[i][g] * inverse;
                        multipliers[row][g] = multiplier = staged.lower[i][g] * inverse;
                        if (inverses != nullptr) inverses[row][g] = inverse;
                        largest_pivot = max_magnitude(largest_pivot, pivot);
                    }
                    own_[row][g] = own[g] = fnma(multiplier, own[g], staged.rhs[i][g] * inverse);
                }
            }
        }
        // The inverse of a pivot near overflow is zero or subnormal, and would pass unnoticed.
        report_.fault = add_fault(report_.fault, largest_pivot * Real{16});
    }

    /// Back-substitutes the first `rows` rows of a solution in place. Returns its largest
    /// magnitude.
    [[gnu::noinline]] V substitute(LaneRow<T>* solution, std::size_t rows) {
        const LaneRow<T>* ratios = ratios_;
        LaneRow<T> x = {};
        V largest[groups<T>] = {};
        for (std::size_t row = rows; row-- > 0;) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                solution[row][g] = x[g] = fnma(ratios[row][g], x[g], solution[row][g]);
                largest[g] = max_magnitude(largest[g], x[g]);
            }
        }
        for (const Number& first : solution[0]) report_.fault = add_fault(report_.fault, first);
        return max(largest[0], largest[groups<T> - 1]);
    }

    void substitute_own() { report_.solution = substitute(own_, block_.rows); }

    /// Puts the left basis in the first rows of basis_, and returns how many.
    [[gnu::noinline]] std::size_t find_left() {
        const LaneRow<T>* multipliers = multipliers_;
        LaneRow<T> left;
        for (Number& value : left) value = from_real<T>(Real{-1});
        std::size_t row = 0;
        while (row < block_.rows && !has_faded(left)) {
            for (const std::size_t last = lesser(row + chunk_rows, block_.rows); row < last;
                 ++row) {
                STRIPWISE_UNROLL
                for (std::size_t g = 0; g < groups<T>; ++g)
                    basis_[row][g] = left[g] = -(multipliers[row][g] * left[g]);
            }
        }
        report_.growth = max(report_.growth, substitute(basis_, row));
        return row;
    }

    /// Puts the right basis in the last rows of basis_, and returns the first of them.
    [[gnu::noinline]] std::size_t find_right() {
        const LaneRow<T>* ratios = ratios_;
        LaneRow<T> right;
        for (Number& value : right) value = from_real<T>(Real{-1});
        V growth = report_.growth;
        std::size_t row = block_.rows;
        while (row > 0 && !has_faded(right)) {
            for (const std::size_t first = row - lesser(chunk_rows, row); row > first;) {
                --row;
                STRIPWISE_UNROLL
                for (std::size_t g = 0; g < groups<T>; ++g) {
                    basis_[row][g] = right[g] = -(ratios[row][g] * right[g]);
                    growth = max_magnitude(growth, right[g]);
                }
            }
        }
        report_.growth = growth;
        return row;
    }

    /// The largest products of consecutive multipliers, and of consecutive ratios.
    [[gnu::noinline]] void measure_amplification() {
        const LaneRow<T>*ratios = ratios_, *multipliers = multipliers_;
        V largest_ratio = Real{0}, largest_multiplier = Real{0};
        for (std::size_t row = 0, rows = block_.rows; row < rows; ++row) {
            largest_ratio = max(largest_ratio, max_magnitude(magnitude(ratios[row][0]),
                                                             ratios[row][groups<T> - 1]));
            largest_multiplier =
                max(largest_multiplier,
                    max_magnitude(magnitude(multipliers[row][0]), multipliers[row][groups<T> - 1]));
        }
        report_.growth = largest_ratio;
        report_.amplification = Real{1};
        if (all(max(largest_ratio, largest_multiplier) <= Real{1})) return;
        for (std::size_t k = 0; k < 2 * groups<T>; ++k) {
            V product = Real{1};
            for (std::size_t row = 0; row < block_.rows; ++row) {
                product =
                    max(product * magnitude((k % 2 == 0 ? ratios : multipliers)[row][k / 2]), V(1));
                report_.amplification =
                    select(product > report_.amplification, product, report_.amplification);
            }
        }
    }

    [[gnu::noinline]] void subtract_basis(std::size_t first, std::size_t last, const T* joints) {
        for (std::size_t g = 0; g < groups<T>; ++g) {
            const Number joint = load_lanes(joints + g * lane_count<T>);
            for (std::size_t row = first; row < last; ++row)
                own_[row][g] = fnma(basis_[row][g], joint, own_[row][g]);
        }
    }

    LaneRow<T> own_[longest_direct], basis_[longest_direct], own_factors_[2 * longest_direct];
    LaneReport<T> report_;
    const SystemBlock<T>& block_;
    LaneRow<T>*ratios_, *multipliers_, *inverses_;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
