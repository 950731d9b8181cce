#pragma once

#include "kernels/line_solve/substitution.hpp"

// Rings, which are periodic lines. Without its last row a ring is an open line, whose two boundary
// values are the last unknown, the *border*. So the border is found first, from a Schur complement
// of one row. The other rows are then solved afresh from it, which is as stable as any open line.
// Unless a pivot grows, only the last row can have a large residual, and that is measured.
//
// Elimination turns row i of a half into x[i] + ratio·x[i+1] = y + spike·border. The half's first
// unknown is the sum of those right sides, each times the product of -ratio over the rows before
// it. With the last row's entry for that unknown, over its diagonal entry, that is a row's
// *weight*.
//
// Stored weights are those of the right-hand side itself: the border is Σ weights[i]·rhs[i] over
// all rows, divided by weight_scale.
namespace stripwise::detail::STRIPWISE_TARGET::line_solve {

/// Weights and spikes decay, and are dropped before they become subnormal, which is slow. Weights
/// are held times this scale, so that what they then drop is below the range of the type.
template <class T>
inline constexpr RealOf<T> weight_scale = sizeof(RealOf<T>) == sizeof(float) ? 0x1p40F
                                                                             : RealOf<T>(0x1p128);

template <class T>
STRIPWISE_INLINE Lanes<T> unless_decayed(Lanes<T> value) {
    constexpr RealOf<T> least = std::numeric_limits<RealOf<T>>::min() * 0x1p14F;
    return select(magnitude(value) < least, Lanes<T>{}, value);
}

/// Calls visit(parts...) on these values, or on their real and then their imaginary parts if T is
/// real and they are not.
template <class T, class Visit, class First, class... Rest>
STRIPWISE_INLINE void for_each_part(const Visit& visit, First&& first, Rest&&... rest) {
    if constexpr (sizeof(First) == sizeof(Lanes<T>)) {
        visit(first, rest...);
    } else {
        visit(first.re, rest.re...);
        visit(first.im, rest.im...);
    }
}

/// The last row of each ring of a panel, in lane order.
template <class T, class Value>
class LastRows {
public:
    STRIPWISE_NOINLINE LastRows(const PanelWork<T, Value>& work, const Strided2D<const Value>& rhs)
        : entries_(work.matrix_room), rhs_(work.rhs_room[0]) {
        const Strided2D<const T> arrays[3] = {work.matrices.lower, work.matrices.diagonal,
                                              work.matrices.upper};
        for (std::ptrdiff_t k = 0; k < 3; ++k)
            to_lane_order<T>(arrays[k].from_row(work.inner), 1, panel_of<T>(work.count),
                             entries_.from_row(first + k).registers());
        to_lane_order<Value>(rhs.from_row(work.inner), 1, panel_of<Value>(work.count),
                             work.rhs_room.registers());
    }

    STRIPWISE_INLINE Row<Lanes<T>> row(std::ptrdiff_t s) const {
        return {entries_[first][s], entries_[first + 1][s], entries_[first + 2][s], {}};
    }
    STRIPWISE_INLINE Lanes<Value> rhs(std::ptrdiff_t s) const { return rhs_[s]; }

private:
    /// They lie in room 1, which back substitution does not use.
    static constexpr auto first = std::ptrdiff_t{PanelReader<T>::room_rows};

    PanelRows<T> entries_;
    PanelRow<Value> rhs_;
};

/// One register of rings after their elimination, with its multipliers, ratios and values.
template <class T, class Value>
class RingRegister {
public:
    using Number = Lanes<T>;
    using Real = RealOf<T>;
    using Size = Pack<Real>;

    STRIPWISE_INLINE RingRegister(const PanelWork<T, Value>& work, std::ptrdiff_t s,
                                  const Row<Number>& last)
        : multipliers_{work.multipliers.data + s, work.multipliers.pitch},
          ratios_{work.ratios.data + s, work.ratios.pitch},
          values_{work.values.data + s, work.values.pitch},
          middle_(work.middle),
          inner_(static_cast<std::ptrdiff_t>(work.inner)),
          scale_(reciprocal(last.diagonal) * Size(weight_scale<T>)),
          first_weights_{last.upper * scale_, last.lower * scale_},
          fault_(add_pivot_fault(Size(0), magnitude(last.diagonal))) {}

    /// The last row, with the other unknowns eliminated, is pivot·border = rhs. Both are scaled.
    struct Reduced {
        Number pivot;
        Lanes<Value> rhs;
    };

