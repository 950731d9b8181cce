// The crossovers of band solves.
#include "band/solve/lines.hpp"
#include "crossovers.hpp"
#include "support/band_systems.hpp"

namespace stripwise::bench {
namespace {

using namespace detail;

/// Copies of a Whittaker smoother, each with a right-hand side.
struct Smoothers {
    Smoothers(std::size_t n, std::size_t width, std::size_t lines, bool is_ring = false)
        : m(testing::whittaker_band<double>(n, width, 100, is_ring)),
          rhs(testing::Random(1).vector(n * lines)),
          x(rhs.size()) {
        for (std::size_t s = 0; s < lines; ++s) ab.insert(ab.end(), m.ab.begin(), m.ab.end());
        own = {lines_of(m.symmetric_view(), 0).first, {static_cast<std::ptrdiff_t>(m.ab.size())}};
        own.first.rows.main_diagonal = &ab[width * n];
    }

    Trial solved(BandMethod method) {
        return timed([this, method] {
            solve_once<double>(method, own.first, {{rhs.data(), 1, 0}, {x.data(), 1, 0}}, 1);
        });
    }

    /// With `shared`, the lines use those factors.
    Trial as_lines(LineMethod method, const FactoredBand<double>* shared = nullptr) {
        return timed([this, method, shared] {
            const LineStrides strides{static_cast<std::ptrdiff_t>(m.n)};
            solve_lines<double, double>(
                BandSystems<double>{
                    {m.n, {x.size() / m.n, 1, 1}}, shared, shared != nullptr ? nullptr : &own},
                {{rhs.data(), 1, strides}, {x.data(), 1, strides}}, {.method = method});
        });
    }

    testing::OwnedBand<double> m;
    std::vector<double> ab, rhs, x;
    BandLines<double> own{};
};

auto solve_one(bool is_ring) {
    return [=](std::size_t rows_per_width, const Compare& compare) {
        for (const std::size_t width : {2, 3, 4}) {
            Smoothers input(rows_per_width * width, width, 1, is_ring);
            compare(input.solved(BandMethod::plain), input.solved(BandMethod::partition));
        }
    };
}

void solve_few_columns(std::size_t count, const Compare& compare) {
    for (const auto& [n, width] : {std::pair<std::size_t, std::size_t>{1000, 4}, {100'000, 2}}) {
        Smoothers input(n, width, count);
        const FactoredBand<double> factors(input.own.first);
        compare(input.as_lines(LineMethod::one_by_one, &factors),
                input.as_lines(LineMethod::in_lanes, &factors));
    }
}

void solve_long_batch(std::size_t n, const Compare& compare) {
    for (const std::size_t width : {2, 4}) {
        Smoothers input(n, width, 32);
        compare(input.as_lines(LineMethod::in_lanes), input.as_lines(LineMethod::one_by_one));
    }
}

}  // namespace

std::vector<Crossover> band_crossovers() {
    const BandTuning& table = tuning().band;
    return {
        {"band.partition_rows", table.partition_rows, octaves(32, 2048), solve_one(false)},
        {"band.ring_partition_rows", table.ring_partition_rows, octaves(16, 512), solve_one(true)},
        {"band.columns_in_lanes", table.columns_in_lanes, {2, 3, 4, 5, 6, 8}, solve_few_columns},
        {"band.long_batch_rows", table.long_batch_rows, octaves(1024, 65'536), solve_long_batch}};
}

}  // namespace stripwise::bench
