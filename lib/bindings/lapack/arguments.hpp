#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <string_view>

#include "bindings/lapack/routines.hpp"
#include "support/floating_point.hpp"

namespace stripwise::detail::lapack {

template <class Int>
using Xerbla = void(const char* routine, const Int* position, std::size_t routine_length);

/// The routines with LAPACK's own arguments, checks and workspace sizes. Each returns `info`.
/// An argument that LAPACK does not read is not read here.
///
/// LAPACK's drivers take a positive `info` for a count: they scale info - 1 entries of W, or
/// transform as many columns of Z. So a failure's `info` must be small enough for those arrays.
template <class T, class Int>
class Lapack {
public:
    /// `find_xerbla` may give null. The names that start with C or Z have complex entries in z.
    Lapack(const char* routine, Xerbla<Int>* (*find_xerbla)())
        : routine_(routine), find_xerbla_(find_xerbla) {}

    Int stebz(char range, char order, Int n, const T* vl, const T* vu, const Int* il, const Int* iu,
              T abstol, const T* d, const T* e, Int* m, Int* nsplit, T* w, Int* iblock, Int* isplit,
              T* work, Int* iwork) const {
        if (!is_one_of(range, "AVI")) return bad(1);
        if (!is_one_of(order, "BE")) return bad(2);
        if (n < 0) return bad(3);
        if (is(range, 'V') && std::isgreaterequal(*vl, *vu)) return bad(5);
        if (is(range, 'I') && (*il < 1 || *il > std::max<Int>(1, n))) return bad(6);
        if (is(range, 'I') && (*iu < std::min(n, *il) || *iu > n)) return bad(7);
        *m = 0;
        if (n == 0) return 0;
        const QuietArithmetic quiet;
        const StebzResult result = lapack::stebz<T, Int>(
            {wanted(range, n, vl, vu, il, iu), is(order, 'B') ? Order::by_block : Order::ascending,
             abstol, array(d, n), array(e, n - 1), w, iblock, isplit, work, iwork});
        *m = static_cast<Int>(result.values);
        *nsplit = static_cast<Int>(result.blocks);
        // Newer drivers add n to this, so 1 is the most that W can take. Z may have room for a
        // subset only, so there the failure is left for xSTEIN to report.
        const bool awaits_some_vectors = is(order, 'B') && *m < n;
        return result.succeeded || awaits_some_vectors ? 0 : 1;
    }

    Int sterf(Int n, T* d, T* e) const {
        if (n < 0) return bad(1);
        if (n <= 1) return 0;
        const QuietArithmetic quiet;
        // On failure, the number of off-diagonals that have not become zero.
        return lapack::sterf(array(d, n), array(e, n - 1)) ? 0 : n - 1;
    }

    Int stedc(char compz, Int n, T* d, T* e, T* z, Int ldz, T* work, Int lwork, Int* iwork,
              Int liwork) const {
        if (!is_one_of(compz, "NVI")) return bad(1);
        if (n < 0) return bad(2);
        if (ldz < (is(compz, 'N') ? 1 : std::max<Int>(1, n))) return bad(6);
        const QuietArithmetic quiet;
        const Workspace needed = stedc_workspace(compz, n);
        needed.report(work, iwork);
        if (lwork == -1 || liwork == -1) return 0;
        if (lwork < needed.reals) return bad(8);
        if (liwork < needed.integers) return bad(10);
        if (is(compz, 'N') || n == 0) return sterf(n, d, e);
        if (n == 1) *z = 1;
        if (n == 1 || lapack::stedc(array(d, n), array(e, n - 1), block(z, ldz),
                                    is(compz, 'V') ? work : nullptr)) {
            needed.report(work, iwork);
            return 0;
        }
        return n;  // LAPACK's code for rows 1 to n would be 2n + 1
    }

