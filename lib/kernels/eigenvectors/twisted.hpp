#pragma once

#include "kernels/eigenvectors/table.hpp"
#include "kernels/prefetch.hpp"
#include "stripwise/lanes/adapter/transpose.hpp"

// Eigenvectors by twisted factorization, one to a lane. T - shift·I is eliminated from the top and
// from the bottom. Where the two eliminations meet in row r they leave one pivot γ, and 1/γ is
// entry (r, r) of the inverse. The "twist" is the row with the least |γ|, where the eigenvector is
// large. The vector is 1 there, and each entry further out is its neighbour times a ratio from one
// of the eliminations. With products only, tiny entries keep their relative accuracy. LAPACK's
// xLAR1V, by Parlett, Dhillon and others, does this on a factored matrix.
//
// The rows go in chunks, and only the ratios that enter each chunk are stored. Computing the others
// again is cheaper than the memory traffic of storing them for every lane.
namespace stripwise::detail::STRIPWISE_TARGET::eigen {

template <std::size_t registers>
class TwistedVectors {
    using V = Pack<double>;
    static constexpr std::size_t width = V::width;
    static constexpr std::size_t chunk_rows = 64;

    struct Lanes {
        V part[registers];
    };

public:
    static constexpr std::size_t lanes = registers * width;

    static std::size_t workspace(std::size_t n) { return 2 * lanes * (n / chunk_rows + 1) + width; }

    static void solve(PaddedMatrix t, const double* shifts, std::size_t count,
                      double* const* vectors, double* workspace) {
        TwistedVectors solver(t, shifts, count, vectors, workspace);
        solver.find_twists();
        solver.template grow<false>();
        solver.template grow<true>();
    }

    static void first_entries(PaddedMatrix t, const double* shifts, std::size_t count,
                              double* entries, double* workspace) {
        TwistedVectors solver(t, shifts, count, nullptr, workspace);
        solver.find_twists();
        solver.template grow<true>();
        const Lanes top = solver.template grow<false>();
        double all[lanes];
        for (std::size_t r = 0; r < registers; ++r)
            (abs(top.part[r]) / sqrt(solver.squares_.part[r])).store(all + r * width);
        for (std::size_t k = 0; k < count; ++k) entries[k] = all[k];
    }

private:
    TwistedVectors(PaddedMatrix t, const double* shifts, std::size_t count, double* const* vectors,
                   double* workspace)
        : t_(t),
          chunks_((t.n + chunk_rows - 1) / chunk_rows),
          count_(count),
          vectors_(vectors),
          entering_{aligned(workspace), aligned(workspace) + chunks_} {
        double padded[lanes];
        for (std::size_t k = 0; k < lanes; ++k) padded[k] = shifts[lesser(k, count - 1)];
        for (std::size_t r = 0; r < registers; ++r) {
            const V shift = shift_.part[r] = V::load(padded + r * width);
            least_pivot_.part[r] = select(abs(shift) < 0x1p-1000, V(0x1p-700),
                                          min(max(abs(shift) * 0x1p-60, V(0x1p-990)), V(0x1p-300)));
        }
    }

    static Lanes* aligned(double* room) {
        return reinterpret_cast<Lanes*>(room + -(address_of(room) / sizeof(double)) % width);
    }

    std::size_t rows_in(std::size_t chunk) const {
        return lesser(chunk_rows, t_.n - chunk * chunk_rows);
    }

    /// Eliminates row i in register r, and returns its pivot. `ratio` enters as z[before] / z[i]
    /// and leaves as z[i] / z[after], for i's two neighbours in the order of elimination.
    template <bool from_bottom>
    STRIPWISE_INLINE V eliminate(std::size_t i, std::size_t r, V& ratio) const {
        const V least_pivot = least_pivot_.part[r];
        const V pivot = fma(V(t_.e[from_bottom ? i + 1 : i]), ratio, t_.d[i] - shift_.part[r]);
        ratio = V(-t_.e[from_bottom ? i : i + 1]) /
                select(abs(pivot) < least_pivot, least_pivot, pivot);
        return pivot;
    }

    /// Eliminates a chunk from the entering `ratio`. ratios[i] gets the one that leaves its row i.
    template <bool from_bottom>
    STRIPWISE_INLINE void eliminate_chunk(std::size_t chunk, Lanes ratio, Lanes* ratios) const {
        const std::size_t rows = rows_in(chunk);
        for (std::size_t step = 0; step < rows; ++step) {
            const std::size_t i = from_bottom ? rows - 1 - step : step;
            STRIPWISE_UNROLL
            for (std::size_t r = 0; r < registers; ++r) {
                eliminate<from_bottom>(chunk * chunk_rows + i, r, ratio.part[r]);
                ratios[i].part[r] = ratio.part[r];
            }
        }
    }

