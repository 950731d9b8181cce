#pragma once

#include "kernels/merge/sums.hpp"
#include "simd/transpose.hpp"

// The expansions of the fast multipole sum, by Chebyshev interpolation in each box. Positions are
// taken from a box's left end, so that a box of a few ulps works as well as any.
namespace stripwise::detail::STRIPWISE_TARGET::merge {

inline constexpr std::size_t terms = multipole_terms;

struct Chebyshev {
    double points[terms];  ///< From 0 to 1.
    double barycentric[terms];
    /// [i][k] is what the value at point i adds to term k. The other is its transpose.
    double series_from_values[terms][terms], charges_from_moments[terms][terms];

    constexpr Chebyshev() {
        for (std::size_t i = 0; i < terms; ++i) {
            points[i] = static_cast<double>((1 + cosine(2 * i + 1)) / 2);
            barycentric[i] =
                static_cast<double>(cosine(2 * i + 1 + 3 * terms)) * (i % 2 == 0 ? 1 : -1);
            for (std::size_t k = 0; k < terms; ++k) {
                series_from_values[i][k] = charges_from_moments[k][i] =
                    static_cast<double>(cosine(k * (2 * i + 1)) * (k == 0 ? 1 : 2) / terms);
            }
        }
    }

    /// cos(π·steps / (2·terms)).
    static constexpr long double cosine(std::size_t steps) {
        steps %= 4 * terms;
        if (steps > 2 * terms) steps = 4 * terms - steps;
        if (steps > terms) return -cosine(2 * terms - steps);
        const long double angle = 3.14159265358979323846264338L * steps / (2 * terms);
        long double sum = 1;
        for (int k = 26; k > 0; k -= 2) sum = 1 - sum * angle * angle / (k * (k - 1));
        return sum;
    }
};

inline constexpr Chebyshev chebyshev;

/// How many sums a pass has among its charges, and in its field.
constexpr std::size_t charges_in(SecularPass pass) { return pass == SecularPass::rows ? 3 : 1; }
constexpr std::size_t fields_in(SecularPass pass) { return pass == SecularPass::weights ? 1 : 3; }

/// to = Σ from[i] · matrix[i].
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

/// Σ charge·T_k(place), with a partial sum in each lane.
struct Moments {
    V sums[terms + 1];

    STRIPWISE_INLINE Moments() {
        for (V& sum : sums) sum = 0.0;
    }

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

    /// Instead: length · (T_k(to) - T_k(from)) / (to - from), without that cancellation.
    STRIPWISE_INLINE void add_slopes(V from, V to, V length) {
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

    /// Turns sums of slopes into the integrals of each T_k over those spans.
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

/// The logarithm of (root - x) / (pole - x) is the field of a unit density between the two.
inline void gather_poles(SecularPass pass, const SecularEquation& equation, PoleRange poles,
                         Expansion& to) {
    const double* charges[3] = {equation.weights, equation.old_rows[0], equation.old_rows[1]};
    for (std::size_t k = 0; k < charges_in(pass); ++k) {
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
                moments.add_slopes(place, place_in(to.box, pole, span), span * present);
            } else {
                moments.add(place, load(charges[k]) * present);
            }
        }
        if (pass == SecularPass::weights) moments.integrate();
        moments.write_charges(to.terms[k]);
    }
}

STRIPWISE_INLINE V points_of(Box box, std::size_t first) {
    return V::load(chebyshev.points + first) * box.width;
}

inline void gather_halves(SecularPass pass, const Expansion& left, const Expansion& right,
                          Expansion& to) {
    for (std::size_t k = 0; k < charges_in(pass); ++k) {
        Moments moments;
        for (std::size_t i = 0; i < 2 * terms; i += V::width) {
            const Expansion& half = i < terms ? left : right;
            moments.add(place_in(to.box, half.box.left, points_of(half.box, i % terms)),
                        V::load(half.terms[k] + i % terms));
        }
        moments.write_charges(to.terms[k]);
    }
}

inline void find_field(SecularPass pass, const Expansion* outer, const Expansion* const* charges,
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
        const Expansion& from = *charges[c];
        double poles[terms];
        for (std::size_t i = 0; i < terms; i += V::width)
            (points_of(from.box, i) + (from.box.left - to.box.left)).store(poles + i);
        for (std::size_t i = 0; i < terms; i += V::width) {
            Total totals[3];
            if (pass == SecularPass::rows) {
                const VectorEnds ends{from.terms[0], {from.terms[1], from.terms[2]}};
                add_poles(poles, {0, terms}, ends, 0.0, points_of(to.box, i), totals);
            } else {
                add_poles(poles, {0, terms}, Powers{from.terms[0]}, 0.0, points_of(to.box, i),
                          totals);
            }
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < 3; ++k)
                (V::load(values[k] + i) + totals[k].sum).store(values[k] + i);
        }
    }
    for (std::size_t k = 0; k < fields_in(pass); ++k) {
        // Without its constant part, the field rounds less in the other terms.
        const double level = values[k][terms / 2];
        for (double& value : values[k]) value -= level;
        transform(chebyshev.series_from_values, values[k], to.terms[k]);
        to.terms[k][0] += level;
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::merge
