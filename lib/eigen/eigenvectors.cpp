#include "eigen/eigenvectors.hpp"

#include <cmath>
#include <vector>

#include "support/buffer.hpp"
#include "support/checks.hpp"

// Each vector starts from a twisted factorisation, made in the lanes. Two unit vectors with
// residuals r and s, at eigenvalues a gap apart, have an inner product of at most (r + s) / gap.
// So a vector is orthogonalised against exactly those for which that bound is not good enough.
//
// In a tight cluster twisted vectors may coincide, so there a filtered random vector takes over.
namespace stripwise::detail {
namespace {

constexpr double eps = epsilon<double>;
/// Eigenvalues closer than this form a tight cluster.
constexpr double tight_gap = 32 * eps;

/// Applies w² / ((T - centre)² + w²), the imaginary part of a solve with a complex shift. Plain
/// inverse iteration favours one member of a cluster by chance, and orthogonalising then cancels.
/// This filter passes all eigenvectors within w alike, and needs no pivots.
class BandFilter {
public:
    explicit BandFilter(PaddedMatrix t) : t_(t) {}

    void tune(double centre, double half_width) {
        if (!inverses_.empty() && centre == centre_ && half_width == half_width_) return;
        centre_ = centre;
        half_width_ = half_width;
        inverses_.resize(t_.n);
        partial_.resize(t_.n);
        Complex inverse{};
        for (std::size_t i = 0; i < t_.n; ++i) {
            const double square = t_.e[i] * t_.e[i];
            const Complex pivot{t_.d[i] - centre - square * inverse.re,
                                -half_width - square * inverse.im};
            const double reciprocal = 1 / (pivot.re * pivot.re + pivot.im * pivot.im);
            inverses_[i] = inverse = {pivot.re * reciprocal, -pivot.im * reciprocal};
        }
    }

    void apply(double* x) {
        Complex y{};
        for (std::size_t i = 0; i < t_.n; ++i) {
            // The tiny term keeps a decaying tail from going subnormal.
            const double source = x[i] * half_width_ + 0x1p-300;
            const Complex inverse = inverses_[i];
            partial_[i] = y = eliminate({source * inverse.re, source * inverse.im}, i, t_.e[i], y);
        }
        y = {};
        for (std::size_t i = t_.n; i-- > 0;) {
            y = eliminate(partial_[i], i, t_.e[i + 1], y);
            x[i] = y.im;
        }
    }

private:
    struct Complex {
        double re, im;
    };

    /// own - coupling · neighbour / pivot i.
    Complex eliminate(Complex own, std::size_t i, double coupling, Complex neighbour) const {
        const Complex ratio{coupling * inverses_[i].re, coupling * inverses_[i].im};
        return {own.re - ratio.re * neighbour.re + ratio.im * neighbour.im,
                own.im - ratio.re * neighbour.im - ratio.im * neighbour.re};
    }

    PaddedMatrix t_;
    double centre_ = 0, half_width_ = 0;
    std::vector<Complex> inverses_, partial_;
};

class Eigenvectors {
public:
    Eigenvectors(PaddedMatrix t, std::span<const double> values, std::span<double* const> vectors,
                 double allowed_residual)
        : t_(t),
          values_(values),
          vectors_(vectors),
          allowed_residual_(allowed_residual),
          allowed_overlap_(4 * eps * static_cast<double>(t.n)),
          facts_(values.size()),
          filter_(t) {}

