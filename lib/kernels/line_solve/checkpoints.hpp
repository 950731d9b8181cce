#pragma once

#include "kernels/line_solve/substitution.hpp"

// Real open lines that lie side by side and share their factors, as in an ADI step with constant
// coefficients. Forward substitution gives a y for each row (kernels/solve/rows.hpp). It is so
// light that storing every y would double the traffic to the cache. So it keeps only a
// *checkpoint*: the last y of each group of rows. Back substitution finds a group's y again, with
// the same bits, and writes x.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// The two passes over one half of a panel. The checkpoint of group g is in row g of
/// PanelWork::values, counted from the half's own end of the line.
template <class T>
class CheckpointedHalf {
public:
    using V = Pack<T>;

    STRIPWISE_INLINE CheckpointedHalf(const PanelWork<T, T>& work, Half half,
                                      const LineFactors<const T>& factors,
                                      const Strided2D<const T>& rhs)
        : count_(work.count),
          half_(half),
          behinds_(half.behind(work.matrices), 0, nullptr),
          inverses_(own_rows(factors.inverses)),
          ratios_(own_rows(factors.ratios)),
          rhs_(own_rows(rhs)),
          checkpoints_(half.of(work.values)),
          whole_groups_(static_cast<std::ptrdiff_t>(half.rows / group_rows)),
          groups_(whole_groups_ + static_cast<std::ptrdiff_t>(half.rows % group_rows)) {}

    /// Forward substitution from the boundary value. Returns the sum of the squares of the y.
    STRIPWISE_NOINLINE V inwards() const {
        const RegisterOrder<T> order(count_, rhs_.pitch);
        V squares[group_rows] = {};
        const auto take = [&]<std::size_t rows>(std::ptrdiff_t g,
                                                const Group<rows>& group) STRIPWISE_INLINE_LAMBDA {
            const PanelRow<T> before = checkpoints_[g - 1], after = checkpoints_[g];
            const auto on_register = [&](std::ptrdiff_t s, const auto& lanes)
                                         STRIPWISE_INLINE_LAMBDA {
                                             V y[rows];
                                             group.find_ys(before[s], s, lanes, y);
                                             unroll<rows>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                                                 squares[k] = fma(y[k], y[k], squares[k]);
                                             });
                                             after.store(s, y[rows - 1]);
                                         };
            order.for_each_register(on_register);
        };
        for (std::ptrdiff_t g = 0; g < groups_; ++g) with_group(g, take);
        V sum = 0;
        unroll<group_rows>([&](auto k) STRIPWISE_INLINE_LAMBDA { sum = sum + squares[k]; });
        return sum;
    }

    /// The y of the row beside the middle one.
    STRIPWISE_INLINE PanelRow<T> last_y() const { return checkpoints_[groups_ - 1]; }

    /// Back substitution from the unknowns of the middle row. It writes x, and replaces each
    /// checkpoint by the unknown of its group's first row.
    STRIPWISE_NOINLINE void outwards(PanelRow<T> middle, const Strided2D<T>& x) const {
        const RegisterOrder<T> order(count_, -rhs_.pitch);
        const PanelRows<T> xs = own_rows(x);
        const auto take = [&]<std::size_t rows>(std::ptrdiff_t g,
                                                const Group<rows>& group) STRIPWISE_INLINE_LAMBDA {
            const PanelRows<T> own = xs.from_row(group.first);
            const PanelRow<T> before = checkpoints_[g - 1], first = checkpoints_[g],
                              after = g + 1 == groups_ ? middle : checkpoints_[g + 1];
            V ratios[rows];
            unroll<rows>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                ratios[k] = *ratios_[group.first + k].data;
            });
            order.for_each_register(
                [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                    V y[rows], value = after[s];
                    group.find_ys(before[s], s, lanes, y);
                    unroll<rows>([&](auto back) STRIPWISE_INLINE_LAMBDA {
                        constexpr std::ptrdiff_t k = rows - 1 - back;
                        own[k].store(s, lanes, value = fnma(ratios[k], value, y[k]));
                    });
                    first.store(s, value);
                });
        };
        for (std::ptrdiff_t g = groups_; g-- > 0;) with_group(g, take);
    }

