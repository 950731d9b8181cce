#pragma once

#include "eigen/eigenvectors.hpp"

namespace stripwise::detail {

/// Eigenvectors on their way to being orthonormal.
///
/// Two unit vectors with residuals r and s, at eigenvalues a gap apart, have an inner product of at
/// most (r + s) / gap. So a vector is orthogonalised against exactly those finished ones for which
/// that bound is not good enough.
class OrthogonalSet {
public:
    using Members = std::span<const std::size_t>;

    OrthogonalSet(PaddedMatrix t, const VectorRequest& request);

    /// The gap within which two good vectors must be orthogonalised.
    double reach() const { return 6 * epsilon<double> / allowed_overlap_; }
    double residual(std::size_t k) const { return facts_[k].residual; }
    /// A perfect vector k would have a residual of about eps times this. It is 1, but for the small
    /// eigenvalues of a graded matrix, whose vectors keep away from the large rows.
    double size_of_terms(std::size_t k) const { return facts_[k].size_of_terms; }
    /// Rounding the entries moves eigenvalue k by about eps times this.
    double sensitivity(std::size_t k) const { return facts_[k].sensitivity; }
    bool has_changed(std::size_t k) const { return facts_[k].changed; }

    /// Gives vector k unit length and its sign, and measures it. Returns its former length. Outside
    /// `rows` it must be zero. Threads may do this for different vectors.
    double normalise(std::size_t k, RowRange rows);
    double normalise(std::size_t k) { return normalise(k, {0, t_.n}); }

    /// Takes the finished vectors out of those targets that need it. The targets are ascending.
    void remove_neighbours(Members targets);

    /// Makes vector k orthogonal to all that need it. Only those of `batch` are not yet out of it,
    /// unless that is empty. Fails if little of it is left, or if its residual is then too large.
    bool orthogonalise(std::size_t k, Members batch, double hoped_residual);

    void finish(std::size_t k);

private:
    struct Facts {
        double residual, size_of_terms, sensitivity;
        RowRange support;  ///< Outside it the entries are too small to matter in a product.
        bool changed;      ///< Since it was normalised and measured.
        bool is_finished;
    };

    /// Returns whether a vector further away might matter too.
    bool remove(std::size_t j, Members targets);

    const VectorKernels& kernels_ = kernels<VectorKernels>();
    PaddedMatrix t_;
    const VectorRequest& request_;
    double allowed_overlap_;
    InlineVector<Facts, 64> facts_;
    double largest_residual_ = 0;
    std::size_t last_finished_ = 0;
};

}  // namespace stripwise::detail
