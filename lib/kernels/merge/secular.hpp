#pragma once

#include "kernels/merge/sums.hpp"
#include "support/numbers.hpp"

// The three passes over a secular equation, with a root or a pole in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::merge {

/// A register of roots on their way. Each is `distance` from its origin, towards `side`.
struct RootSearch {
    V origin, side, distance, gap, own_weight;
    Mask<double> open;

    /// The root of a constant and the two poles around it, fitted to the function's value and two
    /// derivatives. This is Gragg's step: it converges from anywhere, with order three.
    STRIPWISE_INLINE void step(V value, V slope, V half_bend, V total_weight) {
        const V f = value * side, t = distance, beyond = gap - t;
        // The shares of the slope that are given to the origin, and to the other pole.
        const V fitted = fnma(half_bend * side, beyond, slope) * (t / gap);
        const V own = max(min(fitted, slope) * t * t, own_weight);
        const V other = max(slope - fitted, V(0)) * beyond, level = fma(min(fitted, slope), t, f);
        const V a = other - level, b = fma(level, gap, fnma(other, t, own)), c = own * gap;
        const V root = sqrt(max(fma(a * c, V(4), b * b), V(0)));
        const auto is_rising = b > 0.0;
        const V next = min(select(is_rising, c + c, root - b) / select(is_rising, b + root, a + a),
                           gap * 0.75);
        // A step of 2^-18 leaves an error of its cube. A value within rounding of zero is a root
        // of an equation whose coupling differs by a few eps.
        constexpr double noise = 4 * epsilon<double>;
        const auto moves = open & (next > 0.0);
        open = moves & (abs(next - t) > t * 0x1p-18) &
               (f * f > fma(total_weight, slope, V(1)) * (noise * noise));
        distance = select(moves, next, t);
    }
};

/// Registers take turns, so that one's sums hide another's square root.
inline void find_roots(const SecularEquation& equation, const SecularTargets& targets) {
    constexpr std::size_t most_registers = 4, most_rounds = 60;
    const std::size_t m = equation.size, last = targets.own.last;
    const double *poles = equation.poles, *weights = equation.weights;
    const double total_weight = equation.total_weight;

    for (std::size_t first = targets.own.first; first < last; first += most_registers * V::width) {
        const std::size_t registers =
            lesser(most_registers, (last - first + V::width - 1) / V::width);
        RootSearch searches[most_registers];
        for (std::size_t round = 0, open = 1; open > 0 && round < most_rounds; ++round) {
            open = 0;
            for (std::size_t r = 0; r < registers; ++r) {
                RootSearch& s = searches[r];
                const std::size_t at = first + r * V::width;
                V above;
                if (round == 0) {
                    s.origin = load_until(poles, at, last);
                    above = load_until(poles, at + 1, lesser(last + 1, m));
                    // The last root is within the total weight of its pole.
                    s.gap = select(above > s.origin, above - s.origin, V(4 * total_weight));
                    s.distance = s.gap * 0.5;
                    s.side = 1.0;
                    s.open = s.gap > 0.0;
                } else if (!any(s.open)) {
                    continue;
                }
                ++open;
                V sums[3];
                sum_all(poles, targets, Powers{weights}, s.origin, s.side * s.distance, sums);
                const V value = sums[0] + 1.0;
                if (round == 0) {
                    const auto is_upper = value < 0.0;
                    s.origin = select(is_upper, above, s.origin);
                    s.side = select(is_upper, V(-1), V(1));
                    s.own_weight =
                        select(is_upper, load_until(weights, at + 1, lesser(last + 1, m)),
                               load_until(weights, at, last));
                }
                s.step(value, sums[1], sums[2], total_weight);
            }
        }
        for (std::size_t r = 0; r < registers; ++r) {
            const RootSearch& s = searches[r];
            store_until(s.origin, equation.origins, first + r * V::width, last);
            store_until(s.side * s.distance, equation.offsets, first + r * V::width, last);
        }
    }
}

/// Π (root j - pole) / (pole j - pole) over some j, but with no divisor for the pole's own.
STRIPWISE_INLINE V product_near(const SecularEquation& equation, PoleRange range, V pole) {
    V product = 1.0;
    for (std::size_t j = range.first; j < range.last;) {
        // So few factors cannot underflow.
        V above = 1.0, below = 1.0;
        for (const std::size_t last = lesser(j + 4, range.last); j < last; ++j) {
            const V distance = V(equation.poles[j]) - pole;
            above = above * ((V(equation.origins[j]) - pole) + equation.offsets[j]);
            below = below * select(equal(distance, V(0)), V(1), distance);
        }
        product = product * (above / below);
    }
    return product;
}

/// The same less 1, for poles on one side. It rounds far less while it is small.
STRIPWISE_INLINE V excess_far(const SecularEquation& equation, PoleRange range, V pole) {
    V excess = 0.0;
    for (std::size_t j = range.first; j < range.last; ++j) {
        const double span = (equation.origins[j] - equation.poles[j]) + equation.offsets[j];
        const V term = V(span) / (V(equation.poles[j]) - pole);
        excess = fma(excess, term + 1.0, term);
    }
    return excess;
}

/// Löwner's formula, as Gu and Eisenstat use it. A field holds the logarithm of its factors.
inline void find_weights(const SecularEquation& equation, const SecularTargets& targets) {
    constexpr std::size_t block = 16, reach = 96;
    const std::size_t last = targets.own.last;
    for (std::size_t at = targets.own.first; at < last; at += V::width) {
        const V pole = load_until(equation.poles, at, last);
        V weight = 1.0;
        Total far{1.0};
        for (std::size_t k = 0; k < targets.near_count; ++k) {
            for (std::size_t j = targets.near[k].first; j < targets.near[k].last; j += block) {
                const PoleRange range{j, lesser(j + block, targets.near[k].last)};
                if (j + reach < at || j > at + reach) {
                    const V excess = excess_far(equation, range, pole);
                    if (all(abs(excess) < 0.25)) {
                        far.add(far.sum * excess);
                        continue;
                    }
                }
                weight = weight * product_near(equation, range, pole);
            }
        }
        weight = weight * far.sum;
        if (targets.field != nullptr) {
            V logarithm;
            evaluate<1>(*targets.field, place_in(targets.field->box, pole, 0.0), &logarithm);
            double lanes[V::width];
            logarithm.store(lanes);
            weight = weight * lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
                         return builtin::exp(lanes[lane]);
                     });
        }
        const V size = sqrt(weight);
        const V coupling = select(load_until(equation.coupling, at, last) < 0.0, -size, size);
        store_until(weight, equation.weights, at, last);
        store_until(coupling, equation.coupling, at, last);
        for (double* row : equation.old_rows)
            store_until(load_until(row, at, last) * coupling, row, at, last);
    }
}

inline void find_rows(const SecularEquation& equation, const SecularTargets& targets) {
    const VectorEnds ends{equation.weights, {equation.old_rows[0], equation.old_rows[1]}};
    const std::size_t last = targets.own.last;
    for (std::size_t at = targets.own.first; at < last; at += V::width) {
        V sums[3];
        sum_all(equation.poles, targets, ends, load_until(equation.origins, at, last),
                load_until(equation.offsets, at, last), sums);
        const V scale = V(1) / sqrt(sums[0]);
        store_until(scale, equation.scales, at, last);
        store_until(sums[1] * scale, equation.new_rows[0], at, last);
        store_until(sums[2] * scale, equation.new_rows[1], at, last);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::merge