    /// Sets twist_ and entering_.
    void find_twists() {
        Lanes below[chunk_rows + 1], ratio{}, least;
        for (V& part : least.part) part = builtin::infinity;
        for (std::size_t chunk = chunks_; chunk-- > 0;) {
            entering_[1][chunk] = ratio;
            eliminate_chunk<true>(chunk, ratio, below);
            ratio = below[0];
        }
        ratio = twist_ = {};
        for (std::size_t chunk = 0; chunk < chunks_; ++chunk) {
            entering_[0][chunk] = ratio;
            below[rows_in(chunk)] = entering_[1][chunk];
            eliminate_chunk<true>(chunk, entering_[1][chunk], below);
            for (std::size_t i = 0; i < rows_in(chunk); ++i) {
                const std::size_t row = chunk * chunk_rows + i;
                STRIPWISE_UNROLL
                for (std::size_t r = 0; r < registers; ++r) {
                    const V pivot = eliminate<false>(row, r, ratio.part[r]);
                    const V gamma = abs(fma(V(t_.e[row + 1]), below[i + 1].part[r], pivot));
                    const auto better = gamma < least.part[r];
                    least.part[r] = select(better, gamma, least.part[r]);
                    twist_.part[r] = select(better, V(static_cast<double>(row)), twist_.part[r]);
                }
            }
        }
    }

    /// Upwards, writes each vector from its twist to row 0, and zeros below the twist. Downwards,
    /// adds the entries below the twist to that. Returns the entries of the row where it ends.
    template <bool downwards>
    STRIPWISE_NOINLINE Lanes grow() {
        // Smaller entries are set to zero, as arithmetic on subnormal numbers is slow.
        constexpr double least_entry = 0x1p-1000;
        Lanes ratios[chunk_rows], z{};
        V entries[registers][chunk_rows];
        Lanes squares{};
        for (std::size_t turn = 0; turn < chunks_; ++turn) {
            const std::size_t chunk = downwards ? turn : chunks_ - 1 - turn;
            const std::size_t first = chunk * chunk_rows, rows = rows_in(chunk);
            if (is_zero(z, first)) {
                for (std::size_t k = 0; k < count_ && !downwards && vectors_ != nullptr; ++k) {
                    builtin::clear_bytes(vectors_[k] + first, rows * sizeof(double));
                }
                continue;
            }
            eliminate_chunk<downwards>(chunk, entering_[downwards][chunk], ratios);
            for (std::size_t step = 0; step < rows; ++step) {
                const std::size_t i = downwards ? step : rows - 1 - step;
                STRIPWISE_UNROLL
                for (std::size_t r = 0; r < registers; ++r) {
                    const V product = z.part[r] * ratios[i].part[r];
                    const V entry = select(abs(product) < least_entry, V(0.0), product);
                    const auto at_twist = equal(twist_.part[r], static_cast<double>(first + i));
                    z.part[r] = select(at_twist, V(1.0), entry);
                    entries[r][i] = downwards ? entry : z.part[r];
                    const V counted = max(abs(entries[r][i]), V(0x1p-400));
                    squares.part[r] = fma(counted, counted, squares.part[r]);
                }
            }
            for (std::size_t r = 0; r * width < count_ && vectors_ != nullptr; ++r) {
                write<downwards>(entries[r], first, rows, r * width);
            }
        }
        for (std::size_t r = 0; r < registers; ++r)
            squares_.part[r] = squares_.part[r] + squares.part[r];
        return z;
    }

    /// Whether every vector is zero all through the chunk that starts at row `first`.
    STRIPWISE_INLINE bool is_zero(const Lanes& z, std::size_t first) const {
        for (std::size_t r = 0; r < registers; ++r) {
            const V offset = twist_.part[r] - static_cast<double>(first);
            const auto twists_here = (offset >= 0.0) & (offset < static_cast<double>(chunk_rows));
            if (any(twists_here | !equal(z.part[r], 0.0))) return false;
        }
        return true;
    }

    /// Transposes one register's entries for `rows` rows, and stores or adds them to its vectors.
    template <bool add>
    STRIPWISE_INLINE void write(const V* entries, std::size_t first, std::size_t rows,
                                std::size_t first_vector) const {
        for (std::size_t i = 0; i < rows; i += width) {
            V tile[width];
            STRIPWISE_UNROLL
            for (std::size_t j = 0; j < width; ++j) tile[j] = entries[lesser(i + j, rows - 1)];
            transpose(tile);
            for (std::size_t lane = 0; lane < lesser(width, count_ - first_vector); ++lane) {
                double* target = vectors_[first_vector + lane] + first + i;
                if (i + width <= rows) {
                    (add ? tile[lane] + V::load(target) : tile[lane]).store(target);
                    continue;
                }
                double values[width];
                tile[lane].store(values);
                for (std::size_t j = 0; i + j < rows; ++j) {
                    target[j] = add ? target[j] + values[j] : values[j];
                }
            }
        }
    }

    PaddedMatrix t_;
    std::size_t chunks_;
    std::size_t count_;
    double* const* vectors_;
    /// The ratio that enters each chunk: [0] from the top, [1] from the bottom.
    Lanes* entering_[2];
    Lanes shift_;
    /// A smaller pivot is replaced by this. It is far below one rounding of the shift, unless that
    /// is zero or below 2^-930 in magnitude.
    Lanes least_pivot_;
    Lanes squares_{};  ///< The sum of the squares of the entries so far.
    Lanes twist_;      ///< The row of the twist.
};

/// Enough registers to hide the latency of a division.
using ManyTwisted = TwistedVectors<Pack<double>::width == 8 ? 2 : 4>;

inline void twisted_vectors(PaddedMatrix t, const double* shifts, std::size_t count,
                            double* const* vectors, double* workspace) {
    (count <= TwistedVectors<2>::lanes ? TwistedVectors<2>::solve : ManyTwisted::solve)(
        t, shifts, count, vectors, workspace);
}

}  // namespace stripwise::detail::STRIPWISE_TARGET::eigen