private:
    /// The factors of more rows would not stay in 16 registers.
    static constexpr std::size_t group_rows = 4;

    /// The right-hand sides and forward steps of `rows` rows, from row `first` of the half on.
    template <std::size_t rows>
    struct Group {
        STRIPWISE_INLINE Group(const CheckpointedHalf& half, std::ptrdiff_t i)
            : first(i), rhs(half.rhs_.from_row(i)) {
            unroll<rows>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                const V inverse = *half.inverses_[i + k].data;
                steps[k] = {inverse, half.behinds_[i + k].value * inverse, {}, {}};
            });
        }

        /// Writes the y of each row, for the register whose first line is s.
        template <class Which>
        STRIPWISE_INLINE void find_ys(V y, std::ptrdiff_t s, const Which& lanes, V* ys) const {
            unroll<rows>([&](auto k) STRIPWISE_INLINE_LAMBDA {
                ys[k] = y = steps[k].y(rhs[k](s, lanes), y);
            });
        }

        std::ptrdiff_t first;
        PanelRows<T> rhs;
        Step<V> steps[rows];
    };

    /// Calls take(g, group g). Each row after the whole groups is a group by itself.
    template <class Take>
    STRIPWISE_INLINE void with_group(std::ptrdiff_t g, const Take& take) const {
        constexpr auto rows = std::ptrdiff_t{group_rows};
        if (g < whole_groups_) {
            take(g, Group<group_rows>(*this, g * rows));
        } else {
            take(g, Group<1>(*this, whole_groups_ * rows + (g - whole_groups_)));
        }
    }

    template <class Entry>
    STRIPWISE_INLINE PanelRows<T> own_rows(const Strided2D<Entry>& lines) const {
        return half_.of(PanelRows<T>{const_cast<T*>(lines.data), lines.row_stride});
    }

    std::size_t count_;
    Half half_;
    SharedRows<T> behinds_;
    PanelRows<T> inverses_, ratios_;  ///< One number in each row.
    PanelRows<T> rhs_, checkpoints_;
    std::ptrdiff_t whole_groups_, groups_;
};

/// Solves all lines of a panel, from boundary values of zero in the workspace. If a solution might
/// not be finite, it returns false, and has not written to x.
template <class T>
STRIPWISE_NOINLINE bool substitute_by_checkpoints(const PanelWork<T, T>& work,
                                                  const LineFactors<const T>& factors,
                                                  const LineSides<T>& sides) {
    using V = Pack<T>;
    const CheckpointedHalf<T> top(work, work.half(false), factors, sides.rhs),
        bottom(work, work.half(true), factors, sides.rhs);
    V squares = top.inwards();
    squares = squares + bottom.inwards();

    const auto at_middle = [&](const BoundedLines<T>& lines) STRIPWISE_INLINE_LAMBDA {
        return SharedRows<T>(lines, 0, nullptr)[work.middle].value;
    };
    const V inverse = *factors.inverses.at(work.middle);
    const Step<V> step{inverse,
                       at_middle(lower_of(work.matrices)) * inverse,
                       at_middle(upper_of(work.matrices)) * inverse,
                       {}};
    const PanelRow<T> middle = work.values[work.middle], above = top.last_y(),
                      below = bottom.last_y();
    const T* const rhs = sides.rhs.at(work.middle);
    const RegisterOrder<T> order(work.count, 0);
    order.for_each_register([&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
        const V x = step.middle_unknown(lanes.load(rhs + s), above[s], below[s]);
        middle.store(s, x);
        squares = fma(x, x, squares);
    });

    if (!cannot_overflow(squares, factors.gain)) return false;
    if (sides.x.data == nullptr) return true;
    T* const x = sides.x.at(work.middle);
    order.for_each_register([&](std::ptrdiff_t s, const auto& lanes)
                                STRIPWISE_INLINE_LAMBDA { lanes.store(x + s, middle[s]); });
    bottom.outwards(middle, sides.x);
    top.outwards(middle, sides.x);
    return true;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
