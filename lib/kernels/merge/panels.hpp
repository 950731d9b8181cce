#pragma once

#include "kernels/merge/multipole.hpp"

// Matrix products on a panel of eigenvectors, with a row in each lane. The matrices are made tile
// by tile, which costs a tenth of using them.
namespace stripwise::detail::STRIPWISE_TARGET::merge {

/// The sums of a tile stay in registers: 12 of AVX2's 16, or 24 of AVX-512's 32.
inline constexpr std::size_t tile_targets = V::width == 8 ? 8 : 4, tile_registers = 3;
/// So many sources stay in the first-level cache.
inline constexpr std::size_t tile_sources = 32;
static_assert(terms <= tile_sources && terms % tile_targets == 0);

using Tile = double[tile_sources][tile_targets];

STRIPWISE_NOINLINE inline void multiply_tile(const Tile& tile, const PanelProduct& product,
                                             std::size_t first_source, std::size_t sources,
                                             std::size_t first_target) {
    constexpr std::size_t step = tile_registers * V::width;
    const PanelVector* const* from = product.sources.vectors + first_source;
    const bool adds = product.adds || first_source > 0;
    PanelVector spare;
    PanelVector* to[tile_targets];
    const PanelVector* before[tile_targets];
    STRIPWISE_UNROLL
    for (std::size_t i = 0; i < tile_targets; ++i) {
        const bool is_present = first_target + i < product.targets.count;
        to[i] = is_present ? product.targets.vectors[first_target + i] : &spare;
        before[i] = is_present && adds ? to[i] : &zero_vector;
    }
    for (std::size_t row = 0; row < panel_rows; row += step) {
        const bool is_zero = row + step <= product.first_row || row >= product.last_row;
        V sums[tile_targets * tile_registers];
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < tile_targets * tile_registers; ++k)
            sums[k] =
                V::load(before[k / tile_registers]->entries + row + k % tile_registers * V::width);
        for (std::size_t j = 0; j < (is_zero ? 0 : sources); ++j) {
            V entries[tile_registers];
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < tile_registers; ++r)
                entries[r] = V::load(from[j]->entries + row + r * V::width);
            STRIPWISE_UNROLL
            for (std::size_t k = 0; k < tile_targets * tile_registers; ++k)
                sums[k] = fma(V(tile[j][k / tile_registers]), entries[k % tile_registers], sums[k]);
        }
        STRIPWISE_UNROLL
        for (std::size_t k = 0; k < tile_targets * tile_registers; ++k)
            sums[k].store(to[k / tile_registers]->entries + row + k % tile_registers * V::width);
    }
}

/// A register of points. Spare lanes repeat the last.
struct PointLanes {
    V origin, offset, factor;

    STRIPWISE_INLINE PointLanes(const PanelPoints& points, std::size_t first)
        : origin(load_until(points.origins, first, points.count)),
          offset(load_until(points.offsets, first, points.count)),
          factor(load_until(points.factors, first, points.count)) {}
};

/// Lagrange's polynomials at some points, times their factors, by the barycentric formula.
STRIPWISE_NOINLINE inline void lagrange(Box box, const PanelPoints& points, std::size_t first,
                                        V* weights) {
    const PointLanes at(points, first);
    const V place = ((at.origin - box.left) + at.offset) / box.width;
    V sum = 0.0;
    for (std::size_t k = 0; k < terms; ++k) {
        const V distance = place - chebyshev.points[k];
        weights[k] =
            V(chebyshev.barycentric[k]) / select(equal(distance, V(0)), V(0x1p-200), distance);
        sum = sum + weights[k];
    }
    const V factor = at.factor / sum;
    for (std::size_t k = 0; k < terms; ++k) weights[k] = weights[k] * factor;
}

inline void multiply(const PanelProduct& product) {
    const PanelPoints &sources = product.sources, &targets = product.targets;
    for (std::size_t first = 0; first == 0 || first < sources.count; first += tile_sources) {
        const std::size_t count = lesser(tile_sources, sources.count - first);
        double gathered[terms][tile_sources];
        V weights[terms];
        for (std::size_t j = 0; j < count && product.weights == PanelProduct::gather;
             j += V::width) {
            lagrange(product.box, sources, first + j, weights);
            for (std::size_t k = 0; k < terms; ++k) weights[k].store(gathered[k] + j);
        }
        for (std::size_t target = 0; target < targets.count; target += tile_targets) {
            alignas(64) Tile tile;
            for (std::size_t i = 0; i < tile_targets; i += V::width) {
                if (product.weights == PanelProduct::cauchy) {
                    const PointLanes at(targets, target + i);
                    for (std::size_t j = first; j < first + count; ++j) {
                        const V distance = (V(sources.origins[j]) - at.origin) +
                                           (V(sources.offsets[j]) - at.offset);
                        (at.factor * sources.factors[j] / distance).store(tile[j - first] + i);
                    }
                } else if (product.weights == PanelProduct::interpolate) {
                    lagrange(product.box, targets, target + i, weights);
                    for (std::size_t k = 0; k < terms; ++k) weights[k].store(tile[k] + i);
                } else {
                    for (std::size_t j = 0; j < count; ++j) {
                        lanes_from<double>([&](std::size_t lane) STRIPWISE_INLINE_LAMBDA {
                            return gathered[target + i + lane][j];
                        }).store(tile[j] + i);
                    }
                }
            }
            multiply_tile(tile, product, first, count, target);
        }
    }
}

inline void rotate(double cosine, double sine, const PanelVector& old_p, const PanelVector& old_q,
                   PanelVector& p, PanelVector& q) {
    for (std::size_t k = 0; k < panel_rows; k += V::width) {
        const V x = V::load(old_p.entries + k), y = V::load(old_q.entries + k);
        fms(x, V(cosine), y * sine).store(p.entries + k);
        fma(x, V(sine), y * cosine).store(q.entries + k);
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::merge
