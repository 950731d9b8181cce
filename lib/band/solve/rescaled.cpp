#include "band/solve/rescaled.hpp"

namespace stripwise::detail {
namespace {

using Exponents = std::vector<std::int64_t>;

constexpr std::int64_t no_exponent = INT32_MIN;

/// floor(log2) of a number's larger part, or no_exponent for zero.
template <class T>
std::int64_t exponent_of(T value) {
    return value == T{0} ? no_exponent : binary_exponent(magnitude(value));
}

/// The exponents that bring the largest entry of each row, or of each column, into [1, 2), after
/// the other index has been scaled by 2^others.
template <class T>
Exponents equilibrating_exponents(const BandMatrix<T>& matrix, bool of_rows,
                                  const Exponents& others) {
    Exponents found = large_vector<std::int64_t>(unnamed_array, matrix.size());
    std::ranges::fill(found, -no_exponent);
    matrix.for_each_entry([&](std::size_t i, std::size_t j, T entry) {
        if (!of_rows) std::swap(i, j);
        if (entry != T{0}) found[i] = std::min(found[i], -exponent_of(entry) - others[j]);
    });
    return found;
}

template <class T>
BandCopy<Wide<T>> scaled_copy(const BandMatrix<T>& matrix, const Exponents& rows,
                              const Exponents& columns) {
    check_room_for_copies<Wide<T>>("a rescaled copy of the system", matrix, 2);
    BandCopy<Wide<T>> copy(matrix.size(), matrix.rows.below, matrix.rows.above);
    matrix.for_each_entry([&](std::size_t i, std::size_t j, T entry) {
        copy(i, j) = times_power_of_two(Wide<T>(entry), rows[i] + columns[j]);
    });
    return copy;
}

/// Solves a system whose rows are those of `by_rows`, with the factors of some scaling of it.
template <class Number>
class Refinement {
public:
    Refinement(const ScaledBand<Number>& by_rows, std::span<const Number> rhs,
               ResidualBounds bounds)
        : by_rows_(by_rows),
          rhs_(rhs),
          bounds_(bounds),
          x_(rhs.size()),
          residual_(rhs.size()),
          best_(rhs.size()) {}

    /// Starts afresh, and refines until both bounds are met or a few steps are done. Unless it
    /// `is_preferred`, its solution replaces an earlier one only by meeting both.
    void run(const ScaledBand<Number>& scaled, bool is_preferred) {
        const bool replaces = is_preferred || !is_solved_;
        constexpr int steps = 5;
        const std::size_t n = rhs_.size();
        std::ranges::copy(rhs_, residual_.data());
        std::fill_n(x_.data(), n, Number{});
        for (int step = 0; step < steps && !is_done_ && scaled.factors.trust() != Trust::none;
             ++step) {
            for (std::size_t i = 0; i < n; ++i)
                residual_[i] = times_power_of_two(
                    residual_[i], scaled.row_exponents[i] - by_rows_.row_exponents[i]);
            if (!is_finite(scaled.factors.substitute({residual_.data(), 1, 0}, residual_.data())))
                return;
            double peak = 0;
            for (std::size_t j = 0; j < n; ++j) {
                x_[j] += times_power_of_two(residual_[j], scaled.column_exponents[j]);
                peak = std::max(peak, magnitude(x_[j]));
            }
            const ResidualMisses misses = band_kernels<Number>().measure(
                by_rows_.copy.matrix().rows, 0, n, {rhs_.data(), 1, 0}, x_.data(), peak, bounds_,
                residual_.data());
            if (misses.row_wise != 0 || (misses.componentwise != 0 && !replaces)) continue;
            std::copy_n(x_.data(), n, best_.data());
            is_solved_ = true;
            is_done_ = misses.componentwise == 0;
        }
    }

