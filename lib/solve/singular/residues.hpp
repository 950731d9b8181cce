#pragma once

#include <array>
#include <bit>
#include <complex>
#include <cstdint>

#include "kernels/solve/table.hpp"
#include "support/compiler.hpp"

// Modular arithmetic for the singularity test. Every floating-point number is an integer times a
// power of two, so a determinant can be computed modulo an odd number with no rounding at all. A
// residue other than zero proves that the determinant is not zero. A zero residue proves nothing.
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

/// A residue modulo quick_modulus. The arithmetic is modulo 2^64 - 1, a multiple of that prime,
/// where multiplying by a power of two is a rotation, negation is a complement, and a carry is
/// added back at the bottom. A determinant that is not zero vanishes by chance once in millions.
class QuickResidue {
public:
    constexpr QuickResidue(std::uint64_t value = 0) : value_(value) {}

    /// The residue of x times a power of two that is the same for all x.
    static QuickResidue of(double x) {
        const FloatFields parts(x);
        return std::rotl(parts.mantissa, static_cast<int>(parts.field % 64)) ^ parts.sign;
    }
    /// 2^16 squares to -1 modulo quick_modulus, so it stands for the imaginary unit.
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

/// A residue modulo an odd number below 2^63 that is chosen at run time. Its product is
/// Montgomery's, a·b/2^64. Every term of a determinant gets that extra factor equally often, so it
/// does not change whether the determinant vanishes.
class Residue {
public:
    Residue() = default;
    /// 0 modulo `modulus`.
    explicit Residue(std::uint64_t modulus) : modulus_(modulus), inverse_(modulus) {
        // An odd number is its own inverse modulo 2^3, and each Newton step doubles those bits.
        for (int step = 0; step < 5; ++step) inverse_ *= 2 - modulus * inverse_;
    }

    /// Another residue with this modulus. `value` must be below the modulus.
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

/// A hash of a matrix's entries, as the seed of a DrawnModulus.
struct EntryHash {
    void add(std::uint64_t word) {
        const auto [high, low] = builtin::full_product(value ^ word, 0x9e37'79b9'7f4a'7c15);
        value = (high ^ low) + std::rotl(value, 23) + 1;
    }
    void add_entry(std::complex<double> entry) {
        for (const double part : {entry.real(), entry.imag()})
            add(std::bit_cast<std::uint64_t>(part));
    }

    std::uint64_t value = 0;
};

/// Takes numbers to their residues modulo a probable prime of 63 bits, which a seed picks.
class DrawnModulus {
public:
    STRIPWISE_NOINLINE explicit DrawnModulus(std::uint64_t seed) {
        // Complex entries need a square root of -1. For a prime p that is 5 modulo 8, 2^((p-1)/4)
        // is one. Few other moduli pass that test, and the residues are right for any that does.
        for (std::uint64_t modulus = (seed >> 3 << 3) % (1ULL << 61) + (1ULL << 62) + 5;;
             modulus += 8) {
            const Residue one = Residue(modulus).with(-modulus % modulus);  // 2^64, Montgomery's 1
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

    /// The residue of x times a power of two that is the same for all x.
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
    std::array<Residue, 64> powers_;  ///< The powers of 2^32.
};

}  // namespace stripwise::detail