    /// The values must be rhs / pivot, unless only the pivot is wanted.
    STRIPWISE_NOINLINE Reduced reduce(Lanes<Value> last_rhs) const {
        Number weights[2] = {first_weights_[0], first_weights_[1]},
               spikes[2] = {from_real<T>(Real{1}), from_real<T>(Real{1})},
               pivots[2] = {from_real<T>(weight_scale<T>), {}};
        Lanes<Value> ys[2] = {}, sums[2] = {last_rhs * scale_, {}};
        inwards([&](auto h, std::ptrdiff_t i, bool drops) STRIPWISE_INLINE_LAMBDA {
            const Number multiplier = multipliers_[i][0];
            ys[h] = fnma(multiplier, ys[h], values_[i][0]);
            spikes[h] = fnma(multiplier, spikes[h], Number{});
            sums[h] = fnma(weights[h], ys[h], sums[h]);
            pivots[h] = fma(weights[h], spikes[h], pivots[h]);
            weights[h] = fnma(ratios_[i][0], weights[h], Number{});
            if (!drops) return;
            weights[h] = unless_decayed<T>(weights[h]);
            spikes[h] = unless_decayed<T>(spikes[h]);
        });
        const Number weight = weights[0] + weights[1];
        return {fma(weight, at_middle(Number{}, spikes), pivots[0] + pivots[1]),
                fnma(weight, at_middle(values_[middle_][0], ys), sums[0] + sums[1])};
    }

    /// The lanes in which the reduced pivot cannot be zero in exact arithmetic. It is a sum of
    /// terms weight·spike. Each factor of a term, and their summation, has a relative error below
    /// 1.5 times the sum of the pivots' running bounds. The floor that is added to the bounds on
    /// the factors covers what unless_decayed and underflow may have dropped.
    STRIPWISE_NOINLINE Mask<Real> is_nonsingular(Number pivot, Size middle_error) const {
        const Size floor = epsilon<T> * epsilon<T>, scale = weight_scale<T>;
        const auto size = [](Number x) STRIPWISE_INLINE_LAMBDA { return modulus_bound(x); };
        Size weights[2], spikes[2] = {1, 1}, terms = 1;
        Number before[2] = {};
        PivotError<T, Size> errors[2];
        for (std::size_t h = 0; h < 2; ++h)
            weights[h] = size(first_weights_[h] * Size(1 / weight_scale<T>)) + floor;
        inwards([&](auto h, std::ptrdiff_t i, bool) STRIPWISE_INLINE_LAMBDA {
            errors[h].take(size(multipliers_[i][0] * before[h]));
            before[h] = ratios_[i][0];
            spikes[h] = fma(size(multipliers_[i][0]), spikes[h], floor);
            terms = fma(weights[h], spikes[h], terms);
            weights[h] = fma(size(before[h]), weights[h], floor);
        });
        terms =
            fma(weights[0] + weights[1],
                size(multipliers_[middle_][0]) * spikes[0] + size(ratios_[middle_][0]) * spikes[1],
                terms);
        const Size total = errors[0].total + errors[1].total + middle_error + step_error<T>;
        return Size(8) * total * terms * scale + fault_ < magnitude(pivot);
    }

    /// The lanes whose reduced pivot is not zero or NaN, and whose last row could be scaled.
    STRIPWISE_INLINE Mask<Real> can_divide(Number pivot) const { return fault_ < magnitude(pivot); }

    /// Turns values that are rhs / pivot into the y for this border, and solves the middle row.
    STRIPWISE_INLINE void substitute_from(Lanes<Value> border) const {
        Lanes<Value> ys[2] = {border, border};
        inwards([&](auto h, std::ptrdiff_t i, bool) STRIPWISE_INLINE_LAMBDA {
            values_[i].store(0, ys[h] = fnma(multipliers_[i][0], ys[h], values_[i][0]));
        });
        values_[middle_].store(0, at_middle(values_[middle_][0], ys));
        values_[inner_].store(0, border);
    }

    /// Turns values that are inverse pivots into the stored weights, by a transposed solve. It
    /// overwrites the ratios. `factor` is weight_scale over the reduced pivot.
    STRIPWISE_INLINE void make_weights(Number factor) const {
        Number weights[2] = {first_weights_[0], first_weights_[1]};
        inwards([&](auto h, std::ptrdiff_t i, bool) STRIPWISE_INLINE_LAMBDA {
            const Number own = weights[h];
            weights[h] = unless_decayed<T>(fnma(ratios_[i][0], own, Number{}));
            ratios_[i].store(0, own);
        });
        const auto store = [&](std::ptrdiff_t i, Number sum) STRIPWISE_INLINE_LAMBDA {
            values_[i].store(0, unless_decayed<T>(-(sum * values_[i][0] * factor)));
        };
        for (const std::ptrdiff_t away : {-1, 1}) {
            Number sum = weights[0] + weights[1],
                   coupling = away < 0 ? multipliers_[middle_][0] : ratios_[middle_][0];
            for (std::ptrdiff_t i = middle_ + away; i >= 0 && i < inner_; i += away) {
                store(i, sum = fnma(coupling, sum, ratios_[i][0]));
                coupling = multipliers_[i][0];
            }
        }
        store(middle_, weights[0] + weights[1]);
        values_[inner_].store(0, scale_ * factor);
    }

private:
    /// Calls take(half, row, drops) for the rows of both halves in turn. `drops` is set for every
    /// fourth.
    template <class Take>
    STRIPWISE_INLINE void inwards(const Take& take) const {
        for (std::ptrdiff_t i = 0; i < middle_; ++i) {
            take(std::integral_constant<std::size_t, 0>{}, i, i % 4 == 3);
            if (inner_ - 1 - i > middle_)
                take(std::integral_constant<std::size_t, 1>{}, inner_ - 1 - i, i % 4 == 3);
        }
    }

