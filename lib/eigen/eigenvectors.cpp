#include "eigen/eigenvectors.hpp"

#include <cmath>
#include <vector>

#include "eigen/band_filter.hpp"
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
constexpr double narrowest_band = 4 * eps;
/// A band's vectors have residuals of up to this many half widths.
constexpr double band_residual = 8;
/// This many vectors meet each earlier one while it is in the cache.
constexpr std::size_t batch_size = 16;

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
        for (std::size_t first = 0; first < values_.size(); first += batch_size) {
            finish_batch(first, std::min(first + batch_size, values_.size()));
        }
    }

private:
    struct Facts {
        double residual = 0;
        RowRange support{};    ///< Outside it the entries are too small to matter in a product.
        bool changed = false;  ///< Since it was normalised and measured.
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
        if (!std::isnormal(length)) {
            // An exact eigenvalue can put the twist far from the peak, and the vector then
            // overflows.
            facts_[k] = {HUGE_VAL, {}};
            return 0;
        }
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

    /// Takes the finished vectors first to last - 1 out of those targets that need it.
    void remove_neighbours(std::span<const std::size_t> targets, std::size_t first,
                           std::size_t last) {
        const double ignored_overlap = std::min(allowed_overlap_ / 16, 16 * eps);
        for (std::size_t j = last; j-- > first;) {
            const RowRange rows = facts_[j].support;
            const double* earlier = vectors_[j] + rows.first;
            bool within_reach = false;
            for (const std::size_t k : targets) {
                const double slack =
                    (values_[k] - values_[j]) * allowed_overlap_ - facts_[k].residual;
                within_reach = within_reach || slack <= largest_residual_;
                if (slack > facts_[j].residual) continue;
                double* own = vectors_[k] + rows.first;
                const double overlap = kernels_.dot(earlier, own, rows.size());
                if (std::abs(overlap) <= ignored_overlap) continue;
                kernels_.add_multiple(-overlap, earlier, own, rows.size());
                facts_[k].changed = true;
            }
            if (!within_reach) break;
        }
    }

    /// Makes vector k orthogonal to all that need it; those before `done` are already out of it.
    /// Fails if little of it is left, or if its residual is then too large.
    bool orthogonalise(std::size_t k, std::size_t done, double hoped_residual) {
        const double allowed = std::min(hoped_residual, allowed_residual_);
        for (int pass = 0; pass < 3 && facts_[k].residual <= allowed; ++pass) {
            remove_neighbours({&k, 1}, pass == 0 ? done : 0, k);
            if (!facts_[k].changed) return true;
            const double before = facts_[k].residual;
            if (normalise(k) > 0.7 && facts_[k].residual <= std::min(2 * before, allowed))
                return true;
        }
        return false;
    }

    void finish_batch(std::size_t first, std::size_t last) {
        std::vector<std::size_t> batch, clustered;
        for (std::size_t k = first; k < last; ++k) {
            batch.push_back(k);
            if (!is_clustered(k)) continue;
            clustered.push_back(k);
            fill_randomly(vectors_[k]);
            filter(k, narrowest_band);
        }
        remove_neighbours(clustered, 0, first);
        for (const std::size_t k : clustered) filter(k, narrowest_band);
        remove_neighbours(batch, 0, first);

        const double twisted_residual = 8 * eps * std::sqrt(static_cast<double>(t_.n));
        for (const std::size_t k : batch) {
            const double hoped =
                is_clustered(k) ? band_residual * narrowest_band : twisted_residual;
            if (!orthogonalise(k, first, hoped)) iterate_alone(k);
            largest_residual_ = std::max(largest_residual_, facts_[k].residual);
        }
    }

    /// Filters from a random start, through ever wider bands, until vector k passes.
    void iterate_alone(std::size_t k) {
        for (double band = narrowest_band; band < 4 * allowed_residual_; band *= 4) {
            fill_randomly(vectors_[k]);
            filter(k, band);
            for (int round = 0; round < 5; ++round) {
                remove_neighbours({&k, 1}, 0, k);
                filter(k, band);
                if (orthogonalise(k, 0, round < 2 ? band_residual * band : allowed_residual_))
                    return;
            }
        }
        fail("the vector of an eigenvalue in a cluster did not converge");
    }

    void filter(std::size_t k, double half_width) {
        // Centred a little low, it uses up a crowded spectrum from below and leaves no holes.
        filter_.tune(values_[k] - half_width, half_width);
        filter_.apply(vectors_[k]);
        normalise(k);
    }

    void fill_randomly(double* x) {
        for (std::size_t i = 0; i < t_.n; ++i) x[i] = next_random(seed_);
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
