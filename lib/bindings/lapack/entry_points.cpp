// The symbols of libstripwise_lapack. C callers often leave out the hidden lengths of strings, so
// these do not read them.
#include "bindings/lapack/arguments.hpp"
#include "stripwise/export.h"
#include "support/system.hpp"

using stripwise::detail::lapack::Lapack;
using stripwise::detail::lapack::Xerbla;

// These take a real matrix in the complex types too.
#define STRIPWISE_VECTOR_ROUTINES(name, Int, T, t, LETTER)                                       \
    STRIPWISE_API void name(t##stein)(                                                           \
        const Int* n, const T* d, const T* e, const Int* m, const T* w, const Int* iblock,       \
        const Int* isplit, T* z, const Int* ldz, T* work, Int* iwork, Int* ifail, Int* info) {   \
        *info = Lapack<T, Int>(LETTER "STEIN", name(find_xerbla))                                \
                    .stein(*n, d, e, *m, w, iblock, isplit, z, *ldz, work, iwork, ifail);        \
    }                                                                                            \
    STRIPWISE_API void name(t##stemr)(                                                           \
        const char* jobz, const char* range, const Int* n, T* d, T* e, const T* vl, const T* vu, \
        const Int* il, const Int* iu, Int* m, T* w, T* z, const Int* ldz, const Int* nzc,        \
        Int* isuppz, Int* tryrac, T* work, const Int* lwork, Int* iwork, const Int* liwork,      \
        Int* info) {                                                                             \
        *info = Lapack<T, Int>(LETTER "STEMR", name(find_xerbla))                                \
                    .stemr(*jobz, *range, *n, d, e, vl, vu, il, iu, m, w, z, *ldz, *nzc, isuppz, \
                           tryrac, work, *lwork, iwork, *liwork);                                \
    }

#define STRIPWISE_ROUTINES(name, Int, T, t, LETTER)                                                \
    STRIPWISE_API void name(t##stebz)(                                                             \
        const char* range, const char* order, const Int* n, const T* vl, const T* vu,              \
        const Int* il, const Int* iu, const T* abstol, const T* d, const T* e, Int* m,             \
        Int* nsplit, T* w, Int* iblock, Int* isplit, T* work, Int* iwork, Int* info) {             \
        *info = Lapack<T, Int>(LETTER "STEBZ", name(find_xerbla))                                  \
                    .stebz(*range, *order, *n, vl, vu, il, iu, *abstol, d, e, m, nsplit, w,        \
                           iblock, isplit, work, iwork);                                           \
    }                                                                                              \
    STRIPWISE_API void name(t##sterf)(const Int* n, T* d, T* e, Int* info) {                       \
        *info = Lapack<T, Int>(LETTER "STERF", name(find_xerbla)).sterf(*n, d, e);                 \
    }                                                                                              \
    STRIPWISE_API void name(t##stedc)(const char* compz, const Int* n, T* d, T* e, T* z,           \
                                      const Int* ldz, T* work, const Int* lwork, Int* iwork,       \
                                      const Int* liwork, Int* info) {                              \
        *info = Lapack<T, Int>(LETTER "STEDC", name(find_xerbla))                                  \
                    .stedc(*compz, *n, d, e, z, *ldz, work, *lwork, iwork, *liwork);               \
    }                                                                                              \
    STRIPWISE_VECTOR_ROUTINES(name, Int, T, t, LETTER)                                             \
    STRIPWISE_API void name(t##gttrs)(const char* trans, const Int* n, const Int* nrhs,            \
                                      const T* dl, const T* d, const T* du, const T* du2,          \
                                      const Int* ipiv, T* b, const Int* ldb, Int* info) {          \
        *info = Lapack<T, Int>(LETTER "GTTRS", name(find_xerbla))                                  \
                    .gttrs(*trans, *n, *nrhs, dl, d, du, du2, ipiv, b, *ldb);                      \
    }                                                                                              \
    STRIPWISE_API void name(t##pttrs)(const Int* n, const Int* nrhs, const T* d, const T* e, T* b, \
                                      const Int* ldb, Int* info) {                                 \
        *info = Lapack<T, Int>(LETTER "PTTRS", name(find_xerbla)).pttrs(*n, *nrhs, d, e, b, *ldb); \
    }

// This library needs no LAPACK, and yet calls the program's own handler. Only ELF lets a symbol
// stay undefined, which also makes the linker export a program's xerbla.
#define STRIPWISE_QUOTE(text) #text
#define STRIPWISE_TEXT_OF(macro) STRIPWISE_QUOTE(macro)
#if defined(__ELF__)
#define STRIPWISE_FIND_XERBLA(name, Int)                  \
    [[gnu::weak]] STRIPWISE_API Xerbla<Int> name(xerbla); \
    static Xerbla<Int>* name(find_xerbla)() { return name(xerbla); }
#else
#define STRIPWISE_FIND_XERBLA(name, Int)                                        \
    static Xerbla<Int>* name(find_xerbla)() {                                   \
        return reinterpret_cast<Xerbla<Int>*>(                                  \
            stripwise::detail::find_function(STRIPWISE_TEXT_OF(name(xerbla)))); \
    }
#endif

#define STRIPWISE_INTERFACE(name, Int)                  \
    STRIPWISE_FIND_XERBLA(name, Int)                    \
    STRIPWISE_ROUTINES(name, Int, float, s, "S")        \
    STRIPWISE_ROUTINES(name, Int, double, d, "D")       \
    STRIPWISE_VECTOR_ROUTINES(name, Int, float, c, "C") \
    STRIPWISE_VECTOR_ROUTINES(name, Int, double, z, "Z")

#define STRIPWISE_PLAIN(routine) routine##_
#define STRIPWISE_PLAIN_64(routine) routine##_64_
#define STRIPWISE_WHEEL(routine) scipy_##routine##_
#define STRIPWISE_WHEEL_64(routine) scipy_##routine##_64_

extern "C" {
STRIPWISE_INTERFACE(STRIPWISE_PLAIN, std::int32_t)
STRIPWISE_INTERFACE(STRIPWISE_PLAIN_64, std::int64_t)
STRIPWISE_INTERFACE(STRIPWISE_WHEEL, std::int32_t)
STRIPWISE_INTERFACE(STRIPWISE_WHEEL_64, std::int64_t)
}
