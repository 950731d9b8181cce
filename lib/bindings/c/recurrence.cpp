// The C calls for recurrences.
#include "bindings/any_recurrence.hpp"
#include "bindings/c/boundary.hpp"

using namespace stripwise;
using namespace stripwise::detail;
using namespace stripwise::detail::c;

namespace {

template <class T>
Recurrence<T> second_order(std::size_t n, const T* a, const T* b, const T* c) {
    if (c == nullptr) return {array("a", a, n), array("b", b, n)};
    return {array("a", a, n), array("b", b, n), array("c", c, n)};
}

template <class T>
Coefficients<T> coefficients(const char* name, const T* data, std::size_t n, bool is_constant) {
    if (is_constant) return constant(single(name, data), n);
    return array(name, data, n);
}

template <class T>
AnyRecurrence<T> any_order(std::size_t order, std::size_t n, const T* const* terms, const T* c,
                           int flags) {
    if (order == 0) reject("order is 0; expected 1 or more");
    if (order > PTRDIFF_MAX / sizeof(Coefficients<T>))
        reject("order is ", order, "; no array can hold that many terms");
    if ((flags & ~(STRIPWISE_BACKWARD | STRIPWISE_CONSTANT_TERMS)) != 0)
        reject("flags is ", flags,
               "; expected a sum of STRIPWISE_BACKWARD and STRIPWISE_CONSTANT_TERMS");
    entries(n, 1);
    AnyRecurrence<T> r{{}, {}, (flags & STRIPWISE_BACKWARD) != 0};
    // An absurd order must fail here, before the loop reads past the end of `terms`.
    check_fits_in_memory("the terms", static_cast<double>(order * sizeof(Coefficients<T>)));
    r.terms.reserve(order);
    for (const T* term : array("terms", terms, order))
        r.terms.push_back(
            coefficients("one of the terms", term, n, flags & STRIPWISE_CONSTANT_TERMS));
    if (c != nullptr) r.c = array("c", c, n);
    return r;
}

template <class T>
RecurrenceFamily<T> family_of(std::size_t n, const T* a, const T* slope, const T* b, const T* c,
                              int flags) {
    constexpr int constants =
        STRIPWISE_CONSTANT_A | STRIPWISE_CONSTANT_SLOPE | STRIPWISE_CONSTANT_B;
    if ((flags & ~(STRIPWISE_BACKWARD | constants)) != 0)
        reject("flags is ", flags,
               "; expected a sum of STRIPWISE_BACKWARD, STRIPWISE_CONSTANT_A, "
               "STRIPWISE_CONSTANT_SLOPE and STRIPWISE_CONSTANT_B");
    entries(n, 1);
    AnyRecurrence<T> r{{coefficients("a", a, n, flags & STRIPWISE_CONSTANT_A),
                        coefficients("b", b, n, flags & STRIPWISE_CONSTANT_B)},
                       {},
                       (flags & STRIPWISE_BACKWARD) != 0};
    if (c != nullptr) r.c = array("c", c, n);
    return r.family(coefficients("slope", slope, n, flags & STRIPWISE_CONSTANT_SLOPE));
}

}  // namespace

