#pragma once

#include "kernels/solve/staging.hpp"

// The partition method with partial pivoting, by selects in the lanes. Two equations are carried
// down each strip, so three compete for every pivot. Unlike a solve of the strip's own block, this
// meets a zero pivot only if the whole matrix is singular.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

template <class T>
class PivotedStrips {
    using Real = RealOf<T>;
    using V = Pack<Real>;
    using Number = Lanes<T>;

public:
    static BlockReport reduce(const SystemBlock<T>& block, BlockEquations<T>& equations) {
        PivotedStrips pass(block);
        pass.eliminate();
        pass.measure_amplification();
        for (std::size_t g = 0; g < groups<T>; ++g) {
            for (std::size_t k = 0; k < 2; ++k) {
                for (std::size_t j = 0; j < 5; ++j) {
                    const Number value = pass.carried_[g][k].entries[j];
                    store_lanes(equations[k][j] + g * lane_count<T>, value);
                    pass.report_.fault = add_fault(pass.report_.fault, value);
                }
            }
        }
        return LaneReport<T>::total(pass.report_);
    }

    static BlockReport finish(const SystemBlock<T>& block, const BlockJoints<T>& joints, T* x) {
        PivotedStrips pass(block);
        pass.eliminate();
        pass.substitute(joints);
        for (std::size_t first = 0; x != nullptr && first < block.rows; first += chunk_rows) {
            unstage<T>({x, 1, block.rhs.strip_step}, first, lesser(chunk_rows, block.rows - first),
                       strips<T>, pass.x_ + 1 + first);
        }
        return LaneReport<T>::total(pass.report_);
    }

private:
    /// The two unknowns at the strip's start, the next two to be eliminated, and the right side.
    enum Entry { before, first, here, next, rhs };
    struct Equation {
        Number entries[5];
    };
    /// With 1/pivot in place of entry `here`.
    struct PivotRow {
        Equation equation;
        Number beyond;
    };

    explicit PivotedStrips(const SystemBlock<T>& block) : block_(block) {}

    static STRIPWISE_INLINE void swap_where(Mask<Real> mask, Equation& a, Equation& b) {
        STRIPWISE_UNROLL
        for (std::size_t j = 0; j < 5; ++j) {
            const Number kept = a.entries[j];
            a.entries[j] = select(mask, b.entries[j], kept);
            b.entries[j] = select(mask, kept, b.entries[j]);
        }
    }

    /// Takes the pivot row out of an equation, and moves on one unknown.
    static STRIPWISE_INLINE Equation reduced(const Equation& equation, Number beyond,
                                             const PivotRow& pivot) {
        const Number *own = equation.entries, *other = pivot.equation.entries;
        const Number multiplier = own[here] * other[here];
        return {{fnma(multiplier, other[before], own[before]),
                 fnma(multiplier, other[first], own[first]),
                 fnma(multiplier, other[next], own[next]), fnma(multiplier, pivot.beyond, beyond),
                 fnma(multiplier, other[rhs], own[rhs])}};
    }

    [[gnu::noinline]] void eliminate() {
        const Number zero = from_real<T>(Real{0});
        const auto& s = staged_;
        for (std::size_t start = 0; start < block_.rows; start += chunk_rows) {
            const std::size_t end = lesser(start + chunk_rows, block_.rows);
            staged_.read(block_, start, end - start, start);
            measure(start, end);
            for (std::size_t g = 0; g < groups<T>; ++g) {
                Equation a, b;
                if (start == 0) {
                    a = {{s.lower[0][g], s.diagonal[0][g], s.upper[0][g], zero, s.rhs[0][g]}};
                    b = {{zero, s.lower[1][g], s.diagonal[1][g], s.upper[1][g], s.rhs[1][g]}};
                } else {
                    a = carried_[g][0];
                    b = carried_[g][1];
                }
                for (std::size_t i = start == 0 ? 2 : start; i < end; ++i) {
                    Equation fresh{{zero, zero, s.lower[i][g], s.diagonal[i][g], s.rhs[i][g]}};
                    const V size_a = magnitude(a.entries[here]),
                            size_b = magnitude(b.entries[here]);
                    const V size_fresh = magnitude(fresh.entries[here]);
                    const auto fresh_leads = size_fresh > max(size_a, size_b);
                    swap_where(size_b > size_a, a, b);
                    swap_where(fresh_leads, a, fresh);
                    a.entries[here] = reciprocal(a.entries[here]);
                    const PivotRow pivot =
                        pivots_[i - 1][g] = {a, select(fresh_leads, s.upper[i][g], zero)};
                    a = reduced(fresh, select(fresh_leads, zero, s.upper[i][g]), pivot);
                    b = reduced(b, zero, pivot);
                }
                carried_[g][0] = a;
                carried_[g][1] = b;
            }
        }
    }

