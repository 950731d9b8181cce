#pragma once

#include "kernels/sturm/sweeps.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"

// Numerov's recurrence as a source of coefficients for the Sturm kernels.
namespace stripwise::detail::STRIPWISE_TARGET::sturm {

/// One step in summed form: `previous` is y, and `lead` is its first difference. With row.a for the
/// height, row.b for the weight and z = a - shift·b, the second difference is y·z/(1 - z/12). The
/// usual form adds that factor to 2, which rounds the energy away on a fine grid. With `series`,
/// the factor is z + z²/12 + z³/144, which saves the division.
template <bool series>
struct NumerovScheme {
    static constexpr int headroom_exponent = 0;
    static constexpr double headroom = 1;
    static constexpr double previous_share = 1;

    static STRIPWISE_INLINE void step(Row row, V shift, V& previous, V& lead) {
        const V z = fnma(shift, row.b, row.a);
        const V curvature = series ? fma(z * z, fma(z, V(1.0 / 144), V(1.0 / 12)), z)
                                   : min(z, V(numerov_tallest)) / max(fnma(z, V(1.0 / 12), V(1.0)),
                                                                      V(numerov_least_denominator));
        previous = previous + lead;
        lead = fma(curvature, previous, lead);
    }
    static STRIPWISE_INLINE V smooth_slope(Row /*row*/, V /*shift*/) { return 0.0; }
};

struct NumerovSource {
    using Source = NumerovRows;
    using Scheme = NumerovScheme<false>;

    /// Below this |z| the series is exact to rounding: its relative error is (z/12)³ < eps/2.
    static constexpr double series_limit = 5e-5;

    /// Calls use(scheme), with the series if the bounds show that |z| < series_limit in every
    /// staged row. `shift` is the magnitude of the shift, so |z| ≤ bounds.a + shift·bounds.b.
    template <class Use>
    static STRIPWISE_INLINE void with_scheme(const CoefficientBounds& bounds, double shift,
                                             const Use& use) {
        if (all(fma(V(shift), bounds.b, bounds.a) < series_limit)) {
            use(NumerovScheme<true>{});
        } else {
            use(Scheme{});
        }
    }

    /// Copies `rows` rows of each strip of a bundle into lane order, from row `row` of the strip
    /// on. It records their largest |height| and weight.
    static void to_lane_order(const Source& source, Bundle bundle, std::size_t row,
                              std::size_t rows, StagedStrips& staged) {
        const std::size_t length = bundle.strip_length;
        const double* second = source.weight == nullptr ? source.height : source.weight;
        staged.next = prefetches_after(source.height + bundle.first_row + row,
                                       second + bundle.first_row + row, length);
        V tallest = 0.0, heaviest = source.uniform_weight;
        for (std::size_t g = 0; g < strip_registers; ++g) {
            const std::size_t at = bundle.first_row + g * width * length + row;
            for_each_row_as_double(source.height + at, length, rows, [&](std::size_t i, V value) {
                staged.rows[i][g] = {value, source.uniform_weight};
                tallest = max_magnitude(tallest, value);
            });
            if (source.weight == nullptr) continue;
            for_each_row_as_double(source.weight + at, length, rows, [&](std::size_t i, V value) {
                staged.rows[i][g].b = value;
                heaviest = max(heaviest, value);
            });
        }
        staged.bounds = {tallest, heaviest};
    }

    /// Copies consecutive rows for a serial sweep, and fills the last register with zeros. It
    /// records their largest |height| and weight.
    static void to_lane_order(const Source& source, SerialRows range, StagedRows& staged) {
        builtin::copy_bytes(staged.a, source.height + range.first, range.rows * sizeof(double));
        if (source.weight != nullptr) {
            builtin::copy_bytes(staged.b, source.weight + range.first, range.rows * sizeof(double));
        } else {
            for (std::size_t i = 0; i < range.rows; i += width)
                V(source.uniform_weight).store(staged.b + i);
        }
        for (std::size_t i = range.rows; i % width != 0; ++i) staged.a[i] = staged.b[i] = 0;
        V tallest = 0.0, heaviest = 0.0;
        for (std::size_t i = 0; i < range.rows; i += width) {
            tallest = max_magnitude(tallest, V::load(staged.a + i));
            heaviest = max(heaviest, V::load(staged.b + i));
        }
        staged.bounds = {tallest, heaviest};
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::sturm
