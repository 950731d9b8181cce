// LAPACK's xSTEBZ and xSTERF, for libstripwise_lapack.
#include <cctype>
#include <cstdio>
#include <cstring>
#include <numeric>
#include <utility>

#include "bindings/small_qr.hpp"
#include "eigen/spectrum.hpp"

// Weak, so that this library needs no LAPACK, and yet calls the program's own error handler.
extern "C" [[gnu::weak]] STRIPWISE_API void xerbla_(const char* routine, const int* position,
                                                    std::size_t routine_length);

namespace stripwise::detail {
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

/// LAPACK's rule for where a matrix splits, without the squares that would underflow.
template <class T>
bool splits_after(const T* d, const T* e, std::size_t row) {
    const double coupling = std::abs(e[row]), upper = std::abs(d[row]),
                 lower = std::abs(d[row + 1]);
    return coupling <= epsilon<T> * std::max(upper, lower) &&
           (coupling == 0 || coupling < epsilon<T> * std::sqrt(upper) * std::sqrt(lower));
}

template <class T>
struct Stebz {
    char range, order;
    int n;
    const T *vl, *vu;
    const int *il, *iu;
    T abstol;
    const T *d, *e;
    int *m, *nsplit;
    T* w;
    int *iblock, *isplit;
    T* work;

    /// Returns `info`.
    int run(const char* routine) {
        range = static_cast<char>(std::toupper(static_cast<unsigned char>(range)));
        order = static_cast<char>(std::toupper(static_cast<unsigned char>(order)));
        if (const int position = bad_argument()) return report_bad_argument(routine, position);
        *m = 0;
        try {
            if (n > 0) find();
            return 0;
        } catch (...) {
            return 4;  // "no eigenvalues were computed": a non-finite entry, or no memory
        }
    }

private:
    int bad_argument() const {
        if (range != 'A' && range != 'V' && range != 'I') return 1;
        if (order != 'B' && order != 'E') return 2;
        if (n < 0) return 3;
        if (range == 'V' && !(*vl < *vu)) return 5;
        if (range == 'I' && (*il < 1 || *il > std::max(1, n))) return 6;
        if (range == 'I' && (*iu < std::min(n, *il) || *iu > n)) return 7;
        return 0;
    }

    Selection selection() const {
        if (range == 'I') return Indices{*il - 1, *iu};
        // LAPACK's interval is open below and closed above.
        if (range == 'V')
            return Interval{std::nextafter(double{*vl}, HUGE_VAL),
                            std::nextafter(double{*vu}, HUGE_VAL)};
        return All{};
    }

    void find() const {
        const auto rows = static_cast<std::size_t>(n);
        *nsplit = 0;
        for (std::size_t row = 0; row < rows; ++row) {
            const bool ends_block = row + 1 == rows || splits_after(d, e, row);
            work[row] = ends_block ? 0 : e[row];
            if (ends_block) isplit[(*nsplit)++] = static_cast<int>(row + 1);
        }
        const SymmetricTridiagonal t(std::span(d, rows), std::span<const T>(work, rows - 1));
        Options options;
        if (abstol > 0) {
            options.tolerance = std::min<double>(abstol, std::numeric_limits<T>::max());
            const MatrixScale scale = scale_of(t);
            if (abstol * scale.factor < epsilon<T> * scale.extent.norm)
                options.accuracy = Accuracy::relative;
        }
        // xSTEIN needs each eigenvalue to be accurate within its own block.
        const Spectrum spectrum = find_spectrum(t, selection(),
                                                {.options = options,
                                                 .precision = epsilon<T>,
                                                 .with_rows = true,
                                                 .splits_only_at_zeros = true});
        const std::vector<T> values =
            rounded_values<T>(spectrum.values, spectrum.magnification, selection());
        std::vector<std::size_t> sequence(values.size());
        std::iota(sequence.begin(), sequence.end(), 0);
        if (order == 'B') sequence = spectrum.order_by_part();
        for (const std::size_t k : sequence) {
            w[*m] = values[k];
            iblock[(*m)++] =
                1 + static_cast<int>(std::upper_bound(isplit, isplit + *nsplit,
                                                      static_cast<int>(spectrum.rows[k].first)) -
                                     isplit);
        }
    }
};

template <class T>
void replace_by_eigenvalues(std::span<T> d, std::span<const T> e) {
    const SymmetricTridiagonal t(d, e);
    constexpr std::size_t most_for_qr = 96;
    if (d.size() <= most_for_qr) {
        const double factor = scale_of(t).factor;
        double values[most_for_qr], squares[most_for_qr];
        for (std::size_t i = 0; i < d.size(); ++i) values[i] = d[i] * factor;
        for (std::size_t i = 0; i < e.size(); ++i) squares[i] = e[i] * factor * (e[i] * factor);
        if (eigenvalues_by_qr({values, d.size()}, {squares, e.size()})) {
            for (std::size_t i = 0; i < d.size(); ++i) d[i] = static_cast<T>(values[i] / factor);
            return;
        }
    }
    std::ranges::copy(eigenvalues(t), d.begin());
}

template <class T>
int sterf(const char* routine, int n, T* d, const T* e) {
    if (n < 0) return report_bad_argument(routine, 1);
    if (n <= 1) return 0;
    const auto rows = static_cast<std::size_t>(n);
    try {
        for (std::size_t first = 0, row = 0; row < rows; ++row) {
            if (row + 1 < rows && !splits_after(d, e, row)) continue;
            if (row > first || !std::isfinite(d[row]))
                replace_by_eigenvalues<T>({d + first, row + 1 - first}, {e + first, row - first});
            first = row + 1;
        }
    } catch (...) {
        return n - 1;  // as for off-diagonals that did not converge to zero
    }
    std::sort(d, d + rows);
    return 0;
}

}  // namespace
}  // namespace stripwise::detail

using namespace stripwise::detail;

// C callers often leave out the hidden lengths of the two strings, so these do not read them.
extern "C" {

STRIPWISE_API void dstebz_(const char* range, const char* order, const int* n, const double* vl,
                           const double* vu, const int* il, const int* iu, const double* abstol,
                           const double* d, const double* e, int* m, int* nsplit, double* w,
                           int* iblock, int* isplit, double* work, int* /*iwork*/, int* info) {
    *info = Stebz<double>{*range, *order, *n, vl,     vu, il,     iu,     *abstol,
                          d,      e,      m,  nsplit, w,  iblock, isplit, work}
                .run("DSTEBZ");
}

STRIPWISE_API void sstebz_(const char* range, const char* order, const int* n, const float* vl,
                           const float* vu, const int* il, const int* iu, const float* abstol,
                           const float* d, const float* e, int* m, int* nsplit, float* w,
                           int* iblock, int* isplit, float* work, int* /*iwork*/, int* info) {
    *info = Stebz<float>{*range, *order, *n, vl,     vu, il,     iu,     *abstol,
                         d,      e,      m,  nsplit, w,  iblock, isplit, work}
                .run("SSTEBZ");
}

STRIPWISE_API void dsterf_(const int* n, double* d, double* e, int* info) {
    *info = sterf("DSTERF", *n, d, e);
}

STRIPWISE_API void ssterf_(const int* n, float* d, float* e, int* info) {
    *info = sterf("SSTERF", *n, d, e);
}
}
