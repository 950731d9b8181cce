// In a graded matrix, a small eigenvalue that the entries determine well may lie beside one that
// they do not. The second must not spoil the first.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "support/graded_matrices.hpp"

namespace stripwise::testing {
namespace {

/// n masses between n + 1 springs. Every period-th spring from `first` is stiff, and the rest
/// are 1.
Symmetric<> spring_chain(std::size_t n, std::size_t first, std::size_t period, double stiffness) {
    const auto spring = [&](double i) {
        return static_cast<std::size_t>(i) % period == first ? stiffness : 1;
    };
    return generate(
        "springs", n, [&](double i) { return spring(i) + spring(i + 1); },
        [&](double i) { return -spring(i + 1); });
}

TEST_CASE("a mode that leaves a stiff spring at rest keeps its digits") {
    for (const double stiffness : {1e10, 1e12, 1e15}) {
        const Eigenpairs<double> pairs = eigenpairs(spring_chain(11, 4, 7, stiffness).view());
        const std::array mode{1, 0, -1, 0, 0, 1, 0, -1, 0, 1, 0};
        const double error = 8 / stiffness + 1e-14;
        INFO(stiffness);
        CHECK(std::abs(pairs.values[4] - 2) < error);
        for (std::size_t i = 0; i < mode.size(); ++i)
            CHECK(std::abs(pairs.vector(4)[i] - mode[i] / std::sqrt(5.0)) < error);
    }
}

TEST_CASE("an eigenvalue that is only noise moves the others by one index at most") {
    for (const double stiffness : {1e30, 1e40, 1e80, 1e140}) {
        // The soft masses have the eigenvalues 3, 2 + √2 and 2 + √3 at the indices 5 to 7.
        const Symmetric<> m = spring_chain(11, 4, 7, stiffness);
        INFO(stiffness);
        for (const double value : {eigenvalues(m.view(), Indices{6, 11})[0],
                                   eigenpairs(m.view(), Indices{6, 11}).values[0]}) {
            CHECK(value > 3 - 1e-14);
            CHECK(value < 2 + std::numbers::sqrt2 + 1e-14);
        }
    }
}

TEST_CASE("chains with many stiff springs have orthonormal vectors") {
    std::vector chains{spring_chain(145, 1, 11, std::nextafter(1e23, 1e24)),
                       spring_chain(300, 0, 7, 1e19)};
    Random random(47);
    for (int trial = 0; trial < 200; ++trial) {
        const std::size_t n = 8 + random.below(100), period = 3 + random.below(9);
        const double stiffness = std::pow(10, random.uniform(6, 26));
        chains.push_back(spring_chain(n, random.below(period), period, stiffness));
    }
    for (std::size_t k = 0; k < chains.size(); ++k) {
        const Eigenpairs<double> pairs = eigenpairs(chains[k].view());
        INFO("chain ", k);
        CHECK(worst_residual(chains[k], pairs) <= 30);
        CHECK(loss_of_orthogonality(pairs) <= 30);
    }
}

TEST_CASE("tiny eigenvalues of second order keep their vectors beside large clusters") {
    for (const double t : {1e-8, 1e-9, 1e-10}) {
        // Through the rows beside them, rows 0 and 2 have the matrix t²·[1/2, 1/2; 1/2, 3/2].
        Symmetric<> m = generate(
            "", 60, [](double i) { return std::fmod(i, 2) == 0 ? 1 : -1; }, constant(t));
        m.d[0] = m.d[2] = 0;
        m.d[1] = -2;
        m.d[40] = 1e6;
        const Eigenpairs<double> pairs = eigenpairs(m.view());
        INFO(t);
        CHECK(std::abs(pairs.values[30] / (t * t) - (1 - std::sqrt(0.5))) < 1e-14);
        CHECK(std::abs(pairs.vector(30)[0] - std::cos(std::numbers::pi / 8)) < 1e-14);
        CHECK(std::abs(pairs.vector(30)[2] + std::sin(std::numbers::pi / 8)) < 1e-14);
    }
}

TEST_CASE("tiny eigenvalues of a zero diagonal are no noise") {
    Random random(53);
    for (const double decades : {10, 20, 30}) {
        const Symmetric<> m = generate("", 600, constant(0), [&](double) {
            return std::pow(10, -random.uniform(0, decades));
        });
        const Eigenpairs<double> pairs = eigenpairs(m.view());
        // The even and the odd rows are singular vectors of a bidiagonal matrix, of equal length.
        double worst = 0;
        for (std::size_t k = 0; k < m.size(); ++k) {
            if (std::abs(pairs.values[k]) < 1e-190) continue;
            double even = 0;
            for (std::size_t i = 0; i < m.size(); i += 2) even += std::pow(pairs.vector(k)[i], 2);
            worst = std::max(worst, std::abs(even - 0.5));
        }
        INFO(decades);
        CHECK(worst < 1e-10);
    }
}

}  // namespace
}  // namespace stripwise::testing
