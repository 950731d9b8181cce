#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "random.hpp"
#include "stripwise/band.hpp"
#include "support/scaled.hpp"

namespace stripwise::testing {

/// A band matrix with its own array, in SciPy's layout. An open one has NaNs in its unused corners.
template <class T>
struct OwnedBand {
    using Real = detail::RealOf<T>;
    using Long = std::conditional_t<detail::is_complex<T>, std::complex<long double>, long double>;

    std::string name;
    std::size_t n, below, above;
    bool is_ring = false;
    std::vector<T> ab =
        std::vector<T>((below + above + 1) * n, std::numeric_limits<Real>::quiet_NaN());

    Band<T> view() const {
        const Band band(ArrayView(ab.data(), {below + above + 1, n}), below, above);
        return is_ring ? band.periodic() : band;
    }
    /// The lower triangle, of a matrix that is symmetric.
    SymmetricBand<T> symmetric_view() const {
        const SymmetricBand band(ArrayView(ab.data() + above * n, {below + 1, n}));
        return is_ring ? band.periodic() : band;
    }

    /// Calls visit(i, j, d, place) for the entry of row i on each diagonal d, which is ab[place].
    template <class Visit>
    void for_each_place(const Visit& visit) const {
        const auto size = static_cast<std::ptrdiff_t>(n),
                   upper = static_cast<std::ptrdiff_t>(above);
        for (std::ptrdiff_t i = 0; i < size; ++i) {
            for (auto d = -static_cast<std::ptrdiff_t>(below); d <= upper; ++d) {
                const bool is_inside = i + d >= 0 && i + d < size;
                if (!is_inside && !is_ring) continue;
                const std::ptrdiff_t j = is_inside ? i + d : ((i + d) % size + size) % size;
                visit(static_cast<std::size_t>(i), static_cast<std::size_t>(j), d,
                      static_cast<std::size_t>((upper - d) * size + j));
            }
        }
    }

    /// Sets each entry to value(i, j, d, what it was).
    template <class Value>
    OwnedBand& set(const Value& value) {
        for_each_place([&](std::size_t i, std::size_t j, std::ptrdiff_t d, std::size_t place) {
            ab[place] = value(i, j, d, ab[place]);
        });
        return *this;
    }
    T& operator()(std::size_t i, std::size_t j) { return ab[(above + i - j) * n + j]; }

    OwnedBand transposed() const {
        OwnedBand other{name, n, above, below, is_ring};
        for_each_place([&](std::size_t i, std::size_t, std::ptrdiff_t d, std::size_t place) {
            other.ab[(below + d) * n + i] = ab[place];
        });
        return other;
    }

    /// A·x, rounded once.
    std::vector<T> times(const std::vector<T>& x) const {
        std::vector<Long> sums(n);
        for_each_place([&](std::size_t i, std::size_t j, std::ptrdiff_t, std::size_t place) {
            sums[i] += Long(ab[place]) * Long(x[j]);
        });
        std::vector<T> b(n);
        std::ranges::transform(sums, b.begin(), [](Long sum) { return static_cast<T>(sum); });
        return b;
    }

    /// The largest ratio of a row's residual to its promised bound, in extended precision.
    double residual_ratio(std::span<const T> x, std::span<const T> b) const {
        std::vector<Long> misses(b.begin(), b.end());
        std::vector<long double> sizes(n);
        long double norm = 0, worst = 0;
        for (const T value : x) norm = std::max(norm, size_of(value));
        for_each_place([&](std::size_t i, std::size_t j, std::ptrdiff_t, std::size_t place) {
            misses[i] -= detail::product(Long(ab[place]), Long(x[j]));
            sizes[i] += size_of(ab[place]);
        });
        for (std::size_t i = 0; i < n; ++i) {
            const long double miss = size_of(misses[i]);
            if (!std::isfinite(miss)) return HUGE_VAL;
            if (miss > 0) worst = std::max(worst, miss / (sizes[i] * norm + size_of(b[i])));
        }
        return static_cast<double>(
            worst / (10 * static_cast<long double>(below + above + 1) * detail::epsilon<T>));
    }

private:
    static long double size_of(Long value) {
        if constexpr (detail::is_complex<T>) return std::sqrt(std::norm(value));
        return std::abs(value);
    }
};

struct BandShape {
    std::size_t n, below, above;
    bool is_ring = false;

