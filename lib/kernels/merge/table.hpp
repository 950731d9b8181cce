#pragma once

#include <cstddef>

// The contract of the kernels that match two strips of an eigenproblem.
//
// The merged eigenvalues are the roots of 1 + Σ weights[i] / (poles[i] - λ). Root j lies above pole
// j, and is held as its nearer pole plus an offset, so that its distance to every pole is accurate.
namespace stripwise::detail {

struct SecularEquation {
    std::size_t size;
    double total_weight;
    const double* poles;  ///< Ascending, and of a matrix with a norm near 1.
    double* weights;      ///< Positive.
    /// The coupling's entries, and each pole's entries in the first and the last row.
    double *coupling, *old_rows[2];
    double *origins, *offsets;
    /// Root j has the unit vector scales[j] · coupling[i] / (poles[i] - λ), with these end rows.
    double *scales, *new_rows[2];
};

/// The three passes over an equation, in order.
enum class SecularPass {
    /// Writes the origins and offsets.
    roots,
    /// Replaces the weights and the coupling by those for which the roots are exact, which makes
    /// the vectors orthogonal. It also multiplies the old rows by the coupling.
    weights,
    /// Writes the scales and the new rows.
    rows
};

struct PoleRange {
    std::size_t first, last;
};

/// An interval of the real line.
struct Box {
    double left, width;
};

/// With this many, boxes that are `least_separation` times the wider one apart interact to 1e-15.
inline constexpr std::size_t multipole_terms = 24;
inline constexpr double least_separation = 0.625;

/// Up to three sums of a pass. For the poles in a box, it holds equivalent charges at the box's
/// Chebyshev points. For the poles far from a box, it holds their field as a Chebyshev series.
struct Expansion {
    Box box;
    double terms[3][multipole_terms];
};

/// Some roots or poles, and the poles that act on them: directly, or through a field.
struct SecularTargets {
    PoleRange own;
    const PoleRange* near;
    std::size_t near_count;
    const Expansion* field;  ///< It may be null.
};

/// This many rows of the eigenvectors go up the tree of merges together.
inline constexpr std::size_t panel_rows = 96;

/// One vector's entries in a panel.
struct alignas(64) PanelVector {
    double entries[panel_rows];
};

inline constexpr PanelVector zero_vector{};

/// Poles, roots, or the Chebyshev points of a box, with a vector and a factor for each.
struct PanelPoints {
    const double *origins, *offsets, *factors;
    PanelVector* const* vectors;
    std::size_t count;
};

/// A target's vector is its factor times Σ weight·(a source's factor)·(that source's vector).
struct PanelProduct {
    enum Weights {
        cauchy,       ///< 1 / (source - target).
        interpolate,  ///< From the Chebyshev points of the box.
        gather,       ///< To them: the transpose.
    };

    Weights weights;
    PanelPoints sources, targets;
    bool adds;  ///< To what the targets hold.
    /// Outside these rows every vector is zero.
    std::size_t first_row, last_row;
    Box box{};
};

struct MergeKernels {
    /// In the order of SecularPass.
    void (*run[3])(const SecularEquation& equation, const SecularTargets& targets);

    /// These three write the terms of `to`, whose box is set. The poles exclude the last.
    void (*gather_poles)(SecularPass pass, const SecularEquation& equation, PoleRange poles,
                         Expansion& to);
    void (*gather_halves)(SecularPass pass, const Expansion& left, const Expansion& right,
                          Expansion& to);
    /// The field of a box: that of a box around it, unless null, plus that of some charges.
    void (*find_field)(SecularPass pass, const Expansion* outer, const Expansion* const* charges,
                       std::size_t count, Expansion& to);

    /// From 0 to 1.
    const double* chebyshev_points;
    void (*multiply)(const PanelProduct& product);
    /// (p, q) becomes (cosine·p - sine·q, sine·p + cosine·q), from the vectors at `old_p` and
    /// `old_q`.
    void (*rotate)(double cosine, double sine, const PanelVector& old_p, const PanelVector& old_q,
                   PanelVector& p, PanelVector& q);
};

}  // namespace stripwise::detail
