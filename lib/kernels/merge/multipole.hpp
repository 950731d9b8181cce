#pragma once

#include "kernels/merge/sums.hpp"
#include "stripwise/lanes/adapter/transpose.hpp"

// The expansions of the fast multipole method, by Chebyshev interpolation in each box. Positions
// are measured from a box's left end, so that a box only a few ulps wide loses no accuracy.
namespace stripwise::detail::STRIPWISE_TARGET::merge {

/// How many sums a pass keeps in a multipole expansion, and in a local one. For the roots, one set
/// of charges gives f, f' and f''.
constexpr std::size_t multipole_sums(SecularPass pass) { return pass == SecularPass::rows ? 3 : 1; }
constexpr std::size_t local_sums(SecularPass pass) { return pass == SecularPass::weights ? 1 : 3; }

/// Sets to[k] = Σ from[i]·matrix[i][k], for all k.
STRIPWISE_NOINLINE inline void transform(const double (*matrix)[terms], const double* from,
                                         double* to) {
    V sums[terms / V::width];
    STRIPWISE_UNROLL
    for (V& sum : sums) sum = 0.0;
    for (std::size_t i = terms; i-- > 0;) {
        STRIPWISE_UNROLL
        for (std::size_t r = 0; r < terms / V::width; ++r)
            sums[r] = fma(V::load(matrix[i] + r * V::width), V(from[i]), sums[r]);
    }
    STRIPWISE_UNROLL
    for (std::size_t r = 0; r < terms / V::width; ++r) sums[r].store(to + r * V::width);
}

/// The Chebyshev moments Σ charge·T_k(place) of the charges in a box. Each lane has a partial sum.
struct Moments {
    V sums[terms + 1];

    STRIPWISE_INLINE Moments() {
        for (V& sum : sums) sum = 0.0;
    }

    /// Adds a point charge in each lane.
    STRIPWISE_INLINE void add(V place, V charge) {
        V older = charge * place, newer = charge;
        const V twice = place + place;
        for (std::size_t k = 0; k < terms; ++k) {
            sums[k] = sums[k] + newer;
            const V next = fms(twice, newer, older);
            older = newer;
            newer = next;
        }
    }

    /// Adds length·(T_k(to) - T_k(from)) / (to - from) to each sum k. The divided differences have
    /// a recurrence of their own, which does not cancel when `from` and `to` are close.
    STRIPWISE_INLINE void add_divided_differences(V from, V to, V length) {
        V older = 0.0, newer = length, value_before = length, value = length * to;
        for (std::size_t k = 1; k <= terms; ++k) {
            sums[k] = sums[k] + newer;
            const V next = fma(from + from, newer, value + value - older);
            const V next_value = fms(to + to, value, value_before);
            older = newer;
            newer = next;
            value_before = value;
            value = next_value;
        }
    }

    /// Turns sums of divided differences into the moments of a unit density between each `from` and
    /// its `to`, by ∫T_k = T_(k+1) / (2k + 2) - T_(k-1) / (2k - 2).
    STRIPWISE_INLINE void integrate() {
        V below = sums[1];
        sums[0] = sums[1];
        sums[1] = sums[2] * 0.25;
        for (int k = 2; k < static_cast<int>(terms); ++k) {
            const V own = sums[k];
            sums[k] = fms(sums[k + 1], V(0.5 / (k + 1)), below * (0.5 / (k - 1)));
            below = own;
        }
    }

    /// Adds up the lanes, and writes the charges at the Chebyshev points that have these moments.
    STRIPWISE_NOINLINE void write_charges(double* charges) const {
        double moments[terms];
        for (std::size_t k = 0; k < terms; k += V::width) {
            V square[V::width];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < V::width; ++j) square[j] = sums[k + j];
            transpose(square);
            STRIPWISE_UNROLL
            for (std::size_t j = 1; j < V::width; ++j) square[0] = square[0] + square[j];
            square[0].store(moments + k);
        }
        transform(chebyshev.charges_from_moments, moments, charges);
    }
};