    /// The middle unknown, from its scaled rhs and the y of the two rows beside it.
    template <class Side>
    STRIPWISE_INLINE Side at_middle(Side scaled_rhs, const Side (&ys)[2]) const {
        return fnma(ratios_[middle_][0], ys[1], fnma(multipliers_[middle_][0], ys[0], scaled_rhs));
    }

    PanelRows<T> multipliers_, ratios_;
    PanelRows<Value> values_;
    std::ptrdiff_t middle_, inner_;
    Number scale_, first_weights_[2];
    Size fault_;  ///< NaN if the last diagonal entry is too large to divide by.
};

/// Finds the borders from stored weights, and makes them the boundary values of the halves.
template <class Reader, class T, class Value>
STRIPWISE_NOINLINE void weigh_borders(const PanelWork<T, Value>& work,
                                      const Strided2D<const T>& stored,
                                      const Strided2D<const Value>& sides,
                                      PanelPrefetcher& prefetcher) {
    auto weights = work.template reader<Reader>(0, work.all_rows(stored));
    auto rhs_rows = work.rhs_reader(work.all_rows(sides));
    const PanelRow<Value> sums = work.values[-1];
    work.clear_boundaries(work.values);
    const auto take_rows = [&](std::ptrdiff_t, std::ptrdiff_t rows, auto weight,
                               PanelRows<Value> rhs) STRIPWISE_INLINE_LAMBDA {
        const RegisterOrder<T> order(work.count, rhs.pitch);
        in_groups_of<rows_at_once<Reader>>(
            rows, [&](std::ptrdiff_t i, auto count) STRIPWISE_INLINE_LAMBDA {
                const decltype(weight[0]) own[2] = {weight[i], weight[i + (count > 1)]};
                unroll<count>([&](auto) STRIPWISE_INLINE_LAMBDA { prefetcher.advance(); });
                order.for_each_register(
                    [&](std::ptrdiff_t s, const auto& lanes) STRIPWISE_INLINE_LAMBDA {
                        Lanes<Value> sum = rhs[i](s, lanes) * own[0](s, lanes);
                        if constexpr (count > 1)
                            sum = fma(own[1](s, lanes), rhs[i + 1](s, lanes), sum);
                        sums.store(s, sums[s] + sum);
                    });
            });
        return true;
    };
    for_each_stretch(0, work.n, work.n, take_rows, weights, rhs_rows);
    work.for_each_register([&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        sums.store(s, sums[s] * Pack<RealOf<T>>(1 / weight_scale<T>));
        work.values[static_cast<std::ptrdiff_t>(work.inner)].store(s, sums[s]);
    });
}

/// The lanes in which row i of a register of solved rings misses the componentwise bound.
template <class T, class Value>
STRIPWISE_INLINE Mask<RealOf<T>> row_misses(const PanelWork<T, Value>& work, std::ptrdiff_t s,
                                            std::ptrdiff_t i, Row<Lanes<T>> row, Lanes<Value> rhs) {
    using Size = Pack<RealOf<T>>;
    const auto last = static_cast<std::ptrdiff_t>(work.inner);
    Size worst = 0, fault = 0;
    const auto measure = [&](Lanes<T> part, Lanes<T> before, Lanes<T> own,
                             Lanes<T> after) STRIPWISE_INLINE_LAMBDA {
        row.rhs = part;
        const RowResidual<T, Lanes<T>> found(row, before, own, after);
        worst = max(worst, magnitude(found.miss) / found.local);
        fault = flag_non_finite(flag_non_finite(fault, found.local), found.miss);
    };
    for_each_part<T>(measure, rhs, work.values[i == 0 ? last : i - 1][s], work.values[i][s],
                     work.values[i == last ? 0 : i + 1][s]);
    return !(worst + fault <= accepted_residual<T>);
}

/// The lanes of a register of solved rings whose solution is not finite, or whose last row misses.
template <class T, class Value>
STRIPWISE_INLINE Mask<RealOf<T>> ring_fails(const PanelWork<T, Value>& work, std::ptrdiff_t s,
                                            const Row<Lanes<T>>& last, Lanes<Value> last_rhs) {
    return work.is_not_finite(s) |
           row_misses(work, s, static_cast<std::ptrdiff_t>(work.inner), last, last_rhs);
}

/// Checks the solved rings in the workspace, and writes those that pass. Returns whether it has
/// refused any.
template <class T, class Value>
STRIPWISE_NOINLINE bool finish_rings(const PanelWork<T, Value>& work,
                                     const LastRows<T, Value>& last, const LineSides<Value>& sides,
                                     LineMask& refused) {
    const auto fails = [&](std::ptrdiff_t s) STRIPWISE_INLINE_LAMBDA {
        return ring_fails(work, s, last.row(s), last.rhs(s));
    };
    const bool refuses = work.mark(fails, refused);
    work.write(sides, refuses ? &refused : nullptr);
    return refuses;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::line_solve
