#pragma once

#include <cstddef>

// Tuned loops over the lines of a grid, in place and with no checks. Each works on a block of
// lines, which its caller chooses to suit the cache. `step` is the distance between the rows of a
// line, and `apart` that between lines.
#if defined(__clang__)
#define STRIPWISE_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define STRIPWISE_INDEPENDENT _Pragma("GCC ivdep")
#endif

namespace stripwise::bench {

/// Three arrays with an entry for each row: the diagonals, or their factors lower/pivot, 1/pivot
/// and upper/pivot.
template <class T>
struct Diagonals {
    const T *lower, *diagonal, *upper;

    Diagonals from(std::size_t first) const {
        return {lower + first, diagonal + first, upper + first};
    }
};

/// Solves `width` lines that lie side by side. `ratios` has room for all their rows.
template <class T>
[[gnu::noinline]] void thomas_side_by_side(Diagonals<T> m, T* x, T* ratios, std::size_t n,
                                           std::size_t step, std::size_t width) {
    STRIPWISE_INDEPENDENT
    for (std::size_t s = 0; s < width; ++s) {
        const T inverse = 1 / m.diagonal[s];
        ratios[s] = m.upper[s] * inverse;
        x[s] *= inverse;
    }
    for (std::size_t i = 1; i < n; ++i) {
        const Diagonals<T> row = m.from(i * step);
        T *const own = x + i * step, *const ratio = ratios + i * width;
        const T *const above = own - step, *const ratio_above = ratio - width;
        STRIPWISE_INDEPENDENT
        for (std::size_t s = 0; s < width; ++s) {
            const T lower = row.lower[s], inverse = 1 / (row.diagonal[s] - lower * ratio_above[s]);
            ratio[s] = row.upper[s] * inverse;
            own[s] = (own[s] - lower * above[s]) * inverse;
        }
    }
    for (std::size_t i = n - 1; i-- > 0;) {
        T* const own = x + i * step;
        STRIPWISE_INDEPENDENT
        for (std::size_t s = 0; s < width; ++s) own[s] -= ratios[i * width + s] * own[step + s];
    }
}

/// Substitutes on `width` lines that lie side by side. Their factors lie as x does, unless they
/// are `shared`.
template <bool shared, class T>
[[gnu::noinline]] void substitute_side_by_side(Diagonals<T> factors, T* x, std::size_t n,
                                               std::size_t step, std::size_t width) {
    STRIPWISE_INDEPENDENT
    for (std::size_t s = 0; s < width; ++s) x[s] *= factors.diagonal[shared ? 0 : s];
    for (std::size_t i = 1; i < n; ++i) {
        const Diagonals<T> row = factors.from(shared ? i : i * step);
        const T multiplier = *row.lower, inverse = *row.diagonal;
        T* const own = x + i * step;
        const T* const above = own - step;
        STRIPWISE_INDEPENDENT
        for (std::size_t s = 0; s < width; ++s) {
            own[s] = own[s] * (shared ? inverse : row.diagonal[s]) -
                     (shared ? multiplier : row.lower[s]) * above[s];
        }
    }
    for (std::size_t i = n - 1; i-- > 0;) {
        const T *const ratios = factors.upper + (shared ? i : i * step), ratio = *ratios;
        T* const own = x + i * step;
        STRIPWISE_INDEPENDENT
        for (std::size_t s = 0; s < width; ++s)
            own[s] -= (shared ? ratio : ratios[s]) * own[step + s];
    }
}

/// Solves four contiguous lines at once, which hide each other's latency.
template <class T>
[[gnu::noinline]] void thomas_by_four(Diagonals<T> m, T* __restrict x, T* __restrict ratios,
                                      std::size_t n, std::size_t apart) {
    T ratio[4] = {}, value[4] = {};
    for (std::size_t i = 0; i < n; ++i) {
#pragma GCC unroll 4
        for (std::size_t s = 0; s < 4; ++s) {
            const std::size_t at = s * apart + i;
            const T lower = m.lower[at], inverse = 1 / (m.diagonal[at] - lower * ratio[s]);
            ratios[4 * i + s] = ratio[s] = m.upper[at] * inverse;
            x[at] = value[s] = (x[at] - lower * value[s]) * inverse;
        }
    }
    for (std::size_t i = n - 1; i-- > 0;) {
#pragma GCC unroll 4
        for (std::size_t s = 0; s < 4; ++s)
            x[s * apart + i] = value[s] = x[s * apart + i] - ratios[4 * i + s] * value[s];
    }
}

/// a·b - c·d, with only one multiply-add that waits for d.
template <class T>
T late_difference(T a, T b, T c, T d) {
    if constexpr (sizeof(T) == sizeof(float)) return __builtin_fmaf(-c, d, a * b);
    if constexpr (sizeof(T) == sizeof(double)) return __builtin_fma(-c, d, a * b);
}

/// Substitutes on four contiguous lines at once. x may be rhs.
template <bool shared, class T>
[[gnu::noinline]] void substitute_by_four(Diagonals<T> factors, const T* rhs, T* x, std::size_t n,
                                          std::size_t apart) {
    T value[4] = {};
    for (std::size_t i = 0; i < n; ++i) {
        const T multiplier = factors.lower[i], inverse = factors.diagonal[i];
#pragma GCC unroll 4
        for (std::size_t s = 0; s < 4; ++s) {
            const std::size_t at = s * apart + i;
            x[at] = value[s] = late_difference(rhs[at], shared ? inverse : factors.diagonal[at],
                                               shared ? multiplier : factors.lower[at], value[s]);
        }
    }
    for (std::size_t i = n - 1; i-- > 0;) {
        const T ratio = factors.upper[i];
#pragma GCC unroll 4
        for (std::size_t s = 0; s < 4; ++s) {
            const std::size_t at = s * apart + i;
            x[at] = value[s] = x[at] - (shared ? ratio : factors.upper[at]) * value[s];
        }
    }
}

/// The way back of the next two loops. Their two middle rows give each other's unknowns.
template <class T>
void back_to_both_ends(const T* ratios, T* x, std::size_t n) {
    std::size_t i = n / 2 - 1, j = n / 2;
    T above = x[i] = (x[i] - ratios[i] * x[j]) / (1 - ratios[i] * ratios[j]),
      below = x[j] -= ratios[j] * above;
    while (i-- > 0) {
        ++j;
        above = x[i] -= ratios[i] * above;
        below = x[j] -= ratios[j] * below;
    }
}

/// One line of an even length, from both ends to the middle. The halves hide each other's latency.
/// x may be rhs. lower[0] and upper[n - 1] must be finite.
template <class T>
[[gnu::noinline]] void thomas_from_both_ends(Diagonals<T> m, const T* rhs, T* x,
                                             T* __restrict ratios, std::size_t n) {
    T ratio[2] = {}, value[2] = {};
    for (std::size_t i = 0, j = n - 1; i < j; ++i, --j) {
        const T above = m.diagonal[i] - m.lower[i] * ratio[0],
                below = m.diagonal[j] - m.upper[j] * ratio[1];
        ratios[i] = ratio[0] = m.upper[i] / above;
        ratios[j] = ratio[1] = m.lower[j] / below;
        x[i] = value[0] = (rhs[i] - m.lower[i] * value[0]) / above;
        x[j] = value[1] = (rhs[j] - m.upper[j] * value[1]) / below;
    }
    back_to_both_ends(ratios, x, n);
}

/// The same with stored factors, those of the lower half as seen from the bottom.
template <class T>
[[gnu::noinline]] void substitute_from_both_ends(Diagonals<T> factors, const T* rhs, T* x,
                                                 std::size_t n) {
    T above = 0, below = 0;
    for (std::size_t i = 0, j = n - 1; i < j; ++i, --j) {
        x[i] = above = late_difference(rhs[i], factors.diagonal[i], factors.lower[i], above);
        x[j] = below = late_difference(rhs[j], factors.diagonal[j], factors.lower[j], below);
    }
    back_to_both_ends(factors.upper, x, n);
}

/// x[i] = a[i]·x[i-1] + c[i] from zeros, on `width` lines that lie side by side.
template <class T>
[[gnu::noinline]] void scan_side_by_side(const T* a, const T* c, T* x, std::size_t n,
                                         std::size_t width) {
    for (std::size_t s = 0; s < width; ++s) x[s] = c[s];
    for (std::size_t first = width; first < n * width; first += width) {
        STRIPWISE_INDEPENDENT
        for (std::size_t at = first; at < first + width; ++at)
            x[at] = a[at] * x[at - width] + c[at];
    }
}

/// That scan on `count` contiguous lines, `together` at once.
template <std::size_t together, class T>
[[gnu::noinline]] void scan_contiguous(const T* a, const T* c, T* x, std::size_t n,
                                       std::size_t count) {
    for (std::size_t first = 0; first < n * count; first += n * together) {
        T value[together] = {};
        for (std::size_t i = first; i < first + n; ++i) {
#pragma GCC unroll 8
            for (std::size_t s = 0; s < together; ++s)
                x[i + s * n] = value[s] = a[i + s * n] * value[s] + c[i + s * n];
        }
    }
}

}  // namespace stripwise::bench
