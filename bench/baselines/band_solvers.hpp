#pragma once

#include <vector>

#include "baselines/lapack.hpp"
#include "support/band_systems.hpp"

// What a user would call or write for a band system: LAPACK, or a loop of fixed width.
namespace stripwise::bench {

/// A matrix in LAPACK's storage, with a right-hand side. Its calls overwrite both.
template <class T>
struct LapackBand {
    LapackBand() = default;
    /// A definite matrix keeps its lower triangle, for pbsv. Any other has room for gbsv's fill.
    LapackBand(const testing::OwnedBand<T>& m, bool definite, std::vector<T> rhs)
        : n(static_cast<int>(m.n)),
          below(static_cast<int>(m.below)),
          above(static_cast<int>(m.above)),
          pitch(definite ? below + 1 : 2 * below + above + 1),
          is_definite(definite),
          ab(m.n * pitch),
          x(std::move(rhs)),
          pivots(m.n) {
        m.for_each_place([&](std::size_t, std::size_t j, std::ptrdiff_t d, std::size_t place) {
            if (d <= 0 || !definite)
                ab[j * pitch + (definite ? 0 : below + above) - d] = m.ab[place];
        });
    }

    /// The same matrix for stripwise, where it lies.
    detail::AnyBand<T> view() const {
        if (is_definite) return SymmetricBand(ArrayView(ab.data(), {pitch, n}, {1, pitch}));
        return Band(ArrayView(ab.data() + below, {below + above + 1, n}, {1, pitch}), below, above);
    }

    int solve() {
        const int one = 1;
        int info = 0;
        is_definite ? by_precision<T>(spbsv_, dpbsv_)("L", &n, &below, &one, ab.data(), &pitch,
                                                      x.data(), &n, &info, 1)
                    : by_precision<T>(sgbsv_, dgbsv_)(&n, &below, &above, &one, ab.data(), &pitch,
                                                      pivots.data(), x.data(), &n, &info);
        return info;
    }

    /// Solves with the factors that solve() has left.
    void substitute(T* columns, std::size_t size) const {
        const int count = static_cast<int>(size);
        int info = 0;
        is_definite
            ? by_precision<T>(spbtrs_, dpbtrs_)("L", &n, &below, &count, ab.data(), &pitch, columns,
                                                &n, &info, 1)
            : by_precision<T>(sgbtrs_, dgbtrs_)("N", &n, &below, &above, &count, ab.data(), &pitch,
                                                pivots.data(), columns, &n, &info, 1);
    }

    int n = 0, below = 0, above = 0, pitch = 0;
    bool is_definite = false;
    std::vector<T> ab, x;
    std::vector<int> pivots;
};

/// LU without pivots or checks, on an array in SciPy's layout whose unused corners are zeros. A
/// symmetric matrix takes LDLᵀ, which reads only the lower triangle and does half the work. The
/// latest rows stay in registers. `ratios` has room for width·n numbers.
template <std::size_t width, bool is_symmetric, class T>
[[gnu::noinline]] void band_loop(const T* __restrict ab, std::size_t n, const T* __restrict rhs,
                                 T* __restrict x, T* __restrict ratios) {
    // The rows so far take active[r][c] from entry (i + r, i + c), and sides[r] from rhs[i + r].
    T active[width + 1][width + 1]{}, sides[width + 1]{};
    for (std::size_t i = 0; i < n; ++i) {
        const T inverse = 1 / (ab[width * n + i] - active[0][0]), y = (rhs[i] - sides[0]) * inverse;
        T lower[width], ratio[width];
#pragma GCC unroll 4
        for (std::size_t k = 1; k <= width; ++k) {
            lower[k - 1] = ab[(width + k) * n + i] - active[k][0];
            ratio[k - 1] =
                (is_symmetric ? lower[k - 1] : ab[(width - k) * n + i + k] - active[0][k]) *
                inverse;
            ratios[i * width + k - 1] = ratio[k - 1];
        }
        x[i] = y;
#pragma GCC unroll 4
        for (std::size_t r = 1; r <= width; ++r) {
            sides[r - 1] = r < width ? sides[r] + lower[r - 1] * y : lower[r - 1] * y;
#pragma GCC unroll 4
            for (std::size_t c = 1; c <= (is_symmetric ? r : width); ++c) {
                const T taken = lower[r - 1] * ratio[c - 1];
                active[r - 1][c - 1] = r < width && c < width ? active[r][c] + taken : taken;
            }
        }
    }
    T next[width]{};
    for (std::size_t i = n; i-- > 0;) {
        T value = x[i];
#pragma GCC unroll 4
        for (std::size_t k = width; k > 0; --k) value -= ratios[i * width + k - 1] * next[k - 1];
#pragma GCC unroll 4
        for (std::size_t k = width - 1; k > 0; --k) next[k] = next[k - 1];
        x[i] = next[0] = value;
    }
}

}  // namespace stripwise::bench
