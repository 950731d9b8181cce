#pragma once

#include "kernels/solve/table.hpp"
#include "stripwise/lanes/adapter/tiles.hpp"

// The determinant's recurrence modulo quick_modulus, with a strip in each lane. The residues are
// integers that doubles hold exactly. solve/singular/ explains the test, and joins the strips.
namespace stripwise::detail::STRIPWISE_TARGET::solve {

using Residues = Pack<double>;

/// Reduces an integer below 2^(73 + bits) in size to a congruent one below 2^(24 + bits). Adding
/// and subtracting `rounder` rounds the quotient to a multiple of 2^bits. The remainder is exact
/// only with a fused multiply-add.
template <int bits = 0>
STRIPWISE_INLINE Residues reduced(Residues x) {
    constexpr double modulus = quick_modulus, rounder = 0x1.8p52 * (1 << bits);
    const Residues quotient = fma(x, Residues(1 / modulus), Residues(rounder)) - rounder;
    return fnma(quotient, Residues(modulus), x);
}

/// The residue of x times a power of two that is the same for all x, which makes x an integer. As
/// 2^32 is congruent to -1, the lowest five bits of x's exponent count as they are, the sixth flips
/// the sign, and the others do not count.
template <class Real>
STRIPWISE_INLINE Residues residues_of(Residues x) {
    using B = Bits<double>;
    constexpr std::uint64_t integer_field = 1022 + std::numeric_limits<Real>::digits;
    const B bits = B::of(x);
    Residues size = ((bits & B::all((1ULL << 57) - 1)) + B::all(integer_field << 52)).as_pack();
    const B sign = (bits ^ (bits << 6)) & B::all(B::sign_mask);
    if constexpr (sizeof(Real) == sizeof(float)) {
        return reduced(select(equal(x, Residues(0)), x, (B::of(size) | sign).as_pack()));
    } else {
        size = select(abs(x) < 0x1p-1022, fms(size, Residues(2), Residues(0x1p53)), size);
        return reduced(reduced<12>((B::of(size) | sign).as_pack()));
    }
}

template <class T>
void find_strip_residues(const BundleRows<T>& bundle, bool has_corners, StripResidues* strips) {
    const std::size_t length = bundle.strip_length;
    constexpr std::size_t parts = parts_of<T>;
    const T* const arrays[3] = {bundle.lower, bundle.diagonal, bundle.upper};
    Residues numbers[6] = {1, 0, 0, 1, 1, 1};
    for (std::size_t first = 0; first < length; first += chunk_rows) {
        Residues entries[3][chunk_rows * parts];
        for (std::size_t j = 0; j < 3; ++j) {
            for_each_row_as_double(reinterpret_cast<const RealOf<T>*>(arrays[j] + first),
                                   length * parts, chunk_rows * parts,
                                   [&](std::size_t i, Residues value)
                                       STRIPWISE_INLINE_LAMBDA { entries[j][i] = value; });
        }
        for (std::size_t i = 0; i < chunk_rows; ++i) {
            const auto entry = [&](std::size_t j) STRIPWISE_INLINE_LAMBDA {
                const Residues real = residues_of<RealOf<T>>(entries[j][parts * i]);
                if constexpr (parts == 1) return real;
                // 2^16 squares to -1, so it stands for the imaginary unit.
                return reduced(fma(residues_of<RealOf<T>>(entries[j][parts * i + parts - 1]),
                                   Residues(0x1p16), real));
            };
            const Residues l = entry(0), d = entry(1), u = entry(2);
            STRIPWISE_UNROLL
            for (std::size_t top = 0; top < 4; top += 2) {
                const Residues before = numbers[top];
                numbers[top] = reduced(fms(d, before, l * numbers[top + 1]));
                numbers[top + 1] = reduced(u * before);
            }
            if (!has_corners) continue;
            numbers[4] = reduced(-l * numbers[4]);
            numbers[5] = reduced(-u * numbers[5]);
        }
    }
    STRIPWISE_UNROLL
    for (std::size_t k = 0; k < 6; ++k) {
        double lanes[Residues::width];
        numbers[k].store(lanes);
        for (std::size_t s = 0; s < Residues::width; ++s)
            strips[s].numbers[k] = k < 4 || has_corners ? static_cast<std::int32_t>(lanes[s]) : 0;
    }
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::solve
