#pragma once

#include "kernels/sturm/sweeps.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"

// A symmetric tridiagonal matrix as a source of coefficients for sweeps.hpp.
namespace stripwise::detail::STRIPWISE_TARGET::sturm {

/// The recurrence of the leading minors of T - shift, with a = d[i] and b = e[i-1]².
struct MatrixScheme {
    /// Sequences are rescaled to 2^840, not to 1. MatrixRows has |a - shift| < 32 and
    /// 2^-112 <= b < 256, so a step's larger characteristic root lies between 2^-56 and 2^5.5. The
    /// 32 steps between two rescalings therefore end below 2^(840 + 176), and as a rule above
    /// 2^(840 - 1792).
    static constexpr int headroom_exponent = 840;
    static constexpr double headroom = 0x1p840;
    static constexpr double previous_share = 0;

    static STRIPWISE_INLINE void step(Row row, V shift, V& previous, V& lead) {
        const V next = fms(row.a - shift, lead, row.b * previous);
        previous = lead;
        lead = next;
    }
    /// SturmTransfer::slope: a double root of r² - (a - shift)·r + b would be (a - shift)/2.
    static STRIPWISE_INLINE V smooth_slope(Row row, V shift) { return (row.a - shift) * 0.5; }
};

template <class T>
struct MatrixSource {
    using Source = MatrixRows<T>;
    using Scheme = MatrixScheme;

    template <class Use>
    static STRIPWISE_INLINE void with_scheme(const CoefficientBounds& /*reach*/, double /*shift*/,
                                             const Use& use) {
        use(Scheme{});
    }

    static STRIPWISE_INLINE V squared(V coupling) {
        return max(coupling * coupling, V(square_floor));
    }

    struct PackedReader {
        const T *d, *squares;

        STRIPWISE_INLINE Row row(std::size_t i, std::size_t group) const {
            const std::size_t at = i * shape.strips + group * width;
            return {load_as_double(d + at), max(load_as_double(squares + at), V(square_floor))};
        }
        STRIPWISE_INLINE void prefetch_ahead(std::size_t /*i*/) const {}
    };

    static STRIPWISE_INLINE PackedReader read_packed(const Source& source, Bundle bundle,
                                                     std::size_t row) {
        const std::size_t at = bundle.first_row + row * shape.strips;
        return {source.d + at, source.e + at - 1};
    }

    static void to_lane_order(const Source& source, Bundle bundle, std::size_t row,
                              std::size_t rows, StagedStrips& staged) {
        const V scale = source.scale;
        const T *d = source.d + bundle.first_row, *e = source.e + bundle.first_row - 1;
        staged.next = prefetches_after(d + row, e + row, bundle.strip_length);
        const std::size_t length = bundle.strip_length;
        for (std::size_t g = 0; g < strip_registers; ++g) {
            const std::size_t at = g * width * length + row;
            for_each_row_as_double(d + at, length, rows, [&](std::size_t i, V value) {
                staged.rows[i][g].a = value * scale;
            });
            for_each_row_as_double(e + at, length, rows, [&](std::size_t i, V value) {
                staged.rows[i][g].b = squared(value * scale);
            });
        }
    }

    static void to_lane_order(const Source& source, SerialRows part, StagedRows& staged) {
        const double scale = source.scale;
        const auto stage_one = [&](std::size_t i) {
            const std::size_t at = part.first + i * part.stride;
            const double coupling = scale * (at == 0 ? source.first_coupling : source.e[at - 1]);
            const double square = source.packed ? coupling : coupling * coupling;
            staged.a[i] = scale * source.d[at];
            staged.b[i] = square > square_floor ? square : square_floor;
        };
        std::size_t i = 0;
        if (part.first == 0) stage_one(i++);
        for (; !source.packed && i + width <= part.rows; i += width) {
            const std::size_t at = part.first + i;
            prefetch(address_of(source.d + at) + StagedRows::capacity * sizeof(T));
            prefetch(address_of(source.e + at) + StagedRows::capacity * sizeof(T));
            (load_as_double(source.d + at) * scale).store(staged.a + i);
            squared(load_as_double(source.e + at - 1) * scale).store(staged.b + i);
        }
        for (; i < part.rows; ++i) stage_one(i);
    }
};

}  // namespace stripwise::detail::STRIPWISE_TARGET::sturm
