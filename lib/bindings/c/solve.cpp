#include <variant>

#include "bindings/c/boundary.hpp"
#include "support/buffer.hpp"
#include "support/numbers.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

struct stripwise_factorization {
    std::variant<Factorization<float>, Factorization<double>, Factorization<std::complex<float>>,
                 Factorization<std::complex<double>>>
        any;
};

namespace {

template <class T>
Tridiagonal<T> tridiagonal(std::size_t n, const T* lower, const T* diagonal, const T* upper) {
    return {array("lower", lower, one_fewer(n)), array("diagonal", diagonal, n),
            array("upper", upper, one_fewer(n))};
}

template <class T>
Tridiagonal<T> periodic(const Tridiagonal<T>& m, const T* corners) {
    const T top_right = single("corners", corners);
    return m.with_corners(top_right, corners[1]);
}

template <class T>
TridiagonalBatch<T> batch_of(BatchShape shape, std::size_t matrices, const T* lower,
                             const T* diagonal, const T* upper) {
    if (matrices != 1 && matrices != shape.count)
        reject("matrices is ", matrices, "; expected 1 or ", shape.count);
    const std::size_t beside = entries(one_fewer(shape.size), matrices);
    return {array("lower", lower, beside),
            array("diagonal", diagonal, entries(shape.size, matrices)),
            array("upper", upper, beside), shape};
}

template <class T, class X>
void solve_batch(const TridiagonalBatch<T>& batch, const X* sides, X* solutions, int* outcomes,
                 const Options& options) {
    const std::span rhs = array("rhs", sides, entries(batch.shape().size, batch.shape().count));
    const std::span x = array("x", solutions, rhs.size());
    if (outcomes == nullptr) return solve(batch, rhs, x, options);
    static_assert(static_cast<int>(SolveStatus::overflow) == STRIPWISE_OVERFLOW);
    check_array("outcomes", outcomes, batch.shape().count, sizeof *outcomes);
    auto statuses = large_vector<SolveStatus>("the outcomes", batch.shape().count);
    const std::size_t failures = solve_each(batch, rhs, x, statuses, options);
    for (const SolveStatus status : statuses) *outcomes++ = static_cast<int>(status);
    if (failures > 0)
        fail(failures, " of ", statuses.size(), " systems failed; see their outcomes");
}

template <class T>
void solve_factored(const stripwise_factorization* factors, bool transposed, const T* sides,
                    T* solutions, Columns columns, const Options& options) {
    const auto solve_with = [&](const auto& own) {
        const std::size_t length =
            columns.count == 0 ? 0
                               : entries(columns.leading_dimension, columns.count - 1) + own.size();
        const std::span rhs = array("rhs", sides, length);
        const std::span x = array("x", solutions, length);
        transposed ? own.solve_transposed(rhs, x, columns, options)
                   : own.solve(rhs, x, columns, options);
    };
    with_factors_for<Factorization, T>(single("factors", factors).any, solve_with);
}

}  // namespace

#define STRIPWISE_DEFINE_SOLVES(T, X, S)                                                           \
    stripwise_status stripwise_solve##S(size_t n, const T* lower, const T* diagonal,               \
                                        const T* upper, const X* rhs, X* x,                        \
                                        stripwise_context* context) {                              \
        return guarded(context, [&](const Options& options) {                                      \
            solve(tridiagonal(n, lower, diagonal, upper), array("rhs", rhs, n), array("x", x, n),  \
                  options);                                                                        \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_solve_periodic##S(size_t n, const T* lower, const T* diagonal,      \
                                                 const T* upper, const T corners[2], const X* rhs, \
                                                 X* x, stripwise_context* context) {               \
        return guarded(context, [&](const Options& options) {                                      \
            solve(periodic(tridiagonal(n, lower, diagonal, upper), corners), array("rhs", rhs, n), \
                  array("x", x, n), options);                                                      \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_solve_batch##S(                                                     \
        stripwise_batch batch, size_t matrices, const T* lower, const T* diagonal, const T* upper, \
        const X* rhs, X* x, int* outcomes, stripwise_context* context) {                           \
        return guarded(context, [&](const Options& options) {                                      \
            solve_batch(batch_of(shape_of(batch), matrices, lower, diagonal, upper), rhs, x,       \
                        outcomes, options);                                                        \
        });                                                                                        \
    }
STRIPWISE_C_SYSTEMS(STRIPWISE_DEFINE_SOLVES)

#define STRIPWISE_DEFINE_FACTORIZATIONS(T, S)                                                      \
    stripwise_status stripwise_factor##S(size_t n, const T* lower, const T* diagonal,              \
                                         const T* upper, stripwise_factorization** factors,        \
                                         stripwise_context* context) {                             \
        const T corners[2] = {};                                                                   \
        return stripwise_factor_periodic##S(n, lower, diagonal, upper, corners, factors, context); \
    }                                                                                              \
    stripwise_status stripwise_factor_periodic##S(                                                 \
        size_t n, const T* lower, const T* diagonal, const T* upper, const T corners[2],           \
        stripwise_factorization** factors, stripwise_context* context) {                           \
        return guarded(context, [&](const Options& options) {                                      \
            single("factors", factors) = nullptr;                                                  \
            *factors = new stripwise_factorization{Factorization(                                  \
                periodic(tridiagonal(n, lower, diagonal, upper), corners), options)};              \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_solve_factored##S(                                                  \
        const stripwise_factorization* factors, const T* rhs, T* x, size_t columns,                \
        size_t leading_dimension, stripwise_context* context) {                                    \
        return guarded(context, [&](const Options& options) {                                      \
            solve_factored(factors, false, rhs, x, {columns, leading_dimension}, options);         \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_solve_transposed##S(                                                \
        const stripwise_factorization* factors, const T* rhs, T* x, size_t columns,                \
        size_t leading_dimension, stripwise_context* context) {                                    \
        return guarded(context, [&](const Options& options) {                                      \
            solve_factored(factors, true, rhs, x, {columns, leading_dimension}, options);          \
        });                                                                                        \
    }
STRIPWISE_C_NUMBERS(STRIPWISE_DEFINE_FACTORIZATIONS)

stripwise_status stripwise_condition_estimate(const stripwise_factorization* factors,
                                              double* estimate, stripwise_context* context) {
    return guarded(context, [&](const Options&) {
        single("estimate", estimate) =
            std::visit([](const auto& own) { return own.condition_estimate(); },
                       single("factors", factors).any);
    });
}

void stripwise_free_factorization(stripwise_factorization* factors) { delete factors; }
