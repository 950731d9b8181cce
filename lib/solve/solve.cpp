// The public calls for one matrix: they check their arguments, and hand over to the methods.
#include "solve/condition.hpp"
#include "solve/factors.hpp"
#include "solve/solve_once.hpp"
#include "solve/weighted_sum.hpp"
#include "support/floating_point.hpp"

namespace stripwise {

using namespace detail;

namespace {

/// `name` is what the caller calls rhs.
template <class T, class Value>
STRIPWISE_INLINE void check_and_solve(const Tridiagonal<T>& m, bool transposes, const char* name,
                                      std::span<const Value> rhs, std::span<Value> x,
                                      const Options& options) try {
    const QuietArithmetic quiet;
    std::is_same_v<T, Value> ? check_options(options) : check_solve_options(options);
    check_length(name, rhs.size(), m.size());
    check_length("x", x.size(), m.size());
    check_solution_array(m.lower(), m.diagonal(), m.upper(), rhs, x);
    const System<T> system{rows_of(m)};
    if (options.solver == Solver::marching && !system.is_open())
        reject("options.solver is marching, which takes no corners");
    solve_or_throw(system, transposes, name, rhs.data(), x.data(), options);
}
STRIPWISE_NAME_SHORTAGE("a linear system")

}  // namespace

template <class T>
void solve(const Tridiagonal<T>& m, Input<T> rhs, Output<T> x, const Options& options) {
    check_and_solve(m, false, "rhs", rhs, x, options);
}

template <class T>
void solve(const Tridiagonal<T>& m, ComplexInput<T> rhs, ComplexOutput<T> x,
           const Options& options) {
    check_and_solve<T, std::complex<T>>(m, false, "rhs", rhs, x, options);
}

template <Number T>
struct Factorization<T>::Data {
    Data(const Rows<T>& original, int threads) : copy(original), solver({copy.rows}, threads) {}

    /// Without `columns`, rhs and x are exactly one column.
    template <class Value>
    STRIPWISE_INLINE void solve(bool transposes, std::span<const Value> rhs, std::span<Value> x,
                                std::optional<Columns> columns, const Options& options) const try {
        const QuietArithmetic quiet;
        const std::size_t n = copy.rows.count;
        columns ? check_columns("rhs", rhs.size(), n, *columns)
                : check_length("rhs", rhs.size(), n);
        columns ? check_columns("x", x.size(), n, *columns) : check_length("x", x.size(), n);
        check_solve_options(options);
        check_same_or_apart(rhs, x);
        (transposes ? of_transpose.get(System<T>{copy.rows}.transposed(), options.threads) : solver)
            .solve(rhs.data(), x.data(), columns.value_or(Columns{1, n}), options.threads);
    }
    STRIPWISE_NAME_SHORTAGE("a linear system")

