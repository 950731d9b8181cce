#pragma once

#include "linear_systems.hpp"

namespace stripwise::testing {

/// A seeded system of a kind that a normwise bound says nothing about.
template <class T>
struct HardSystem {
    using Real = detail::RealOf<T>;

    Banded<T> m;
    std::vector<T> rhs;
    /// By rows or by columns, so that the componentwise promise applies.
    bool is_dominant;

    HardSystem(std::size_t n, std::uint64_t seed) : random_(seed) {
        const bool periodic = random_.below(4) == 0;
        is_dominant = random_.below(3) != 0;
        m = is_dominant ? draw_dominant(n, periodic) : draw_general(n, periodic);
        rhs = draw_rhs(n);
        // Scaling columns keeps dominance by columns, and scaling rows keeps it by rows.
        const bool by_columns = random_.below(2) == 0;
        if (by_columns) m = m.transposed();
        const std::vector<double> ones(n, 1), first = draw_scales(n),
                                              second = is_dominant ? ones : draw_scales(n);
        const std::vector<double>& rows = by_columns ? second : first;
        m = scaled_by(m, rows, by_columns ? first : second);
        for (std::size_t i = 0; i < n; ++i) rhs[i] *= static_cast<Real>(rows[i]);
        m.name += ", seed " + std::to_string(seed) + ", n = " + std::to_string(n);
    }

    /// The worst of the errors that must be at most 30.
    double error(std::span<const T> x) const {
        return is_dominant ? m.componentwise_error(x, rhs) : m.backward_error(x, rhs);
    }

private:
    Banded<T> draw_couplings(std::size_t n, bool periodic) {
        const std::size_t kind = random_.below(5);
        const double drift = kind == 3 ? random_.uniform() : kind == 4 ? 1 : 0;
        Banded<T> drawn = kind < 2 ? random_banded<T>(n, random_.below(1 << 30))
                                   : toeplitz<T>("constant", n, -1 - drift, 0, -1 + drift);
        if (kind == 1) {
            for (T& entry : drawn.lower) entry = -std::abs(entry);
            drawn.upper = drawn.lower;
        }
        if (periodic && n > 2) {
            drawn.name += ", periodic";
            drawn.top_right = drawn.lower[0];
            drawn.bottom_left = drawn.upper[0];
        }
        return drawn;
    }

    Banded<T> draw_dominant(std::size_t n, bool periodic) {
        Banded<T> drawn = draw_couplings(n, periodic);
        const double margin = std::pow(10, random_.uniform(sizeof(Real) == 4 ? -5 : -9, 2));
        for (std::size_t i = 0; i < n; ++i) {
            const double sum = std::abs(i == 0 ? drawn.top_right : drawn.lower[i - 1]) +
                               std::abs(i + 1 == n ? drawn.bottom_left : drawn.upper[i]);
            drawn.diagonal[i] = static_cast<Real>(sum * (1 + margin) + margin / 8);
        }
        drawn.name += ", dominant by " + std::to_string(margin);
        return drawn;
    }

    Banded<T> draw_general(std::size_t n, bool periodic) {
        Banded<T> drawn = random_banded<T>(n, random_.below(1 << 30));
        const std::size_t kind = random_.below(3);
        if (kind == 1) drawn = toeplitz<T>("waves", n, 1, 2 * std::cos(random_.uniform(0, 3)), 1);
        if (kind == 2) drawn = toeplitz<T>("convection", n, -1, random_.uniform(0, 0.1), 1);
        if (periodic && n > 2) {
            drawn.name += ", periodic";
            drawn.top_right = drawn.lower[0];
            drawn.bottom_left = drawn.upper[0];
        }
        return drawn;
    }

    /// Noise, a constant, point sources, and the sources of a bump and of a hat. The tails of the
    /// last two are what rounding leaves of a cancellation.
    std::vector<T> draw_rhs(std::size_t n) {
        const std::size_t kind = random_.below(6);
        m.name += ", source " + std::to_string(kind);
        if (kind == 0) return random_.vector<T>(n);
        std::vector<T> values(n, kind == 1 ? T{0.1F} : T{0});
        if (kind == 2 || kind == 3) {
            for (std::size_t k = 0; k < (kind == 2 ? 1 : 4); ++k)
                values[random_.below(n)] = static_cast<Real>(std::pow(10, random_.uniform(-6, 6)));
        }
        if (kind < 4) return values;
        const double centre = static_cast<double>(random_.below(n)),
                     width = std::pow(10, random_.uniform(-0.5, 3));
        for (std::size_t i = 0; i < n; ++i) {
            const double distance = std::abs(static_cast<double>(i) - centre) / width;
            values[i] = static_cast<Real>(kind == 4 ? std::exp(-distance * distance)
                                                    : std::max(0.0, 1 - distance));
        }
        return m.times(values);
    }

    /// None, a few outliers, a ramp, or anything. In float, products of two must stay in range.
    std::vector<double> draw_scales(std::size_t n) {
        const double decades = sizeof(Real) == 8 ? 30 : is_dominant ? 15 : 7;
        const std::size_t kind = random_.below(4);
        m.name += ", scales " + std::to_string(kind);
        std::vector<double> scales(n, 1);
        for (std::size_t i = 0; i < n && kind > 0; ++i) {
            if (kind == 1 && i > 0 && random_.below(200) > 0) continue;
            const double ramp = 2 * static_cast<double>(i) / static_cast<double>(n) - 1;
            scales[i] = std::pow(10, decades * (kind == 2 ? ramp : random_.uniform()));
        }
        return scales;
    }

    Random random_;
};

/// A NaN or an infinity of either sign. In a complex number it is in either part, beside a zero, an
/// ordinary number or another of its kind.
template <class T>
T draw_non_finite(Random& random) {
    using Limits = std::numeric_limits<detail::RealOf<T>>;
    const std::array<detail::RealOf<T>, 7> parts{Limits::quiet_NaN(),
                                                 -Limits::quiet_NaN(),
                                                 Limits::infinity(),
                                                 -Limits::infinity(),
                                                 0,
                                                 0,
                                                 1};
    const auto bad = parts[random.below(4)];
    if constexpr (detail::is_complex<T>) {
        const auto other = parts[random.below(2) == 0 ? 4 + random.below(3) : random.below(7)];
        return random.below(2) == 0 ? T{bad, other} : T{other, bad};
    } else {
        return bad;
    }
}

/// Puts five rows in place of those from `first` on. They are well conditioned and have a pivot of
/// zero, and their determinant is a multiple of the primes 2^64 - 59 and 6,700,417. They use no
/// other unknown, so the whole determinant is such a multiple too.
template <class T>
void insert_multiple_of_primes(Banded<T>& m, std::size_t first) {
    using Real = detail::RealOf<T>;
    std::ranges::copy(std::array<Real, 4>{1, 0, 0x1p-32F, 0}, &m.lower[first]);
    std::ranges::copy(std::array<Real, 5>{0, 0, 1, 1, 6'700'417 * 0x1p-23F}, &m.diagonal[first]);
    std::ranges::copy(std::array<Real, 4>{1, 0, 59 * 0x1p-32F, 0}, &m.upper[first]);
    (first == 0 ? m.top_right : m.lower[first - 1]) = 0;
    (first + 5 == m.size() ? m.bottom_left : m.upper[first + 4]) = 0;
}

}  // namespace stripwise::testing
