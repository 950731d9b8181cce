#pragma once

#include <array>
#include <bit>
#include <complex>
#include <cstdint>

#include "kernels/solve/table.hpp"
#include "support/compiler.hpp"

// Every float is an integer times a power of two, so a determinant can be computed modulo an odd
// number with no rounding at all. A residue other than zero proves that it is not zero.
namespace stripwise::detail {

/// A double as ±mantissa·2^(field - 1075).
struct FloatFields {
    explicit FloatFields(double x) {
        constexpr std::uint64_t hidden = std::uint64_t{1} << 52;
        const auto bits = std::bit_cast<std::uint64_t>(x);
        const std::uint64_t stored = bits >> 52 & 0x7ff;
        mantissa = (bits & (hidden - 1)) | std::uint64_t{stored != 0} << 52;
        field = stored + std::uint64_t{stored == 0};
        sign = -(bits >> 63);
    }

    std::uint64_t mantissa, field;
    std::uint64_t sign;  ///< All ones if negative.
};

/// Modulo quick_modulus, where 2^16 squares to -1. It computes modulo its multiple 2^64 - 1, where
/// a power of two is a rotation and a carry comes round. A zero may be chance, once in millions.
class QuickResidue {
public:
    constexpr QuickResidue(std::uint64_t value = 0) : value_(value) {}

    static QuickResidue of(double x) {
        const FloatFields parts(x);
        return std::rotl(parts.mantissa, static_cast<int>(parts.field % 64)) ^ parts.sign;
    }
    static QuickResidue of(std::complex<double> z) {
        return of(z.real()) + std::rotl(of(z.imag()).value_, 16);
    }

    friend QuickResidue operator+(QuickResidue a, QuickResidue b) {
        const std::uint64_t sum = a.value_ + b.value_;
        return sum + std::uint64_t{sum < a.value_};
    }
    friend QuickResidue operator*(QuickResidue a, QuickResidue b) {
        const auto [high, low] = builtin::full_product(a.value_, b.value_);
        return QuickResidue(high) + low;
    }
    friend QuickResidue operator-(QuickResidue a) { return ~a.value_; }
    friend bool operator==(QuickResidue a, QuickResidue b) {
        return (a + -b).value_ % quick_modulus == 0;
    }

private:
    std::uint64_t value_;
};

/// Modulo a prime. A nonzero determinant is a multiple of it by a chance of 2^-64.
class Residue {
public:
    constexpr Residue(std::uint64_t value = 0) : value_(value) {}

    /// Of x·2^1074, which is an integer. The common factor does not make a determinant zero.
    static Residue of(double x);
    static Residue of(std::complex<double> z);

    friend constexpr Residue operator+(Residue a, Residue b) { return reduced(a.value_, b.value_); }
    friend constexpr Residue operator*(Residue a, Residue b) {
        const auto [high, low] = builtin::full_product(a.value_, b.value_);
        // 2^64 is the gap, modulo the prime.
        const auto [carry, folded] = builtin::full_product(high, gap);
        return reduced(reduced(low, carry * gap).value_, folded);
    }
    friend constexpr Residue operator-(Residue a) { return a.value_ == 0 ? 0 : prime - a.value_; }
    friend constexpr bool operator==(Residue, Residue) = default;

private:
    static constexpr std::uint64_t gap = 59, prime = -gap;

    /// The sum, of which one term must be below the prime.
    static constexpr Residue reduced(std::uint64_t a, std::uint64_t b) {
        const std::uint64_t sum = a + b + (a + b < a ? gap : 0);
        return sum >= prime ? sum - prime : sum;
    }

    std::uint64_t value_;
};

STRIPWISE_NOINLINE inline Residue Residue::of(double x) {
    static constexpr auto powers = [] {
        std::array<Residue, 2048> table{1, 1};
        for (std::size_t field = 2; field < table.size(); ++field)
            table[field] = table[field - 1] * 2;
        return table;
    }();
    const FloatFields parts(x);
    const Residue size = parts.mantissa * powers[static_cast<std::size_t>(parts.field)];
    return parts.sign != 0 ? -size : size;
}

STRIPWISE_NOINLINE inline Residue Residue::of(std::complex<double> z) {
    // The prime is 5 modulo 8, so this power of 2 squares to -1.
    static constexpr Residue imaginary_unit = [] {
        Residue result = 1, square = 2;
        for (std::uint64_t exponent = prime / 4; exponent != 0;
             exponent /= 2, square = square * square) {
            if (exponent % 2 != 0) result = result * square;
        }
        return result;
    }();
    return of(z.real()) + of(z.imag()) * imaginary_unit;
}

/// The determinant of a periodic matrix is the trace of the product of [[d, -l], [u, 0]] over its
/// rows, less the products of all -l and of all -u.
template <class R>
class ExactDeterminant {
public:
    ExactDeterminant() = default;
    explicit ExactDeterminant(const StripResidues& strip) {
        const auto at = [&](std::size_t k) { return R(strip.numbers[k] + 4 * quick_modulus); };
        columns_ = {{{at(0), at(1)}, {at(2), at(3)}}};
        lowers_ = at(4);
        uppers_ = at(5);
    }

    /// A matrix with no corners needs only the product's first column.
    template <bool has_corners, class W>
    STRIPWISE_INLINE void append_row(W lower, W diagonal, W upper) {
        const R l = -R::of(lower), d = R::of(diagonal), u = R::of(upper);
        const auto advance = [&](std::array<R, 2>& column) {
            column = {d * column[0] + l * column[1], u * column[0]};
        };
        advance(columns_[0]);
        if constexpr (has_corners) {
            advance(columns_[1]);
            lowers_ = lowers_ * l;
            uppers_ = uppers_ * -u;
        } else {
            columns_[1] = {};
            lowers_ = uppers_ = 0;
        }
    }

    void append(const ExactDeterminant& next) {
        const auto& [first, second] = next.columns_;
        for (auto& column : columns_) {
            column = {first[0] * column[0] + second[0] * column[1],
                      first[1] * column[0] + second[1] * column[1]};
        }
        lowers_ = lowers_ * next.lowers_;
        uppers_ = uppers_ * next.uppers_;
    }

    bool is_zero() const { return columns_[0][0] + columns_[1][1] == lowers_ + uppers_; }

private:
    std::array<std::array<R, 2>, 2> columns_{{{1, 0}, {0, 1}}};
    R lowers_ = 1, uppers_ = 1;
};

}  // namespace stripwise::detail
