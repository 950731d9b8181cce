#pragma once

#include "kernels/band/table.hpp"
#include "kernels/scalar.hpp"

// The band kernels are written over a Number, which is Lanes or Scalar, of double or its complex.
namespace stripwise::detail::STRIPWISE_TARGET::band {

/// The real type of a Number's size.
template <class Number>
using SizeOf = decltype(magnitude(Number{}));

template <class Number>
inline constexpr bool is_scalar = std::is_same_v<SizeOf<Number>, RealScalar<double>>;

/// |x|, or |re| + |im|. Unlike magnitude() it is NaN if either part is.
template <class Part>
STRIPWISE_INLINE Part size_of(Part x) {
    return abs(x);
}
template <class Part>
STRIPWISE_INLINE Part size_of(Complex<Part> z) {
    return abs(z.re) + abs(z.im);
}

/// sum + |x|².
template <class Part>
STRIPWISE_INLINE Part add_square(Part sum, Part x) {
    return fma(x, x, sum);
}
template <class Part>
STRIPWISE_INLINE Part add_square(Part sum, Complex<Part> z) {
    return add_square(add_square(sum, z.re), z.im);
}

template <class Number>
STRIPWISE_INLINE Number from_size(SizeOf<Number> real) {
    if constexpr (std::is_same_v<Number, SizeOf<Number>>) {
        return real;
    } else {
        return {real, 0.0};
    }
}

/// Reads a Number, or a plain number of either precision, which goes to every lane.
template <class Number, class Entry>
STRIPWISE_INLINE Number read(const Entry* source) {
    if constexpr (std::is_same_v<Number, Entry>) {
        return *source;
    } else if constexpr (is_complex<Entry>) {
        const auto* parts = reinterpret_cast<const RealOf<Entry>*>(source);
        return {double{parts[0]}, double{parts[1]}};
    } else {
        return double{*source};
    }
}

/// Writes a Number as itself, or a Scalar as a plain number.
template <class Entry, class Number>
STRIPWISE_INLINE void write(Entry* target, Number value) {
    if constexpr (std::is_same_v<Number, Entry>) {
        *target = value;
    } else {
        store_scalar(target, value);
    }
}

/// The entry on diagonal d, from the one that is stored for it.
template <class Number, class T>
STRIPWISE_INLINE Number unmirrored(const BandRows<T>& band, std::ptrdiff_t d, Number stored) {
    if constexpr (is_complex<T>) {
        if (band.is_hermitian)
            stored.im = stored.im * (d == 0 ? 0.0 : band.is_mirrored(d) ? -1.0 : 1.0);
    }
    return stored;
}

STRIPWISE_INLINE double lane_of(RealScalar<double> size, std::size_t /*lane*/) { return size.raw; }
STRIPWISE_INLINE double lane_of(const Pack<double>& size, std::size_t lane) {
    double value;
    builtin::copy_bytes(&value, reinterpret_cast<const char*>(&size) + lane * sizeof value,
                        sizeof value);
    return value;
}

/// The probe's pseudo-random numbers in (-2, 2). The map z → 2 - z² is chaotic, and its values are
/// uncorrelated. A constant just under 2 keeps rounding from landing on the fixed point at -2.
template <class Size>
STRIPWISE_INLINE Size next_noise(Size noise) {
    return fnma(noise, noise, Size(1.9999999));
}

/// A start for next_noise, which differs from row to row.
STRIPWISE_INLINE double first_noise(std::size_t row) {
    const std::uint64_t mixed = (std::uint64_t{row} + 1) * 0x9e37'79b9'7f4a'7c15;
    return static_cast<double>(static_cast<std::int64_t>(mixed)) * 0x1p-63;
}

/// Returns use(width as a constant).
template <class Use>
STRIPWISE_INLINE auto with_fixed_width(std::size_t width, const Use& use) {
    static_assert(most_fixed_width == 4);
    if (width == 2) return use(std::integral_constant<std::size_t, 2>{});
    if (width == 3) return use(std::integral_constant<std::size_t, 3>{});
    return use(std::integral_constant<std::size_t, 4>{});
}

/// Returns use(both half-widths as a constant), or use(0 as a constant) if they differ or have no
/// kernel of fixed width.
template <class Use>
STRIPWISE_INLINE auto with_equal_widths(std::size_t below, std::size_t above, const Use& use) {
    if (below != above || below < 2 || below > most_fixed_width)
        return use(std::integral_constant<std::size_t, 0>{});
    return with_fixed_width(below, use);
}

/// Calls body(k) for k < count. The loop is unrolled if the count is `fixed`, which is 0 otherwise.
template <std::size_t fixed, class Body>
STRIPWISE_INLINE void for_each_index(std::size_t count, const Body& body) {
    if (fixed > 0 && count == fixed) return unroll<fixed>(body);
    for (std::size_t k = 0; k < count; ++k) body(k);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::band
