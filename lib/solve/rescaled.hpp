#pragma once

#include "solve/bordered/bordered.hpp"
#include "solve/bordered/rotations.hpp"

// The last resort: a copy of the system in double, scaled by powers of two so that no quotient of
// its entries is out of range, and solved by elimination or by rotations.
namespace stripwise::detail {

/// What each column is divided by.
enum class ColumnScale {
    none,
    /// Its largest entry, which is right if the rows are alike in size.
    by_entries,
    /// The largest |entry / rhs| in it, with the rhs of the entry's row. If the terms of a row do
    /// not cancel, that is about the inverse of the column's unknown, however the rows are scaled.
    by_rhs,
};

/// A system whose columns are scaled as asked, and then every row to a size near 1.
template <class T>
class RescaledSystem {
public:
    using W = Wide<T>;

    RescaledSystem(const System<T>& original, const T* original_rhs, ColumnScale scale)
        : matrix(original.size()), rhs(original.size()), columns_(original.size() + 2) {
        find_column_exponents(original, original_rhs, scale);
        const Rows<T>& rows = original.rows;
        int top = no_exponent;
        for (std::size_t i = 0; i < rows.count; ++i) {
            if (original_rhs[i] != T{0})
                top = std::max(top, exponent_of(original_rhs[i]) - row_exponent(rows, i));
        }
        for (const int other : original.gather(top).values) top = std::max(top, other);
        // The largest right-hand side is moved well away from both ends of double's range.
        rhs_exponent_ = top == no_exponent ? 0 : std::clamp(top, -64, 900) - top;
        for (std::size_t i = 0; i < rows.count; ++i) {
            const int own = row_exponent(rows, i);
            matrix.lower[i] = times_power_of_two<W>(rows.lower_at(i), -own - columns_[i]);
            matrix.diagonal[i] = times_power_of_two<W>(rows.diagonal[i], -own - columns_[i + 1]);
            matrix.upper[i] = times_power_of_two<W>(rows.upper_at(i), -own - columns_[i + 2]);
            rhs[i] = times_power_of_two<W>(original_rhs[i], rhs_exponent_ - own);
            for_each_entry(rows, i, [&](std::size_t j, int exponent) {
                underflows |=
                    exponent - own - columns_[j] < std::numeric_limits<double>::min_exponent;
            });
        }
    }

    /// The original system's unknown, from this one's.
    T unknown(std::size_t row, W value) const {
        return static_cast<T>(times_power_of_two(value, -rhs_exponent_ - columns_[row + 1]));
    }

    RowArrays<W> matrix;
    Buffer<W> rhs;
    bool underflows = false;  ///< Whether an entry of the matrix has underflowed.

private:
    /// Below the exponent of any number, or of a quotient of a few.
    static constexpr int no_exponent = -100'000;

    static int exponent_of(T number) {
        return static_cast<int>(binary_exponent(magnitude(number)));
    }

    /// Calls visit(index in columns_, exponent) for each entry of row i that is not zero.
    template <class Visit>
    static void for_each_entry(const Rows<T>& rows, std::size_t i, const Visit& visit) {
        const T entries[] = {rows.lower_at(i), rows.diagonal[i], rows.upper_at(i)};
        for (std::size_t k = 0; k < 3; ++k) {
            if (entries[k] != T{0}) visit(i + k, exponent_of(entries[k]));
        }
    }

    /// The exponent of a row's largest entry, once the columns are scaled.
    int row_exponent(const Rows<T>& rows, std::size_t i) const {
        int largest = no_exponent;
        for_each_entry(rows, i, [&](std::size_t j, int exponent) {
            largest = std::max(largest, exponent - columns_[j]);
        });
        return largest == no_exponent ? 0 : largest;
    }

