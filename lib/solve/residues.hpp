#pragma once

#include <array>
#include <bit>
#include <complex>
#include <cstdint>

#include "kernels/solve/table.hpp"
#include "support/compiler.hpp"

// Every float is an integer times a power of two, so a determinant can be computed modulo an odd
// number with no rounding at all. A residue other than zero proves that it is not zero. A residue
// of zero proves nothing.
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

/// Modulo an odd number below 2^63 that is chosen at run time. A product is Montgomery's, a·b/2^64.
/// Each term of a determinant gets that factor equally often, so it cannot make one zero.
class Residue {
public:
    Residue() = default;
    /// 0 modulo `modulus`.
    explicit Residue(std::uint64_t modulus) : modulus_(modulus), inverse_(modulus) {
        // Newton's method doubles the 3 bits in which an odd number is its own inverse.
        for (int step = 0; step < 5; ++step) inverse_ *= 2 - modulus * inverse_;
    }

    /// Another value with this modulus, and below it.
    Residue with(std::uint64_t value) const {
        Residue other = *this;
        other.value_ = value;
        return other;
    }

    friend Residue operator+(Residue a, Residue b) {
        const std::uint64_t sum = a.value_ + b.value_;
        return a.with(sum >= a.modulus_ ? sum - a.modulus_ : sum);
    }
    friend Residue operator-(Residue a) {
        return a.with(a.value_ == 0 ? 0 : a.modulus_ - a.value_);
    }
    friend Residue operator*(Residue a, Residue b) {
        const auto [high, low] = builtin::full_product(a.value_, b.value_);
        return a.with(high) + -a.with(builtin::full_product(low * a.inverse_, a.modulus_).high);
    }
    friend bool operator==(Residue, Residue) = default;

private:
    std::uint64_t value_ = 0, modulus_ = 1, inverse_ = 1;  ///< The inverse is modulo 2^64.
};

/// Takes numbers to their residues modulo a probable prime of 63 bits, which a seed picks.
class DrawnModulus {
public:
    STRIPWISE_NOINLINE explicit DrawnModulus(std::uint64_t seed) {
        // For a prime that is 5 modulo 8, 2^((prime - 1)/4) squares to -1. Few other numbers pass
        // that test, and the residues are right for any that does.
        for (std::uint64_t modulus = (seed >> 3 << 3) % (1ULL << 61) + (1ULL << 62) + 5;;
             modulus += 8) {
            const Residue one = Residue(modulus).with(-modulus % modulus);  // 2^64, for products
            Residue square = one + one;
            imaginary_unit_ = powers_[0] = one;
            for (std::uint64_t exponent = modulus / 4; exponent != 0; exponent /= 2) {
                if (exponent % 2 != 0) imaginary_unit_ = imaginary_unit_ * square;
                square = square * square;
            }
            if (imaginary_unit_ * imaginary_unit_ == -one) break;
        }
        Residue step = powers_[0];
        for (int bit = 0; bit < 32; ++bit) step = step + step;
        for (std::size_t k = 1; k < powers_.size(); ++k) powers_[k] = powers_[k - 1] * step;
    }

    Residue integer(std::uint64_t value) const { return imaginary_unit_.with(value); }

    /// Of x times a power of two that is the same for all x.
    Residue operator()(double x) const {
        const FloatFields parts(x);
        const Residue size = integer(parts.mantissa) * integer(1ULL << parts.field % 32) *
                             powers_[static_cast<std::size_t>(parts.field / 32)];
        return parts.sign != 0 ? -size : size;
    }
    Residue operator()(std::complex<double> z) const {
        return (*this)(z.real()) + (*this)(z.imag()) * imaginary_unit_;
    }

private:
    Residue imaginary_unit_;
    std::array<Residue, 64> powers_;  ///< Of 2^32.
};

/// The determinant of a periodic matrix is the trace of the product of [[d, -l], [u, 0]] over its
/// rows, less the products of all -l and of all -u. This holds those products for some consecutive
/// rows. R is a residue or a ball.
template <class R>
class Determinant {
public:
    Determinant() = default;
    Determinant(const R& zero, const R& one)
        : columns_{{{one, zero}, {zero, one}}}, lowers_(one), uppers_(one) {}
    explicit Determinant(const StripResidues& strip) {
        const auto at = [&](std::size_t k) { return R(strip.numbers[k] + 4 * quick_modulus); };
        columns_ = {{{at(0), at(1)}, {at(2), at(3)}}};
        lowers_ = at(4);
        uppers_ = at(5);
    }

    /// A matrix with no corners needs only the product's first column.
    template <bool has_corners>
    STRIPWISE_INLINE void append_row(const R& lower, const R& d, const R& u) {
        const R l = -lower;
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

    void append(const Determinant& next) {
        const auto& [first, second] = next.columns_;
        for (auto& column : columns_) {
            column = {first[0] * column[0] + second[0] * column[1],
                      first[1] * column[0] + second[1] * column[1]};
        }
        lowers_ = lowers_ * next.lowers_;
        uppers_ = uppers_ * next.uppers_;
    }

    R value() const { return columns_[0][0] + columns_[1][1] + -(lowers_ + uppers_); }

private:
    std::array<std::array<R, 2>, 2> columns_{{{1, 0}, {0, 1}}};
    R lowers_ = 1, uppers_ = 1;
};

}  // namespace stripwise::detail