    std::string name() const {
        return "n = " + std::to_string(n) + ", widths " + std::to_string(below) + " and " +
               std::to_string(above) + (is_ring ? ", a ring" : "");
    }
};

template <class T>
OwnedBand<T> random_band(BandShape shape, std::uint64_t seed = 1) {
    Random random(seed);
    return OwnedBand<T>{"random", shape.n, shape.below, shape.above, shape.is_ring}.set(
        [&](auto...) { return random.uniform<T>(); });
}

/// Well conditioned, with mostly zeros beside the diagonal. A few blocks of two rows have a pivot
/// that is far from its diagonal entry, with little growth. Both half-widths must be 1 or more.
template <class T>
OwnedBand<T> sparse_band(BandShape shape, std::uint64_t seed = 1) {
    Random random(seed);
    const double filled = random.below(2) == 0 ? 0 : random.uniform(0, 0.5);
    OwnedBand<T> m = random_band<T>(shape, seed);
    m.name = "sparse";
    m.set([&](std::size_t, std::size_t, std::ptrdiff_t d, T entry) {
        return d == 0 ? T{1} : random.uniform(0, 1) < filled ? entry / T{100} : T{0};
    });
    for (std::size_t i = random.below(m.n); i + 1 < m.n; i += 2 + random.below(m.n)) {
        m(i, i + 1) = m(i + 1, i) = 1;
        m(i + 1, i + 1) = random.uniform<T>() / T{4};
    }
    return m;
}

/// Strictly dominant by rows and by columns, with diagonal entries of both signs.
template <class T>
OwnedBand<T> dominant_band(BandShape shape, std::uint64_t seed = 1) {
    OwnedBand<T> m = random_band<T>(shape, seed);
    m.name = "dominant";
    const auto lead =
        static_cast<detail::RealOf<T>>((shape.below + shape.above + 1) * detail::parts_of<T>);
    return m.set([&](std::size_t, std::size_t, std::ptrdiff_t d, T entry) {
        return d != 0 ? entry : entry + std::copysign(lead, std::real(entry));
    });
}

/// Constant diagonals, from the lowest to the highest.
template <class T>
OwnedBand<T> toeplitz_band(BandShape shape, const std::vector<double>& stencil) {
    return OwnedBand<T>{"Toeplitz", shape.n, shape.below, shape.above, shape.is_ring}.set(
        [&](std::size_t, std::size_t, std::ptrdiff_t d, T) {
            return static_cast<detail::RealOf<T>>(stencil[shape.below + d]);
        });
}

/// diag(weights) + penalty·DᵀD, where D takes differences of this order. Without weights they
/// are 1.
template <class T>
OwnedBand<T> whittaker_band(std::size_t n, std::size_t order, double penalty, bool is_ring = false,
                            const std::vector<double>& weights = {}) {
    std::vector<double> difference(order + 1, 1);
    for (std::size_t k = 1; k <= order; ++k)
        difference[k] =
            -difference[k - 1] * static_cast<double>(order + 1 - k) / static_cast<double>(k);
    return OwnedBand<T>{"Whittaker", n, order, order, is_ring}.set([&](std::size_t i, std::size_t,
                                                                       std::ptrdiff_t d, T) {
        double sum = 0;
        for (std::size_t k = 0; k <= order; ++k) {  // over the row of D that starts in column i - k
            if (k + d <= order && (is_ring || (k <= i && i - k + order < n)))
                sum += difference[k] * difference[k + d];
        }
        return static_cast<detail::RealOf<T>>(penalty * sum + (d != 0            ? 0
                                                               : weights.empty() ? 1
                                                                                 : weights[i]));
    });
}

/// Entry (i, j) times rows[i]·columns[j]. Either may be empty.
template <class T>
OwnedBand<T> scaled_band(OwnedBand<T> m, const std::vector<double>& rows,
                         const std::vector<double>& columns = {}) {
    m.name = "scaled " + m.name;
    return m.set([&](std::size_t i, std::size_t j, std::ptrdiff_t, T entry) {
        return entry * static_cast<detail::RealOf<T>>((rows.empty() ? 1 : rows[i]) *
                                                      (columns.empty() ? 1 : columns[j]));
    });
}

/// Numbers whose logarithms are uniform between those of 1/most and most.
inline std::vector<double> random_scales(std::size_t n, double most, Random& random) {
    std::vector<double> scales(n);
    for (double& scale : scales) scale = std::pow(most, random.uniform());
    return scales;
}

}  // namespace stripwise::testing
