#include "band/solve/solve_once.hpp"

#include "band/solve/partition.hpp"
#include "band/solve/rescaled.hpp"
#include "band/solve/singularity.hpp"
#include "lines/one_line.hpp"
#include "solve/solve_once.hpp"

namespace stripwise::detail {
namespace {

/// Returns solve(rhs, x) on contiguous arrays that are apart, and then delivers x if that is none.
/// Returning nothing means that the method has failed.
template <class T, class Solve>
std::optional<SolveFailure> solve_contiguous(const BandColumn<T>& column, std::size_t n,
                                             const Solve& solve) {
    const ContiguousLine<T> rhs(column.rhs, n);
    if (column.may_write_early()) return solve(rhs.data(), column.x.data);
    InlineVector<T, most_rows_inline> x(n);
    const std::optional<SolveFailure> failure = solve(rhs.data(), x.data());
    if (failure == SolveFailure::none) write_line<T>(x, column.x);
    return failure;
}

/// The tridiagonal solver reads a diagonal where it lies if it can, and otherwise gets a copy.
template <class T>
SolveFailure solve_tridiagonal(const BandMatrix<T>& matrix, const BandColumn<T>& column,
                               int threads) {
    const std::size_t n = matrix.size();
    InlineVector<T, most_rows_inline> copies[3];
    const auto diagonal = [&](std::ptrdiff_t d) -> const T* {
        const std::size_t first = d < 0 ? 1 : 0, count = d == 0 ? n : n - 1;
        if (matrix.rows.column_stride == 1 && !matrix.rows.is_hermitian)
            return matrix.rows.at(first, d);
        auto& copy = copies[d + 1];
        copy.resize(count);
        for (std::size_t k = 0; k < count; ++k) copy[k] = matrix.entry(first + k, d);
        return copy.data();
    };
    const System<T> system{{diagonal(-1), diagonal(0), diagonal(1), n,
                            matrix.is_ring ? matrix.entry(0, -1) : T{},
                            matrix.is_ring ? matrix.entry(n - 1, 1) : T{}}};
    const auto solve = [&](const T* rhs, T* x) {
        return solve_once(plan(describe_solve<T>(system), tuning().solve), system, rhs, x, threads)
            .failure;
    };
    const bool is_in_place = column.x.data == column.rhs.data && column.x.row_stride == 1;
    return is_in_place ? solve(column.x.data, column.x.data) : *solve_contiguous(column, n, solve);
}

template <class T>
BandOutcome solve_open(BandMethod method, const BandMatrix<T>& matrix, const BandColumn<T>& column,
                       BandCheck<T>& check) {
    for (const BandMethod own : {BandMethod::plain, BandMethod::pivoting}) {
        if (own < method) continue;
        const bool pivots = own == BandMethod::pivoting;
        const auto finish = [&](const BandReport& report,
                                Solutions<Wide<T>> found) -> std::optional<SolveFailure> {
            const Trust trust = pivots ? trust_in_pivoting(report.elimination)
                                       : trust_in_plain(report.elimination, matrix);
            if (trust == Trust::none) return {};
            if (const SolveFailure failure = check.screen(report.solution);
                failure != SolveFailure::none)
                return failure;
            if (!may_stand(trust, report.elimination, matrix, column.rhs, found.x,
                           report.solution.peak))
                return {};
            write_solution(found.x, matrix.size(), column.x);
            return SolveFailure::none;
        };
        if (const auto failure = eliminate<T>(matrix.rows, pivots, column.rhs, nullptr, {}, finish))
            return {own, *failure};
    }
    if (const SolveFailure failure = check.examine(false); failure != SolveFailure::none)
        return {BandMethod::pivoting, failure};
    const RescaledSolver<T> solver(matrix);
    return {BandMethod::rescaled,
            solver.has_factors() ? solver.solve(column.rhs, column.x) : SolveFailure::overflow};
}

}  // namespace

template <class T>
BandOutcome solve_once(BandMethod method, const BandMatrix<T>& matrix, const BandColumn<T>& column,
                       int threads) {
    if (method == BandMethod::tridiagonal)
        return {method, solve_tridiagonal(matrix, column, threads)};
    BandCheck<T> check(matrix, threads);
    if (method == BandMethod::partition) {
        const auto failure = solve_contiguous(column, matrix.size(), [&](const T* rhs, T* x) {
            const auto report = solve_by_strips(matrix, rhs, x, most_strip_rows, threads);
            return report ? std::optional(check.screen(*report)) : std::nullopt;
        });
        if (failure) return {method, *failure};
    }
    const auto solve_serially = [&](const BandMatrix<T>& open, const BandColumn<T>& own) {
        return solve_open(std::max(method, plan_without_strips(open.rows.width())), open, own,
                          check);
    };
    if (!matrix.is_ring) return solve_serially(matrix, column);
    check_room_for_copies<T>("a folded ring and its factors", matrix, 2);
    const BandCopy<T> folded(matrix);
    return solve_folded(column, matrix.size(), [&](const BandColumn<T>& own) {
        return solve_serially(folded.matrix(), own);
    });
}

#define STRIPWISE_INSTANTIATE(T) \
    template BandOutcome solve_once(BandMethod, const BandMatrix<T>&, const BandColumn<T>&, int);
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise::detail
