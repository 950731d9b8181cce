#pragma once

#include <array>
#include <bit>
#include <complex>
#include <cstdint>

// Every float is an integer times a power of two, so a determinant can be computed modulo a prime
// with no rounding at all. A nonzero one is a multiple of this prime by a chance of 2^-64.
namespace stripwise::detail {

class Residue {
public:
    constexpr Residue(std::uint64_t value = 0) : value_(value) {}

    /// Of x·2^1074, which is an integer. The common factor does not make a determinant zero.
    static Residue of(double x);
    static Residue of(std::complex<double> z);

    friend constexpr Residue operator+(Residue a, Residue b) {
        return reduced(Double{a.value_} + b.value_);
    }
    friend constexpr Residue operator*(Residue a, Residue b) {
        return reduced(Double{a.value_} * b.value_);
    }
    friend constexpr Residue operator-(Residue a) { return a.value_ == 0 ? 0 : prime - a.value_; }
    friend constexpr bool operator==(Residue, Residue) = default;

private:
    __extension__ using Double = unsigned __int128;
    static constexpr std::uint64_t gap = 59, prime = -gap;

    static constexpr Residue reduced(Double x) {
        for (int fold = 0; fold < 2; ++fold) x = (x >> 64) * gap + static_cast<std::uint64_t>(x);
        return static_cast<std::uint64_t>(x >= prime ? x - prime : x);
    }

    std::uint64_t value_;
};

inline Residue Residue::of(double x) {
    static constexpr auto powers = [] {
        std::array<Residue, 2048> table{1, 1};
        for (std::size_t field = 2; field < table.size(); ++field)
            table[field] = table[field - 1] * 2;
        return table;
    }();
    const auto bits = std::bit_cast<std::uint64_t>(x);
    const std::uint64_t field = bits >> 52 & 0x7ff, hidden = std::uint64_t{1} << 52;
    const Residue size = Residue((bits & (hidden - 1)) | (field != 0 ? hidden : 0)) * powers[field];
    return bits >> 63 != 0 ? -size : size;
}

inline Residue Residue::of(std::complex<double> z) {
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
class ExactDeterminant {
public:
    template <class W>
    void append_row(W lower, W diagonal, W upper) {
        const Residue l = -Residue::of(lower), d = Residue::of(diagonal), u = Residue::of(upper);
        for (auto& column : columns_) column = {d * column[0] + l * column[1], u * column[0]};
        lowers_ = lowers_ * l;
        uppers_ = uppers_ * -u;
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
    std::array<std::array<Residue, 2>, 2> columns_{{{1, 0}, {0, 1}}};
    Residue lowers_ = 1, uppers_ = 1;
};

}  // namespace stripwise::detail