    void find_column_exponents(const System<T>& system, const T* original_rhs, ColumnScale scale) {
        const std::size_t n = system.size();
        std::fill_n(columns_.data(), n + 2, no_exponent);
        for (std::size_t i = 0; i < n && scale != ColumnScale::none; ++i) {
            const T weight = scale == ColumnScale::by_rhs ? original_rhs[i] : T{1};
            if (weight == T{0}) continue;
            for_each_entry(system.rows, i, [&](std::size_t j, int exponent) {
                columns_[j] = std::max(columns_[j], exponent - exponent_of(weight));
            });
        }
        // The first and last columns also have an entry in the rows just outside. One exchange
        // brings those entries in, and a second hands the result back.
        const OuterValues<int> outside = system.exchange(columns_[0], columns_[n + 1]);
        columns_[1] = std::max(columns_[1], outside.before);
        columns_[n] = std::max(columns_[n], outside.after);
        std::replace(columns_.data(), columns_.data() + n + 2, no_exponent, 0);
        const OuterValues<int> settled = system.exchange(columns_[1], columns_[n]);
        columns_[0] = settled.before;
        columns_[n + 1] = settled.after;
    }

    /// Column j is divided by 2^columns_[j + 1]. The two end entries are for the outer unknowns.
    Buffer<int> columns_;
    /// Beside the scaling of its row, each right-hand side is multiplied by 2^rhs_exponent_.
    std::int64_t rhs_exponent_;
};

/// Tries each scaling of the columns in turn: with elimination unless `first` is rotations, and
/// then with rotations. Returns the method whose x meets at least the row-wise bound, if any. The
/// entries must be finite.
template <class T>
STRIPWISE_COLD std::optional<SolveMethod> solve_rescaled(SolveMethod first, const System<T>& system,
                                                         const T* rhs, T* x) {
    using W = Wide<T>;
    const std::size_t n = system.size();
    // The copy's four arrays, the solution and two factors.
    check_room_for_rows<W>("a rescaled copy of the system", n, 7);
    // An entry that underflows may belong to a huge unknown, and no residual would show its loss.
    // So such copies wait for a second round. There the one with unscaled columns comes last, as
    // its componentwise residual is not checked. Each attempt is a scaling, and whether it is in
    // the second round.
    constexpr std::pair<ColumnScale, bool> attempts[] = {
        {ColumnScale::none, false},   {ColumnScale::by_entries, false},
        {ColumnScale::by_rhs, false}, {ColumnScale::by_entries, true},
        {ColumnScale::by_rhs, true},  {ColumnScale::none, true}};
    for (const auto& [scale, is_second_round] : attempts) {
        const RescaledSystem<T> copy(system, rhs, scale);
        const bool underflows = !system.everywhere(!copy.underflows);  // on any rank
        if (underflows != is_second_round) continue;
        const System<W> scaled = system.with_rows(copy.matrix.rows());
        Buffer<W> values(n);
        std::fill_n(values.data(), n, W{std::numeric_limits<double>::quiet_NaN()});
        const bool is_eliminated =
            first == SolveMethod::rescaled &&
            EliminationFactors<W>(scaled, true).solve(copy.rhs.data(), values.data());
        // Rotations give a small residual even where the true solution overflows, as elimination
        // has just suggested. Their answer then counts only if the matrix is not nearly singular.
        const auto is_zero = [](W value) { return value == W{0}; };
        const bool has_overflowed =
            first == SolveMethod::rescaled && !is_eliminated &&
            !system.everywhere(std::ranges::all_of(values.span(), is_finite<W>)) &&
            !system.everywhere(std::ranges::all_of(copy.rhs.span(), is_zero));
        if (has_overflowed && is_singular_to_working_precision(scaled)) continue;
        if (!is_eliminated && !solve_by_rotations(scaled, copy.rhs.data(), values.data())) continue;
        for (std::size_t i = 0; i < n; ++i) x[i] = copy.unknown(i, values[i]);
        if (!system.everywhere(std::all_of(x, x + n, is_finite<T>))) continue;
        // Scaling columns changes the row-wise bound, so that is measured on the original. Alone it
        // would pass a wrong answer where the true one overflows, so the copy's componentwise
        // residual must be within tolerated_residual too.
        if (scale == ColumnScale::none ||
            (scaled.check_residual(copy.rhs.data(), values.data()).tolerable &&
             system.check_residual(rhs, x).row_wise))
            return is_eliminated ? SolveMethod::rescaled : SolveMethod::rotations;
    }
    return std::nullopt;
}

}  // namespace stripwise::detail
