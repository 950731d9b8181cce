#include "filter/bases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "filter/poles.hpp"
#include "support/double_double.hpp"

// An error in a table would be the same in every strip, and add up. So they are found in
// double-double, and rounded once.
namespace stripwise::detail {
namespace {

/// A power of the step on the sheared state, row by row. Its diagonal entries are equal.
using Matrix = std::array<DoubleDouble, 4>;

Matrix times(const Matrix& a, const Matrix& b) {
    const DoubleDouble diagonal = a[0] * b[0] + a[1] * b[2];
    return {diagonal, a[0] * b[1] + a[1] * b[3], a[2] * b[0] + a[3] * b[2], diagonal};
}

/// A subnormal entry would slow down every block on some CPUs.
template <class T>
T table_entry(double value) {
    return std::abs(value) < std::numeric_limits<T>::min() ? T{0} : static_cast<T>(value);
}

/// Designs often put the whole gain, however tiny, into the first section.
template <class T>
T response_unit(const Section<T>& s) {
    const T size = std::max({std::abs(s.b0), std::abs(s.b1), std::abs(s.b2)});
    if (size == 0 || size >= T{0x1p-40}) return 1;
    return std::ldexp(T{1}, std::ilogb(size) + 40);
}

}  // namespace

template <class T>
bool make_bases(const Section<T>& section, std::size_t strips, std::size_t shortest_block,
                SectionBases<T>& bases) {
    if (!(std::abs(poles_of(section)[0]) < 1.001)) return false;
    bases.shear = section.a1 / -2;
    bases.unit = response_unit(section);
    const auto in_units = [&](double b) { return DoubleDouble{b / bases.unit * response_scale}; };
    const DoubleDouble shear{bases.shear}, b0 = in_units(section.b0), a1{section.a1},
                                           a2{section.a2};
    const Matrix step{shear, {1}, shear * shear - a2, shear};

    DoubleDouble first = in_units(section.b1) - a1 * b0;
    DoubleDouble second = shear * first + (in_units(section.b2) - a2 * b0);
    for (std::size_t row = longest_filter_strip; row-- > 0;) {
        bases.responses[row][0] = table_entry<T>(first.high);
        bases.responses[row][1] = table_entry<T>(second.high);
        if (!std::isfinite(bases.responses[row][0] + bases.responses[row][1])) return false;
        const DoubleDouble next = shear * first + second;
        second = step[2] * first + shear * second;
        first = next;
    }

    // What 0, 1, 2 ... strips do. The next length has every other one of these for its first half.
    std::array<Matrix, most_strips<T> + 1> powers{{{{{1}, {}, {}, {1}}}, step}};
    std::size_t levels = strip_lengths;
    powers[1] = times(step, step);
    static_assert(longest_filter_strip >> (strip_lengths - 1) == 2);
    for (std::size_t rows = 2; rows * strips < shortest_block; rows *= 2, --levels)
        powers[1] = times(powers[1], powers[1]);
    for (std::size_t level = levels, known = 1; level-- > 0; known = strips / 2) {
        for (std::size_t s = known + 1; s <= strips; ++s)
            powers[s] = times(powers[s / 2], powers[s - s / 2]);
        StripBases<T>& own = bases.lengths[level];
        for (std::size_t k = 0; k < 4; ++k) {
            for (std::size_t s = 0; s < strips; ++s) {
                own.to_strips[k][s] = table_entry<T>(powers[s][k].high);
                own.remainders[k][s] =
                    table_entry<T>((powers[s][k].high - own.to_strips[k][s]) + powers[s][k].low);
            }
            for (std::size_t j = 0; std::size_t{1} << j < strips; ++j)
                own.doublings[j][k] = own.to_strips[k][std::size_t{1} << j];
        }
        for (std::size_t s = 1; s <= strips / 2; ++s) powers[s] = powers[2 * s];
    }
    return true;
}

template bool make_bases(const Section<float>&, std::size_t, std::size_t, SectionBases<float>&);
template bool make_bases(const Section<double>&, std::size_t, std::size_t, SectionBases<double>&);

}  // namespace stripwise::detail
