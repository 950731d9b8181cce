#include "eigen/qr_vectors.hpp"

#include <numeric>

#include "eigen/two_rows.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

/// A matrix on its way to being diagonal, with the product of the rotations so far.
class Diagonalisation {
public:
    explicit Diagonalisation(PaddedMatrix t) : n_(t.n) {
        for (std::size_t i = 0; i < n_; ++i) {
            d_[i] = t.d[i];
            e_[i] = t.e[i];
            rows_[i] = {i, i + 1};
        }
        std::fill_n(vectors_, n_ * n_, 0.0);
        for (std::size_t i = 0; i < n_; ++i) vectors_[i * n_ + i] = 1;
    }

    bool run(double negligible) {
        std::size_t steps_left = 30 * n_;
        for (std::size_t last = n_ - 1; last > 0 && steps_left > 0;) {
            std::size_t first = last;
            while (std::abs(e_[first]) > negligible) --first;
            e_[first] = 0;
            if (first == last) {
                --last;
            } else {
                step(first, last);
                --steps_left;
            }
        }
        return steps_left > 0;
    }

    void write(std::size_t first_index, std::span<double* const> targets, double* values) const {
        std::size_t order[most_rows_for_qr_vectors];
        std::iota(order, order + n_, 0);
        std::sort(order, order + n_, [&](std::size_t a, std::size_t b) { return d_[a] < d_[b]; });
        for (std::size_t k = 0; k < targets.size(); ++k) {
            std::copy_n(&vectors_[order[first_index + k] * n_], n_, targets[k]);
            if (values != nullptr) values[k] = d_[order[first_index + k]];
        }
    }

private:
    /// Chases a bulge down rows first to last, with Wilkinson's shift.
    void step(std::size_t first, std::size_t last) {
        const TwoRows corner(d_[last - 1], d_[last], e_[last]);
        if (last == first + 1) {
            d_[first] = corner.top;
            d_[last] = corner.bottom;
            e_[last] = 0;
            return rotate(first, corner.cosine(), -corner.tangent * corner.cosine());
        }
        double pivot = d_[first] - corner.bottom, bulge = e_[first + 1];
        for (std::size_t i = first; i < last; ++i) {
            const double length = std::sqrt(pivot * pivot + bulge * bulge);
            const double cosine = length > 0x1p-500 ? pivot / length : 1,
                         sine = length > 0x1p-500 ? bulge / length : 0;
            if (i > first) e_[i] = length;
            const double turn = sine * (d_[i + 1] - d_[i]) + 2 * cosine * e_[i + 1];
            d_[i] += sine * turn;
            d_[i + 1] -= sine * turn;
            pivot = e_[i + 1] = cosine * turn - e_[i + 1];
            if (i + 1 < last) {
                bulge = sine * e_[i + 2];
                e_[i + 2] *= cosine;
            }
            rotate(i, cosine, sine);
        }
    }

    void rotate(std::size_t k, double cosine, double sine) {
        const RowRange rows = rows_[k] =
            rows_[k + 1] = {std::min(rows_[k].first, rows_[k + 1].first),
                            std::max(rows_[k].last, rows_[k + 1].last)};
        double *p = &vectors_[k * n_], *q = p + n_;
        for (std::size_t i = rows.first; i < rows.last; ++i) {
            const double x = p[i], y = q[i];
            p[i] = cosine * x + sine * y;
            q[i] = cosine * y - sine * x;
        }
    }

    std::size_t n_;
    /// e_[i] joins rows i - 1 and i.
    double d_[most_rows_for_qr_vectors], e_[most_rows_for_qr_vectors];
    double vectors_[most_rows_for_qr_vectors * most_rows_for_qr_vectors];
    RowRange rows_[most_rows_for_qr_vectors];  ///< Outside these, each vector is zero.
};

}  // namespace

bool find_pairs_by_qr(PaddedMatrix t, double precision, std::size_t first_index,
                      std::span<double* const> vectors, double* values) {
    Diagonalisation matrix(t);
    if (!matrix.run(std::max(epsilon<double> / 2, precision / 16))) return false;
    matrix.write(first_index, vectors, values);
    return true;
}

}  // namespace stripwise::detail
