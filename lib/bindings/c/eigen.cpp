#include "bindings/c/boundary.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

namespace {

template <class T>
SymmetricTridiagonal<T> symmetric(std::size_t n, const T* d, const T* e) {
    return {array("d", d, n), array("e", e, one_fewer(n))};
}

std::size_t checked_count(std::size_t first, std::size_t last, std::size_t n) {
    check_selection(Indices{first, last}, n);
    return last - first;
}

}  // namespace

#define STRIPWISE_DEFINE(T, S)                                                                     \
    stripwise_status stripwise_eigenvalues##S(size_t n, const T* d, const T* e, size_t first,      \
                                              size_t last, T* values,                              \
                                              stripwise_context* context) {                        \
        return guarded(context, [&](const Options& options) {                                      \
            eigenvalues(symmetric(n, d, e), Indices{first, last},                                  \
                        array("values", values, checked_count(first, last, n)), options);          \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_eigenvalues_between##S(size_t n, const T* d, const T* e,            \
                                                      double lower, double upper, T* values,       \
                                                      size_t* count, stripwise_context* context) { \
        return guarded(context, [&](const Options& options) {                                      \
            size_t& found = single("count", count) = 0;                                            \
            found = eigenvalues(symmetric(n, d, e), Interval{lower, upper},                        \
                                array("values", values, n), options);                              \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_estimated_eigenvalues##S(size_t n, const T* d, const T* e,          \
                                                        T* values, stripwise_context* context) {   \
        return guarded(context, [&](Options options) {                                             \
            if (options.accuracy == Accuracy::relative)                                            \
                reject("relative_accuracy is set; expected 0 for estimates");                      \
            options.accuracy = Accuracy::estimated;                                                \
            eigenvalues(symmetric(n, d, e), All{}, array("values", values, n), options);           \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_batch_eigenvalues##S(stripwise_batch batch, const T* d, const T* e, \
                                                    T* values, stripwise_context* context) {       \
        return guarded(context, [&](const Options& options) {                                      \
            const size_t size = entries(batch.size, batch.count);                                  \
            const SymmetricTridiagonalBatch<T> all(                                                \
                array("d", d, size), array("e", e, one_fewer(batch.size) * batch.count),           \
                shape_of(batch));                                                                  \
            eigenvalues(all, array("values", values, size), options);                              \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_eigenpairs##S(size_t n, const T* d, const T* e, size_t first,       \
                                             size_t last, T* values, T* vectors,                   \
                                             stripwise_context* context) {                         \
        return guarded(context, [&](const Options& options) {                                      \
            const size_t count = checked_count(first, last, n);                                    \
            eigenpairs(symmetric(n, d, e), Indices{first, last}, array("values", values, count),   \
                       array("vectors", vectors, entries(n, count)), options);                     \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_count_below##S(size_t n, const T* d, const T* e, size_t count,      \
                                              const T* shifts, size_t* counts,                     \
                                              stripwise_context* context) {                        \
        return guarded(context, [&](const Options& options) {                                      \
            const SturmSequence<T> sturm(symmetric(n, d, e));                                      \
            copy_out(sturm.count_below(array("shifts", shifts, count), options), "counts",         \
                     counts);                                                                      \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_determinant##S(size_t n, const T* d, const T* e, double shift,      \
                                              T* mantissa, int64_t* exponent,                      \
                                              stripwise_context* context) {                        \
        return guarded(context, [&](const Options&) {                                              \
            const Scaled<T> result = determinant(symmetric(n, d, e), shift);                       \
            single("mantissa", mantissa) = result.mantissa;                                        \
            single("exponent", exponent) = result.exponent;                                        \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_gauss_rule##S(size_t n, const T* d, const T* e,                     \
                                             double total_weight, T* nodes, T* weights,            \
                                             stripwise_context* context) {                         \
        return guarded(context, [&](const Options& options) {                                      \
            const GaussRule<T> rule = gauss_rule(symmetric(n, d, e), total_weight, options);       \
            copy_out(rule.nodes, "nodes", nodes);                                                  \
            copy_out(rule.weights, "weights", weights);                                            \
        });                                                                                        \
    }
STRIPWISE_C_REALS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE
