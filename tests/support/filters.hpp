#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <string>
#include <vector>

// Filter designs from their closed forms, and the loop that people write.
namespace stripwise::testing {

struct Design {
    std::string name;
    std::vector<double> sos;

    template <class T>
    std::vector<T> as() const {
        return {sos.begin(), sos.end()};
    }
};

/// A pole of an analogue low-pass with its cut-off at 1, and the frequency of its pair of zeros.
struct Resonance {
    std::complex<double> pole;
    double zero = HUGE_VAL;
};

/// By the bilinear transform, with a gain of 1 in each section. The cut-off is over the sampling
/// rate.
inline Design digital(const std::string& name, const std::vector<Resonance>& pairs, double cut_off,
                      bool is_high_pass) {
    const double sign = is_high_pass ? -1 : 1,
                 warp = std::pow(std::tan(std::numbers::pi * cut_off), sign);
    Design design{name + (is_high_pass ? " high-pass at " : " low-pass at ") +
                      std::to_string(cut_off) + ", order " + std::to_string(2 * pairs.size()),
                  {}};
    for (const auto& [pole, zero] : pairs) {
        const std::complex<double> z = (1.0 + warp * pole) / (1.0 - warp * pole);
        const double b1 = -2 * std::cos(2 * std::atan(warp * zero)),
                     gain = std::norm(1.0 - z) / (2 + b1);
        design.sos.insert(design.sos.end(),
                          {gain, sign * gain * b1, gain, 1, -2 * sign * z.real(), std::norm(z)});
    }
    return design;
}

/// A band-pass or band-stop of twice the order, from a low-pass with no zeros.
inline Design band(const std::vector<Resonance>& pairs, double low, double high, bool is_stop) {
    const double from = std::tan(std::numbers::pi * low), to = std::tan(std::numbers::pi * high),
                 centre = from * to;
    Design design{(is_stop ? "band-stop from " : "band-pass from ") + std::to_string(low) + " to " +
                      std::to_string(high) + ", order " + std::to_string(4 * pairs.size()),
                  {}};
    for (const Resonance& pair : pairs) {
        const std::complex<double> half = (to - from) / 2 * (is_stop ? 1.0 / pair.pole : pair.pole),
                                   root = std::sqrt(half * half - centre);
        for (const std::complex<double> s : {half + root, half - root}) {
            const std::complex<double> z = (1.0 + s) / (1.0 - s);
            design.sos.insert(design.sos.end(),
                              {1, is_stop ? 2 * (centre - 1) / (centre + 1) : 0,
                               is_stop ? 1.0 : -1.0, 1, -2 * z.real(), std::norm(z)});
        }
    }
    return design;
}

/// As SciPy's designs have it: b0 is 1 in every later section.
inline Design with_gain_in_front(Design design) {
    design.name += ", gain in front";
    for (std::size_t k = 6; k < design.sos.size(); k += 6) {
        const double gain = design.sos[k];
        for (std::size_t i = 0; i < 3; ++i) {
            design.sos[k + i] /= gain;
            design.sos[i] *= gain;
        }
    }
    return design;
}

/// With no ripple this is Butterworth's.
inline std::vector<Resonance> chebyshev_poles(std::size_t sections, double ripple = 0) {
    const auto order = static_cast<double>(2 * sections);
    const double spread = ripple > 0 ? std::asinh(1 / ripple) / order : 0;
    std::vector<Resonance> pairs;
    for (std::size_t k = sections; k-- > 0;) {
        const double angle = std::numbers::pi * static_cast<double>(2 * k + 1) / (2 * order);
        pairs.push_back({{-std::sin(angle) * (ripple > 0 ? std::sinh(spread) : 1),
                          std::cos(angle) * std::cosh(spread)}});
    }
    return pairs;
}

/// Jacobi's cd(u·K) for a modulus, by Landen's transformations.
inline std::complex<double> jacobi_cd(std::complex<double> u, double modulus) {
    if (modulus < 1e-12) return std::cos(u * (std::numbers::pi / 2));
    const double smaller = std::pow(modulus / (1 + std::sqrt(1 - modulus * modulus)), 2);
    const std::complex<double> w = jacobi_cd(u, smaller);
    return (1 + smaller) * w / (1.0 + smaller * w * w);
}

/// An elliptic filter whose stop band starts at 1 / selectivity, with a ripple near 0.3.
inline std::vector<Resonance> elliptic_poles(std::size_t sections, double selectivity) {
    const auto order = static_cast<double>(2 * sections);
    const double shift = std::asinh(1 / 0.3) / order * 2 / std::numbers::pi;
    std::vector<Resonance> pairs;
    for (std::size_t k = sections; k-- > 0;) {
        const double u = static_cast<double>(2 * k + 1) / order;
        pairs.push_back({std::complex<double>(0, 1) * jacobi_cd({u, -shift}, selectivity),
                         1 / (selectivity * jacobi_cd(u, selectivity).real())});
    }
    return pairs;
}

/// The transposed direct form II in any type, with all sections for each sample.
template <class Number, class T, class MultiplyAdd>
std::vector<Number> filter_by_loop(const std::vector<T>& sos, const std::vector<T>& x,
                                   std::vector<Number>& state, MultiplyAdd fused) {
    std::vector<Number> scaled(sos.size()), y(x.begin(), x.end());
    for (std::size_t i = 0; i < sos.size(); ++i)
        scaled[i] = Number{sos[i]} / Number{sos[i / 6 * 6 + 3]};
    state.resize(sos.size() / 3);
    for (Number& value : y) {
        for (std::size_t k = 0; k < sos.size() / 6; ++k) {
            const Number *c = &scaled[6 * k], in = value;
            value = fused(c[0], in, state[2 * k]);
            state[2 * k] = fused(-c[4], value, fused(c[1], in, state[2 * k + 1]));
            state[2 * k + 1] = fused(-c[5], value, c[2] * in);
        }
    }
    return y;
}

}  // namespace stripwise::testing