    Int stein(Int n, const T* d, const T* e, Int m, const T* w, const Int* iblock,
              const Int* isplit, T* z, Int ldz, T* work, Int* iwork, Int* ifail) const {
        std::fill_n(ifail, m, 0);
        if (n < 0) return bad(1);
        if (m < 0 || m > n) return bad(4);
        if (ldz < std::max<Int>(1, n)) return bad(9);
        for (Int k = 1; k < m; ++k) {
            if (iblock[k] < iblock[k - 1]) return bad(6);
            if (iblock[k] == iblock[k - 1] && std::isless(w[k], w[k - 1])) return bad(5);
        }
        if (m == 0) return 0;
        // LAPACK would read outside the arrays.
        if (n > 1 && (iblock[0] < 1 || iblock[m - 1] > n)) return bad(6);
        for (Int k = 0; n > 1 && k < iblock[m - 1]; ++k)
            if (isplit[k] <= (k > 0 ? isplit[k - 1] : 0) || isplit[k] > n) return bad(7);
        const QuietArithmetic quiet;
        const std::size_t failures =
            lapack::stein<T, Int>({array(d, n), array(e, n - 1), array(w, m), iblock, isplit,
                                   vectors(z, ldz), work, iwork, ifail});
        spread_if_complex(vectors(z, ldz), size(n), size(m));
        return static_cast<Int>(failures);
    }

    Int stemr(char jobz, char range, Int n, const T* d, const T* e, const T* vl, const T* vu,
              const Int* il, const Int* iu, Int* m, T* w, T* z, Int ldz, Int nzc, Int* isuppz,
              Int* tryrac, T* work, Int lwork, Int* iwork, Int liwork) const {
        const bool has_vectors = is(jobz, 'V'), is_query = lwork == -1 || liwork == -1;
        const Workspace needed{std::int64_t{n} * (has_vectors ? 18 : 12),
                               std::int64_t{n} * (has_vectors ? 10 : 8)};
        if (!is_one_of(jobz, "VN")) return bad(1);
        if (!is_one_of(range, "AVI")) return bad(2);
        if (n < 0) return bad(3);
        if (is(range, 'V') && n > 0 && !std::isless(*vl, *vu)) return bad(7);
        if (is(range, 'I') && (*il < 1 || *il > n)) return bad(8);
        if (is(range, 'I') && (*iu < *il || *iu > n)) return bad(9);
        if (ldz < 1 || (has_vectors && ldz < n)) return bad(13);
        if (!is_query && lwork < needed.reals) return bad(17);
        if (!is_query && liwork < needed.integers) return bad(19);

        const QuietArithmetic quiet;
        needed.report(work, iwork);
        Wanted<T> some = wanted(range, n, vl, vu, il, iu);
        if (some.range == Range::values && n > 0 && (has_vectors || !is_query)) {
            const Indices indices = indices_between(array(d, n), array(e, n - 1), *vl, *vu);
            some.first = indices.first;
            some.last = indices.last;
        }
        const auto count = static_cast<Int>(some.last - some.first),
                   columns = has_vectors ? count : 0;
        if (nzc == -1) {
            *z = rounded_up(columns);
            spread_if_complex(vectors(z, ldz), 1, 1);
        }
        if (nzc != -1 && nzc < columns) return bad(14);
        if (is_query || nzc == -1) return 0;
        *m = count;
        if (n == 0) return 0;
        const bool is_relative =
            *tryrac != 0 && is_dominant_when_scaled(array(d, n), array(e, n - 1));
        if (n > 2 && !is_relative) *tryrac = 0;
        const bool has_succeeded =
            lapack::stemr<T, Int>({some, array(d, n), array(e, n - 1), is_relative, w,
                                   vectors(has_vectors ? z : nullptr, ldz), isuppz, work, iwork});
        spread_if_complex(vectors(z, ldz), size(n), size(columns));
        needed.report(work, iwork);
        return has_succeeded ? 0 : 11;  // LAPACK's code for a failure to find the values
    }