    /// Back-substitutes a right side of ones. A singular matrix need not show in any one pivot.
    [[gnu::noinline]] void measure_amplification() {
        LaneRow<T> own = {}, after = {};
        V largest[groups<T>] = {};
        for (std::size_t i = block_.rows - 1; i-- > 1;) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                const auto& [equation, beyond] = pivots_[i][g];
                const Number x = fnma(equation.entries[next], own[g],
                                      fnma(beyond, after[g], from_real<T>(Real{1}))) *
                                 equation.entries[here];
                after[g] = own[g];
                own[g] = x;
                largest[g] = select(magnitude(x) > largest[g], magnitude(x), largest[g]);
            }
        }
        report_.amplification = max(largest[0], largest[groups<T> - 1]);
    }

    STRIPWISE_INLINE void measure(std::size_t start, std::size_t end) {
        V norm = report_.norm, source = report_.source, fault = report_.fault;
        for (std::size_t i = start; i < end; ++i) {
            for (std::size_t g = 0; g < groups<T>; ++g) {
                const V sum = magnitude(staged_.lower[i][g]) + magnitude(staged_.diagonal[i][g]) +
                              magnitude(staged_.upper[i][g]);
                norm = max(norm, sum);
                source = max_magnitude(source, staged_.rhs[i][g]);
            }
        }
        report_.norm = norm;
        report_.source = source;
        report_.fault = add_fault(fault, norm * Real{16});
    }

    /// Finds x, and the residual of every row.
    [[gnu::noinline]] void substitute(const BlockJoints<T>& joints) {
        const std::size_t rows = block_.rows;
        for (std::size_t k = 0; k < 4 * groups<T>; ++k) {
            const std::size_t j = k / groups<T>, g = k % groups<T>;
            x_[j < 2 ? j : rows - 2 + j][g] = load_lanes(joints[j] + g * lane_count<T>);
        }
        V solution = Real{0}, residual = Real{0}, fault = report_.fault;
        for (std::size_t i = rows; i-- > 0;) {
            STRIPWISE_UNROLL
            for (std::size_t g = 0; g < groups<T>; ++g) {
                // Unknown i is at x_[i + 1]. Row i also needs unknown i - 1.
                const Number own = x_[i + 1][g], after = x_[i + 2][g];
                if (i >= 2) {
                    const auto& [equation, beyond] = pivots_[i - 1][g];
                    const Number* entries = equation.entries;
                    const Number known = fnma(entries[first], x_[1][g],
                                              fnma(entries[before], x_[0][g], entries[rhs]));
                    x_[i][g] = fnma(entries[next], own, fnma(beyond, after, known)) * entries[here];
                }
                const Number miss = fnma(staged_.lower[i][g], x_[i][g],
                                         fnma(staged_.diagonal[i][g], own,
                                              fnma(staged_.upper[i][g], after, staged_.rhs[i][g])));
                residual = max_magnitude(residual, miss);
                solution = max_magnitude(solution, own);
                fault = add_fault(fault, miss);
            }
        }
        report_.solution = solution;
        report_.residual = residual;
        report_.fault = fault;
    }

    StagedSystem<T, longest_pivoted> staged_;
    PivotRow pivots_[longest_pivoted][groups<T>];
    LaneRow<T> x_[longest_pivoted + 2];
    Equation carried_[groups<T>][2];
    LaneReport<T> report_;
    const SystemBlock<T>& block_;
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