#define STRIPWISE_DEFINE(T, S)                                                                     \
    stripwise_status stripwise_last_values##S(size_t n, const T* a, const T* b, const T* c, T x0,  \
                                              T x1, T last[2], int64_t* exponent,                  \
                                              stripwise_context* context) {                        \
        return guarded(context, [&](const Options& options) {                                      \
            int64_t& shared = single("exponent", exponent);                                        \
            T& previous = single("last", last);                                                    \
            const LastValues<T> end = last_values(second_order(n, a, b, c), x0, x1, options);      \
            shared = end.exponent;                                                                 \
            previous = end.previous;                                                               \
            last[1] = end.last;                                                                    \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_all_values##S(size_t n, const T* a, const T* b, const T* c, T x0,   \
                                             T x1, T* x, stripwise_context* context) {             \
        return guarded(context, [&](const Options& options) {                                      \
            const Recurrence<T> r = second_order(n, a, b, c);                                      \
            all_values(r, x0, x1, array("x", x, n + 2), options);                                  \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_recurrence_ends##S(size_t order, size_t n, const T* const* terms,   \
                                                  const T* c, int flags, const T* start, T* last,  \
                                                  int64_t* exponent, stripwise_context* context) { \
        return guarded(context, [&](const Options& options) {                                      \
            int64_t& shared = single("exponent", exponent);                                        \
            shared =                                                                               \
                any_order(order, n, terms, c, flags)                                               \
                    .find_last(array("start", start, order), array("last", last, order), options); \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_recurrence_values##S(                                               \
        size_t order, size_t n, const T* const* terms, const T* c, int flags, const T* start,      \
        T* x, int64_t* exponents, stripwise_context* context) {                                    \
        return guarded(context, [&](const Options& options) {                                      \
            const AnyRecurrence<T> r = any_order(order, n, terms, c, flags);                       \
            const std::span first = array("start", start, order);                                  \
            const std::span all = array("x", x, n + order);                                        \
            exponents == nullptr ? r.find_all(first, all, options)                                 \
                                 : r.find_scaled(first, all, {exponents, all.size()}, options);    \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_recurrence_batch##S(                                                \
        size_t order, stripwise_batch batch, const T* const* terms, const T* c, int flags,         \
        const T* starts, T* x, stripwise_context* context) {                                       \
        return guarded(context, [&](const Options& options) {                                      \
            const AnyRecurrence<T> r =                                                             \
                any_order(order, entries(batch.size, batch.count), terms, c, flags);               \
            const RecurrenceBatch<T> all = r.batch(shape_of(batch));                               \
            all_values(all, array("starts", starts, entries(order, batch.count)),                  \
                       array("x", x, entries(batch.size + order, batch.count)), options);          \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_recurrence_batch_ends##S(                                           \
        size_t order, stripwise_batch batch, const T* const* terms, const T* c, int flags,         \
        const T* starts, T* last, int64_t* exponents, stripwise_context* context) {                \
        return guarded(context, [&](const Options& options) {                                      \
            const AnyRecurrence<T> r =                                                             \
                any_order(order, entries(batch.size, batch.count), terms, c, flags);               \
            const std::size_t values = entries(order, batch.count);                                \
            r.find_each_last(shape_of(batch), array("starts", starts, values),                     \
                             array("last", last, values),                                          \
                             array("exponents", exponents, batch.count), options);                 \
        });                                                                                        \
    }
STRIPWISE_C_NUMBERS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE

#define STRIPWISE_DEFINE(T, X, S)                                                                  \
    stripwise_status stripwise_family_ends##S(                                                     \
        size_t n, const T* a, const T* slope, const T* b, const T* c, int flags, size_t count,     \
        const X* z, X x0, X x1, X* last, int64_t* exponents, stripwise_context* context) {         \
        return guarded(context, [&](const Options& options) {                                      \
            const RecurrenceFamily<T> family = family_of(n, a, slope, b, c, flags);                \
            const std::span parameters = array("z", z, count);                                     \
            find_family_last(family, parameters, x0, x1, array("last", last, 2 * count),           \
                             array("exponents", exponents, count), options);                       \
        });                                                                                        \
    }                                                                                              \
    stripwise_status stripwise_family_values##S(size_t n, const T* a, const T* slope, const T* b,  \
                                                const T* c, int flags, size_t count, const X* z,   \
                                                X x0, X x1, X* x, stripwise_context* context) {    \
        return guarded(context, [&](const Options& options) {                                      \
            const RecurrenceFamily<T> family = family_of(n, a, slope, b, c, flags);                \
            const std::span parameters = array("z", z, count);                                     \
            all_values(family, parameters, x0, x1, array("x", x, entries(n + 2, count)), options); \
        });                                                                                        \
    }
STRIPWISE_C_SYSTEMS(STRIPWISE_DEFINE)
#undef STRIPWISE_DEFINE
