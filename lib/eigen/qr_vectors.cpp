#include "eigen/qr_vectors.hpp"

#include <numeric>

#include "eigen/qr_steps.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// A matrix on its way to being diagonal, with the product of the rotations so far.
class Diagonalisation {
public:
    explicit Diagonalisation(PaddedMatrix t) : n_(t.n) {
        for (std::size_t i = 0; i < n_; ++i) {
            d_[i] = t.d[i];
            e_[i] = t.e[i + 1];
            rows_[i] = {i, i + 1};
        }
        std::fill_n(vectors_, n_ * n_, 0.0);
        for (std::size_t i = 0; i < n_; ++i) vectors_[i * n_ + i] = 1;
    }

    bool run(double negligible) {
        return diagonalise<double>(
            {d_, n_}, {e_, n_ - 1}, [&](std::size_t i) { return std::abs(e_[i]) <= negligible; },
            [&](std::size_t i, double cosine, double sine) { rotate(i, cosine, sine); });
    }

    void write(std::span<const std::size_t> indices, std::span<double* const> targets,
               double* values) const {
        std::size_t order[most_rows_for_qr_vectors];
        std::iota(order, order + n_, 0);
        std::sort(order, order + n_, [&](std::size_t a, std::size_t b) { return d_[a] < d_[b]; });
        for (std::size_t k = 0; k < targets.size(); ++k) {
            std::copy_n(&vectors_[order[indices[k]] * n_], n_, targets[k]);
            if (values != nullptr) values[k] = d_[order[indices[k]]];
        }
    }

private:
    void rotate(std::size_t k, double cosine, double sine) {
        const RowRange rows = rows_[k] =
            rows_[k + 1] = {std::min(rows_[k].first, rows_[k + 1].first),
                            std::max(rows_[k].last, rows_[k + 1].last)};
        double* p = &vectors_[k * n_ + rows.first];
        rotate_pair(p, p + n_, rows.size(), cosine, sine);
    }

    std::size_t n_;
    double d_[most_rows_for_qr_vectors], e_[most_rows_for_qr_vectors];
    double vectors_[most_rows_for_qr_vectors * most_rows_for_qr_vectors];
    RowRange rows_[most_rows_for_qr_vectors];  ///< Outside these, each vector is zero.
};

}  // namespace

bool find_pairs_by_qr(PaddedMatrix t, double precision, std::span<const std::size_t> indices,
                      std::span<double* const> vectors, double* values) {
    Diagonalisation matrix(t);
    if (!matrix.run(std::max(epsilon<double> / 2, precision / 16))) return false;
    matrix.write(indices, vectors, values);
    return true;
}

}  // namespace stripwise::detail
