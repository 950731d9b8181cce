#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "random.hpp"
#include "stripwise/eigen.hpp"

namespace stripwise::testing {

template <class T = double>
struct Symmetric {
    std::string name;
    std::vector<T> d, e;

    SymmetricTridiagonal<T> view() const { return {d, e}; }
    std::size_t size() const { return d.size(); }

    long double norm() const {
        long double largest = 0;
        for (std::size_t i = 0; i < size(); ++i) {
            const long double before = i > 0 ? e[i - 1] : 0, after = i < e.size() ? e[i] : 0;
            largest = std::max(largest, std::abs(d[i]) + std::abs(before) + std::abs(after));
        }
        return largest;
    }

    /// eps·‖T‖.
    long double unit() const { return norm() * detail::epsilon<T>; }

    template <class Other>
    Symmetric<Other> as(double factor = 1) const {
        Symmetric<Other> copy{name, std::vector<Other>(d.size()), std::vector<Other>(e.size())};
        const auto convert = [&](T entry) { return static_cast<Other>(entry * factor); };
        std::transform(d.begin(), d.end(), copy.d.begin(), convert);
        std::transform(e.begin(), e.end(), copy.e.begin(), convert);
        return copy;
    }
};

/// d[i] = diagonal(i) and e[i] = coupling(i), with i as a double.
template <class Diagonal, class Coupling>
Symmetric<> generate(const std::string& name, std::size_t n, Diagonal diagonal, Coupling coupling) {
    Symmetric<> m{name + " " + std::to_string(n), std::vector<double>(n),
                  std::vector<double>(n == 0 ? 0 : n - 1)};
    for (std::size_t i = 0; i < m.d.size(); ++i) m.d[i] = diagonal(static_cast<double>(i));
    for (std::size_t i = 0; i < m.e.size(); ++i) m.e[i] = coupling(static_cast<double>(i));
    return m;
}

inline auto constant(double value) {
    return [value](double) { return value; };
}

/// The paper's matrix, with the eigenvalues 1 - n, 3 - n, ... n - 1.
inline Symmetric<> clement(std::size_t n) {
    return generate("Clement", n, constant(0), [&](double i) {
        return std::sqrt((i + 1) * (static_cast<double>(n) - 1 - i));
    });
}

inline Symmetric<> laplacian(std::size_t n) {
    return generate("Laplacian", n, constant(2), constant(-1));
}

inline Symmetric<> random_symmetric(std::size_t n, std::uint64_t seed = 1) {
    Random random(seed);
    const auto draw = [&](double) { return random.uniform(); };
    return generate("random", n, draw, draw);
}

/// Entries that fall by `decades` powers of ten from top to bottom.
inline Symmetric<> graded(std::size_t n, double decades) {
    const auto entry = [&](double i) {
        return std::pow(10, -decades * i / static_cast<double>(n));
    };
    return generate("graded", n, entry, [&](double i) { return 0.3 * entry(i + 0.5); });
}

/// Copies of Wilkinson's W21+ joined by `glue`: tight clusters, and hard on strips.
inline Symmetric<> glued_wilkinson(std::size_t n, double glue) {
    return generate(
        "glued Wilkinson", n, [](double i) { return std::abs(std::fmod(i, 21) - 10); },
        [&](double i) { return std::fmod(i, 21) == 20 ? glue : 1; });
}

/// Lanczos's method without reorthogonalisation on a diagonal matrix. Beyond `order` steps, each
/// eigenvalue gets many near copies.
inline Symmetric<> lanczos(std::size_t order, std::size_t steps) {
    Symmetric<> m = generate("Lanczos", steps, constant(0), constant(0));
    const std::vector<double> values = Random(order).vector(order);
    std::vector<double> older(order), newer(order, 1 / std::sqrt(static_cast<double>(order)));
    for (std::size_t k = 0; k < steps; ++k) {
        double squares = 0;
        for (std::size_t i = 0; i < order; ++i) {
            older[i] = values[i] * newer[i] - (k > 0 ? m.e[k - 1] : 0) * older[i];
            m.d[k] += older[i] * newer[i];
        }
        for (std::size_t i = 0; i < order; ++i) {
            older[i] -= m.d[k] * newer[i];
            squares += older[i] * older[i];
        }
        if (k + 1 == steps || squares == 0) break;
        m.e[k] = std::sqrt(squares);
        for (double& entry : older) entry /= m.e[k];
        older.swap(newer);
    }
    return m;
}

inline Symmetric<> split_symmetric(std::size_t n) {
    Symmetric<> m = random_symmetric(n, 7);
    m.name = "split " + m.name;
    Random random(8);
    for (double& entry : m.e) entry *= random.below(4) == 0 ? 0 : random.below(9) == 0 ? 1e-19 : 1;
    return m;
}

inline std::vector<Symmetric<>> symmetric_families(std::size_t n) {
    Random random(n);
    const auto noise = [&](double size) {
        return [&, size](double) { return size * random.uniform(); };
    };
    return {clement(n),
            laplacian(n),
            random_symmetric(n, n),
            graded(n, 30),
            split_symmetric(n),
            glued_wilkinson(n, 1e-3),
            glued_wilkinson(n, 1e-8),
            glued_wilkinson(n, 1e-14),
            generate("zero", n, constant(0), constant(0)),
            generate("near identity", n, constant(1), noise(1e-18)),
            generate("crowded", n, constant(1), constant(3e-14)),
            generate("noisy identity", n, constant(1), noise(1e-15)),
            generate("zero diagonal", n, constant(0), noise(1))};
}

}  // namespace stripwise::testing