    MatrixCopy<T> copy;
    FactoredSolver<T> solver;
    Lazy<FactoredSolver<T>> of_transpose;
};

template <Number T>
Factorization<T>::Factorization(const Tridiagonal<T>& m, const Options& options) try {
    const QuietArithmetic quiet;
    check_solve_options(options);
    check_room_to_factor<T>({rows_of(m)});
    data_ = std::make_shared<const Data>(rows_of(m), options.threads);
}
STRIPWISE_NAME_SHORTAGE("a linear system")

template <Number T>
std::size_t Factorization<T>::size() const {
    return data_->copy.rows.count;
}

template <Number T>
void Factorization<T>::solve(std::span<const T> rhs, std::span<T> x, const Options& options) const {
    data_->solve(false, rhs, x, {}, options);
}

template <Number T>
void Factorization<T>::solve(std::span<const T> rhs, std::span<T> x, Columns columns,
                             const Options& options) const {
    data_->solve(false, rhs, x, columns, options);
}

template <Number T>
void Factorization<T>::solve_transposed(std::span<const T> rhs, std::span<T> x,
                                        const Options& options) const {
    data_->solve(true, rhs, x, {}, options);
}

template <Number T>
void Factorization<T>::solve_transposed(std::span<const T> rhs, std::span<T> x, Columns columns,
                                        const Options& options) const {
    data_->solve(true, rhs, x, columns, options);
}

template <Number T>
template <class U>
void Factorization<T>::solve(ComplexInput<U> rhs, ComplexOutput<U> x,
                             const Options& options) const {
    data_->solve(false, rhs, x, {}, options);
}

template <Number T>
template <class U>
void Factorization<T>::solve(ComplexInput<U> rhs, ComplexOutput<U> x, Columns columns,
                             const Options& options) const {
    data_->solve(false, rhs, x, columns, options);
}

template <Number T>
template <class U>
void Factorization<T>::solve_transposed(ComplexInput<U> rhs, ComplexOutput<U> x,
                                        const Options& options) const {
    data_->solve(true, rhs, x, {}, options);
}

template <Number T>
template <class U>
void Factorization<T>::solve_transposed(ComplexInput<U> rhs, ComplexOutput<U> x, Columns columns,
                                        const Options& options) const {
    data_->solve(true, rhs, x, columns, options);
}

template <Number T>
double Factorization<T>::condition_estimate() const try {
    const QuietArithmetic quiet;
    const Rows<T>& rows = data_->copy.rows;
    const std::size_t n = rows.count;
    if (n <= 1) return 1;
    MatrixNorm norm(n);
    for (std::size_t i = 0; i < n; ++i) {
        norm.add(i, rows.diagonal[i]);
        // In two rows, a corner shares its place with the entry beside the diagonal.
        norm.add((i + 1) % n, n == 2 ? rows.lower_at(i) + rows.upper_at(i) : rows.upper_at(i));
        if (n > 2) norm.add((i + n - 1) % n, rows.lower_at(i));
    }
    return estimate_condition<T>(norm, [&](std::span<T> x, bool transposes) {
        data_->template solve<T>(transposes, x, x, {}, {});
    });
}
STRIPWISE_NAME_SHORTAGE("a condition estimate")

template <Number T>
WeightedSum<T>::WeightedSum(const Tridiagonal<T>& m, Input<T> weights, const Options& options) try
    : response_(large_vector<T>("the weights", m.size())) {
    check_and_solve<T, T>(m, true, "weights", weights, response_, options);
}
STRIPWISE_NAME_SHORTAGE("a linear system")

template <Number T>
T WeightedSum<T>::of(std::span<const T> rhs, const Options& options) const {
    check_length("rhs", rhs.size(), size());
    // One segment needs no partial sums, and so no allocation. The general call explains a failure.
    if (size() <= dot_segment) {
        const QuietArithmetic quiet;
        check_options(options);
        T sum;
        solve_kernels<T>().dot(response_.data(), rhs.data(), size(), &sum);
        if (is_finite(sum)) return sum;
    }
    return of(rhs, {1, size()}, options)[0];
}

template <Number T>
std::vector<T> WeightedSum<T>::of(std::span<const T> rhs, Columns columns,
                                  const Options& options) const try {
    const QuietArithmetic quiet;
    check_options(options);
    check_columns("rhs", rhs.size(), size(), columns);
    return rounded_sums<T>(dot_with_columns<T>(response_, rhs, columns, options.threads),
                           [&](std::size_t k) { check_column_is_finite(rhs, size(), columns, k); });
}
STRIPWISE_NAME_SHORTAGE("a linear system")

#define STRIPWISE_INSTANTIATE(T)                                                     \
    template void solve(const Tridiagonal<T>&, Input<T>, Output<T>, const Options&); \
    template class Factorization<T>;                                                 \
    template class WeightedSum<T>;
STRIPWISE_FOR_EACH_NUMBER(STRIPWISE_INSTANTIATE)
#undef STRIPWISE_INSTANTIATE

#define STRIPWISE_INSTANTIATE(T)                                                                   \
    template void solve(const Tridiagonal<T>&, ComplexInput<T>, ComplexOutput<T>, const Options&); \
    template void Factorization<T>::solve<T>(ComplexInput<T>, ComplexOutput<T>, const Options&)    \
        const;                                                                                     \
    template void Factorization<T>::solve<T>(ComplexInput<T>, ComplexOutput<T>, Columns,           \
                                             const Options&) const;                                \
    template void Factorization<T>::solve_transposed<T>(ComplexInput<T>, ComplexOutput<T>,         \
                                                        const Options&) const;                     \
    template void Factorization<T>::solve_transposed<T>(ComplexInput<T>, ComplexOutput<T>,         \
                                                        Columns, const Options&) const;
STRIPWISE_INSTANTIATE(float)
STRIPWISE_INSTANTIATE(double)
#undef STRIPWISE_INSTANTIATE

}  // namespace stripwise
