#include "radial/adaptive/origin.hpp"

#include "support/compiler.hpp"
#include "support/numbers.hpp"

namespace stripwise::detail {
namespace {

Terms coupling_of(const Piece& piece, double top) {
    Terms terms = piece.origin_powers();
    terms[1] -= piece.last * top;
    for (double& term : terms) term *= piece.last;
    return terms;
}

double divisor(std::size_t n, double l) {
    return static_cast<double>(n) * (static_cast<double>(n) + 2 * l + 1);
}

}  // namespace

bool is_tame_origin(const Piece& piece, double l, double top) {
    const Terms coupling = coupling_of(piece, top);
    double at_two = 0;
    for (std::size_t j = potential_terms; j-- > 0;) at_two = 2 * at_two + std::abs(coupling[j]);
    return at_two + 4 * piece.last * piece.error <= std::min(l + 1, 4.0);
}

OriginCell::OriginCell(const Piece& piece, double l, double top)
    : radius_(piece.last),
      l_(l),
      top_(top),
      error_(piece.error),
      coupling_(coupling_of(piece, top)) {
    using Row = std::array<double, transfer_terms>;
    std::array<Row, origin_terms> terms{{{1}}};
    for (std::size_t n = 1; n < origin_terms; ++n) {
        Row sum{};
        for (std::size_t p = 1; p < transfer_terms && n > 1; ++p) sum[p] = terms[n - 2][p - 1];
        for (std::size_t j = std::min(n, potential_terms); j-- > 0;) {
            STRIPWISE_UNROLL_BY(7)
            for (std::size_t p = 0; p < transfer_terms; ++p)
                sum[p] += coupling_[j] * terms[n - 1 - j][p];
        }
        const double factor = 1 / divisor(n, l);
        for (std::size_t p = 0; p < transfer_terms; ++p) terms[n][p] = sum[p] * factor;
    }
    for (std::size_t n = origin_terms; n-- > 0;) {
        for (std::size_t p = 0; p < transfer_terms; ++p) {
            value_[p] += terms[n][p];
            slope_[p] += (static_cast<double>(n) + exponent()) * terms[n][p];
        }
    }
}

Shot OriginCell::start(double energy, double unit, ShotSide side) const {
    const double z = radius_ * radius_ * (top_ - energy);
    const double value = value_of(value_, z), slope = value_of(slope_, z);
    // An error in r·v moves u'/u by ∫error·u²/r over u(radius)². Tameness keeps that below this.
    const double doubt =
        2 * error_ * radius_ / exponent() * value + 4 * epsilon<double> * (std::abs(slope) + value);
    return {energy, value, (slope + static_cast<int>(side) * doubt) * (unit / radius_)};
}

std::array<double, origin_terms> OriginCell::series(double energy) const {
    Terms coupling = coupling_;
    coupling[1] += radius_ * radius_ * (top_ - energy);
    std::array<double, origin_terms> terms{1};
    for (std::size_t n = 1; n < origin_terms; ++n) {
        for (std::size_t j = std::min(n, potential_terms); j-- > 0;)
            terms[n] += coupling[j] * terms[n - 1 - j];
        terms[n] /= divisor(n, l_);
    }
    return terms;
}

}  // namespace stripwise::detail
