#pragma once

#include "support/linear_systems.hpp"
#include "survey.hpp"

// The linear systems that users bring.
namespace stripwise::bench {

template <class T>
struct System {
    testing::Banded<T> m;
    std::vector<T> rhs;
};

struct SystemFamily {
    std::string name;
    std::function<testing::Banded<double>(std::size_t n, std::uint64_t seed)> matrix;
    bool is_random = false;
    /// Then no plain loop is a baseline.
    bool needs_pivots = false;
    /// A narrow right-hand side, whose solution decays to underflow.
    bool is_pulse = false;

    template <class T>
    System<T> make(const Case& input, std::size_t columns = 1) const {
        const testing::Banded<double> m = matrix(input.n, input.seed);
        const auto narrow = [](const std::vector<double>& values) {
            return std::vector<T>(values.begin(), values.end());
        };
        std::vector<T> rhs = testing::Random(input.seed + 100).vector<T>(input.n * columns);
        for (std::size_t i = 0; is_pulse && i < rhs.size(); ++i) {
            const double from_middle =
                static_cast<double>(i % input.n) / static_cast<double>(input.n) - 0.5;
            rhs[i] = static_cast<detail::RealOf<T>>(std::exp(-1e4 * from_middle * from_middle));
        }
        return {{name, narrow(m.lower), narrow(m.diagonal), narrow(m.upper)}, std::move(rhs)};
    }
};

inline std::vector<SystemFamily> system_families() {
    const auto constant = [](double lower, double diagonal, double upper) {
        return [=](std::size_t n, std::uint64_t) {
            return testing::toeplitz<double>("", n, lower, diagonal, upper);
        };
    };
    const auto long_waves = [](std::size_t n, std::uint64_t) {
        const double step = std::min(1.1, 400 / static_cast<double>(n));
        return testing::toeplitz<double>("", n, 1, step * step - 2, 1);
    };
    const auto spline = [](std::size_t n, std::uint64_t seed) {
        const std::vector<double> gaps = testing::Random(seed).vector(n + 1, 0.1, 1);
        testing::Banded<double> m = testing::toeplitz<double>("", n, 0, 0, 0);
        for (std::size_t i = 0; i < n; ++i) m.diagonal[i] = 2 * (gaps[i] + gaps[i + 1]);
        for (std::size_t i = 1; i < n; ++i) m.lower[i - 1] = m.upper[i - 1] = gaps[i];
        return m;
    };
    const auto graded = [](std::size_t n, std::uint64_t) {
        std::vector<double> rows(n, 1);
        const double factor = std::pow(1e-12, 1 / static_cast<double>(n));
        for (std::size_t i = 1; i < n; ++i) rows[i] = rows[i - 1] * factor;
        return testing::scaled_by(testing::toeplitz<double>("", n, -1, 2.1, -1), rows,
                                  std::vector<double>(n, 1));
    };
    return {{"Poisson", constant(-1, 2, -1)},
            {.name = "Helmholtz", .matrix = constant(1, -1.5, 1), .needs_pivots = true},
            {.name = "long waves", .matrix = long_waves, .needs_pivots = true},
            {"advection", constant(-3, 2, 1)},
            {"Crank-Nicolson", constant(-25, 51, -25)},
            {.name = "heat pulse", .matrix = constant(-0.5, 2, -0.5), .is_pulse = true},
            {"graded", graded},
            {.name = "spline", .matrix = spline, .is_random = true},
            {.name = "random",
             .matrix = testing::random_banded<double>,
             .is_random = true,
             .needs_pivots = true}};
}

/// LAPACK's routine, and the loop where it is valid.
inline std::vector<Baseline> baselines_for(const SystemFamily& family, Baseline lapack,
                                           Trial loop) {
    std::vector<Baseline> all{std::move(lapack)};
    if (!family.needs_pivots) all.push_back({"loop", std::move(loop)});
    return all;
}

}  // namespace stripwise::bench