/// The pass for the weights sums log((root - x) / (pole - x)), which is ∫ dy / (y - x) from the
/// pole to the root. So its charge is a unit density on that interval. The other passes have point
/// charges.
inline void multipole_from_poles(SecularPass pass, const SecularEquation& equation, PoleRange poles,
                                 Expansion& to) {
    const double* charges[3] = {equation.weights, equation.old_rows[0], equation.old_rows[1]};
    for (std::size_t k = 0; k < multipole_sums(pass); ++k) {
        Moments moments;
        for (std::size_t at = poles.first; at < poles.last; at += V::width) {
            const auto load = [&](const double* array) STRIPWISE_INLINE_LAMBDA {
                return load_until(array, at, poles.last);
            };
            const V present = lanes_from<double>(
                [&](std::size_t lane) STRIPWISE_INLINE_LAMBDA { return at + lane < poles.last; });
            const V pole = load(equation.poles), place = place_in(to.box, pole, 0.0);
            if (pass == SecularPass::weights) {
                const V span = (load(equation.origins) - pole) + load(equation.offsets);
                moments.add_divided_differences(place, place_in(to.box, pole, span),
                                                span * present);
            } else {
                moments.add(place, load(charges[k]) * present);
            }
        }
        if (pass == SecularPass::weights) moments.integrate();
        moments.write_charges(to.terms[k]);
    }
}

/// A register of a box's Chebyshev points, measured from its left end.
STRIPWISE_INLINE V points_of(Box box, std::size_t first) {
    return V::load(chebyshev.points + first) * box.width;
}

inline void multipole_from_children(SecularPass pass, const Expansion& left, const Expansion& right,
                                    Expansion& to) {
    for (std::size_t k = 0; k < multipole_sums(pass); ++k) {
        Moments moments;
        for (std::size_t i = 0; i < 2 * terms; i += V::width) {
            const Expansion& child = i < terms ? left : right;
            moments.add(place_in(to.box, child.box.left, points_of(child.box, i % terms)),
                        V::load(child.terms[k] + i % terms));
        }
        moments.write_charges(to.terms[k]);
    }
}

/// Evaluates all the given expansions at the box's Chebyshev points, and interpolates.
inline void form_local(SecularPass pass, const Expansion* outer, const Expansion* const* multipoles,
                       std::size_t count, Expansion& to) {
    double values[3][terms];
    for (std::size_t i = 0; i < terms; i += V::width) {
        V sums[3] = {0.0, 0.0, 0.0};
        if (outer != nullptr) {
            const V place = place_in(outer->box, to.box.left, points_of(to.box, i));
            pass == SecularPass::weights ? evaluate<1>(*outer, place, sums)
                                         : evaluate<3>(*outer, place, sums);
        }
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < 3; ++k) sums[k].store(values[k] + i);
    }
    for (std::size_t c = 0; c < count; ++c) {
        const Expansion& from = *multipoles[c];
        double poles[terms];
        for (std::size_t i = 0; i < terms; i += V::width)
            (points_of(from.box, i) + (from.box.left - to.box.left)).store(poles + i);
        for (std::size_t i = 0; i < terms; i += V::width) {
            KahanSum totals[3];
            if (pass == SecularPass::rows) {
                const EndRowTerms ends{from.terms[0], {from.terms[1], from.terms[2]}};
                add_poles(poles, {0, terms}, ends, 0.0, points_of(to.box, i), totals);
            } else {
                add_poles(poles, {0, terms}, SecularTerms{from.terms[0]}, 0.0, points_of(to.box, i),
                          totals);
            }
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < 3; ++k)
                (V::load(values[k] + i) + totals[k].sum).store(values[k] + i);
        }
    }
    for (std::size_t k = 0; k < local_sums(pass); ++k) {
        // A large constant part would round into every coefficient, so it bypasses the transform.
        const double constant = values[k][terms / 2];
        for (double& value : values[k]) value -= constant;
        transform(chebyshev.series_from_values, values[k], to.terms[k]);
        to.terms[k][0] += constant;
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::merge
