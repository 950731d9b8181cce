#pragma once

#include "kernels/merge/table.hpp"
#include "simd/bits.hpp"

// Sums over poles, at a point in each lane.
namespace stripwise::detail::STRIPWISE_TARGET::merge {

using V = Pack<double>;

/// Entries `first` on of an array. Spare lanes repeat entry `last` - 1.
STRIPWISE_INLINE V load_until(const double* array, std::size_t first, std::size_t last) {
    if (first + V::width <= last) return V::load(array + first);
    return lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
        return array[lesser(first + lane, last - 1)];
    });
}

STRIPWISE_INLINE void store_until(V values, double* array, std::size_t first, std::size_t last) {
    if (first + V::width <= last) return values.store(array + first);
    double lanes[V::width];
    values.store(lanes);
    STRIPWISE_UNROLL
    for (std::size_t lane = 0; lane + 1 < V::width; ++lane) {
        if (first + lane < last) array[first + lane] = lanes[lane];
    }
}

/// Kahan's running sum: a root far from its poles would feel the rounding of a million terms.
struct Total {
    V sum = 0.0, carry = 0.0;

    STRIPWISE_INLINE void add(V term) {
        const V corrected = term + carry, next = sum + corrected;
        carry = corrected - (next - sum);
        sum = next;
    }
};

/// Σ weights·r, Σ weights·r² and Σ weights·r³, where r is 1 / (pole - point).
struct Powers {
    const double* weights;

    STRIPWISE_INLINE void add(std::size_t i, V r, V* sums) const {
        const V first = r * weights[i], second = first * r;
        sums[0] = sums[0] + first;
        sums[1] = sums[1] + second;
        sums[2] = fma(second, r, sums[2]);
    }
};

/// Σ weights·r², and Σ rows[k]·r.
struct VectorEnds {
    const double *weights, *rows[2];

    STRIPWISE_INLINE void add(std::size_t i, V r, V* sums) const {
        sums[0] = fma(r * r, V(weights[i]), sums[0]);
        sums[1] = fma(r, V(rows[0][i]), sums[1]);
        sums[2] = fma(r, V(rows[1][i]), sums[2]);
    }
};

template <class Terms>
STRIPWISE_INLINE void add_poles(const double* poles, PoleRange range, const Terms& kind, V origin,
                                V offset, Total* totals) {
    constexpr std::size_t block = 32;
    for (std::size_t i = range.first; i < range.last;) {
        V even[3] = {0.0, 0.0, 0.0}, odd[3] = {0.0, 0.0, 0.0};
        const std::size_t last = lesser(i + block, range.last);
        // Two poles share a division.
        for (; i + 1 < last; i += 2) {
            const V a = (V(poles[i]) - origin) - offset, b = (V(poles[i + 1]) - origin) - offset;
            const V inverse = V(1) / (a * b);
            kind.add(i, b * inverse, even);
            kind.add(i + 1, a * inverse, odd);
        }
        if (i < last) {
            kind.add(i, V(1) / ((V(poles[i]) - origin) - offset), even);
            ++i;
        }
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < 3; ++k) totals[k].add(even[k] + odd[k]);
    }
}

/// Where a point lies in a box, from -1 to 1.
STRIPWISE_INLINE V place_in(Box box, V origin, V offset) {
    return fms((origin - box.left) + offset, V(2 / box.width), V(1));
}

/// Sets the first `count` sums to a field's values.
template <std::size_t count>
STRIPWISE_INLINE void evaluate(const Expansion& field, V place, V* sums) {
    // Clenshaw's recurrence, which takes the small terms first.
    V newer[count], older[count];
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < count; ++k) newer[k] = older[k] = 0.0;
    const V twice = place + place;
    for (std::size_t degree = multipole_terms - 1; degree > 0; --degree) {
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < count; ++k) {
            const V next = fma(twice, newer[k], V(field.terms[k][degree]) - older[k]);
            older[k] = newer[k];
            newer[k] = next;
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < count; ++k)
        sums[k] = fms(place, newer[k], older[k]) + field.terms[k][0];
}

/// The three sums over all poles, at origin + offset.
template <class Terms>
STRIPWISE_INLINE void sum_all(const double* poles, const SecularTargets& targets, const Terms& kind,
                              V origin, V offset, V* sums) {
    Total totals[3];
    for (std::size_t k = 0; k < targets.near_count; ++k)
        add_poles(poles, targets.near[k], kind, origin, offset, totals);
    sums[0] = sums[1] = sums[2] = 0.0;
    if (targets.field != nullptr)
        evaluate<3>(*targets.field, place_in(targets.field->box, origin, offset), sums);
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < 3; ++k) sums[k] = sums[k] + totals[k].sum;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::merge
