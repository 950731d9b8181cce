#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "eigen/submatrix.hpp"
#include "support/scaled.hpp"

// Plain bisection in the caller's type and workspace. It cannot fail. Its first brackets, its
// counts and its stopping rule are LAPACK's, so it ends on the same midpoints. Shifts are scaled by
// the matrix's factor.
namespace stripwise::detail::lapack {

/// The power of two by which bisection multiplies a matrix with this largest entry. It is 1, unless
/// a square would overflow, or that of an entry above eps·largest would underflow.
template <class T>
T bisection_factor(T largest) {
    using Limits = std::numeric_limits<T>;
    constexpr std::int64_t lowest = (Limits::min_exponent - 1) / 2 + Limits::digits;
    constexpr std::int64_t highest = Limits::max_exponent / 2 - 2;
    const std::int64_t exponent = binary_exponent(largest);
    return static_cast<T>(power_of_two(std::clamp(exponent, lowest, highest) - exponent));
}

/// No square of a scaled coupling up to this one overflows when divided by the result.
template <class T>
T least_pivot_for(T coupling) {
    return std::numeric_limits<T>::min() * std::max<T>(1, coupling * coupling);
}

/// The eigenvalues numbered first to last - 1 are those with lower < λ <= upper.
template <class T>
struct Slice {
    T lower, upper;
    std::size_t first, last;
};

/// The slices that wait to be halved. They share no eigenvalue, so there are at most n.
template <class T, class Int>
class SliceStack {
public:
    /// Each array has 2n entries.
    SliceStack(T* shifts, Int* counts) : shifts_(shifts), counts_(counts) {}

    bool empty() const { return used_ == 0; }

    void push(const Slice<T>& slice) {
        shifts_[used_] = slice.lower;
        counts_[used_++] = static_cast<Int>(slice.first);
        shifts_[used_] = slice.upper;
        counts_[used_++] = static_cast<Int>(slice.last);
    }

    Slice<T> pop() {
        used_ -= 2;
        return {shifts_[used_], shifts_[used_ + 1], static_cast<std::size_t>(counts_[used_]),
                static_cast<std::size_t>(counts_[used_ + 1])};
    }

private:
    T* shifts_;
    Int* counts_;
    std::size_t used_ = 0;
};

/// Counts and bisection on a matrix times a factor.
template <class T>
class Bisection {
public:
    Bisection(const SymmetricTridiagonal<T>& t, T factor, T least_pivot)
        : d_(t.diagonal().data()),
          e_(t.off_diagonal().data()),
          n_(t.size()),
          factor_(factor),
          least_pivot_(least_pivot) {}

    T factor() const { return factor_; }

    /// Gershgorin's bounds.
    Slice<T> bounds() const {
        Slice<T> all{d_[0] * factor_, d_[0] * factor_, 0, n_};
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
        const std::array<std::size_t, 2> counts = counts_through(std::array{lower, upper});
        return {lower, upper, counts[0], std::max(counts[0], counts[1])};
    }

    /// Halves `whole`, and calls visit(half, is_narrow) for both halves. Those that are not narrow
    /// are halved in turn if it returns true, which it may not do for an empty one.
    template <class Int, class Visit>
    void halve(const Slice<T>& whole, T tolerance, SliceStack<T, Int> waiting,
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
            const std::array<std::size_t, lanes> counts = counts_through(middles);
            for (std::size_t k = 0; k < lanes; ++k) {
                if (!is_wanted[k]) continue;
                const std::size_t count = std::clamp(counts[k], slices[k].first, slices[k].last);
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

    static Slice<T> half(const Slice<T>& slice, std::size_t side, std::size_t count) {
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
    std::array<std::size_t, size> counts_through(const std::array<T, size>& shifts) const {
        const T least = least_pivot_;
        std::array<T, size> pivots;
        std::array<std::size_t, size> counts{};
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

/// For a finite matrix with this largest entry, which is not split.
template <class T>
Bisection<T> whole_bisection(const SymmetricTridiagonal<T>& t, T largest) {
    const T factor = bisection_factor(largest);
    return {t, factor, least_pivot_for(largest * factor)};
}

}  // namespace stripwise::detail::lapack
