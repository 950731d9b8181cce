// The symbols of libstripwise_lapack, with LAPACK's checks of their arguments.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>

#include "bindings/lapack/routines.hpp"
#include "stripwise/eigen.hpp"
#include "support/floating_point.hpp"

// Weak, so that this library needs no LAPACK, and yet calls the program's own error handler.
extern "C" [[gnu::weak]] STRIPWISE_API void xerbla_(const char* routine, const int* position,
                                                    std::size_t routine_length);

namespace stripwise::detail::lapack {
namespace {

/// Returns the value for `info`.
int report_bad_argument(const char* routine, int position) {
    if (xerbla_ != nullptr) {
        xerbla_(routine, &position, std::strlen(routine));
    } else {
        std::fprintf(stderr, "%s: argument %d has an illegal value\n", routine, position);
    }
    return -position;
}

bool is_letter(char given, char capital) {
    return given == capital || given == capital - 'A' + 'a';
}

/// Returns `info`. The ends of a range that was not asked for are not read.
template <class T>
int checked_stebz(const char* routine, char range, char order, int n, const T* vl, const T* vu,
                  const int* il, const int* iu, T abstol, const T* d, const T* e, int* m,
                  int* nsplit, T* w, int* iblock, int* isplit, T* work, int* iwork) {
    const bool by_value = is_letter(range, 'V'), by_index = is_letter(range, 'I');
    if (!by_value && !by_index && !is_letter(range, 'A')) return report_bad_argument(routine, 1);
    if (!is_letter(order, 'B') && !is_letter(order, 'E')) return report_bad_argument(routine, 2);
    if (n < 0) return report_bad_argument(routine, 3);
    if (by_value && !std::isless(*vl, *vu)) return report_bad_argument(routine, 5);
    if (by_index && (*il < 1 || *il > std::max(1, n))) return report_bad_argument(routine, 6);
    if (by_index && (*iu < std::min(n, *il) || *iu > n)) return report_bad_argument(routine, 7);
    *m = 0;
    if (n == 0) return 0;

    const QuietArithmetic quiet;
    const auto rows = static_cast<std::size_t>(n);
    const bool by_some_indices = by_index && *iu - *il + 1 < n;
    const StebzResult result =
        stebz<T>({.range = by_value          ? Range::values
                           : by_some_indices ? Range::indices
                                             : Range::all,
                  .order = is_letter(order, 'B') ? Order::by_block : Order::ascending,
                  .lower = by_value ? *vl : 0,
                  .upper = by_value ? *vu : 0,
                  .first = by_index ? static_cast<std::size_t>(*il - 1) : 0,
                  .last = by_index ? static_cast<std::size_t>(*iu) : rows,
                  .abstol = abstol,
                  .d = {d, rows},
                  .e = {e, rows - 1},
                  .w = w,
                  .iblock = iblock,
                  .isplit = isplit,
                  .work = work,
                  .iwork = iwork});
    *m = static_cast<int>(result.values);
    *nsplit = static_cast<int>(result.blocks);
    return result.succeeded ? 0 : 4;  // LAPACK's code for a call that found nothing
}

/// Returns `info`, which on failure is the number of off-diagonals that have not become zero.
template <class T>
int checked_sterf(const char* routine, int n, T* d, T* e) {
    if (n < 0) return report_bad_argument(routine, 1);
    if (n <= 1) return 0;
    const QuietArithmetic quiet;
    const auto rows = static_cast<std::size_t>(n);
    return sterf<T>({d, rows}, {e, rows - 1}) ? 0 : n - 1;
}

}  // namespace
}  // namespace stripwise::detail::lapack

using namespace stripwise::detail::lapack;

// C callers often leave out the hidden lengths of the two strings, so these do not read them.
extern "C" {

STRIPWISE_API void dstebz_(const char* range, const char* order, const int* n, const double* vl,
                           const double* vu, const int* il, const int* iu, const double* abstol,
                           const double* d, const double* e, int* m, int* nsplit, double* w,
                           int* iblock, int* isplit, double* work, int* iwork, int* info) {
    *info = checked_stebz("DSTEBZ", *range, *order, *n, vl, vu, il, iu, *abstol, d, e, m, nsplit, w,
                          iblock, isplit, work, iwork);
}

STRIPWISE_API void sstebz_(const char* range, const char* order, const int* n, const float* vl,
                           const float* vu, const int* il, const int* iu, const float* abstol,
                           const float* d, const float* e, int* m, int* nsplit, float* w,
                           int* iblock, int* isplit, float* work, int* iwork, int* info) {
    *info = checked_stebz("SSTEBZ", *range, *order, *n, vl, vu, il, iu, *abstol, d, e, m, nsplit, w,
                          iblock, isplit, work, iwork);
}

STRIPWISE_API void dsterf_(const int* n, double* d, double* e, int* info) {
    *info = checked_sterf("DSTERF", *n, d, e);
}

STRIPWISE_API void ssterf_(const int* n, float* d, float* e, int* info) {
    *info = checked_sterf("SSTERF", *n, d, e);
}
}
