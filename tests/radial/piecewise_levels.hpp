#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace stripwise::testing {

/// Exact levels of -u'' + (v + l(l+1)/r²)·u = E·u for v made of polynomial pieces. They come from
/// Taylor series in long double, restarted at every break, and the count of nodes.
struct PiecewisePotential {
    using Real = long double;

    /// size·(r - start)^power for r > start: a jump for power 0, a kink for 1, and so on.
    struct Term {
        double start, size;
        int power;
    };

    double first, last;
    int l = 0;  ///< If it is not 0, `first` must be positive.
    std::vector<Term> terms{};

    /// A point exactly on a jump takes `share` of it.
    double operator()(double r, double share = 0) const {
        double v = 0;
        for (const auto& [start, size, power] : terms)
            v += r < start ? 0 : size * std::pow(r - start, power) * (r == start ? share : 1);
        return v;
    }

    /// Whether level k is within `distance` of `energy`.
    bool has_level_near(std::size_t k, double energy, double distance) const {
        return count_below(Real{energy} - distance) <= k &&
               count_below(Real{energy} + distance) > k;
    }

    std::size_t count_below(Real energy) const {
        std::size_t nodes = 0;
        Real u = 0, slope = 1;
        for (Real r = first; r < last;) {
            Real end = l == 0 ? last : std::min<Real>(last, r * 1.125L);
            for (const Term& term : terms) {
                if (term.start > r) end = std::min<Real>(end, term.start);
            }
            // A step turns the phase by at most a radian, so it holds at most one node.
            Series w = scaled_series(r, end - r, energy);
            Real turn = 0;
            for (const Real coefficient : w) turn += std::abs(coefficient);
            if (turn > 1) w = scaled_series(r, (end = r + (end - r) / std::sqrt(turn)) - r, energy);

            Series c{u, slope * (end - r)};
            Real value = c[0] + c[1], rise = c[1];
            for (std::size_t j = 2; j < c.size(); ++j) {
                for (std::size_t i = 0; i + 2 <= j; ++i) c[j] += w[i] * c[j - 2 - i];
                c[j] /= static_cast<Real>(j * (j - 1));
                value += c[j];
                rise += static_cast<Real>(j) * c[j];
            }
            nodes += (value < 0) != (u < 0);
            const Real size = std::abs(value) + std::abs(rise);
            u = value / size;
            slope = rise / size / (end - r);
            r = end;
        }
        return nodes;
    }

private:
    using Series = std::array<Real, 28>;

    /// step²·(v + l(l+1)/x² - E) in powers of (x - r)/step.
    Series scaled_series(Real r, Real step, Real energy) const {
        Series w{-energy};
        for (const auto& [start, size, power] : terms) {
            Real factor = size;
            for (int j = 0; j <= power && start <= r; ++j) {
                Real part = factor;
                for (int i = j; i < power; ++i) part *= r - start;
                w[j] += part;
                factor *= step * (power - j) / (j + 1);
            }
        }
        Real barrier = l == 0 ? 0 : l * (l + 1) / (r * r);
        for (std::size_t j = 0; j < w.size(); ++j) {
            w[j] = (w[j] + static_cast<Real>(j + 1) * barrier) * step * step;
            if (l > 0) barrier *= -step / r;
        }
        return w;
    }
};

}  // namespace stripwise::testing