    bool is_solved() const { return is_solved_; }  ///< To the row-wise bound.
    bool is_done() const { return is_done_; }      ///< To the componentwise bound too.
    std::span<const Number> solution() const { return is_solved_ ? best_.span() : x_.span(); }

private:
    const ScaledBand<Number>& by_rows_;
    std::span<const Number> rhs_;
    ResidualBounds bounds_;
    Buffer<Number> x_, residual_, best_;
    bool is_solved_ = false, is_done_ = false;
};

/// The sizes of some unknowns. With its columns scaled by these, a matrix has the rows' scaling
/// for which pivoting is most accurate (Skeel, J. ACM 26, 1979). Zeros count as very small.
template <class Number>
Exponents exponents_of(std::span<const Number> x) {
    Exponents found = large_vector<std::int64_t>(unnamed_array, x.size());
    std::ranges::transform(x, found.begin(), exponent_of<Number>);
    const std::int64_t largest = std::ranges::max(found);
    for (std::int64_t& exponent : found)
        exponent = std::max<std::int64_t>(exponent - largest, -900);
    return found;
}

}  // namespace

template <class Number>
template <class T>
ScaledBand<Number>::ScaledBand(const BandMatrix<T>& matrix, Exponents exponents)
    : column_exponents(exponents.empty() ? large_vector<std::int64_t>(unnamed_array, matrix.size())
                                         : std::move(exponents)),
      row_exponents(equilibrating_exponents(matrix, true, column_exponents)),
      copy(scaled_copy(matrix, row_exponents, column_exponents)),
      factors(copy.matrix(), true) {}

template <class T>
RescaledSolver<T>::RescaledSolver(const BandMatrix<T>& matrix)
    : matrix_(matrix),
      by_rows_(std::make_shared<const ScaledBand<Number>>(matrix, Exponents{})),
      scaled_(by_rows_) {
    if (!has_factors()) scaled_ = with_equal_columns();
}

template <class T>
auto RescaledSolver<T>::with_equal_columns() const -> std::shared_ptr<const ScaledBand<Number>> {
    const Exponents& zeros = by_rows_->column_exponents;
    return std::make_shared<const ScaledBand<Number>>(
        matrix_, equilibrating_exponents(matrix_, false, zeros));
}

template <class T>
SolveFailure RescaledSolver<T>::solve(Strided2D<const T> rhs, Strided2D<T> x) const {
    const std::size_t n = matrix_.size();
    // The right-hand side is scaled as its rows are, and then as a whole to a size near 1.
    std::int64_t largest = no_exponent;
    for (std::size_t i = 0; i < n; ++i) {
        if (!is_finite(*rhs.at(i))) return SolveFailure::not_finite;
        largest = std::max(largest, exponent_of(*rhs.at(i)) + by_rows_->row_exponents[i]);
    }
    Buffer<Number> values(n);
    for (std::size_t i = 0; i < n; ++i)
        values[i] = times_power_of_two(Number(*rhs.at(i)), by_rows_->row_exponents[i] - largest);
    Refinement<Number> refinement(*by_rows_, values.span(), bounds_for(matrix_));
    refinement.run(*scaled_, true);
    if (!refinement.is_done())
        refinement.run(ScaledBand<Number>(matrix_, exponents_of(refinement.solution())), true);
    if (!refinement.is_done() && scaled_ == by_rows_) refinement.run(*with_equal_columns(), false);
    if (!refinement.is_solved()) return SolveFailure::overflow;
    for (std::size_t i = 0; i < n; ++i) {
        values[i] = times_power_of_two(refinement.solution()[i], largest);
        if (!(magnitude(values[i]) <= std::numeric_limits<RealOf<T>>::max()))
            return SolveFailure::overflow;
    }
    write_solution(values.data(), n, x);
    return SolveFailure::none;
}

#define STRIPWISE_INSTANTIATE(T)                                               \
    template ScaledBand<Wide<T>>::ScaledBand(const BandMatrix<T>&, Exponents); \
    template class RescaledSolver<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
