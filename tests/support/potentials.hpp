#pragma once

#include <cmath>

namespace stripwise::testing {

inline double woods_saxon(double r) {
    const double t = std::exp((r - 7) / 0.6);
    return -50 / (1 + t) * (1 - t / (0.6 * (1 + t)));
}

inline double coffey_evans(double x) {
    return -40 * std::cos(2 * x) + 400 * std::pow(std::sin(2 * x), 2);
}
inline double mathieu(double x) { return 2 * std::cos(2 * x); }
inline double morse(double x) { return 9 * std::exp(-2 * x) - 18 * std::exp(-x); }
inline double oscillator(double r) { return r * r; }
inline double hydrogen(double r) { return -2 / r; }

}  // namespace stripwise::testing
