#pragma once

#include "kernels/band/numbers.hpp"
#include "kernels/lines/lane_order.hpp"

// The residuals of a band's rows, against the two bounds.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// One row's residual, and the sizes that it is compared with.
template <class Number>
struct RowResidual {
    using Size = SizeOf<Number>;

    Number miss;
    Size rhs_size = size_of(miss), local = rhs_size, row_size = 0.0;

    STRIPWISE_INLINE void subtract(Number entry, Number x) {
        miss = fnma(entry, x, miss);
        local = fma(size_of(entry), size_of(x), local);
        row_size = row_size + size_of(entry);
    }
};

/// By how much some rows exceed the bounds.
template <class Size>
struct Excess {
    Size row_wise = 0.0, componentwise = 0.0, fault = 0.0;

    template <class Number>
    STRIPWISE_INLINE void take(const RowResidual<Number>& row, Size norm, ResidualBounds bounds) {
        const Size miss = size_of(row.miss);
        // Unknowns and products that have underflowed are known to no better than this. The
        // constant is large enough that no subnormal number arises here in an ordinary row.
        const Size underflow = max(row.row_size, Size(1.0)) * 0x1p-1020;
        row_wise = max(row_wise, miss - fma(row.row_size * bounds.row_wise, norm,
                                            row.rhs_size * bounds.row_wise));
        componentwise =
            max(componentwise, miss - fma(row.local, Size(bounds.componentwise), underflow));
        fault = flag_non_finite(fault, miss);
    }

    /// Adds the misses of the first `lanes` lanes, from bit `first` on.
    STRIPWISE_INLINE void add_to(ResidualMisses& misses, std::size_t lanes,
                                 std::size_t first = 0) const {
        for (std::size_t s = 0; s < lanes; ++s) {
            const auto bit = [&](const Size& excess) STRIPWISE_INLINE_LAMBDA {
                return std::uint32_t{!(lane_of(excess, s) + lane_of(fault, s) <= 0)} << (first + s);
            };
            misses.row_wise |= bit(row_wise);
            misses.componentwise |= bit(componentwise);
        }
    }
};

/// Entries `stride` apart, one to a lane.
template <class T>
STRIPWISE_INLINE Lanes<Wide<T>> read_lanes(const T* first, std::ptrdiff_t stride) {
    if constexpr (std::is_same_v<T, Wide<T>>) {
        if (stride == 1) return load_lanes(first);
    } else if constexpr (!is_complex<T>) {
        if (stride == 1) return load_as_double(first);
    }
    const auto part = [&](std::size_t k) STRIPWISE_INLINE_LAMBDA {
        return lanes_from<double>([&](std::size_t s) STRIPWISE_INLINE_LAMBDA {
            return reinterpret_cast<const RealOf<T>*>(first + offset_of(s, stride))[k];
        });
    };
    if constexpr (is_complex<T>) {
        return {part(0), part(1)};
    } else {
        return part(0);
    }
}

/// The lanes take consecutive rows, except near the ends of the matrix.
template <class T>
ResidualMisses measure(const BandRows<T>& given, std::size_t first, std::size_t last,
                       Strided2D<const T> rhs, const Wide<T>* x, double norm, ResidualBounds bounds,
                       Wide<T>* residual) {
    using Stored = Wide<T>;
    constexpr std::size_t lanes = lane_count<Stored>;
    const BandRows<T> band = given;
    Excess<Pack<double>> inner;
    Excess<RealScalar<double>> outer;
    const std::size_t begin = first < band.below ? band.below : first,
                      end = lesser(last, band.count - band.above);
    for (std::size_t i = first; i < last;) {
        if (i < begin || i >= end || end - begin < lanes) {
            RowResidual<Scalar<Stored>> row{read<Scalar<Stored>>(rhs.at(i))};
            for (std::ptrdiff_t d = band.first_diagonal(i); d <= band.last_diagonal(i); ++d)
                row.subtract(unmirrored(band, d, read<Scalar<Stored>>(band.at(i, d))),
                             read<Scalar<Stored>>(x + i + d));
            outer.take(row, norm, bounds);
            if (residual != nullptr) write(residual + i, row.miss);
            ++i;
            continue;
        }
        i = lesser(i, end - lanes);  // the last register steps back to overlap the one before
        RowResidual<Lanes<Stored>> row{read_lanes(rhs.at(i), rhs.row_stride)};
        const auto take = [&](std::ptrdiff_t low, std::ptrdiff_t high,
                              std::ptrdiff_t step) STRIPWISE_INLINE_LAMBDA {
            const T* const main = band.at(i, 0);
            for (std::ptrdiff_t d = low; d <= high; ++d)
                row.subtract(unmirrored(band, d, read_lanes(main + d * step, band.column_stride)),
                             load_lanes(x + i + d));
        };
        take(-static_cast<std::ptrdiff_t>(band.below), 0, band.lower_step());
        take(1, static_cast<std::ptrdiff_t>(band.above), band.upper_step());
        inner.take(row, norm, bounds);
        if (residual != nullptr) store_lanes(residual + i, row.miss);
        i += lanes;
    }
    ResidualMisses misses;
    inner.add_to(misses, lanes);
    outer.add_to(misses, 1);
    return misses;
}

template <class Real>
double sum_of_sizes(const Real* values, std::size_t count) {
    constexpr std::size_t lanes = lane_count<double>, registers = 4;
    Pack<double> sums[registers]{};
    std::size_t i = 0;
    for (; i + registers * lanes <= count; i += registers * lanes) {
        unroll<registers>([&](std::size_t g) STRIPWISE_INLINE_LAMBDA {
            sums[g] = sums[g] + abs(load_as_double(values + i + g * lanes));
        });
    }
    double sum = lane_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; i < count; ++i) sum += builtin::abs(values[i]);
    return sum;
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
