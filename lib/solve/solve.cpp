// The public calls for one matrix.
#include <mutex>

#include "solve/marching.hpp"
#include "solve/solver.hpp"
#include "solve/weighted_sum.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

template <class T>
void solve_named(const Tridiagonal<T>& m, const char* name, std::span<const T> rhs, std::span<T> x,
                 const Options& options) {
    const QuietArithmetic quiet;
    check_options(options);
    check_length(name, rhs.size(), m.size());
    check_length("x", x.size(), m.size());
    check_solution_array(m, rhs, x);
    const auto method =
        options.solver == Solver::marching ? solve_by_marching<T> : StripSolver<T>::solve_once;
    method({m}, name, rhs, x, options.threads);
}

}  // namespace

template <class T>
void solve(const Tridiagonal<T>& m, Input<T> rhs, Output<T> x, const Options& options) {
    solve_named(m, "rhs", rhs, x, options);
}

template <Number T>
struct Factorization<T>::Data {
    Data(const Tridiagonal<T>& original, int threads) : copy(original), solver({m}, threads) {}

    void solve(bool transpose, std::span<const T> rhs, std::span<T> x, Columns columns,
               const Options& options) const {
        const QuietArithmetic quiet;
        check_options(options);
        check_partition(options);
        check_columns("rhs", rhs.size(), m.size(), columns);
        check_columns("x", x.size(), m.size(), columns);
        check_solution_array(m, rhs, x);
        (transpose ? transposed_solver(options.threads) : solver)
            .solve(rhs, x, columns, options.threads);
    }

    void solve_one(bool transpose, std::span<const T> rhs, std::span<T> x,
                   const Options& options) const {
        check_length("rhs", rhs.size(), m.size());
        check_length("x", x.size(), m.size());
        solve(transpose, rhs, x, {1, m.size()}, options);
    }

    const StripSolver<T>& transposed_solver(int threads) const {
        const std::lock_guard lock(transposing);
        if (!of_transpose) of_transpose.emplace(System<T>{transposed(m)}, threads);
        return *of_transpose;
    }

    MatrixCopy<T> copy;
    const Tridiagonal<T>& m = copy.view;
    StripSolver<T> solver;
    mutable std::mutex transposing;
    mutable std::optional<StripSolver<T>> of_transpose;
};

template <Number T>
Factorization<T>::Factorization(const Tridiagonal<T>& m, const Options& options) {
    const QuietArithmetic quiet;
    check_options(options);
    check_partition(options);
    data_ = std::make_shared<const Data>(m, options.threads);
}

template <Number T>
std::size_t Factorization<T>::size() const {
    return data_->m.size();
}

template <Number T>
void Factorization<T>::solve(std::span<const T> rhs, std::span<T> x, const Options& options) const {
    data_->solve_one(false, rhs, x, options);
}

template <Number T>
void Factorization<T>::solve(std::span<const T> rhs, std::span<T> x, Columns columns,
                             const Options& options) const {
    data_->solve(false, rhs, x, columns, options);
}

template <Number T>
void Factorization<T>::solve_transposed(std::span<const T> rhs, std::span<T> x,
                                        const Options& options) const {
    data_->solve_one(true, rhs, x, options);
}

template <Number T>
void Factorization<T>::solve_transposed(std::span<const T> rhs, std::span<T> x, Columns columns,
                                        const Options& options) const {
    data_->solve(true, rhs, x, columns, options);
}

template <Number T>
WeightedSum<T>::WeightedSum(const Tridiagonal<T>& m, Input<T> weights, const Options& options)
    : response_(large_vector<T>(m.size())) {
    const QuietArithmetic quiet;
    try {
        solve_named<T>(transposed(m), "weights", weights, response_, options);
    } catch (const InvalidArgument&) {
        // Under the caller's names, not the transpose's.
        System<T>{m}.check_finite_with("weights", {});
        throw;
    }
}

template <Number T>
T WeightedSum<T>::of(std::span<const T> rhs, const Options& options) const {
    check_length("rhs", rhs.size(), size());
    return of(rhs, {1, size()}, options)[0];
}

template <Number T>
std::vector<T> WeightedSum<T>::of(std::span<const T> rhs, Columns columns,
                                  const Options& options) const {
    const QuietArithmetic quiet;
    check_options(options);
    check_columns("rhs", rhs.size(), size(), columns);
    return checked_sums<T>(dot_with_columns<T>(response_, rhs, columns, options.threads), rhs,
                           size(), columns, alone);
}

#define STRIPWISE_INSTANTIATE(T)                                                     \
    template void solve(const Tridiagonal<T>&, Input<T>, Output<T>, const Options&); \
    template class Factorization<T>;                                                 \
    template class WeightedSum<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)

}  // namespace stripwise