    Int gttrs(char trans, Int n, Int nrhs, const T* dl, const T* d, const T* du, const T* du2,
              const Int* ipiv, T* b, Int ldb) const {
        if (!is_one_of(trans, "NTC")) return bad(1);
        if (n < 0) return bad(2);
        if (nrhs < 0) return bad(3);
        if (ldb < std::max<Int>(1, n)) return bad(10);
        if (n == 0) return 0;
        substitution_kernels<T, Int>().pivoted({size(n), dl, d, du, du2, ipiv}, !is(trans, 'N'),
                                               block(b, ldb), size(nrhs));
        return 0;
    }

    Int pttrs(Int n, Int nrhs, const T* d, const T* e, T* b, Int ldb) const {
        if (n < 0) return bad(1);
        if (nrhs < 0) return bad(2);
        if (ldb < std::max<Int>(1, n)) return bad(6);
        if (n == 0) return 0;
        substitution_kernels<T, Int>().definite({size(n), e, d}, block(b, ldb), size(nrhs));
        return 0;
    }

private:
    struct Workspace {
        std::int64_t reals, integers;

        void report(T* work, Int* iwork) const {
            *work = rounded_up(reals);
            *iwork = static_cast<Int>(integers);
        }
    };

    static Workspace stedc_workspace(char compz, std::int64_t n) {
        if (n <= 1 || is(compz, 'N')) return {1, 1};
        if (n <= std::int64_t{most_rows_for_lapack_qr}) return {2 * (n - 1), 1};
        if (is(compz, 'I')) return {1 + 4 * n + n * n, 3 + 5 * n};
        const auto levels =
            static_cast<std::int64_t>(std::bit_width(static_cast<std::uint64_t>(n - 1)));
        return {1 + 3 * n + 2 * n * levels + 4 * n * n, 6 + 6 * n + 5 * n * levels};
    }

    /// A caller allocates what it is told, and a float may round that down.
    static T rounded_up(std::int64_t count) {
        const auto nearest = static_cast<T>(count);
        return static_cast<std::int64_t>(nearest) < count ? std::nextafter(nearest, 2 * nearest)
                                                          : nearest;
    }

    static Wanted<T> wanted(char range, Int n, const T* vl, const T* vu, const Int* il,
                            const Int* iu) {
        if (is(range, 'V')) return {Range::values, *vl, *vu, 0, size(n)};
        if (is(range, 'I') && *iu - *il + 1 < n)
            return {Range::indices, 0, 0, size(*il - 1), size(*iu)};
        return {Range::all, 0, 0, 0, size(n)};
    }

    static bool is(char given, char capital) {
        return given == capital || given == capital - 'A' + 'a';
    }
    static bool is_one_of(char given, std::string_view capitals) {
        return std::any_of(capitals.begin(), capitals.end(),
                           [&](char each) { return is(given, each); });
    }

    static std::size_t size(Int n) { return static_cast<std::size_t>(n); }
    template <class Entry>
    static std::span<Entry> array(Entry* data, Int n) {
        return {data, size(n)};
    }
    static ColumnBlock<T> block(T* data, Int leading_dimension) {
        return {data, size(leading_dimension)};
    }

    bool is_complex() const { return *routine_ == 'C' || *routine_ == 'Z'; }

    /// Real vectors go to the fronts of the columns, and are then spread out.
    ColumnBlock<T> vectors(T* z, Int ldz) const { return {z, size(ldz) * (is_complex() ? 2 : 1)}; }

    void spread_if_complex(ColumnBlock<T> z, std::size_t rows, std::size_t columns) const {
        for (std::size_t k = 0; k < columns && is_complex(); ++k) {
            for (std::size_t i = rows; i-- > 0;) {
                z.column(k)[2 * i] = z.column(k)[i];
                z.column(k)[2 * i + 1] = 0;
            }
        }
    }

    Int bad(Int position) const {
        if (Xerbla<Int>* xerbla = find_xerbla_()) {
            xerbla(routine_, &position, std::strlen(routine_));
        } else {
            std::fprintf(stderr, "%s: argument %d has an illegal value\n", routine_,
                         static_cast<int>(position));
        }
        return -position;
    }

    const char* routine_;
    Xerbla<Int>* (*find_xerbla_)();
};

}  // namespace stripwise::detail::lapack
