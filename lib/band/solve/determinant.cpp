// The relative error of a product of pivots is about eps times the growth times the condition
// number of the matrix with rows of size 1. Scaling the columns changes that number, though it
// changes the determinant only by a known factor. The probe's solution shows the condition. It also
// shows how to lower it: scaling each column by its unknown is a step of the power method on
// |A⁻¹||A|, whose dominant eigenvector is the best scaling (Bauer, Numer. Math. 5, 1963).
#include "band/solve/determinant.hpp"

#include "band/solve/definite.hpp"
#include "band/solve/rescaled.hpp"

namespace stripwise::detail {
namespace {

/// ‖the probe's solution‖₂², or infinity if that is not finite.
template <class T>
double probe_squares_of(const StoredFactors<T>& factors) {
    const double squares = factors.report().solution.probe_squares;
    return is_finite(squares) ? squares : builtin::infinity;
}

/// Whether the probe's unknowns are below about 1,000 on average.
bool is_well_conditioned(double probe_squares, std::size_t n) {
    return probe_squares <= 0x1p20 * static_cast<double>(n);
}

enum class TrialSolve {
    stable,
    unstable,  ///< Its residual is large, so the factors have grown.
    overflows,
};

/// Solves for a pseudo-random right-hand side, into y.
template <class Number>
TrialSolve solve_at_random(const ScaledBand<Number>& scaled, std::uint64_t& seed,
                           Buffer<Number>& y) {
    Buffer<Number> rhs(y.size());
    for (Number& entry : rhs.span()) entry = next_random(seed);
    const double peak = scaled.factors.substitute({rhs.data(), 1, 0}, y.data());
    if (!(peak < 0x1p1000)) return TrialSolve::overflows;
    constexpr double bound = 0x1p-36;
    const ResidualMisses misses =
        band_kernels<Number>().measure(scaled.copy.matrix().rows, 0, y.size(), {rhs.data(), 1, 0},
                                       y.data(), peak, {bound, bound}, nullptr);
    return misses.row_wise == 0 ? TrialSolve::stable : TrialSolve::unstable;
}

}  // namespace

template <class T>
Scaled<Wide<T>> determinant_of(const BandMatrix<T>& matrix, const StoredFactors<T>* own) {
    using Number = Wide<T>;
    constexpr int most_scalings = 12;
    const std::size_t n = matrix.size();
    std::optional<Scaled<Number>> best;
    double least_squares = builtin::infinity;
    // Partial pivoting lets the factors grow by at most 2^(2·below - 1), so only those of a wide
    // band need a trial solve to show that they have not.
    if (own != nullptr && (!own->interchanges_rows() || matrix.rows.below <= most_fixed_width)) {
        best = own->determinant();
        least_squares = probe_squares_of(*own);
        // No scaling changes the accuracy of a definite matrix's elimination without pivots.
        if (is_well_conditioned(least_squares, n) ||
            (!own->interchanges_rows() && own->has_pivots_of_one_sign() && is_hermitian(matrix)))
            return *best;
    }
    std::shared_ptr<const ScaledBand<Number>> scaled = RescaledSolver<T>(matrix).scaled();
    if (!best && own != nullptr && scaled->factors.trust() == Trust::none)
        return own->determinant();
    Buffer<Number> y(n);
    std::uint64_t seed = 1;
    double earlier_squares = builtin::infinity;
    for (int round = 0; round < most_scalings && scaled->factors.trust() != Trust::none; ++round) {
        const TrialSolve trial = solve_at_random(*scaled, seed, y);
        const double squares = probe_squares_of(scaled->factors);
        if (trial != TrialSolve::unstable && (!best || squares < least_squares)) {
            best = scaled->determinant();
            least_squares = squares;
        }
        const bool has_stalled = round > 1 && squares > earlier_squares / 4;
        if (trial == TrialSolve::overflows || has_stalled || is_well_conditioned(least_squares, n))
            break;
        earlier_squares = squares;
        std::vector<std::int64_t> exponents = scaled->column_exponents;
        // An unknown below 1 is small only by cancellation, since the rows have size 1.
        for (std::size_t j = 0; j < n; ++j)
            exponents[j] += binary_exponent(std::max(1.0, magnitude(y[j])));
        scaled = std::make_shared<const ScaledBand<Number>>(matrix, std::move(exponents));
    }
    if (!best) fail("the factors of this matrix grow too much to give its determinant");
    return *best;
}

#define STRIPWISE_INSTANTIATE(T) \
    template Scaled<Wide<T>> determinant_of(const BandMatrix<T>&, const StoredFactors<T>*);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
