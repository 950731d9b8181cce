#pragma once

#include <cmath>
#include <numbers>
#include <string>
#include <vector>

#include "stripwise/radial.hpp"
#include "support/random.hpp"

// Potentials whose levels have closed forms.
namespace stripwise::testing {

struct Solvable {
    std::string name;
    Potential potential;
    std::vector<long double> levels;  ///< The lowest.
    bool has_no_more = false;
};

inline constexpr long double pi_long = std::numbers::pi_v<long double>;

/// level(k) for k below a bound, which need not be whole.
template <class Level>
std::vector<long double> levels_below(long double bound, const Level& level) {
    std::vector<long double> levels;
    while (static_cast<long double>(levels.size()) < bound)
        levels.push_back(level(static_cast<long double>(levels.size())));
    return levels;
}

/// A well on the whole line.
struct WellShape {
    double depth, width = 1, centre = 0, offset = 0;

    double across(double x) const { return (x - centre) / width; }
    long double strength() const { return std::sqrt(static_cast<long double>(depth)) * width; }
    /// For a wave function that decays so many times by e in a width.
    long double level_with_decay(long double decay) const {
        return offset - (decay / width) * (decay / width);
    }
};

inline Solvable parabola(WellShape s, int count) {
    return {"oscillator",
            {.v = [=](double x) { return s.offset + s.depth * s.across(x) * s.across(x); }},
            levels_below(count, [&](long double k) {
                return s.offset + s.strength() / s.width / s.width * (2 * k + 1);
            })};
}

inline Solvable morse_well(WellShape s) {
    const auto v = [=](double x) {
        return s.offset + s.depth * (std::exp(-2 * s.across(x)) - 2 * std::exp(-s.across(x)));
    };
    const long double bound = s.strength() - 0.5L;
    return {"Morse",
            {.v = v},
            levels_below(bound, [&](long double k) { return s.level_with_decay(bound - k); }),
            true};
}

inline Solvable poschl_teller(WellShape s) {
    const auto v = [=](double x) {
        return s.offset - s.depth / std::pow(std::cosh(s.across(x)), 2);
    };
    const long double bound =
        std::sqrt(0.25L + static_cast<long double>(s.depth) * s.width * s.width) - 0.5L;
    return {"Pöschl-Teller",
            {.v = v},
            levels_below(bound, [&](long double k) { return s.level_with_decay(bound - k); }),
            true};
}

inline Solvable square_well(WellShape s, bool declares_breaks) {
    const double left = s.centre - s.width, right = s.centre + s.width, bottom = s.offset - s.depth;
    const long double half = (static_cast<long double>(right) - left) / 2,
                      most = std::sqrt(static_cast<long double>(s.offset) - bottom);
    const auto level = [&](long double k) {
        long double low = 0, high = most;
        for (int step = 0; step < 100; ++step) {
            const long double decay = (low + high) / 2,
                              q = std::sqrt((most - decay) * (most + decay));
            (q * half - std::atan2(decay, q) > k * pi_long / 2 ? low : high) = decay;
        }
        return s.offset - low * low;
    };
    return {declares_breaks ? "square well" : "square well with no breaks",
            {.v = [=](double x) { return x > left && x < right ? bottom : s.offset; },
             .breaks = declares_breaks ? std::vector{left, right} : std::vector<double>{}},
            levels_below(2 * most * half / pi_long, level),
            true};
}

inline Solvable coulomb(double charge, double l, int count) {
    return {"Coulomb, l = " + std::to_string(l),
            {.v = [=](double r) { return -2 * charge / r; }, .first = 0, .l = l},
            levels_below(count, [&](long double k) { return -std::pow(charge / (k + l + 1), 2); })};
}

inline Solvable radial_oscillator(double stiffness, double l, int count) {
    return {"radial oscillator, l = " + std::to_string(l),
            {.v = [=](double r) { return stiffness * r * r; }, .first = 0, .l = l},
            levels_below(count, [&](long double k) {
                return std::sqrt(static_cast<long double>(stiffness)) * (4 * k + 2 * l + 3);
            })};
}

inline Solvable hulthen(double depth, double range = 1) {
    const long double strength = static_cast<long double>(depth) * range * range;
    return {"Hulthén",
            {.v = [=](double r) { return -depth / std::expm1(r / range); }, .first = 0},
            levels_below(std::sqrt(strength) - 1,
                         [&](long double k) {
                             return -std::pow(
                                 (strength - (k + 1) * (k + 1)) / (2 * (k + 1) * range), 2);
                         }),
            true};
}

inline Solvable box(double first, double last, double height, Wall first_wall, Wall last_wall,
                    int count) {
    const long double start =
        (first_wall == Wall::zero_value ? 0.5L : 0) + (last_wall == Wall::zero_value ? 0.5L : 0);
    return {"box",
            {.v = [=](double) { return height; },
             .first = first,
             .last = last,
             .first_wall = first_wall,
             .last_wall = last_wall},
            levels_below(count, [&](long double k) {
                return height +
                       std::pow((k + start) * pi_long / (static_cast<long double>(last) - first),
                                2);
            })};
}

/// Depths from 0.3 to 300 and widths from 0.1 to 10, up to ten widths from 0, in a unit of length.
inline Solvable random_solvable(Random& random, double unit = 1) {
    const double width = std::pow(10, random.uniform()) * unit, area = unit * unit;
    const WellShape s{0.3 * std::pow(10, random.uniform(0, 3)) / area, width,
                      width * random.uniform(-10, 10),
                      random.below(2) == 0 ? 0 : random.uniform(-100, 100) / area};
    const int count = 1 + static_cast<int>(random.below(30));
    const double l = random.below(3) == 0 ? 0 : std::pow(random.uniform(0, 3), 2) - 0.5;
    const auto wall = [&] { return random.below(2) == 0 ? Wall::zero_value : Wall::zero_slope; };
    switch (random.below(9)) {
        case 0:
            return parabola(s, count);
        case 1:
            return morse_well(s);
        case 2:
            return poschl_teller(s);
        case 3:
            return square_well(s, true);
        case 4:
            return square_well(s, false);
        case 5:
            return coulomb(width / area, l, count);
        case 6:
            return radial_oscillator(s.depth / area, l, count);
        case 7:
            return hulthen(s.depth / 4, unit);
        default: {
            const Wall first_wall = wall();
            return box(s.centre, s.centre + 10 * width, s.offset, first_wall, wall(), count);
        }
    }
}

}  // namespace stripwise::testing