    void find(int threads) {
        make_twisted_vectors(t_.n * values_.size() < 20'000 ? 1 : threads);
        for (std::size_t k = 0; k < values_.size(); ++k) {
            if (is_clustered(k) || !orthogonalise_twisted(k)) filter_random_vector(k);
            largest_residual_ = std::max(largest_residual_, facts_[k].residual);
        }
    }

private:
    struct Facts {
        double residual = 0;
        RowRange support{};  ///< Outside it the entries are too small to matter in a product.
    };

    bool is_clustered(std::size_t k) const {
        return (k > 0 && values_[k] - values_[k - 1] < tight_gap) ||
               (k + 1 < values_.size() && values_[k + 1] - values_[k] < tight_gap);
    }

    void make_twisted_vectors(int threads) {
        std::vector<std::size_t> apart;
        for (std::size_t k = 0; k < values_.size(); ++k) {
            if (!is_clustered(k)) apart.push_back(k);
        }
        const std::size_t lanes = kernels_.vectors_in_lanes;
        for_each_task(divide_up(apart.size(), lanes), threads, [&](std::size_t task) {
            const auto batch = std::span(apart).subspan(
                task * lanes, std::min(lanes, apart.size() - task * lanes));
            std::vector<double> shifts;
            std::vector<double*> targets;
            for (const std::size_t k : batch) {
                shifts.push_back(values_[k]);
                targets.push_back(vectors_[k]);
            }
            Buffer<double> workspace(kernels_.workspace(t_.n));
            kernels_.twisted(t_, shifts.data(), batch.size(), targets.data(), workspace.data());
            for (const std::size_t k : batch) normalise(k);
        });
    }

    /// Gives vector k unit length and its sign, and measures it. Returns its former length.
    double normalise(std::size_t k) {
        double* x = vectors_[k];
        const double length = std::sqrt(kernels_.dot(x, x, t_.n));
        const double largest = kernels_.scale(1 / length, x, t_.n);
        RowRange support{0, t_.n};
        while (support.size() > 1 && std::abs(x[support.first]) < eps * eps) ++support.first;
        while (support.size() > 1 && std::abs(x[support.last - 1]) < eps * eps) --support.last;
        const double* leader = std::find_if(x + support.first, x + support.last - 1,
                                            [&](double v) { return std::abs(v) >= largest / 10; });
        if (*leader < 0) kernels_.scale(-1, x, t_.n);
        // The rounding of the residual itself is about one eps.
        facts_[k] = {std::sqrt(kernels_.squared_residual(t_, values_[k], x)) + eps, support};
        return length;
    }

    /// Takes earlier vectors out of vector k, as if its residual were `residual`. Returns whether
    /// that changed it.
    bool remove_neighbours(std::size_t k, double residual, double ignored_overlap) {
        bool changed = false;
        for (std::size_t j = k; j-- > 0;) {
            const double reach = (values_[k] - values_[j]) * allowed_overlap_ - residual;
            if (reach > largest_residual_) break;
            if (reach > facts_[j].residual) continue;
            const RowRange rows = facts_[j].support;
            const double* earlier = vectors_[j] + rows.first;
            double* own = vectors_[k] + rows.first;
            const double overlap = kernels_.dot(earlier, own, rows.size());
            if (std::abs(overlap) <= ignored_overlap) continue;
            kernels_.add_multiple(-overlap, earlier, own, rows.size());
            changed = true;
        }
        return changed;
    }

    /// Makes a unit vector orthogonal to all that need it. Fails if little of it is left, or if
    /// its residual is then too large.
    bool orthogonalise(std::size_t k, double allowed_residual) {
        for (int pass = 0; pass < 3 && facts_[k].residual <= allowed_residual; ++pass) {
            const double residual = facts_[k].residual;
            if (!remove_neighbours(k, residual, std::min(allowed_overlap_ / 16, 64 * eps)))
                return true;
            const double length = normalise(k);
            if (length > 0.7 && facts_[k].residual <= std::min(2 * residual, allowed_residual)) {
                return true;
            }
        }
        return false;
    }

    bool orthogonalise_twisted(std::size_t k) {
        const double usual = 8 * eps * std::sqrt(static_cast<double>(t_.n));
        return orthogonalise(k, std::min(usual, allowed_residual_));
    }

    void filter_random_vector(std::size_t k) {
        double* x = vectors_[k];
        for (double half_width = 4 * eps; half_width < 4 * allowed_residual_; half_width *= 4) {
            // Centred a little low, it uses up a crowded spectrum from below and leaves no holes.
            filter_.tune(values_[k] - half_width, half_width);
            fill_randomly(x);
            for (int round = 0; round < 6; ++round) {
                filter_.apply(x);
                if (round > 0) {
                    normalise(k);
                    const double hoped = round < 3 ? 8 * half_width : allowed_residual_;
                    if (orthogonalise(k, std::min(hoped, allowed_residual_))) return;
                }
                remove_neighbours(k, 8 * half_width, 0);
                kernels_.scale(1 / std::sqrt(kernels_.dot(x, x, t_.n)), x, t_.n);
            }
        }
        fail("the vector of an eigenvalue in a cluster did not converge");
    }

    void fill_randomly(double* x) {
        for (std::size_t i = 0; i < t_.n; ++i) {
            seed_ = seed_ * 6364136223846793005U + 1442695040888963407U;
            x[i] = static_cast<double>(static_cast<std::int64_t>(seed_)) * 0x1p-63;
        }
    }

    const VectorKernels& kernels_ = kernels<VectorKernels>();
    PaddedMatrix t_;
    std::span<const double> values_;
    std::span<double* const> vectors_;
    double allowed_residual_;
    double allowed_overlap_;
    std::vector<Facts> facts_;
    double largest_residual_ = 0;
    BandFilter filter_;
    std::uint64_t seed_ = 1;
};

}  // namespace

void find_eigenvectors(PaddedMatrix t, std::span<const double> values,
                       std::span<double* const> vectors, double allowed_residual, int threads) {
    Eigenvectors(t, values, vectors, allowed_residual).find(threads);
}

}  // namespace stripwise::detail
