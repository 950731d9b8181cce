#pragma once

#include <numbers>

#include "support/recurrences.hpp"

namespace stripwise::testing {

/// Draws a recurrence whose coefficients jump between regimes. The seed decides everything.
template <class T>
class RegimeJumps {
public:
    /// Most have 1,000 to 8,000 steps, or an eighth of that if `is_short`.
    explicit RegimeJumps(std::uint64_t seed, bool is_short = false) : random_(seed) {
        const std::size_t order = chance(0.75) ? 2 : chance(0.4) ? 1 : 3 + random_.below(6);
        const double least = chance(0.05) ? 2 : order <= 2 ? 1000 : 500.0 * real(order);
        auto n = static_cast<std::size_t>(between(least, chance(0.01) ? 100'000 : 8000));
        if (is_short) n = n / 8 + 3;
        sequence.name = "regime jumps, seed " + std::to_string(seed) + (is_short ? ", short" : "");
        sequence.terms.assign(order, std::vector<T>(n));
        sequence.start = random_.vector<T>(order);
        if (chance(0.15)) sequence.start.assign(order, sequence.start[0]);
        if (chance(0.5)) sequence.c.resize(n);
        if (!sequence.c.empty() && chance(0.3)) sequence.start.assign(order, T{0});

        const double longest = real(n) * between(0.05, 3);
        for (std::size_t first = 0, rows = 0; first < n; first += rows) {
            const double wanted =
                chance(0.25) ? between(1, 100) : random_.uniform(0.1, 1) * longest;
            rows = std::min(n - first, 1 + static_cast<std::size_t>(wanted));
            write_terms(first, rows);
            if (!sequence.c.empty()) write_driving(first, rows);
        }
    }

    Sequence<T> sequence;

private:
    using Real = detail::RealOf<T>;
    using Complex = std::complex<double>;

    static double real(std::size_t count) { return static_cast<double>(count); }
    bool chance(double share) { return random_.uniform(0, 1) < share; }
    double sign() { return chance(0.5) ? 1 : -1; }
    /// Uniform in the logarithm.
    double between(double least, double most) {
        return std::exp(random_.uniform(std::log(least), std::log(most)));
    }

    /// A modulus that grows or decays over the rows, but seldom out of the range of T.
    double modulus(std::size_t rows) {
        if (chance(0.35)) return 1;
        const double widest = 0.15 * std::numeric_limits<Real>::max_exponent;
        if (!sequence.c.empty() && chance(0.4)) return 1 - between(1e-4, 0.9);
        return std::exp(sign() * std::min(between(0.1, widest) / real(rows), 1.5));
    }

    /// Two roots of the characteristic polynomial, the larger of this modulus.
    std::pair<Complex, Complex> two_roots(double size) {
        const auto conjugates = [&](double angle) {
            return std::pair(std::polar(size, angle), std::polar(size, -angle));
        };
        const double root = sign() * size;
        switch (random_.below(8)) {
            case 0:
            case 1:
            case 2:
                return conjugates(random_.uniform(0, std::numbers::pi));
            case 3:
            case 4:
                return conjugates(between(1e-6, 0.5) + (root < 0 ? std::numbers::pi : 0));
            case 5:
                return {root, chance(0.2) ? root : root * (1 - between(1e-5, 0.3))};
            default:
                return {root, chance(0.2) ? 0 : root * random_.uniform()};
        }
    }

    std::vector<Complex> terms_with_roots(double size) {
        std::vector<Complex> polynomial{1};
        const Complex turn = detail::is_complex<T> && chance(0.6)
                                 ? std::polar(1.0, random_.uniform(-3, 3))
                                 : Complex{1};
        const auto add_root = [&](Complex root) {
            polynomial.emplace_back();
            for (std::size_t j = polynomial.size() - 1; j > 0; --j)
                polynomial[j] -= turn * root * polynomial[j - 1];
        };
        if (sequence.order() % 2 != 0) add_root(sign() * size);
        while (polynomial.size() <= sequence.order()) {
            const bool leads = polynomial.size() == 1 || chance(0.2);
            const auto [one, other] = two_roots(leads ? size : size * random_.uniform(0, 1));
            add_root(one);
            add_root(other);
        }
        for (Complex& term : polynomial) term = -term;
        return {polynomial.begin() + 1, polynomial.end()};
    }

    void write_terms(std::size_t first, std::size_t rows) {
        const std::size_t order = sequence.order();
        std::vector<Complex> from = terms_with_roots(modulus(rows));
        std::vector<Complex> to = order == 2 && chance(0.1) ? terms_with_roots(1) : from;
        double noise = chance(0.3) ? between(1e-7, 3) / std::sqrt(real(rows)) : 0;
        if (chance(0.15)) {  // zeros, or nothing but noise
            from = to = std::vector<Complex>(order);
            noise = chance(0.2) ? 0 : random_.uniform(0.5, 2.8) / std::sqrt(real(order));
        }
        for (std::size_t j = 0; j < order; ++j) {
            const Complex step = (to[j] - from[j]) / real(rows);
            for (std::size_t i = 0; i < rows; ++i) {
                Complex term = from[j] + step * real(i);
                if (noise != 0) term += noise * random_.uniform();
                T& target = sequence.terms[j][first + i] = static_cast<Real>(term.real());
                if constexpr (detail::is_complex<T>) target.imag(static_cast<Real>(term.imag()));
            }
        }
    }

    void write_driving(std::size_t first, std::size_t rows) {
        const double size = chance(0.5) ? 1 : between(1e-6, 1e3);
        const std::size_t kind = random_.below(5);
        const std::span<T> c = std::span(sequence.c).subspan(first, rows);
        if (kind == 0) std::ranges::fill(c, random_.uniform<T>(-size, size));
        if (kind == 1) c[random_.below(rows)] = static_cast<Real>(size);
        if (kind > 2) std::ranges::generate(c, [&] { return random_.uniform<T>(-size, size); });
    }

    Random random_;
};

}  // namespace stripwise::testing
