// whittaker [FILE]: smooths a noisy signal that has gaps, and bridges them. FILE takes the data and
// the result as a table.
//
// The Whittaker smoother minimises Σ w·(z - y)² + λ·Σ (second differences of z)². A gap has w = 0.
// The minimum solves (W + λ·DᵀD)·z = W·y, whose matrix is a symmetric band of half-width 2.
#include <stripwise/stripwise.hpp>

#include <cmath>
#include <cstdio>
#include <fstream>
#include <random>

namespace sw = stripwise;

namespace {

constexpr std::size_t n = 2000;

double truth_at(std::size_t i) {
    const double t = static_cast<double>(i) / n;
    return std::sin(9 * t) + 0.6 * std::exp(-200 * (t - 0.75) * (t - 0.75));
}

bool is_in_gap(std::size_t i) {
    return (i >= 400 && i < 520) || (i >= 1100 && i < 1250) || i % 7 == 3;
}

/// The lower triangle of W + penalty·DᵀD. Entry (i, j) is at [(i - j)·n + j].
std::vector<double> smoother_matrix(const std::vector<double>& weights, double penalty) {
    constexpr double difference[] = {1, -2, 1};
    std::vector<double> ab = weights;
    ab.resize(3 * n);
    for (std::size_t first = 0; first + 2 < n; ++first) {
        for (std::size_t j = 0; j < 3; ++j) {
            for (std::size_t i = j; i < 3; ++i)
                ab[(i - j) * n + first + j] += penalty * difference[i] * difference[j];
        }
    }
    return ab;
}

}  // namespace

int main(int argc, char** argv) try {
    std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed): the same data in every run
    std::vector<double> weights(n), y(n), z(n);
    for (std::size_t i = 0; i < n; ++i) {
        const double noise = 0.6 * (static_cast<double>(random()) / std::mt19937::max() - 0.5);
        weights[i] = is_in_gap(i) ? 0 : 1;
        y[i] = weights[i] * (truth_at(i) + noise);
    }

    const std::vector<double> ab = smoother_matrix(weights, 1e6);
    const sw::SymmetricBand matrix(sw::ArrayView(ab.data(), {3, n}));
    sw::solve(matrix, y, z);

    // A larger penalty costs digits: about the logarithm of the condition number.
    const double condition = sw::BandFactorization(matrix).condition_estimate();

    std::ofstream table;
    if (argc > 1) table.open(argv[1]);
    table << "i,data,smooth,truth\n";
    double worst = 0;
    for (std::size_t i = 0; i < n; ++i) {
        table << i << ',' << (is_in_gap(i) ? NAN : y[i]) << ',' << z[i] << ',' << truth_at(i)
              << '\n';
        worst = std::max(worst, std::abs(z[i] - truth_at(i)));
    }
    std::printf("noise up to 0.3; after smoothing, errors up to %.3f\n", worst);
    std::printf("condition number about %.1e\n", condition);
    return worst < 0.1 && condition < 1e9 ? 0 : 1;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
