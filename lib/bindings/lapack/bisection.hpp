#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "bindings/lapack/blocks.hpp"

// Plain bisection in the caller's type and workspace. It cannot fail. Its first brackets, its
// counts and its stopping rule are LAPACK's, so it ends on the same midpoints. Shifts are scaled by
// the matrix's factor.
namespace stripwise::detail::lapack {

/// The eigenvalues numbered first to last - 1 are those with lower < λ <= upper.
template <class T>
struct Slice {
    T lower, upper;
    int first, last;
};

/// The slices that wait to be halved. They share no eigenvalue, so there are at most n.
template <class T>
class SliceStack {
public:
    /// Each array has 2n entries.
    SliceStack(T* shifts, int* counts) : shifts_(shifts), counts_(counts) {}

    bool empty() const { return used_ == 0; }

    void push(const Slice<T>& slice) {
        shifts_[used_] = slice.lower;
        counts_[used_++] = slice.first;
        shifts_[used_] = slice.upper;
        counts_[used_++] = slice.last;
    }

    Slice<T> pop() {
        used_ -= 2;
        return {shifts_[used_], shifts_[used_ + 1], counts_[used_], counts_[used_ + 1]};
    }

private:
    T* shifts_;
    int* counts_;
    std::size_t used_ = 0;
};

/// Counts and bisection on some rows of a split matrix.
template <class T>
class Bisection {
public:
    Bisection(const Blocks<T>& blocks, RowRange rows)
        : d_(blocks.matrix().diagonal().data() + rows.first),
          e_(blocks.matrix().off_diagonal().data() + rows.first),
          n_(rows.size()),
          factor_(blocks.factor()),
          least_pivot_(blocks.least_pivot()) {}

    /// Gershgorin's bounds.
    Slice<T> bounds() const {
        Slice<T> all{d_[0] * factor_, d_[0] * factor_, 0, static_cast<int>(n_)};
        T before = 0;
        for (std::size_t i = 0; i < n_; ++i) {
            const T centre = d_[i] * factor_, after = i + 1 < n_ ? std::abs(e_[i] * factor_) : 0;
            all.lower = std::min(all.lower, centre - before - after);
            all.upper = std::max(all.upper, centre + before + after);
            before = after;
        }
        return all;
    }

    static T magnitude(const Slice<T>& slice) {
        return std::max(std::abs(slice.lower), std::abs(slice.upper));
    }

    /// Bounds moved out so far that rounding cannot spoil the counts at them.
    Slice<T> widened(Slice<T> all) const {
        const T margin = static_cast<T>(2.1) * magnitude(all) * epsilon<T> * static_cast<T>(n_);
        return {all.lower - margin - 4 * least_pivot_, all.upper + margin + 4 * least_pivot_,
                all.first, all.last};
    }

    Slice<T> between(T lower, T upper) const {
        if (n_ == 1) return {lower, upper, d_[0] * factor_ <= lower, d_[0] * factor_ <= upper};
        const std::array<int, 2> counts = counts_through(std::array{lower, upper});
        return {lower, upper, counts[0], std::max(counts[0], counts[1])};
    }

    /// Halves `whole`, and calls visit(half, is_narrow) for both halves. Those that are not narrow
    /// are halved in turn if it returns true, which it may not do for an empty one.
    template <class Visit>
    void halve(const Slice<T>& whole, T tolerance, SliceStack<T> waiting,
               const Visit& visit) const {
        waiting.push(whole);
        while (!waiting.empty()) {
            // Spare lanes work ahead: lanes `taken + 2k` and the next have the halves of lane k.
            std::array<Slice<T>, lanes> slices{};
            std::array<bool, lanes> is_wanted{};
            std::array<T, lanes> middles{};
            std::size_t taken = 0;
            for (; taken < lanes && !waiting.empty(); ++taken) {
                slices[taken] = waiting.pop();
                is_wanted[taken] = true;
            }
            for (std::size_t k = 0; k < lanes; ++k) {
                if (k >= taken) slices[k] = half(slices[(k - taken) / 2], (k - taken) % 2, 0);
                middles[k] = middle(slices[k]);
            }
            const std::array<int, lanes> counts = counts_through(middles);
            for (std::size_t k = 0; k < lanes; ++k) {
                if (!is_wanted[k]) continue;
                const int count = std::clamp(counts[k], slices[k].first, slices[k].last);
                for (std::size_t side = 0; side < 2; ++side) {
                    const Slice<T> part = half(slices[k], side, count);
                    const bool narrow = is_narrow(part, tolerance);
                    if (!visit(part, narrow) || narrow) continue;
                    if (const std::size_t lane = taken + 2 * k + side; lane < lanes) {
                        slices[lane] = part;
                        is_wanted[lane] = true;
                    } else {
                        waiting.push(part);
                    }
                }
            }
        }
    }

    static T middle(const Slice<T>& slice) { return (slice.lower + slice.upper) / 2; }

private:
    /// About as many divisions as fit into the latency of one step.
    static constexpr std::size_t lanes = 64 / sizeof(T);

    static Slice<T> half(const Slice<T>& slice, std::size_t side, int count) {
        return side == 0 ? Slice<T>{slice.lower, middle(slice), slice.first, count}
                         : Slice<T>{middle(slice), slice.upper, count, slice.last};
    }

    bool is_narrow(const Slice<T>& slice, T tolerance) const {
        const T finest = std::max(least_pivot_, 2 * epsilon<T> * magnitude(slice));
        // A host that flushes to zero can leave a wider slice with no middle.
        return slice.upper - slice.lower < std::max(tolerance, finest) ||
               middle(slice) <= slice.lower || middle(slice) >= slice.upper;
    }

    /// How many eigenvalues are at or below each shift. A pivot near zero is made negative, which
    /// counts a tie and keeps the next quotient finite.
    template <std::size_t size>
    std::array<int, size> counts_through(const std::array<T, size>& shifts) const {
        const T least = least_pivot_;
        std::array<T, size> pivots;
        std::array<int, size> counts{};
        pivots.fill(1);
        for (std::size_t i = 0; i < n_; ++i) {
            const T centre = d_[i] * factor_, coupling = i == 0 ? 0 : e_[i - 1] * factor_;
            const auto step = [&](const auto& quotient) {
                for (std::size_t k = 0; k < size; ++k) {
                    const T pivot = centre - quotient(pivots[k]) - shifts[k];
                    counts[k] += pivot <= least;
                    pivots[k] = std::abs(pivot) <= least ? -least : pivot;
                }
            };
            if (const T square = coupling * coupling; square >= std::numeric_limits<T>::min()) {
                step([&](T pivot) { return square / pivot; });
            } else {
                step([&](T pivot) { return coupling * (coupling / pivot); });
            }
        }
        return counts;
    }

    const T *d_, *e_;
    std::size_t n_;
    T factor_, least_pivot_;
};

}  // namespace stripwise::detail::lapack
